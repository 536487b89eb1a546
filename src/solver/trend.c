#include "solver/trend.h"

#include "base/comm.h"

#include <math.h>

/* A step that is this many times the last one reaches too far. */
static const double LONGEST_REACH = 3;

/* One order of the table: from the new differences of the order below, `lower`, and the old ones, which it replaces.
 * Returns the largest size of the new ones, which are left in `lower`. */
static double raise_order(int threads, int64_t cells, double span, double *restrict lower, double *restrict old) {
    double largest = 0;
#pragma omp parallel for simd num_threads(threads) reduction(max : largest)
    for (int64_t c = 0; c < cells; c++) {
        const double difference = (lower[c] - old[c]) / span;
        old[c] = lower[c];
        lower[c] = difference;
        largest = fabs(difference) > largest ? fabs(difference) : largest;
    }
    return largest;
}

/* A cell that has no pressure has no trend. */
static double find_slopes(int threads, int64_t cells, double step, const double *before, const double *after,
                          double *slope) {
    double largest = 0;
#pragma omp parallel for simd num_threads(threads) reduction(max : largest)
    for (int64_t c = 0; c < cells; c++) {
        const double value = (after[c] - before[c]) / step;
        slope[c] = isfinite(value) ? value : 0;
        largest = fabs(slope[c]) > largest ? fabs(slope[c]) : largest;
    }
    return largest;
}

/* Degree d would have missed the last step by the difference of order d + 1, times the ages up to that. */
static void choose_degree(Context *context, double *size, Trend *trend) {
    double least = INFINITY, reach = 1;
    comm_max(context, size, trend->steps);
    for (int degree = 0; degree < trend->steps; degree++) {
        reach *= trend->age[degree];
        trend->degree = size[degree] * reach <= least ? degree : trend->degree;
        least = fmin(least, size[degree] * reach);
    }
}

int trend_add(Context *context, int64_t cells, double step, const double *before, const double *after, Trend *trend) {
    double size[MOST_DEGREE + 1] = {0}, *newest = NULL;
    TRY(take_agreed(context, cells * sizeof *newest, &newest));
    for (int order = MOST_DEGREE; order >= 0; order--)
        trend->age[order] = step + (order > 0 ? trend->age[order - 1] : 0);
    size[0] = find_slopes(context->threads, cells, step, before, after, newest);
    const int known = MIN(trend->steps, MOST_DEGREE);
    for (int order = 0; order < known; order++)
        size[order + 1] = raise_order(context->threads, cells, trend->age[order + 1], newest, trend->difference[order]);
    if (known < MOST_DEGREE)
        trend->difference[known] = newest;
    else
        memory_release(newest);
    trend->steps = known + 1;
    choose_degree(context, size, trend);
    return MRCM_OK;
}

void trend_extend(const Trend *trend, int threads, int64_t cells, double step, double *pressure) {
    double weight = step;
    for (int order = 0; order < trend->degree && step <= LONGEST_REACH * trend->age[0]; order++) {
        const double *difference = trend->difference[order];
#pragma omp parallel for simd num_threads(threads)
        for (int64_t c = 0; c < cells; c++)
            pressure[c] += weight * difference[c];
        weight *= step + trend->age[order];
    }
}

void trend_release(Trend *trend) {
    for (int order = 0; order < MOST_DEGREE; order++)
        memory_release(trend->difference[order]);
    *trend = (Trend){0};
}
