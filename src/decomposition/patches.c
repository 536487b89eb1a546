#include "decomposition/patches.h"

#include <string.h>

int patches_create(Arena *arena, const Tiling *tiling, Box leaves, Patches *patches) {
    *patches = (Patches){.tiling = *tiling, .leaves = leaves};
    for (int axis = 0; axis < 3; axis++) {
        const size_t sheets = box_size(box_faces(leaves, axis));
        const int faces = tiling_width(tiling, tangent_axis(axis, 0)) * tiling_width(tiling, tangent_axis(axis, 1));
        patches->most_faces[axis] = tiling->leaves[axis] > 1 ? faces : 0;
        patches->first_sheet[axis + 1] = patches->first_sheet[axis] + (int64_t)sheets;
        TAKE(arena, patches->label[axis], sheets * patches->most_faces[axis]);
    }
    TAKE(arena, patches->count, patches->first_sheet[3]);
    TAKE(arena, patches->stale, patches->first_sheet[3]);
    memset(patches->stale, true, patches->first_sheet[3]);
    return MRCM_OK;
}

/* Reads the faces between the layer of cells `low` and the next along `axis`. */
static void sheet_load(const Rock *given, Box low, int axis, Sheet *sheet) {
    const Rock rock = *given;
    const int tangent[2] = {tangent_axis(axis, 0), tangent_axis(axis, 1)},
              n[2] = {box_width(low, tangent[0]), box_width(low, tangent[1])};
    const int64_t first = box_index(rock.box, low.lo), across = box_stride(rock.box, axis);
    const int64_t step[2] = {box_stride(rock.box, tangent[0]), box_stride(rock.box, tangent[1])};
    memcpy(sheet->n, n, sizeof n);
    for (int v = 0, f = 0; v < n[1]; v++)
        for (int u = 0; u < n[0]; u++, f++) {
            const int64_t cell = first + u * step[0] + v * step[1];
            const bool has_next[2] = {u + 1 < n[0], v + 1 < n[1]};
            sheet->faces.weight[f] = rock_face(&rock, axis, cell, across);
            for (int way = 0; way < 2; way++)
                for (int side = 0; side < 2; side++)
                    sheet->in_plane[way][2 * f + side] =
                        has_next[way] ? rock_face(&rock, tangent[way], cell + side * across, step[way]) : 0;
        }
}

/* Closes the faces of dead regions. An open face has one region on both sides, so either layer tells. */
static void apply_roles(const Problem *problem, Box layer, Sheet *sheet) {
    int f = 0;
    FOR_BOX (at, layer) {
        const Role role = problem_role(problem, at);
        sheet->faces.weight[f] = role == DEAD ? 0 : sheet->faces.weight[f];
        sheet->floating[f++] = role == FLOATING;
    }
}

static int grow_sheet(const Problem *problem, PatchRule rule, int axis, int64_t place, Sheet *sheet, Patches *patches) {
    int leaf[3];
    box_position(box_faces(patches->leaves, axis), place - patches->first_sheet[axis], leaf);
    if (leaf[axis] == 0 || leaf[axis] == patches->tiling.leaves[axis])
        return MRCM_OK;
    const Box high = box_side(tiling_cells(&patches->tiling, box_around(leaf)), 2 * axis);
    const Box low = box_shifted(high, 2 * axis);
    sheet_load(&problem->rock, low, axis, sheet);
    if (!problem->all_live || rule.whole)
        apply_roles(problem, box_holds(problem->rock.own, low.lo) ? low : high, sheet);
    const int tiles[2] = {rule.tiles[tangent_axis(axis, 0)], rule.tiles[tangent_axis(axis, 1)]};
    const int count =
        rule.adaptive ? sheet_grow_patches(sheet, rule.tau) : sheet_tile_patches(sheet, tiles, rule.whole);
    if (count >= NO_PATCH)
        return REFUSE(problem->rock.arena.context,
                      "the side of the leaf at cell " CELL_FORMAT " has %d patches: choose smaller leaves",
                      CELL_ARGUMENTS(high.lo), count);
    uint16_t *label = patches_labels(patches, place);
    for (int f = 0; f < sheet->n[0] * sheet->n[1]; f++)
        label[f] = (uint16_t)sheet->faces.patch[f];
    patches->count[place] = count;
    return MRCM_OK;
}

int patches_grow(Context *context, const Problem *problem, PatchRule rule, Patches *patches) {
    const int most_faces = MAX(patches->most_faces[0], MAX(patches->most_faces[1], patches->most_faces[2]));
    Arena arena = {.context = context};
#pragma omp parallel num_threads(context->threads)
    {
        Sheet sheet;
        const bool ready = sheet_create(&arena, most_faces, &sheet) == MRCM_OK;
        for (int axis = 0; axis < 3; axis++) {
#pragma omp for schedule(dynamic, 64) nowait
            for (int64_t place = patches->first_sheet[axis]; place < patches->first_sheet[axis + 1]; place++)
                if (ready && context->status == MRCM_OK && patches->stale[place] &&
                    grow_sheet(problem, rule, axis, place, &sheet, patches) == MRCM_OK)
                    patches->stale[place] = false;
        }
    }
    arena_release(&arena);
    return context->status;
}
