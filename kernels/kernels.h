/* Arrays in, arrays out: no MPI, no tasks, no allocation.
 *
 * A batch is `lanes` leaves of one shape. Its arrays are interleaved: entry i of lane l is at
 * [i * lanes + l]. Cells run x fastest. The faces of a side run along its lower tangent axis first.
 * Every kernel is compiled once for each instruction set; the plain set has one lane. The kernels of a
 * pass are also compiled for each precision, and their `void` arrays hold numbers of that precision. */
#ifndef MRCM_KERNELS_H
#define MRCM_KERNELS_H

#include "kernels/lookahead.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_LANES = 8 };

typedef enum { FULL, SINGLE, PRECISIONS } Precision;

static inline size_t precision_bytes(Precision precision) {
    return precision == SINGLE ? sizeof(float) : sizeof(double);
}

static inline double precision_get(Precision precision, const void *array, size_t index) {
    return precision == SINGLE ? ((const float *)array)[index] : ((const double *)array)[index];
}

static inline void precision_set(Precision precision, void *array, size_t index, double value) {
    if (precision == SINGLE)
        ((float *)array)[index] = (float)value;
    else
        ((double *)array)[index] = value;
}

static inline void precision_add(Precision precision, void *array, size_t index, double value) {
    precision_set(precision, array, index, precision_get(precision, array, index) + value);
}

/* Face transmissibilities of a batch, outer faces included: t[a] has n[a] + 1 entries along axis a. */
typedef struct {
    int n[3];
    const void *t[3];
    const void *inverse; /* the smoother's inverse pivots */
    Lookahead *ahead;
} Stencil;

/* Values in the cells just outside each side. A side whose bit in `present` is clear holds zeros. */
typedef struct {
    const void *side[6];
    unsigned present;
} Ghosts;

/* The lanes of one side whose neighbours all lie in one other batch. */
typedef struct {
    int64_t offset;         /* of that batch in a vector */
    const int *cells;       /* its cells on the facing side */
    int8_t lane[MAX_LANES]; /* the neighbour's lane, or -1 */
} LaneMap;

/* The pattern of L in A = L D L'. Its columns fall into strips of `width` <= WIDEST_STRIP, which are full: a
 * triangle, and `below` rows under it. A run is several strips of one size. */
enum { WIDEST_STRIP = 4 };
typedef struct {
    int strips, width, below;
} Run;

typedef struct {
    int runs;
    const Run *run;
    const uint16_t *cell; /* of each strip's rows, strip after strip */
} Pattern;

static inline ptrdiff_t strip_values(ptrdiff_t width, ptrdiff_t below) {
    return width * (width + 1) / 2 + width * below;
}

/* Each column of a factor starts with 1 / D, and goes on with L. The first of these that is given
 * counts: one leaf's factor for all lanes, or a factor for each lane in either precision. */
typedef struct {
    const double *shared;
    double *full;
    float *single;
} PackedFactor;

/* A face between two cells of a leaf: its place among the transmissibilities, and among a matrix's values. */
typedef struct {
    int t, entry, cell[2];
} AssemblyFace;

/* Where a leaf's matrix goes among some values: those of a sparse matrix, or of its factor to be. */
typedef struct {
    int cells, faces;
    const int *diagonal_entry; /* of each cell */
    const AssemblyFace *face;
} Assembly;

/* An entry of L to the left of the diagonal: its place among the values, and its column. */
typedef struct {
    int entry, column;
} LeftEntry;

/* The same pattern by columns and by rows, for factoring. Column j holds the values start[j] .. start[j + 1] - 1. */
typedef struct {
    int columns;
    const int *start, *row;
    const int *left_start; /* of each row */
    const LeftEntry *left;
} FactorPlan;

/* The half transmissibilities k * scale * shape on the two sides of faces that are normal to one axis. They lie in
 * arrays over a box of cells, and a missing shape counts as 1. */
typedef struct {
    const double *k, *shape[2]; /* the low cell's towards the face, and the high cell's */
    ptrdiff_t stride[3];        /* in that box */
    ptrdiff_t across;           /* from the low cell to the high one */
    ptrdiff_t first[MAX_LANES]; /* the low cell of each lane's first face */
    double scale[MAX_LANES];
} Halves;

/* t = the two halves in series, for a box of n faces that lie `step` entries apart. */
typedef void SeriesKernel(const Halves *halves, const int n[3], const ptrdiff_t step[3], double *t);

/* out = scale rhs - A x, summed from face fluxes so that constants cancel exactly. */
typedef void ResidualKernel(const Stencil *a, const Ghosts *ghosts, const void *x, double scale, const double *rhs,
                            void *out);
/* sums[0] is the sum of T (jump of x)^2 over the inner faces, and over the outer ones if `with_sides`.
 * sums[1] is that of T x^2 over each cell's low faces. */
