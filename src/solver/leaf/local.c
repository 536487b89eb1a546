/* Assembling and factoring the leaves of a batch. */
#include "solver/leaf/local.h"

#include <string.h>

/* L is stored in single precision where that cannot harm the preconditioner. Rounding it perturbs
 * the leaf's energy by about 1e-7 / sqrt(weakest pivot ratio), and the ports amplify that a hundredfold. */
static const double WEAKEST_FOR_SINGLE = 1e-6;

static size_t in_lines(size_t bytes) {
    return (bytes + 63) / 64 * 64;
}

enum { WEIGHTS, PORTS, FACTOR, ROBIN_TERMS, PARTS };

static void factor_parts(const Hierarchy *hierarchy, const Shape *shape, size_t bytes[PARTS]) {
    const size_t lanes = hierarchy->layout.lanes, faces = shape_faces(shape) * lanes;
    bytes[WEIGHTS] = in_lines(faces * hierarchy->space.modes * sizeof(double));
    bytes[PORTS] = in_lines(faces * sizeof(uint16_t));
    bytes[FACTOR] = in_lines(shape_factor_values(shape) * lanes * (hierarchy->single ? sizeof(float) : sizeof(double)));
    bytes[ROBIN_TERMS] = hierarchy->options.mode == MULTISCALE ? in_lines(faces * sizeof(double)) : 0;
}

size_t factors_bytes(const Hierarchy *hierarchy, const Shape *shape) {
    size_t bytes[PARTS];
    factor_parts(hierarchy, shape, bytes);
    return bytes[WEIGHTS] + bytes[PORTS] + bytes[FACTOR] + bytes[ROBIN_TERMS];
}

void factors_carve(const Hierarchy *hierarchy, const Shape *shape, void *storage, Factors *factors) {
    size_t bytes[PARTS];
    void *start[PARTS] = {storage};
    factor_parts(hierarchy, shape, bytes);
    for (int p = 1; p < PARTS; p++)
        start[p] = (char *)start[p - 1] + bytes[p - 1];
    *factors = (Factors){.weight = start[WEIGHTS],
                         .robin = hierarchy->options.mode == MULTISCALE ? start[ROBIN_TERMS] : NULL,
                         .port = start[PORTS],
                         .packed = hierarchy->single ? (PackedFactor){.single = start[FACTOR]}
                                                     : (PackedFactor){.full = start[FACTOR]}};
}

void leaf_assemble(const Layout *layout, const Leaf *leaf, bool with_boundary, double shift, double *diagonal,
                   double *matrix) {
    const Batch *batch = &layout->batch[leaf->batch];
    const Shape *shape = batch->shape;
    const double *t = batch->t + leaf->lane;
    const size_t lanes = layout->lanes;
    for (int side = 0; side < 6 && with_boundary; side++)
        for (int f = shape->side_start[side]; f < shape->side_start[side + 1] && leaf_on_boundary(layout, leaf, side);
             f++)
            diagonal[shape->side_cell[f]] += t[shape->side_t[f] * lanes];
    for (const InnerFace *face = shape->inner, *end = face + shape->inner_faces; face < end; face++) {
        const double open = t[face->t * lanes];
        matrix[face->slot] = -open;
        diagonal[face->cell[0]] += open;
        diagonal[face->cell[1]] += open;
    }
    for (int c = 0; c < shape->cells; c++)
        matrix[shape_diagonal_slot(shape, c)] = diagonal[c] > 0 ? diagonal[c] * (1 + shift) : 1;
}

void leaf_solve_fresh(const Layout *layout, const Shape *shape, const double *values, Workspace *work, double *x) {
    if (shape->supernodal)
        factorizer_solve(&work->factorizer, shape, work->factorizer.factor[shape->index], x);
    else
        layout->kernels->pass[FULL]->leaf_solve(&shape->pattern, &(PackedFactor){.shared = values}, &work->ahead, x);
}

/* A lane is rounded or not on its own merits, so that no result depends on who shares its batch. */
static int pack_batch(Hierarchy *hierarchy, Batch *batch, const bool *fits_single, size_t stride, Workspace *work,
                      PackedFactor *packed) {
    const int lanes = hierarchy->layout.lanes;
    bool all_single = true;
    for (int lane = 0; lane < batch->count; lane++)
        all_single &= fits_single[lane];
    if (packed->single && !all_single && !batch->spare_full)
        TAKE(&hierarchy->arena, batch->spare_full, stride * lanes);
    if (packed->single)
        packed->full = all_single ? NULL : batch->spare_full;
    for (int lane = 0; lane < batch->count && !all_single; lane++)
        for (size_t e = lane * stride; e < (lane + 1) * stride && fits_single[lane]; e++)
            work->lane_factors[e] = (float)work->lane_factors[e];
    memset(work->lane_factors + batch->count * stride, 0, (lanes - batch->count) * stride * sizeof(double));
    hierarchy->layout.kernels->pack(stride, work->lane_factors, packed);
    return MRCM_OK;
}

/* A leaf that is not stale keeps its factor, which its S was made from, even if its faces have drifted. */
static void unpack_lane(size_t count, const PackedFactor *packed, size_t lanes, size_t lane, double *values) {
    for (size_t e = 0; e < count; e++)
        values[e] = packed->full ? packed->full[e * lanes + lane] : packed->single[e * lanes + lane];
}

static void keep_supernodal(const Hierarchy *hierarchy, const Shape *shape, Factorizer *factorizer, Factors *factors) {
    if (hierarchy->keeps_factors)
        cholmod_free_factor(&factors->supernodal, &factorizer->common);
    factors->supernodal =
        hierarchy->keeps_factors ? factorizer_detach(factorizer, shape) : factorizer->factor[shape->index];
}

int leaves_factor(Hierarchy *hierarchy, Batch *batch, bool condense, Workspace *work, Factors *factors) {
    const Layout *layout = &hierarchy->layout;
    const Shape *shape = batch->shape;
    const PortSource source = {layout, &hierarchy->problem.rock, &hierarchy->patches, &hierarchy->tree,
                               &hierarchy->space};
    const size_t stride = shape_factor_values(shape);
    bool fits_single[MAX_LANES];
    for (int lane = 0; lane < batch->count; lane++) {
        Leaf *leaf = batch->leaf[lane];
        double weakest = 0, *values = work->lane_factors + lane * stride;
        if (condense && !leaf->stale) {
            unpack_lane(stride, &factors->packed, layout->lanes, lane, values);
            fits_single[lane] = !factors->packed.full;
            continue;
        }
        TRY(ports_describe(source, leaf, factors, &work->ports));
        leaf_assemble(layout, leaf, true, hierarchy->shift, work->ports.diagonal, work->factorizer.matrix);
        TRY(factorizer_run(&work->factorizer, shape, leaf->cells.lo, &weakest));
        if (!shape->supernodal)
            factorizer_export(&work->factorizer, shape, values);
        if (condense)
            TRY(leaf_condense(hierarchy, factors, values, work, leaf));
        fits_single[lane] = hierarchy->single && weakest >= WEAKEST_FOR_SINGLE;
        if (condense)
            batch->most_ports = MAX(batch->most_ports, leaf->condensed.size);
    }
    for (int lane = batch->count; lane < layout->lanes; lane++)
        ports_clear_lane(layout, shape, hierarchy->space.modes, lane, factors);
    if (!shape->supernodal)
        return pack_batch(hierarchy, batch, fits_single, stride, work, &factors->packed);
    keep_supernodal(hierarchy, shape, &work->factorizer, factors);
    return MRCM_OK;
}
