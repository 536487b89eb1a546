/* Arrays in, arrays out: no MPI, no tasks, no allocation.
 *
 * A batch is `lanes` leaves of one shape. Its arrays are interleaved: entry i of lane l is at
 * [i * lanes + l]. Cells run x fastest. The faces of a side run along its lower tangent axis first.
 * Every kernel is compiled once for each instruction set; the plain set has one lane. */
#ifndef MRCM_KERNELS_H
#define MRCM_KERNELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_LANES = 8 };

/* Face transmissibilities of a batch, outer faces included: t[a] has n[a] + 1 entries along axis a. */
typedef struct {
    int n[3];
    const double *t[3];
} Stencil;

/* Values in the cells just outside each side. A side whose bit in `present` is clear holds zeros. */
typedef struct {
    const double *side[6];
    unsigned present;
} Ghosts;

/* The lanes of one side whose neighbours all lie in one other batch. */
typedef struct {
    int64_t offset;         /* of that batch in a vector */
    const int *cells;       /* its cells on the facing side */
    int8_t lane[MAX_LANES]; /* the neighbour's lane, or -1 */
} LaneMap;

/* The pattern of L in A = L D L'. Column j eliminates cell[j] and holds the entries
 * start[j] .. start[j + 1] - 1, below the diagonal, in the cells row[]. The columns fall into
 * strips of width[s] <= WIDEST_STRIP, within which each column holds the next one and all its rows. */
enum { WIDEST_STRIP = 4 };
typedef struct {
    int columns, strips;
    const uint8_t *width;
    const int *start;
    const uint16_t *cell, *row;
} Pattern;

/* A batch's factors: L in `single` or else in `full`, and 1 / D by column. */
typedef struct {
    float *single;
    double *full, *inverse_pivot;
} PackedFactor;

/* out = rhs - A x, summed from face fluxes so that constants cancel exactly. */
typedef void ResidualKernel(const Stencil *a, const Ghosts *ghosts, const double *x, const double *rhs, double *out);
/* out = A x; returns x . out. */
typedef double ProductKernel(const Stencil *a, const Ghosts *ghosts, const double *x, double *out);
/* Fills the `faces` ghosts of one side from `count` >= 1 maps into `vector`; other lanes get zero. */
typedef void GatherKernel(int faces, int count, const LaneMap *maps, const double *vector, double *ghost);

/* Incomplete Cholesky. On entry `inverse` holds what to add to the diagonal, and `earlier` the inverse
 * pivots of neighbours that precede the batch; on return it holds inverse pivots, 0 in closed cells. */
typedef void PivotKernel(const Stencil *a, const Ghosts *earlier, double *inverse);
/* x += scale * T * ghost on every side; `scale` is an array of cells, or NULL for 1. */
typedef void InflowKernel(const Stencil *a, const Ghosts *ghosts, const double *scale, double *x);
/* Forward: out = (D + L)^-1 in. Backward: out = (D + L')^-1 D in. `in` may be `out`. */
typedef void SweepKernel(const Stencil *a, const double *inverse, const double *in, double *out);

/* Memory that the caller will want next, and that a leaf solve fetches while it computes: a factor,
 * and ranges that are each as long as x. */
enum { MOST_RANGES = 12 };
typedef struct {
    const PackedFactor *factor; /* or NULL */
    int ranges;
    const double *range[MOST_RANGES];
} Lookahead;

/* x = A^-1 x for every lane. */
typedef void LeafSolveKernel(const Pattern *pattern, const PackedFactor *factor, const Lookahead *ahead, double *x);
/* x = A^-1 x for `lanes` right-hand sides of one leaf. Each column of `values` starts with 1 / D. */
typedef void SharedSolveKernel(const Pattern *pattern, const double *values, double *x);
/* Interleaves `lanes` factors that are laid out as for the shared solve, `stride` apart. */
typedef void PackKernel(const Pattern *pattern, const double *values, size_t stride, const PackedFactor *factor);
/* rows[port[f]] += weight[f] * x[cell[f]], on whole vectors; `weight` and `port` are one lane's. */
typedef void GramKernel(int faces, const int *cell, const double *weight, const uint16_t *port, const double *x,
                        double *rows, size_t row_stride);

/* y[port[f]] += weight[f] * x[cell[f]], where each lane has its own weights and ports. */
typedef void RestrictKernel(int faces, const int *cell, const double *weight, const uint16_t *port, const double *x,
                            double *y);
/* Its transpose: x[cell[f]] += weight[f] * y[port[f]]. */
typedef void ProlongKernel(int faces, const int *cell, const double *weight, const uint16_t *port, const double *y,
                           double *x);

/* Vector updates over `count` doubles, a multiple of the lanes. */
typedef double DotKernel(size_t count, const double *x, const double *y);
/* y = a x + b y */
typedef void CombineKernel(size_t count, double a, const double *x, double b, double *y);
/* p += step d and r -= step q; returns r . r. `largest` gets the largest |step d| and |p|. */
typedef double StepKernel(size_t count, double step, const double *d, const double *q, double *p, double *r,
                          double largest[2]);

/* A front is a column-major panel of `size` rows and `inner` columns, with a Schur complement of the
 * remaining order. Only lower triangles count. Elimination returns false unless it is definite. */
typedef bool EliminateKernel(int inner, int size, double *panel, double *schur);
/* A front's factor, in `single` or else in `full`. */
typedef struct {
    int inner, size;
    float *single;
    double *full;
} Panel;

/* Forward: w = L^-1 w. Backward: w = L'^-1 w, given its last size - inner entries. */
typedef void FrontSolveKernel(const Panel *panel, double *w);
/* Row-major [F | X] becomes [. | F^-1 X]. Each half is `half` wide, a multiple of MAX_LANES. */
typedef bool GaussKernel(int n, int half, double *rows);
/* y += scale * S x, for a full symmetric S. */
typedef void SymmetricKernel(int n, double scale, const double *s, const double *x, double *y);

typedef struct {
    const char *name;
    int lanes;
    ResidualKernel *residual;
    ProductKernel *product;
    GatherKernel *gather;
    PivotKernel *pivots;
    InflowKernel *inflow;
    SweepKernel *forward, *backward;
    LeafSolveKernel *leaf_solve;
    SharedSolveKernel *shared_solve;
    PackKernel *pack;
    GramKernel *gram;
    RestrictKernel *to_ports;
    ProlongKernel *from_ports;
    DotKernel *dot;
    CombineKernel *combine;
    StepKernel *step;
    EliminateKernel *eliminate;
    FrontSolveKernel *front_forward, *front_backward;
    GaussKernel *gauss;
    SymmetricKernel *symmetric;
} Kernels;

/* "plain", "avx2" or "avx512"; "auto" is the widest. NULL if this processor cannot run the set. */
const Kernels *kernels_find(const char *name);

#endif
