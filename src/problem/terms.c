#include "problem/terms.h"

#include "base/comm.h"
#include "model/peaceman.h"
#include "problem/cell_terms.h"

#include <stdlib.h>

const char *const FLOW_KIND_NAMES[FLOW_KINDS] = {"boundaries", "wells", "fixed", "leaks", "storage", "sources"};

/* Pressures as they are, and inflows as volume rates. */
static void fill_side(const Model *model, int side, Boundary boundary, double *values) {
    const Box faces = box_boundary(model->block, model->grid, side);
    const Geometry *geometry = &model->geometry;
    FOR_BOX (at, faces) {
        const int64_t face = box_index(faces, at);
        values[face] = boundary.values ? boundary.values[face] : boundary.value;
        if (boundary.kind != MRCM_INFLOW_BOUNDARY)
            continue;
        const int64_t cell = box_index(model->block, at);
        const bool open = model_permeability(model, side_axis(side))[cell] > 0 &&
                          (!geometry->uneven || geometry->shape[side][cell] > 0);
        values[face] *= open ? geometry_area(geometry, at, side) * model->units->volume : 0;
    }
}

static Box own_faces(const Model *model, const Rock *rock, int side) {
    return model_boundary(model, side).kind == MRCM_CLOSED ? (Box){0} : box_boundary(rock->own, rock->grid, side);
}

/* Collective. A boundary pressure acts at the face, through the cell's half. */
static int add_side(Arena *scratch, const Model *model, const Rock *rock, int side, Terms *terms) {
    const Boundary boundary = model_boundary(model, side);
    const Box block = box_boundary(model->block, model->grid, side), faces = own_faces(model, rock, side);
    if (boundary.kind == MRCM_CLOSED)
        return MRCM_OK;
    double *given = arena_take(scratch, box_size(block), sizeof *given);
    double *value = arena_take(scratch, box_size(faces), sizeof *value);
    if (given)
        fill_side(model, side, boundary, given);
    TRY(comm_move(model->context, given, block, block, value, faces));
    FOR_BOX (at, faces) {
        Term term = {{at[0], at[1], at[2]}, side, NO_WELL};
        if (boundary.kind == MRCM_PRESSURE_BOUNDARY) {
            term.conductance = rock_half(rock, side, box_index(rock->box, at));
            term.pressure = *value++;
        } else
            term.rate = *value++;
        if (term.conductance > 0 || term.rate != 0)
            terms->term[terms->count++] = term;
    }
    return MRCM_OK;
}

/* An open connection, by its place in the model. */
typedef struct {
    int well, connection;
    double conductance;
} Opening;

static int in_model_order(const void *first, const void *second) {
    const Opening *a = first, *b = second;
    return a->well != b->well ? a->well - b->well : a->connection - b->connection;
}

static int open_in_block(Arena *scratch, const Model *model, Opening **list, size_t *count) {
    size_t most = 0;
    for (int w = 0; w < model->wells; w++)
        most += model->well[w].connections;
    TAKE(scratch, *list, most);
    for (int w = 0; w < model->wells; w++)
        for (int c = 0; c < model->well[w].connections; c++) {
            const WellConnection *connection = &model->well[w].connection[c];
            double conductance = 0;
            if (box_holds(model->block, connection->cell))
                TRY(connection_conductance(model, &model->well[w], connection, &conductance));
            if (conductance > 0)
                (*list)[(*count)++] = (Opening){w, c, conductance};
        }
    return MRCM_OK;
}

/* Collective: the open connections of all wells, on every rank. */
static int find_openings(Arena *scratch, const Model *model, Opening **all, size_t *total) {
    Opening *mine = NULL;
    size_t count = 0;
    if (model->wells == 0)
        return MRCM_OK;
    TRY(agree_on(model->context, open_in_block(scratch, model, &mine, &count)));
    TRY(comm_gather(scratch, mine, count, sizeof *mine, all, total));
    qsort(*all, *total, sizeof *mine, in_model_order);
    return MRCM_OK;
}

