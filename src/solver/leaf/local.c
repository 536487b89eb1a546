#include "solver/leaf/local.h"

#include "base/timeline.h"
#include "base/tuning.h"

#include <string.h>

static size_t in_lines(size_t bytes) {
    return (bytes + 63) / 64 * 64;
}

enum { WEIGHTS, PORTS, FACTOR, ROBIN_TERMS, PARTS };

static void factor_parts(const LocalProblems *local, const Shape *shape, size_t bytes[PARTS]) {
    const size_t lanes = local->source.layout->lanes, faces = shape_faces(shape) * lanes;
    bytes[WEIGHTS] = in_lines(faces * local->source.layout->modes * sizeof(double));
    bytes[PORTS] = in_lines(faces * sizeof(uint16_t));
    bytes[FACTOR] = in_lines(shape_factor_values(shape) * lanes * (local->single ? sizeof(float) : sizeof(double)));
    bytes[ROBIN_TERMS] = local->keeps_robin ? in_lines(faces * sizeof(double)) : 0;
}

size_t factors_bytes(const LocalProblems *local, const Shape *shape) {
    size_t bytes[PARTS];
    factor_parts(local, shape, bytes);
    return bytes[WEIGHTS] + bytes[PORTS] + bytes[FACTOR] + bytes[ROBIN_TERMS];
}

void factors_carve(const LocalProblems *local, const Shape *shape, void *storage, Factors *factors) {
    size_t bytes[PARTS];
    void *start[PARTS] = {storage};
    factor_parts(local, shape, bytes);
    for (int p = 1; p < PARTS; p++)
        start[p] = (char *)start[p - 1] + bytes[p - 1];
    *factors = (Factors){.weight = start[WEIGHTS],
                         .robin = local->keeps_robin ? start[ROBIN_TERMS] : NULL,
                         .port = start[PORTS],
                         .packed = local->single ? (PackedFactor){.single = start[FACTOR]}
                                                 : (PackedFactor){.full = start[FACTOR]}};
}

/* A lane is rounded or not on its own merits, so that no result depends on who shares its batch. */
static int pack_batch(const LocalProblems *local, Batch *batch, const bool *fits_single, size_t stride, Workspace *work,
                      PackedFactor *packed) {
    const int lanes = local->source.layout->lanes;
    bool all_single = true;
    for (int lane = 0; lane < batch->count; lane++)
        all_single &= fits_single[lane];
    if (packed->single && !all_single && !batch->spare_full)
        TAKE(local->arena, batch->spare_full, stride * lanes);
    if (packed->single)
        packed->full = all_single ? NULL : batch->spare_full;
    for (int lane = 0; lane < batch->count && !all_single; lane++)
        for (size_t e = lane * stride; e < (lane + 1) * stride && fits_single[lane]; e++)
            work->lane_factors[e] = (float)work->lane_factors[e];
    memset(work->lane_factors + batch->count * stride, 0, (lanes - batch->count) * stride * sizeof(double));
    local->source.layout->kernels->pack(stride, work->lane_factors, packed);
    return MRCM_OK;
}

/* A leaf that is not stale keeps its factor, which its S was made from, even if its faces have drifted. */
static void unpack_lane(size_t count, const PackedFactor *packed, size_t lanes, size_t lane, double *values) {
    for (size_t e = 0; e < count; e++)
        values[e] = packed->full ? packed->full[e * lanes + lane] : packed->single[e * lanes + lane];
}

static void keep_supernodal(const LocalProblems *local, const Shape *shape, Factorizer *factorizer, Factors *factors) {
    if (local->keeps_factors)
        cholmod_free_factor(&factors->supernodal, &factorizer->common);
    factors->supernodal =
        local->keeps_factors ? factorizer_detach(factorizer, shape) : factorizer->factor[shape->index];
}

