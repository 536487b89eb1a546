/* The shapes of a block's cells: equal boxes, uneven boxes, or hexahedra on pillars. */
#ifndef MRCM_MODEL_GEOMETRY_H
#define MRCM_MODEL_GEOMETRY_H

#include "base/memory.h"

/* Corner c of a cell is at the high end of axis a if bit a of c is set. */
typedef struct {
    double at[8][3];
} Corners;

typedef struct {
    Box block;
    double cell[3];    /* the size of every cell, or the mean size */
    double origin[3];  /* of equal boxes */
    bool uneven;       /* the arrays below exist */
    bool corner_point; /* the corners, and not the sizes, define the cells */
    double *shape[6];  /* half transmissibility over permeability, towards each side */
    double *size[3];
    double *net;        /* net-to-gross ratio, or NULL */
    double *net_volume; /* where a deck sets or scales the pore volumes, or NULL; equal boxes may have it too */
    double *pillars;    /* two points (x, y, z) for each of the block's (nx + 1)(ny + 1) pillars */
    double *depths;     /* of each cell's 8 corners, or of a box's top and bottom */
} Geometry;

/* Makes the arrays, zeroed, in place of any earlier ones. `net` stays NULL. */
int geometry_make_uneven(Context *context, bool corner_point, Geometry *geometry);
void geometry_release(Geometry *geometry);
/* Keeps only a part of its block. */
void geometry_crop(Geometry *geometry, Box part);
double *geometry_pillar(const Geometry *geometry, int i, int j);
/* Of corner c of cell number `cell` of the block, where the cells are uneven. */
static inline double geometry_depth(const Geometry *geometry, int64_t cell, int c) {
    return geometry->depths[geometry->corner_point ? 8 * cell + c : 2 * cell + c / 4];
}
Corners geometry_corners(const Geometry *geometry, const int at[3]);
/* Finds a cell's sizes from its corners, and its shapes: area . d / |d|^2, with d from its centre to the face's. */
void geometry_shape_hexahedron(Geometry *geometry, const int at[3]);
double geometry_shape(const Geometry *geometry, const int at[3], int side);
double geometry_size(const Geometry *geometry, const int at[3], int axis);
double geometry_area(const Geometry *geometry, const int at[3], int side);
double geometry_volume(const Geometry *geometry, const int at[3]);
/* The volume that the porosity is a share of. */
double geometry_net_volume(const Geometry *geometry, const int at[3]);
double geometry_net(const Geometry *geometry, const int at[3]);

void corners_face_centre(const Corners *corners, int side, double centre[3]);
/* The face's area times its normal, of either sign. */
void corners_face_vector(const Corners *corners, int side, double vector[3]);
/* The vector d / |d|^2, with d from the cell's centre to its face's at the high end of `axis`. Its product with a
 * face's vector is a shape, up to the sign. */
void corners_reach(const Corners *corners, int axis, double reach[3]);
double corners_volume(const Corners *corners);

static inline double dot3(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

#endif
