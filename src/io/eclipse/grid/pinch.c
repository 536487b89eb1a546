#include "io/eclipse/grid/pinch.h"

#include "io/eclipse/grid/multipliers.h"

#include <math.h>

/* Gaps below this share of a cell's thickness are not worth a note. */
static const double CLOSE = 1e-3;

typedef struct {
    double least, most;
} Gap;

int next_active_layer(const Assembly *grid, const int at[3]) {
    const int64_t layer = box_stride(grid->deck->kept, 2);
    int k = at[2] + 1;
    for (int64_t c = kept_index(grid, at) + layer; k < grid->deck->grid.hi[2] && !is_active(grid, c); c += layer)
        k++;
    return k;
}

/* Along the four pillars, from the bottom of one cell to the top of a lower one, in the deck's units. */
static Gap gap_between(const Assembly *grid, const int upper[3], int lower_layer) {
    const Geometry *geometry = &grid->geometry;
    const int between = lower_layer - upper[2] - 1;
    const int64_t above = kept_index(grid, upper), below = above + (between + 1) * box_stride(geometry->block, 2);
    Gap gap = {INFINITY, -INFINITY};
    for (int c = 0; c < 4; c++) {
        const double width = geometry->uneven
                                 ? geometry_depth(geometry, below, c) - geometry_depth(geometry, above, c + 4)
                                 : between * geometry->cell[2];
        gap = (Gap){MIN(gap.least, grid->down * width), MAX(gap.most, grid->down * width)};
    }
    return (Gap){gap.least / grid->scale.length, gap.most / grid->scale.length};
}

/* Without PINCH this tells whether the cells between have no thickness at all. */
static bool is_pinched_out(const Assembly *grid, const Link *link) {
    const Pinch *pinch = &grid->deck->pinch;
    for (int at[3] = {link->cell[0][0], link->cell[0][1], link->cell[0][2] + 1}; at[2] < link->cell[1][2]; at[2]++) {
        const bool thin = geometry_size(&grid->geometry, at, 2) <= pinch->thickness * grid->scale.length;
        if (!thin && !(pinch->bridges_small && grid->state[kept_index(grid, at)] == SMALL_CELL))
            return false;
    }
    const Gap gap = gap_between(grid, link->cell[0], link->cell[1][2]);
    return !pinch->given || (gap.least <= pinch->widest_gap && (pinch->bridges_small || gap.most <= pinch->thickness));
}

/* Both halves act through the upper cell's face. */
static void find_shapes(const Assembly *grid, Link *link) {
    const Geometry *geometry = &grid->geometry;
    link->shape[0] = geometry_shape(geometry, link->cell[0], MRCM_ZMAX);
    link->shape[1] = geometry_shape(geometry, link->cell[1], MRCM_ZMIN);
    if (!geometry->corner_point)
        return;
    const Corners upper = geometry_corners(geometry, link->cell[0]), lower = geometry_corners(geometry, link->cell[1]);
    double vector[3], reach[3];
    corners_face_vector(&upper, MRCM_ZMAX, vector);
    corners_reach(&lower, 2, reach);
    link->shape[1] = fabs(dot3(vector, reach));
}

static double column_multiplier(const Deck *deck, int64_t upper, int64_t lower) {
    const int64_t layer = box_stride(deck->kept, 2);
    if (!deck->pinch.least_multiplier)
        return multiplier_between(deck, 2, upper, lower);
    double least = INFINITY;
    for (int64_t c = upper; c < lower; c += layer)
        least = fmin(least, multiplier_between(deck, 2, c, c + layer));
    return least;
}

/* Of one half of a cell. One with no thickness has none, unless its rock is closed. */
static double half_resistance(const Assembly *grid, const int at[3], int side) {
    const double k = deck_permeability(grid->deck, 2, kept_index(grid, at));
    if (!(k > 0))
        return INFINITY;
    return geometry_size(&grid->geometry, at, 2) > 0 ? 1 / (k * geometry_shape(&grid->geometry, at, side)) : 0;
}

