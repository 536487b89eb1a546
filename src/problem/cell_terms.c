#include "problem/cell_terms.h"

#include "base/route.h"

static void add_fixed(const int cell[3], int face, double conductance, double pressure, Terms *terms) {
    if (terms->term) {
        terms->term[terms->count] = term_in_cell(FIXED_TERM, cell, conductance, pressure);
        terms->term[terms->count].face = (int8_t)face;
    }
    terms->count++;
}

static void add_faces_of(const Rock *rock, const double *pressure, const int at[3], Terms *terms) {
    const int64_t cell = box_index(rock->box, at);
    for (int side = 0; side < 6; side++) {
        const int axis = side_axis(side);
        const int64_t stride = box_stride(rock->box, axis), other = cell + side_sign(side) * stride;
        const Box next = box_shifted(box_around(at), side);
        if (!box_holds(rock->own, next.lo) || !isnan(pressure[other]))
            continue;
        const double conductance = rock_face(rock, axis, MIN(cell, other), stride);
        if (conductance > 0)
            add_fixed(next.lo, side_opposite(side), conductance, pressure[cell], terms);
    }
}

void cell_terms_add_fixed(const FixedCells *fixed, Terms *terms) {
    const Box box = fixed->rock.box;
    if (!fixed->any)
        return;
    for (int64_t l = 0; l < fixed->links.count; l++) {
        const OwnLink *link = &fixed->links.link[l];
        const int end = link_term_end(fixed, terms->fixed, l);
        if (end >= 0)
            add_fixed(link->cell[end], NO_SIDE, link->transmissibility, terms->fixed.end[l][!end], terms);
    }
    for (int64_t c = 0, cells = box_size(box); c < cells; c++) {
        int at[3];
        if (isnan(terms->fixed.cell[c]))
            continue;
        box_position(box, c, at);
        add_faces_of(&fixed->rock, terms->fixed.cell, at, terms);
    }
}

/* At its floor, a leak gives  c (pressure - floor)  whatever the cell's pressure. */
static Term leak_term(const Model *model, const State *state, const Leak *leak) {
    const double conductance = leak->conductance / model->viscosity;
    if (!leak_is_at_floor(model, leak, state->gauge))
        return term_in_cell(LEAK_TERM, leak->cell, conductance, leak->pressure);
    Term term = term_in_cell(LEAK_TERM, leak->cell, 0, 0);
    term.rate = conductance * (leak->pressure - leak->floor);
    return term;
}

int cell_terms_find_leaks(Arena *arena, const Model *model, const State *state, Box own, Term **leaks, size_t *count) {
    Box *boxes = NULL;
    if (!model->has_leaks)
        return MRCM_OK;
    Term *sent = arena_take(arena, model->leaks, sizeof *sent);
    int *rank = arena_take(arena, model->leaks, sizeof *rank);
    TRY(comm_gather(arena, &own, 1, sizeof own, &boxes, NULL));
    for (int64_t l = 0; l < model->leaks; l++) {
        sent[l] = leak_term(model, state, &model->leak[l]);
        rank[l] = boxes_find(boxes, model->context->ranks, sent[l].cell, l > 0 ? rank[l - 1] : 0);
    }
    return comm_route(arena, sent, rank, model->leaks, sizeof *sent, leaks, count);
}

/* Backward Euler:  storage * volume * (p_before - p) / step. */
static void find_storage_conductances(const Model *model, double step, double *conductance) {
    const double *storage = model->property[MRCM_STORAGE], scale = model->units->volume / step;
    const Box block = model->block;
    FOR_ROWS (at, block) {
        double volume = geometry_volume(&model->geometry, at);
        for (int64_t c = box_index(block, at); at[0] < block.hi[0]; at[0]++, c++) {
            volume = model->geometry.uneven ? geometry_volume(&model->geometry, at) : volume;
            conductance[c] = storage[c] * volume * scale;
        }
    }
}

int cell_terms_add_storage(Arena *scratch, const Model *model, const State *state, Box own, Terms *terms) {
    const double *conductance = NULL, *before = NULL;
    if (state->step == 0 || !model->property[MRCM_STORAGE])
        return MRCM_OK;
    double *in_block = arena_take(scratch, box_size(model->block), sizeof *in_block);
    TRY(agree_on(model->context, in_block ? MRCM_OK : MRCM_ERROR_MEMORY));
    find_storage_conductances(model, state->step, in_block);
    TRY(rock_bring(scratch, model, in_block, own, &conductance));
    TRY(rock_bring(scratch, model, state->before, own, &before));
    Term *term = terms->term + terms->count;
    FOR_ROWS (at, own)
        for (int i = own.lo[0], j = at[1], k = at[2]; i < own.hi[0]; i++, conductance++, before++) {
            if (*conductance == 0)
                continue;
            /* Member by member, into zeroed memory: a whole Term would be built on the stack, at thrice the cost. */
            term->cell[0] = i, term->cell[1] = j, term->cell[2] = k;
            term->side = NO_SIDE, term->well = NO_WELL, term->kind = STORAGE_TERM;
            term->conductance = *conductance;
            term++->pressure = *before;
        }
    terms->count = term - terms->term;
    return MRCM_OK;
}
