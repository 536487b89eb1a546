/* Disjoint sets of 0 .. n-1. A set's root is its least member, so parent[i] <= i throughout. */
#ifndef MRCM_BASE_SETS_H
#define MRCM_BASE_SETS_H

static inline int set_root(int *parent, int member) {
    while (parent[member] != member) {
        parent[member] = parent[parent[member]];
        member = parent[member];
    }
    return member;
}

static inline void sets_join(int *parent, int a, int b) {
    a = set_root(parent, a);
    b = set_root(parent, b);
    if (a < b)
        parent[b] = a;
    else
        parent[a] = b;
}

/* Replaces each parent with its set's number, in order of first appearance, and returns how many
 * sets there are. Negative entries belong to no set and stay. */
static inline int sets_number(int *parent, int count) {
    int sets = 0;
    for (int i = 0; i < count; i++)
        if (parent[i] >= 0)
            parent[i] = parent[i] == i ? sets++ : parent[parent[i]];
    return sets;
}

#endif
