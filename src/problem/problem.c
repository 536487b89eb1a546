#include "problem/problem.h"

static bool has_pressure(const Model *model, int side) {
    return model_boundary(model, side).kind == MRCM_PRESSURE_BOUNDARY;
}

int problem_gather(const Model *model, Box own, Problem *problem) {
    problem->revision = model->revision;
    for (int side = 0; side < 6; side++)
        problem->fixed[side] = has_pressure(model, side);
    TRY(rock_gather(model, own, &problem->rock));
    TRY(terms_gather(&problem->rock.arena, model, &problem->rock, &problem->terms));
    return regions_label(&problem->rock, &problem->regions);
}

bool problem_is_current(const Problem *problem, const Model *model) {
    for (int side = 0; side < 6; side++)
        if (problem->fixed[side] != has_pressure(model, side))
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
