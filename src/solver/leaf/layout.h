/* A rank's leaves in batches. Every vector of the solver lies batch after batch, interleaved as the
 * kernels want it. Leaves are coloured like a chessboard, and a batch has one colour and one shape. */
#ifndef MRCM_SOLVER_LEAF_LAYOUT_H
#define MRCM_SOLVER_LEAF_LAYOUT_H

#include "decomposition/connections.h"
#include "solver/leaf/condensed.h"
#include "solver/leaf/factor.h"

enum { RED, BLACK };

/* A term as a batch sees it: a conductance from one entry of its vectors to the pressure at the term's far end. */
typedef struct {
    int entry; /* cell * lanes + lane */
    int far;   /* among a vector's far pressures */
    double conductance;
} LeafTerm;

/* A vector's far pressures: zero, for every term to a given pressure; then each well's; and from
 * Layout.far_links on, its value at each end of each link. */
enum { FAR_GIVEN, FAR_WELLS };

/* A list of them. A leaf's is a stretch of its batch's. */
typedef struct {
    int count;
    LeafTerm *item;
} LeafTerms;

#define FOR_LEAF_TERMS(each, terms)                                                                                    \
    for (const LeafTerm *each = (terms).item, *each##_end = each ? each + (terms).count : NULL; each != each##_end;    \
         each++)

/* An entry of the weights W that lies on no side of the leaf: one of an anchor, a well or a link. */
typedef struct {
    int cell, port;
    double weight;
} InnerWeight;

/* The port through which a leaf sees a well's unknown pressure. */
typedef struct {
    int well, port;
} WellPort;

/* The algebra of a leaf's ports; see space.h. Row p of a matrix holds `modes` entries, in the columns
 * from block[p] on. */
typedef struct {
    int inner_weights, wells;
    int patch_ports; /* the ports that are neither anchors nor wells */
    InnerWeight *inner_weight;
    WellPort *well;
    int *block;
    double *direct, *gain;
} PortAlgebra;

/* One of the paper's finest subdomains: a box of cells. */
typedef struct {
    int at[3]; /* among the leaves */
    Box cells;
    int batch, lane;          /* batch is NO_BATCH if no cell is live */
    bool stale;               /* it must be factored again */
    float drift, terms_drift; /* as a connection's, for its inner faces and for its terms */
    int connections;
    Connection *connection;
    LeafTerms terms;
    LeafTerms grounds;  /* of floating regions: they make the preconditioner definite, and are no part of A */
    uint64_t signature; /* of where its terms and grounds lie and lead */
    Condensed condensed;
    PortAlgebra algebra;
    Reusable storage; /* of those two */
} Leaf;

enum { NO_BATCH = -1 };

#define FOR_CONNECTIONS(each, leaf)                                                                                    \
    for (Connection *each = (leaf)->connection; each < (leaf)->connection + (leaf)->connections; each++)

#define FOR_SHEETS(each, leaf)                                                                                         \
    for (Connection *each = (leaf)->connection;                                                                        \
         each < (leaf)->connection + (leaf)->connections && each->side != NO_SIDE; each++)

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

/* Leaves of one shape and colour, one in each SIMD lane. */
typedef struct {
    const Shape *shape;
    int colour, count;
    Leaf *leaf[MAX_LANES];
    int64_t offset;   /* in a vector */
    double *t;        /* the faces' transmissibilities; zero on the grid's sides, whose conditions are terms */
    float *rounded_t; /* if the preconditioner can run in single precision */
    int map_start[7];
    LaneMap *maps;
    int remotes;
    RemoteSide *remote;
    LeafTerms terms, grounds;
    LeafTerms link_ends; /* each is a term whose far pressure is the other end's */
    bool stale;
    int most_ports;
    Factors factors;
    double *spare_full; /* L in double precision, once any lane has needed that */
} Batch;

/* The leaves, shapes and batches of one rank. */
typedef struct {
    Tiling tiling;
    Box leaves, own;
    const Kernels *kernels;
    int lanes, modes; /* modes: the most that a patch can have */
    bool flat[3];
    Shape shape[SHAPES];
    int most_cells, most_faces;
    size_t most_entries;
    Leaf *leaf;
    int first_batch[3]; /* red, black, end */
    Batch *batch;
    int far_links, far_pressures; /* where the links' start, and their whole count */
    int64_t *link_entry;          /* of each end of each link in a vector, or -1 if it is no live cell of this rank */
    int64_t length;               /* of a vector */
    int *leaf_of[3];              /* for each own cell index along an axis, its leaf's */
    double *zeros;
} Layout;

/* Whether the leaves' factors are supernodal, and so stay in CHOLMOD's hands. */
bool tiling_is_supernodal(const Tiling *tiling);
/* Chooses the lanes and analyses the shapes of the leaves in `leaves`. */
int layout_shapes(Arena *arena, cholmod_common *common, const Tiling *tiling, Box leaves, int modes,
                  const Kernels *kernels, Layout *layout);
/* Puts the live leaves in batches, and finds their neighbours on this rank. */
int layout_batches(Arena *arena, const Problem *problem, Connections connections, Precision least, Layout *layout);
/* Releases what CHOLMOD holds; the rest lies in the arena. */
void layout_release(Layout *layout);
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

static inline int64_t layout_leaf_count(const Layout *layout) {
    return box_size(layout->leaves);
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
    return leaf->batch == NO_BATCH
               ? -1
               : layout->batch[leaf->batch].offset + box_index(leaf->cells, cell) * layout->lanes + leaf->lane;
}

#endif
