#include "problem/survey.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Sources that differ by less than this share of their sum, as single precision leaves them, balance. */
static const double ROUNDING = 1e-7;
static const RegionSummary NOTHING = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};

/* A summary travels as this many numbers. */
enum { WIDTH = 4 };
_Static_assert((int)WIDTH <= (int)BORDER_WIDTH && (int)WIDTH <= (int)LINK_WIDTH, "a summary must fit in a message");

static void pack(RegionSummary summary, double *values) {
    memcpy(values, (double[WIDTH]){summary.name, summary.highest, summary.minus_lowest, summary.sources},
           WIDTH * sizeof *values);
}

static RegionSummary unpack(const double *values) {
    return (RegionSummary){values[0], values[1], values[2], values[3]};
}

enum { INJECTION, PRODUCTION };

typedef struct {
    Context *context;
    const Regions *regions;
    const Rock *rock;
    const OwnLinks *links;
    Terms *terms;
    double *source;
    RegionSummary *summary;
    double (*totals)[2];  /* injection and production of each piece */
    double *wells, *ends; /* a packed summary for each well, and for each end of each link */
} Survey;

/* Returns whether the summary learnt anything. */
static bool learn(RegionSummary *summary, RegionSummary news) {
    const RegionSummary old = *summary;
    *summary = (RegionSummary){MAX(old.name, news.name), MAX(old.highest, news.highest),
                               MAX(old.minus_lowest, news.minus_lowest), MAX(old.sources, news.sources)};
    return news.name > old.name || news.highest > old.highest || news.minus_lowest > old.minus_lowest ||
           news.sources > old.sources;
}

static RegionSummary *summary_at(const Survey *survey, const int at[3]) {
    return &survey->summary[regions_piece(survey->regions, at)];
}

typedef void RateVisitor(Survey *survey, int piece, double *rate);

static int refuse_closed_source(const Survey *survey, int64_t cell) {
    int at[3];
    box_position(survey->rock->own, cell, at);
    return REFUSE(survey->context,
                  "there is a source of %g in cell " CELL_FORMAT ", which is closed: its permeability is zero",
                  survey->source[cell], CELL_ARGUMENTS(at));
}

/* Every given rate that is not zero. */
static int visit_rates(Survey *survey, RateVisitor *visit) {
    for (int64_t c = 0, cells = survey->source ? box_size(survey->rock->own) : 0; c < cells; c++) {
        if (survey->source[c] == 0)
            continue;
        const int piece = regions_piece_of(survey->regions, c);
        if (piece < 0 || rock_is_passed(survey->rock, c))
            return refuse_closed_source(survey, c);
        visit(survey, piece, &survey->source[c]);
    }
    FOR_TERMS (term, survey->terms)
        if (term->rate != 0)
            visit(survey, regions_piece(survey->regions, term->cell), &term->rate);
    return MRCM_OK;
}

static void count_rate(Survey *survey, int piece, double *rate) {
    survey->summary[piece].sources = 1;
    survey->totals[piece][*rate < 0 ? PRODUCTION : INJECTION] += fabs(*rate);
}

static void even_out_rate(Survey *survey, int piece, double *rate) {
    if (is_floating(&survey->summary[piece]) && *rate < 0)
        *rate *= survey->totals[piece][INJECTION] / survey->totals[piece][PRODUCTION];
}

/* The summary behind a face on a border, or NULL if the face is closed on this side. */
static RegionSummary *summary_behind(const Survey *survey, const Border *border, const int at[3]) {
    return rock_half(survey->rock, border->side, box_index(survey->rock->box, at)) > 0 ? summary_at(survey, at) : NULL;
}

static bool spread_across_borders(Survey *survey) {
    const Borders *borders = &survey->regions->borders;
    const Border *const end = borders->border + borders->count;
    bool changed = false;
    for (const Border *border = borders->border; border < end; border++)
        FOR_BOX (at, border->cells) {
            const RegionSummary *summary = summary_behind(survey, border, at);
            pack(summary ? *summary : NOTHING, border->mine + WIDTH * box_index(border->cells, at));
        }
    borders_swap(survey->context, borders);
    for (const Border *border = borders->border; border < end; border++)
        FOR_BOX (at, border->cells) {
            RegionSummary *summary = summary_behind(survey, border, at);
            changed |= summary && learn(summary, unpack(border->theirs + WIDTH * box_index(border->cells, at)));
        }
    return changed;
}

static double *end_summary(const Survey *survey, int64_t link, int end) {
    return survey->ends + WIDTH * (2 * link + end);
}

static bool spread_across_links(Survey *survey) {
    const OwnLinks *links = survey->links;
    bool changed = false;
    for (int receiving = 0; receiving < 2 && links->peers > 0; receiving++) {
        if (receiving)
            own_links_swap(survey->context, links, WIDTH, survey->ends);
        FOR_LINKS (link, links) {
            const int own = !end_is_own(links, link, 0);
            if (link->rank[0] == link->rank[1])
                continue;
            if (receiving)
                changed |=
                    learn(summary_at(survey, link->cell[own]), unpack(end_summary(survey, link - links->link, !own)));
            else
                pack(*summary_at(survey, link->cell[own]), end_summary(survey, link - links->link, own));
        }
    }
    return changed;
}

static double *well_summary(const Survey *survey, int well) {
    return survey->wells + (size_t)WIDTH * well;
}

