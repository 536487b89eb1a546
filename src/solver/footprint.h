#include "solver/hierarchy.h"
static inline int footprint_check(Hierarchy *h) { h->keeps_factors = h->options.memory == 0; return 0; }
