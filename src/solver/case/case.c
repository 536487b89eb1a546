#include "solver/case/case.h"

#include <math.h>
#include <string.h>

/* Collective: an array of the model's block, on the own cells. */
static int bring(const Model *model, const double *values, Box own, Arena *arena, double **brought) {
    *brought = arena_take(arena, box_size(own), sizeof **brought);
    return comm_move(model->context, values, model->block, model->block, *brought, own);
}

static void drop_fixed_sources(const Problem *problem, Case *rhs) {
    const Box own = rhs->source && problem->fixed.any ? problem->rock.own : (Box){0};
    FOR_ROWS (at, own)
        for (double *source = rhs->source + box_index(own, at); at[0] < own.hi[0]; at[0]++, source++)
            if (*source != 0 && cell_is_fixed(&problem->fixed, rhs->terms.fixed, at)) {
                *source = 0;
                rhs->idle_sources++;
            }
}

int case_create(const Model *model, const State *state, const Problem *problem, const double *guess, Case *rhs) {
    const Rock *rock = &problem->rock;
    *rhs = (Case){.arena = {.context = model->context},
                  .jump = {model->jump[0], model->jump[1], model->jump[2]},
                  .model_links = model->links,
                  .model_revision = model->revision,
                  .step = state->step};
    TRY(problem_list_terms(&rhs->arena, model, state, problem, &rhs->terms));
    if (model->property[MRCM_SOURCE])
        TRY(bring(model, model->property[MRCM_SOURCE], rock->own, &rhs->arena, &rhs->source));
    drop_fixed_sources(problem, rhs);
    TRY(survey_regions(&rhs->arena, &problem->regions, rock, &problem->links, &rhs->terms, rhs->source, &rhs->summary));
    if (!guess)
        return MRCM_OK;
    TRY(bring(model, guess, rock->own, &rhs->arena, &rhs->guess));
    /* A result has no pressure where a pinch-out passes, so such a cell starts from the one above it. */
    for (int64_t layer = box_stride(rock->own, 2), c = layer; rock->is_passed && c < box_size(rock->own); c++)
        rhs->guess[c] = rock->is_passed[c] ? rhs->guess[c - layer] : rhs->guess[c];
    return MRCM_OK;
}

void case_release(Case *rhs) {
    mrcm_report_destroy(rhs->report);
    arena_release(&rhs->arena);
    *rhs = (Case){0};
}

static int choose_unit(const Regions *regions, Case *rhs) {
    Context *context = rhs->arena.context;
    double largest = 0;
    FOR_TERMS (term, &rhs->terms) {
        const double pressure = MAX(fabs(term->pressure), fabs(case_term_pressure(regions, rhs, term)));
        largest = MAX(largest, fabs(term->rate) + term->conductance * pressure);
    }
    for (int64_t c = 0, cells = rhs->source ? box_size(regions->own) : 0; c < cells; c++)
        largest = MAX(largest, fabs(rhs->source[c]));
    largest = comm_max_one(context, largest);
    if (largest > 1e290)
        return REFUSE(context, "the boundary values or sources give rates of %g, which would overflow: use other units",
                      largest);
    rhs->unit = largest > 1e-290 ? ldexp(1, ilogb(largest)) : 1;
    return MRCM_OK;
}

/* A solve loads b several times, and an array loads faster than a term for each of its cells. */
static int sum_drive(const Regions *regions, Case *rhs) {
    const int64_t cells = box_size(regions->own);
    if (rhs->terms.first_of_wells <= cells / 2)
        return MRCM_OK;
    for (int above_datum = 0; above_datum < 2; above_datum++) {
        TAKE(&rhs->arena, rhs->drive[above_datum], cells);
        if (rhs->source)
            memcpy(rhs->drive[above_datum], rhs->source, cells * sizeof *rhs->source);
    }
    for (const Term *term = rhs->terms.term; term < rhs->terms.term + rhs->terms.first_of_wells; term++) {
        const int64_t cell = box_index(regions->own, term->cell);
        rhs->drive[0][cell] += term->rate + term->conductance * term->pressure;
        rhs->drive[1][cell] += term->rate + term->conductance * case_term_pressure(regions, rhs, term);
    }
    return MRCM_OK;
}

int case_prepare(const Regions *regions, bool common, Case *rhs) {
    Context *context = rhs->arena.context;
    double minus_lowest = -INFINITY;
    bool shifted = false;
    rhs->datum = arena_take(&rhs->arena, regions->count, sizeof *rhs->datum);
    TRY(agree_on(context, rhs->datum ? MRCM_OK : MRCM_ERROR_MEMORY));
    for (int piece = 0; piece < regions->count; piece++)
        minus_lowest = MAX(minus_lowest, rhs->summary[piece].minus_lowest);
    minus_lowest = comm_max_one(context, minus_lowest);
    for (int piece = 0; piece < regions->count; piece++) {
        if (has_fixed_pressure(&rhs->summary[piece]))
            rhs->datum[piece] = 0 - (common ? minus_lowest : rhs->summary[piece].minus_lowest);
        shifted |= rhs->datum[piece] != 0 || is_floating(&rhs->summary[piece]);
    }
    rhs->shifted = comm_max_one(context, shifted) > 0;
    TRY(choose_unit(regions, rhs));
    return agree_on(context, sum_drive(regions, rhs));
}

