/* A result: pressures and rates in natural order, over a rank's own cells and their faces. */
#ifndef MRCM_SOLVER_CASE_RESULT_H
#define MRCM_SOLVER_CASE_RESULT_H

#include "problem/problem.h"

/* Rates are positive into the rock, and fluxes towards the higher index. */
typedef struct {
    Box own;
    double *pressure, *flux[3];
    double *inflow;    /* what enters each cell other than through its faces, or NULL for nothing */
    double *term_rate; /* of each of the case's terms */
    int wells;
    double *well_rate, *well_pressure; /* the same on all ranks */
    OwnLinks links;
    double *link_rate; /* of each of those, from its first cell to its second; the same on both ends' ranks */
} Result;

/* Local: the arrays, zeroed. The pressure and each flux get at least `room` doubles. `source` may be NULL. */
int result_create(Arena *arena, const Problem *problem, const Terms *terms, double *source, size_t room,
                  Result *result);
/* Collective: from the terms' and the links' rates, sets the fluxes through the grid's sides, the inflow and the wells'
 * rates. */
void result_place_terms(Context *context, const Terms *terms, const double *source, Result *result);
/* Adds the rate of one of its links to the inflow of its own ends. */
void result_place_link(const OwnLink *link, const Result *result);
/* Collective: reports each passage as the link that it stands for, and the cells that it passes as inactive. */
int result_close_passages(Arena *arena, const Rock *rock, Result *result);
/* The net rate into each of `count` cells along x. */
void result_imbalance(const Result *result, const int at[3], int count, double *imbalance);
/* The same for a box of cells. */
void result_box_imbalance(const Result *result, Box cells, double *imbalance);
/* Adds another result's pressures and rates. The terms must then be placed again. */
void result_add(const Result *other, int64_t terms, Result *result);
/* The flux through one side of an own cell. */
double *result_face(const Result *result, const int cell[3], int side);

/* What the well of a head term is short of its given rate; 0 for any other term. */
static inline double result_well_imbalance(const Result *result, const Term *term) {
    return term->is_head && term->to_unknown ? term->rate - result->well_rate[term->well] : 0;
}

#endif
