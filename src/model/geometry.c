#include "model/geometry.h"

#include <math.h>
#include <string.h>

int geometry_make_uneven(Context *context, bool corner_point, Geometry *geometry) {
    const Box block = geometry->block;
    geometry_release(geometry);
    for (int side = 0; side < 6; side++)
        ALLOCATE(context, geometry->shape[side], box_size(block));
    for (int axis = 0; axis < 3; axis++)
        ALLOCATE(context, geometry->size[axis], box_size(block));
    ALLOCATE(context, geometry->pillars, (size_t)6 * (box_width(block, 0) + 1) * (box_width(block, 1) + 1));
    ALLOCATE(context, geometry->depths, (corner_point ? 8 : 2) * box_size(block));
    geometry->corner_point = corner_point;
    geometry->uneven = true;
    return MRCM_OK;
}

void geometry_release(Geometry *geometry) {
    for (int side = 0; side < 6; side++)
        memory_release(geometry->shape[side]);
    for (int axis = 0; axis < 3; axis++)
        memory_release(geometry->size[axis]);
    memory_release(geometry->net);
    memory_release(geometry->net_volume);
    memory_release(geometry->pillars);
    memory_release(geometry->depths);
    *geometry = (Geometry){.block = geometry->block, .cell = {1, 1, 1}};
}

static void crop_array(double *values, int width, Box whole, Box part) {
    const Box rows = values ? part : (Box){0};
    FOR_ROWS (at, rows)
        memmove(values + width * box_index(part, at), values + width * box_index(whole, at),
                sizeof *values * width * box_width(part, 0));
}

static Box nodes_of(Box cells) {
    return box_is_empty(cells) ? cells : box_faces(box_faces(box_side(cells, MRCM_ZMIN), 0), 1);
}

void geometry_crop(Geometry *geometry, Box part) {
    const Box whole = geometry->block;
    geometry->block = part;
    if (box_equal(whole, part))
        return;
    for (int side = 0; side < 6; side++)
        crop_array(geometry->shape[side], 1, whole, part);
    for (int axis = 0; axis < 3; axis++)
        crop_array(geometry->size[axis], 1, whole, part);
    crop_array(geometry->net, 1, whole, part);
    crop_array(geometry->net_volume, 1, whole, part);
    crop_array(geometry->depths, geometry->corner_point ? 8 : 2, whole, part);
    crop_array(geometry->pillars, 6, nodes_of(whole), nodes_of(part));
}

double *geometry_pillar(const Geometry *geometry, int i, int j) {
    const Box block = geometry->block;
    return geometry->pillars + 6 * ((int64_t)(j - block.lo[1]) * (box_width(block, 0) + 1) + i - block.lo[0]);
}

static void pillar_point(const double pillar[6], double depth, double point[3]) {
    const double *top = pillar, *bottom = pillar + 3;
    const double along = bottom[2] == top[2] ? 0 : (depth - top[2]) / (bottom[2] - top[2]);
    for (int axis = 0; axis < 2; axis++)
        point[axis] = top[axis] + along * (bottom[axis] - top[axis]);
    point[2] = depth;
}

Corners geometry_corners(const Geometry *geometry, const int at[3]) {
    const int64_t cell = box_index(geometry->block, at);
    Corners corners;
#pragma GCC unroll 8
    for (int c = 0; c < 8; c++) {
        double *point = corners.at[c];
        if (!geometry->uneven) {
            for (int axis = 0; axis < 3; axis++)
                point[axis] = geometry->origin[axis] + (at[axis] + (c >> axis & 1)) * geometry->cell[axis];
            continue;
        }
        pillar_point(geometry_pillar(geometry, at[0] + (c & 1), at[1] + (c >> 1 & 1)),
                     geometry_depth(geometry, cell, c), point);
    }
    return corners;
}

