#include "analysis/link_ends.h"

#include "base/comm.h"
#include "base/route.h"
#include "solver/answers.h"

#include <string.h>

int link_flows_of(Arena *arena, const Model *model, const Case *rhs, LinkFlow **flows) {
    double *rates = arena_take(arena, model->links, sizeof *rates);
    *flows = arena_take(arena, model->links, sizeof **flows);
    TRY(agree_on(arena->context, rates && *flows ? MRCM_OK : MRCM_ERROR_MEMORY));
    TRY(solver_link_rates(model, rhs, rates));
    for (int64_t l = 0; l < model->links; l++) {
        memcpy((*flows)[l].cell, model->link[l].cell, sizeof model->link->cell);
        (*flows)[l].rate = rates[l];
    }
    return MRCM_OK;
}

static int list_ends(Arena *arena, const Box *boxes, const LinkFlow *links, int64_t count, LinkEnd **ends, int **ranks,
                     size_t *listed) {
    int rank[2] = {0, 0};
    TAKE(arena, *ends, 2 * count);
    TAKE(arena, *ranks, 2 * count);
    for (const LinkFlow *link = links; link < links + count; link++) {
        for (int end = 0; end < 2; end++)
            rank[end] = boxes_find(boxes, arena->context->ranks, link->cell[end], rank[end]);
        for (int end = 0; end < 2 && link->rate != 0; end++) {
            const int *near = link->cell[end], *far = link->cell[!end];
            (*ranks)[*listed] = rank[end];
            (*ends)[(*listed)++] = (LinkEnd){{near[0], near[1], near[2]},
                                             {far[0], far[1], far[2]},
                                             rank[end],
                                             rank[!end],
                                             end ? link->rate : -link->rate};
        }
    }
    return MRCM_OK;
}

int link_ends_find(Arena *arena, Box own, const LinkFlow *links, int64_t count, LinkEnd **ends, size_t *found) {
    Arena scratch = {.context = arena->context};
    Box *boxes = NULL;
    LinkEnd *sent = NULL;
    int *ranks = NULL;
    size_t listed = 0;
    TRY(comm_gather(arena, &own, 1, sizeof own, &boxes, NULL));
    list_ends(&scratch, boxes, links, count, &sent, &ranks, &listed);
    const int status = comm_route(arena, sent, ranks, listed, sizeof *sent, ends, found);
    arena_release(&scratch);
    return status;
}
