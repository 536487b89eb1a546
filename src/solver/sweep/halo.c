#include "solver/sweep/halo.h"

#include <string.h>

static int side_faces(const Shape *shape, int side) {
    return shape->side_start[side + 1] - shape->side_start[side];
}

/* Both ranks list a border's sheets in grid order, so their messages agree. */
static int list_outlets(Arena *arena, const Border *border, int place, const Patches *patches, Layout *layout,
                        Halo *halo) {
    const Box leaves = tiling_leaves(&layout->tiling, border->cells);
    for (int colour = RED; colour <= BLACK; colour++) {
        halo->peer[colour][place].rank = border->peer;
        TAKE(arena, halo->peer[colour][place].outlet, box_size(leaves));
    }
    FOR_BOX (at, leaves) {
        if (patches_on_side(patches, at, border->side) == 0)
            continue;
        const Leaf *leaf = &layout->leaf[box_index(layout->leaves, at)];
        Batch *batch = &layout->batch[leaf->batch];
        Peer *peer = &halo->peer[batch->colour][place];
        if (!batch->remote)
            TAKE(arena, batch->remote, (size_t)6 * batch->count);
        batch->remote[batch->remotes++] = (RemoteSide){border->side, leaf->lane, place, peer->faces};
        peer->outlet[peer->outlets++] = (Outlet){leaf, border->side};
        peer->faces += side_faces(batch->shape, border->side);
    }
    for (int colour = RED; colour <= BLACK; colour++)
        TAKE(arena, halo->peer[colour][place].values, (size_t)MOST_COLUMNS * halo->peer[colour][place].faces);
    return MRCM_OK;
}

int halo_create(Arena *arena, const Borders *borders, const Patches *patches, Layout *layout, Halo *halo) {
    *halo = (Halo){.peers = borders->count};
    TAKE(arena, halo->peer[RED], halo->peers);
    TAKE(arena, halo->peer[BLACK], halo->peers);
    TAKE(arena, halo->messages, 2 * (size_t)halo->peers);
    for (int b = 0; b < borders->count; b++)
        TRY(list_outlets(arena, &borders->border[b], b, patches, layout, halo));
    halo->requests = arena_take(arena, 2 * (size_t)halo->peers, sizeof(MPI_Request));
    return halo->requests ? MRCM_OK : MRCM_ERROR_MEMORY;
}

static void pack(const Layout *layout, const Peer *peer, Vector vector, double *values) {
    for (const Outlet *outlet = peer->outlet; outlet < peer->outlet + peer->outlets; outlet++) {
        const Batch *batch = &layout->batch[outlet->leaf->batch];
        const Shape *shape = batch->shape;
        const size_t first = batch->offset + outlet->leaf->lane;
        for (int f = shape->side_start[outlet->side]; f < shape->side_start[outlet->side + 1]; f++)
            *values++ =
                precision_get(vector.precision, vector.values, first + (size_t)shape->side_cell[f] * layout->lanes);
    }
}

void halo_start(Context *context, const Layout *layout, Halo *halo, int colour, int count, const Vector *vectors) {
    halo->pending = 0;
    for (int outgoing = 0; outgoing < 2; outgoing++)
        for (int p = 0; p < halo->peers; p++) {
            const Peer *peer = &halo->peer[colour ^ outgoing][p];
            for (int c = 0; c < count && outgoing; c++)
                pack(layout, peer, vectors[c], peer->values + (size_t)c * peer->faces);
            if (peer->faces > 0)
                halo->messages[halo->pending++] =
                    (Message){peer->rank, outgoing, peer->values, sizeof(double) * count * peer->faces};
        }
    comm_start(context, halo->pending, halo->messages, halo->requests);
}

void halo_finish(Context *context, Halo *halo) {
    comm_wait(context, halo->pending, halo->requests);
    halo->pending = 0;
}

Ghosts halo_gather(const Layout *layout, const Halo *halo, const Batch *batch, int column, Vector vector,
                   void *buffer) {
    const Shape *shape = batch->shape;
    const size_t lanes = layout->lanes, face_bytes = lanes * precision_bytes(vector.precision);
    Ghosts ghosts = {.present = 0};
    for (int side = 0; side < 6; side++) {
        const int maps = batch->map_start[side + 1] - batch->map_start[side];
        void *ghost = (char *)buffer + shape->side_start[side] * face_bytes;
        ghosts.side[side] = maps > 0 ? ghost : layout->zeros;
        ghosts.present |= (unsigned)(maps > 0) << side;
        if (maps > 0)
            layout->kernels->pass[vector.precision]->gather(side_faces(shape, side), maps,
                                                            batch->maps + batch->map_start[side], vector.values, ghost);
    }
    for (int r = 0; r < batch->remotes; r++) {
        const RemoteSide remote = batch->remote[r];
        const Peer *peer = &halo->peer[batch->colour][remote.peer];
        const double *values = peer->values + (size_t)column * peer->faces + remote.offset;
        const int faces = side_faces(shape, remote.side);
        void *ghost = (char *)buffer + shape->side_start[remote.side] * face_bytes;
        if (!(ghosts.present >> remote.side & 1))
            ghosts.side[remote.side] = memset(ghost, 0, faces * face_bytes);
        ghosts.present |= 1U << remote.side;
        for (int f = 0; f < faces; f++)
            precision_set(vector.precision, ghost, f * lanes + remote.lane, values[f]);
    }
    return ghosts;
}
