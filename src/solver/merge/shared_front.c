#include "solver/merge/shared_front.h"

#include <math.h>

int Csys2blacs_handle(MPI_Comm comm);
void Cfree_blacs_system_handle(int system);
void Cblacs_gridinit(int *grid, const char *order, int rows, int columns);
void Cblacs_gridexit(int grid);
void pdpotrf_(const char *triangle, const int *n, double *a, const int *ia, const int *ja, const int *a_layout,
              int *info, size_t triangle_length);
void pdtrsm_(const char *side, const char *triangle, const char *transpose, const char *diagonal, const int *m,
             const int *n, const double *alpha, const double *a, const int *ia, const int *ja, const int *a_layout,
             double *b, const int *ib, const int *jb, const int *b_layout);
void pdsyrk_(const char *triangle, const char *transpose, const int *n, const int *k, const double *alpha,
             const double *a, const int *ia, const int *ja, const int *a_layout, const double *beta, double *c,
             const int *ic, const int *jc, const int *c_layout);
void pdtrsv_(const char *triangle, const char *transpose, const char *diagonal, const int *n, const double *a,
             const int *ia, const int *ja, const int *a_layout, double *x, const int *ix, const int *jx,
             const int *x_layout, const int *x_step);
void pdgemv_(const char *transpose, const int *m, const int *n, const double *alpha, const double *a, const int *ia,
             const int *ja, const int *a_layout, const double *x, const int *ix, const int *jx, const int *x_layout,
             const int *x_step, const double *beta, double *y, const int *iy, const int *jy, const int *y_layout,
             const int *y_step);

static const int FIRST = 1;
static const double ONE = 1, MINUS_ONE = -1;

Spread spread_shape(int first, int ranks, int size) {
    const int rows = (int)sqrt(ranks), columns = ranks / rows;
    return (Spread){.first = first,
                    .rows = rows,
                    .columns = columns,
                    .block = MIN(MAX(size / (4 * columns), 2), 128),
                    .row = -1,
                    .column = -1};
}

static void locate(int rank, Spread *spread) {
    const int place = rank - spread->first;
    const bool inside = place >= 0 && place < spread->rows * spread->columns;
    spread->row = inside ? place / spread->columns : -1;
    spread->column = inside ? place % spread->columns : -1;
}

void spread_open(MPI_Comm comm, int first, int ranks, int size, Spread *spread) {
    int place = 0;
    MPI_Comm_rank(comm, &place);
    *spread = spread_shape(first, ranks, size);
    locate(first + place, spread);
    spread->grid = spread->system = Csys2blacs_handle(comm);
    Cblacs_gridinit(&spread->grid, "Row", spread->rows, spread->columns);
}

void spread_close(const Spread *spread) {
    if (spread->row >= 0)
        Cblacs_gridexit(spread->grid);
    Cfree_blacs_system_handle(spread->system);
}

/* Along one direction of a grid with `parts` places: who holds an index, and where. */
static inline int holder(int index, int block, int parts) {
    return index / block % parts;
}

static inline int local_index(int index, int block, int parts) {
    return index / (block * parts) * block + index % block;
}

static int local_count(int count, int block, int parts, int place) {
    if (place < 0)
        return 0;
    return count / (block * parts) * block + MIN(MAX(count % (block * parts) - place * block, 0), block);
}

static int leading_dimension(const Spread *spread, int rows) {
    return MAX(local_count(rows, spread->block, spread->rows, spread->row), 1);
}

static size_t local_entries(const Spread *spread, int rows, int columns) {
    return (size_t)leading_dimension(spread, rows) *
           local_count(columns, spread->block, spread->columns, spread->column);
}

typedef struct {
    int field[9];
} Descriptor;

static Descriptor describe(const Spread *spread, int rows, int columns) {
    return (Descriptor){
        {1, spread->grid, rows, columns, spread->block, spread->block, 0, 0, leading_dimension(spread, rows)}};
}

typedef enum { COUNT, PACK, ADD } Step;

/* Senders and receivers walk a child's lower triangle in the same order, so no indices travel. */
static void walk_column(Assembly *assembly, int c, const Spread *from, int j, Step step) {
    const Condensed *child = &assembly->child[c];
    const Spread *to = assembly->spread;
    Front *front = assembly->front;
    const int *map = front->map[c], skipped = map[j] < front->panel.inner ? 0 : front->panel.inner;
    const int from_column = holder(j, from->block, from->columns),
              to_column = holder(map[j] - skipped, to->block, to->columns);
    const bool sends = from_column == from->column && step != ADD, receives = to_column == to->column && step != PACK;
    if (!sends && !receives)
        return;
    const size_t source = (size_t)local_index(j, from->block, from->columns) * leading_dimension(from, child->size);
    const size_t target = (size_t)local_index(map[j] - skipped, to->block, to->columns) *
                          leading_dimension(to, front->panel.size - skipped);
    double *values = map[j] < front->panel.inner ? front->panel.full : front->outer.schur;
    for (int i = j; i < child->size; i++) {
        const int from_row = holder(i, from->block, from->rows), to_row = holder(map[i] - skipped, to->block, to->rows);
        if (sends && from_row == from->row) {
            const size_t place = assembly->outgoing[to_row * to->columns + to_column]++;
            if (step == PACK)
                assembly->buffer[place] = child->schur[source + local_index(i, from->block, from->rows)];
        }
        if (receives && to_row == to->row) {
            const size_t place = assembly->incoming[from->first - to->first + from_row * from->columns + from_column]++;
            if (step == ADD)
                values[target + local_index(map[i] - skipped, to->block, to->rows)] += assembly->buffer[place];
        }
    }
}

