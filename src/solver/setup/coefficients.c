#include "solver/setup/coefficients.h"

#include <math.h>
#include <string.h>

/* What a pass over the coefficients needs; the last three only after a change. */
typedef struct {
    const Problem *problem;
    double drift;
    Patches *patches;
    atomic_bool same_faces;
} Loading;

/* The faces normal to `axis` of all lanes, in `layers` layers from `first` on. A face on the grid's side and an empty
 * lane get a scale of zero, and any cells that exist. */
static void load_layers(const Rock *rock, const Visit *visit, int axis, int first, int layers, double *t) {
    const Batch *batch = visit->batch;
    const Box faces = box_faces(box_of(batch->shape->n), axis);
    const ptrdiff_t step[3] = {1, box_stride(faces, 1), box_stride(faces, 2)};
    int n[3] = {faces.hi[0], faces.hi[1], faces.hi[2]};
    Halves halves = {rock->k[axis],
                     {rock->shape[2 * axis + 1], rock->shape[2 * (size_t)axis]},
                     {1, box_stride(rock->box, 1), box_stride(rock->box, 2)},
                     box_stride(rock->box, axis)};
    n[axis] = layers;
    for (int lane = 0; lane < batch->count; lane++) {
        const int *corner = batch->leaf[lane]->cells.lo, layer = corner[axis] + first;
        if (layer == 0 || layer == rock->grid.hi[axis])
            continue;
        halves.first[lane] = box_index(rock->box, corner) + (first - 1) * halves.across;
        halves.scale[lane] = rock->scale[axis];
    }
    visit->layout->kernels->series(&halves, n, step,
                                   t + (batch->shape->t_start[axis] + first * step[axis]) * visit->layout->lanes);
}

/* An inactive cell's faces are closed already. */
static void close_dead_cells(const Problem *problem, const Shape *shape, const Leaf *leaf, size_t lanes, double *t) {
    FOR_ROWS (at, leaf->cells)
        for (int64_t cell = box_index(problem->regions.own, at); at[0] < leaf->cells.hi[0]; at[0]++, cell++) {
            const int piece = regions_piece_of(&problem->regions, cell);
            for (int axis = 0; axis < 3 && piece >= 0 && problem->role[piece] == DEAD; axis++) {
                const Box faces = box_faces(leaf->cells, axis);
                const int64_t low = shape->t_start[axis] + box_index(faces, at);
                if (shape->t_start[axis + 1] > shape->t_start[axis])
                    t[low * lanes] = t[(low + box_stride(faces, axis)) * lanes] = 0;
            }
        }
}

static void load_faces(const Visit *visit, double *t) {
    const Problem *problem = ((const Loading *)visit->data)->problem;
    const Batch *batch = visit->batch;
    for (int axis = 0; axis < 3; axis++) {
        const int width = batch->shape->n[axis];
        if (visit->layout->flat[axis])
            continue;
        load_layers(&problem->rock, visit, axis, 1, width - 1, t);
        load_layers(&problem->rock, visit, axis, 0, 1, t);
        load_layers(&problem->rock, visit, axis, width, 1, t);
    }
    for (int lane = 0; lane < batch->count && !problem->all_live; lane++)
        close_dead_cells(problem, batch->shape, batch->leaf[lane], visit->layout->lanes, t + lane);
}

static void round_batch(const Layout *layout, const Batch *batch) {
    if (batch->rounded_t)
        layout->kernels->pass[SINGLE]->scale(batch_faces(layout, batch), 1, batch->t, batch->rounded_t);
}

static void load_batch(Visit *visit) {
    load_faces(visit, visit->batch->t);
    round_batch(visit->layout, visit->batch);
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
        inner = MAX(inner, change_factor(old[face->t * lanes], new[face->t * lanes]));
    leaf->stale |= drifts_too_far(&leaf->drift, inner, loading->drift);
    bool same_faces = isfinite(inner);
    FOR_SHEETS (connection, leaf) {
        const int *face = shape->side_t + shape->side_start[connection->side];
        double worst = 1;
        for (int f = 0; f < connection->faces; f++)
            worst = MAX(worst, change_factor(old[face[f] * lanes], new[face[f] * lanes]));
        same_faces &= isfinite(worst);
        if (drifts_too_far(&connection->drift, worst, loading->drift))
            leaf->stale = loading->patches->stale[connection->sheet] = true;
    }
    if (!same_faces)
        loading->same_faces = false;
}

static void reload_batch(Visit *visit) {
    const Batch *batch = visit->batch;
    const size_t bytes = batch_faces(visit->layout, batch) * sizeof(double);
    double *fresh = visit->work->faces;
    load_faces(visit, fresh);
    if (memcmp(fresh, batch->t, bytes) == 0)
        return;
    for (int lane = 0; lane < batch->count; lane++)
        track_leaf(visit, batch->t + lane, fresh + lane, batch->leaf[lane]);
    memcpy(batch->t, fresh, bytes);
    round_batch(visit->layout, batch);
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
