#include "problem/own_links.h"

#include "base/route.h"
#include "base/signature.h"

#include <assert.h>
#include <string.h>

/* The rank at the far end, which is this one for a link inside its box. */
static int other_rank(const OwnLinks *links, const OwnLink *link) {
    return link->rank[end_is_own(links, link, 0)];
}

static int make_peers(Arena *arena, const int64_t *shared, int *place, OwnLinks *links) {
    for (int rank = 0; rank < arena->context->ranks; rank++)
        place[rank] = rank != links->rank && shared[rank] > 0 ? links->peers++ : -1;
    TAKE(arena, links->peer, links->peers);
    TAKE(arena, links->messages, 2 * (size_t)links->peers);
    for (int rank = 0; rank < arena->context->ranks; rank++) {
        if (place[rank] < 0)
            continue;
        LinkPeer *peer = &links->peer[place[rank]];
        peer->rank = rank;
        TAKE(arena, peer->link, shared[rank]);
        TAKE(arena, peer->mine, LINK_WIDTH * shared[rank]);
        TAKE(arena, peer->theirs, LINK_WIDTH * shared[rank]);
    }
    links->requests = arena_take(arena, 2 * (size_t)links->peers, sizeof(MPI_Request));
    return links->requests ? MRCM_OK : MRCM_ERROR_MEMORY;
}

static int find_peers(Arena *arena, OwnLinks *links) {
    int64_t *shared = NULL;
    int *place = NULL;
    if (links->count == 0)
        return MRCM_OK;
    TAKE(arena, shared, arena->context->ranks);
    TAKE(arena, place, arena->context->ranks);
    FOR_LINKS (link, links)
        shared[other_rank(links, link)]++;
    TRY(make_peers(arena, shared, place, links));
    FOR_LINKS (link, links) {
        if (other_rank(links, link) == links->rank)
            continue;
        LinkPeer *peer = &links->peer[place[other_rank(links, link)]];
        peer->link[peer->count++] = link - links->link;
    }
    return MRCM_OK;
}

/* The model's links, once for each rank that needs them. */
typedef struct {
    size_t count;
    OwnLink *link;
    int *rank;
} Outgoing;

static int address(Arena *scratch, const Model *model, const double *transmissibility, const bool *is_passage,
                   const Box *boxes, Outgoing *out) {
    const Context *context = model->context;
    int rank[2] = {0, 0};
    TAKE(scratch, out->link, MIN(context->ranks, 2) * model->links);
    TAKE(scratch, out->rank, MIN(context->ranks, 2) * model->links);
    for (int64_t l = 0; l < model->links; l++) {
        OwnLink link = {.holder = context->rank,
                        .index = l,
                        .transmissibility = transmissibility[l] / model->viscosity,
                        .is_passage = is_passage[l]};
        memcpy(link.cell, model->link[l].cell, sizeof link.cell);
        for (int end = 0; end < 2; end++)
            link.rank[end] = rank[end] = boxes_find(boxes, context->ranks, link.cell[end], rank[end]);
        assert(rank[0] >= 0 && rank[1] >= 0);
        for (int end = 0; end <= (rank[0] != rank[1]) && transmissibility[l] > 0; end++) {
            out->link[out->count] = link;
            out->rank[out->count++] = rank[end];
        }
    }
    return MRCM_OK;
}

static int deliver(Arena *arena, Arena *scratch, const Model *model, const double *transmissibility,
                   const bool *is_passage, Box own, OwnLinks *links) {
    Context *context = model->context;
    Outgoing out = {0};
    Box *boxes = NULL;
    size_t count = 0;
    TRY(comm_gather(scratch, &own, 1, sizeof own, &boxes, NULL));
    TRY(agree_on(context, address(scratch, model, transmissibility, is_passage, boxes, &out)));
    TRY(comm_route(arena, out.link, out.rank, out.count, sizeof *out.link, &links->link, &count));
    links->count = (int64_t)count;
    FOR_LINKS (link, links)
        links->any |= !link->is_passage;
    links->any = comm_max_one(context, links->any) > 0;
    return agree_on(context, find_peers(arena, links));
}

int own_links_gather(Arena *arena, const Model *model, const double *transmissibility, const bool *is_passage, Box own,
                     OwnLinks *links) {
    Arena scratch = {.context = model->context};
    *links = (OwnLinks){.rank = model->context->rank};
    const int status = deliver(arena, &scratch, model, transmissibility, is_passage, own, links);
    arena_release(&scratch);
    return status;
}

int own_links_copy(Arena *arena, const OwnLinks *links, OwnLinks *copy) {
    *copy = (OwnLinks){.count = links->count, .any = links->any, .rank = links->rank};
    if (links->count == 0)
        return MRCM_OK;
    TAKE(arena, copy->link, links->count);
    memcpy(copy->link, links->link, links->count * sizeof *links->link);
    return find_peers(arena, copy);
}

/* Where the numbers of a shared link's own end, or of its other end, start. */
static size_t place_of(const OwnLinks *links, int64_t link, bool own, int width) {
    return (2 * link + (end_is_own(links, &links->link[link], 0) != own)) * width;
}

void own_links_swap(Context *context, const OwnLinks *links, int width, double *values) {
    assert(width <= LINK_WIDTH);
    for (ptrdiff_t p = 0; p < links->peers; p++) {
        const LinkPeer *peer = &links->peer[p];
        const size_t bytes = peer->count * width * sizeof *values;
        for (int64_t s = 0; s < peer->count; s++)
            memcpy(peer->mine + s * width, values + place_of(links, peer->link[s], true, width),
                   width * sizeof *values);
        links->messages[2 * p] = (Message){peer->rank, false, peer->theirs, bytes};
        links->messages[2 * p + 1] = (Message){peer->rank, true, peer->mine, bytes};
    }
    comm_start(context, 2 * links->peers, links->messages, links->requests);
    comm_wait(context, 2 * links->peers, links->requests);
    for (int p = 0; p < links->peers; p++)
        for (int64_t s = 0; s < links->peer[p].count; s++)
            memcpy(values + place_of(links, links->peer[p].link[s], false, width), links->peer[p].theirs + s * width,
                   width * sizeof *values);
}

uint64_t own_links_signature(const OwnLinks *links) {
    uint64_t signature = links->any;
    FOR_LINKS (link, links) {
        signature = signature_add(signature_add(signature, link->cell[0], 3), link->cell[1], 3);
        signature = signature_add(signature, &(int){link->is_passage}, 1);
    }
    return signature;
}
