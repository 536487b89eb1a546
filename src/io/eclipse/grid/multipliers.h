/* Factors on the shapes of faces and links: NTG, MULTX and its kin, MULTFLT and MULTREGT. All calls are local. */
#ifndef MRCM_IO_ECLIPSE_GRID_MULTIPLIERS_H
#define MRCM_IO_ECLIPSE_GRID_MULTIPLIERS_H

#include "io/eclipse/grid/assembly.h"

/* Refuses an array, if it is there, with a value that is negative or not finite. */
int check_amounts(const Deck *deck, DeckArray array);
/* Leaves one array of multipliers for each side that has any: the product of GRID's, EDIT's and the faults'. */
int multipliers_gather(Deck *deck);
/* Whether anything will scale a face's shapes, once they are gathered. */
bool multipliers_are_given(const Deck *deck);
/* Of the connection from one kept cell to another that lies further along `axis`. */
double multiplier_between(const Deck *deck, int axis, int64_t first, int64_t second);
/* Scales the faces and the links. MULTZ is in a pinch-out's shapes already. */
int multipliers_apply(Assembly *grid);

#endif
