#include "problem/regions.h"

#include "base/sets.h"

#include <limits.h>
#include <math.h>
#include <string.h>

/* A name is an exact double: the binary exponent of the cell's strength, then its place in the grid
 * counted backwards. The largest name is thus the first of the strongest cells, on any rank count. */
static const int64_t PLACES = (int64_t)1 << 42;

static int64_t exponent_bits(double value) {
    int64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits >> 52 & 0x7ff;
}

void regions_named_cell(double name, Box grid, int at[3]) {
    box_position(grid, PLACES - 1 - (int64_t)name % PLACES, at);
}

/* Places fall along a row, so only a cell that is stronger than the one before it in its piece can give a new name. */
static void name_pieces(const Rock rock, Regions *regions) {
    const int width = box_width(rock.own, 0);
    int64_t active = 0;
    FOR_ROWS (at, rock.own) {
        const int64_t first = box_index(rock.box, at), place = PLACES - 1 - box_index(rock.grid, at);
        const int64_t own_first = box_index(rock.own, at);
        int64_t strongest = -1;
        for (int i = 0, last = -1; i < width; i++) {
            const int piece = regions_piece_of(regions, own_first + i);
            if (piece < 0)
                continue;
            const bool passed = rock_is_passed(&rock, own_first + i);
            const int64_t strength =
                passed ? 0 : exponent_bits(rock.k[0][first + i] + rock.k[1][first + i] + rock.k[2][first + i]);
            active += !passed;
            if (piece == last && strength <= strongest)
                continue;
            last = piece;
            strongest = strength;
            regions->name[piece] = MAX(regions->name[piece], (double)(strength * PLACES + place - i));
        }
    }
    regions->active = active;
}

/* Halves outside this range would overflow, or lose digits, in sums and quotients. */
static const double LEAST_HALF = 1e-250, LARGEST_HALF = 1e250;

static bool is_closed(const Rock *rock, int side, int64_t cell) {
    return rock->k[side_axis(side)][cell] == 0 || (rock->shape[side] && rock->shape[side][cell] == 0);
}

static int refuse_extreme_half(const Rock *rock) {
    FOR_BOX (at, rock->box)
        for (int side = 0; side < 6; side++) {
            const double half = rock_half(rock, side, box_index(rock->box, at));
            if (!(half >= LEAST_HALF && half <= LARGEST_HALF) && !is_closed(rock, side, box_index(rock->box, at)))
                return REFUSE(rock->arena.context,
                              "cell " CELL_FORMAT
                              " has a transmissibility of %g, outside %g to %g: use other units, or 0 to close it",
                              CELL_ARGUMENTS(at), half, LEAST_HALF, LARGEST_HALF);
        }
    return MRCM_OK;
}

/* The least and the largest of k * shape that are not closed, and the least of all. */
static void find_extremes(int threads, const double *k, const double *shape, int64_t cells, double extremes[3]) {
    double least_open = INFINITY, largest = 0, least = INFINITY;
#pragma omp parallel for simd num_threads(threads) reduction(min : least_open, least) reduction(max : largest)
    for (int64_t c = 0; c < cells; c++) {
        const double half = shape ? k[c] * shape[c] : k[c];
        least_open = MIN(least_open, half > 0 ? half : INFINITY);
        largest = MAX(largest, half);
        least = MIN(least, half);
    }
    memcpy(extremes, (double[]){least_open, largest, least}, 3 * sizeof *extremes);
}

/* Finds the range of the halves in the rank's box, and whether all are positive. */
static int inspect_halves(const Rock *rock, Regions *regions, bool *all_open) {
    double extremes[3] = {0};
    regions->least_half = INFINITY;
    for (int side = 0; side < 6; side++) {
        if (side == 0 || rock->shape[side] != rock->shape[side - 1] ||
            rock->k[side_axis(side)] != rock->k[side_axis(side - 1)])
            find_extremes(rock->arena.context->threads, rock->k[side_axis(side)], rock->shape[side],
                          box_size(rock->box), extremes);
        regions->least_half = MIN(regions->least_half, extremes[0] * rock->scale[side_axis(side)]);
        regions->largest_half = MAX(regions->largest_half, extremes[1] * rock->scale[side_axis(side)]);
        *all_open &= extremes[2] > 0;
    }
    return regions->least_half >= LEAST_HALF && regions->largest_half <= LARGEST_HALF ? MRCM_OK
                                                                                      : refuse_extreme_half(rock);
}

/* A link has halves of 2 T. */
static int inspect_links(Context *context, const OwnLinks *links, Regions *regions) {
    FOR_LINKS (link, links) {
        const double half = 2 * link->transmissibility;
        if (!(half >= LEAST_HALF && half <= LARGEST_HALF))
            return REFUSE(context,
                          "the link from cell " CELL_FORMAT " to " CELL_FORMAT
                          " has a transmissibility of %g, outside %g to %g: use other units, or 0 to close it",
                          CELL_ARGUMENTS(link->cell[0]), CELL_ARGUMENTS(link->cell[1]), link->transmissibility,
                          LEAST_HALF, LARGEST_HALF);
        regions->least_half = MIN(regions->least_half, half);
        regions->largest_half = MAX(regions->largest_half, half);
    }
    return MRCM_OK;
}

