/* The terms: all that joins a cell to something outside the rock. This is the one place that turns boundaries,
 * wells, fixed cells, leaks and storage into them; the operator, the smoother, the right-hand side, the survey and the
 * result only read the list. */
#ifndef MRCM_PROBLEM_TERMS_H
#define MRCM_PROBLEM_TERMS_H

#include "problem/fixed.h"
#include "problem/state.h"

enum { NO_SIDE = -1, NO_WELL = -1 };

/* The ways in and out, as the budget counts them. Sources are an array, and no terms. */
typedef enum { BOUNDARY_TERM, WELL_TERM, FIXED_TERM, LEAK_TERM, STORAGE_TERM, SOURCE_FLOW, FLOW_KINDS } FlowKind;
extern const char *const FLOW_KIND_NAMES[FLOW_KINDS];

/* A term puts  rate + conductance (pressure - p)  into its cell. If it leads to a well under rate control, its
 * pressure is that well's unknown, and its rate goes into the well. */
typedef struct {
    int cell[3];
    int side;        /* of the grid, that it passes through, or NO_SIDE */
    int well;        /* that it belongs to, or NO_WELL */
    bool to_unknown; /* the well's pressure is an unknown */
    bool is_head;    /* the first of its well's terms on all ranks, which alone carries the well's rate */
    uint8_t kind;
    int8_t face; /* of the cell, that a FIXED_TERM stands for; NO_SIDE for a link */
    double conductance, pressure, rate;
} Term;

/* What every rank knows of a well, wherever its terms lie. */
typedef struct {
    bool is_unknown;    /* its pressure */
    int connections;    /* the open ones */
    int head[3];        /* the cell of its first term */
    Box cells;          /* around all its terms */
    double conductance; /* summed over them */
} WellOutline;

/* The terms of one rank's cells: those of fixed cells, boundaries, leaks and storage, and then well after well. */
typedef struct {
    int64_t count, first_of_wells;
    Term *term;
    int wells;
    WellOutline *well;
    FixedPressures fixed;
    int64_t idle_leaks; /* in this rank's fixed or inactive cells, and so not listed */
} Terms;

#define FOR_TERMS(each, terms) for (Term *each = (terms)->term; each < (terms)->term + (terms)->count; each++)
#define FOR_WELL_TERMS(each, terms)                                                                                    \
    for (Term *each = (terms)->term + (terms)->first_of_wells; each < (terms)->term + (terms)->count; each++)

/* Collective: the terms of the model as it now is, on the rock's own cells. */
int terms_gather(Arena *arena, const Model *model, const State *state, const Rock *rock, const FixedCells *fixed,
                 Terms *terms);

static inline Term term_in_cell(FlowKind kind, const int at[3], double conductance, double pressure) {
    return (Term){{at[0], at[1], at[2]}, NO_SIDE, NO_WELL, .kind = (uint8_t)kind, .conductance = conductance,
                  .pressure = pressure};
}

/* Whether the term holds its region at a given pressure. */
static inline bool term_fixes_pressure(const Term *term) {
    return term->conductance > 0 && !term->to_unknown;
}

#endif
