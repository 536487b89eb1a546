#include "problem/problem.h"

#include "model/tensor.h"
#include "problem/given.h"

static bool has_pressure(const Model *model, int side) {
    return model_boundary(model, side).kind == MRCM_PRESSURE_BOUNDARY;
}

static bool is_open(const Model *model, int side) {
    return model_boundary(model, side).kind != MRCM_CLOSED;
}

static int find_next_faces(Context *context, Problem *problem) {
    const OwnLinks *links = &problem->links;
    Rock *rock = &problem->rock;
    problem->next_faces = arena_take(&rock->arena, links->count, sizeof *problem->next_faces);
    TRY(agree_on(context, problem->next_faces ? MRCM_OK : MRCM_ERROR_MEMORY));
    FOR_LINKS (link, links)
        for (int end = 0; end < 2; end++)
            for (int axis = 0; axis < 3 && end_is_own(links, link, end); axis++)
                if (link->cell[end][axis] + 1 < rock->grid.hi[axis])
                    problem->next_faces[link - links->link][end][axis] =
                        rock_face(rock, axis, box_index(rock->box, link->cell[end]), box_stride(rock->box, axis));
    own_links_swap(context, links, 3, &problem->next_faces[0][0][0]);
    return MRCM_OK;
}

/* Collective: the given faces and the links. Pinch-outs may become the one or the other. */
static int gather_links(Arena *scratch, const Model *model, Problem *problem) {
    Context *context = model->context;
    Rock *rock = &problem->rock;
    problem->links = (OwnLinks){.rank = context->rank};
    if (comm_max_one(context, model->links > 0) == 0)
        return rock_take_given(model, NULL, NULL, rock);
    double *transmissibility = arena_take(scratch, model->links, sizeof *transmissibility);
    bool *is_passage = arena_take(scratch, model->links, sizeof *is_passage);
    TRY(agree_on(context, transmissibility && is_passage ? MRCM_OK : MRCM_ERROR_MEMORY));
    TRY(model_link_transmissibilities(model, transmissibility));
    TRY(rock_take_given(model, transmissibility, is_passage, rock));
    return own_links_gather(&rock->arena, model, transmissibility, is_passage, rock->own, &problem->links);
}

/* A larger conductance would overflow in sums. */
static const double LARGEST_TERM = 1e250;

static int check_term(Context *context, const Term *term) {
    if (term->kind == STORAGE_TERM && !isfinite(term->pressure))
        return REFUSE(context, "cell " CELL_FORMAT " has storage, but no pressure to start from",
                      CELL_ARGUMENTS(term->cell));
    if (term->conductance > LARGEST_TERM)
        return REFUSE(context,
                      "cell " CELL_FORMAT " has a conductance of %g to its %s, which would overflow: use other units",
                      CELL_ARGUMENTS(term->cell), term->conductance, FLOW_KIND_NAMES[term->kind]);
    return MRCM_OK;
}

/* A cell that a pinch-out passes has nothing but its two faces. */
static bool is_in_closed_cell(const Problem *problem, const Term *term) {
    const int64_t cell = box_index(problem->regions.own, term->cell);
    return regions_piece_of(&problem->regions, cell) < 0 ||
           (term->kind != FIXED_TERM && rock_is_passed(&problem->rock, cell));
}

/* A term does nothing in a cell that is fixed or inactive, or with neither a conductance nor a rate. */
static int keep_acting_terms(const Problem *problem, Terms *terms) {
    int64_t kept = 0;
    FOR_TERMS (term, terms) {
        const bool is_closed = is_in_closed_cell(problem, term);
        terms->idle_leaks += is_closed && term->kind == LEAK_TERM;
        if (term->kind != WELL_TERM && (is_closed || (term->conductance == 0 && term->rate == 0)))
            continue;
        TRY(check_term(problem->rock.arena.context, term));
        if (term != &terms->term[kept++])
            terms->term[kept - 1] = *term;
    }
    terms->first_of_wells -= terms->count - kept;
    terms->count = kept;
    return MRCM_OK;
}

int problem_list_terms(Arena *arena, const Model *model, const State *state, const Problem *problem, Terms *terms) {
    TRY(terms_gather(arena, model, state, &problem->rock, &problem->fixed, terms));
    return agree_on(model->context, keep_acting_terms(problem, terms));
}

static int gather_terms(const Model *model, const State *state, Problem *problem) {
    arena_release(&problem->terms_arena);
    problem->terms_arena.context = model->context;
    problem->step = state->step;
    problem->floors = state->revision;
    return terms_gather(&problem->terms_arena, model, state, &problem->rock, &problem->fixed, &problem->terms);
}

static int finish_terms(Context *context, Problem *problem) {
    double largest = 0;
    TRY(agree_on(context, keep_acting_terms(problem, &problem->terms)));
    FOR_TERMS (term, &problem->terms)
        largest = MAX(largest, term->conductance);
    problem->largest_term = comm_max_one(context, largest);
    return MRCM_OK;
}

int problem_follow_state(const Model *model, const State *state, Problem *problem) {
    TRY(gather_terms(model, state, problem));
    return finish_terms(model->context, problem);
}

int problem_gather(const Model *model, const State *state, Box own, Problem *problem) {
    TRY(model_check_tensor(model));
    problem->revision = model->revision;
    problem->is_periodic = model->is_periodic;
    for (int side = 0; side < 6; side++) {
        problem->has_pressure[side] = has_pressure(model, side);
        problem->is_open[side] = is_open(model, side);
    }
    TRY(rock_gather(model, own, &problem->rock));
    Arena scratch = {.context = model->context};
    const int status = gather_links(&scratch, model, problem);
    arena_release(&scratch);
    TRY(status);
    TRY(fixed_cells_close(model, &problem->rock, &problem->links, &problem->fixed));
    TRY(find_next_faces(model->context, problem));
    TRY(gather_terms(model, state, problem));
    TRY(regions_label(&problem->rock, &problem->terms, &problem->links, &problem->regions));
    return finish_terms(model->context, problem);
}

bool problem_is_current(const Problem *problem, const Model *model) {
    for (int side = 0; side < 6; side++)
        if (problem->has_pressure[side] != has_pressure(model, side) ||
            (model_has_tensor(model) && problem->is_open[side] != is_open(model, side)))
            return false;
    return problem->revision == model->revision;
}

int problem_assign_roles(int count, const RegionSummary *const *summaries, Problem *problem, bool *changed) {
    const Regions *regions = &problem->regions;
    RESERVE(regions->arena.context, problem->role, regions->count);
    RESERVE(regions->arena.context, problem->grounds, regions->count);
    problem->all_live = true;
    for (int piece = 0; piece < regions->count; piece++) {
        Role role = has_fixed_pressure(&summaries[0][piece]) ? FIXED : DEAD;
        for (int c = 0; c < count; c++)
            role = is_floating(&summaries[c][piece]) ? FLOATING : role;
        *changed |= role != problem->role[piece];
        problem->role[piece] = (uint8_t)role;
        problem->grounds[piece] = role == FLOATING && summaries[0][piece].name == regions->name[piece];
        problem->all_live &= role != DEAD;
    }
    return MRCM_OK;
}

void problem_release(Problem *problem) {
    memory_release(problem->role);
    memory_release(problem->grounds);
    arena_release(&problem->regions.arena);
    arena_release(&problem->terms_arena);
    arena_release(&problem->rock.arena);
    *problem = (Problem){0};
}
