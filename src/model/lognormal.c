/* xi is a sum of octaves. Octave l is white noise on a lattice of spacing l, smoothed by a Gaussian
 * of width l and scaled to a variance of l^-1/2. */
#include "model/lognormal.h"

#include <math.h>

enum { N = LOGNORMAL_CELLS, REACH = 3, TAPS = 2 * REACH + 1, LONGEST_OCTAVE = 16, MOST_POINTS = N + TAPS };

static const double MEDIAN = 1.6487, CONTRAST = 1e8;

/* SplitMix64, as a uniform number in (0, 1). */
static double uniform(uint64_t *state) {
    uint64_t z = *state += 0x9e3779b97f4a7c15U;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    z = (z ^ z >> 27) * 0x94d049bb133111ebU;
    return ((double)((z ^ z >> 31) >> 12) + 0.5) * 0x1p-52;
}

static double gaussian(uint64_t *state) {
    const double radius = sqrt(-2 * log(uniform(state)));
    return radius * cos(2 * M_PI * uniform(state));
}

/* Smooths `lines` rows of `points` lattice values onto N cells, and makes that axis the slowest. */
static void smooth_axis(int spacing, size_t points, size_t lines, const double *in, double *out) {
    for (int i = 0; i < N; i++) {
        const int nearest = (i + spacing / 2) / spacing;
        double weight[TAPS], squares = 0;
        for (int tap = 0; tap < TAPS; tap++) {
            const double distance = nearest + tap - REACH - (double)i / spacing;
            weight[tap] = exp(-distance * distance / 2);
            squares += weight[tap] * weight[tap];
        }
        for (size_t line = 0; line < lines; line++) {
            double sum = 0;
            for (int tap = 0; tap < TAPS; tap++)
                sum += weight[tap] * in[line * points + nearest + tap];
            out[i * lines + line] = sum / sqrt(squares);
        }
    }
}

static void add_octave(int spacing, uint64_t *state, double *first, double *second, double *field) {
    const size_t points = (N - 1 + spacing / 2) / spacing + TAPS;
    const double deviation = pow(spacing, -0.25);
    for (size_t p = 0; p < points * points * points; p++)
        first[p] = gaussian(state);
    smooth_axis(spacing, points, points * points, first, second);
    smooth_axis(spacing, points, points * N, second, first);
    smooth_axis(spacing, points, (size_t)N * N, first, second);
    for (int c = 0; c < N * N * N; c++)
        field[c] += deviation * second[c];
}

static void exponentiate(double *field) {
    double least = INFINITY, most = -INFINITY, mean = 0;
    for (int c = 0; c < N * N * N; c++) {
        least = MIN(least, field[c]);
        most = MAX(most, field[c]);
        mean += field[c] / (N * N * N);
    }
    for (int c = 0; c < N * N * N; c++)
        field[c] = MEDIAN * exp(log(CONTRAST) / (most - least) * (field[c] - mean));
}

int lognormal_generate(Context *context, uint64_t seed, double **field) {
    const size_t lattice = (size_t)MOST_POINTS * MOST_POINTS * MOST_POINTS;
    double *scratch = NULL;
    ALLOCATE(context, scratch, 2 * lattice);
    *field = memory_take(context, (size_t)N * N * N, sizeof **field);
    for (int spacing = 1; spacing <= LONGEST_OCTAVE && *field; spacing *= 2)
        add_octave(spacing, &seed, scratch, scratch + lattice, *field);
    memory_release(scratch);
    if (!*field)
        return MRCM_ERROR_MEMORY;
    exponentiate(*field);
    return MRCM_OK;
}

static int source_cell(int cell, int period) {
    return (int)((2 * (int64_t)(cell % period) + 1) * N / (2 * (int64_t)period));
}

void lognormal_project(const double *field, const int period[3], Box block, double *values) {
    FOR_ROWS (at, block) {
        const double *row = field + (size_t)N * (N * source_cell(at[2], period[2]) + source_cell(at[1], period[1]));
        for (int i = block.lo[0]; i < block.hi[0]; i++)
            *values++ = row[source_cell(i, period[0])];
    }
}
