/* Preconditioned conjugate gradients, for several right-hand sides at once. It knows the scalars alone: the
 * operator and the preconditioner hold the vectors, and fuse each update with the product that follows it. */
#ifndef MRCM_SOLVER_KRYLOV_CG_H
#define MRCM_SOLVER_KRYLOV_CG_H

#include <stdbool.h>

/* The most right-hand sides in one iteration. */
enum { MOST_SYSTEMS = 8 };

/* What came of the last iteration. */
typedef enum {
    CG_STEPPED,
    CG_BROKEN,   /* r . z or d . A d was not positive, so the step was empty */
    CG_IMPRECISE /* the direction was lost in rounding, and no step was taken */
} CgOutcome;

/* The iteration on one right-hand side. */
typedef struct {
    void *vectors;            /* x, r, z and d, in the form that the operator and the preconditioner share */
    double most_cancellation; /* in d . A d, that the precision of d allows; 0 for no limit */
    double rz, previous_rz;   /* r . z; the second is 0 to start afresh */
    double alpha, beta;
    double dAd, gross_dAd; /* the second is the same sum without its cancellation */
    double zAd;            /* of the new z and the old d */
    double norm;           /* of r */
    double change;         /* the largest in the last step, over the largest entry of x */
    CgOutcome outcome;
} Cg;

/* One collective operation on `count` iterations. */
typedef void CgOperation(void *data, int count, Cg *const *cg);

/* A symmetric matrix A that is positive, or semi-definite with consistent right-hand sides. */
typedef struct {
    void *data;
    CgOperation *turn;  /* d = z + beta d; sets dAd and gross_dAd */
    CgOperation *step;  /* x += alpha d and r -= alpha A d; sets norm and change */
    CgOperation *cross; /* sets zAd; for a preconditioner that varies */
} CgOperator;

/* A symmetric positive definite M. */
typedef struct {
    void *data;
    CgOperation *apply; /* z = M^-1 r; sets rz */
    bool varies;        /* it is not quite linear, so each direction is made conjugate to the last explicitly */
} CgPreconditioner;

/* Collective: one iteration of each. */
void cg_iterate(const CgOperator *a, const CgPreconditioner *m, int count, Cg *const *cg);

/* Forgets the earlier directions, after r or the precision has been replaced. */
static inline void cg_restart(Cg *cg) {
    cg->previous_rz = 0;
}

#endif
