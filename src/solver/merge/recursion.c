#include "solver/merge/recursion.h"

#include "base/timeline.h"
#include "base/tuning.h"
#include "solver/merge/cholesky.h"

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
static MergeTask *list_tasks(const Tree *tree, int index, int most_nodes, MergeTasks *tasks) {
    const Node *node = &tree->node[index];
    const bool small = index - node->first < most_nodes;
    MergeTask *child[2] = {NULL, NULL};
    for (int c = 0; c < 2 && !small; c++)
        if (node->child[c].kind == MERGE)
            child[c] = list_tasks(tree, node->child[c].index, most_nodes, tasks);
    MergeTask *task = tasks->item ? &tasks->item[tasks->count] : NULL;
    tasks->count++;
    if (!task)
        return NULL;
    *task = (MergeTask){.first = small ? node->first : index, .last = index, .parent = task};
    for (int c = 0; c < 2; c++) {
        task->child[c] = child[c] ? child[c] : task;
        task->child[c]->parent = task;
    }
    return task;
}

static int list_all_tasks(Arena *arena, const Tree *tree, int most_nodes, MergeTasks *tasks) {
    for (int root = 0; root < tree->roots; root++)
        list_tasks(tree, tree->root[root], most_nodes, tasks);
    TAKE(arena, tasks->item, tasks->count);
    tasks->count = 0;
    for (int root = 0; root < tree->roots; root++) {
        list_tasks(tree, tree->root[root], most_nodes, tasks);
        tasks->item[tasks->count - 1].root = root;
    }
    return MRCM_OK;
}

int recursion_create(Arena *arena, const Tree *tree, Layout *layout, Condensed *subdomain, const Kernels *kernels,
                     bool single, Recursion *recursion) {
    *recursion = (Recursion){.arena = arena,
                             .tree = tree,
                             .layout = layout,
                             .subdomain = subdomain,
                             .site = {arena, {{.context = arena->context}}, kernels, single}};
    TAKE(arena, recursion->front, tree->count);
    TRY(list_all_tasks(arena, tree, SMALL_SUBTREE, &recursion->merges));
    TRY(list_all_tasks(arena, tree, MAX(tree->count / (SOLVES_A_THREAD * arena->context->threads), SMALL_SUBTREE),
                       &recursion->solves));
    for (int j = 0; j < recursion->merges.count; j++)
        TRY(list_batches(recursion, &recursion->merges.item[j]));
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
    for (int j = 0; j < recursion->merges.count; j++) {
        MergeTask *task = &recursion->merges.item[j];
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
        for (int j = 0; j < recursion->merges.count; j++) {
            MergeTask *task = &recursion->merges.item[j];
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

static int64_t place_leaf(Condensed *leaf, int64_t offset) {
    leaf->up = offset;
    leaf->down = offset + leaf->size;
    return leaf->down + leaf->size;
}

/* In the order in which a solve meets them. */
static void place_vectors(Recursion *recursion) {
    int64_t offset = 0;
    for (int node = 0; node < recursion->tree->count; node++) {
        const Condensed *child[2];
        for (const Child *each = recursion->tree->node[node].child, *end = each + 2; each < end; each++)
            if (each->kind == LEAF)
                offset = place_leaf(leaf_of(recursion, each->index), offset);
        children_of(recursion, node, child);
        offset = front_place(&recursion->front[node], child, offset);
    }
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

double recursion_flops(const Recursion *recursion) {
    double flops = 0;
    for (const Front *front = recursion->front; front < recursion->front + recursion->tree->count; front++)
        flops += partial_cholesky_flops(front->panel.inner, front->panel.size);
    for (int m = 0; m < recursion->top.count; m++) {
        const TopMerge *merge = &recursion->top.merge[m];
        if (merge->front.site)
            flops += partial_cholesky_flops(merge->front.panel.inner, merge->front.panel.size) /
                     (merge->shared ? merge->branch->ranks : 1);
    }
    return flops;
}

/* Small fronts would each wait for their map and their factor, which lie side by side. */
static void fetch_front(const Front *front) {
    enum { LINES = 6 };
    const char *values = front->panel.single ? (char *)front->panel.single : (char *)front->panel.full;
    for (ptrdiff_t line = 0; line < LINES / 2; line++)
        __builtin_prefetch((const char *)front->child[0].map + line * CACHE_LINE);
    for (ptrdiff_t line = 0; line < LINES; line++)
        __builtin_prefetch(values + line * CACHE_LINE);
}

static void carry(const Recursion *recursion, const MergeTask *task, bool up, int count, double *const *interface) {
    enum { AHEAD = 4 };
    const ptrdiff_t way = up ? 1 : -1;
    for (int left = task->last - task->first; left >= 0; left--) {
        const Front *front = &recursion->front[up ? task->last - left : task->first + left];
        if (left >= AHEAD && front[way * AHEAD].panel.size > 0)
            fetch_front(front + way * AHEAD);
        for (int c = 0; c < count && front->panel.size > 0; c++)
            (up ? front_up : front_down)(front, interface[c]);
    }
}

void recursion_up(const Recursion *recursion, int count, double *const *interface) {
#pragma omp parallel num_threads(recursion->arena->context->threads)
#pragma omp single
    for (int j = 0; j < recursion->solves.count; j++) {
        const MergeTask *task = &recursion->solves.item[j];
#pragma omp task depend(in : *task->child[0], *task->child[1]) depend(out : *task)
        carry(recursion, task, true, count, interface);
    }
}

void recursion_down(const Recursion *recursion, int count, double *const *interface) {
#pragma omp parallel num_threads(recursion->arena->context->threads)
#pragma omp single
    for (int j = recursion->solves.count - 1; j >= 0; j--) {
        const MergeTask *task = &recursion->solves.item[j];
#pragma omp task depend(in : *task->parent) depend(out : *task)
        carry(recursion, task, false, count, interface);
    }
}
