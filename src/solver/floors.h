/* Leaks with floors. A leak's rate is concave and falling in its cell's pressure, so solving with a set of leaks at
 * their floors, and taking the next set from that answer, is Newton's method. With two-point fluxes, the pressure
 * only falls after the first round, and the set stands after a few. */
#ifndef MRCM_SOLVER_FLOORS_H
#define MRCM_SOLVER_FLOORS_H

#include "solver/solver.h"

/* Collective: as solver_run, but repeated until the set stands. */
int floors_settle(Solver *solver);

#endif
