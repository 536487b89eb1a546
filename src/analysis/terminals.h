/* The places where fluid enters or leaves: sides, wells, sources, and all fixed cells, leaks or storage. One may do
 * both. */
#ifndef MRCM_ANALYSIS_TERMINALS_H
#define MRCM_ANALYSIS_TERMINALS_H

#include "solver/case/case.h"

/* Up to this many source cells are terminals of their own; more make one. */
enum { MOST_POINTS = 64 };
/* The six sides come first, then the fixed cells, the leaks and the storage, then the wells, and then the sources. */
enum { FIRST_INNER = 6, FIRST_WELL = FIRST_INNER + STORAGE_TERM - FIXED_TERM + 1 };

/* A rate into one of this rank's cells. */
typedef struct {
    int64_t cell; /* in the box that terminals_find was given */
    int terminal;
    double rate;
} Opening;

typedef struct {
    int count;
    const char **name;
    double *rate[2]; /* in and out, over all ranks */
    int64_t openings;
    Opening *opening;
} Terminals;

/* Collective. */
int terminals_find(Arena *arena, const Model *model, const Case *rhs, Box box, Terminals *terminals);

#endif
