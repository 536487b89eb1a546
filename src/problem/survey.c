/* What each region holds under one right-hand side: fixed pressures, sources, and their balance. */
#include "problem/regions.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Sources that differ by less than this share of their sum, as single precision leaves them, balance. */
static const double ROUNDING = 1e-7;
static const Facts NOTHING = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};

typedef struct {
    const Regions *regions;
    const Rock *rock;
    Drive *drive;
    Facts *facts;
    double *totals; /* injection and production of each piece */
} Survey;

/* Returns whether `facts` learnt anything. */
static bool learn(Facts *facts, Facts news) {
    const Facts old = *facts;
    *facts = (Facts){MAX(old.name, news.name), MAX(old.highest, news.highest), MAX(old.minus_lowest, news.minus_lowest),
                     MAX(old.driven, news.driven)};
    return news.name > old.name || news.highest > old.highest || news.minus_lowest > old.minus_lowest ||
           news.driven > old.driven;
}

static void fix_pressure(Survey *survey, const int at[3], double pressure) {
    learn(&survey->facts[regions_piece(survey->regions, at)], (Facts){0, pressure, -pressure, 0});
}

static void find_fixed_pressures(Survey *survey) {
    const Rock *rock = survey->rock;
    for (int side = 0; side < 6; side++) {
        const Box faces = rock->fixed[side] ? box_boundary(rock->own, rock->grid, side) : (Box){0};
        FOR_BOX (at, faces)
            if (rock_half(rock, side, box_index(rock->box, at)) > 0)
                fix_pressure(survey, at, survey->drive->boundary[side][box_index(faces, at)]);
    }
    for (int p = 0; p < rock->perforations; p++) {
        const Perforation *perforation = &rock->perforation[p];
        if (rock->bore[perforation->well].control == MRCM_BHP && box_holds(rock->own, perforation->cell))
            fix_pressure(survey, perforation->cell, survey->drive->target[perforation->well]);
    }
}

typedef void RateVisitor(Survey *survey, int piece, double *rate);

static int visit_array(Survey *survey, Box box, double *rates, RateVisitor *visit) {
    for (int64_t c = 0, count = rates ? box_size(box) : 0; c < count; c++) {
        if (rates[c] == 0)
            continue;
        int at[3] = {0};
        if (survey->regions->label)
            box_position(box, c, at);
        const int piece = regions_piece(survey->regions, at);
        if (piece < 0)
            return REFUSE(survey->rock->arena.context,
                          "there is a source of %g in cell " CELL_FORMAT ", which is closed: its permeability is zero",
                          rates[c], CELL_ARGUMENTS(at));
        visit(survey, piece, &rates[c]);
    }
    return MRCM_OK;
}

/* Every given rate that is not zero. A well's belongs to the rank of its head. */
static int visit_rates(Survey *survey, RateVisitor *visit) {
    const Rock *rock = survey->rock;
    TRY(visit_array(survey, rock->own, survey->drive->source, visit));
    for (int side = 0; side < 6; side++)
        if (!rock->fixed[side])
            TRY(visit_array(survey, box_boundary(rock->own, rock->grid, side), survey->drive->boundary[side], visit));
    for (int w = 0; w < rock->wells; w++) {
        const int *head = rock->perforation[rock->bore[w].head].cell;
        if (rock->bore[w].control == MRCM_RATE && box_holds(rock->own, head))
            TRY(visit_array(survey, box_around(head), &survey->drive->target[w], visit));
    }
    return MRCM_OK;
}

static void count_rate(Survey *survey, int piece, double *rate) {
    survey->facts[piece].driven = 1;
    survey->totals[2 * piece + (*rate < 0)] += fabs(*rate);
}

static void even_out_rate(Survey *survey, int piece, double *rate) {
    const double *totals = survey->totals + 2 * (size_t)piece;
    if (is_floating(&survey->facts[piece]) && *rate < 0)
        *rate *= totals[0] / totals[1];
}

static bool spread_across_borders(Survey *survey) {
    const Borders *borders = &survey->regions->borders;
    const Rock *rock = survey->rock;
    bool changed = false;
    for (int receiving = 0; receiving < 2; receiving++) {
        if (receiving)
            borders_swap(rock->arena.context, borders);
        for (const Border *border = borders->border; border < borders->border + borders->count; border++) {
            Facts *message = (Facts *)(receiving ? border->theirs : border->mine);
            FOR_BOX (at, border->cells) {
                const bool open = rock_half(rock, border->side, box_index(rock->box, at)) > 0;
                Facts *facts = open ? &survey->facts[regions_piece(survey->regions, at)] : NULL;
                if (!receiving)
                    *message = facts ? *facts : NOTHING;
                else if (facts)
                    changed |= learn(facts, *message);
                message++;
            }
        }
    }
    return changed;
}

