/* Links join opposite sides, and in flow i the pressure falls by a jump J_i, the box's length, from one copy of the box
 * to the next along axis i. Across a link that is a pair of sources of T J. The tensor is the flows' energy product,
 *     K_ij = (J_j (flow i's rate across the sides normal to j) - p_j . (flow i's imbalance)) / volume,
 * whose error is the square of the solver's. */
#include "analysis/periodic.h"

#include "solver/modes/refine.h"
#include "solver/threads.h"

#include <math.h>
#include <string.h>

typedef struct {
    Solver *solver;
    Model *model;
    Arena arena;
    double length[3];
    double *across[6]; /* the links' transmissibilities, over the block's cells on each side */
    double gross[3];   /* the sum of T J along each axis, over the viscosity */
} Periodic;

static double half_towards(const Model *model, const int at[3], int side) {
    const Tensor k = tensor_split(model_tensor(model, box_index(model->block, at)));
    return k.entry[side_axis(side)] * geometry_shape(&model->geometry, at, side);
}

static int join_side(Periodic *job, int side) {
    const Model *model = job->model;
    const int axis = side_axis(side), facing = side_opposite(side);
    const Box near = box_boundary(model->block, model->grid, side),
              far = box_boundary(model->block, model->grid, facing);
    double *halves = arena_take(&job->arena, box_size(far), sizeof *halves);
    double *across = job->across[side] = arena_take(&job->arena, box_size(near), sizeof *across);
    TRY(agree_on(model->context, halves && across ? MRCM_OK : MRCM_ERROR_MEMORY));
    FOR_BOX (at, far)
        halves[box_index(far, at)] = half_towards(model, at, facing);
    Box carried = far;
    carried.lo[axis] += side_sign(side) * (model->grid.hi[axis] - 1);
    carried.hi[axis] += side_sign(side) * (model->grid.hi[axis] - 1);
    TRY(comm_move(model->context, halves, carried, carried, across, near));
    FOR_BOX (at, near) {
        const double own = half_towards(model, at, side), other = across[box_index(near, at)];
        across[box_index(near, at)] = model_join_halves(model, fmin(own, other), fmax(own, other));
    }
    return MRCM_OK;
}

/* A link leads from the high side to the low one. An axis of one cell needs none. */
static int join_sides(Periodic *job) {
    Model *model = job->model;
    const Box block = model->block;
    for (int side = 0; side < 6; side++)
        TRY(join_side(job, side));
    model->link = arena_take(&job->arena,
                             box_size(box_side(block, 0)) + box_size(box_side(block, 2)) + box_size(box_side(block, 4)),
                             sizeof(Link));
    TRY(agree_on(model->context, model->link ? MRCM_OK : MRCM_ERROR_MEMORY));
    for (int axis = 0; axis < 3; axis++) {
        const Box high = box_boundary(block, model->grid, 2 * axis + 1);
        job->length[axis] = model->geometry.cell[axis] * model->grid.hi[axis];
        FOR_BOX (at, high) {
            Link link = {{{at[0], at[1], at[2]}, {at[0], at[1], at[2]}},
                         NO_AXIS,
                         .transmissibility = job->across[2 * axis + 1][box_index(high, at)]};
            link.cell[1][axis] = 0;
            job->gross[axis] += link.transmissibility * job->length[axis] / model->viscosity;
            if (at[axis] > 0)
                model->link[model->links++] = link;
        }
    }
    comm_sum(model->context, job->gross, 3);
    return MRCM_OK;
}

static int queue_flow(Periodic *job, int axis) {
    Model *model = job->model;
    double *source = memset(model->property[MRCM_SOURCE], 0, box_size(model->block) * sizeof *source);
    for (int side = 2 * axis; side < 2 * axis + 2; side++) {
        const Box cells = box_boundary(model->block, model->grid, side);
        FOR_BOX (at, cells)
            source[box_index(model->block, at)] -=
                side_sign(side) * job->across[side][box_index(cells, at)] * job->length[axis] / model->viscosity;
    }
    for (int a = 0; a < 3; a++)
        model->jump[a] = a == axis && model->grid.hi[a] > 1 ? job->length[a] : 0;
    return mrcm_solver_queue(job->solver);
}

/* This rank's part of a flow's rate across the high side of an axis, without the jump's. */
static double rate_across(const Result *result, Box grid, int axis) {
    const Box high = box_boundary(result->own, grid, 2 * axis + 1);
    double rate = 0;
    FOR_LINKS (link, &result->links)
        if (end_is_own(&result->links, link, 0) && link->cell[0][axis] != link->cell[1][axis])
            rate += result->link_rate[link - result->links.link];
    FOR_BOX (at, high)
        rate += *result_face(result, at, 2 * axis + 1);
    return rate;
}