static void add_opening(const Model *model, Box own, Opening opening, Terms *terms) {
    const Well *well = &model->well[opening.well];
    const int *at = well->connection[opening.connection].cell;
    WellOutline *outline = &terms->well[opening.well];
    const bool is_head = outline->connections == 0, by_rate = well->control == MRCM_RATE;
    if (is_head)
        *outline = (WellOutline){by_rate, .head = {at[0], at[1], at[2]}};
    outline->connections++;
    outline->cells = box_join(outline->cells, box_around(at));
    outline->conductance += opening.conductance;
    if (box_holds(own, at))
        terms->term[terms->count++] = (Term){{at[0], at[1], at[2]},
                                             NO_SIDE,
                                             opening.well,
                                             by_rate,
                                             is_head,
                                             WELL_TERM,
                                             .conductance = opening.conductance,
                                             .pressure = by_rate ? 0 : well->value,
                                             .rate = by_rate && is_head ? well->value : 0};
}

static int refuse_closed_wells(const Model *model, const Terms *terms) {
    for (int w = 0; w < model->wells; w++) {
        const Well *well = &model->well[w];
        if (well->connections == 0)
            return REFUSE(model->context, "well '%s' is closed: it has no connection", well->name);
        if (terms->well[w].connections == 0)
            return REFUSE(model->context,
                          "well '%s' is closed: none of its cells, from " CELL_FORMAT " on, has permeability across it",
                          well->name, CELL_ARGUMENTS(well->connection->cell));
    }
    return MRCM_OK;
}

static int refuse_fixed_wells(const Model *model, const FixedCells *fixed, const Terms *terms) {
    FOR_WELL_TERMS (term, terms)
        if (cell_is_fixed(fixed, terms->fixed, term->cell))
            return REFUSE(model->context,
                          "well '%s' is open to cell " CELL_FORMAT
                          ", which is fixed: free the cell, or close the well there",
                          model->well[term->well].name, CELL_ARGUMENTS(term->cell));
    return MRCM_OK;
}

/* Collective: an empty list with room for `more` terms beside those of the fixed cells and the sides. */
static int make_list(Arena *arena, const Model *model, const Rock *rock, const FixedCells *fixed, size_t more,
                     Terms *terms) {
    *terms = (Terms){.wells = model->wells};
    TRY(fixed_pressures_gather(arena, model, fixed, &terms->fixed));
    cell_terms_add_fixed(fixed, terms);
    for (int side = 0; side < 6; side++)
        more += box_size(own_faces(model, rock, side));
    terms->term = arena_take(arena, terms->count + more, sizeof(Term));
    terms->well = arena_take(arena, model->wells, sizeof(WellOutline));
    terms->count = 0;
    return agree_on(model->context, terms->term && terms->well ? MRCM_OK : MRCM_ERROR_MEMORY);
}

static int list_terms(Arena *arena, Arena *scratch, const Model *model, const State *state, const Rock *rock,
                      const FixedCells *fixed, Terms *terms) {
    Opening *openings = NULL;
    Term *leaks = NULL;
    size_t opening_count = 0, leak_count = 0;
    TRY(find_openings(scratch, model, &openings, &opening_count));
    TRY(cell_terms_find_leaks(scratch, model, state, rock->own, &leaks, &leak_count));
    TRY(make_list(arena, model, rock, fixed, opening_count + leak_count + (state->step > 0 ? box_size(rock->own) : 0),
                  terms));
    cell_terms_add_fixed(fixed, terms);
    for (int side = 0; side < 6; side++)
        TRY(add_side(scratch, model, rock, side, terms));
    for (size_t l = 0; l < leak_count; l++)
        terms->term[terms->count++] = leaks[l];
    TRY(cell_terms_add_storage(scratch, model, state, rock->own, terms));
    terms->first_of_wells = terms->count;
    for (size_t o = 0; o < opening_count; o++)
        add_opening(model, rock->own, openings[o], terms);
    TRY(refuse_closed_wells(model, terms));
    return fixed->any ? agree_on(model->context, refuse_fixed_wells(model, fixed, terms)) : MRCM_OK;
}

int terms_gather(Arena *arena, const Model *model, const State *state, const Rock *rock, const FixedCells *fixed,
                 Terms *terms) {
    Arena scratch = {.context = model->context};
    const int status = list_terms(arena, &scratch, model, state, rock, fixed, terms);
    arena_release(&scratch);
    return status;
}
