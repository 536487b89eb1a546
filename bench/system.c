#include "bench/worker.h"

#include "base/comm.h"

#include <math.h>

static double coupling(const Rock *rock, const int at[3], int side) {
    const int axis = side / 2;
    const int64_t cell = box_index(rock->box, at), step = box_stride(rock->box, axis);
    if (at[axis] == (side % 2 ? rock->grid.hi[axis] - 1 : 0))
        return 0;
    return rock_face(rock, axis, side % 2 ? cell : cell - step, step);
}

/* The default flow has a pressure at both ends of x. */
static double grounding(const Rock *rock, const int at[3], int side) {
    return side_axis(side) == 0 && box_holds(box_side(rock->grid, side), at)
               ? rock_half(rock, side, box_index(rock->box, at))
               : 0;
}

int system_assemble(Arena *arena, const Model *model, const double *pressure, System *system) {
    *system = (System){model->grid, model->block};
    TRY(rock_gather(model, model->block, &system->rock));
    TAKE(arena, system->stencil, 7 * box_size(model->block));
    TAKE(arena, system->rhs, box_size(model->block));
    FOR_BOX (at, model->block) {
        const int64_t cell = box_index(model->block, at);
        double *row = system->stencil + 7 * cell;
        row[0] = isnan(pressure[cell]);
        for (int side = 0; side < 6 && !isnan(pressure[cell]); side++) {
            row[1 + side] = -coupling(&system->rock, at, side);
            row[0] += grounding(&system->rock, at, side) - row[1 + side];
        }
    }
    return MRCM_OK;
}

/* The two cells of a case, spread through the grid by irrational steps. */
static void case_cell(Box grid, int number, int end, int at[3]) {
    static const double STEPS[3] = {0.8191725134, 0.6710436067, 0.5497004779};
    for (int axis = 0; axis < 3; axis++)
        at[axis] = (int)(fmod((2 * number + end) * STEPS[axis], 1) * grid.hi[axis]);
}

/* A rate that raises the cell's pressure by about the drop across the model. */
static double case_rate(Context *context, const System *system, const int at[3], int end) {
    const double diagonal = box_holds(system->block, at) ? system->stencil[7 * box_index(system->block, at)] : 0;
    return (end ? -1 : 1) * comm_sum_one(context, diagonal) / 2;
}

void system_set_case(const Model *model, int number, System *system) {
    FOR_BOX (at, system->block)
        system->rhs[box_index(system->block, at)] = grounding(&system->rock, at, MRCM_XMIN);
    for (int end = 0, at[3]; end < 2 && number > 0; end++) {
        case_cell(system->grid, number, end, at);
        const double rate = case_rate(model->context, system, at, end);
        if (box_holds(system->block, at))
            system->rhs[box_index(system->block, at)] += rate;
    }
}

int model_set_case(Model *model, const System *system, int number) {
    TRY(mrcm_model_clear_flow(model));
    TRY(mrcm_model_set_boundary(model, MRCM_XMIN, MRCM_PRESSURE_BOUNDARY, 1));
    TRY(mrcm_model_set_boundary(model, MRCM_XMAX, MRCM_PRESSURE_BOUNDARY, 0));
    for (int end = 0, at[3]; end < 2 && number > 0; end++) {
        case_cell(system->grid, number, end, at);
        TRY(mrcm_model_add_point(model, at, case_rate(model->context, system, at, end)));
    }
    return MRCM_OK;
}

double system_residual(Arena *arena, const System *system, const double *pressure) {
    const Box box = system->rock.box;
    double *p = memory_take(arena->context, box_size(box), sizeof *p), sums[2] = {0, 0};
    const Box cells =
        comm_move(arena->context, pressure, system->block, system->block, p, box) == MRCM_OK ? system->block : (Box){0};
    FOR_BOX (at, cells) {
        const int64_t cell = box_index(system->block, at);
        const double *row = system->stencil + 7 * cell, *here = p + box_index(box, at);
        double residual = system->rhs[cell] - (isnan(*here) ? 0 : row[0] * *here);
        for (int side = 0; side < 6; side++)
            if (row[1 + side] != 0)
                residual -= row[1 + side] * here[(side % 2 ? 1 : -1) * box_stride(box, side / 2)];
        sums[0] += residual * residual;
        sums[1] += system->rhs[cell] * system->rhs[cell];
    }
    memory_release(p);
    comm_sum(arena->context, sums, 2);
    return sqrt(sums[0] / sums[1]);
}
