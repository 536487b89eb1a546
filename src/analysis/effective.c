#include "analysis/effective.h"

#include <math.h>

/* The inflow is used, since conjugate gradients makes its error the square of the outflow's. Against
 * round-off the outflow does better, as its pressures lie near zero. */
int effective_permeability(Solver *solver, int axis, double volume, double *permeability) {
    Model *model = solver->model;
    const double length = model->geometry.cell[axis] * model->grid.hi[axis];
    for (int side = 0; side < 6; side++)
        model->boundary[side] =
            (Boundary){side_axis(side) == axis ? MRCM_PRESSURE_BOUNDARY : MRCM_CLOSED, !side_is_high(side), NULL};
    model->boundary_given = true;
    const int status = mrcm_solver_solve(solver);
    if (status != MRCM_NOT_CONVERGED)
        TRY(status);
    const Case *rhs = solver->solved.item;
    const double inflow =
        rhs->ending == STALLED ? rhs->balance.outflow[2 * axis + 1] : 0 - rhs->balance.outflow[2 * (size_t)axis];
    *permeability = inflow == 0 ? 0 : inflow * model->viscosity / model->units->darcy * length / volume * length;
    return status;
}

double pore_volume(const Model *model, bool segmented, const int at[3]) {
    const int64_t c = box_index(model->block, at);
    const double porosity = model->property[MRCM_POROSITY] ? model->property[MRCM_POROSITY][c] : segmented ? 1 : NAN;
    return (segmented && !model_cell_is_active(model, c) ? 0 : porosity) * geometry_net_volume(&model->geometry, at);
}
