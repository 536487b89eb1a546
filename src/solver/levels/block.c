#include "solver/levels/block.h"

#include "decomposition/keys.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* One group of the merged block. */
typedef struct {
    Face face; /* `first` is its place among the merged unknowns */
    int64_t key;
} Part;

static Face face_of(const Tiling *blocks, const int at[3], int64_t key) {
    Face face = {key};
    int pair[2][3];
    face.well = key_read(box_of(blocks->cells), key, pair);
    if (face.well >= 0)
        return face;
    const bool first_is_own = box_holds(tiling_cells(blocks, box_around(at)), pair[0]);
    memcpy(face.other, tiling_leaves(blocks, box_around(pair[first_is_own])).lo, sizeof face.other);
    face.key = key_of_pair(box_of(blocks->leaves), at, face.other);
    return face;
}

static int by_face_and_key(const void *first, const void *second) {
    const Part *a = first, *b = second;
    return a->face.key != b->face.key ? (a->face.key > b->face.key) - (a->face.key < b->face.key)
                                      : (a->key > b->key) - (a->key < b->key);
}

static void list_faces(const Tiling *blocks, const Condensed *merged, Part *parts, Block *block) {
    for (int g = 0, first = 0; g < merged->groups; first += merged->group[g++].count) {
        parts[g] = (Part){face_of(blocks, block->at, merged->group[g].key), merged->group[g].key};
        parts[g].face.first = first;
        parts[g].face.count = merged->group[g].count;
    }
    qsort(parts, merged->groups, sizeof *parts, by_face_and_key);
    block->faces = 0;
    for (int g = 0, next = 0; g < merged->groups; g++) {
        const Face *part = &parts[g].face;
        if (g == 0 || part->key != parts[g - 1].face.key) {
            block->face[block->faces] = *part;
            block->face[block->faces].first = next;
            block->face[block->faces++].count = 0;
        }
        block->face[block->faces - 1].count += part->count;
        for (int u = 0; u < part->count; u++)
            block->place[part->first + u] = next++;
    }
}

/* Rounding the ties changes each by a part in 1e7, and keeping the row sums keeps the rest: a constant on any
 * well-connected part costs as little as before. */
static void round_ties(double unit, const Condensed *merged, Block *block) {
    const ptrdiff_t n = merged->size;
    for (ptrdiff_t j = 0; j < n; j++) {
        const double *column = merged->schur + j * n;
        const ptrdiff_t b = block->place[j];
        block->row_sum[b] += column[j];
        for (ptrdiff_t i = j + 1; i < n; i++) {
            const ptrdiff_t a = block->place[i], low = MIN(a, b);
            const float tie = fabs(column[i]) < FLT_MIN * unit ? 0 : (float)(column[i] / unit);
            block->ties[low * n - low * (low + 1) / 2 + MAX(a, b) - low - 1] = tie;
            block->row_sum[a] += column[i];
            block->row_sum[b] += column[i];
            block->diagonal[a] -= unit * tie;
            block->diagonal[b] -= unit * tie;
        }
    }
    for (ptrdiff_t i = 0; i < n; i++)
        block->diagonal[i] += block->row_sum[i];
}

int block_keep(Arena *arena, const Tiling *blocks, double unit, const Condensed *merged, Block *block) {
    const size_t n = block->size = merged->size, groups = merged->groups;
    Part *parts = NULL;
    block->row_sum =
        reusable_fit(arena, &block->storage,
                     2 * n * sizeof(double) + groups * sizeof(Face) + n * sizeof(int) + n * n / 2 * sizeof(float));
    if (!block->row_sum)
        return MRCM_ERROR_MEMORY;
    block->diagonal = block->row_sum + n;
    block->face = (Face *)(block->diagonal + n);
    block->place = (int *)(block->face + groups);
    block->ties = (float *)(block->place + n);
    ALLOCATE(arena->context, parts, groups);
    list_faces(blocks, merged, parts, block);
    memory_release(parts);
    round_ties(unit, merged, block);
    return MRCM_OK;
}

void block_multiply(const Kernels *kernels, const Block *block, double unit, const double *x, double *y) {
    for (int i = 0; i < block->size; i++)
        y[i] = block->row_sum[i] * x[i];
    kernels->network(block->size, unit, block->ties, x, y);
}