/* ALL puts every face of the column in series. This is their transmissibility over that of the link's two halves. */
static double series_multiplier(const Assembly *grid, const Link *link) {
    const Deck *deck = grid->deck;
    const int64_t layer = box_stride(deck->kept, 2);
    double ends = 0, all = 0;
    for (int at[3] = {link->cell[0][0], link->cell[0][1], link->cell[0][2]}; at[2] < link->cell[1][2]; at[2]++) {
        const int64_t c = kept_index(grid, at);
        const double multiplier = multiplier_between(deck, 2, c, c + layer);
        const double resistance =
            half_resistance(grid, at, MRCM_ZMAX) + half_resistance(grid, (int[]){at[0], at[1], at[2] + 1}, MRCM_ZMIN);
        all += multiplier > 0 ? resistance / multiplier : INFINITY;
    }
    for (int end = 0; end < 2; end++)
        ends += 1 / (link->shape[end] * deck_permeability(deck, 2, kept_index(grid, link->cell[end])));
    return all > 0 && isfinite(all) && isfinite(ends) ? ends / all : 0;
}

/* For an active cell above an inactive one. */
static int bridge(Assembly *grid, const int at[3]) {
    const Deck *deck = grid->deck;
    Link link = {{{at[0], at[1], at[2]}, {at[0], at[1], next_active_layer(grid, at)}}, 2, {0, 0}, NAN};
    if (link.cell[1][2] == deck->grid.hi[2] || !is_pinched_out(grid, &link))
        return MRCM_OK;
    grid->tally[CLOSED_PINCH_OUTS] += !deck->pinch.given;
    if (!deck->pinch.given)
        return MRCM_OK;
    find_shapes(grid, &link);
    const double multiplier = deck->pinch.through_all
                                  ? series_multiplier(grid, &link)
                                  : column_multiplier(deck, kept_index(grid, at), kept_index(grid, link.cell[1]));
    link.shape[0] *= multiplier;
    link.shape[1] *= multiplier;
    APPEND(grid->context, grid->links, link);
    return MRCM_OK;
}

/* For an active cell above another. They connect across empty space, unless PINCH limits its width. */
static int check_gap(Assembly *grid, const int at[3]) {
    const Deck *deck = grid->deck;
    const int64_t cell = kept_index(grid, at);
    const Gap gap = gap_between(grid, at, at[2] + 1);
    if (!deck->pinch.given || gap.least <= deck->pinch.widest_gap) {
        grid->tally[BRIDGED_GAPS] +=
            grid->geometry.corner_point && gap.most * grid->scale.length > CLOSE * grid->geometry.size[2][cell];
        return MRCM_OK;
    }
    if (!grid->apart[2])
        ALLOCATE(grid->context, grid->apart[2], box_size(deck->kept));
    grid->apart[2][cell] = true;
    grid->geometry.shape[MRCM_ZMAX][cell] = grid->geometry.shape[MRCM_ZMIN][cell + box_stride(deck->kept, 2)] = 0;
    return MRCM_OK;
}

int pinch_find(Assembly *grid) {
    const Deck *deck = grid->deck;
    const int64_t layer = box_stride(deck->kept, 2);
    const bool may_have_gaps = grid->geometry.corner_point || (grid->geometry.uneven && deck->pinch.given);
    Box upper = deck->block;
    upper.hi[2]--;
    FOR_ROWS (row, upper)
        for (int64_t i = 0, first = kept_index(grid, row); i < box_width(upper, 0); i++) {
            const int at[3] = {row[0] + (int)i, row[1], row[2]};
            if (is_active(grid, first + i) && !is_active(grid, first + i + layer))
                TRY(bridge(grid, at));
            else if (is_active(grid, first + i) && may_have_gaps)
                TRY(check_gap(grid, at));
        }
    return MRCM_OK;
}
