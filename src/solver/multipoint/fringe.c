#include "solver/multipoint/fringe.h"

typedef struct {
    Box given, box;
} Holding;

static Box moved(Box box, const int period[3], const int turns[3], int sign) {
    for (int axis = 0; axis < 3; axis++) {
        box.lo[axis] += sign * turns[axis] * period[axis];
        box.hi[axis] += sign * turns[axis] * period[axis];
    }
    return box;
}

/* Counts a rim, and lists it once there is a list. */
static int add_rim(Box cells, int way, int peer, int64_t key, Fringe *fringe) {
    double *values = NULL;
    if (box_is_empty(cells))
        return MRCM_OK;
    if (fringe->rim) {
        TAKE(fringe->courier.arena, values, box_size(cells));
        fringe->rim[fringe->rims] = (Rim){cells, way, values};
        courier_add(&fringe->courier, way, (Parcel){peer, key, values, box_size(cells) * sizeof *values});
    }
    fringe->rims++;
    return MRCM_OK;
}

static int list_rims(const Holding *all, const int period[3], Fringe *fringe) {
    const Context *context = fringe->courier.arena->context;
    const Holding mine = all[context->rank];
    const Box every_turn = {{-(period[0] > 0), -(period[1] > 0), -(period[2] > 0)},
                            {1 + (period[0] > 0), 1 + (period[1] > 0), 1 + (period[2] > 0)}};
    fringe->rims = 0;
    for (int peer = 0; peer < context->ranks; peer++)
        FOR_BOX (turns, every_turn) {
            const int64_t key = box_index(every_turn, turns);
            if (peer == context->rank && !turns[0] && !turns[1] && !turns[2])
                continue;
            TRY(add_rim(box_meet(mine.given, moved(all[peer].box, period, turns, -1)), SENT, peer, key, fringe));
            TRY(add_rim(box_meet(moved(all[peer].given, period, turns, 1), mine.box), RECEIVED, peer, key, fringe));
        }
    return MRCM_OK;
}

static int plan(const Holding *all, const int period[3], Fringe *fringe) {
    TRY(list_rims(all, period, fringe));
    TRY(courier_reserve(&fringe->courier, fringe->rims, fringe->rims));
    TAKE(fringe->courier.arena, fringe->rim, fringe->rims);
    TRY(list_rims(all, period, fringe));
    return courier_plan(&fringe->courier);
}

int fringe_create(Arena *arena, Box given, Box box, const int period[3], Fringe *fringe) {
    Holding *all = NULL;
    *fringe = (Fringe){box, .courier = {arena}};
    TRY(comm_gather(arena, &(Holding){given, box}, 1, sizeof *all, &all, NULL));
    return agree_on(arena->context, plan(all, period, fringe));
}

void fringe_fill(const Fringe *fringe, double *values) {
    const Rim *const end = fringe->rim + fringe->rims;
    for (const Rim *rim = fringe->rim; rim < end; rim++)
        if (rim->way == SENT)
            box_copy(rim->cells, sizeof *values, values, fringe->box, rim->values, rim->cells);
    courier_run(&fringe->courier);
    for (const Rim *rim = fringe->rim; rim < end; rim++)
        if (rim->way == RECEIVED)
            box_copy(rim->cells, sizeof *values, rim->values, rim->cells, values, fringe->box);
}