static double energy_product(const Periodic *job, int i, int j) {
    const Result *flow = &job->solver->solved.item[i].result;
    const double *pressure = job->solver->solved.item[j].result.pressure;
    double sum = job->length[j] * rate_across(flow, job->model->grid, j), imbalance = 0;
    FOR_BOX (at, flow->own) {
        const double p = *pressure++;
        result_imbalance(flow, at, 1, &imbalance);
        sum -= isnan(p) ? 0 : p * imbalance;
    }
    return comm_sum_one(job->model->context, sum) + (i == j) * job->gross[i] * job->length[i];
}

/* The sources are far larger than the true flow where rock on the sides is more open than the rock inside. The fluxes
 * are then refined against that flow, for as long as it keeps falling. Returns 0 for one that is lost in round-off. */
static int settle(const Periodic *job, int axis, double *energy) {
    static const double ROUND_OFF = 1e-14;
    const Limits limits = {job->solver->options.tolerance, job->solver->options.max_iterations};
    const double least = ROUND_OFF * job->gross[axis] * job->length[axis];
    Case *rhs = &job->solver->solved.item[axis];
    *energy = energy_product(job, axis, axis);
    for (double before = job->gross[axis] * job->length[axis] / 50; *energy > least && *energy < before / 2;) {
        rhs->true_flow = (before = *energy) / job->length[axis];
        TRY(refine_fluxes(&job->solver->setup, limits, rhs));
        *energy = energy_product(job, axis, axis);
    }
    *energy *= *energy > least;
    return MRCM_OK;
}

static int find_tensor(const Periodic *job, double volume, Tensor *k) {
    const ThreadSettings settings = threads_restrict(job->model->context->threads);
    int status = MRCM_OK;
    for (int axis = 0; axis < 3 && status == MRCM_OK; axis++)
        status = settle(job, axis, &k->entry[axis]);
    threads_restore(settings);
    TRY(status);
    for (int i = 0; i < 3; i++)
        for (int j = i + 1; j < 3; j++)
            k->entry[tensor_component(i, j)] =
                k->entry[i] > 0 && k->entry[j] > 0 ? (energy_product(job, i, j) + energy_product(job, j, i)) / 2 : 0;
    for (int c = 0; c < TENSOR_COMPONENTS; c++)
        k->entry[c] *= job->model->viscosity / job->model->units->darcy / volume;
    return MRCM_OK;
}

static int refuse_thin_tensor(const Model *model) {
    for (int axis = 0; axis < 3; axis++)
        for (int which = 0; which < 2 && model->grid.hi[axis] == 1; which++)
            if (model_component(model, tensor_component(axis, tangent_axis(axis, which))))
                return REFUSE(
                    model->context,
                    "periodic: a cross term along %c needs more than one cell along it, in each coarse block too: "
                    "use fewer blocks along it, or divide the cells",
                    "xyz"[axis]);
    return MRCM_OK;
}

static int run(Periodic *job, double volume, Tensor *tensor) {
    Model *model = job->model;
    Context *context = model->context;
    char shortfall[MESSAGE_SIZE];
    TRY(refuse_thin_tensor(model));
    model->property[MRCM_SOURCE] = arena_take(&job->arena, box_size(model->block), sizeof(double));
    TRY(join_sides(job));
    for (int axis = 0; axis < 3; axis++)
        TRY(queue_flow(job, axis));
    const int status = mrcm_solver_solve(job->solver);
    if (status != MRCM_NOT_CONVERGED)
        TRY(status);
    memcpy(shortfall, context->message, sizeof shortfall);
    context_enter(context);
    TRY(find_tensor(job, volume, tensor));
    return status == MRCM_OK ? MRCM_OK : FAIL(context, status, "%s", shortfall);
}

int periodic_tensor(Solver *solver, double volume, Tensor *tensor) {
    Model *model = solver->model;
    Periodic job = {solver, model, {.context = model->context}};
    for (int side = 0; side < 6; side++)
        model->boundary[side] = (Boundary){MRCM_CLOSED};
    model->revision++;
    const Model before = *model;
    model->is_periodic = true;
    const int status = run(&job, volume, tensor);
    *model = before;
    model->revision++;
    arena_release(&job.arena);
    return status;
}
