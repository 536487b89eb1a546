#include "solver/levels/interface.h"

#include "base/timeline.h"
#include "base/tuning.h"
#include "solver/krylov/cg.h"
#include "solver/levels/block_leaf.h"
#include "solver/merge/cholesky.h"

#include <math.h>
#include <string.h>

static void keep_block(void *data, int root, const Condensed *merged) {
    const Interface *interface = data;
    const Level *level = &interface->level;
    block_keep(interface->recursion->arena, &level->blocks, level->unit, merged, &level->block[root]);
}

int interface_create(Recursion *recursion, LevelRule rule, const Partition *of_blocks, Interface *interface) {
    Context *context = recursion->arena->context;
    Level *level = &interface->level;
    *interface = (Interface){recursion, rule, .arena = {.context = context}};
    if (rule.count == 0)
        return MRCM_OK;
    *level =
        (Level){context,  recursion->site.kernels, *rule.blocks, of_blocks, partition_leaves(of_blocks, context->rank),
                rule.unit};
    TAKE(recursion->arena, level->block, box_size(level->own));
    FOR_BOX (at, level->own)
        memcpy(level->block[box_index(level->own, at)].at, at, sizeof level->block->at);
    recursion->keep_block = keep_block;
    recursion->block_data = interface;
    return MRCM_OK;
}

void interface_release(Interface *interface) {
    if (interface->next)
        interface_release(interface->next);
    if (interface->ascent.recursion.arena)
        recursion_release(&interface->ascent.recursion);
    pool_release(&interface->site.pool);
    arena_release(&interface->arena);
    interface->ascent = (Ascent){0};
    interface->next = NULL;
}

static int make_next(Interface *interface, const Box *well_leaves, Box **well_blocks) {
    Arena *arena = &interface->arena;
    Ascent *ascent = &interface->ascent;
    LevelVectors *vectors = &interface->vectors;
    double **const each[] = {&vectors->x, &vectors->r, &vectors->z, &vectors->d, &vectors->q};
    LevelRule above = interface->rule;
    above.count--;
    above.blocks++;
    for (int v = 0; v < LENGTH(each); v++)
        TAKE(arena, *each[v], interface->level.length);
    TAKE(arena, *well_blocks, interface->level.wells);
    for (int w = 0; w < interface->level.wells; w++)
        (*well_blocks)[w] = tiling_leaves(&interface->level.blocks, well_leaves[w]);
    TRY(recursion_create(arena, &ascent->tree, NULL, ascent->leaf, interface->site.kernels, interface->site.single,
                         &ascent->recursion));
    TAKE(arena, interface->next, 1);
    return interface_create(&ascent->recursion, above, &ascent->of_blocks, interface->next);
}

int interface_factor(Interface *interface, int wells, const Box *well_leaves) {
    Context *context = interface->arena.context;
    const LevelRule *rule = &interface->rule;
    const LocalSite *like = &interface->recursion->site;
    Arena *arena = &interface->arena;
    Level *level = &interface->level;
    Ascent *ascent = &interface->ascent;
    CoarsePatches patches;
    Box *well_blocks = NULL;
    if (rule->count == 0)
        return MRCM_OK;
    interface_release(interface);
    interface->site = (LocalSite){arena, {{.context = context}}, like->kernels, like->single};
    level->wells = wells;
    TRY(level_connect(arena, level));
    TRY(coarse_patches_grow(arena, level, rule->tau, rule->gamma, &patches));
    TRY(ascent_plan(arena, level, rule->count > 1 ? rule->blocks + 1 : NULL, ascent));
    TRY(agree_on(context, make_next(interface, well_leaves, &well_blocks)));
    TRY(ascent_send_blocks(&interface->site, level, &patches, well_blocks, ascent));
    TRY(recursion_merge(&ascent->recursion, ascent->partition->levels, rule->share_above, NULL, NULL));
    TRY(agree_on(context, ascent_connect(arena, level, ascent)));
    return interface_factor(interface->next, wells, well_blocks);
}

/* Collective. Each unknown counts once, through the blocks' shares. */
static double dot(const Level *level, const double *a, const double *b) {
    double sum = 0;
    for (int64_t i = 0; i < level->length; i++)
        sum += level->share[i] * a[i] * b[i];
    return comm_sum_one(level->context, sum);
}

