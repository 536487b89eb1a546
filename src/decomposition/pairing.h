/* Merges that follow the patches, where planes would cut too many: in rock that conducts along lines which turn from
 * place to place, or across faults. Like the minimum-fill ordering of a sparse factor, it always merges the two
 * subdomains whose S gains the fewest entries for each unknown that goes. */
#ifndef MRCM_DECOMPOSITION_PAIRING_H
#define MRCM_DECOMPOSITION_PAIRING_H

#include "decomposition/patches.h"

/* One merge. Of n leaves, subdomain s < n is a leaf, and subdomain n + m is what merge m makes. */
typedef struct {
    int child[2];
} Pair;

/* `pairs` merge all of the patches' leaves, children first. They are replaced if others cost less. `*share` gets the
 * entries of the merges' factors, over those of the given pairs. */
int pairing_improve(Context *context, const Patches *patches, Pair *pairs, double *share);

#endif