/* One batch as it is factored. */
typedef struct {
    const LocalProblems *local;
    Batch *batch;
    bool condense; /* only the stale leaves are factored, and they get their S too */
    Workspace *work;
    Factors *factors;
    double weakest[MAX_LANES];
} Factoring;

static bool needs_factor(const Factoring *job, int lane) {
    return !job->condense || job->batch->leaf[lane]->stale;
}

static int assemble_batch(Factoring *job) {
    const LocalProblems *local = job->local;
    for (int lane = 0; lane < job->batch->count; lane++)
        if (needs_factor(job, lane))
            TRY(ports_describe(&local->source, job->batch->leaf[lane], job->factors, &job->work->ports[lane]));
    if (local->across_lanes)
        workspace_factor_batch(local->source.layout, job->batch, local->shift, job->work, job->weakest);
    else
        workspace_assemble(local->source.layout, job->batch, local->shift, job->work);
    return MRCM_OK;
}

/* Gives `values` one leaf's factor: from CHOLMOD, or out of the batch's. */
static int factor_leaf(Factoring *job, int lane, double *values) {
    const LocalProblems *local = job->local;
    const Leaf *leaf = job->batch->leaf[lane];
    if (!local->across_lanes)
        return workspace_factor(local->source.layout, leaf, job->work, values, &job->weakest[lane]);
    workspace_take_lane(local->source.layout, job->work, lane, shape_factor_values(job->batch->shape), values);
    return job->weakest[lane] > 0 ? MRCM_OK : leaf_breakdown(local->arena->context, leaf->cells.lo);
}

static int factor_batch(const LocalProblems *local, Batch *batch, bool condense, Workspace *work, Factors *factors) {
    const Layout *layout = local->source.layout;
    const Shape *shape = batch->shape;
    const size_t stride = shape_factor_values(shape);
    Factoring job = {local, batch, condense, work, factors};
    const Condenser condenser = local_condenser(local);
    bool fits_single[MAX_LANES];
    TRY(assemble_batch(&job));
    for (int lane = 0; lane < batch->count; lane++) {
        Leaf *leaf = batch->leaf[lane];
        double *values = work->lane_factors + lane * stride;
        if (!needs_factor(&job, lane)) {
            unpack_lane(stride, &factors->packed, layout->lanes, lane, values);
            fits_single[lane] = !factors->packed.full;
            continue;
        }
        TRY(factor_leaf(&job, lane, values));
        fits_single[lane] = local->single && job.weakest[lane] >= WEAKEST_SINGLE_PIVOT;
        if (!condense)
            continue;
        TRY(leaf_condense(&condenser, &work->ports[lane], factors, values, work, leaf));
        batch->most_ports = MAX(batch->most_ports, leaf->condensed.size);
    }
    for (int lane = batch->count; lane < layout->lanes; lane++)
        ports_clear_lane(layout, shape, lane, factors);
    if (!shape->supernodal)
        return pack_batch(local, batch, fits_single, stride, work, &factors->packed);
    keep_supernodal(local, shape, &work->factorizer, factors);
    return MRCM_OK;
}

static Factors *storage_for(const LocalProblems *local, Batch *batch, Workspace *work) {
    if (local->keeps_factors)
        return &batch->factors;
    factors_carve(local, batch->shape, work->spare_storage, &work->spare);
    return &work->spare;
}

void local_condense(const LocalProblems *local, Batch *batch, Workspace *work) {
    Context *context = local->arena->context;
    const double start = wall_time();
    if (context->status != MRCM_OK)
        return;
    factor_batch(local, batch, true, work, storage_for(local, batch, work));
    work->leaf_seconds += timeline_add(context, "leaf factors and MMBFs", start, 0);
}

const Factors *local_factors(const LocalProblems *local, Batch *batch, Workspace *work) {
    Factors *factors = storage_for(local, batch, work);
    if (local->keeps_factors)
        return factors;
    return local->arena->context->status == MRCM_OK && factor_batch(local, batch, false, work, factors) == MRCM_OK
               ? factors
               : NULL;
}