static void walk_children(Assembly *assembly, Step step) {
    for (int c = 0; c < 2; c++) {
        Spread from = assembly->where[c];
        locate(assembly->rank, &from);
        for (int j = 0; j < assembly->child[c].size; j++)
            walk_column(assembly, c, &from, j, step);
    }
}

/* Turns the sizes into positions. What a rank sends to itself stays where it was packed. */
static int lay_out_messages(Arena *scratch, Assembly *assembly) {
    const int first = assembly->spread->first, self = assembly->rank - first;
    size_t total = 0, offset = 0;
    for (int peer = 0; peer < assembly->peers; peer++)
        total += assembly->outgoing[peer] + (peer == self ? 0 : assembly->incoming[peer]);
    TAKE(scratch, assembly->buffer, total);
    for (int peer = 0; peer < assembly->peers; peer++)
        for (int outgoing = 0; outgoing < 2; outgoing++) {
            size_t *entry = outgoing ? &assembly->outgoing[peer] : &assembly->incoming[peer];
            const size_t count = *entry;
            if (count > 0 && peer != self)
                assembly->messages[assembly->count++] =
                    (Message){first + peer, outgoing, assembly->buffer + offset, count * sizeof(double)};
            *entry = offset;
            offset += peer != self || outgoing ? count : 0;
        }
    return MRCM_OK;
}

int shared_front_prepare(Arena *arena, Arena *scratch, const Condensed child[2], const Spread where[2],
                         const Spread *spread, Front *front, Assembly *assembly) {
    const int rank = arena->context->rank, second_end = where[1].first + where[1].rows * where[1].columns;
    const size_t peers = MAX(MAX(second_end, rank + 1) - spread->first, spread->rows * spread->columns);
    *assembly =
        (Assembly){.child = child, .where = where, .spread = spread, .front = front, .rank = rank, .peers = (int)peers};
    TAKE(arena, front->panel.full, local_entries(spread, front->panel.size, front->panel.inner));
    ALLOCATE(arena->context, front->outer.schur, local_entries(spread, front->outer.size, front->outer.size));
    TAKE(scratch, assembly->outgoing, peers);
    TAKE(scratch, assembly->incoming, peers);
    TAKE(scratch, assembly->messages, 2 * peers);
    assembly->requests = arena_take(scratch, 2 * peers, sizeof(MPI_Request));
    if (!assembly->requests)
        return MRCM_ERROR_MEMORY;
    walk_children(assembly, COUNT);
    return lay_out_messages(scratch, assembly);
}

void shared_front_merge(Context *context, Assembly *assembly) {
    const Spread *spread = assembly->spread;
    Front *front = assembly->front;
    walk_children(assembly, PACK);
    comm_start(context, assembly->count, assembly->messages, assembly->requests);
    comm_wait(context, assembly->count, assembly->requests);
    walk_children(assembly, ADD);
    if (spread->row < 0 || front->panel.inner == 0)
        return;
    const int inner = front->panel.inner, outer = front->outer.size, below = inner + 1;
    const Descriptor panel = describe(spread, front->panel.size, inner), schur = describe(spread, outer, outer);
    int info = 0;
    pdpotrf_("L", &inner, front->panel.full, &FIRST, &FIRST, panel.field, &info, 1);
    if (info != 0)
        front_breakdown(context);
    if (outer == 0)
        return;
    pdtrsm_("R", "L", "T", "N", &outer, &inner, &ONE, front->panel.full, &FIRST, &FIRST, panel.field, front->panel.full,
            &below, &FIRST, panel.field);
    pdsyrk_("L", "N", &outer, &inner, &MINUS_ONE, front->panel.full, &below, &FIRST, panel.field, &ONE,
            front->outer.schur, &FIRST, &FIRST, schur.field);
}

void shared_front_solve(const Spread *spread, const Front *front, bool forward, double *w) {
    const int inner = front->panel.inner, outer = front->outer.size, below = inner + 1;
    if (spread->row < 0 || inner == 0)
        return;
    const Descriptor panel = describe(spread, front->panel.size, inner),
                     vector = {{1, spread->grid, front->panel.size, 1, front->panel.size, 1, 0, 0, front->panel.size}};
    const char *way = forward ? "N" : "T";
    if (forward)
        pdtrsv_("L", way, "N", &inner, front->panel.full, &FIRST, &FIRST, panel.field, w, &FIRST, &FIRST, vector.field,
                &FIRST);
    if (outer > 0)
        pdgemv_(way, &outer, &inner, &MINUS_ONE, front->panel.full, &below, &FIRST, panel.field, w,
                forward ? &FIRST : &below, &FIRST, vector.field, &FIRST, &ONE, w, forward ? &below : &FIRST, &FIRST,
                vector.field, &FIRST);
    if (!forward)
        pdtrsv_("L", way, "N", &inner, front->panel.full, &FIRST, &FIRST, panel.field, w, &FIRST, &FIRST, vector.field,
                &FIRST);
}
