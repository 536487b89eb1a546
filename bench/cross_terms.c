/* Widens a system to a full tensor's 27 points. The weights are the solver's own, so both sides get the same matrix. */
#include "bench/worker.h"
#include "model/tensor.h"
#include "solver/multipoint/multipoint.h"

#include <string.h>

void system_step(int point, int step[3]) {
    static const int AROUND[WIDE_POINTS] = {13, 12, 14, 10, 16, 4,  22, 0,  1,  2,  3,  5,  6, 7,
                                            8,  9,  11, 15, 17, 18, 19, 20, 21, 23, 24, 25, 26};
    box_position((Box){{-1, -1, -1}, {2, 2, 2}}, AROUND[point], step);
}

static double weight_towards(const Multipoint *m, const int at[3], const int step[3]) {
    const int64_t apart = step[0] + step[1] * box_stride(m->box, 1) + step[2] * box_stride(m->box, 2);
    for (const Neighbour *n = m->neighbour; n < m->neighbour + m->neighbours; n++)
        if (n->cell == apart || n->cell == -apart)
            return m->weights[multipoint_weight_index(m, at) + (apart > 0 ? n->own_weight : n->mirror_weight)];
    return 0;
}

/* An outside cell has the pressure of its side. */
static void widen_row(const Model *model, const Multipoint *m, const int at[3], double *row, double *rhs) {
    for (int point = 1, step[3]; point < WIDE_POINTS; point++) {
        system_step(point, step);
        const int other[3] = {at[0] + step[0], at[1] + step[1], at[2] + step[2]};
        const double weight = box_holds(m->box, other) ? weight_towards(m, at, step) : 0;
        row[0] += weight;
        if (box_holds(m->grid, other))
            row[point] -= weight;
        for (int side = 0; side < 6; side++)
            if (other[side_axis(side)] == (side_is_high(side) ? m->grid.hi[side_axis(side)] : -1))
                *rhs += weight * model_boundary(model, side).value;
    }
}

int system_assemble_tensor(Arena *arena, const Model *model, const double *pressure, System *system) {
    Problem problem = {0};
    Multipoint m = {0};
    Model two_point = *model;
    double *narrow = NULL;
    TRY(problem_gather(model, &(State){0}, model->block, &problem));
    for (int axis = 0; axis < 3; axis++) {
        TAKE(arena, two_point.property[axis], box_size(model->block));
        box_copy(model->block, sizeof(double), problem.rock.k[axis], problem.rock.box, two_point.property[axis],
                 model->block);
        two_point.property[MRCM_KXY + axis] = NULL;
    }
    TRY(system_assemble(arena, &two_point, pressure, system));
    TRY(multipoint_build(&problem, kernels_find("auto"), &m));
    narrow = system->stencil;
    system->points = WIDE_POINTS;
    TAKE(arena, system->stencil, WIDE_POINTS * box_size(model->block));
    TAKE(arena, system->cross_rhs, box_size(model->block));
    FOR_BOX (at, model->block) {
        const int64_t c = box_index(model->block, at);
        memcpy(system->stencil + WIDE_POINTS * c, narrow + 7 * c, 7 * sizeof *narrow);
        widen_row(model, &m, at, system->stencil + WIDE_POINTS * c, &system->cross_rhs[c]);
    }
    multipoint_release(&m);
    problem_release(&problem);
    return MRCM_OK;
}
