#include "base/box.h"

#include <string.h>

static const Box EMPTY = {{0, 0, 0}, {0, 0, 0}};

void box_position(Box box, int64_t index, int at[3]) {
    for (int axis = 0; axis < 3; axis++) {
        at[axis] = box.lo[axis] + (int)(index % box_width(box, axis));
        index /= box_width(box, axis);
    }
}

bool box_equal(Box a, Box b) {
    return memcmp(&a, &b, sizeof a) == 0;
}

Box box_meet(Box a, Box b) {
    for (int axis = 0; axis < 3; axis++) {
        a.lo[axis] = MAX(a.lo[axis], b.lo[axis]);
        a.hi[axis] = MIN(a.hi[axis], b.hi[axis]);
    }
    return box_is_empty(a) ? EMPTY : a;
}

Box box_join(Box a, Box b) {
    if (box_is_empty(a) || box_is_empty(b))
        return box_is_empty(a) ? b : a;
    for (int axis = 0; axis < 3; axis++) {
        a.lo[axis] = MIN(a.lo[axis], b.lo[axis]);
        a.hi[axis] = MAX(a.hi[axis], b.hi[axis]);
    }
    return a;
}

Box box_grow(Box box, Box limit) {
    if (box_is_empty(box))
        return EMPTY;
    for (int axis = 0; axis < 3; axis++) {
        box.lo[axis]--;
        box.hi[axis]++;
    }
    return box_meet(box, limit);
}

Box box_boundary(Box box, Box grid, int side) {
    return box_meet(box, box_side(grid, side));
}

Box box_own_faces(Box box, Box grid, int axis) {
    return box.hi[axis] == grid.hi[axis] ? box_faces(box, axis) : box;
}

Box box_doubled(Box box) {
    return (Box){{2 * box.lo[0], 2 * box.lo[1], 2 * box.lo[2]}, {2 * box.hi[0], 2 * box.hi[1], 2 * box.hi[2]}};
}

Box box_share(Box box, int parts, int part) {
    while (parts > 1 && !box_is_empty(box)) {
        /* Long rows read and copy fastest, so x is cut only when it is much the longest. */
        int axis = box_width(box, 1) > box_width(box, 2) ? 1 : 2;
        if (box_width(box, 0) > 2 * (int64_t)box_width(box, axis) || box_width(box, axis) == 1)
            axis = 0;
        const int low_parts = parts / 2, cut = box.lo[axis] + part_start(box_width(box, axis), parts, low_parts);
        if (part < low_parts) {
            box.hi[axis] = cut;
            parts = low_parts;
        } else {
            box.lo[axis] = cut;
            parts -= low_parts;
            part -= low_parts;
        }
    }
    return box_is_empty(box) ? EMPTY : box;
}

Box box_share_columns(Box box, int parts, int part) {
    Box share = box_share(box_side(box, 4), parts, part);
    if (!box_is_empty(share))
        share.hi[2] = box.hi[2];
    return share;
}

void box_copy(Box region, size_t bytes, const void *from, Box from_box, void *to, Box to_box) {
    FOR_ROWS (at, region)
        memcpy((char *)to + box_index(to_box, at) * bytes, (const char *)from + box_index(from_box, at) * bytes,
               box_width(region, 0) * bytes);
}
