#include "decomposition/joining.h"

#include "base/sets.h"

#include <assert.h>
#include <math.h>
#include <string.h>

int joining_create(Arena *arena, size_t most_members, size_t most_ties, Joining *joining) {
    TAKE(arena, joining->weight, most_members);
    TAKE(arena, joining->patch, most_members);
    TAKE(arena, joining->quality, most_members);
    TAKE(arena, joining->ceiling, 2 * most_members);
    TAKE(arena, joining->head, most_members);
    TAKE(arena, joining->tie, most_ties);
    TAKE(arena, joining->joined, most_ties);
    TAKE(arena, joining->order, most_ties);
    TAKE(arena, joining->next, most_ties);
    return MRCM_OK;
}

void joining_start(Joining *joining) {
    for (int m = 0; m < joining->members; m++) {
        joining->patch[m] = joining->weight[m] > 0 ? m : -1;
        joining->quality[m] = 0;
    }
}

/* A light patch that joins a heavy one reaches the weight of the pair only through their tie, so its
 * other ties are worth at most this many times that one. Without the limit, two well-tied but light
 * fringes would pass for a tie between the heavy parts, and join rock that is not connected. */
static inline double leverage(double own_weight, double other_weight) {
    const double ratio = 1 + own_weight / other_weight;
    return MIN(ratio * ratio, 1e40);
}

/* Costs fall into classes a quarter of an octave wide, counted down from tau; within a class the ties
 * keep their order, which pairs up nearly uniform rock as regularly as uniform rock. */
enum { CLASSES = 48 };

static inline int cost_class(double cost, double tau) {
    /* The bits of positive doubles rise with their logarithms: 2^52 an octave. */
    int64_t bits[2];
    memcpy(bits, (double[]){cost, tau}, sizeof bits);
    return (int)MAX(CLASSES - 1 - ((bits[1] - bits[0]) >> 50), 0);
}

/* Lists the ties that may be joined in joining->order, best first. */
static int rank_ties(Joining *joining, double tau) {
    int start[CLASSES + 2] = {0}, *class = joining->next;
    for (int t = 0; t < joining->ties; t++) {
        const Tie *tie = &joining->tie[t];
        joining->joined[t] = cost_of_joining(joining->weight[tie->low], joining->weight[tie->high], tie->conductance) +
                             MAX(joining->quality[tie->low], joining->quality[tie->high]);
        class[t] = joining->joined[t] <= tau ? cost_class(joining->joined[t], tau) : CLASSES;
        start[class[t] + 1]++;
    }
    for (int c = 0; c < CLASSES; c++)
        start[c + 1] += start[c];
    const int eligible = start[CLASSES];
    for (int t = 0; t < joining->ties; t++)
        joining->order[start[class[t]]++] = t;
    return eligible;
}

/* Each patch joins at most once a round. */
static void join_best(Joining *joining, int eligible) {
    int *taken = joining->head;
    memset(taken, 0, joining->members * sizeof *taken);
    for (int m = 0; m < 2 * joining->members; m++)
        joining->ceiling[m] = INFINITY;
    for (int e = 0; e < eligible; e++) {
        const Tie *tie = &joining->tie[joining->order[e]];
        assert(tie->low < tie->high);
        if (taken[tie->low] | taken[tie->high])
            continue;
        taken[tie->low] = taken[tie->high] = 1;
        for (int side = 0; side < 2; side++) {
            joining->ceiling[2 * tie->low + side] =
                leverage(joining->weight[tie->low], joining->weight[tie->high]) * tie->conductance[side];
            joining->ceiling[2 * tie->high + side] =
                leverage(joining->weight[tie->high], joining->weight[tie->low]) * tie->conductance[side];
        }
        joining->patch[tie->high] = tie->low;
        joining->weight[tie->low] += joining->weight[tie->high];
        joining->quality[tie->low] = joining->joined[joining->order[e]];
    }
}

/* Renames the ties' ends after a round, and adds up those that now join the same pair. */
static void contract_ties(Joining *joining) {
    int kept = 0;
    memset(joining->head, -1, joining->members * sizeof *joining->head);
    for (int t = 0; t < joining->ties; t++) {
        Tie old = joining->tie[t];
        const int a = joining->patch[old.low], b = joining->patch[old.high], low = MIN(a, b), high = MAX(a, b);
        if (a == b)
            continue;
        for (int side = 0; side < 2; side++)
            old.conductance[side] = MIN(old.conductance[side], MIN(joining->ceiling[2 * old.low + side],
                                                                   joining->ceiling[2 * old.high + side]));
        int twin = joining->head[low];
        while (twin >= 0 && joining->tie[twin].high != high)
            twin = joining->next[twin];
        if (twin >= 0) {
            joining->tie[twin].conductance[0] += old.conductance[0];
            joining->tie[twin].conductance[1] += old.conductance[1];
            continue;
        }
        joining->tie[kept] = (Tie){low, high, {old.conductance[0], old.conductance[1]}};
        joining->next[kept] = joining->head[low];
        joining->head[low] = kept++;
    }
    joining->ties = kept;
}

int joining_run(Joining *joining, double tau) {
    joining_start(joining);
    for (int eligible = 0; (eligible = rank_ties(joining, tau)) > 0;) {
        join_best(joining, eligible);
        contract_ties(joining);
    }
    return sets_number(joining->patch, joining->members);
}
