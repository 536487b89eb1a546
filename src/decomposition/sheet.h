/* A sheet is the layer of faces between two leaves. These functions group its open faces into patches. */
#ifndef MRCM_DECOMPOSITION_SHEET_H
#define MRCM_DECOMPOSITION_SHEET_H

#include "decomposition/joining.h"

typedef struct Rectangle Rectangle;

/* One thread's copy of a sheet. Faces run along the lower tangent axis first. */
typedef struct {
    int n[2];
    Joining faces;        /* their transmissibilities go in, and their patches come out */
    double *in_plane[2];  /* to the next face along each tangent: two values a face, one for each side */
    bool *floating;       /* whether the face's region has no fixed pressure */
    Rectangle *rectangle; /* scratch */
} Sheet;

int sheet_create(Arena *arena, int most_faces, Sheet *sheet);
/* Joins neighbours, best first, while the patch's Poincare constant stays within tau. Returns the count. */
int sheet_grow_patches(Sheet *sheet, double tau);
/* Cuts the sheet into tiles[0] x tiles[1] patches, and those into their connected pieces. With `whole`,
 * pieces are parted only in floating regions, which must not leak into others. Returns the count. */
int sheet_tile_patches(Sheet *sheet, const int tiles[2], bool whole);

#endif
