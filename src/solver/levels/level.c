#include "solver/levels/level.h"

#include <float.h>
#include <math.h>
#include <string.h>

size_t level_faces(const Level *level) {
    size_t faces = 0;
    FOR_BLOCKS (block, level)
        faces += block->faces;
    return faces;
}

/* A parcel's key holds its sender's place and its receiver's. */
void level_add_swap(const Level *level, const Block *block, const Face *face, void *mine, void *theirs, size_t bytes,
                    Courier *courier) {
    const Box all = box_of(level->blocks.leaves);
    const int64_t own = box_index(all, block->at), other = box_index(all, face->other);
    const int rank = partition_owner(level->partition, face->other);
    courier_add(courier, SENT, (Parcel){rank, own * box_size(all) + other, mine, bytes});
    courier_add(courier, RECEIVED, (Parcel){rank, other * box_size(all) + own, theirs, bytes});
}

static int make_sums(Arena *arena, Level *level) {
    level->length = 0;
    FOR_BLOCKS (block, level) {
        block->offset = level->length;
        level->length += block->size;
    }
    TAKE(arena, level->share, level->length);
    TAKE(arena, level->sum, level->length);
    TAKE(arena, level->theirs, level->length);
    TAKE(arena, level->well_sums, level->wells);
    level->across = (Courier){arena};
    TRY(courier_reserve(&level->across, level_faces(level), level_faces(level)));
    FOR_BLOCKS (block, level)
        FOR_FACES (face, block)
            if (face->well < 0)
                level_add_swap(level, block, face, level->sum + block->offset + face->first,
                               level->theirs + block->offset + face->first, face->count * sizeof(double),
                               &level->across);
    return courier_plan(&level->across);
}

static void sum_wells(const Level *level) {
    memset(level->well_sums, 0, level->wells * sizeof *level->well_sums);
    FOR_BLOCKS (block, level)
        FOR_FACES (face, block)
            if (face->well >= 0)
                level->well_sums[face->well] += level->sum[block->offset + face->first];
    comm_sum(level->context, level->well_sums, level->wells);
    FOR_BLOCKS (block, level)
        FOR_FACES (face, block)
            if (face->well >= 0)
                level->sum[block->offset + face->first] = level->well_sums[face->well];
}

void level_sum(const Level *level) {
    courier_run(&level->across);
    for (int64_t i = 0; i < level->length; i++)
        level->sum[i] += level->theirs[i];
    if (level->wells > 0)
        sum_wells(level);
}

/* A dead end has only round-off for S_aa, of either sign. */
int level_connect(Arena *arena, Level *level) {
    TRY(agree_on(level->context, make_sums(arena, level)));
    FOR_BLOCKS (block, level)
        for (int i = 0; i < block->size; i++)
            level->share[block->offset + i] = level->sum[block->offset + i] =
                fmax(block->diagonal[i], FLT_MIN * level->unit);
    level_sum(level);
    for (int64_t i = 0; i < level->length; i++)
        level->share[i] /= level->sum[i];
    return MRCM_OK;
}
