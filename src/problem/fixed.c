#include "problem/fixed.h"

static int bring_cells(Arena *arena, Arena *scratch, const Model *model, Box box, FixedPressures *pressures) {
    const int64_t cells = box_size(model->block);
    const double *given = model->property[MRCM_FIXED];
    double *masked = model->inactive ? arena_take(scratch, cells, sizeof *masked) : NULL;
    for (int64_t c = 0; masked && c < cells; c++)
        masked[c] = model->inactive[c] ? NAN : given[c];
    pressures->cell = arena_take(arena, box_size(box), sizeof *pressures->cell);
    return comm_move(model->context, masked ? masked : given, model->block, model->block, pressures->cell, box);
}

int fixed_pressures_gather(Arena *arena, const Model *model, const FixedCells *fixed, FixedPressures *pressures) {
    const OwnLinks *links = &fixed->links;
    Arena scratch = {.context = model->context};
    *pressures = (FixedPressures){0};
    if (!model->property[MRCM_FIXED] || !fixed->any)
        return MRCM_OK;
    pressures->end = arena_take(arena, links->count, sizeof *pressures->end);
    const int status = bring_cells(arena, &scratch, model, fixed->rock.box, pressures);
    arena_release(&scratch);
    TRY(status);
    FOR_LINKS (link, links)
        for (int end = 0; end < 2; end++)
            if (end_is_own(links, link, end))
                pressures->end[link - links->link][end] = pressures->cell[box_index(fixed->rock.box, link->cell[end])];
    own_links_swap(model->context, links, 1, pressures->end[0]);
    return MRCM_OK;
}

static int close_rock(const FixedCells *fixed, const double *pressure, Rock *rock) {
    const int64_t cells = box_size(rock->box);
    for (int axis = 0; axis < 3; axis++) {
        double *k = NULL;
        rock->k[axis] = rock->k[0];
        if (axis > 0 && fixed->rock.k[axis] == fixed->rock.k[0])
            continue;
        TAKE(&rock->arena, k, cells);
        for (int64_t c = 0; c < cells; c++)
            k[c] = isnan(pressure[c]) ? fixed->rock.k[axis][c] : 0;
        rock->k[axis] = k;
    }
    return MRCM_OK;
}

static int keep_free_links(Arena *scratch, const FixedCells *fixed, FixedPressures pressures, Rock *rock,
                           OwnLinks *links) {
    OwnLinks kept = {.rank = links->rank};
    TAKE(scratch, kept.link, fixed->links.count);
    for (int64_t l = 0; l < fixed->links.count; l++)
        if (link_is_free(pressures, l)) {
            kept.link[kept.count++] = fixed->links.link[l];
            kept.any |= !fixed->links.link[l].is_passage;
        }
    return own_links_copy(&rock->arena, &kept, links);
}

/* Spoils the pressures. */
static int64_t count_cells(const FixedCells *fixed, double *pressure) {
    const Rock *rock = &fixed->rock;
    int64_t count = 0;
    FOR_LINKS (link, &fixed->links)
        for (int end = 0; end < 2; end++)
            if (end_is_own(&fixed->links, link, end)) {
                count += !isnan(pressure[box_index(rock->box, link->cell[end])]);
                pressure[box_index(rock->box, link->cell[end])] = NAN;
            }
    FOR_ROWS (at, rock->own)
        for (int64_t c = box_index(rock->box, at), end = c + box_width(rock->own, 0); c < end; c++)
            count += !isnan(pressure[c]) && rock_strength(rock, c) > 0;
    return count;
}

static int close_all(Arena *scratch, const Model *model, Rock *rock, OwnLinks *links, FixedCells *fixed) {
    FixedPressures pressures;
    TRY(fixed_pressures_gather(scratch, model, fixed, &pressures));
    if (!pressures.cell)
        return MRCM_OK;
    const int status = close_rock(fixed, pressures.cell, rock);
    TRY(agree_on(model->context, status == MRCM_OK ? keep_free_links(scratch, fixed, pressures, rock, links) : status));
    links->any = comm_max_one(model->context, links->any) > 0;
    fixed->cells = count_cells(fixed, pressures.cell);
    return MRCM_OK;
}

int fixed_cells_close(const Model *model, Rock *rock, OwnLinks *links, FixedCells *fixed) {
    Arena scratch = {.context = model->context};
    *fixed = (FixedCells){model->property[MRCM_FIXED] != NULL, *rock, *links};
    fixed->rock.arena = scratch;
    const int status = close_all(&scratch, model, rock, links, fixed);
    arena_release(&scratch);
    return status;
}
