/* One right-hand side and its result.
 *
 * The solver works with pressures above each region's lowest fixed pressure, so that a large common
 * pressure costs no digits and a region at rest is exactly at rest, and in a unit that keeps squares
 * in range. */
#ifndef MRCM_SOLVER_CASE_CASE_H
#define MRCM_SOLVER_CASE_CASE_H

#include "solver/sweep/sweep.h"

/* Arrays in natural order over a rank's own cells and their faces. */
typedef struct {
    Box own;
    double *pressure, *flux[3];
    double *source; /* the net rate into each cell, wells included, or NULL */
    int wells, perforations;
    Perforation *perforation; /* of the whole model */
    double *perforation_rate; /* into the rock; the same on all ranks */
    double *well_pressure;
} Result;

/* Totals over all ranks. */
typedef struct {
    double outflow[6];
    double through_flow; /* all that enters */
    double net_inflow;
    double worst_cell; /* the largest imbalance */
} Balance;

static inline void balance_add(Balance *balance, double inflow) {
    balance->through_flow += MAX(inflow, 0);
    balance->net_inflow += inflow;
}

typedef struct {
    Arena arena;
    Drive drive;
    Facts *facts;
    double *guess; /* over the own cells, or NULL */
    double *datum; /* of each piece */
    bool shifted;  /* any rank has a datum that is not zero, or a floating region */
    double unit;   /* of pressure and rate: a power of two */
    double norm;   /* of the right-hand side as the user sees it, in that unit */
    Result result;
    Balance balance;
    int iterations;
    bool stalled;        /* round-off stopped the iteration */
    Precision precision; /* of the preconditioner, in the last iteration */
    double residual;
    double estimate; /* of the velocity error, in multiscale mode */
    Report *report;
} Case;

/* Collective: copies the model's right-hand side, and `guess` from the model's block if it is given. */
int case_create(const Model *model, const Problem *problem, const double *guess, Case *rhs);
void case_release(Case *rhs);
/* Collective: chooses the datums and the unit. */
int case_prepare(const Hierarchy *hierarchy, Case *rhs);
/* Collective: writes the right-hand side into a vector, above the datums or not. */
void case_load(Hierarchy *hierarchy, const Case *rhs, bool above_datum, Column *column, VectorName name);
/* Writes an array over the own cells into a vector, less the datums if it holds pressures. */
void case_load_array(Hierarchy *hierarchy, const Case *rhs, const double *values, bool is_pressure, Column *column,
                     VectorName name);

/* What a boundary face or a perforation puts into its cell: rate + conductance (pressure - p). */
typedef struct {
    const int *cell;
    int side, perforation; /* -1 for the one that it is not */
    double conductance, pressure, rate;
} Term;

typedef void TermVisitor(void *data, const Term *term);
/* Visits this rank's boundary faces and the perforations of pressure-controlled wells. */
void case_visit_terms(const Hierarchy *hierarchy, const Case *rhs, bool above_datum, TermVisitor *visit, void *data);

/* Collective: the arrays, zeroed. The pressure and each flux get at least `room` doubles. */
int result_create(const Hierarchy *hierarchy, size_t room, Case *rhs);
/* Adds the pressures `x` of a visit's batch, and the fluxes that they drive. `outflow` has the rates
 * out through the faces between leaves, of which each side adds half. */
void result_add_batch(const Visit *visit, const double *x, const double *outflow, Case *rhs);
/* Collective: overwrites the arrays with the pressures in the column's P, and the fluxes that they drive.
 * P may lie in a flux's array. */
void result_set(Hierarchy *hierarchy, const Column *column, Case *rhs);
/* Collective: adds the wells' part of the solution `x`; if that is NULL, of the result's own pressures. */
void result_add_wells(Hierarchy *hierarchy, const double *x, const double *well_pressure, Case *rhs);
/* Collective: the mean of the two ranks' fluxes on each border. */
void result_average_borders(const Hierarchy *hierarchy, Result *result);
/* Adds the terms of the right-hand side to the fluxes. Call it once, before the first result_add_wells. */
void result_add_drive(const Hierarchy *hierarchy, Case *rhs);
/* The net rate into each of `count` cells along x. */
void result_imbalance(const Result *result, const int at[3], int count, double *imbalance);
/* The same for a leaf's cells. */
void result_leaf_imbalance(const Result *result, const Leaf *leaf, double *imbalance);
/* The flux through one side of an own cell. */
double *result_face(const Result *result, const int cell[3], int side);
double result_well_rate(const Result *result, int well);
/* Collective: fills rhs->balance from the fluxes. */
void result_measure(const Hierarchy *hierarchy, Case *rhs);
/* Collective: puts back the datums, centres floating regions, and marks dead cells. */
int result_finish(const Hierarchy *hierarchy, Case *rhs);
/* Collective: the residual of the returned pressure. Uses the vectors X and T. */
void result_check_residual(Hierarchy *hierarchy, Column *column, Case *rhs);

/* Collective: conjugate gradients on up to MOST_COLUMNS cases together. */
int solve_converged(Hierarchy *hierarchy, int count, Case *cases);
/* Collective: one multiscale solve, with downscaling if the options ask for it. */
int solve_multiscale(Hierarchy *hierarchy, Case *rhs);
/* Makes each cell of each leaf conserve mass, by changing the fluxes inside the leaf. */
void downscale(Hierarchy *hierarchy, Case *rhs);

/* Inflow and outflow must agree to this share of the through-flow. */
#define BALANCE_TOLERANCE 1e-6

#endif