typedef void EnergyKernel(const Stencil *a, const Ghosts *ghosts, bool with_sides, const void *x, double sums[2]);
/* p += step d and r -= step A d, in full precision, which `a` must have; returns r . r. `largest` gets the
 * largest |step d| and |p|. */
typedef double StepKernel(const Stencil *a, const Ghosts *ghosts, double step, const void *d, double *p, double *r,
                          double largest[2]);
/* Fills the `faces` ghosts of one side from `count` >= 1 maps into `vector`; other lanes get zero. */
typedef void GatherKernel(int faces, int count, const LaneMap *maps, const void *vector, void *ghost);

/* Incomplete Cholesky. On entry `inverse` holds what to add to the diagonal, and `earlier` the inverse
 * pivots of neighbours that precede the batch; on return it holds inverse pivots, 0 in closed cells. */
typedef void PivotKernel(const Stencil *a, const Ghosts *earlier, void *inverse);
/* x += T ghost on every side; over the pivot if `divided`. */
typedef void InflowKernel(const Stencil *a, const Ghosts *ghosts, bool divided, void *x);
/* Forward: x = (D + L)^-1 x. Backward: x = (D + L')^-1 D x. */
typedef void SweepKernel(const Stencil *a, void *x);

/* x = A^-1 x for every lane. */
typedef void LeafSolveKernel(const Pattern *pattern, const PackedFactor *factor, Lookahead *ahead, void *x);
/* Writes every lane's matrix into `values`: its inner faces `t`, and `diagonal`, by cell, which it overwrites. The sum
 * on the diagonal is made heavier by the share `shift`, and a closed cell gets a row of the identity. */
typedef void AssembleKernel(const Assembly *assembly, const double *t, double shift, double *diagonal, double *values);
/* Turns every lane's matrix, with zeros for its fill, into its packed factor. `weakest` gets each lane's least ratio of
 * a pivot to its diagonal entry, or 0 if one is not positive. `scratch` holds two vectors. */
typedef void FactorKernel(const FactorPlan *plan, double *scratch, double *values, double *weakest);
/* Interleaves `lanes` shared factors of `count` values each, which follow each other. */
typedef void PackKernel(size_t count, const double *values, const PackedFactor *factor);
/* rows[port[f]] += weight[f] * x[cell[f]], on whole vectors; `weight` and `port` are one lane's. */
typedef void GramKernel(int faces, const int *cell, const double *weight, const uint16_t *port, const double *x,
                        double *rows, size_t row_stride);

/* y[port[f]] += weight[f] * x[cell[f]], where each lane has its own weights and ports. */
typedef void RestrictKernel(int faces, const int *cell, const double *weight, const uint16_t *port, const void *x,
                            double *y);
/* Its transpose: x[cell[f]] += weight[f] * y[port[f]]. */
typedef void ProlongKernel(int faces, const int *cell, const double *weight, const uint16_t *port, const double *y,
                           void *x);

/* Vector updates over `count` numbers, a multiple of the lanes. */
typedef double DotKernel(size_t count, const double *x, const void *y);
/* y = a x */
typedef void ScaleKernel(size_t count, double a, const double *x, void *y);
/* y = a x + b y */
typedef void CombineKernel(size_t count, double a, const void *x, double b, void *y);

/* A front is a column-major panel of `size` rows and `inner` columns, with a Schur complement of the
 * remaining order. Only lower triangles count. Elimination returns false unless it is definite. */
typedef bool EliminateKernel(int inner, int size, double *panel, double *schur);
/* A front's factor, in `single` or else in `full`: each column from its diagonal down, one after another. */
typedef struct {
    int inner, size;
    float *single;
    double *full;
} Panel;

/* Where column j would start if it had all its rows. */
static inline ptrdiff_t panel_column(const Panel *panel, ptrdiff_t j) {
    return j * panel->size - j * (j + 1) / 2;
}

static inline size_t panel_entries(const Panel *panel) {
    return panel_column(panel, panel->inner) + panel->inner;
}

/* Forward: w = L^-1 w. Backward: w = L'^-1 w, given its last size - inner entries. */
typedef void FrontSolveKernel(const Panel *panel, double *w);

/* A symmetric matrix, padded with zeros to whole quads. Each four columns hold the rows from the first of them down,
 * one column after another. The diagonal is kept apart, and the rest is in `single` or else in `full`. */
enum { QUAD = 4 };
typedef struct {
    int size;
    double *diagonal;
    float *single;
    double *full;
} Symmetric;

static inline ptrdiff_t in_quads(ptrdiff_t size) {
    return (size + QUAD - 1) & -QUAD;
}

static inline size_t symmetric_entries(ptrdiff_t padded) {
    return padded * (padded + QUAD) / 2;
}

/* Where row 0 of column j would lie. */
static inline ptrdiff_t symmetric_column(ptrdiff_t padded, ptrdiff_t j) {
    const ptrdiff_t first = j & -QUAD;
    return j * (padded - first) + first * (first + QUAD) / 2 - first;
}

