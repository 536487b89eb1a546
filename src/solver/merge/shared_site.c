#include "solver/merge/shared_site.h"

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

static void locate(int rank, RankGrid *grid) {
    const int place = rank - grid->first;
    const bool inside = place >= 0 && place < grid->rows * grid->columns;
    grid->row = inside ? place / grid->columns : -1;
    grid->column = inside ? place % grid->columns : -1;
}

void rank_grid_open(MPI_Comm comm, int first, int ranks, int size, RankGrid *grid) {
    int place = 0;
    MPI_Comm_rank(comm, &place);
    *grid = rank_grid_shape(first, ranks, size);
    locate(first + place, grid);
    grid->handle = grid->system = Csys2blacs_handle(comm);
    Cblacs_gridinit(&grid->handle, "Row", grid->rows, grid->columns);
}

void rank_grid_close(const RankGrid *grid) {
    if (grid->row >= 0)
        Cblacs_gridexit(grid->handle);
    Cfree_blacs_system_handle(grid->system);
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

static int leading_dimension(const RankGrid *grid, int rows) {
    return MAX(local_count(rows, grid->block, grid->rows, grid->row), 1);
}

static size_t local_entries(const RankGrid *grid, int rows, int columns) {
    return (size_t)leading_dimension(grid, rows) * local_count(columns, grid->block, grid->columns, grid->column);
}

typedef struct {
    int field[9];
} Descriptor;

static Descriptor describe(const RankGrid *grid, int rows, int columns) {
    return (Descriptor){
        {1, grid->handle, rows, columns, grid->block, grid->block, 0, 0, leading_dimension(grid, rows)}};
}

typedef enum { COUNT, PACK, ADD } Step;

/* Senders and receivers walk a child's lower triangle in the same order, so no indices travel. */
static void walk_column(SharedSite *site, const Condensed *child, const int *map, const RankGrid *from, int j,
                        Step step, Front *front) {
    const RankGrid *to = &site->grid;
    const int skipped = map[j] < front->panel.inner ? 0 : front->panel.inner;
    const int from_column = holder(j, from->block, from->columns),
              to_column = holder(map[j] - skipped, to->block, to->columns);
    const bool sends = from_column == from->column && step != ADD, receives = to_column == to->column && step != PACK;
    if (!sends && !receives)
        return;
    const size_t source = (size_t)local_index(j, from->block, from->columns) * leading_dimension(from, child->size);
    const size_t target = (size_t)local_index(map[j] - skipped, to->block, to->columns) *
                          leading_dimension(to, front->panel.size - skipped);
    double *values = map[j] < front->panel.inner ? front->columns : front->outer.schur;
    for (int i = j; i < child->size; i++) {
        const int from_row = holder(i, from->block, from->rows), to_row = holder(map[i] - skipped, to->block, to->rows);
        if (sends && from_row == from->row) {
            const size_t place = site->outgoing[to_row * to->columns + to_column]++;
            if (step == PACK)
                site->buffer[place] = child->schur[source + local_index(i, from->block, from->rows)];
        }
        if (receives && to_row == to->row) {
            const size_t place = site->incoming[from->first - to->first + from_row * from->columns + from_column]++;
            if (step == ADD)
                values[target + local_index(map[i] - skipped, to->block, to->rows)] += site->buffer[place];
        }
    }
}

static void walk_children(SharedSite *site, const Condensed *const child[2], Step step, Front *front) {
    for (int c = 0; c < 2; c++) {
        RankGrid from = site->child_grid[c];
        locate(site->arena->context->rank, &from);
        for (int j = 0; j < child[c]->size; j++)
            walk_column(site, child[c], front->child[c].map, &from, j, step, front);
    }
}

/* Turns the sizes into positions. What a rank sends to itself stays where it was packed. */
static int lay_out_messages(SharedSite *site) {
    const int first = site->grid.first, self = site->arena->context->rank - first;
    size_t total = 0, offset = 0;
    for (int peer = 0; peer < site->peers; peer++)
        total += site->outgoing[peer] + (peer == self ? 0 : site->incoming[peer]);
    TAKE(site->scratch, site->buffer, total);
    for (int peer = 0; peer < site->peers; peer++)
        for (int outgoing = 0; outgoing < 2; outgoing++) {
            size_t *entry = outgoing ? &site->outgoing[peer] : &site->incoming[peer];
            const size_t count = *entry;
            if (count > 0 && peer != self)
                site->messages[site->count++] =
                    (Message){first + peer, outgoing, site->buffer + offset, count * sizeof(double)};
            *entry = offset;
            offset += peer != self || outgoing ? count : 0;
        }
    return MRCM_OK;
}

static int reserve(void *data, const Condensed *const child[2], Front *front) {
    SharedSite *site = data;
    Context *context = site->arena->context;
    const RankGrid *grid = &site->grid, *second = &site->child_grid[1];
    const int end = MAX(second->first + second->rows * second->columns, context->rank + 1);
    site->peers = MAX(end - grid->first, grid->rows * grid->columns);
    TAKE(site->arena, front->columns, local_entries(grid, front->panel.size, front->panel.inner));
    ALLOCATE(context, front->outer.schur, local_entries(grid, front->outer.size, front->outer.size));
    TAKE(site->scratch, site->outgoing, site->peers);
    TAKE(site->scratch, site->incoming, site->peers);
    TAKE(site->scratch, site->messages, 2 * (size_t)site->peers);
    site->requests = arena_take(site->scratch, 2 * (size_t)site->peers, sizeof(MPI_Request));
    if (!site->requests)
        return MRCM_ERROR_MEMORY;
    walk_children(site, child, COUNT, front);
    return lay_out_messages(site);
}

static void assemble(void *data, const Condensed *const child[2], Front *front) {
    SharedSite *site = data;
    walk_children(site, child, PACK, front);
    comm_start(site->arena->context, site->count, site->messages, site->requests);
    comm_wait(site->arena->context, site->count, site->requests);
    walk_children(site, child, ADD, front);
}

/* A rank that sees a breakdown goes on, since the others may not have seen it. */
static int eliminate(void *data, Front *front) {
    const SharedSite *site = data;
    const RankGrid *grid = &site->grid;
    if (grid->row < 0 || front->panel.inner == 0)
        return MRCM_OK;
    const int inner = front->panel.inner, outer = front->outer.size, below = inner + 1;
    const Descriptor panel = describe(grid, front->panel.size, inner), schur = describe(grid, outer, outer);
    int info = 0;
    pdpotrf_("L", &inner, front->columns, &FIRST, &FIRST, panel.field, &info, 1); /* F11 = L11 L11' */
    if (outer > 0) {
        pdtrsm_("R", "L", "T", "N", &outer, &inner, &ONE, front->columns, &FIRST, &FIRST, panel.field, front->columns,
                &below, &FIRST, panel.field); /* L21 = F21 L11^-T */
        pdsyrk_("L", "N", &outer, &inner, &MINUS_ONE, front->columns, &below, &FIRST, panel.field, &ONE,
                front->outer.schur, &FIRST, &FIRST, schur.field); /* S = F22 - L21 L21' */
    }
    return info == 0 ? MRCM_OK : front_breakdown(site->arena->context);
}

/* The grid's first rank holds `w`. */
static void substitute(const void *data, const Front *front, bool forward, double *w) {
    const RankGrid *grid = &((const SharedSite *)data)->grid;
    const int inner = front->panel.inner, outer = front->outer.size, below = inner + 1;
    if (grid->row < 0 || inner == 0)
        return;
    const Descriptor panel = describe(grid, front->panel.size, inner),
                     vector = {{1, grid->handle, front->panel.size, 1, front->panel.size, 1, 0, 0, front->panel.size}};
    const char *way = forward ? "N" : "T";
    if (forward)
        pdtrsv_("L", way, "N", &inner, front->columns, &FIRST, &FIRST, panel.field, w, &FIRST, &FIRST, vector.field,
                &FIRST);
    if (outer > 0)
        pdgemv_(way, &outer, &inner, &MINUS_ONE, front->columns, &below, &FIRST, panel.field, w,
                forward ? &FIRST : &below, &FIRST, vector.field, &FIRST, &ONE, w, forward ? &below : &FIRST, &FIRST,
                vector.field, &FIRST);
    if (!forward)
        pdtrsv_("L", way, "N", &inner, front->columns, &FIRST, &FIRST, panel.field, w, &FIRST, &FIRST, vector.field,
                &FIRST);
}

const Site SHARED_SITE = {reserve, assemble, eliminate, substitute};
