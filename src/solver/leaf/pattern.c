/* Any order that keeps children before their
 * parents in the elimination tree gives the same fill. Going level by level puts strips that do not wait for
 * each other side by side, and most of them are then of a few sizes, in long runs. */
#include "solver/leaf/pattern.h"

#include "base/tuning.h"
#include "solver/leaf/factor.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    int level, width, below, first;
} Strip;

static int by_level_and_size(const void *left, const void *right) {
    const Strip *a = left, *b = right;
    if (a->level != b->level)
        return a->level - b->level;
    if (a->width != b->width)
        return a->width - b->width;
    return a->below != b->below ? a->below - b->below : a->first - b->first;
}

/* `level` starts from zeros. Returns the number of strips. */
static int find_strips(int columns, const int *parent, const int *count, int *level, Strip *strips) {
    Strip *strip = strips;
    for (int j = 0; j < columns; j++) {
        if (j > 0 && (parent[j - 1] != j || count[j - 1] != count[j] + 1 || strip->width == WIDEST_STRIP))
            strip++;
        *strip = (Strip){MAX(strip->level, level[j]), strip->width + 1, count[j] - 1, j - strip->width};
        if (parent[j] >= 0)
            level[parent[j]] = MAX(level[parent[j]], strip->level + 1);
    }
    return (int)(strip - strips) + 1;
}

static int join_strips(int count, const Strip *strips, Run *runs) {
    Run *run = runs;
    for (const Strip *strip = strips; strip < strips + count; strip++) {
        if (run->strips > 0 && (run->width != strip->width || run->below != strip->below ||
                                (run->strips + 1) * strip_values(run->width, run->below) > LONGEST_RUN))
            run++;
        *run = (Run){run->strips + 1, strip->width, strip->below};
    }
    return (int)(run - runs) + 1;
}

int shape_schedule(Arena *arena, Arena *scratch, cholmod_common *common, Shape *shape, int *order) {
    int *parent = NULL, *level = NULL, *before = NULL;
    Strip *strips = NULL;
    Run *runs = NULL;
    TAKE(scratch, parent, shape->cells);
    TAKE(scratch, level, shape->cells);
    TAKE(scratch, before, shape->cells);
    TAKE(scratch, strips, shape->cells);
    TAKE(arena, runs, shape->cells);
    cholmod_etree(&shape->matrix, parent, common);
    TRY(cholmod_outcome(arena->context, common));
    const int count = find_strips(shape->cells, parent, shape->analysis->ColCount, level, strips);
    qsort(strips, count, sizeof *strips, by_level_and_size);
    memcpy(before, order, shape->cells * sizeof *order);
    for (const Strip *strip = strips; strip < strips + count; order += strip++->width)
        memcpy(order, before + strip->first, strip->width * sizeof *order);
    shape->pattern = (Pattern){join_strips(count, strips, runs), runs};
    return MRCM_OK;
}

/* CHOLMOD forms the pattern of a simplicial L only as it factors. */
static int factor_identity(Arena *scratch, cholmod_common *common, Shape *shape) {
    cholmod_sparse identity = shape->matrix;
    double *values = NULL;
    TAKE(scratch, values, identity.nzmax);
    for (int c = 0; c < shape->cells; c++)
        values[shape_diagonal_slot(shape, c)] = 1;
    identity.x = values;
    identity.xtype = CHOLMOD_REAL;
    cholmod_factorize(&identity, shape->analysis, common);
    return cholmod_outcome(scratch->context, common);
}

/* The place of an entry of L among its values. A column's rows rise. */
static int entry_of(const FactorPlan *plan, int row, int column) {
    int entry = plan->start[column];
    while (plan->row[entry] != row)
        entry++;
    return entry;
}

static int assemble_into_factor(Arena *arena, Shape *shape) {
    AssemblyFace *faces = NULL;
    int *diagonal = NULL;
    TAKE(arena, faces, shape->inner_faces);
    TAKE(arena, diagonal, shape->cells);
    for (int f = 0; f < shape->inner_faces; f++) {
        const int a = shape->column[shape->inner[f].cell[0]], b = shape->column[shape->inner[f].cell[1]];
        faces[f] = shape->into_matrix.face[f];
        faces[f].entry = entry_of(&shape->plan, MAX(a, b), MIN(a, b));
    }
    for (int c = 0; c < shape->cells; c++)
        diagonal[c] = shape->plan.start[shape->column[c]];
    shape->into_factor = (Assembly){shape->cells, shape->inner_faces, diagonal, faces};
    return MRCM_OK;
}

/* L by rows, from CHOLMOD's columns. */
static int plan_factor(Arena *arena, Shape *shape) {
    const int n = shape->cells, values = (int)shape_factor_values(shape), *row = shape->analysis->i;
    int *start = NULL, *left_start = NULL;
    LeftEntry *left = NULL;
    TAKE(arena, start, n + 1);
    TAKE(arena, left_start, n + 2);
    TAKE(arena, left, values - n);
    memcpy(start, shape->pivot, n * sizeof *start);
    start[n] = values;
    for (int j = 0; j < n; j++)
        for (int e = start[j] + 1; e < start[j + 1]; e++)
            left_start[row[e] + 2]++;
    for (int i = 0; i < n; i++)
        left_start[i + 2] += left_start[i + 1];
    for (int j = 0; j < n; j++)
        for (int e = start[j] + 1; e < start[j + 1]; e++)
            left[left_start[row[e] + 1]++] = (LeftEntry){e, j};
    shape->plan = (FactorPlan){n, start, row, left_start, left};
    return assemble_into_factor(arena, shape);
}

int shape_read_pattern(Arena *arena, Arena *scratch, cholmod_common *common, const int *order, Shape *shape) {
    const Run *const end = shape->pattern.run + shape->pattern.runs;
    uint16_t *cell = NULL;
    TAKE(arena, cell, shape_factor_values(shape));
    TRY(factor_identity(scratch, common, shape));
    const int *first = shape->analysis->p, *count = shape->analysis->nz, *rows = shape->analysis->i;
    for (int j = 0, packed = 0; j < shape->cells; packed += count[j++])
        if (first[j] != packed)
            return FAIL(arena->context, MRCM_ERROR, "this version of CHOLMOD does not pack its factors");
    shape->pivot = first;
    shape->pattern.cell = cell;
    for (const Run *run = shape->pattern.run; run < end; run++)
        for (int strip = 0; strip < run->strips; strip++, first += run->width)
            for (int e = 0; e < run->width + run->below; e++)
                *cell++ = (uint16_t)order[rows[*first + e]];
    return plan_factor(arena, shape);
}
