/* A case: one right-hand side and its result.
 *
 * The solver works with pressures above each region's lowest fixed pressure, its datum, so that a large common
 * pressure costs no digits and a region at rest is exactly at rest; and in a unit that keeps squares in range. */
#ifndef MRCM_SOLVER_CASE_CASE_H
#define MRCM_SOLVER_CASE_CASE_H

#include "kernels/kernels.h"
#include "problem/problem.h"
#include "solver/case/balance.h"

/* Why an iteration ended. Past the limit on iterations, a guess may not yet have been shown to hold. */
typedef enum { MET_THE_RULES, STALLED, OUT_OF_TIME, OUT_OF_TIME_ON_A_GUESS } Ending;

/* Whether a result is the fine-grid answer, or else the first rule that it misses. */
typedef enum { RIGHT, RESIDUAL_TOO_LARGE, UNBALANCED, UNSETTLED, STILL_SWITCHING } Verdict;

/* How the leaks with floors came to rest. */
typedef struct {
    int rounds;
    double at_floor, switching; /* leaks: in the last round, and those that its answer would switch */
    int64_t worst;              /* of those: its cell's place in the grid */
} Floors;

/* What drives the flow, how it is scaled, and what came of it. */
typedef struct Case {
    Arena arena;
    double *source;         /* volume rates over the own cells, or NULL */
    Terms terms;            /* the problem's, with this case's pressures and rates, and any that only have a rate */
    RegionSummary *summary; /* of each piece */
    double jump[3];         /* the model's */
    double *guess;          /* over the own cells, or NULL */
    double *drive[2];       /* where terms are many: b over the own cells, as it is and above the datums; or NULL */
    double *datum;          /* of each piece */
    bool shifted;           /* any rank has a datum that is not zero, or a floating region */
    double unit;            /* of pressure and rate: a power of two */
    double norm;            /* of the right-hand side as the user sees it, in that unit */
    int64_t model_links;    /* that this rank's part of the model had */
    int64_t model_revision;
    const char **well_name; /* as they were at the solve; made with the report */
    int64_t idle_sources;   /* in this rank's fixed cells, and so left out */
    double step, time;      /* 0 for steady flow; the end of the step */
    Floors floors;
    Result result;
    Balance balance;
    double true_flow; /* stands for the through-flow if it is positive */
    int iterations, refinements;
    Ending ending; /* of the iteration */
    Verdict verdict;
    Precision precision; /* of the preconditioner, in the last iteration */
    double residual;
    double rounding; /* of the noise that refining has taken out of the fluxes, which no imbalance shows */
    double estimate; /* of the velocity error, in multiscale mode */
    Report *report;
} Case;

/* Collective: copies the model's right-hand side, and `guess` from the model's block if it is given. */
int case_create(const Model *model, const State *state, const Problem *problem, const double *guess, Case *rhs);
void case_release(Case *rhs);
/* Collective: chooses the datums, one for all regions if `common`, and the unit. */
int case_prepare(const Regions *regions, bool common, Case *rhs);
/* Collective: the prepared case whose answer corrects a result: its sources are the result's imbalances, and its
 * given pressures are zero. Release it even if this fails. */
int case_create_correction(const Problem *problem, const Case *rhs, Case *correction);
/* Collective: puts back the datums, centres floating regions, and marks dead cells. */
int case_finish(const Problem *problem, Case *rhs);

/* A term's given pressure above its datum; zero if it has none. */
static inline double case_term_pressure(const Regions *regions, const Case *rhs, const Term *term) {
    return term_fixes_pressure(term) ? term->pressure - rhs->datum[regions_piece(regions, term->cell)] : 0;
}

/* A rate as a share of the through-flow. */
static inline double case_share_of_flow(const Case *rhs, double rate) {
    return rate == 0 ? 0 : MAX(rate, -rate) / (rhs->true_flow > 0 ? rhs->true_flow : rhs->balance.through_flow);
}

#endif
