/* The exact flux both conserves mass and follows a pressure. The multiscale flux does the first, and the
 * flux of any pressure does the second, so by Prager and Synge the distance between those two bounds the
 * error of each. The bound is close once smoothing has taken the jumps out of the pressure. */
#include "solver/modes/estimate.h"

#include "solver/operator/operator.h"

#include <math.h>
#include <string.h>

/* The smoothing steps double until they no longer bring the two fluxes this much closer. */
static const double WORTHWHILE = 0.85;
enum { FIRST_STEPS = 1, MOST_STEPS = 64 };

typedef enum { DIFFERENCE, SMOOTH_FLUX } Quantity;

typedef struct {
    const Case *rhs;
    double *sums[2]; /* of squared velocities, for each batch */
} Comparison;

static void compare_leaf(const Visit *visit, const Leaf *leaf, const Comparison *comparison) {
    const Rock *rock = &visit->hierarchy->problem.rock;
    const Layout *layout = &visit->hierarchy->layout;
    const ptrdiff_t lanes = layout->lanes, batch = visit->batch - layout->batch;
    for (int axis = 0; axis < 3; axis++) {
        const Box faces = box_faces(leaf->cells, axis), side = box_side(leaf->cells, 2 * axis);
        const double over_area = rock->cell[axis] / rock->cell[0],
                     *t = (const double *)visit->stencil.t[axis] + leaf->lane;
        const double *ghost = visit->ghosts.side[2 * (size_t)axis];
        const ptrdiff_t step = box_stride(leaf->cells, axis) * lanes;
        FOR_ROWS (at, leaf->cells) {
            const double *flux = result_face(&comparison->rhs->result, at, 2 * axis),
                         *x = (const double *)visit->part[X] + box_index(leaf->cells, at) * lanes + leaf->lane;
            for (int cell[3] = {at[0], at[1], at[2]}; cell[0] < leaf->cells.hi[0]; cell[0]++, x += lanes, flux++) {
                const double ours = over_area * *flux / comparison->rhs->unit;
                comparison->sums[SMOOTH_FLUX][batch] += cell[axis] == 0 ? ours * ours : 0;
                if (cell[axis] == 0)
                    continue;
                const double before =
                    cell[axis] > leaf->cells.lo[axis] ? x[-step] : ghost[box_index(side, cell) * lanes + leaf->lane];
                const double smooth = over_area * t[box_index(faces, cell) * lanes] * (before - *x);
                comparison->sums[DIFFERENCE][batch] += (ours - smooth) * (ours - smooth);
                comparison->sums[SMOOTH_FLUX][batch] += smooth * smooth;
            }
        }
    }
}

static void compare_batch(Visit *visit) {
    for (int lane = 0; lane < visit->batch->count; lane++)
        compare_leaf(visit, visit->batch->leaf[lane], visit->data);
}

/* The wells' pressures stay as they are, and so go to the right-hand side. */
static void hold_wells(Hierarchy *hierarchy, Column *column) {
    const Rock *rock = &hierarchy->problem.rock;
    for (const Perforation *perforation = rock->perforation;
         perforation && perforation < rock->perforation + rock->perforations; perforation++)
        if (box_holds(rock->own, perforation->cell) && problem_role(&hierarchy->problem, perforation->cell) != DEAD)
            ((double *)column->vector[R])[layout_index(&hierarchy->layout, perforation->cell)] +=
                perforation->conductance * column->wells[X][perforation->well];
    memset(column->interface, 0, hierarchy->recursion.length * sizeof(double));
}

/* Collective: the squared norms of the difference and of the smooth flux. */
static void compare_fluxes(Hierarchy *hierarchy, const Columns *one, const Comparison *comparison, double sums[2]) {
    const int batches = layout_batch_count(&hierarchy->layout);
    for (int q = 0; q < 2; q++)
        memset(comparison->sums[q], 0, batches * sizeof(double));
    for (int colour = RED; colour <= BLACK; colour++)
        sweep(hierarchy, (Pass){"error estimate", colour, X, compare_batch}, one, (void *)comparison);
    sums[0] = sums[1] = 0;
    for (int b = 0; b < 2 * batches; b++)
        sums[b % 2] += comparison->sums[b % 2][b / 2];
    comm_sum(hierarchy->context, sums, 2);
}

int estimate_velocity_error(Arena *arena, Hierarchy *hierarchy, Column *column, Case *rhs) {
    const int batches = layout_batch_count(&hierarchy->layout);
    const Columns one = just(column);
    const Comparison comparison = {
        rhs, {arena_take(arena, batches, sizeof(double)), arena_take(arena, batches, sizeof(double))}};
    double sums[2] = {0, 0}, before = INFINITY, *pivots = arena_take(arena, hierarchy->layout.length, sizeof *pivots);
    column->vector[R] = arena_take(arena, hierarchy->layout.length, sizeof(double));
    TRY(agree(hierarchy->context));
    case_load(hierarchy, rhs, true, column, R);
    hold_wells(hierarchy, column);
    hierarchy->inverse_pivots[FULL] = pivots;
    smoother_prepare(hierarchy, FULL);
    for (int done = 0, steps = FIRST_STEPS; steps <= MOST_STEPS; steps *= 2) {
        for (; done < steps; done++)
            smooth(hierarchy, &one);
        compare_fluxes(hierarchy, &one, &comparison, sums);
        if (sums[DIFFERENCE] >= WORTHWHILE * WORTHWHILE * before)
            break;
        before = sums[DIFFERENCE];
    }
    hierarchy->inverse_pivots[FULL] = NULL;
    hierarchy->has_pivots[FULL] = false;
    rhs->estimate = sums[DIFFERENCE] == 0 ? 0 : sqrt(sums[DIFFERENCE] / sums[SMOOTH_FLUX]);
    return MRCM_OK;
}
