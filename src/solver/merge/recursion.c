#include "solver/merge/recursion.h"

#include "base/timeline.h"

/* Subtrees up to this many merges are one task: OpenMP's lock makes smaller tasks dear. */
enum { SMALL_SUBTREE = 32 };

static const Condensed NOTHING;

static void children_of(const Recursion *recursion, int node, const Condensed *child[2]) {
    for (int c = 0; c < 2; c++) {
        const int index = recursion->tree->node[node].child[c];
        child[c] = index == NO_CHILD ? &NOTHING
                   : index < 0       ? &recursion->layout->leaf[~index].condensed
                                     : &recursion->front[index].outer;
    }
}

static int list_batches(Recursion *recursion, Job *job) {
    TAKE(recursion->arena, job->batch, job->last - job->first + 2);
    for (int node = job->first; node <= job->last; node++)
        for (int c = 0; c < 2; c++) {
            const int index = recursion->tree->node[node].child[c];
            const int batch = index < 0 && index != NO_CHILD ? recursion->layout->leaf[~index].batch : -1;
            int b = 0;
            while (b < job->batches && job->batch[b] != batch)
                b++;
            if (b == job->batches && batch >= 0)
                job->batch[job->batches++] = batch;
        }
    return MRCM_OK;
}

/* Lists the jobs of a subtree, or only counts them while there is no list. */
static Job *list_jobs(Recursion *recursion, int index) {
    const Node *node = &recursion->tree->node[index];
    const bool small = index - node->first < SMALL_SUBTREE;
    Job *child[2] = {NULL, NULL};
    for (int c = 0; c < 2 && !small; c++)
        if (node->child[c] >= 0)
            child[c] = list_jobs(recursion, node->child[c]);
    Job *job = recursion->job ? &recursion->job[recursion->jobs] : NULL;
    recursion->jobs++;
    if (!job)
        return NULL;
    *job = (Job){.first = small ? node->first : index, .last = index, .parent = job};
    for (int c = 0; c < 2; c++) {
        job->child[c] = child[c] ? child[c] : job;
        job->child[c]->parent = job;
    }
    return job;
}

int recursion_create(Arena *arena, const Tree *tree, Layout *layout, const Kernels *kernels, bool single,
                     Recursion *recursion) {
    *recursion = (Recursion){.arena = arena,
                             .tree = tree,
                             .layout = layout,
                             .foundry = {arena, {{.context = arena->context}}, kernels, single}};
    TAKE(arena, recursion->front, tree->count);
    if (tree->count == 0)
        return MRCM_OK;
    list_jobs(recursion, tree->count - 1);
    const int jobs = recursion->jobs;
    recursion->jobs = 0;
    TAKE(arena, recursion->job, jobs);
    list_jobs(recursion, tree->count - 1);
    for (int j = 0; j < jobs; j++)
        TRY(list_batches(recursion, &recursion->job[j]));
    return MRCM_OK;
}

void recursion_release(Recursion *recursion) {
    for (int node = 0; recursion->front && node < recursion->tree->count; node++)
        front_drop_schur(&recursion->front[node]);
    top_release(&recursion->top);
    pool_release(&recursion->foundry.pool);
}

static bool has_stale_leaf(const Recursion *recursion, const Job *job) {
    for (int node = job->first; node <= job->last; node++)
        for (int c = 0; c < 2; c++) {
            const int index = recursion->tree->node[node].child[c];
            if (index < 0 && index != NO_CHILD && recursion->layout->leaf[~index].stale)
                return true;
        }
    return false;
}

static void mark_stale_jobs(Recursion *recursion) {
    for (Job *job = recursion->job; job < recursion->job + recursion->jobs; job++) {
        job->stale = false;
        job->stale =
            !recursion->has_schur || job->child[0]->stale || job->child[1]->stale || has_stale_leaf(recursion, job);
    }
}

static int merge_node(Recursion *recursion, const Job *job, int index) {
    const Node *node = &recursion->tree->node[index];
    const Condensed *child[2];
    children_of(recursion, index, child);
    TRY(front_plan(recursion->arena, child, node->depth, &recursion->front[index]));
    const bool lasting = index == job->last && (recursion->keeps_schur || job->parent == job);
    TRY(front_merge(&recursion->foundry, child, lasting, &recursion->front[index]));
    for (int c = 0; c < 2; c++)
        if (node->child[c] >= (recursion->keeps_schur ? job->first : 0))
            front_drop_schur(&recursion->front[node->child[c]]);
    return MRCM_OK;
}

