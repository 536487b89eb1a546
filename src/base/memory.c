#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { LINE = 64, HUGE_PAGE = 2 << 20, SMALL_ARENA = 4 << 20, SMALLEST_BLOCK = 16 << 10, LARGEST_BLOCK = 64 << 20 };

/* Under AddressSanitizer every request is a heap block of its own, so that overruns show. */
#ifdef __SANITIZE_ADDRESS__
static const bool POOLED = false;
#else
static const bool POOLED = true;
#endif

/* Lies just before the memory that it describes. */
typedef struct {
    void *base, *next; /* in its arena, or among the context's spares */
    size_t mapped, bytes;
    Context *recycler; /* if it was taken while that recycled */
    bool has_waited;   /* as a spare, since recycling was last turned on */
} Header;

static Header *header_of(void *memory) {
    return (Header *)memory - 1;
}

static char *align_up(char *address, size_t alignment) {
    return address + (alignment - (uintptr_t)address % alignment) % alignment;
}

static char *map_pages(size_t bytes, Header *header) {
    header->mapped = bytes + 2 * (size_t)HUGE_PAGE;
    header->base = mmap(NULL, header->mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (header->base == MAP_FAILED)
        return NULL;
    char *start = align_up(header->base, HUGE_PAGE);
    madvise(start, (bytes + LINE + HUGE_PAGE / 2) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    return start + LINE;
}

static char *take_from_heap(size_t bytes, Header *header) {
    if (posix_memalign(&header->base, LINE, bytes + LINE) != 0)
        return NULL;
    return memset((char *)header->base + LINE, 0, bytes);
}

static char *take_pages(Context *context, Header *header) {
    char *memory = NULL;
#pragma omp critical(mrcm_spares)
    for (void **link = &context->spares; *link; link = &header_of(*link)->next)
        if (header_of(*link)->bytes == header->bytes) {
            memory = *link;
            *link = header_of(memory)->next;
            break;
        }
    if (!memory)
        return map_pages(header->bytes, header);
    header->base = header_of(memory)->base;
    header->mapped = header_of(memory)->mapped;
    return memset(memory, 0, header->bytes);
}

void memory_recycle(Context *context, bool on) {
    context->recycles = on;
    for (void **link = &context->spares; *link && on;) {
        Header *header = header_of(*link);
        if (header->has_waited) {
            *link = header->next;
            munmap(header->base, header->mapped);
        } else {
            header->has_waited = true;
            link = &header->next;
        }
    }
}

void memory_stop_recycling(Context *context) {
    while (context->spares)
        memory_recycle(context, true);
    context->recycles = false;
}

void *memory_take(Context *context, size_t count, size_t size) {
    const double wanted = (double)count * (double)size;
    Header header = {.bytes = count * size, .recycler = context->recycles ? context : NULL};
    char *memory = NULL;
    if (wanted < 0x1p46)
        memory = POOLED && header.bytes >= HUGE_PAGE / 2 ? take_pages(context, &header)
                                                         : take_from_heap(header.bytes, &header);
    if (memory)
        *header_of(memory) = header;
    else
        context_record(context, MRCM_ERROR_MEMORY, "out of memory: rank %d could not get %.0f more bytes",
                       context->rank, wanted);
    return memory;
}

void memory_release(void *memory) {
    if (!memory)
        return;
    const Header header = *header_of(memory);
    if (!header.mapped)
        free(header.base);
    else if (!header.recycler || !header.recycler->recycles)
        munmap(header.base, header.mapped);
    else {
#pragma omp critical(mrcm_spares)
        {
            header_of(memory)->next = header.recycler->spares;
            header.recycler->spares = memory;
        }
    }
}

int memory_reserve(Context *context, void *pointer, size_t count, size_t size) {
    void *old = NULL;
    memcpy(&old, pointer, sizeof old);
    const size_t held = old ? header_of(old)->bytes : 0;
    if (old && count <= held / size)
        return MRCM_OK;
    void *grown = memory_take(context, MAX(count, 2 * held / size), size);
    if (!grown)
        return MRCM_ERROR_MEMORY;
    if (old)
        memcpy(grown, old, held);
    memory_release(old);
    memcpy(pointer, &grown, sizeof grown);
    return MRCM_OK;
}

int take_agreed(Context *context, size_t bytes, void *pointer) {
    void *memory = memory_take(context, bytes, 1);
    const int status = agree(context);
    if (status != MRCM_OK)
        memory_release(memory);
    memcpy(pointer, status == MRCM_OK ? &memory : &(void *){NULL}, sizeof memory);
    return status;
}

static void *add_block(Arena *arena, size_t count, size_t size) {
    void *block = memory_take(arena->context, count, size);
    if (!block)
        return NULL;
    header_of(block)->next = arena->blocks;
    arena->blocks = block;
    return block;
}

/* A huge page counts whole once it is touched, so a small arena stays on the heap. */
static size_t next_block_bytes(const Arena *arena) {
    return MIN(MAX(4 * arena->taken, SMALLEST_BLOCK), arena->taken < SMALL_ARENA ? HUGE_PAGE / 8 : LARGEST_BLOCK);
}

static void *carve(Arena *arena, size_t count, size_t size) {
    if (!POOLED || (double)count * (double)size > LARGEST_BLOCK / 4.0)
        return add_block(arena, count, size);
    const size_t bytes = (MAX(count * size, 1) + LINE - 1) / LINE * LINE;
    if (bytes > arena->room) {
        const size_t block = next_block_bytes(arena);
        if (bytes > block / 2)
            return add_block(arena, bytes, 1);
        arena->next = add_block(arena, block, 1);
        arena->room = arena->next ? block : 0;
        if (!arena->next)
            return NULL;
    }
    arena->next += bytes;
    arena->room -= bytes;
    return arena->next - bytes;
}

void *arena_take(Arena *arena, size_t count, size_t size) {
    void *memory = NULL;
#pragma omp critical(mrcm_arena)
    {
        memory = carve(arena, count, size);
        arena->taken += memory ? count * size : 0;
    }
    return memory;
}

char *arena_copy_text(Arena *arena, const char *text) {
    const size_t bytes = strlen(text) + 1;
    char *copy = arena_take(arena, bytes, 1);
    return copy ? memcpy(copy, text, bytes) : NULL;
}

void arena_release(Arena *arena) {
    while (arena->blocks) {
        void *block = arena->blocks;
        arena->blocks = header_of(block)->next;
        memory_release(block);
    }
    *arena = (Arena){.context = arena->context};
}

void *reusable_fit(Arena *arena, Reusable *block, size_t bytes) {
    if (block->data && bytes <= block->bytes)
        return memset(block->data, 0, bytes);
    block->data = arena_take(arena, bytes, 1);
    block->bytes = bytes;
    return block->data;
}

/* Class c holds blocks of 256 << c bytes. */
static int pool_class(size_t bytes) {
    int class = POOLED ? 0 : POOL_CLASSES;
    while (class < POOL_CLASSES && (size_t)256 << class < bytes)
        class ++;
    return class;
}

void *pool_take(Pool *pool, size_t bytes) {
    const int class = pool_class(bytes);
    void *block = NULL;
    if (class == POOL_CLASSES)
        return memory_take(pool->arena.context, bytes, 1);
#pragma omp critical(mrcm_pool)
    {
        block = pool->spare[class];
        if (block)
            pool->spare[class] = *(void **)block;
    }
    return block ? memset(block, 0, bytes) : arena_take(&pool->arena, (size_t)256 << class, 1);
}

void pool_give(Pool *pool, void *block, size_t bytes) {
    const int class = pool_class(bytes);
    if (class == POOL_CLASSES || !block) {
        memory_release(block);
        return;
    }
#pragma omp critical(mrcm_pool)
    {
        *(void **)block = pool->spare[class];
        pool->spare[class] = block;
    }
}

void pool_release(Pool *pool) {
    arena_release(&pool->arena);
    memset(pool->spare, 0, sizeof pool->spare);
}
