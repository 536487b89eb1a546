/* The fine-grid operator A: the faces' stencil, the terms and the links, and a full tensor's cross terms C. A well
 * under rate control has one more unknown, whose row says that its terms' rates add up to the well's. Calls that take
 * an Operator are collective. */
#ifndef MRCM_SOLVER_OPERATOR_OPERATOR_H
#define MRCM_SOLVER_OPERATOR_OPERATOR_H

#include "solver/multipoint/multipoint.h"
#include "solver/sweep/sweep.h"

/* The batches hold A; the problem's terms give the wells' rows. */
typedef struct {
    Sweeper *sweeper;
    const Problem *problem;
    Multipoint *multipoint; /* C, or NULL */
} Operator;

CgOperator operator_for_cg(Operator *a);
/* rhs -= A x, in full precision; returns the norm of the result. */
double operator_residual(const Operator *a, VectorSet *set, VectorName x, VectorName rhs);
/* The Euclidean norm of a vector in full precision. */
double operator_norm(const Operator *a, VectorSet *set, VectorName name);
/* About the norm of |A||x|, for x in full precision: each cell's |x| stands for its neighbours' too. */
double operator_gross_norm(const Operator *a, VectorSet *set, VectorName x);
/* The dot product of two vectors' well entries. */
double operator_well_dot(const Operator *a, const VectorSet *set, VectorName x, VectorName y);
/* Gives a vector's far pressures its present values at the links' ends. */
void operator_fetch_links(const Operator *a, const VectorSets *sets, VectorName name);
/* scratch = scale r - A z without the cross terms, on one batch whose ghosts and far pressures are z's. */
void operator_batch_residual(const Visit *visit);
/* The place in a vector of a term that leads to an unknown, or -1 for any other and for one that is dead. */
int64_t operator_unknown_entry(const Operator *a, const Term *term);

#endif
