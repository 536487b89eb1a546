/* Boxes of cells, faces or leaves, and arrays that are stored over them with x fastest. */
#ifndef MRCM_BASE_BOX_H
#define MRCM_BASE_BOX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))

/* lo <= index < hi along each axis. Side 2a is the low end of axis a, side 2a + 1 the high end. */
typedef struct {
    int lo[3], hi[3];
} Box;

/* Declares int at[3] and runs it over a box, or over the first entry of each row. */
#define FOR_BOX(at, box)                                                                                               \
    for (int at[3] = {(box).lo[0], (box).lo[1], box_is_empty(box) ? (box).hi[2] : (box).lo[2]}; (at)[2] < (box).hi[2]; \
         box_advance(box, 0, at))
#define FOR_ROWS(at, box)                                                                                              \
    for (int at[3] = {(box).lo[0], (box).lo[1], box_is_empty(box) ? (box).hi[2] : (box).lo[2]}; (at)[2] < (box).hi[2]; \
         box_advance(box, 1, at))

/* Declares `first`, and runs it over the places of the rows of `cells` in an array over `box`. For short rows. */
#define FOR_ROW_STARTS(first, cells, box)                                                                              \
    for (int64_t corner_ = box_index(box, (cells).lo), row_step_ = box_stride(box, 1), layers_ = box_width(cells, 2);  \
         layers_-- > 0; corner_ += box_stride(box, 2))                                                                 \
        for (int64_t first = corner_, end_ = corner_ + box_width(cells, 1) * row_step_; (first) < end_;                \
             (first) += row_step_)

static inline int box_width(Box box, int axis) {
    return box.hi[axis] - box.lo[axis];
}

static inline bool box_is_empty(Box box) {
    return box.hi[0] <= box.lo[0] || box.hi[1] <= box.lo[1] || box.hi[2] <= box.lo[2];
}

static inline void box_advance(Box box, int first_axis, int at[3]) {
    if (first_axis == 0 && ++at[0] < box.hi[0])
        return;
    at[0] = box.lo[0];
    if (++at[1] < box.hi[1])
        return;
    at[1] = box.lo[1];
    at[2]++;
}

static inline Box box_of(const int n[3]) {
    return (Box){{0, 0, 0}, {n[0], n[1], n[2]}};
}

static inline Box box_around(const int at[3]) {
    return (Box){{at[0], at[1], at[2]}, {at[0] + 1, at[1] + 1, at[2] + 1}};
}

static inline int64_t box_size(Box box) {
    return box_is_empty(box) ? 0 : (int64_t)box_width(box, 0) * box_width(box, 1) * box_width(box, 2);
}

static inline int64_t box_stride(Box box, int axis) {
    return axis == 0 ? 1 : (int64_t)box_width(box, 0) * (axis == 1 ? 1 : box_width(box, 1));
}

static inline int64_t box_index(Box box, const int at[3]) {
    return ((int64_t)(at[2] - box.lo[2]) * box_width(box, 1) + at[1] - box.lo[1]) * box_width(box, 0) + at[0] -
           box.lo[0];
}

static inline bool box_holds(Box box, const int at[3]) {
    return at[0] >= box.lo[0] && at[0] < box.hi[0] && at[1] >= box.lo[1] && at[1] < box.hi[1] && at[2] >= box.lo[2] &&
           at[2] < box.hi[2];
}

static inline int side_axis(int side) {
    return side / 2;
}

static inline bool side_is_high(int side) {
    return side % 2;
}

/* +1 if leaving through the side raises the index, and else -1. */
static inline int side_sign(int side) {
    return side_is_high(side) ? 1 : -1;
}

static inline int side_opposite(int side) {
    return side ^ 1;
}

/* The box, one step towards a side. */
static inline Box box_shifted(Box box, int side) {
    box.lo[side_axis(side)] += side_sign(side);
    box.hi[side_axis(side)] += side_sign(side);
    return box;
}

/* The two axes that span a face normal to `axis`, lower first. */
static inline int tangent_axis(int axis, int which) {
    return which == 0 ? axis == 0 : 2 - (axis == 2);
}

/* Where part `part` of `parts` over `count` cells starts. */
static inline int part_start(int count, int parts, int part) {
    return (int)((int64_t)part * count / parts);
}

void box_position(Box box, int64_t index, int at[3]);
bool box_equal(Box a, Box b);
Box box_meet(Box a, Box b);
/* The smallest box that holds both. */
Box box_join(Box a, Box b);
/* One more layer on every side, within `limit`. */
Box box_grow(Box box, Box limit);
/* The layer of the box's own cells on one side. */
static inline Box box_side(Box box, int side) {
    if (box_is_empty(box))
        return (Box){{0, 0, 0}, {0, 0, 0}};
    if (side % 2)
        box.lo[side / 2] = box.hi[side / 2] - 1;
    else
        box.hi[side / 2] = box.lo[side / 2] + 1;
    return box;
}

/* The same layer where it lies on that side of `grid` too, and an empty box otherwise. */
Box box_boundary(Box box, Box grid, int side);
/* The faces normal to `axis` of the box's cells. */
static inline Box box_faces(Box box, int axis) {
    if (box_is_empty(box))
        return (Box){{0, 0, 0}, {0, 0, 0}};
    box.hi[axis]++;
    return box;
}

/* Those faces without the last layer, unless the grid ends there: boxes that tile the grid then tile its faces. */
Box box_own_faces(Box box, Box grid, int axis);
/* Each cell as its 2 x 2 x 2 corners. */
Box box_doubled(Box box);
/* Part `part` of `parts` compact boxes that tile `box`. Some are empty if cells are few. */
Box box_share(Box box, int parts, int part);
/* The same, cut along x and y only. */
Box box_share_columns(Box box, int parts, int part);
/* Copies `region` between arrays over two boxes, with entries of `bytes`. */
void box_copy(Box region, size_t bytes, const void *from, Box from_box, void *to, Box to_box);

#endif