static int copy_imbalances(const Regions *regions, const Case *rhs, Case *correction) {
    Terms *terms = &correction->terms;
    TAKE(&correction->arena, correction->datum, regions->count);
    TAKE(&correction->arena, correction->source, box_size(regions->own));
    TAKE(&correction->arena, terms->term, terms->count);
    result_box_imbalance(&rhs->result, regions->own, correction->source);
    for (int64_t t = 0; t < terms->count; t++) {
        terms->term[t] = rhs->terms.term[t];
        terms->term[t].pressure = 0;
        terms->term[t].rate = result_well_imbalance(&rhs->result, &rhs->terms.term[t]);
    }
    return MRCM_OK;
}

/* A floating region's imbalances sum to a rounding of its fluxes, which no correction could remove. Its ground
 * takes that. */
static int balance_floating_regions(const Problem *problem, Case *correction) {
    const Regions *regions = &problem->regions;
    double(*net)[2] = arena_take(&correction->arena, regions->count, sizeof *net);
    TRY(agree_on(correction->arena.context, net ? MRCM_OK : MRCM_ERROR_MEMORY));
    for (int64_t c = 0, cells = box_size(regions->own); c < cells; c++)
        if (regions_piece_of(regions, c) >= 0)
            net[regions_piece_of(regions, c)][0] += correction->source[c];
    FOR_WELL_TERMS (term, &correction->terms)
        net[regions_piece(regions, term->cell)][0] += term->rate;
    TRY(survey_sum_floating(regions, correction->summary, net));
    for (int piece = 0; piece < regions->count; piece++) {
        int at[3];
        if (!problem->grounds[piece])
            continue;
        regions_named_cell(regions->name[piece], problem->rock.grid, at);
        correction->source[box_index(regions->own, at)] -= net[piece][0];
    }
    return MRCM_OK;
}

int case_create_correction(const Problem *problem, const Case *rhs, Case *correction) {
    *correction = (Case){.arena = {.context = rhs->arena.context}, .terms = rhs->terms, .summary = rhs->summary};
    TRY(agree_on(rhs->arena.context, copy_imbalances(&problem->regions, rhs, correction)));
    TRY(balance_floating_regions(problem, correction));
    return choose_unit(&problem->regions, correction);
}

/* A floating region's datum becomes whatever gives it a mean pressure of zero. */
static int centre_floating_regions(const Problem *problem, Case *rhs) {
    const Regions *regions = &problem->regions;
    enum { PRESSURES, CELLS };
    double(*sums)[2] = arena_take(&rhs->arena, regions->count, sizeof *sums);
    TRY(agree_on(rhs->arena.context, sums ? MRCM_OK : MRCM_ERROR_MEMORY));
    for (int64_t c = 0, cells = box_size(regions->own); c < cells; c++) {
        const int piece = regions_piece_of(regions, c);
        if (piece < 0 || rock_is_passed(&problem->rock, c))
            continue;
        sums[piece][PRESSURES] += rhs->result.pressure[c];
        sums[piece][CELLS]++;
    }
    TRY(survey_sum_floating(regions, rhs->summary, sums));
    for (int piece = 0; piece < regions->count; piece++)
        if (is_floating(&rhs->summary[piece]))
            rhs->datum[piece] = -sums[piece][PRESSURES] / sums[piece][CELLS];
    return MRCM_OK;
}

/* What turns a piece's pressures into the returned ones: NaN if this case has nothing to say about it. */
static double level_of(const Case *rhs, int piece) {
    return piece >= 0 && (has_fixed_pressure(&rhs->summary[piece]) || is_floating(&rhs->summary[piece]))
               ? rhs->datum[piece]
               : NAN;
}

/* The rank that holds a well's head knows its datum. */
static void finish_wells(const Regions *regions, Case *rhs) {
    double *pressure = rhs->result.well_pressure;
    for (int w = 0; w < rhs->terms.wells; w++)
        if (!box_holds(regions->own, rhs->terms.well[w].head))
            pressure[w] = 0;
    FOR_WELL_TERMS (term, &rhs->terms)
        if (term->is_head)
            pressure[term->well] = term->to_unknown
                                       ? pressure[term->well] + level_of(rhs, regions_piece(regions, term->cell))
                                       : term->pressure;
    comm_sum(rhs->arena.context, pressure, rhs->terms.wells);
}

int case_finish(const Problem *problem, Case *rhs) {
    const Regions *regions = &problem->regions;
    if (rhs->shifted)
        TRY(centre_floating_regions(problem, rhs));
    const bool as_it_is = !regions->label && regions->count > 0 && level_of(rhs, 0) == 0;
    const int64_t cells = as_it_is ? 0 : box_size(regions->own);
#pragma omp parallel for num_threads(rhs->arena.context->threads)
    for (int64_t c = 0; c < cells; c++)
        rhs->result.pressure[c] += level_of(rhs, regions_piece_of(regions, c));
    finish_wells(regions, rhs);
    return MRCM_OK;
}