/* The entry in row i below column j. */
static inline double symmetric_entry(const Symmetric *s, ptrdiff_t i, ptrdiff_t j) {
    const ptrdiff_t index = symmetric_column(in_quads(s->size), j) + i;
    return s->single ? s->single[index] : s->full[index];
}

/* y = S x, for padded vectors. */
typedef void SymmetricKernel(const Symmetric *s, const double *x, double *y);
/* The sweep operator, on the unknowns (1) whose `least_pivot` is positive; a smaller pivot is raised to that. `a` is
 * laid out as a Symmetric, with its diagonal in place, and becomes [-A11^-1, A11^-1 A12; ., A22 - A21 A11^-1 A12].
 * `scratch` holds SWEEP_VECTORS padded vectors. */
enum { SWEEP_VECTORS = 3 * QUAD };
typedef void SweepOperatorKernel(int size, const double *least_pivot, double *a, double *scratch);
/* y += scale * S x, where S has zero row sums, and `ties` holds its entries below the diagonal, column by column. It
 * is summed from differences of x, so that constants cancel exactly. */
typedef void NetworkKernel(int n, double scale, const float *ties, const double *x, double *y);

/* A vertex has 8 cells, whose numbers have a bit for each axis, and 12 quarters of faces, four to an axis. */
enum { QUARTERS = 12, CORNER_PAIRS = 28, VERTEX_RUN = 64 };

/* The cell below a quarter face, or above it. */
static inline int quarter_corner(int quarter, int high) {
    const int axis = quarter / 4;
    return high << axis | (quarter & 1) << (axis + 1) % 3 | (quarter >> 1 & 1) << (axis + 2) % 3;
}

static inline int corner_quarter(int corner, int axis) {
    return 4 * axis + (corner >> (axis + 1) % 3 & 1) + 2 * (corner >> (axis + 2) % 3 & 1);
}

/* Arrays of cells in natural order, which may be read a register past their end. A cell has the root of its resistance
 * from its centre to a quarter face along each axis, or 0 if it is closed there, and couplings for xy, xz and yz. */
typedef struct {
    const double *root[3], *coupling[3];
    ptrdiff_t stride[3];
} Vertices;

/* These take `count` <= VERTEX_RUN vertices along x, whose lowest cells start at `first`, and fill rows of VERTEX_RUN.
 * The first gives the cross terms' weight of each pair of cells, in the order (1, 0), (2, 0), (2, 1) and so on. */
typedef void VertexWeightKernel(const Vertices *vertices, ptrdiff_t first, int count, double *weights);
/* What the cross terms add to each quarter's rate under the pressures p. `given` is NULL, or has the rate that each
 * cell sends through a closed quarter. */
typedef void VertexRateKernel(const Vertices *vertices, ptrdiff_t first, int count, const double *p,
                              const double *given, double *rates);

/* A later cell, and its mirror image: the step to it, and the places of their weights, from a cell's own first. */
typedef struct {
    ptrdiff_t cell, own_weight, mirror_weight;
} Neighbour;

/* y_i = sum of w_ij (x_i - x_j), along a row of cells. */
typedef void WideStencilKernel(int count, const Neighbour *neighbours, int cells, const double *weights,
                               const double *x, double *y);

typedef struct {
    ResidualKernel *residual;
    EnergyKernel *energy;
    StepKernel *step;
    GatherKernel *gather;
    PivotKernel *pivots;
    InflowKernel *inflow;
    SweepKernel *forward, *backward;
    LeafSolveKernel *leaf_solve;
    RestrictKernel *to_ports;
    ProlongKernel *from_ports;
    DotKernel *dot;
    ScaleKernel *scale;
    CombineKernel *combine;
} PassKernels;

typedef struct {
    const char *name;
    int lanes;
    const PassKernels *pass[PRECISIONS];
    SeriesKernel *series;
    AssembleKernel *assemble;
    FactorKernel *factor;
    PackKernel *pack;
    GramKernel *gram;
    EliminateKernel *eliminate;
    FrontSolveKernel *front_forward, *front_backward;
    SweepOperatorKernel *sweep;
    SymmetricKernel *symmetric;
    NetworkKernel *network;
    VertexWeightKernel *vertex_weights;
    VertexRateKernel *vertex_rates;
    WideStencilKernel *wide_stencil;
} Kernels;

/* "plain", "avx2", "avx512" or "neon"; "auto" is the widest. NULL if this processor cannot run the set. */
const Kernels *kernels_find(const char *name);

/* Single precision underflows soon, and subnormal numbers are slow. This makes the calling thread take them
 * as zero, and returns the mode to restore. */
unsigned kernels_flush_subnormals(void);
void kernels_restore_mode(unsigned mode);

#endif
