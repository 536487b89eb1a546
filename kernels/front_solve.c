/* The triangular solves of a front. They are bound by memory, and stream a few columns at a time. */
#include "kernels/simd.h"

enum { STRIP = 4 };

INLINE double entry(const Panel *panel, bool single, ptrdiff_t index) {
    return single ? panel->single[index] : panel->full[index];
}

INLINE Part entries(const Panel *panel, bool single, ptrdiff_t index, ptrdiff_t count) {
    if (single && count == WIDTH)
        return widen_part((const NarrowPart *)(panel->single + index));
    if (single)
        return widen_first(panel->single + index, count);
    if (count == WIDTH)
        return *(const Part *)(panel->full + index);
    return load_first(panel->full + index, count);
}

/* Solves for the `width` unknowns from `first`, and takes them out of all later rows. */
INLINE void forward_strip(const Panel *panel, bool single, ptrdiff_t first, ptrdiff_t width, double *w) {
    const ptrdiff_t size = panel->size, corner = first * size;
    double known[STRIP];
    for (ptrdiff_t j = 0; j < width; j++) {
        double sum = w[first + j];
        for (ptrdiff_t k = 0; k < j; k++)
            sum -= entry(panel, single, corner + k * size + first + j) * known[k];
        w[first + j] = known[j] = sum * (1 / entry(panel, single, corner + j * size + first + j));
    }
    ptrdiff_t i = first + width;
    for (; i + WIDTH <= size; i += WIDTH) {
        Part sum = *(Part *)(w + i);
        for (ptrdiff_t j = 0; j < width; j++)
            sum -= entries(panel, single, corner + j * size + i, WIDTH) * known[j];
        *(Part *)(w + i) = sum;
    }
    for (; i < size; i++) {
        double sum = w[i];
        for (ptrdiff_t j = 0; j < width; j++)
            sum -= entry(panel, single, corner + j * size + i) * known[j];
        w[i] = sum;
    }
}

INLINE void backward_strip(const Panel *panel, bool single, ptrdiff_t first, ptrdiff_t width, double *w) {
    const ptrdiff_t size = panel->size, corner = first * size;
    const ptrdiff_t ahead = first >= STRIP ? corner - STRIP * size : 0;
    Part later[STRIP] = {0};
    ptrdiff_t i = first + width;
    for (; i + WIDTH <= size; i += WIDTH)
        for (ptrdiff_t j = 0; j < width; j++) {
            /* The columns run against the way that the processor would fetch them. */
            __builtin_prefetch(single ? (void *)(panel->single + ahead + j * size + i)
                                      : (void *)(panel->full + ahead + j * size + i));
            later[j] += entries(panel, single, corner + j * size + i, WIDTH) * *(const Part *)(w + i);
        }
    for (ptrdiff_t j = width - 1; j >= 0; j--) {
        double sum = w[first + j] - sum_part(later[j] + entries(panel, single, corner + j * size + i, size - i) *
                                                            load_first(w + i, size - i));
        for (ptrdiff_t k = j + 1; k < width; k++)
            sum -= entry(panel, single, corner + j * size + first + k) * w[first + k];
        w[first + j] = sum * (1 / entry(panel, single, corner + j * size + first + j));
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
