/* The terms: all that joins a cell to something outside the rock. This is the one place that turns boundaries and
 * wells into them; the operator, the smoother, the right-hand side, the survey and the result only read the list. */
#ifndef MRCM_PROBLEM_TERMS_H
#define MRCM_PROBLEM_TERMS_H

#include "problem/rock.h"

enum { NO_SIDE = -1, NO_WELL = -1 };

/* A term puts  rate + conductance (pressure - p)  into its cell. If it leads to a well under rate control, its
 * pressure is that well's unknown, and its rate goes into the well. */
typedef struct {
    int cell[3];
    int side;        /* the face of the cell that it passes through, or NO_SIDE */
    int well;        /* that it belongs to, or NO_WELL */
    bool to_unknown; /* the well's pressure is an unknown */
    bool is_head;    /* the first of its well's terms on all ranks, which alone carries the well's rate */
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

/* The terms of one rank's cells: boundaries side by side, and then well after well. */
typedef struct {
    int64_t count, first_of_wells;
    Term *term;
    int wells;
    WellOutline *well;
} Terms;

#define FOR_TERMS(each, terms) for (Term *each = (terms)->term; each < (terms)->term + (terms)->count; each++)
#define FOR_WELL_TERMS(each, terms)                                                                                    \
    for (Term *each = (terms)->term + (terms)->first_of_wells; each < (terms)->term + (terms)->count; each++)

/* Collective: the terms of the model as it now is, on the rock's own cells. */
int terms_gather(Arena *arena, const Model *model, const Rock *rock, Terms *terms);

/* Whether the term holds its region at a given pressure. */
static inline bool term_fixes_pressure(const Term *term) {
    return term->conductance > 0 && !term->to_unknown;
}

#endif
