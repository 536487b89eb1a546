#include "decomposition/patches.h"

#include <string.h>

int patches_create(Arena *arena, const Tiling *tiling, Box leaves, const Problem *problem, Patches *patches) {
    *patches = (Patches){.tiling = *tiling, .leaves = leaves};
    for (int axis = 0; axis < 3; axis++) {
        const size_t sheets = box_size(box_faces(leaves, axis));
        const int faces = tiling_width(tiling, tangent_axis(axis, 0)) * tiling_width(tiling, tangent_axis(axis, 1));
        patches->most_faces[axis] = tiling->leaves[axis] > 1 ? faces : 0;
        patches->first_sheet[axis + 1] = patches->first_sheet[axis] + (int64_t)sheets;
        TAKE(arena, patches->label[axis], sheets * patches->most_faces[axis]);
    }
    TRY(bundles_create(arena, tiling, problem, &patches->bundles));
    const size_t total = patches->first_sheet[3] + patches->bundles.count;
    TAKE(arena, patches->count, total);
    TAKE(arena, patches->stale, total);
    memset(patches->stale, true, total);
    return MRCM_OK;
}

/* Reads the faces between the layer of cells `low` and the next along `axis`. A closed face needs no ties.
 * Returns whether any is open. */
static bool sheet_load(const Rock *given, Box low, int axis, Sheet *sheet) {
    const Rock rock = *given;
    const int tangent[2] = {tangent_axis(axis, 0), tangent_axis(axis, 1)},
              n[2] = {box_width(low, tangent[0]), box_width(low, tangent[1])};
    const int64_t first = box_index(rock.box, low.lo), across = box_stride(rock.box, axis);
    const int64_t step[2] = {box_stride(rock.box, tangent[0]), box_stride(rock.box, tangent[1])};
    bool any_open = false;
    memcpy(sheet->n, n, sizeof n);
    for (int v = 0, f = 0; v < n[1]; v++)
        for (int u = 0; u < n[0]; u++, f++) {
            const int64_t cell = first + u * step[0] + v * step[1];
            const bool has_next[2] = {u + 1 < n[0], v + 1 < n[1]};
            sheet->faces.weight[f] = rock_face(&rock, axis, cell, across);
            any_open |= sheet->faces.weight[f] > 0;
            for (int way = 0; way < 2 && sheet->faces.weight[f] > 0; way++)
                for (int side = 0; side < 2; side++)
                    sheet->in_plane[way][2 * f + side] =
                        has_next[way] ? rock_face(&rock, tangent[way], cell + side * across, step[way]) : 0;
        }
    return any_open;
}

/* Closes the faces of dead regions. An open face has one region on both sides, so either layer tells. */
static void apply_roles(const Problem *problem, Box layer, Sheet *sheet) {
    int f = 0;
    FOR_BOX (at, layer) {
        const Role role = sheet->faces.weight[f] > 0 ? problem_role(problem, at) : DEAD;
        sheet->faces.weight[f] = role == DEAD ? 0 : sheet->faces.weight[f];
        sheet->floating[f++] = role == FLOATING;
    }
}

/* `cell` lies in one of the two leaves. */
static int keep(Context *context, const int *patch, int members, int count, const int cell[3], int64_t place,
                Patches *patches) {
    if (count >= NO_PATCH)
        return REFUSE(context, "the leaf at cell " CELL_FORMAT " has %d patches with one other: choose smaller leaves",
                      CELL_ARGUMENTS(cell), count);
    uint16_t *label = patches_labels(patches, place);
    for (int m = 0; m < members; m++)
        label[m] = patch[m] < 0 ? NO_PATCH : (uint16_t)patch[m];
    patches->count[place] = count;
    patches->stale[place] = false;
    return MRCM_OK;
}

static int grow_sheet(const Problem *problem, PatchRule rule, int axis, int64_t place, Sheet *sheet, Patches *patches) {
    int leaf[3];
    box_position(box_faces(patches->leaves, axis), place - patches->first_sheet[axis], leaf);
    if (leaf[axis] == 0 || leaf[axis] == patches->tiling.leaves[axis])
        return MRCM_OK;
    const Box high = box_side(tiling_cells(&patches->tiling, box_around(leaf)), 2 * axis);
    const Box low = box_shifted(high, 2 * axis);
    if (!sheet_load(&problem->rock, low, axis, sheet)) {
        memset(sheet->faces.patch, -1, box_size(low) * sizeof *sheet->faces.patch);
        return keep(problem->rock.arena.context, sheet->faces.patch, (int)box_size(low), 0, high.lo, place, patches);
    }
    if (!problem->all_live || rule.whole)
        apply_roles(problem, box_holds(problem->rock.own, low.lo) ? low : high, sheet);
    const int tiles[2] = {rule.tiles[tangent_axis(axis, 0)], rule.tiles[tangent_axis(axis, 1)]};
    const int count =
        rule.adaptive ? sheet_grow_patches(sheet, rule.tau) : sheet_tile_patches(sheet, tiles, rule.whole);
    return keep(problem->rock.arena.context, sheet->faces.patch, sheet->n[0] * sheet->n[1], count, high.lo, place,
                patches);
}

/* Links have adaptive patches in any space. */
static int grow_bundle(const Problem *problem, double tau, int64_t place, Joining *joining, Patches *patches) {
    const Bundle *bundle = patches_bundle(patches, place);
    bundle_load(problem, &patches->bundles, bundle, joining);
    const int count = joining_run(joining, tau);
    return keep(problem->rock.arena.context, joining->patch, bundle->count, count,
                tiling_cells(&patches->tiling, box_around(bundle->leaf[0])).lo, place, patches);
}

int patches_grow(Context *context, const Problem *problem, PatchRule rule, Patches *patches) {
    const int most_faces = MAX(patches->most_faces[0], MAX(patches->most_faces[1], patches->most_faces[2]));
    const size_t most_links = patches->bundles.most_members;
    const int64_t *first = patches->first_sheet;
    Arena arena = {.context = context};
#pragma omp parallel num_threads(context->threads)
    {
        Sheet sheet;
        Joining links;
        const bool ready = sheet_create(&arena, most_faces, &sheet) == MRCM_OK &&
                           joining_create(&arena, most_links, TIES_A_LINK * most_links, &links) == MRCM_OK;
#pragma omp for schedule(dynamic, 64) nowait
        for (int64_t place = 0; place < first[3] + patches->bundles.count; place++) {
            if (!ready || context->status != MRCM_OK || !patches->stale[place])
                continue;
            if (place < first[3])
                grow_sheet(problem, rule, (place >= first[1]) + (place >= first[2]), place, &sheet, patches);
            else
                grow_bundle(problem, rule.tau, place, &links, patches);
        }
    }
    arena_release(&arena);
    return context->status;
}
