/* Flow diagnostics: time of flight, tracer partitions, allocation and the flow-capacity curve. */
#ifndef MRCM_ANALYSIS_TRACE_H
#define MRCM_ANALYSIS_TRACE_H

#include "solver/solver.h"

enum { CURVE_POINTS = 101, TRACE_FIELDS = MRCM_OUTLET_PARTITION + 1 };

struct mrcm_trace {
    const Solver *solver;
    Arena arena;
    Box own, box; /* the fields lie over `box` */
    double *field[TRACE_FIELDS];
    double storage_capacity[CURVE_POINTS], flow_capacity[CURVE_POINTS];
    Report *report;
};
typedef struct mrcm_trace Trace;

#endif
