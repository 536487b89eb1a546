/* The patches on all sheets around a rank's leaves. Both ranks at a border find the same ones. */
#ifndef MRCM_DECOMPOSITION_PATCHES_H
#define MRCM_DECOMPOSITION_PATCHES_H

#include "decomposition/sheet.h"
#include "decomposition/tiling.h"
#include "problem/problem.h"

enum { NO_PATCH = UINT16_MAX };

typedef struct {
    bool adaptive;
    double tau;   /* adaptive patches */
    int tiles[3]; /* the others, along each direction of a leaf */
    bool whole;   /* see sheet_tile_patches */
} PatchRule;

/* A sheet normal to axis a bears the index of the leaf on its high side. */
typedef struct {
    Tiling tiling;
    Box leaves;
    int most_faces[3];
    int *count[3];      /* over box_faces(leaves, a) */
    uint16_t *label[3]; /* most_faces[a] for each sheet */
    bool *stale[3];     /* the sheets that patches_grow will work on */
} Patches;

/* All sheets start stale. */
int patches_create(Arena *arena, const Tiling *tiling, Box leaves, Patches *patches);
int patches_grow(Context *context, const Problem *problem, PatchRule rule, Patches *patches);

/* The place of the sheet on one side of a leaf in its axis's arrays. */
static inline int64_t patches_sheet(const Patches *patches, const int leaf[3], int side) {
    int at[3] = {leaf[0], leaf[1], leaf[2]};
    at[side / 2] += side % 2;
    return box_index(box_faces(patches->leaves, side / 2), at);
}

static inline int patches_on_side(const Patches *patches, const int leaf[3], int side) {
    return patches->count[side / 2][patches_sheet(patches, leaf, side)];
}

static inline const uint16_t *patches_labels(const Patches *patches, const int leaf[3], int side) {
    return patches->label[side / 2] + patches_sheet(patches, leaf, side) * patches->most_faces[side / 2];
}

#endif
