#include "solver/case/balance.h"

#include "base/comm.h"

#include <math.h>
#include <string.h>

static double worst_imbalance(const Result *result, int threads) {
    enum { STRETCH = 256 };
    const Box own = result->own;
    const int64_t rows = box_is_empty(own) ? 0 : box_stride(own, 2) / box_width(own, 0) * box_width(own, 2);
    double worst = 0;
#pragma omp parallel for num_threads(threads) reduction(max : worst)
    for (int64_t row = 0; row < rows; row++) {
        int at[3];
        double imbalance[STRETCH];
        for (box_position(own, row * box_width(own, 0), at); at[0] < own.hi[0]; at[0] += STRETCH) {
            const int count = MIN(STRETCH, own.hi[0] - at[0]);
            result_imbalance(result, at, count, imbalance);
            for (int i = 0; i < count; i++)
                if (!(fabs(imbalance[i]) <= worst))
                    worst = isnan(imbalance[i]) ? INFINITY : fabs(imbalance[i]);
        }
    }
    return worst;
}

void balance_add_sources(Balance *balance, const double *source, int64_t cells) {
    for (int64_t c = 0; source && c < cells; c++)
        balance_add(balance, source[c]);
}

void balance_sum(Context *context, Balance *balance) {
    double sums[8] = {balance->through_flow, balance->net_inflow};
    memcpy(sums + 2, balance->outflow, sizeof balance->outflow);
    comm_sum(context, sums, LENGTH(sums));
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
            balance_add(&balance, inflow);
    }
    balance_add_sources(&balance, source, box_size(result->own));
    balance_sum(context, &balance);
    for (int w = 0; w < result->wells; w++)
        balance_add(&balance, result->well_rate[w]);
    balance.worst_cell = comm_max_one(context, worst_imbalance(result, context->threads));
    return balance;
}
