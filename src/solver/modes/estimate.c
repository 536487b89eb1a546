/* The exact flux both conserves mass and follows a pressure. The multiscale flux does the first, and the
 * flux of any pressure does the second, so by Prager and Synge the distance between those two bounds the
 * error of each. The bound is close once smoothing has taken the jumps out of the pressure.
 *
 * It is a bound in energy, and the estimate is of the velocity. The two part where slight leaks through tight rock
 * gather in an open path. Smoothing cannot see that, so the pressure then gets multiscale solves as well. */
#include "solver/modes/estimate.h"

#include "solver/case/load.h"

#include <math.h>

/* The smoothing steps double until they no longer bring the two fluxes this much closer. */
static const double WORTHWHILE = 0.85;
enum { FIRST_STEPS = 1, MOST_STEPS = 64 };

/* From this ratio of the estimate in energy to that in velocity, the second may be too low. */
static const double SUSPICIOUS = 3;
enum { MOST_CYCLES = 3 };

/* The squared norms of the difference of the two fluxes, and of the smooth one. */
typedef struct {
    double difference, smooth;
} Norms;

typedef struct {
    Norms velocity, energy;
} Distance;

typedef struct {
    const Rock *rock;
    const Case *rhs;
    Distance *of_batch;
} Comparison;

static double relative(Norms norms) {
    return norms.difference == 0 ? 0 : sqrt(norms.difference / norms.smooth);
}

static inline void add_face(double ours, double smooth, double weight, Norms *norms) {
    norms->difference += weight * (ours - smooth) * (ours - smooth);
    norms->smooth += weight * smooth * smooth;
}

static void compare_leaf(const Visit *visit, const Leaf *leaf, const Comparison *comparison, Distance *distance) {
    const Rock *rock = comparison->rock;
    const ptrdiff_t lanes = visit->layout->lanes;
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
                const double ours = *flux / comparison->rhs->unit;
                if (cell[axis] == 0) {
                    add_face(ours, ours, over_area * over_area, &distance->velocity);
                    continue;
                }
                const double before =
                    cell[axis] > leaf->cells.lo[axis] ? x[-step] : ghost[box_index(side, cell) * lanes + leaf->lane];
                const double open = t[box_index(faces, cell) * lanes], smooth = open * (before - *x);
                add_face(ours, smooth, over_area * over_area, &distance->velocity);
                add_face(ours, smooth, open > 0 ? 1 / open : 0, &distance->energy);
            }
        }
    }
}

static void compare_batch(Visit *visit) {
    const Comparison *comparison = visit->data;
    Distance distance = {0};
    for (int lane = 0; lane < visit->batch->count; lane++)
        compare_leaf(visit, visit->batch->leaf[lane], comparison, &distance);
    comparison->of_batch[visit->batch - visit->layout->batch] = distance;
}

/* Collective. */
static Distance compare_fluxes(Sweeper *sweeper, const VectorSets *one, Comparison *comparison) {
    double sums[4] = {0};
    for (int colour = RED; colour <= BLACK; colour++)
        sweep(sweeper, (Pass){"error estimate", colour, CORRECTION, compare_batch}, one, comparison);
    for (const Distance *each = comparison->of_batch; each < comparison->of_batch + layout_batch_count(sweeper->layout);
         each++) {
        sums[0] += each->velocity.difference;
        sums[1] += each->velocity.smooth;
        sums[2] += each->energy.difference;
        sums[3] += each->energy.smooth;
    }
    comm_sum(sweeper->context, sums, 4);
    return (Distance){{sums[0], sums[1]}, {sums[2], sums[3]}};
}

/* Collective: smooths the pressure while that helps. */
static Distance smooth_and_compare(const Preconditioner *m, const VectorSets *one, Comparison *comparison) {
    Distance distance = {0};
    double before = INFINITY;
    for (int done = 0, steps = FIRST_STEPS; steps <= MOST_STEPS; steps *= 2) {
        for (; done < steps; done++)
            smooth(m->a, m->smoother, one);
        distance = compare_fluxes(m->a->sweeper, one, comparison);
        if (distance.velocity.difference >= WORTHWHILE * WORTHWHILE * before)
            break;
        before = distance.velocity.difference;
    }
    return distance;
}

int estimate_velocity_error(Arena *arena, Preconditioner m, VectorSet *set, Case *rhs) {
    Sweeper *sweeper = m.a->sweeper;
    const VectorSets one = just(set);
    Comparison comparison = {&m.a->problem->rock, rhs,
                             arena_take(arena, layout_batch_count(sweeper->layout), sizeof(Distance))};
    Smoother smoother;
    m.smoother = &smoother;
    set->vector[RESIDUAL] = arena_take(arena, sweeper->layout->length, sizeof(double));
    TRY(agree_on(sweeper->context, smoother_create(arena, sweeper->layout, FULL, 1, &smoother)));
    load_case(m.a, rhs, true, set, RESIDUAL);
    smoother_prepare(sweeper, &smoother, FULL);
    Distance distance = smooth_and_compare(&m, &one, &comparison);
    rhs->estimate = relative(distance.velocity);
    for (int cycle = 0;
         cycle < MOST_CYCLES && rhs->estimate < 1 && relative(distance.energy) > SUSPICIOUS * rhs->estimate; cycle++) {
        const double before = rhs->estimate;
        preconditioner_improve(&m, set);
        distance = smooth_and_compare(&m, &one, &comparison);
        rhs->estimate = fmax(before, relative(distance.velocity));
        if (WORTHWHILE * rhs->estimate < before)
            break;
    }
    return agree(sweeper->context);
}
