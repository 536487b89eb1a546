#include "solver/merge/recursion.h"

#include "base/timeline.h"
#include "base/tuning.h"

#include <assert.h>

static const Condensed NOTHING;

static Condensed *leaf_of(const Recursion *recursion, int64_t index) {
    return recursion->layout ? &recursion->layout->leaf[index].condensed : &recursion->subdomain[index];
}

static void children_of(const Recursion *recursion, int node, const Condensed *child[2]) {
    for (int c = 0; c < 2; c++) {
        const Child each = recursion->tree->node[node].child[c];
        child[c] = each.kind == MERGE  ? &recursion->front[each.index].outer
                   : each.kind == LEAF ? leaf_of(recursion, each.index)
                                       : &NOTHING;
    }
}

/* One child of a node, if it is a leaf of the finest level. */
static const Leaf *leaf_under(const Recursion *recursion, int node, int c) {
    const Child child = recursion->tree->node[node].child[c];
    return child.kind == LEAF && recursion->layout ? &recursion->layout->leaf[child.index] : NULL;
}

static int list_batches(Recursion *recursion, MergeTask *task) {
    TAKE(recursion->arena, task->batch, task->last - task->first + 2);
    for (int node = task->first; node <= task->last; node++)
        for (int c = 0; c < 2; c++) {
            const Leaf *leaf = leaf_under(recursion, node, c);
            const int batch = leaf ? leaf->batch : NO_BATCH;
            int b = 0;
            while (b < task->batches && task->batch[b] != batch)
                b++;
            if (b == task->batches && batch != NO_BATCH)
                task->batch[task->batches++] = batch;
        }
    return MRCM_OK;
}

/* Lists the tasks of a subtree, or only counts them while there is no list. */
static MergeTask *list_tasks(Recursion *recursion, int index) {
    const Node *node = &recursion->tree->node[index];
    const bool small = index - node->first < SMALL_SUBTREE;
    MergeTask *child[2] = {NULL, NULL};
    for (int c = 0; c < 2 && !small; c++)
        if (node->child[c].kind == MERGE)
            child[c] = list_tasks(recursion, node->child[c].index);
    MergeTask *task = recursion->task ? &recursion->task[recursion->tasks] : NULL;
    recursion->tasks++;
    if (!task)
        return NULL;
    *task = (MergeTask){.first = small ? node->first : index, .last = index, .parent = task};
    for (int c = 0; c < 2; c++) {
        task->child[c] = child[c] ? child[c] : task;
        task->child[c]->parent = task;
    }
    return task;
}

static void list_all_tasks(Recursion *recursion) {
    recursion->tasks = 0;
    for (int root = 0; root < recursion->tree->roots; root++) {
        MergeTask *task = list_tasks(recursion, recursion->tree->root[root]);
        if (task)
            task->root = root;
    }
}

int recursion_create(Arena *arena, const Tree *tree, Layout *layout, Condensed *subdomain, const Kernels *kernels,
                     bool single, Recursion *recursion) {
    *recursion = (Recursion){.arena = arena,
                             .tree = tree,
                             .layout = layout,
                             .subdomain = subdomain,
                             .site = {arena, {{.context = arena->context}}, kernels, single}};
    TAKE(arena, recursion->front, tree->count);
    list_all_tasks(recursion);
    TAKE(arena, recursion->task, recursion->tasks);
    list_all_tasks(recursion);
    for (int j = 0; j < recursion->tasks; j++)
        TRY(list_batches(recursion, &recursion->task[j]));
    return MRCM_OK;
}

void recursion_release(Recursion *recursion) {
    for (int node = 0; recursion->front && node < recursion->tree->count; node++)
        front_drop_schur(&recursion->front[node]);
    top_release(&recursion->top);
    pool_release(&recursion->site.pool);
}

static bool has_stale_leaf(const Recursion *recursion, const MergeTask *task) {
    for (int node = task->first; node <= task->last; node++)
        for (int c = 0; c < 2; c++) {
            const Leaf *leaf = leaf_under(recursion, node, c);
            if (leaf && leaf->stale)
                return true;
        }
    return false;
}

static void mark_stale_tasks(Recursion *recursion) {
    for (int j = 0; j < recursion->tasks; j++) {
        MergeTask *task = &recursion->task[j];
        task->stale = false; /* a missing child is the task itself */
        task->stale =
            !recursion->has_schur || task->child[0]->stale || task->child[1]->stale || has_stale_leaf(recursion, task);
    }
}

static int merge_node(Recursion *recursion, const MergeTask *task, int index) {
    const Node *node = &recursion->tree->node[index];
    const Condensed *child[2];
    children_of(recursion, index, child);
    Front *front = &recursion->front[index];
    const bool is_root = index == task->last && task->parent == task, is_block = is_root && recursion->tree->has_blocks;
    front->lasting = is_root ? !is_block : index == task->last && recursion->keeps_schur;
    TRY(front_plan(recursion->arena, child, node->depth, front));
    TRY(front_reserve(&LOCAL_SITE, &recursion->site, child, front));
    TRY(front_eliminate(child, front));
    assert(node->depth > 0 || front->outer.size == 0);
    for (int c = 0; c < 2; c++)
        if (node->child[c].kind == MERGE && (!recursion->keeps_schur || node->child[c].index >= task->first))
            front_drop_schur(&recursion->front[node->child[c].index]);
    if (is_block) {
        recursion->keep_block(recursion->block_data, task->root, &front->outer);
        front_drop_schur(front);
    }
    return MRCM_OK;
}

