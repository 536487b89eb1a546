/* Links: transmissibilities between any two cells. A rank holds those whose first cell lies in its block. */
#ifndef MRCM_MODEL_LINKS_H
#define MRCM_MODEL_LINKS_H

enum { NO_AXIS = -1 };

/* A link that comes from geometry follows the permeability: its halves are shape * k along `axis`, in series. */
typedef struct {
    int cell[2][3];
    int axis;                /* 0 or 1 across a fault, 2 for a pinch-out, or NO_AXIS */
    double shape[2];         /* half transmissibility over permeability, at each end */
    double transmissibility; /* in the deck's sense, or NaN if it follows the permeability */
} Link;

#endif
