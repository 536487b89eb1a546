#include "solver/sweep/vectors.h"

/* Vectors start at different offsets in their pages, or they would all fall in the same cache sets. */
enum { STAGGER = 104 };

size_t vector_room(const Layout *layout) {
    return layout->length + (size_t)VECTORS * STAGGER;
}

void vectors_place(VectorSet *set, VectorName name, void *storage) {
    set->vector[name] = (double *)storage + (size_t)name * STAGGER;
}

int vectors_create(Arena *arena, const Layout *layout, int64_t interface_length, VectorName first, VectorSet *set) {
    *set = (VectorSet){.precision = FULL, .scale = 1};
    for (VectorName v = SOLUTION; v < VECTORS; v++)
        TAKE(arena, set->far[v], layout->far_pressures);
    for (VectorName v = first; v < VECTORS; v++) {
        double *storage = NULL;
        TAKE(arena, storage, vector_room(layout));
        vectors_place(set, v, storage);
    }
    TAKE(arena, set->interface, interface_length);
    TAKE(arena, set->sums, layout_batch_count(layout));
    return MRCM_OK;
}

VectorSets vectors_of(int count, Cg *const *cg) {
    VectorSets sets = {.count = count};
    for (int c = 0; c < count; c++)
        sets.set[c] = cg[c]->vectors;
    return sets;
}

double vectors_sum(const Layout *layout, const VectorSet *set, int which) {
    double sum = 0;
    for (int b = 0; b < layout_batch_count(layout); b++)
        sum += set->sums[b].sum[which];
    return sum;
}
