#include "model/links.h"

#include "base/comm.h"
#include "base/route.h"
#include "model/model.h"

#include <math.h>
#include <string.h>

/* What a cell answers, in place of its permeability, if it is marked inactive. */
static const double INACTIVE = -1;

static bool follows_permeability(const Link *link) {
    return link->axis != NO_AXIS && isnan(link->transmissibility);
}

static const char *find_fault(const Model *model, const Link *link) {
    if (!box_holds(model->grid, link->cell[0]) || !box_holds(model->grid, link->cell[1]))
        return "reaches outside the grid";
    if (memcmp(link->cell[0], link->cell[1], sizeof link->cell[0]) == 0)
        return "joins a cell to itself";
    for (int end = 0; end < 2; end++) {
        const double value = follows_permeability(link) ? link->shape[end] : link->transmissibility;
        if (value < 0)
            return "has a negative transmissibility";
        if (!isfinite(value))
            return "has a transmissibility that is not finite";
    }
    return NULL;
}

int link_check(const Model *model, const Link *link) {
    const char *fault = find_fault(model, link);
    const int *a = link->cell[0], *b = link->cell[1], *n = model->grid.hi;
    if (!fault)
        return MRCM_OK;
    return REFUSE(model->context, "the link from cell %lld,%lld,%lld to cell %lld,%lld,%lld (of %dx%dx%d) %s",
                  a[0] + 1LL, a[1] + 1LL, a[2] + 1LL, b[0] + 1LL, b[1] + 1LL, b[2] + 1LL, n[0], n[1], n[2], fault);
}

/* ---- The rock at a link's ends ---- */

typedef struct {
    int64_t link;
    int asker, axis, cell[3];
    double answer;
} Question;

static double rock_at(const Model *model, const int at[3], int axis) {
    const double *k = model_permeability(model, MAX(axis, 0));
    return model_cell_is_marked(model, at) ? INACTIVE : k[box_index(model->block, at)];
}

/* A window's links may end in a cell that no rank holds; those are not asked about. */
static int list_questions(Arena *arena, const Model *model, const Box *blocks, const Link *links, int64_t count,
                          Question **questions, int **ranks, size_t *asked) {
    const Context *context = model->context;
    size_t most = 0;
    for (int64_t l = 0; l < count; l++)
        most += !box_holds(model->block, links[l].cell[1]);
    TAKE(arena, *questions, most);
    TAKE(arena, *ranks, most);
    int owner = 0;
    for (int64_t l = 0; l < count; l++) {
        const int *at = links[l].cell[1];
        if (box_holds(model->block, at))
            continue;
        owner = boxes_find(blocks, context->ranks, at, owner);
        (*questions)[*asked] = (Question){l, context->rank, links[l].axis, {at[0], at[1], at[2]}, 0};
        (*ranks)[*asked] = owner;
        *asked += owner >= 0;
    }
    return MRCM_OK;
}

static int answer_questions(Arena *arena, const Model *model, Question *questions, size_t count, int **askers) {
    TAKE(arena, *askers, count);
    for (size_t q = 0; q < count; q++) {
        questions[q].answer = rock_at(model, questions[q].cell, questions[q].axis);
        (*askers)[q] = questions[q].asker;
    }
    return MRCM_OK;
}

static int ask_other_ranks(Arena *arena, const Model *model, const Link *links, int64_t count, double *rock) {
    Box *blocks = NULL;
    Question *questions = NULL;
    int *ranks = NULL;
    size_t asked = 0;
    TRY(comm_gather(arena, &model->block, 1, sizeof model->block, &blocks, NULL));
    list_questions(arena, model, blocks, links, count, &questions, &ranks, &asked);
    TRY(comm_route(arena, questions, ranks, asked, sizeof *questions, &questions, &asked));
    answer_questions(arena, model, questions, asked, &ranks);
    TRY(comm_route(arena, questions, ranks, asked, sizeof *questions, &questions, &asked));
    for (size_t q = 0; q < asked; q++)
        rock[questions[q].link] = questions[q].answer;
    return MRCM_OK;
}

/* Collective: rock_at for the second cell of each link. */
static int fetch_far_rock(const Model *model, const Link *links, int64_t count, double *rock) {
    Arena arena = {.context = model->context};
    TRY(agree(model->context));
    for (int64_t l = 0; l < count; l++)
        rock[l] = box_holds(model->block, links[l].cell[1]) ? rock_at(model, links[l].cell[1], links[l].axis) : 0;
    const int status = model->context->ranks > 1 ? ask_other_ranks(&arena, model, links, count, rock) : MRCM_OK;
    arena_release(&arena);
    return status;
}

int model_link_transmissibilities(const Model *model, double *values) {
    TRY(fetch_far_rock(model, model->link, model->links, values));
    for (int64_t l = 0; l < model->links; l++) {
        const Link *link = &model->link[l];
        const double near = rock_at(model, link->cell[0], link->axis), far = values[l];
        if (near == INACTIVE || far == INACTIVE)
            values[l] = 0;
        else
            values[l] = follows_permeability(link)
                            ? model_join_halves(model, link->shape[0] * near, link->shape[1] * far)
                            : link->transmissibility;
    }
    return MRCM_OK;
}

