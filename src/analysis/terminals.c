#include "analysis/terminals.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    const Model *model;
    const Case *rhs;
    Box box;
    size_t points;
    int64_t *point; /* the source cells of the whole grid, in order, if they are few */
} Search;

static int by_place(const void *a, const void *b) {
    return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

static int list_points(Arena *arena, Search *search) {
    const Box own = search->rhs->source ? search->rhs->result.own : (Box){0};
    int64_t mine[MOST_POINTS + 1];
    size_t count = 0;
    FOR_BOX (at, own)
        if (search->rhs->source[box_index(own, at)] != 0 && count <= MOST_POINTS)
            mine[count++] = box_index(search->model->grid, at);
    TRY(comm_gather(arena, mine, count, sizeof *mine, &search->point, &search->points));
    qsort(search->point, search->points, sizeof *mine, by_place);
    return MRCM_OK;
}

/* Counts the opening, and lists it once there is a list. */
static void add_opening(const Search *search, const int at[3], int terminal, double rate, Terminals *terminals) {
    if (rate == 0)
        return;
    if (terminals->opening) {
        terminals->opening[terminals->openings] = (Opening){box_index(search->box, at), terminal, rate};
        terminals->rate[rate < 0][terminal] += rate < 0 ? -rate : rate;
    }
    terminals->openings++;
}

static int terminal_of(const Term *term) {
    return term->kind == BOUNDARY_TERM ? term->side
           : term->kind == WELL_TERM   ? FIRST_WELL + term->well
                                       : FIRST_INNER + term->kind - FIXED_TERM;
}

/* The flow runs through their faces and links, and they supply what those lack. */
static void add_fixed_cells(const Search *search, Terminals *terminals) {
    const Result *result = &search->rhs->result;
    const double *pressure = search->rhs->terms.fixed.cell;
    const Box own = pressure ? result->own : (Box){0};
    FOR_BOX (at, own) {
        double imbalance = 0;
        if (!isnan(pressure[box_index(search->box, at)]))
            result_imbalance(result, at, 1, &imbalance);
        add_opening(search, at, FIRST_INNER, -imbalance, terminals);
    }
}

static void add_openings(const Search *search, Terminals *terminals) {
    const Result *result = &search->rhs->result;
    const Box sources = search->rhs->source ? result->own : (Box){0};
    terminals->openings = 0;
    const Terms *terms = &search->rhs->terms;
    FOR_TERMS (term, terms)
        if (term->kind != FIXED_TERM)
            add_opening(search, term->cell, terminal_of(term), result->term_rate[term - terms->term], terminals);
    add_fixed_cells(search, terminals);
    FOR_BOX (at, sources) {
        const double rate = search->rhs->source[box_index(sources, at)];
        const int64_t place = box_index(search->model->grid, at);
        const int64_t *point = rate != 0 && search->points <= MOST_POINTS
                                   ? bsearch(&place, search->point, search->points, sizeof place, by_place)
                                   : NULL;
        add_opening(search, at, FIRST_WELL + result->wells + (point ? (int)(point - search->point) : 0), rate,
                    terminals);
    }
}

static int name_terminals(Arena *arena, const Search *search, Terminals *terminals) {
    const int wells = search->rhs->result.wells;
    terminals->count = FIRST_WELL + wells + (search->points > MOST_POINTS ? 1 : (int)search->points);
    TAKE(arena, terminals->name, terminals->count);
    for (int t = 0; t < terminals->count; t++) {
        char name[64] = "sources";
        int at[3];
        if (t >= FIRST_WELL + wells && search->points <= MOST_POINTS) {
            box_position(search->model->grid, search->point[t - FIRST_WELL - wells], at);
            snprintf(name, sizeof name, "point " CELL_FORMAT, CELL_ARGUMENTS(at));
        }
        terminals->name[t] = arena_copy_text(arena, t < FIRST_INNER  ? SIDE_NAMES[t]
                                                    : t < FIRST_WELL ? FLOW_KIND_NAMES[FIXED_TERM + t - FIRST_INNER]
                                                    : t < FIRST_WELL + wells ? search->model->well[t - FIRST_WELL].name
                                                                             : name);
    }
    for (int out = 0; out < 2; out++)
        TAKE(arena, terminals->rate[out], terminals->count);
    add_openings(search, terminals);
    TAKE(arena, terminals->opening, terminals->openings);
    add_openings(search, terminals);
    return MRCM_OK;
}

int terminals_find(Arena *arena, const Model *model, const Case *rhs, Box box, Terminals *terminals) {
    Search search = {model, rhs, box, 0, NULL};
    *terminals = (Terminals){0};
    TRY(list_points(arena, &search));
    TRY(agree_on(arena->context, name_terminals(arena, &search, terminals)));
    for (int out = 0; out < 2; out++)
        comm_sum(arena->context, terminals->rate[out], terminals->count);
    return MRCM_OK;
}
