#include "io/results/times.h"

#include "base/parse.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* The share of the whole span that the first `step` of `steps` cover: (g^step - 1) / (g^steps - 1). */
static double share_of_span(double growth, int step, int steps) {
    return growth == 1 ? (double)step / steps : expm1(step * log(growth)) / expm1(steps * log(growth));
}

static int add_piece(Context *context, const char *piece, double start, Times *times) {
    double values[3] = {0, 1, 1};
    const bool is_read = parse_list(piece, ":", 3, values) > 0;
    const double end = values[0], steps = values[1], growth = values[2];
    if (!is_read || !isfinite(end) || !(steps >= 1 && steps == floor(steps) && growth > 0 && isfinite(growth)))
        return REFUSE(context, "'%s' is not a time, or END:STEPS, or END:STEPS:GROWTH", piece);
    if (!(end > start))
        return REFUSE(context, "they must rise, but %.15g follows %.15g%s", end, start,
                      times->count == 0 ? ", which is the start: give only the ends of steps" : "");
    if (steps > MOST_TIMES - times->count)
        return REFUSE(context, "there are more than %d", MOST_TIMES);
    RESERVE(context, times->time, times->count + (size_t)steps);
    for (int step = 1; step <= (int)steps; step++) {
        const bool is_last = step == (int)steps;
        const double time = is_last ? end : start + (end - start) * share_of_span(growth, step, (int)steps);
        if (!(time > (step == 1 ? start : times->time[times->count - 1].value)))
            return REFUSE(context, "step %d of '%s' is too short to tell its times apart", step, piece);
        times->time[times->count++] = (Time){time, is_last};
    }
    return MRCM_OK;
}

static int add_pieces(Context *context, const char *text, double start, Times *times) {
    for (;; text++) {
        char piece[128];
        const size_t length = strcspn(text, ",");
        snprintf(piece, sizeof piece, "%.*s", (int)MIN(length, sizeof piece), text);
        if (length >= sizeof piece)
            return REFUSE(context, "'%s...' is too long for a time", piece);
        TRY(add_piece(context, piece, times->count ? times->time[times->count - 1].value : start, times));
        text += length;
        if (!*text)
            return MRCM_OK;
    }
}

int times_parse(Context *context, const char *text, double start, Times *times) {
    Times fresh = {0};
    const int status = add_pieces(context, text, start, &fresh);
    memory_release(status == MRCM_OK ? times->time : fresh.time);
    if (status == MRCM_OK)
        *times = fresh;
    return status;
}

int times_nearest(const Times *times, double value) {
    int low = 0, high = times->count - 1;
    while (high - low > 1)
        *(times->time[(low + high) / 2].value < value ? &low : &high) = (low + high) / 2;
    return value - times->time[low].value <= times->time[high].value - value ? low : high;
}
