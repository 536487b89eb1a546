/* The triangular solves of a front. They are bound by memory, and stream a strip of a few columns at a time. A strip
 * is one piece of memory, so each step down its columns fetches as many bytes of the strips to come. */
#include "kernels/simd.h"

enum { STRIP = 4, FURTHER_BYTES = 1024 };

/* Entry i of column j lies at column[j] + i. */
typedef struct {
    bool single;
    const char *column[STRIP];
    const char *ahead; /* the next line to fetch */
} Strip;

INLINE ptrdiff_t entry_bytes(bool single) {
    return single ? sizeof(float) : sizeof(double);
}

/* `way` is 1 if the strips that follow come next, and -1 for those before. */
INLINE Strip strip_of(const Panel *panel, bool single, ptrdiff_t first, ptrdiff_t width, ptrdiff_t way) {
    const char *values = single ? (const char *)panel->single : (const char *)panel->full;
    const ptrdiff_t bytes = entry_bytes(single), edge = way > 0 ? first + width : first;
    Strip strip = {single, .ahead = values + (panel_column(panel, edge) + edge) * bytes + way * FURTHER_BYTES};
    for (ptrdiff_t j = 0; j < width; j++)
        strip.column[j] = values + panel_column(panel, first + j) * bytes;
    return strip;
}

INLINE void fetch(Strip *strip, ptrdiff_t width, ptrdiff_t way) {
    const ptrdiff_t bytes = width * WIDTH * entry_bytes(strip->single);
    for (ptrdiff_t line = 0; line < bytes; line += CACHE_LINE)
        __builtin_prefetch(strip->ahead + way * line);
    strip->ahead += way * bytes;
}

INLINE double entry(const Strip *strip, ptrdiff_t i, ptrdiff_t j) {
    return strip->single ? ((const float *)strip->column[j])[i] : ((const double *)strip->column[j])[i];
}

INLINE Part entries(const Strip *strip, ptrdiff_t i, ptrdiff_t j, ptrdiff_t count) {
    const void *start = strip->column[j] + i * entry_bytes(strip->single);
    if (strip->single)
        return count == WIDTH ? widen_part(start) : widen_first(start, count);
    return count == WIDTH ? *(const Part *)start : load_first(start, count);
}

/* Solves for the `width` unknowns from `first`, and takes them out of all later rows. */
INLINE void forward_strip(const Panel *panel, bool single, ptrdiff_t first, ptrdiff_t width, double *w) {
    Strip strip = strip_of(panel, single, first, width, 1);
    double known[STRIP];
    for (ptrdiff_t j = 0; j < width; j++) {
        double sum = w[first + j];
        for (ptrdiff_t k = 0; k < j; k++)
            sum -= entry(&strip, first + j, k) * known[k];
        w[first + j] = known[j] = sum * (1 / entry(&strip, first + j, j));
    }
    ptrdiff_t i = first + width;
    for (fetch(&strip, width, 1); i + WIDTH <= panel->size; i += WIDTH) {
        Part sum = *(Part *)(w + i);
        fetch(&strip, width, 1);
        for (ptrdiff_t j = 0; j < width; j++)
            sum -= entries(&strip, i, j, WIDTH) * known[j];
        *(Part *)(w + i) = sum;
    }
    for (; i < panel->size; i++) {
        double sum = w[i];
        for (ptrdiff_t j = 0; j < width; j++)
            sum -= entry(&strip, i, j) * known[j];
        w[i] = sum;
    }
}

INLINE void backward_strip(const Panel *panel, bool single, ptrdiff_t first, ptrdiff_t width, double *w) {
    Strip strip = strip_of(panel, single, first, width, -1);
    Part later[STRIP] = {0};
    ptrdiff_t i = first + width;
    for (fetch(&strip, width, -1); i + WIDTH <= panel->size; i += WIDTH) {
        fetch(&strip, width, -1);
        for (ptrdiff_t j = 0; j < width; j++)
            later[j] += entries(&strip, i, j, WIDTH) * *(const Part *)(w + i);
    }
    const ptrdiff_t left = panel->size - i;
    for (ptrdiff_t j = width - 1; j >= 0; j--) {
        double sum = w[first + j] - sum_part(later[j] + entries(&strip, i, j, left) * load_first(w + i, left));
        for (ptrdiff_t k = j + 1; k < width; k++)
            sum -= entry(&strip, first + k, j) * w[first + k];
        w[first + j] = sum * (1 / entry(&strip, first + j, j));
    }
}

INLINE void solve_forward(const Panel panel, bool single, double *w) {
    ptrdiff_t first = 0;
    for (; first + STRIP <= panel.inner; first += STRIP)
        forward_strip(&panel, single, first, STRIP, w);
    for (; first < panel.inner; first++)
        forward_strip(&panel, single, first, 1, w);
}

INLINE void solve_backward(const Panel panel, bool single, double *w) {
    ptrdiff_t end = panel.inner;
    for (; end >= STRIP; end -= STRIP)
        backward_strip(&panel, single, end - STRIP, STRIP, w);
    for (; end > 0; end--)
        backward_strip(&panel, single, end - 1, 1, w);
}

void KERNEL(front_forward)(const Panel *panel, double *w) {
    if (panel->full)
        solve_forward(*panel, false, w);
    else
        solve_forward(*panel, true, w);
}

void KERNEL(front_backward)(const Panel *panel, double *w) {
    if (panel->full)
        solve_backward(*panel, false, w);
    else
        solve_backward(*panel, true, w);
}
