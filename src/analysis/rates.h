/* A machine's rates, from short microbenchmarks on one core. */
#ifndef MRCM_ANALYSIS_RATES_H
#define MRCM_ANALYSIS_RATES_H

#include "base/report.h"

typedef enum {
    STREAM_RATE,  /* bytes a second, read from main memory */
    TOUCH_RATE,   /* bytes a second, of fresh pages */
    DGEMM_RATE,   /* flops a second */
    LEAF_SECONDS, /* a cell, to assemble and condense a leaf, apart from its flops */
    FLOP_SECONDS, /* for each of CHOLMOD's flops in a small leaf, with the solves that go with it */
    PASS_SECONDS, /* a cell, for one iteration within the cache */
    RATES
} Rate;

extern const char *const RATE_NAMES[RATES];

/* Takes about half a second. The context must have one rank and one thread. */
int rates_measure(Context *context, double rates[RATES]);
/* The probes behind the first and third rates: one timing each. `values` has `count` entries, a
 * multiple of 32; `matrices` has room for three of order `n`. */
double probe_stream(size_t count, const double *values, double *sum);
double probe_dgemm(int n, double *matrices);

#endif
