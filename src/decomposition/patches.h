/* The patches on all sheets and bundles around a rank's leaves. Both ranks at a border find the same ones. */
#ifndef MRCM_DECOMPOSITION_PATCHES_H
#define MRCM_DECOMPOSITION_PATCHES_H

#include "decomposition/bundles.h"
#include "decomposition/sheet.h"

enum { NO_PATCH = UINT16_MAX };

/* How a sheet is cut into patches. */
typedef struct {
    bool adaptive;
    double tau;   /* adaptive patches */
    int tiles[3]; /* the others, along each direction of a leaf */
    bool whole;   /* see sheet_tile_patches */
} PatchRule;

/* Sheets are numbered axis by axis. Those normal to axis a lie over box_faces(leaves, a), the grid's sides included.
 * Bundles take the numbers from first_sheet[3] on. */
typedef struct {
    Tiling tiling;
    Box leaves;
    int64_t first_sheet[4];
    int most_faces[3];
    int *count;         /* of each sheet's patches */
    bool *stale;        /* the sheets that patches_grow will work on */
    uint16_t *label[3]; /* each face's patch, or NO_PATCH: most_faces[a] for each sheet */
    Bundles bundles;
} Patches;

/* All sheets start stale. */
int patches_create(Arena *arena, const Tiling *tiling, Box leaves, const Problem *problem, Patches *patches);
int patches_grow(Context *context, const Problem *problem, PatchRule rule, Patches *patches);

/* The number of the sheet on one side of a leaf. */
static inline int64_t patches_sheet(const Patches *patches, const int leaf[3], int side) {
    const int axis = side_axis(side);
    int at[3] = {leaf[0], leaf[1], leaf[2]};
    at[axis] += side_is_high(side);
    return patches->first_sheet[axis] + box_index(box_faces(patches->leaves, axis), at);
}

static inline Bundle *patches_bundle(const Patches *patches, int64_t sheet) {
    return &patches->bundles.bundle[sheet - patches->first_sheet[3]];
}

static inline uint16_t *patches_labels(const Patches *patches, int64_t sheet) {
    if (sheet >= patches->first_sheet[3])
        return patches->bundles.label + patches_bundle(patches, sheet)->first;
    const int axis = (sheet >= patches->first_sheet[1]) + (sheet >= patches->first_sheet[2]);
    return patches->label[axis] + (sheet - patches->first_sheet[axis]) * patches->most_faces[axis];
}

#endif
