/* The smoother: zero-fill incomplete Cholesky, B = (D + L) D^-1 (D + L'), where L holds A's faces below the
 * diagonal, with the red leaves ordered before the black. Links are on its diagonal only. B^-1 runs forwards through
 * the red leaves and then the black, and backwards through the black and then the red. Its first and last steps on the
 * red leaves are open to the preconditioner, which does more for a batch while that is in the cache. */
#ifndef MRCM_SOLVER_OPERATOR_SMOOTHER_H
#define MRCM_SOLVER_OPERATOR_SMOOTHER_H

#include "solver/operator/operator.h"

/* The pivots D, and the damping omega. */
typedef struct {
    void *inverse_pivots[PRECISIONS]; /* laid out as a vector */
    bool is_current[PRECISIONS];      /* they are those of the present coefficients */
    double damping;
} Smoother;

/* Room for the pivots, in every precision down to `least`. */
int smoother_create(Arena *arena, const Layout *layout, Precision least, double damping, Smoother *smoother);
/* Collective: the pivots, unless they are current. */
void smoother_prepare(Sweeper *sweeper, Smoother *smoother, Precision precision);
/* Collective: z += omega B^-1 (scale r - A z). The wells' entries stay. */
void smooth(const Operator *a, const Smoother *smoother, const VectorSets *sets);

/* z = omega B^-1 scale r is these two: the second on each red batch, with z's ghosts. */
void presmooth_begin(Sweeper *sweeper, const Smoother *smoother, const VectorSets *sets);
void presmooth_end(Visit *visit);
/* `smooth` is these two: the first on each red batch, with z's ghosts and far pressures. The second leaves r . z in the
 * sums. */
void postsmooth_begin(Visit *visit);
void postsmooth_end(Sweeper *sweeper, const Smoother *smoother, const VectorSets *sets);

/* What those passes read. */
enum { USES_SMOOTHER = USES_RESIDUAL | USES_CORRECTION | USES_STENCIL | USES_PIVOTS };

#endif