/* z: r is shared out among the blocks, each solves as a leaf, and their answers are averaged with the same shares. */
static void precondition(void *data, __attribute__((unused)) int count, Cg *const *cg) {
    const Interface *interface = data;
    const Level *level = &interface->level;
    const int64_t blocks = box_size(level->own);
#pragma omp parallel for num_threads(level->context->threads) schedule(dynamic)
    for (int64_t b = 0; b < blocks; b++) {
        const Block *block = &level->block[b];
        for (int i = 0; i < block->size; i++)
            block->work[i] = level->share[block->offset + i] * interface->vectors.r[block->offset + i];
        block_up(level->kernels, block);
    }
    courier_run(&interface->ascent.up);
    interface_solve(interface->next, 1, &interface->ascent.interface);
    courier_run(&interface->ascent.down);
#pragma omp parallel for num_threads(level->context->threads) schedule(dynamic)
    for (int64_t b = blocks - 1; b >= 0; b--) {
        const Block *block = &level->block[b];
        block_down(level->kernels, block);
        for (int i = 0; i < block->size; i++)
            level->sum[block->offset + i] = level->share[block->offset + i] * block->work[i];
    }
    level_sum(level);
    memcpy(interface->vectors.z, level->sum, level->length * sizeof(double));
    (*cg)->rz = dot(level, interface->vectors.r, interface->vectors.z);
}

static void cross(void *data, __attribute__((unused)) int count, Cg *const *cg) {
    const Interface *interface = data;
    (*cg)->zAd = dot(&interface->level, interface->vectors.z, interface->vectors.q);
}

static void turn(void *data, __attribute__((unused)) int count, Cg *const *cg) {
    const Interface *interface = data;
    const Level *level = &interface->level;
    const LevelVectors *v = &interface->vectors;
    const int64_t blocks = box_size(level->own);
    for (int64_t i = 0; i < level->length; i++)
        v->d[i] = v->z[i] + ((*cg)->beta == 0 ? 0 : (*cg)->beta * v->d[i]); /* d = z + beta d */
#pragma omp parallel for num_threads(level->context->threads) schedule(dynamic)
    for (int64_t b = 0; b < blocks; b++)
        block_multiply(level->kernels, &level->block[b], level->unit, v->d + level->block[b].offset,
                       level->sum + level->block[b].offset);
    level_sum(level);
    memcpy(v->q, level->sum, level->length * sizeof(double)); /* q = S d */
    (*cg)->dAd = dot(level, v->d, v->q);
}

static void step(void *data, __attribute__((unused)) int count, Cg *const *cg) {
    const Interface *interface = data;
    const LevelVectors *v = &interface->vectors;
    for (int64_t i = 0; i < interface->level.length; i++) {
        v->x[i] += (*cg)->alpha * v->d[i];
        v->r[i] -= (*cg)->alpha * v->q[i];
    }
}

/* From the blocks' h to their P: the outflows h - S P of all that share an unknown must sum to zero. */
static void solve_between_blocks(const Interface *interface, double *vector) {
    const Level *level = &interface->level;
    const LevelVectors *v = &interface->vectors;
    const CgOperator s = {(void *)interface, turn, step, cross};
    const CgPreconditioner m = {(void *)interface, precondition, !interface_is_exact(interface->next)};
    Cg cg = {0};
    FOR_BLOCKS (block, level) {
        const double *h = vector + recursion_root(interface->recursion, (int)(block - level->block))->up;
        for (int u = 0; u < block->size; u++)
            level->sum[block->offset + block->place[u]] = h[u];
    }
    level_sum(level);
    memcpy(v->r, level->sum, level->length * sizeof(double));
    memset(v->x, 0, level->length * sizeof(double));
    for (int done = 0; done < LEVEL_STEPS; done++)
        cg_iterate(&s, &m, 1, &(Cg *){&cg});
    FOR_BLOCKS (block, level) {
        double *p = vector + recursion_root(interface->recursion, (int)(block - level->block))->down;
        for (int u = 0; u < block->size; u++)
            p[u] = v->x[block->offset + block->place[u]];
    }
}

void interface_solve(const Interface *interface, int count, double *const *vectors) {
    Recursion *recursion = interface->recursion;
    Context *context = interface->arena.context;
    const double start = wall_time(), waiting = context->traffic.seconds;
    recursion_up(recursion, count, vectors);
    if (interface_is_exact(interface))
        top_solve(&recursion->top, count, vectors);
    for (int c = 0; c < count && !interface_is_exact(interface); c++)
        solve_between_blocks(interface, vectors[c]);
    recursion_down(recursion, count, vectors);
    recursion->seconds += timeline_add(context, "interface solve", start, 0) - (context->traffic.seconds - waiting);
}

double interface_flops(const Interface *interface) {
    double flops = recursion_flops(interface->recursion);
    if (interface_is_exact(interface))
        return flops;
    FOR_BLOCKS (block, &interface->level)
        flops += partial_cholesky_flops(block->size, block->size + block->ports) + pow(block->ports, 3);
    return flops + interface_flops(interface->next);
}

void interface_describe(const Interface *interface, Report *report) {
    for (int l = 0; interface && !interface_is_exact(interface); interface = interface->next, l++) {
        double unknowns = 0;
        for (int64_t i = 0; i < interface->level.length; i++)
            unknowns += interface->level.share[i];
        report_number(report, round(comm_sum_one(interface->level.context, unknowns)), "level_unknowns[%d]", l);
    }
}
