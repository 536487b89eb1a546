#include "solver/sweep/halo.h"

#include <assert.h>
#include <string.h>

static bool is_remote(const Patches *patches, const Connection *connection) {
    return connection->other == OTHER_RANK && patches->count[connection->sheet] > 0;
}

/* The place of a rank among the peers, which it joins if it is new. */
static int place_of(int rank, Halo *halo) {
    int place = 0;
    while (place < halo->peers && halo->peer[RED][place].rank != rank)
        place++;
    halo->peers += place == halo->peers;
    halo->peer[RED][place].rank = halo->peer[BLACK][place].rank = rank;
    return place;
}

static int count_sides(Arena *arena, const Patches *patches, const Layout *layout, Halo *halo) {
    const Leaf *const end = layout->leaf + layout_leaf_count(layout);
    int most_peers = 0;
    for (const Leaf *leaf = layout->leaf; leaf < end; leaf++)
        FOR_SHEETS (connection, leaf)
            most_peers += is_remote(patches, connection) && most_peers < arena->context->ranks;
    TAKE(arena, halo->peer[RED], most_peers);
    TAKE(arena, halo->peer[BLACK], most_peers);
    for (const Leaf *leaf = layout->leaf; leaf < end; leaf++)
        FOR_SHEETS (connection, leaf)
            if (is_remote(patches, connection))
                halo->peer[layout->batch[leaf->batch].colour][place_of(connection->rank, halo)].sides++;
    return MRCM_OK;
}

static int add_side(Arena *arena, const Leaf *leaf, const Connection *connection, Batch *batch, Halo *halo) {
    const int place = place_of(connection->rank, halo);
    Peer *peer = &halo->peer[batch->colour][place];
    if (!batch->remote)
        TAKE(arena, batch->remote, (size_t)6 * batch->count);
    assert(batch->remotes < 6 * batch->count);
    batch->remote[batch->remotes++] = (RemoteSide){connection->side, leaf->lane, place, peer->faces};
    peer->side[peer->sides++] = (SharedSide){leaf, connection->side};
    peer->faces += connection->faces;
    return MRCM_OK;
}

/* Two ranks meet in one plane, and both list its sheets in grid order, so their messages agree. */
int halo_create(Arena *arena, const Patches *patches, Layout *layout, Halo *halo) {
    *halo = (Halo){0};
    TRY(count_sides(arena, patches, layout, halo));
    for (int colour = RED; colour <= BLACK; colour++)
        for (Peer *peer = halo->peer[colour]; peer < halo->peer[colour] + halo->peers; peer++) {
            TAKE(arena, peer->side, peer->sides);
            peer->sides = 0;
        }
    for (const Leaf *leaf = layout->leaf; leaf < layout->leaf + layout_leaf_count(layout); leaf++)
        FOR_SHEETS (connection, leaf)
            if (is_remote(patches, connection))
                TRY(add_side(arena, leaf, connection, &layout->batch[leaf->batch], halo));
    for (int colour = RED; colour <= BLACK; colour++)
        for (Peer *peer = halo->peer[colour]; peer < halo->peer[colour] + halo->peers; peer++)
            TAKE(arena, peer->values, (size_t)MOST_SYSTEMS * peer->faces);
    TAKE(arena, halo->messages, 2 * (size_t)halo->peers);
    halo->requests = arena_take(arena, 2 * (size_t)halo->peers, sizeof(MPI_Request));
    return halo->requests ? MRCM_OK : MRCM_ERROR_MEMORY;
}

static void pack(const Layout *layout, const Peer *peer, const VectorSet *set, VectorName name, double *values) {
    const Precision precision = vector_precision(set, name);
    for (const SharedSide *each = peer->side; each < peer->side + peer->sides; each++) {
        const Batch *batch = &layout->batch[each->leaf->batch];
        const Shape *shape = batch->shape;
        const size_t first = batch->offset + each->leaf->lane;
        for (int f = shape->side_start[each->side]; f < shape->side_start[each->side + 1]; f++)
            *values++ =
                precision_get(precision, set->vector[name], first + (size_t)shape->side_cell[f] * layout->lanes);
    }
}

void halo_start(Context *context, const Layout *layout, Halo *halo, int colour, const VectorSets *sets,
                VectorName name) {
    assert(halo->pending == 0);
    for (int outgoing = 0; outgoing < 2; outgoing++)
        for (int p = 0; p < halo->peers; p++) {
            const Peer *peer = &halo->peer[colour ^ outgoing][p];
            for (int c = 0; c < sets->count && outgoing; c++)
                pack(layout, peer, sets->set[c], name, peer->values + (size_t)c * peer->faces);
            if (peer->faces > 0)
                halo->messages[halo->pending++] =
                    (Message){peer->rank, outgoing, peer->values, sizeof(double) * sets->count * peer->faces};
        }
    comm_start(context, halo->pending, halo->messages, halo->requests);
}

void halo_finish(Context *context, Halo *halo) {
    comm_wait(context, halo->pending, halo->requests);
    halo->pending = 0;
}

Ghosts halo_gather(const Layout *layout, const Halo *halo, const Batch *batch, const VectorSets *sets, int index,
                   VectorName name, void *buffer) {
    const VectorSet *set = sets->set[index];
    const Precision precision = vector_precision(set, name);
    const Shape *shape = batch->shape;
    const size_t lanes = layout->lanes, face_bytes = lanes * precision_bytes(precision);
    Ghosts ghosts = {.present = 0};
    for (int side = 0; side < 6; side++) {
        const int maps = batch->map_start[side + 1] - batch->map_start[side];
        void *ghost = (char *)buffer + shape->side_start[side] * face_bytes;
        ghosts.side[side] = maps > 0 ? ghost : layout->zeros;
        ghosts.present |= (unsigned)(maps > 0) << side;
        if (maps > 0)
            layout->kernels->pass[precision]->gather(shape_side_faces(shape, side), maps,
                                                     batch->maps + batch->map_start[side], set->vector[name], ghost);
    }
    for (int r = 0; r < batch->remotes; r++) {
        const RemoteSide remote = batch->remote[r];
        const Peer *peer = &halo->peer[batch->colour][remote.peer];
        const double *values = peer->values + (size_t)index * peer->faces + remote.offset;
        const int faces = shape_side_faces(shape, remote.side);
        void *ghost = (char *)buffer + shape->side_start[remote.side] * face_bytes;
        if (!(ghosts.present >> remote.side & 1))
            ghosts.side[remote.side] = memset(ghost, 0, faces * face_bytes);
        ghosts.present |= 1U << remote.side;
        for (int f = 0; f < faces; f++)
            precision_set(precision, ghost, f * lanes + remote.lane, values[f]);
    }
    return ghosts;
}