void geometry_shape_hexahedron(Geometry *geometry, const int at[3]) {
    const int64_t cell = box_index(geometry->block, at);
    const Corners corners = geometry_corners(geometry, at);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        double low[3], high[3], area[3], half[3];
        corners_face_centre(&corners, 2 * axis, low);
        corners_face_centre(&corners, 2 * axis + 1, high);
        for (int c = 0; c < 3; c++)
            half[c] = (high[c] - low[c]) / 2;
        const double squared = dot3(half, half);
        geometry->size[axis][cell] = axis == 2 ? fabs(2 * half[2]) : 2 * hypot(half[0], half[1]);
#pragma GCC unroll 2
        for (int side = 2 * axis; side < 2 * axis + 2; side++) {
            corners_face_vector(&corners, side, area);
            geometry->shape[side][cell] = squared > 0 ? fabs(dot3(area, half)) / squared : 0;
        }
    }
}

double geometry_shape(const Geometry *geometry, const int at[3], int side) {
    return geometry->uneven ? geometry->shape[side][box_index(geometry->block, at)]
                            : 2 * geometry_area(geometry, at, side) / geometry->cell[side / 2];
}

double geometry_size(const Geometry *geometry, const int at[3], int axis) {
    return geometry->uneven ? geometry->size[axis][box_index(geometry->block, at)] : geometry->cell[axis];
}

double geometry_area(const Geometry *geometry, const int at[3], int side) {
    if (!geometry->corner_point)
        return geometry_size(geometry, at, tangent_axis(side / 2, 0)) *
               geometry_size(geometry, at, tangent_axis(side / 2, 1));
    const Corners corners = geometry_corners(geometry, at);
    double vector[3];
    corners_face_vector(&corners, side, vector);
    return sqrt(dot3(vector, vector));
}

double geometry_volume(const Geometry *geometry, const int at[3]) {
    if (!geometry->corner_point)
        return geometry_area(geometry, at, 0) * geometry_size(geometry, at, 0);
    const Corners corners = geometry_corners(geometry, at);
    return corners_volume(&corners);
}

double geometry_net(const Geometry *geometry, const int at[3]) {
    return geometry->net ? geometry->net[box_index(geometry->block, at)] : 1;
}

double geometry_net_volume(const Geometry *geometry, const int at[3]) {
    return geometry->net_volume ? geometry->net_volume[box_index(geometry->block, at)]
                                : geometry_volume(geometry, at) * geometry_net(geometry, at);
}

void corners_face_centre(const Corners *corners, int side, double centre[3]) {
    const int first = (side % 2) << (side / 2), u = 1 << tangent_axis(side / 2, 0), v = 1 << tangent_axis(side / 2, 1);
    for (int axis = 0; axis < 3; axis++)
        centre[axis] = (corners->at[first][axis] + corners->at[first + u][axis] + corners->at[first + v][axis] +
                        corners->at[first + u + v][axis]) /
                       4;
}

/* Half the cross product of the diagonals. The tangents are taken in cyclic order, so that all three
 * axes of a cell get the same handedness. */
void corners_face_vector(const Corners *corners, int side, double vector[3]) {
    const int first = (side % 2) << (side / 2), u = 1 << (side / 2 + 1) % 3, v = 1 << (side / 2 + 2) % 3;
    double a[3], b[3];
    for (int axis = 0; axis < 3; axis++) {
        a[axis] = corners->at[first + u + v][axis] - corners->at[first][axis];
        b[axis] = corners->at[first + v][axis] - corners->at[first + u][axis];
    }
    for (int axis = 0; axis < 3; axis++)
        vector[axis] = (a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3]) / 2;
}

void corners_reach(const Corners *corners, int axis, double reach[3]) {
    double low[3], high[3];
    corners_face_centre(corners, 2 * axis, low);
    corners_face_centre(corners, 2 * axis + 1, high);
    for (int c = 0; c < 3; c++)
        reach[c] = (high[c] - low[c]) / 2;
    const double squared = dot3(reach, reach), inverse = squared > 0 ? 1 / squared : 0;
    for (int c = 0; c < 3; c++)
        reach[c] *= inverse;
}

/* The divergence theorem, which is exact for bilinear faces. */
double corners_volume(const Corners *corners) {
    double volume = 0;
    for (int side = 0; side < 6; side++) {
        double centre[3], vector[3];
        corners_face_centre(corners, side, centre);
        corners_face_vector(corners, side, vector);
        for (int axis = 0; axis < 3; axis++)
            centre[axis] -= corners->at[0][axis];
        volume += (side % 2 ? 1 : -1) * dot3(centre, vector) / 3;
    }
    return fabs(volume);
}
