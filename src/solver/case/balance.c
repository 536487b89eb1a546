#include "solver/case/balance.h"

#include "base/comm.h"

#include <math.h>
#include <string.h>

/* Sizes are squared times `scale`, so that they stay in range. */
static void measure_cells(const Result *result, int threads, double scale, Balance *balance) {
    enum { STRETCH = 256 };
    const Box own = result->own;
    const int64_t rows = box_is_empty(own) ? 0 : box_size(own) / box_width(own, 0);
    double worst = 0, sum = 0, squares = 0;
#pragma omp parallel for num_threads(threads) reduction(max : worst) reduction(+ : sum, squares)
    for (int64_t row = 0; row < rows; row++) {
        int at[3];
        double imbalance[STRETCH];
        for (box_position(own, row * box_width(own, 0), at); at[0] < own.hi[0]; at[0] += STRETCH) {
            const int count = MIN(STRETCH, own.hi[0] - at[0]);
            result_imbalance(result, at, count, imbalance);
#pragma omp simd reduction(max : worst) reduction(+ : sum, squares)
            for (int i = 0; i < count; i++) {
                const double size = fabs(imbalance[i]);
                worst = MAX(worst, size);
                sum += size;
                squares += (size * scale) * (size * scale);
            }
        }
    }
    balance->worst_cell = isnan(sum) ? INFINITY : worst;
    balance->imbalance = sum;
    balance->imbalance_norm = squares;
}

static void measure_imbalance(Context *context, const Terms *terms, const Result *result, Balance *balance) {
    const double scale = balance->through_flow > DBL_MIN ? 1 / balance->through_flow : 1;
    measure_cells(result, context->threads, scale, balance);
    double sums[2] = {balance->imbalance, balance->imbalance_norm};
    FOR_WELL_TERMS (term, terms) {
        const double size = fabs(result_well_imbalance(result, term));
        sums[0] += size;
        sums[1] += (size * scale) * (size * scale);
    }
    comm_sum(context, sums, 2);
    balance->worst_cell = comm_max_one(context, balance->worst_cell);
    balance->imbalance = sums[0];
    balance->imbalance_norm = sqrt(sums[1]) / scale;
}

void balance_add_sources(Balance *balance, const double *source, int64_t cells) {
    for (int64_t c = 0; source && c < cells; c++)
        if (source[c] != 0)
            balance_add(balance, SOURCE_FLOW, source[c]);
}

double budget_closure(const Budget *budget) {
    double in = 0, out = 0;
    for (int kind = 0; kind < FLOW_KINDS; kind++) {
        in += budget->in[kind];
        out += budget->out[kind];
    }
    return in == out ? 0 : (in - out) / MAX(in, out);
}

void balance_sum(Context *context, Balance *balance) {
    double sums[8 + 2 * FLOW_KINDS] = {balance->through_flow, balance->net_inflow};
    memcpy(sums + 2, balance->outflow, sizeof balance->outflow);
    memcpy(sums + 8, &balance->budget, sizeof balance->budget);
    comm_sum(context, sums, LENGTH(sums));
    memcpy(&balance->budget, sums + 8, sizeof balance->budget);
    balance->through_flow = sums[0];
    balance->net_inflow = sums[1];
    memcpy(balance->outflow, sums + 2, sizeof balance->outflow);
}

Balance balance_of(Context *context, const Terms *terms, const double *source, const Result *result) {
    Balance balance = {0};
    FOR_TERMS (term, terms) {
        const double inflow = result->term_rate[term - terms->term];
        if (term->side != NO_SIDE)
            balance.outflow[term->side] -= inflow;
        if (term->well == NO_WELL)
            balance_add(&balance, term->kind, inflow);
    }
    balance_add_sources(&balance, source, box_size(result->own));
    balance_sum(context, &balance);
    for (int w = 0; w < result->wells; w++)
        balance_add(&balance, WELL_TERM, result->well_rate[w]);
    measure_imbalance(context, terms, result, &balance);
    return balance;
}