static void run_merges(Recursion *recursion, const MergeTask *task) {
    Context *context = recursion->arena->context;
    const double start = wall_time();
    for (int node = task->first; node <= task->last && context->status == MRCM_OK; node++)
        merge_node(recursion, task, node);
    const double seconds = timeline_add(context, "merge", start, 0) / context->threads;
#pragma omp atomic
    recursion->seconds += seconds;
}

/* The paper's algorithm: every leaf's MMBFs, and then each merge as soon as its children are done. */
static void run_tasks(Recursion *recursion, BatchTask *condense, void *data) {
    Batch *batches = recursion->layout ? recursion->layout->batch : NULL;
#pragma omp parallel num_threads(recursion->arena->context->threads)
#pragma omp single
    {
        for (int b = 0; batches && b < layout_batch_count(recursion->layout); b++) {
            if (!batches[b].stale)
                continue;
#pragma omp task depend(out : batches[b])
            condense(data, &batches[b]);
        }
        for (int j = 0; j < recursion->tasks; j++) {
            MergeTask *task = &recursion->task[j];
            if (!task->stale)
                continue;
                /* clang-format off */
#pragma omp task depend(iterator(int b = 0 : task->batches), in : batches[task->batch[b]]) \
                 depend(in : *task->child[0], *task->child[1]) depend(out : *task)
            /* clang-format on */
            run_merges(recursion, task);
        }
    }
}

static void place_vectors(Recursion *recursion) {
    int64_t offset = 0;
    for (int64_t l = 0; l < box_size(recursion->tree->leaves); l++) {
        Condensed *leaf = leaf_of(recursion, l);
        leaf->up = offset;
        leaf->down = offset + leaf->size;
        offset += 2 * (int64_t)leaf->size;
    }
    for (int node = 0; node < recursion->tree->count; node++)
        offset = front_place(&recursion->front[node], offset);
    recursion->length = top_place(&recursion->top, offset);
}

static int merge_above_ranks(Recursion *recursion, int levels, double share_above) {
    Context *context = recursion->arena->context;
    Front *root = recursion->tree->roots > 0 ? &recursion->front[recursion->tree->root[0]] : NULL;
    const double start = wall_time(), waiting = context->traffic.seconds;
    TRY(top_merge(recursion->tree, levels, &recursion->site, share_above, root ? &root->outer : &NOTHING,
                  &recursion->top));
    recursion->seconds += wall_time() - start - (context->traffic.seconds - waiting);
    if (root && !recursion->keeps_schur)
        front_drop_schur(root);
    return MRCM_OK;
}

int recursion_merge(Recursion *recursion, int levels, double share_above, BatchTask *condense, void *data) {
    mark_stale_tasks(recursion);
    run_tasks(recursion, condense, data);
    TRY(agree(recursion->arena->context));
    pool_release(&recursion->site.pool);
    if (!recursion->tree->has_blocks)
        TRY(merge_above_ranks(recursion, levels, share_above));
    recursion->has_schur = recursion->keeps_schur;
    place_vectors(recursion);
    return MRCM_OK;
}

static void carry_up(const Recursion *recursion, const MergeTask *task, int count, double *const *interface) {
    for (int node = task->first; node <= task->last; node++) {
        const Front *front = &recursion->front[node];
        const Condensed *child[2];
        children_of(recursion, node, child);
        for (int c = 0; c < count; c++)
            front_up(front, child, interface[c]);
    }
}

static void carry_down(const Recursion *recursion, const MergeTask *task, int count, double *const *interface) {
    for (int node = task->last; node >= task->first; node--) {
        const Front *front = &recursion->front[node];
        const Condensed *child[2];
        children_of(recursion, node, child);
        for (int c = 0; c < count; c++)
            front_down(front, child, interface[c]);
    }
}

void recursion_up(const Recursion *recursion, int count, double *const *interface) {
#pragma omp parallel num_threads(recursion->arena->context->threads)
#pragma omp single
    for (int j = 0; j < recursion->tasks; j++) {
        const MergeTask *task = &recursion->task[j];
#pragma omp task depend(in : *task->child[0], *task->child[1]) depend(out : *task)
        carry_up(recursion, task, count, interface);
    }
}

void recursion_down(const Recursion *recursion, int count, double *const *interface) {
#pragma omp parallel num_threads(recursion->arena->context->threads)
#pragma omp single
    for (int j = recursion->tasks - 1; j >= 0; j--) {
        const MergeTask *task = &recursion->task[j];
#pragma omp task depend(in : *task->parent) depend(out : *task)
        carry_down(recursion, task, count, interface);
    }
}
