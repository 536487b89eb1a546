/* The cut of the grid into leaves. It depends on the model and the options, never on the ranks. */
#ifndef MRCM_DECOMPOSITION_TILING_H
#define MRCM_DECOMPOSITION_TILING_H

#include "model/model.h"

/* The counts of cells and of leaves along each axis. */
typedef struct {
    int cells[3], leaves[3];
} Tiling;

/* The part of `parts` over `count` cells that holds `cell`. */
static inline int part_of(int count, int parts, int cell) {
    return (int)((((int64_t)cell + 1) * parts - 1) / count);
}

static inline Box tiling_cells(const Tiling *tiling, Box leaves) {
    for (int axis = 0; axis < 3; axis++) {
        leaves.lo[axis] = part_start(tiling->cells[axis], tiling->leaves[axis], leaves.lo[axis]);
        leaves.hi[axis] = part_start(tiling->cells[axis], tiling->leaves[axis], leaves.hi[axis]);
    }
    return leaves;
}

/* The leaves that hold any of `cells`. */
static inline Box tiling_leaves(const Tiling *tiling, Box cells) {
    if (box_is_empty(cells))
        return (Box){0};
    for (int axis = 0; axis < 3; axis++) {
        cells.lo[axis] = part_of(tiling->cells[axis], tiling->leaves[axis], cells.lo[axis]);
        cells.hi[axis] = part_of(tiling->cells[axis], tiling->leaves[axis], cells.hi[axis] - 1) + 1;
    }
    return cells;
}

/* The cells of the largest leaf along one axis. */
static inline int tiling_width(const Tiling *tiling, int axis) {
    return (tiling->cells[axis] + tiling->leaves[axis] - 1) / tiling->leaves[axis];
}

static inline void tiling_report(const Tiling *tiling, Report *report) {
    report_triple(report, tiling->leaves, "subdomains");
    report_triple(report, (int[]){tiling_width(tiling, 0), tiling_width(tiling, 1), tiling_width(tiling, 2)}, "leaf");
    report_number(report, (double)box_size(box_of(tiling->leaves)), "leaves");
}

/* Leaves of at most `size` cells along each axis. */
static inline Tiling tiling_by_size(const int cells[3], const int size[3]) {
    return (Tiling){{cells[0], cells[1], cells[2]},
                    {(cells[0] - 1) / size[0] + 1, (cells[1] - 1) / size[1] + 1, (cells[2] - 1) / size[2] + 1}};
}

#endif
