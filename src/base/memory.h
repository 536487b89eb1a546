/* The one allocation layer. All memory comes zeroed and aligned to a cache line; large blocks ask
 * for huge pages. A failure is recorded in the context. */
#ifndef MRCM_BASE_MEMORY_H
#define MRCM_BASE_MEMORY_H

#include "base/context.h"

enum { POOL_CLASSES = 16 };

void *memory_take(Context *context, size_t count, size_t size);
/* Accepts NULL. */
void memory_release(void *memory);
/* Makes room for `count` entries in *(void **)pointer, keeping its contents. */
int memory_reserve(Context *context, void *pointer, size_t count, size_t size);

/* Fresh pages cost more than clearing old ones. So while this is on, large blocks that are released wait for a request
 * of the same size. Turning it on frees those that waited in vain the last time. */
void memory_recycle(Context *context, bool on);
/* Turns that off, and frees all that wait. */
void memory_stop_recycling(Context *context);

/* Collective: points *(void **)pointer at `bytes` on every rank, or at NULL on every rank. */
int take_agreed(Context *context, size_t bytes, void *pointer);

/* Memory that is released all at once. Threads may share an arena. Start from {context}. */
typedef struct {
    Context *context;
    void *blocks;
    char *next;
    size_t room, taken;
} Arena;

void *arena_take(Arena *arena, size_t count, size_t size);
char *arena_copy_text(Arena *arena, const char *text);
/* Leaves the arena empty and usable. */
void arena_release(Arena *arena);

/* Arena memory that is used again after an update, if it still fits. */
typedef struct {
    void *data;
    size_t bytes;
} Reusable;

/* Zeroed; NULL without memory. */
void *reusable_fit(Arena *arena, Reusable *block, size_t bytes);

/* Short-lived blocks of many sizes. Fresh pages cost more than the work done in them, so a block that
 * is given back is used again. Threads may share a pool. Start from {{context}}. */
typedef struct {
    Arena arena;
    void *spare[POOL_CLASSES];
} Pool;

/* Zeroed. Blocks that are too large for a pool come from memory_take. */
void *pool_take(Pool *pool, size_t bytes);
void pool_give(Pool *pool, void *block, size_t bytes);
void pool_release(Pool *pool);

/* These point `pointer` at `count` entries, or return from the calling function. */
#define TAKE(arena, pointer, count)                                                                                    \
    do {                                                                                                               \
        (pointer) = arena_take(arena, count, sizeof *(pointer));                                                       \
        if (!(pointer))                                                                                                \
            return MRCM_ERROR_MEMORY;                                                                                  \
    } while (0)
#define ALLOCATE(context, pointer, count)                                                                              \
    do {                                                                                                               \
        (pointer) = memory_take(context, count, sizeof *(pointer));                                                    \
        if (!(pointer))                                                                                                \
            return MRCM_ERROR_MEMORY;                                                                                  \
    } while (0)
#define RESERVE(context, pointer, count) TRY(memory_reserve(context, &(pointer), count, sizeof *(pointer)))

#endif
