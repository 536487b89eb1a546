#include "base/borders.h"

/* The cells of `own` whose neighbours on `side` lie in `other`. */
static Box cells_facing(Box own, int side, Box other) {
    return box_meet(box_side(own, side), box_shifted(other, side_opposite(side)));
}

static int list_borders(Arena *arena, const Box *boxes, Borders *borders) {
    const Context *context = arena->context;
    for (int peer = 0; peer < context->ranks; peer++)
        for (int side = 0; side < 6 && peer != context->rank; side++) {
            const Box cells = cells_facing(boxes[context->rank], side, boxes[peer]);
            if (box_is_empty(cells))
                continue;
            if (borders->border)
                borders->border[borders->count] = (Border){.peer = peer, .side = side, .cells = cells};
            borders->count++;
        }
    return borders->count;
}

static int make_borders(Arena *arena, const Box *boxes, Borders *borders) {
    const size_t count = list_borders(arena, boxes, borders);
    TAKE(arena, borders->border, count);
    TAKE(arena, borders->messages, 2 * count);
    borders->count = 0;
    list_borders(arena, boxes, borders);
    for (size_t b = 0; b < count; b++) {
        Border *border = &borders->border[b];
        const size_t values = box_size(border->cells) * borders->width;
        TAKE(arena, border->mine, values);
        TAKE(arena, border->theirs, values);
        borders->messages[2 * b] = (Message){border->peer, false, border->theirs, values * sizeof(double)};
        borders->messages[2 * b + 1] = (Message){border->peer, true, border->mine, values * sizeof(double)};
    }
    borders->requests = arena_take(arena, 2 * count, sizeof(MPI_Request));
    return borders->requests ? MRCM_OK : MRCM_ERROR_MEMORY;
}

int borders_find(Arena *arena, Box own, int width, Borders *borders) {
    Box *boxes = NULL;
    *borders = (Borders){.width = width};
    TRY(comm_gather(arena, &own, 1, sizeof own, &boxes, NULL));
    return agree_on(arena->context, make_borders(arena, boxes, borders));
}

void borders_swap(Context *context, const Borders *borders) {
    comm_start(context, 2 * borders->count, borders->messages, borders->requests);
    comm_wait(context, 2 * borders->count, borders->requests);
}
