#include "solver/levels/coarse_patches.h"

#include "base/tuning.h"
#include "decomposition/joining.h"

#include <math.h>

/* Both blocks' ties among the unknowns of one face: those below the diagonal, column by column. */
typedef struct {
    const Block *block;
    Face *face;
    float *ties[2]; /* the earlier block's first */
} FaceTies;

static size_t pairs_of(const Face *face) {
    return (size_t)face->count * (face->count - 1) / 2;
}

static int copy_ties(Arena *arena, const Level *level, FaceTies *each, Courier *courier) {
    const Block *block = each->block;
    const Face *face = each->face;
    const Box all = box_of(level->blocks.leaves);
    const int own = box_index(all, block->at) > box_index(all, face->other);
    TAKE(arena, each->ties[0], pairs_of(face));
    TAKE(arena, each->ties[1], pairs_of(face));
    float *next = each->ties[own];
    for (int j = face->first; j < face->first + face->count; j++)
        for (int i = j + 1; i < face->first + face->count; i++)
            *next++ = -block_tie(block, i, j);
    level_add_swap(level, block, face, each->ties[own], each->ties[!own], pairs_of(face) * sizeof(float), courier);
    return MRCM_OK;
}

static int list_faces(Arena *arena, const Level *level, FaceTies **list, Courier *courier) {
    size_t count = 0;
    TAKE(arena, *list, level_faces(level));
    TRY(courier_reserve(courier, level_faces(level), level_faces(level)));
    FOR_BLOCKS (block, level)
        FOR_FACES (face, block) {
            (*list)[count] = (FaceTies){block, face};
            if (face->well < 0)
                TRY(copy_ties(arena, level, &(*list)[count], courier));
            count++;
        }
    return courier_plan(courier);
}

/* The level's sums still hold both blocks' S_aa together, and what came in for them the other's. A dead end has none
 * of its own, hence the floor. */
static double weight_of(const Level *level, const Block *block, const Face *face, int unknown) {
    const int64_t i = block->offset + unknown;
    const double floor = LEAST_SHARE * level->sum[i];
    if (face->well >= 0)
        return level->sum[i];
    return 1 / (1 / fmax(block->diagonal[unknown], floor) + 1 / fmax(level->theirs[i], floor));
}

/* Faint ties are left out, which keeps joining quick. */
static void load_face(const Level *level, const FaceTies *each, Joining *joining) {
    const Face *face = each->face;
    joining->members = face->count;
    joining->ties = 0;
    for (int m = 0; m < face->count; m++)
        joining->weight[m] = weight_of(level, each->block, face, face->first + m);
    for (int j = 0, pair = 0; j < face->count; j++)
        for (int i = j + 1; i < face->count; i++, pair++) {
            const Tie tie = {j, i, {level->unit * each->ties[0][pair], level->unit * each->ties[1][pair]}};
            if (MIN(tie.conductance[0], tie.conductance[1]) >
                FAINTEST_TIE * MIN(joining->weight[i], joining->weight[j]))
                joining->tie[joining->ties++] = tie;
        }
}

static void grow_face(const Level *level, const FaceTies *each, double tau, double gamma, Joining *joining,
                      const CoarsePatches *patches) {
    Face *face = each->face;
    const int64_t first = each->block->offset + face->first;
    load_face(level, each, joining);
    for (int m = 0; m < face->count; m++)
        patches->robin[first + m] = joining->weight[m] / gamma;
    face->patches = joining_run(joining, tau);
    for (int m = 0; m < face->count; m++)
        patches->port[first + m] = joining->patch[m];
}

static int grow_all(Arena *scratch, const Level *level, const FaceTies *list, double tau, double gamma,
                    const CoarsePatches *patches) {
    const int64_t faces = (int64_t)level_faces(level);
    Face largest = {0};
    for (int64_t f = 0; f < faces; f++)
        largest.count = MAX(largest.count, list[f].face->count);
#pragma omp parallel num_threads(level->context->threads)
    {
        Joining joining;
        const bool ready = joining_create(scratch, largest.count, pairs_of(&largest), &joining) == MRCM_OK;
#pragma omp for schedule(dynamic, 4)
        for (int64_t f = 0; f < faces; f++)
            if (ready)
                grow_face(level, &list[f], tau, gamma, &joining, patches);
    }
    return level->context->status;
}

static int grow(Arena *scratch, const Level *level, double tau, double gamma, const CoarsePatches *patches) {
    Courier courier = {scratch};
    FaceTies *list = NULL;
    TRY(agree_on(level->context,
                 patches->port && patches->robin ? list_faces(scratch, level, &list, &courier) : MRCM_ERROR_MEMORY));
    courier_run(&courier);
    TRY(agree_on(level->context, grow_all(scratch, level, list, tau, gamma, patches)));
    FOR_BLOCKS (block, level) {
        block->ports = 0;
        FOR_FACES (face, block)
            block->ports += face->patches;
    }
    return MRCM_OK;
}

int coarse_patches_grow(Arena *arena, const Level *level, double tau, double gamma, CoarsePatches *patches) {
    Arena scratch = {.context = level->context};
    *patches = (CoarsePatches){arena_take(arena, level->length, sizeof(int)),
                               arena_take(arena, level->length, sizeof(double))};
    const int status = grow(&scratch, level, tau, gamma, patches);
    arena_release(&scratch);
    return status;
}