/* Returns the cell's number. */
static int activate(Box own, const int at[3], int *parent) {
    const int cell = (int)box_index(own, at);
    parent[cell] = parent[cell] < 0 ? cell : parent[cell];
    return cell;
}

static void join_links(Box own, const OwnLinks *links, int *parent) {
    FOR_LINKS (link, links) {
        const int near = activate(own, link_own_cell(links, link), parent);
        if (link->rank[0] == link->rank[1])
            sets_join(parent, near, activate(own, link->cell[1], parent));
    }
}

static bool is_open_below(const Rock *rock, int axis, int64_t cell) {
    return rock_half(rock, 2 * axis, cell) > 0 && rock_half(rock, 2 * axis + 1, cell - box_stride(rock->box, axis)) > 0;
}

static void join_slab(const Rock rock, Box slab, int *parent) {
    const int width = box_width(slab, 0);
    const int step[3] = {1, (int)box_stride(rock.own, 1), (int)box_stride(rock.own, 2)};
    FOR_ROWS (at, slab) {
        const int64_t first = box_index(rock.box, at);
        const int own_first = (int)box_index(rock.own, at);
        for (int i = 0; i < width; i++)
            parent[own_first + i] =
                rock.k[0][first + i] + rock.k[1][first + i] + rock.k[2][first + i] > 0 ? own_first + i : -1;
        for (int i = 0, self = own_first; i < width; i++, self++) {
            if (parent[self] < 0)
                continue;
#pragma GCC unroll 3
            for (int axis = 0; axis < 3; axis++)
                if ((axis == 0 ? i > 0 : at[axis] > slab.lo[axis]) && parent[self] != parent[self - step[axis]] &&
                    is_open_below(&rock, axis, first + i))
                    sets_join(parent, self, self - step[axis]);
        }
    }
}

static Box slab_of(Box own, int axis, int slabs, int slab) {
    const int lo = own.lo[axis], width = box_width(own, axis);
    own.lo[axis] = lo + part_start(width, slabs, slab);
    own.hi[axis] = lo + part_start(width, slabs, slab + 1);
    return own;
}

/* Each thread joins the cells of one slab, and then the slabs are joined. */
static void join_cells(const Rock *rock, int *parent) {
    const int axis = box_width(rock->own, 2) > 1 ? 2 : 1,
              slabs = MAX(MIN(rock->arena.context->threads, box_width(rock->own, axis)), 1);
#pragma omp parallel for num_threads(slabs)
    for (int slab = 0; slab < slabs; slab++)
        join_slab(*rock, slab_of(rock->own, axis, slabs, slab), parent);
    for (int slab = 1; slab < slabs; slab++) {
        const Box seam = box_side(slab_of(rock->own, axis, slabs, slab), 2 * axis);
        FOR_BOX (at, seam)
            if (is_open_below(rock, axis, box_index(rock->box, at)))
                sets_join(parent, (int)box_index(rock->own, at),
                          (int)(box_index(rock->own, at) - box_stride(rock->own, axis)));
    }
}

static int label_box(const Rock *rock, const Terms *terms, const OwnLinks *links, Regions *regions) {
    const int64_t cells = box_size(rock->own);
    bool all_open = true;
    if (cells > INT_MAX)
        return REFUSE(rock->arena.context, "one rank would hold %lld cells, and the limit is 2^31: use more ranks",
                      (long long)cells);
    TRY(inspect_halves(rock, regions, &all_open));
    TRY(inspect_links(rock->arena.context, links, regions));
    regions->count = cells > 0;
    if (!all_open) {
        TAKE(&regions->arena, regions->label, cells);
        join_cells(rock, regions->label);
        join_links(rock->own, links, regions->label);
        for (int64_t t = 0; t < terms->count && terms->term[t].kind == FIXED_TERM; t++)
            activate(rock->own, terms->term[t].cell, regions->label);
        FOR_WELL_TERMS (term, terms)
            activate(rock->own, term->cell, regions->label);
        regions->count = sets_number(regions->label, (int)cells);
    }
    TAKE(&regions->arena, regions->name, regions->count);
    name_pieces(*rock, regions);
    return MRCM_OK;
}

int regions_label(const Rock *rock, const Terms *terms, const OwnLinks *links, Regions *regions) {
    Context *context = rock->arena.context;
    arena_release(&regions->arena);
    *regions = (Regions){.arena = {.context = context}, .own = rock->own};
    TRY(agree_on(context, label_box(rock, terms, links, regions)));
    regions->least_half = -comm_max_one(context, -regions->least_half);
    regions->largest_half = comm_max_one(context, regions->largest_half);
    return borders_find(&regions->arena, rock->own, BORDER_WIDTH, &regions->borders);
}
