/* The exact flux both conserves mass and follows a pressure. The multiscale flux does the first, and the
 * flux of any pressure does the second, so by Prager and Synge the distance between those two bounds the
 * error of each. The bound is close once smoothing has taken the jumps out of the pressure. */
#include "solver/modes/estimate.h"

#include "solver/case/load.h"
#include "solver/operator/smoother.h"

#include <math.h>

/* The smoothing steps double until they no longer bring the two fluxes this much closer. */
static const double WORTHWHILE = 0.85;
enum { FIRST_STEPS = 1, MOST_STEPS = 64 };

typedef enum { DIFFERENCE, SMOOTH_FLUX } Quantity;

typedef struct {
    const Rock *rock;
    const Case *rhs;
} Comparison;

/* Adds squared velocities to the batch's sums. */
static void compare_leaf(const Visit *visit, const Leaf *leaf, const Comparison *comparison) {
    const Rock *rock = comparison->rock;
    const ptrdiff_t lanes = visit->layout->lanes;
    double *sums = visit->sums->sum;
    for (int axis = 0; axis < 3; axis++) {
        const Box faces = box_faces(leaf->cells, axis), side = box_side(leaf->cells, 2 * axis);
        const double over_area = rock->cell[axis] / rock->cell[0],
                     *t = (const double *)visit->stencil.t[axis] + leaf->lane;
        const double *ghost = visit->ghosts.side[2 * (size_t)axis];
        const ptrdiff_t step = box_stride(leaf->cells, axis) * lanes;
        FOR_ROWS (at, leaf->cells) {
            const double *flux = result_face(&comparison->rhs->result, at, 2 * axis),
                         *x = (const double *)visit->part[CORRECTION] + box_index(leaf->cells, at) * lanes + leaf->lane;
            for (int cell[3] = {at[0], at[1], at[2]}; cell[0] < leaf->cells.hi[0]; cell[0]++, x += lanes, flux++) {
                const double ours = over_area * *flux / comparison->rhs->unit;
                sums[SMOOTH_FLUX] += cell[axis] == 0 ? ours * ours : 0;
                if (cell[axis] == 0)
                    continue;
                const double before =
                    cell[axis] > leaf->cells.lo[axis] ? x[-step] : ghost[box_index(side, cell) * lanes + leaf->lane];
                const double smooth = over_area * t[box_index(faces, cell) * lanes] * (before - *x);
                sums[DIFFERENCE] += (ours - smooth) * (ours - smooth);
                sums[SMOOTH_FLUX] += smooth * smooth;
            }
        }
    }
}

static void compare_batch(Visit *visit) {
    *visit->sums = (BatchSums){0};
    for (int lane = 0; lane < visit->batch->count; lane++)
        compare_leaf(visit, visit->batch->leaf[lane], visit->data);
}

/* Collective: the squared norms of the difference and of the smooth flux. */
static void compare_fluxes(Sweeper *sweeper, const VectorSets *one, Comparison *comparison, double sums[2]) {
    for (int colour = RED; colour <= BLACK; colour++)
        sweep(sweeper, (Pass){"error estimate", colour, CORRECTION, compare_batch}, one, comparison);
    for (Quantity q = DIFFERENCE; q <= SMOOTH_FLUX; q++)
        sums[q] = vectors_sum(sweeper->layout, one->set[0], q);
    comm_sum(sweeper->context, sums, 2);
}

int estimate_velocity_error(Arena *arena, const Operator *a, VectorSet *set, Case *rhs) {
    Sweeper *sweeper = a->sweeper;
    const VectorSets one = just(set);
    Smoother smoother;
    double sums[2] = {0, 0}, before = INFINITY;
    set->vector[RESIDUAL] = arena_take(arena, sweeper->layout->length, sizeof(double));
    TRY(agree_on(sweeper->context, smoother_create(arena, sweeper->layout, FULL, 1, &smoother)));
    load_case(a, rhs, true, set, RESIDUAL);
    smoother_prepare(sweeper, &smoother, FULL);
    for (int done = 0, steps = FIRST_STEPS; steps <= MOST_STEPS; steps *= 2) {
        for (; done < steps; done++)
            smooth(a, &smoother, &one);
        compare_fluxes(sweeper, &one, &(Comparison){&a->problem->rock, rhs}, sums);
        if (sums[DIFFERENCE] >= WORTHWHILE * WORTHWHILE * before)
            break;
        before = sums[DIFFERENCE];
    }
    rhs->estimate = sums[DIFFERENCE] == 0 ? 0 : sqrt(sums[DIFFERENCE] / sums[SMOOTH_FLUX]);
    return MRCM_OK;
}
