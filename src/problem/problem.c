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
    TRY(own_links_gather(&rock->arena, model, transmissibility, is_passage, rock->own, &problem->links));
    return find_next_faces(context, problem);
}

int problem_gather(const Model *model, Box own, Problem *problem) {
    TRY(model_check_tensor(model));
    problem->revision = model->revision;
    problem->is_periodic = model->is_periodic;
    for (int side = 0; side < 6; side++) {
        problem->fixed[side] = has_pressure(model, side);
        problem->is_open[side] = is_open(model, side);
    }
    TRY(rock_gather(model, own, &problem->rock));
    Arena scratch = {.context = model->context};
    const int status = gather_links(&scratch, model, problem);
    arena_release(&scratch);
    TRY(status);
    TRY(terms_gather(&problem->rock.arena, model, &problem->rock, &problem->terms));
    return regions_label(&problem->rock, &problem->terms, &problem->links, &problem->regions);
}

bool problem_is_current(const Problem *problem, const Model *model) {
    for (int side = 0; side < 6; side++)
        if (problem->fixed[side] != has_pressure(model, side) ||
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
    arena_release(&problem->rock.arena);
    *problem = (Problem){0};
}
