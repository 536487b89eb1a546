#include "solver/setup/coefficients.h"

#include <math.h>

/* What a pass over the coefficients needs; the last three only after a change. */
typedef struct {
    const Problem *problem;
    double drift;
    Patches *patches;
    atomic_bool same_faces;
} Loading;

/* One row of `count` faces normal to `axis`, whose first has the cell `at` on its high side. */
static inline void load_row(const Rock *rock, int axis, const int at[3], int count, size_t lanes, double *t) {
    const int64_t cell = box_index(rock->box, at), step = box_stride(rock->box, axis);
    const bool at_low = at[axis] == 0, at_high = at[axis] + (axis == 0 ? count - 1 : 0) == rock->grid.hi[axis];
    const int first = !at_low ? 0 : axis == 0 ? 1 : count, end = !at_high ? count : axis == 0 ? count - 1 : 0;
    for (int i = 0; i < first; i++)
        t[i * lanes] = 0;
    for (int i = first; i < end; i++)
        t[i * lanes] = rock_face(rock, axis, cell + i - step, step);
    for (int i = end; i < count; i++)
        t[i * lanes] = 0;
}

static void close_dead_cells(const Problem *problem, const Shape *shape, const Leaf *leaf, size_t lanes, double *t) {
    FOR_BOX (at, leaf->cells) {
        if (problem_role(problem, at) != DEAD)
            continue;
        for (int axis = 0; axis < 3; axis++) {
            const Box faces = box_faces(leaf->cells, axis);
            const int64_t low = shape->t_start[axis] + box_index(faces, at);
            if (shape->t_start[axis + 1] > shape->t_start[axis])
                t[low * lanes] = t[(low + box_stride(faces, axis)) * lanes] = 0;
        }
    }
}

static void load_leaf(const Visit *visit, const Leaf *leaf, size_t lanes, double *t) {
    const Problem *problem = ((const Loading *)visit->data)->problem;
    const Rock rock = problem->rock;
    double *row = t;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const Box faces = visit->layout->flat[axis] ? (Box){0} : box_faces(leaf->cells, axis);
        FOR_ROWS (at, faces) {
            load_row(&rock, axis, at, box_width(faces, 0), lanes, row);
            row += box_width(faces, 0) * lanes;
        }
    }
    if (!problem->all_live)
        close_dead_cells(problem, visit->batch->shape, leaf, lanes, t);
}

static void round_batch(const Layout *layout, const Batch *batch) {
    if (batch->rounded_t)
        layout->kernels->pass[SINGLE]->scale(batch_faces(layout, batch), 1, batch->t, batch->rounded_t);
}

static void load_batch(Visit *visit) {
    const Batch *batch = visit->batch;
    for (int lane = 0; lane < batch->count; lane++)
        load_leaf(visit, batch->leaf[lane], visit->layout->lanes, batch->t + lane);
    round_batch(visit->layout, batch);
}

void coefficients_load(Sweeper *sweeper, const Problem *problem) {
    sweep_all(sweeper, "transmissibilities", load_batch, NULL, &(Loading){problem});
}

bool drifts_too_far(float *drift, double change, double limit) {
    *drift += change > 1 ? (float)log(change) : 0;
    if (*drift == 0 || *drift <= log(limit))
        return false;
    *drift = 0;
    return true;
}

/* Both leaves at a sheet see the same history of its faces, so they agree on when it is stale. */
static void track_leaf(const Visit *visit, const double *old, const double *new, Leaf *leaf) {
    Loading *loading = visit->data;
    const Shape *shape = visit->batch->shape;
    const size_t lanes = visit->layout->lanes;
    double inner = 1;
    for (const InnerFace *face = shape->inner; face < shape->inner + shape->inner_faces; face++)
        inner = MAX(inner, change_factor(old[face->t * lanes], new[face->t]));
    leaf->stale |= drifts_too_far(&leaf->drift, inner, loading->drift);
    bool same_faces = isfinite(inner);
    FOR_SHEETS (connection, leaf) {
        const int *face = shape->side_t + shape->side_start[connection->side];
        double worst = 1;
        for (int f = 0; f < connection->faces; f++)
            worst = MAX(worst, change_factor(old[face[f] * lanes], new[face[f]]));
        same_faces &= isfinite(worst);
        if (drifts_too_far(&connection->drift, worst, loading->drift))
            leaf->stale = loading->patches->stale[connection->sheet] = true;
    }
    if (!same_faces)
        loading->same_faces = false;
}

static void reload_batch(Visit *visit) {
    const Batch *batch = visit->batch;
    const size_t lanes = visit->layout->lanes;
    double *fresh = visit->work->faces;
    for (int lane = 0; lane < batch->count; lane++) {
        bool same = true;
        load_leaf(visit, batch->leaf[lane], 1, fresh);
        for (int f = 0; f < batch->shape->t_start[3]; f++)
            same &= fresh[f] == batch->t[f * lanes + lane];
        if (same)
            continue;
        track_leaf(visit, batch->t + lane, fresh, batch->leaf[lane]);
        for (int f = 0; f < batch->shape->t_start[3]; f++)
            batch->t[f * lanes + lane] = fresh[f];
        round_batch(visit->layout, batch);
    }
}

/* Returns the largest change. */
static double reload_bundle(const Problem *problem, Member *members, int count) {
    double worst = 1;
    for (Member *member = members; member < members + count; member++) {
        const double fresh = member_transmissibility(problem, member);
        worst = MAX(worst, change_factor(member->transmissibility, fresh));
        member->transmissibility = fresh;
    }
    return worst;
}

static bool reload_links(const Layout *layout, const Problem *problem, double drift, Patches *patches) {
    const Bundles *bundles = &patches->bundles;
    if (own_links_signature(&problem->links) != bundles->signature)
        return false;
    for (int64_t b = 0; b < bundles->count; b++) {
        Bundle *bundle = &bundles->bundle[b];
        const double change = reload_bundle(problem, bundles->member + bundle->first, bundle->count);
        if (!isfinite(change))
            return false;
        if (!drifts_too_far(&bundle->drift, change, drift))
            continue;
        patches->stale[patches->first_sheet[3] + b] = true;
        for (int end = 0; end < 2; end++)
            if (box_holds(layout->leaves, bundle->leaf[end]))
                layout->leaf[box_index(layout->leaves, bundle->leaf[end])].stale = true;
    }
    return true;
}

bool coefficients_reload(Sweeper *sweeper, const Problem *problem, double drift, Patches *patches) {
    Loading loading = {problem, drift, patches, true};
    sweep_all(sweeper, "transmissibilities", reload_batch, NULL, &loading);
    return loading.same_faces && reload_links(sweeper->layout, problem, drift, patches);
}
