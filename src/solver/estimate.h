#include "solver/case.h"
static inline int estimate_velocity_error(Arena *a, Hierarchy *h, Column *c, Case *r) { (void)a;(void)h;(void)c;(void)r; return 0; }