static bool spread_along_wells(Survey *survey) {
    bool changed = false;
    for (int w = 0; w < survey->terms->wells; w++)
        pack(NOTHING, well_summary(survey, w));
    FOR_WELL_TERMS (term, survey->terms) {
        if (!term->to_unknown)
            continue;
        RegionSummary well = unpack(well_summary(survey, term->well));
        learn(&well, *summary_at(survey, term->cell));
        pack(well, well_summary(survey, term->well));
    }
    comm_max(survey->context, survey->wells, WIDTH * survey->terms->wells);
    FOR_WELL_TERMS (term, survey->terms)
        changed |= term->to_unknown && learn(summary_at(survey, term->cell), unpack(well_summary(survey, term->well)));
    return changed;
}

/* With no closed cell anywhere there is one region, and one reduction tells every rank all about it. */
static bool spread_at_once(Survey *survey) {
    double values[WIDTH];
    if (comm_max_one(survey->context, survey->regions->label != NULL) > 0)
        return false;
    pack(survey->regions->count > 0 ? survey->summary[0] : NOTHING, values);
    comm_max(survey->context, values, WIDTH);
    if (survey->regions->count > 0)
        survey->summary[0] = unpack(values);
    return true;
}

static int check_balance(const Survey *survey) {
    for (int piece = 0; piece < survey->regions->count; piece++) {
        const double in = survey->totals[piece][INJECTION], out = survey->totals[piece][PRODUCTION];
        if (!is_floating(&survey->summary[piece]) || fabs(in - out) <= ROUNDING * (in + out))
            continue;
        int at[3];
        regions_named_cell(survey->summary[piece].name, survey->rock->grid, at);
        return REFUSE(survey->context,
                      "the sources do not balance: the region around cell " CELL_FORMAT
                      " has no fixed pressure, but takes in %.9g and gives out %.9g",
                      CELL_ARGUMENTS(at), in, out);
    }
    return MRCM_OK;
}

static int survey_own_pieces(Arena *arena, Survey *survey) {
    TAKE(arena, survey->summary, survey->regions->count);
    TAKE(arena, survey->totals, survey->regions->count);
    TAKE(arena, survey->wells, (size_t)WIDTH * survey->terms->wells);
    TAKE(arena, survey->ends, survey->links->peers > 0 ? survey->links->count * 2 * WIDTH : 0);
    for (int piece = 0; piece < survey->regions->count; piece++)
        survey->summary[piece] = (RegionSummary){survey->regions->name[piece], -INFINITY, -INFINITY, 0};
    FOR_TERMS (term, survey->terms)
        if (term_fixes_pressure(term)) {
            RegionSummary *summary = summary_at(survey, term->cell);
            if (term->pressure > summary->highest || -term->pressure > summary->minus_lowest)
                learn(summary, (RegionSummary){0, term->pressure, -term->pressure, 0});
        }
    return visit_rates(survey, count_rate);
}

int survey_regions(Arena *arena, const Regions *regions, const Rock *rock, const OwnLinks *links, Terms *terms,
                   double *source, RegionSummary **summary) {
    Context *context = arena->context;
    Survey survey = {context, regions, rock, links, terms, source};
    TRY(agree_on(context, survey_own_pieces(arena, &survey)));
    for (bool changed = !spread_at_once(&survey); changed;) {
        changed = spread_across_borders(&survey);
        changed |= spread_across_links(&survey);
        changed |= spread_along_wells(&survey);
        changed = comm_max_one(context, changed) > 0;
    }
    TRY(survey_sum_floating(regions, survey.summary, survey.totals));
    TRY(agree_on(context, check_balance(&survey)));
    *summary = survey.summary;
    return visit_rates(&survey, even_out_rate);
}

typedef struct {
    double name, value[2];
} Share;

static int by_name(const void *first, const void *second) {
    const double a = ((const Share *)first)->name, b = ((const Share *)second)->name;
    return (a > b) - (a < b);
}

/* Leaves one share a name, in order. */
static size_t add_up(Share *shares, size_t count) {
    size_t kept = 0;
    qsort(shares, count, sizeof *shares, by_name);
    for (size_t s = 0; s < count; s++) {
        if (kept == 0 || shares[kept - 1].name != shares[s].name)
            shares[kept++] = shares[s];
        else
            for (int v = 0; v < 2; v++)
                shares[kept - 1].value[v] += shares[s].value[v];
    }
    return kept;
}

static int sum_floating(Arena *arena, int pieces, const RegionSummary *summary, double (*values)[2]) {
    Share *mine = arena_take(arena, pieces, sizeof *mine), *all = NULL;
    size_t count = 0, total = 0;
    TRY(agree_on(arena->context, mine ? MRCM_OK : MRCM_ERROR_MEMORY));
    for (int piece = 0; piece < pieces; piece++) {
        if (!is_floating(&summary[piece]))
            continue;
        mine[count].name = summary[piece].name;
        memcpy(mine[count++].value, values[piece], sizeof *values);
    }
    TRY(comm_gather(arena, mine, add_up(mine, count), sizeof *mine, &all, &total));
    total = add_up(all, total);
    for (int piece = 0; piece < pieces; piece++) {
        const Share key = {.name = summary[piece].name}, *sum = bsearch(&key, all, total, sizeof key, by_name);
        if (sum)
            memcpy(values[piece], sum->value, sizeof *values);
    }
    return MRCM_OK;
}

int survey_sum_floating(const Regions *regions, const RegionSummary *summary, double (*values)[2]) {
    Arena arena = {.context = regions->arena.context};
    const int status = sum_floating(&arena, regions->count, summary, values);
    arena_release(&arena);
    return status;
}