/* ---- Adding links ---- */

static int keep_own(const Model *model, Link *links, int64_t *count) {
    int64_t kept = 0;
    if (!links && *count > 0)
        return MRCM_ERROR_MEMORY;
    for (int64_t l = 0; l < *count; l++) {
        TRY(link_check(model, &links[l]));
        if (box_holds(model->block, links[l].cell[0]))
            links[kept++] = links[l];
    }
    *count = kept;
    return MRCM_OK;
}

static int drop_inactive(const Model *model, Link *links, int64_t *count, double *dropped) {
    double *far = NULL;
    int64_t kept = 0;
    TRY(take_agreed(model->context, *count * sizeof *far, &far));
    const int status = fetch_far_rock(model, links, *count, far);
    for (int64_t l = 0; l < *count && status == MRCM_OK; l++)
        if (far[l] != INACTIVE && rock_at(model, links[l].cell[0], 0) != INACTIVE)
            links[kept++] = links[l];
    memory_release(far);
    *dropped = comm_sum_one(model->context, (double)(*count - kept));
    *count = kept;
    return status;
}

/* The first array is kept as it is, which saves a copy of millions of links. */
static int append(Model *model, Link **links, int64_t count) {
    Context *context = model->context;
    TRY(agree_on(context,
                 model->link ? memory_reserve(context, &model->link, model->links + count, sizeof(Link)) : MRCM_OK));
    if (!model->link) {
        model->link = *links;
        *links = NULL;
    } else if (count > 0)
        memcpy(model->link + model->links, *links, count * sizeof(Link));
    model->links += count;
    model->revision++;
    return MRCM_OK;
}

static int adopt(Model *model, Link *links, int64_t count, double *dropped) {
    int status = agree_on(model->context, keep_own(model, links, &count));
    if (status == MRCM_OK && dropped && comm_max_one(model->context, model->inactive != NULL) > 0)
        status = drop_inactive(model, links, &count, dropped);
    if (status == MRCM_OK)
        status = append(model, &links, count);
    memory_release(links);
    return status;
}

int model_adopt_links(Model *model, Link *links, int64_t count) {
    return adopt(model, links, count, NULL);
}

int model_adopt_given_links(Model *model, Link *links, int64_t count, Report *notes) {
    double dropped = 0;
    TRY(adopt(model, links, count, &dropped));
    if (dropped > 0 && notes)
        report_note(notes, "%.0f of the given links end in an inactive cell, and were dropped", dropped);
    return agree(model->context);
}

static int make_links(Context *context, int64_t count, const int *cells, const double *transmissibility, Link **links) {
    if (count < 0)
        return REFUSE(context, "the count of links is %lld", (long long)count);
    if (count > 0 && (!cells || !transmissibility))
        return REFUSE(context, "the array of the links' %s is NULL", cells ? "transmissibilities" : "cells");
    ALLOCATE(context, *links, count);
    for (int64_t l = 0; l < count; l++) {
        (*links)[l] = (Link){.axis = NO_AXIS, .transmissibility = transmissibility[l]};
        memcpy((*links)[l].cell, cells + 6 * l, sizeof(*links)->cell);
    }
    return MRCM_OK;
}

int mrcm_model_add_links(mrcm_model *model, int64_t count, const int *cells, const double *transmissibility) {
    Link *links = NULL;
    const int status = make_links(context_enter(model->context), count, cells, transmissibility, &links);
    return model_adopt_given_links(model, links, status == MRCM_OK ? count : 0, model->origin);
}

int mrcm_model_clear_links(mrcm_model *model) {
    context_enter(model->context);
    memory_release(model->link);
    model->link = NULL;
    model->links = 0;
    model->revision++;
    return MRCM_OK;
}

/* ---- Reading them back ---- */

int64_t mrcm_model_get_link_count(const mrcm_model *model) {
    return model->links;
}

int mrcm_model_get_links(const mrcm_model *model, int *cells, double *transmissibility) {
    Context *context = context_enter(model->context);
    double *unwanted = transmissibility ? NULL : memory_take(context, model->links, sizeof *unwanted);
    for (int64_t l = 0; cells && l < model->links; l++)
        memcpy(cells + 6 * l, model->link[l].cell, sizeof model->link->cell);
    int status = agree_on(context, transmissibility || unwanted ? MRCM_OK : MRCM_ERROR_MEMORY);
    if (status == MRCM_OK)
        status = model_link_transmissibilities(model, transmissibility ? transmissibility : unwanted);
    memory_release(unwanted);
    return status;
}

void links_describe(const Model *model, Report *report) {
    double counts[2] = {(double)model->links, 0};
    for (int64_t l = 0; l < model->links; l++)
        counts[1] += model->link[l].axis == 2;
    comm_sum(model->context, counts, 2);
    report_number(report, counts[0], "links");
    report_number(report, counts[1], "pinch_outs");
    report_number(report, model->faults, "faults");
}
