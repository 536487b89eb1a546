#include "solver/levels/block_leaf.h"

#include "base/blas.h"

#include <string.h>

/* F = [A W; W' 0], whose Schur complement is -G. `d` gets D. */
static void assemble(const Block *block, double unit, const int *port, const double *robin, double *d,
                     const Front *front) {
    const ptrdiff_t n = block->size;
    const float *tie = block->ties;
    for (ptrdiff_t j = 0; j < n; j++)
        d[port[j]] += robin[j];
    for (ptrdiff_t j = 0; j < n; j++) {
        double *column = front->columns + j * front->panel.size;
        column[j] = block->diagonal[j] + robin[j];
        for (ptrdiff_t i = j + 1; i < n; i++)
            column[i] = unit * *tie++;
        column[n + port[j]] = robin[j] / d[port[j]];
    }
}

/* `inverse` gets G^-1, in full. */
static bool invert(int ports, const double *minus_g, double *inverse) {
    int info = 0;
    for (ptrdiff_t e = 0; e < (ptrdiff_t)ports * ports; e++)
        inverse[e] = -minus_g[e];
    dpotrf_("L", &ports, inverse, &ports, &info, 1);
    if (info == 0)
        dpotri_("L", &ports, inverse, &ports, &info, 1);
    for (ptrdiff_t j = 0; j < ports; j++)
        for (ptrdiff_t i = j + 1; i < ports; i++)
            inverse[i * ports + j] = inverse[j * ports + i];
    return info == 0;
}

static int eliminate(LocalSite *site, double unit, const int *port, const double *robin, Block *block, Front *front) {
    TRY(front_reserve(&LOCAL_SITE, site, NULL, front));
    assemble(block, unit, port, robin, block_h(block), front);
    TRY(LOCAL_SITE.eliminate(site, front));
    block->panel = front->panel;
    return invert(block->ports, front->outer.schur, block->inverse) ? MRCM_OK : front_breakdown(site->arena->context);
}

int block_factor(LocalSite *site, double unit, const int *port, const double *robin, Block *block, double *coarse) {
    const ptrdiff_t ports = block->ports;
    Front front = {.outer = {.size = block->ports}, .panel = {block->size, block->size + block->ports}};
    block->panel = front.panel;
    TAKE(site->arena, block->inverse, ports * ports);
    TAKE(site->arena, block->work, front.panel.size + 2 * ports);
    if (ports == 0)
        return MRCM_OK;
    const int status = eliminate(site, unit, port, robin, block, &front);
    front_drop_schur(&front);
    memcpy(coarse, block->inverse, ports * ports * sizeof *coarse);
    for (ptrdiff_t p = 0; p < ports; p++)
        coarse[p * ports + p] -= block_h(block)[p]; /* S_coarse = G^-1 - D */
    return status;
}

/* y -= G^-1 x */
static void subtract_inverse(const Block *block, const double *x, double *y) {
    const int n = block->ports;
    dgemv_("N", &n, &n, &(double){-1}, block->inverse, &(int){MAX(n, 1)}, x, &(int){1}, &(double){1}, y, &(int){1}, 1);
}

void block_up(const Kernels *kernels, const Block *block) {
    double *means = memset(block->work + block->size, 0, block->ports * sizeof *means);
    double *h = memset(block_h(block), 0, block->ports * sizeof *h);
    kernels->front_forward(&block->panel, block->work); /* L^-1 f, and -W' A^-1 f */
    subtract_inverse(block, means, h);                  /* h = G^-1 W' A^-1 f */
}

void block_down(const Kernels *kernels, const Block *block) {
    double *u = memcpy(block->work + block->size, block_h(block), block->ports * sizeof *u);
    subtract_inverse(block, block_p(block), u);          /* u = h - G^-1 P */
    kernels->front_backward(&block->panel, block->work); /* x = A^-1 (f - W u) */
}
