#include "analysis/upwind.h"

/* The rate into a cell from its neighbour on one side; 0 at the grid's boundary. */
static inline double inflow_from(const Upwind *upwind, const int at[3], int side) {
    const int axis = side / 2;
    if (at[axis] == (side % 2 ? upwind->box.hi[axis] - 1 : upwind->box.lo[axis]))
        return 0;
    const Box faces = box_faces(upwind->result->own, axis);
    const double *flux = upwind->result->flux[axis] + box_index(faces, at);
    return side % 2 ? -flux[box_stride(faces, axis)] : flux[0];
}

static inline int64_t step_to(Box box, int side) {
    return (side % 2 ? 1 : -1) * box_stride(box, side / 2);
}

double upwind_inflow(const Upwind *upwind, Direction direction, const int at[3], const double *x) {
    const double *here = x + box_index(upwind->box, at);
    double sum = 0;
#pragma GCC unroll 6
    for (int side = 0; side < 6; side++) {
        const double inflow = (direction == FORWARD ? 1 : -1) * inflow_from(upwind, at, side);
        if (inflow > 0)
            sum += inflow * here[step_to(upwind->box, side)];
    }
    return sum;
}

static void send_borders(const Upwind *upwind, const double *x) {
    for (const Border *border = upwind->borders.border; border < upwind->borders.border + upwind->borders.count;
         border++)
        box_copy(border->cells, sizeof *x, x, upwind->box, border->mine, border->cells);
    borders_swap(upwind->context, &upwind->borders);
}

typedef struct {
    uint8_t *waiting;   /* each own cell's upstream neighbours that are not yet in the order */
    double *done;       /* over the box */
    int64_t taken, top; /* the order grows from the front of its array, and the ready cells from the back */
} Sorting;

static void release_cell(Upwind *upwind, Sorting *sorting, int64_t cell) {
    if (--sorting->waiting[cell] == 0)
        upwind->order[--sorting->top] = (int)cell;
}

/* The newest ready cell goes first, which keeps the order, and so every later pass, close in memory. */
static void take_ready_cells(Upwind *upwind, Sorting *sorting) {
    const Box own = upwind->result->own;
    while (sorting->top < box_size(own)) {
        const int cell = upwind->order[sorting->taken++] = upwind->order[sorting->top++];
        int at[3];
        box_position(own, cell, at);
        sorting->done[box_index(upwind->box, at)] = 1;
        for (int side = 5; side >= 0; side--)
            if (inflow_from(upwind, at, side) < 0 &&
                at[side / 2] != (side % 2 ? own.hi[side / 2] - 1 : own.lo[side / 2]))
                release_cell(upwind, sorting, cell + step_to(own, side));
    }
}

static void hear_from_borders(Upwind *upwind, Sorting *sorting) {
    send_borders(upwind, sorting->done);
    for (const Border *border = upwind->borders.border; border < upwind->borders.border + upwind->borders.count;
         border++)
        FOR_BOX (at, border->cells) {
            double *known = sorting->done + box_index(upwind->box, at) + step_to(upwind->box, border->side);
            if (*known != 0 || border->theirs[box_index(border->cells, at)] == 0)
                continue;
            *known = 1;
            if (inflow_from(upwind, at, border->side) > 0)
                release_cell(upwind, sorting, box_index(upwind->result->own, at));
        }
}

static int sort_cells(Arena *scratch, Upwind *upwind) {
    const Box own = upwind->result->own;
    Sorting sorting = {arena_take(scratch, box_size(own), 1),
                       arena_take(scratch, box_size(upwind->box), sizeof(double)), 0, box_size(own)};
    TRY(agree_on(upwind->context, sorting.waiting && sorting.done ? MRCM_OK : MRCM_ERROR_MEMORY));
    FOR_BOX (at, own) {
        const int64_t cell = box_index(own, at);
        sorting.waiting[cell] = 1;
        for (int side = 0; side < 6; side++)
            sorting.waiting[cell] += inflow_from(upwind, at, side) > 0;
        release_cell(upwind, &sorting, cell);
    }
    while (comm_max_one(upwind->context, sorting.top < box_size(own)) > 0) {
        TRY(agree_on(upwind->context,
                     memory_reserve(upwind->context, &upwind->round_end, upwind->rounds + 1, sizeof(int64_t))));
        take_ready_cells(upwind, &sorting);
        upwind->round_end[upwind->rounds++] = sorting.taken;
        hear_from_borders(upwind, &sorting);
    }
    return agree_on(upwind->context,
                    sorting.taken == box_size(own)
                        ? MRCM_OK
                        : FAIL(upwind->context, MRCM_ERROR, "the fluxes run in a circle, so they cannot be traced"));
}

int upwind_create(Arena *arena, const Result *result, Box grid, Upwind *upwind) {
    Arena scratch = {.context = arena->context};
    *upwind = (Upwind){arena->context, result, box_grow(result->own, grid),
                       .order = arena_take(arena, box_size(result->own), sizeof(int))};
    TRY(borders_find(arena, result->own, 1, &upwind->borders));
    const int status = sort_cells(&scratch, upwind);
    arena_release(&scratch);
    return status;
}

void upwind_release(Upwind *upwind) {
    memory_release(upwind->round_end);
}

static void exchange(const Upwind *upwind, double *x) {
    send_borders(upwind, x);
    for (const Border *border = upwind->borders.border; border < upwind->borders.border + upwind->borders.count;
         border++)
        box_copy(border->cells, sizeof *x, border->theirs, border->cells, x + step_to(upwind->box, border->side),
                 upwind->box);
}

void upwind_solve(const Upwind *upwind, Direction direction, const double *divisor, double *x) {
    for (int step = 0; step < upwind->rounds; step++) {
        const int round = direction == FORWARD ? step : upwind->rounds - 1 - step;
        const int64_t first = round > 0 ? upwind->round_end[round - 1] : 0, end = upwind->round_end[round];
        for (int64_t i = first; i < end; i++) {
            int at[3];
            box_position(upwind->result->own, upwind->order[direction == FORWARD ? i : first + end - 1 - i], at);
            const int64_t cell = box_index(upwind->box, at);
            const double sum = x[cell] + upwind_inflow(upwind, direction, at, x);
            x[cell] = !divisor ? sum > 0 : divisor[cell] > 0 ? sum / divisor[cell] : 0;
        }
        exchange(upwind, x);
    }
}