/* With no closed cell anywhere there is one region, and one reduction tells every rank all about it. */
static bool spread_at_once(Survey *survey) {
    Context *context = survey->rock->arena.context;
    Facts facts = survey->regions->count > 0 ? survey->facts[0] : NOTHING;
    if (comm_max_one(context, survey->regions->label != NULL) > 0)
        return false;
    comm_max(context, (double *)&facts, FACTS);
    if (survey->regions->count > 0)
        survey->facts[0] = facts;
    return true;
}

static bool spread_along_wells(Survey *survey, Facts *wells) {
    const Rock *rock = survey->rock;
    bool changed = false;
    for (int w = 0; w < rock->wells; w++)
        wells[w] = NOTHING;
    for (int receiving = 0; receiving < 2; receiving++) {
        if (receiving)
            comm_max(rock->arena.context, (double *)wells, FACTS * rock->wells);
        for (int p = 0; p < rock->perforations; p++) {
            const Perforation *perforation = &rock->perforation[p];
            if (rock->bore[perforation->well].control != MRCM_RATE || !box_holds(rock->own, perforation->cell))
                continue;
            Facts *facts = &survey->facts[regions_piece(survey->regions, perforation->cell)];
            if (receiving)
                changed |= learn(facts, wells[perforation->well]);
            else
                learn(&wells[perforation->well], *facts);
        }
    }
    return changed;
}

static int check_balance(const Survey *survey) {
    for (int piece = 0; piece < survey->regions->count; piece++) {
        const double in = survey->totals[2 * (size_t)piece], out = survey->totals[2 * (size_t)piece + 1];
        if (!is_floating(&survey->facts[piece]) || fabs(in - out) <= ROUNDING * (in + out))
            continue;
        int at[3];
        regions_named_cell(survey->facts[piece].name, survey->rock->grid, at);
        return REFUSE(survey->rock->arena.context,
                      "the sources do not balance: the region around cell " CELL_FORMAT
                      " has no fixed pressure, but takes in %.9g and gives out %.9g",
                      CELL_ARGUMENTS(at), in, out);
    }
    return MRCM_OK;
}

/* Only a well's head saw its rate evened out. */
static void share_targets(const Survey *survey) {
    const Rock *rock = survey->rock;
    for (int w = 0; w < rock->wells; w++)
        if (!box_holds(rock->own, rock->perforation[rock->bore[w].head].cell))
            survey->drive->target[w] = 0;
    comm_sum(rock->arena.context, survey->drive->target, rock->wells);
}

static int survey_own_pieces(Arena *arena, Survey *survey, Facts **wells) {
    TAKE(arena, survey->facts, survey->regions->count);
    TAKE(arena, survey->totals, 2 * (size_t)survey->regions->count);
    TAKE(arena, *wells, survey->rock->wells);
    for (int piece = 0; piece < survey->regions->count; piece++)
        survey->facts[piece] = (Facts){survey->regions->name[piece], -INFINITY, -INFINITY, 0};
    find_fixed_pressures(survey);
    return visit_rates(survey, count_rate);
}

int regions_survey(Arena *arena, const Regions *regions, const Rock *rock, Drive *drive, Facts **facts) {
    Context *context = arena->context;
    Survey survey = {.regions = regions, .rock = rock, .drive = drive};
    Facts *wells = NULL;
    TRY(agree_on(context, survey_own_pieces(arena, &survey, &wells)));
    for (bool changed = !spread_at_once(&survey); changed;) {
        changed = spread_across_borders(&survey);
        changed |= spread_along_wells(&survey, wells);
        changed = comm_max_one(context, changed) > 0;
    }
    TRY(regions_sum_floating(regions, survey.facts, 2, survey.totals));
    TRY(agree_on(context, check_balance(&survey)));
    visit_rates(&survey, even_out_rate);
    share_targets(&survey);
    *facts = survey.facts;
    return MRCM_OK;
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

static int sum_floating(Arena *arena, int pieces, const Facts *facts, int width, double *values) {
    Share *mine = arena_take(arena, pieces, sizeof *mine), *all = NULL;
    size_t count = 0, total = 0;
    TRY(agree_on(arena->context, mine ? MRCM_OK : MRCM_ERROR_MEMORY));
    for (int piece = 0; piece < pieces; piece++) {
        if (!is_floating(&facts[piece]))
            continue;
        mine[count].name = facts[piece].name;
        memcpy(mine[count++].value, values + (size_t)width * piece, width * sizeof *values);
    }
    TRY(comm_gather(arena, mine, add_up(mine, count), sizeof *mine, &all, &total));
    total = add_up(all, total);
    for (int piece = 0; piece < pieces; piece++) {
        const Share key = {.name = facts[piece].name}, *sum = bsearch(&key, all, total, sizeof key, by_name);
        if (sum)
            memcpy(values + (size_t)width * piece, sum->value, width * sizeof *values);
    }
    return MRCM_OK;
}

int regions_sum_floating(const Regions *regions, const Facts *facts, int width, double *values) {
    Arena arena = {.context = regions->arena.context};
    const int status = sum_floating(&arena, regions->count, facts, width, values);
    arena_release(&arena);
    return status;
}
