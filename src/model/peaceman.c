/* Peaceman's model of a well along one of the grid's axes, in anisotropic rock. */
#include "model/peaceman.h"

#include "base/comm.h"
#include "model/tensor.h"

#include <math.h>

/* Only the net share of a cell's thickness carries flow. */
static double net_size(const Geometry *geometry, const int at[3], int axis) {
    return geometry_size(geometry, at, axis) * (axis == 2 ? geometry_net(geometry, at) : 1);
}

/* With u and v across the well and h along it, the factor is 2 pi sqrt(ku kv - kuv^2) h / (ln(r0 / rw) + skin). The
 * cell's pressure holds at the radius r0 = 0.28 sqrt(kv du^2 + ku dv^2) / (sqrt(ku) + sqrt(kv)). */
static int peaceman_factor(const Model *model, const Well *well, const WellConnection *connection, double *factor) {
    const Geometry *geometry = &model->geometry;
    const int *at = connection->cell, u = tangent_axis(connection->axis, 0), v = tangent_axis(connection->axis, 1);
    const int64_t cell = box_index(model->block, at);
    const double root_ku = sqrt(model_permeability(model, u)[cell]), root_kv = sqrt(model_permeability(model, v)[cell]);
    const double cross = model_tensor(model, cell).entry[tensor_component(u, v)], mean = root_ku * root_kv,
                 across = cross == 0 ? mean : mean * sqrt(fmax(1 - cross / mean * (cross / mean), 0));
    const double kh = isnan(connection->kh) ? across * net_size(geometry, at, connection->axis) : connection->kh;
    const double r0 = isnan(connection->equivalent_radius)
                          ? 0.28 * hypot(root_kv * net_size(geometry, at, u), root_ku * net_size(geometry, at, v)) /
                                (root_ku + root_kv)
                          : connection->equivalent_radius;
    if (kh == 0 || isnan(r0))
        return MRCM_OK;
    const double resistance = MAX(log(r0 / connection->radius), 0) + connection->skin;
    if (resistance <= 0 && connection->radius >= r0)
        return REFUSE(model->context,
                      "well '%s': its radius, %g, must be less than the Peaceman radius of cell " CELL_FORMAT ", %g",
                      well->name, connection->radius, CELL_ARGUMENTS(at), r0);
    if (resistance <= 0)
        return REFUSE(model->context, "well '%s': its skin in cell " CELL_FORMAT ", %g, must be more than %g",
                      well->name, CELL_ARGUMENTS(at), connection->skin, -log(r0 / connection->radius));
    *factor = 2 * M_PI * kh / resistance * model->units->darcy;
    return MRCM_OK;
}

/* In the deck's sense. */
static int connection_factor(const Model *model, const Well *well, const WellConnection *connection, double *factor) {
    *factor = 0;
    if (model_cell_is_marked(model, connection->cell))
        return MRCM_OK;
    if (isnan(connection->factor))
        TRY(peaceman_factor(model, well, connection, factor));
    else
        *factor = connection->factor;
    *factor *= connection->multiplier;
    return MRCM_OK;
}

int connection_conductance(const Model *model, const Well *well, const WellConnection *connection,
                           double *conductance) {
    TRY(connection_factor(model, well, connection, conductance));
    *conductance /= model->viscosity;
    return MRCM_OK;
}

int well_factors(const Model *model, const Well *well, double *factors) {
    for (int c = 0; c < well->connections; c++) {
        factors[c] = 0;
        if (box_holds(model->block, well->connection[c].cell))
            connection_factor(model, well, &well->connection[c], &factors[c]);
    }
    TRY(agree(model->context));
    comm_sum(model->context, factors, well->connections);
    return MRCM_OK;
}

int mrcm_model_get_well_path(const mrcm_model *model, int index, int *cells, int *direction, double *radius,
                             double *skin, double *factor) {
    context_enter(model->context);
    if (index < 0 || index >= model->wells)
        return REFUSE(model->context, "there is no well number %d", index);
    const Well *well = &model->well[index];
    for (int c = 0; c < well->connections; c++) {
        for (int axis = 0; axis < 3 && cells; axis++)
            cells[3 * c + axis] = well->connection[c].cell[axis];
        if (direction)
            direction[c] = well->connection[c].axis;
        if (radius)
            radius[c] = well->connection[c].radius;
        if (skin)
            skin[c] = well->connection[c].skin;
    }
    return factor ? well_factors(model, well, factor) : MRCM_OK;
}