static void merge_job(Recursion *recursion, const Job *job) {
    Context *context = recursion->arena->context;
    const double start = wall_time();
    for (int node = job->first; node <= job->last && context->status == MRCM_OK; node++)
        merge_node(recursion, job, node);
    const double seconds = timeline_add(context, "merge", start, 0) / context->threads;
#pragma omp atomic
    recursion->seconds += seconds;
}

/* The paper's algorithm: every leaf's MMBFs, and then each merge as soon as its children are done. */
static void run_tasks(Recursion *recursion, BatchTask *condense, void *data) {
    Batch *batches = recursion->layout->batch;
#pragma omp parallel num_threads(recursion->arena->context->threads)
#pragma omp single
    {
        for (int b = 0; b < layout_batch_count(recursion->layout); b++) {
            if (!batches[b].stale)
                continue;
#pragma omp task depend(out : batches[b])
            condense(data, &batches[b]);
        }
        for (Job *job = recursion->job; job < recursion->job + recursion->jobs; job++) {
            if (!job->stale)
                continue;
#pragma omp task depend(iterator(int b = 0                                                                             \
                                 : job->batches),                                                                      \
                        in                                                                                             \
                        : batches[job->batch[b]]) depend(in                                                            \
                                                         : *job->child[0], *job->child[1]) depend(out                  \
                                                                                                  : *job)
            merge_job(recursion, job);
        }
    }
}

static void place_vectors(Recursion *recursion) {
    const Layout *layout = recursion->layout;
    int64_t offset = 0;
    for (Leaf *leaf = layout->leaf; leaf < layout->leaf + box_size(layout->leaves); leaf++) {
        leaf->condensed.up = offset;
        leaf->condensed.down = offset + leaf->condensed.size;
        offset += 2 * (int64_t)leaf->condensed.size;
    }
    for (int node = 0; node < recursion->tree->count; node++)
        offset = front_place(&recursion->front[node], offset);
    recursion->length = top_place(&recursion->top, offset);
}

int recursion_merge(Recursion *recursion, int levels, double share_above, BatchTask *condense, void *data) {
    Context *context = recursion->arena->context;
    Front *root = recursion->tree->count > 0 ? &recursion->front[recursion->tree->count - 1] : NULL;
    mark_stale_jobs(recursion);
    run_tasks(recursion, condense, data);
    TRY(agree(context));
    pool_release(&recursion->foundry.pool);
    const double start = wall_time(), waiting = context->traffic.seconds;
    TRY(top_merge(context, recursion->tree, levels, &recursion->foundry, share_above, root ? &root->outer : &NOTHING,
                  &recursion->top));
    recursion->seconds += wall_time() - start - (context->traffic.seconds - waiting);
    if (root && !recursion->keeps_schur)
        front_drop_schur(root);
    recursion->has_schur = recursion->keeps_schur;
    place_vectors(recursion);
    return MRCM_OK;
}

static void carry_up(const Recursion *recursion, const Job *job, int count, double *const *interface) {
    for (int node = job->first; node <= job->last; node++) {
        const Front *front = &recursion->front[node];
        const Condensed *child[2];
        children_of(recursion, node, child);
        for (int c = 0; c < count; c++) {
            front_collect(front, child, interface[c]);
            recursion->foundry.kernels->front_forward(&front->panel, interface[c] + front->work);
        }
    }
}

static void carry_down(const Recursion *recursion, const Job *job, int count, double *const *interface) {
    for (int node = job->last; node >= job->first; node--) {
        const Front *front = &recursion->front[node];
        const Condensed *child[2];
        children_of(recursion, node, child);
        for (int c = 0; c < count; c++) {
            recursion->foundry.kernels->front_backward(&front->panel, interface[c] + front->work);
            front_distribute(front, child, interface[c]);
        }
    }
}

void recursion_solve(Recursion *recursion, int count, double *const *interface) {
    Context *context = recursion->arena->context;
    const double start = wall_time(), waiting = context->traffic.seconds;
#pragma omp parallel num_threads(context->threads)
#pragma omp single
    for (int j = 0; j < recursion->jobs; j++) {
        const Job *job = &recursion->job[j];
#pragma omp task depend(in : *job->child[0], *job->child[1]) depend(out : *job)
        carry_up(recursion, job, count, interface);
    }
    top_solve(&recursion->top, count, interface);
#pragma omp parallel num_threads(context->threads)
#pragma omp single
    for (int j = recursion->jobs - 1; j >= 0; j--) {
        const Job *job = &recursion->job[j];
#pragma omp task depend(in : *job->parent) depend(out : *job)
        carry_down(recursion, job, count, interface);
    }
    recursion->seconds += timeline_add(context, "interface solve", start, 0) - (context->traffic.seconds - waiting);
}
