#include "solver/answers.h"

#include "base/route.h"
#include "solver/solver.h"

int mrcm_solver_get(const mrcm_solver *solver, int field, double *values) {
    const Model *model = solver->model;
    Context *context = context_enter(model->context);
    const Case *rhs = NULL;
    TRY(solver_selected(solver, &rhs));
    if (field < MRCM_PRESSURE || field > MRCM_FLUX_Z)
        return REFUSE(context, "there is no field number %d", field);
    if (!values && !box_is_empty(model->block))
        context_record(context, MRCM_ERROR_INPUT, "the array for the result is NULL");
    const Box own = rhs->result.own;
    const int axis = field - MRCM_FLUX_X;
    if (field == MRCM_PRESSURE)
        return comm_move(context, rhs->result.pressure, own, own, values, model->block);
    return comm_move(context, rhs->result.flux[axis], box_faces(own, axis), box_own_faces(own, model->grid, axis),
                     values, box_faces(model->block, axis));
}

typedef struct {
    int64_t index;
    double rate;
} LinkRate;

/* The rank at a link's first end sends its rate to the rank that holds it. A closed link has none. */
static int return_rates(Arena *arena, const Result *result, int64_t held, double *rates) {
    const OwnLinks *links = &result->links;
    LinkRate *sent = arena_take(arena, links->count, sizeof *sent), *received = NULL;
    int *holder = arena_take(arena, links->count, sizeof *holder);
    size_t count = 0, total = 0;
    TRY(agree_on(arena->context, sent && holder ? MRCM_OK : MRCM_ERROR_MEMORY));
    FOR_LINKS (link, links) {
        if (!end_is_own(links, link, 0))
            continue;
        sent[count] = (LinkRate){link->index, result->link_rate[link - links->link]};
        holder[count++] = link->holder;
    }
    TRY(comm_route(arena, sent, holder, count, sizeof *sent, &received, &total));
    for (int64_t l = 0; l < held && rates; l++)
        rates[l] = 0;
    for (size_t r = 0; r < total && rates; r++)
        rates[received[r].index] = received[r].rate;
    return MRCM_OK;
}

int solver_link_rates(const Model *model, const Case *rhs, double *rates) {
    Arena arena = {.context = model->context};
    if (rhs->model_links != model->links)
        context_record(arena.context, MRCM_ERROR_INPUT, "the links have changed since the solve: solve again first");
    if (!rates && model->links > 0)
        context_record(arena.context, MRCM_ERROR_INPUT, "the array for the links' rates is NULL");
    const int status = return_rates(&arena, &rhs->result, model->links, rates);
    arena_release(&arena);
    return status;
}

int mrcm_solver_get_link_rates(const mrcm_solver *solver, double *rates) {
    const Case *rhs = NULL;
    context_enter(solver->model->context);
    TRY(solver_selected(solver, &rhs));
    return solver_link_rates(solver->model, rhs, rates);
}
