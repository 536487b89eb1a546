/* How well a result conserves mass. */
#ifndef MRCM_SOLVER_CASE_BALANCE_H
#define MRCM_SOLVER_CASE_BALANCE_H

#include "solver/case/result.h"

/* Rates into and out of the rock. A well counts with its net rate, and anything else term by term. */
typedef struct {
    double in[FLOW_KINDS], out[FLOW_KINDS];
} Budget;

/* Totals over all ranks. */
typedef struct {
    Budget budget;
    double outflow[6];
    double through_flow; /* all that enters */
    double net_inflow;
    double worst_cell;                /* the largest imbalance */
    double imbalance, imbalance_norm; /* over the cells and the wells: the sum of its sizes, and its Euclidean norm */
} Balance;

static inline void balance_add(Balance *balance, FlowKind kind, double inflow) {
    balance->budget.in[kind] += MAX(inflow, 0);
    balance->budget.out[kind] += MAX(-inflow, 0);
    balance->through_flow += MAX(inflow, 0);
    balance->net_inflow += inflow;
}

/* In less out, over the larger of the two. */
double budget_closure(const Budget *budget);
/* Adds the sources of `cells` cells, if there are any. */
void balance_add_sources(Balance *balance, const double *source, int64_t cells);
/* Collective: adds up the ranks' flows. */
void balance_sum(Context *context, Balance *balance);
/* Collective. A well counts with its net rate. */
Balance balance_of(Context *context, const Terms *terms, const double *source, const Result *result);

#endif
