/* A rank's leaves in batches. Every vector of the solver lies batch after batch, interleaved as the
 * kernels want it. Leaves are coloured like a chessboard, and a batch has one colour and one shape. */
#ifndef MRCM_SOLVER_LEAF_LAYOUT_H
#define MRCM_SOLVER_LEAF_LAYOUT_H

#include "decomposition/tiling.h"
#include "problem/problem.h"
#include "solver/leaf/factor.h"
#include "solver/merge/front.h"

enum { RED, BLACK };
enum { GROUND = -1, ANCHOR = -2 };

/* A conductance from a cell to a well, or to the GROUND of a floating region. */
typedef struct {
    int cell, well, perforation;
    double conductance;
} Contact;

/* A cell's share in a port that lies inside the leaf: a rate-controlled well, or an ANCHOR. */
typedef struct {
    int cell, port, well;
    bool head;
    double weight;
} Tap;

/* The algebra of a leaf's ports; see ports.h. Row p of a matrix holds `modes` entries, in the columns
 * from block[p] on. */
typedef struct {
    int taps, inner_ports; /* the second counts the ports that taps make */
    Tap *tap;
    int *block;
    double *direct, *gain;
} PortAlgebra;

typedef struct {
    int at[3]; /* among the leaves */
    Box cells;
    int batch, lane; /* batch is -1 if no cell is live */
    bool stale;
    float drift[7]; /* how far each side's faces, and then the rest, have moved since they were used */
    int contacts;
    Contact *contact;
    uint64_t contact_hash;
    Condensed condensed;
    PortAlgebra algebra;
    Slot slot;
} Leaf;

/* What the leaf solves of a batch need. Arrays of faces are interleaved, and `weight` has one for each mode. */
typedef struct {
    PackedFactor packed;
    cholmod_factor *supernodal;
    double *weight, *robin; /* robin is kept in multiscale mode only */
    uint16_t *port;         /* the first of the face's patch */
} Factors;

/* A lane's side whose neighbour is on another rank. */
typedef struct {
    int side, lane, peer, offset;
} RemoteSide;

typedef struct {
    const Shape *shape;
    int colour, count;
    Leaf *leaf[MAX_LANES];
    int64_t offset; /* in a vector */
    double *t;
    float *rounded_t; /* if the preconditioner can run in single precision */
    int map_start[7];
    LaneMap *maps;
    int remotes;
    RemoteSide *remote;
    uint8_t on_boundary[6]; /* for each side, a bit for each lane */
    bool has_contacts, stale;
    int most_ports;
    Factors factors;
    double *spare_full; /* L in double precision, once any lane has needed that */
} Batch;

typedef struct {
    Tiling tiling;
    Box leaves, own;
    const Kernels *kernels;
    int lanes;
    bool flat[3];
    Shape shape[SHAPES];
    int most_cells, most_faces;
    size_t most_entries;
    Leaf *leaf;
    int first_batch[3]; /* red, black, end */
    Batch *batch;
    int64_t length;  /* of a vector */
    int *leaf_of[3]; /* for each own cell index along an axis, its leaf's */
    double *zeros;
} Layout;

/* Whether the leaves' factors are supernodal, and so stay in CHOLMOD's hands. */
bool tiling_is_supernodal(const Tiling *tiling);
/* Chooses the lanes and analyses the shapes of the leaves in `leaves`. */
int layout_shapes(Arena *arena, cholmod_common *common, const Tiling *tiling, Box leaves, const bool fixed[6],
                  const Kernels *kernels, Layout *layout);
/* Puts the live leaves in batches, and finds their neighbours on this rank. */
int layout_batches(Arena *arena, const Problem *problem, Precision least, Layout *layout);
/* The batch's transmissibilities, without pivots or a lookahead. */
Stencil layout_stencil(const Layout *layout, const Batch *batch, Precision precision);
bool leaf_is_live(const Problem *problem, const Leaf *leaf);
const Shape *layout_shape_of(const Layout *layout, Box cells);

static inline int layout_batch_count(const Layout *layout) {
    return layout->first_batch[2];
}

static inline size_t batch_length(const Layout *layout, const Batch *batch) {
    return (size_t)batch->shape->cells * layout->lanes;
}

static inline size_t batch_faces(const Layout *layout, const Batch *batch) {
    return (size_t)batch->shape->t_start[3] * layout->lanes;
}

/* Whether a side of the leaf lies on the grid's boundary. */
static inline bool leaf_on_boundary(const Layout *layout, const Leaf *leaf, int side) {
    return leaf->at[side / 2] == (side % 2 ? layout->tiling.leaves[side / 2] - 1 : 0);
}

static inline Leaf *layout_leaf_of(const Layout *layout, const int cell[3]) {
    int at[3];
    for (int axis = 0; axis < 3; axis++)
        at[axis] = layout->leaf_of[axis][cell[axis] - layout->own.lo[axis]];
    return &layout->leaf[box_index(layout->leaves, at)];
}

/* The place of an own cell in a vector, or -1 if its leaf is in no batch. */
static inline int64_t layout_index(const Layout *layout, const int cell[3]) {
    const Leaf *leaf = layout_leaf_of(layout, cell);
    return leaf->batch < 0
               ? -1
               : layout->batch[leaf->batch].offset + box_index(leaf->cells, cell) * layout->lanes + leaf->lane;
}

#endif
