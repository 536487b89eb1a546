/* Links: transmissibilities between any two cells. A rank holds those whose first cell lies in its block. */
#ifndef MRCM_MODEL_LINKS_H
#define MRCM_MODEL_LINKS_H

#include "base/report.h"

enum { NO_AXIS = -1 };

/* A link that comes from geometry follows the permeability: its halves are shape * k along `axis`, in series. */
typedef struct {
    int cell[2][3];
    int axis;                /* 0 or 1 across a fault, 2 for a pinch-out, or NO_AXIS */
    double shape[2];         /* half transmissibility over permeability, at each end */
    double transmissibility; /* in the deck's sense, or NaN if it follows the permeability */
} Link;

/* Local: refuses a link that leaves the grid, joins a cell to itself, or has a negative or infinite value. */
int link_check(const mrcm_model *model, const Link *link);
/* Collective: checks `links`, from memory_take, appends those that start in the block, and releases the array. It may
 * be NULL if there are none. Returns any failure that was recorded before the call. */
int model_adopt_links(mrcm_model *model, Link *links, int64_t count);
/* The same for a user's links: those at an inactive cell are dropped, with a note unless `notes` is NULL. */
int model_adopt_given_links(mrcm_model *model, Link *links, int64_t count, Report *notes);
/* Collective: the transmissibility of each of this rank's links, in the deck's sense; 0 at an inactive cell. */
int model_link_transmissibilities(const mrcm_model *model, double *values);
/* Collective: adds the counts "links", pinch-outs included, "pinch_outs" and "faults". */
void links_describe(const mrcm_model *model, Report *report);

#endif
