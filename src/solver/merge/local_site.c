#include "solver/merge/local_site.h"

#include "solver/merge/cholesky.h"

#include <float.h>
#include <math.h>
#include <string.h>

static size_t columns_bytes(const Front *front) {
    return sizeof(double) * front->panel.size * front->panel.inner;
}

void local_site_drop_columns(LocalSite *site, Front *front) {
    pool_give(&site->pool, front->columns, columns_bytes(front));
    front->columns = NULL;
}

static int reserve(void *data, __attribute__((unused)) const Condensed *const child[2], Front *front) {
    LocalSite *site = data;
    front->home = front->lasting ? NULL : &site->pool;
    front->outer.schur = front->lasting ? memory_take(site->arena->context, front_schur_bytes(front), 1)
                                        : pool_take(&site->pool, front_schur_bytes(front));
    if (!front->outer.schur)
        return MRCM_ERROR_MEMORY;
    front->columns = pool_take(&site->pool, columns_bytes(front));
    return front->columns ? MRCM_OK : MRCM_ERROR_MEMORY;
}

/* Column j of F holds the rows from `*skipped` on. */
static double *column_of(const Front *front, ptrdiff_t j, ptrdiff_t *skipped) {
    const ptrdiff_t inner = front->panel.inner;
    *skipped = j < inner ? 0 : inner;
    return j < inner ? front->columns + j * front->panel.size : front->outer.schur + (j - inner) * front->outer.size;
}

/* F[map[i], map[j]] += S[i, j], for the columns j from `first` to `end`. */
static void add_columns(const Condensed *child, const int *map, int first, int end, Front *front) {
    for (ptrdiff_t j = first, n = child->size, skipped = 0; j < end; j++) {
        double *column = column_of(front, map[j], &skipped);
        const double *from = child->schur + j * n;
        for (ptrdiff_t i = j; i < n; i++)
            column[map[i] - skipped] += from[i];
    }
}

/* The same for a leaf. The entry between the two ports of a pair falls on the diagonal of F, as does its mirror. */
static void add_packed(const Symmetric s, const int *map, Front *front) {
    for (ptrdiff_t j = 0, skipped = 0; j < s.size; j++) {
        double *column = column_of(front, map[j], &skipped);
        column[map[j] - skipped] += s.diagonal[j] + (j > 0 && map[j - 1] == map[j] ? symmetric_entry(&s, j, j - 1) : 0);
        for (ptrdiff_t i = j + 1; i < s.size; i++)
            column[map[i] - skipped] += symmetric_entry(&s, i, j);
    }
}

static void add_child(const Condensed *child, const int *map, Front *front) {
    enum { COLUMNS_A_TASK = 256 };
    if (child->size <= 2 * COLUMNS_A_TASK) {
        add_columns(child, map, 0, child->size, front);
        return;
    }
#pragma omp taskloop grainsize(1)
    for (int first = 0; first < child->size; first += COLUMNS_A_TASK)
        add_columns(child, map, first, MIN(first + COLUMNS_A_TASK, child->size), front);
}

static void assemble(__attribute__((unused)) void *data, const Condensed *const child[2], Front *front) {
    for (int c = 0; c < 2; c++)
        if (child[c]->packed.size > 0)
            add_packed(child[c]->packed, front->child[c].map, front);
        else
            add_child(child[c], front->child[c].map, front);
}

/* Numbers below single precision's range would be slow to load, and are as good as zero. */
static void round_entries(ptrdiff_t count, const double *full, float *single) {
#pragma omp simd
    for (ptrdiff_t i = 0; i < count; i++) {
        const float rounded = (float)full[i];
        single[i] = fabsf(rounded) < FLT_MIN ? 0 : rounded;
    }
}

static int store_panel(const LocalSite *site, Front *front) {
    Panel *panel = &front->panel;
    void *values =
        reusable_fit(site->arena, &front->values, panel_entries(panel) * precision_bytes(site->single ? SINGLE : FULL));
    if (!values)
        return MRCM_ERROR_MEMORY;
    *panel = (Panel){panel->inner, panel->size, site->single ? values : NULL, site->single ? NULL : values};
    for (ptrdiff_t j = 0; j < panel->inner; j++) {
        const double *from = front->columns + j * panel->size + j;
        if (site->single)
            round_entries(panel->size - j, from, (float *)values + panel_column(panel, j) + j);
        else
            memcpy((double *)values + panel_column(panel, j) + j, from, (panel->size - j) * sizeof *from);
    }
    return MRCM_OK;
}

static int eliminate(void *data, Front *front) {
    LocalSite *site = data;
    const Panel *panel = &front->panel;
    const int status = partial_cholesky(site->kernels, panel->inner, panel->size, front->columns, front->outer.schur)
                           ? store_panel(site, front)
                           : front_breakdown(site->arena->context);
    local_site_drop_columns(site, front);
    return status;
}

static void substitute(const void *data, const Front *front, bool up, double *w) {
    const Kernels *kernels = ((const LocalSite *)data)->kernels;
    (up ? kernels->front_forward : kernels->front_backward)(&front->panel, w);
}

const Site LOCAL_SITE = {reserve, assemble, eliminate, substitute};
