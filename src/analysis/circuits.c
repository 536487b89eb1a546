#include "analysis/circuits.h"

#include <math.h>
#include <string.h>

/* A component is solved when a sweep changes it by less than this share. */
static const double TOLERANCE = 1e-14;
enum { RESTART = 30, MOST_RESTARTS = 2000 };

/* ---- Components, by Kosaraju's algorithm ---- */

static int list_upstream(Arena *arena, int nodes, const Arc *arcs, size_t count, Direction direction, Upstream *list) {
    TAKE(arena, list->first, (size_t)nodes + 1);
    TAKE(arena, list->node, count);
    TAKE(arena, list->rate, count);
    for (size_t a = 0; a < count; a++)
        list->first[direction == FORWARD ? arcs[a].to : arcs[a].from]++;
    for (int v = 0; v < nodes; v++)
        list->first[v + 1] += list->first[v];
    for (size_t a = 0; a < count; a++) {
        const int64_t entry = --list->first[direction == FORWARD ? arcs[a].to : arcs[a].from];
        list->node[entry] = direction == FORWARD ? arcs[a].from : arcs[a].to;
        list->rate[entry] = arcs[a].rate;
    }
    return MRCM_OK;
}

typedef struct {
    int *label; /* 0 until the node is reached */
    int *stack, *finished, count;
    int64_t *next; /* each node's next entry to follow */
} Search;

/* Depth first: labels all that is newly reached from `root`, and lists each node after those that it led to. */
static void search_from(const Upstream *list, int root, int label, Search *search) {
    int depth = 0;
    for (int reached = root; reached >= 0 || depth > 0;) {
        if (reached >= 0 && search->label[reached] == 0) {
            search->label[reached] = label;
            search->next[reached] = list->first[reached];
            search->stack[depth++] = reached;
        }
        const int v = search->stack[depth - 1];
        reached = search->next[v] < list->first[v + 1] ? list->node[search->next[v]++] : -1;
        if (reached < 0)
            search->finished[search->count++] = search->stack[--depth];
    }
}

static int take_search(Arena *arena, int nodes, Search *search) {
    TAKE(arena, search->label, nodes);
    TAKE(arena, search->stack, nodes);
    TAKE(arena, search->finished, nodes);
    TAKE(arena, search->next, nodes);
    return MRCM_OK;
}

/* The second search meets the components downstream first. Within each, the first search's order follows the flow
 * except where a circle closes. */
static int find_components(Arena *arena, Arena *scratch, int nodes, Circuits *circuits) {
    Search up = {0}, down = {0};
    TRY(take_search(scratch, nodes, &up));
    TRY(take_search(scratch, nodes, &down));
    for (int v = 0; v < nodes; v++)
        if (up.label[v] == 0)
            search_from(&circuits->upstream[FORWARD], v, 1, &up);
    for (int f = nodes - 1; f >= 0; f--)
        if (down.label[up.finished[f]] == 0)
            search_from(&circuits->upstream[BACKWARD], up.finished[f], ++circuits->components, &down);
    TAKE(arena, circuits->member, nodes);
    TAKE(arena, circuits->first_member, (size_t)circuits->components + 1);
    for (int v = 0; v < nodes; v++)
        circuits->first_member[circuits->components - down.label[v]]++;
    for (int c = 0; c < circuits->components; c++)
        circuits->first_member[c + 1] += circuits->first_member[c];
    for (int f = nodes - 1; f >= 0; f--)
        circuits->member[--circuits->first_member[circuits->components - down.label[up.finished[f]]]] = up.finished[f];
    return MRCM_OK;
}

int circuits_create(Arena *arena, int nodes, const Arc *arcs, size_t count, Circuits *circuits) {
    Arena scratch = {.context = arena->context};
    int largest = 0;
    *circuits = (Circuits){.context = arena->context};
    for (Direction direction = FORWARD; direction <= BACKWARD; direction++)
        TRY(list_upstream(arena, nodes, arcs, count, direction, &circuits->upstream[direction]));
    const int status = find_components(arena, &scratch, nodes, circuits);
    arena_release(&scratch);
    TRY(status);
    for (int c = 0; c < circuits->components; c++)
        largest = MAX(largest, circuits->first_member[c + 1] - circuits->first_member[c]);
    TAKE(arena, circuits->trial, nodes);
    TAKE(arena, circuits->basis, (size_t)largest * (2 * RESTART + 1));
    return MRCM_OK;
}

/* ---- One component ---- */

typedef struct {
    const Circuits *circuits;
    Direction direction;
    const double *divisor;
    const int *member;
    int size;
} Component;

static double inflow_at(const Component *component, int v, const double *x) {
    const Upstream *list = &component->circuits->upstream[component->direction];
    double sum = 0;
    for (int64_t entry = list->first[v]; entry < list->first[v + 1]; entry++)
        sum += list->rate[entry] * x[list->node[entry]];
    return sum;
}

/* Gauss-Seidel, in flow order. `change` gets what it adds to each member. NULL stands for b = 0. */
static void sweep(const Component *component, const double *b, double *x, double *change) {
    for (int step = 0; step < component->size; step++) {
        const int m = component->direction == FORWARD ? step : component->size - 1 - step, v = component->member[m];
        const double divisor = component->divisor[v], old = x[v];
        x[v] = divisor > 0 ? ((b ? b[v] : 0) + inflow_at(component, v, x)) / divisor : 0;
        change[m] = x[v] - old;
    }
}

/* q = (S - I) p, with S the sweep for b = 0: what a step of p adds to a sweep's change. */
static void apply(const Component *component, const double *p, double *q) {
    double *trial = component->circuits->trial;
    for (int m = 0; m < component->size; m++)
        trial[component->member[m]] = p[m];
    sweep(component, NULL, trial, q);
    for (int m = 0; m < component->size; m++)
        trial[component->member[m]] = 0;
}

static double dot(int n, const double *a, const double *b) {
    double sum = 0;
    for (int i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

static void add_multiple(int n, double alpha, const double *x, double *y) {
    for (int i = 0; i < n; i++)
        y[i] += alpha * x[i];
}

/* Generalised conjugate residuals: moves x so that r, the change that a sweep would make, is least. */
static void reduce_residual(const Component *component, double goal, double *r, double *x) {
    const int n = component->size;
    double *const basis = r + n, squared[RESTART];
    for (int k = 0; k < MIN(RESTART, n) && dot(n, r, r) > goal; k++) {
        double *p = memcpy(basis + 2 * (size_t)k * n, r, n * sizeof *r), *q = p + n;
        apply(component, p, q);
        for (int j = 0; j < k; j++) {
            const double *earlier = basis + 2 * (size_t)j * n, beta = -dot(n, q, earlier + n) / squared[j];
            add_multiple(n, beta, earlier, p);
            add_multiple(n, beta, earlier + n, q);
        }
        squared[k] = dot(n, q, q);
        if (!(squared[k] > TOLERANCE * TOLERANCE * dot(n, r, r)))
            return;
        const double alpha = -dot(n, r, q) / squared[k];
        add_multiple(n, alpha, q, r);
        for (int m = 0; m < n; m++)
            x[component->member[m]] += alpha * p[m];
    }
}

static int solve_component(const Component *component, const double *b, double *x) {
    double *r = component->circuits->basis;
    sweep(component, b, x, r);
    for (int restart = 0; restart < MOST_RESTARTS; restart++) {
        double goal = 0;
        sweep(component, b, x, r);
        for (int m = 0; m < component->size; m++)
            goal += pow(TOLERANCE * x[component->member[m]], 2);
        if (dot(component->size, r, r) <= goal)
            return MRCM_OK;
        for (int m = 0; m < component->size; m++)
            x[component->member[m]] -= r[m];
        reduce_residual(component, goal / 100, r, x);
        for (int m = 0; m < component->size; m++)
            x[component->member[m]] = fmax(x[component->member[m]], 0);
    }
    return FAIL(component->circuits->context, MRCM_ERROR,
                "the flow circles through %d cells, and its transport there did not converge", component->size);
}

static void flood_component(const Component *component, const double *b, double *x) {
    bool reached = false;
    for (int m = 0; m < component->size; m++)
        reached |= b[component->member[m]] + inflow_at(component, component->member[m], x) > 0;
    for (int m = 0; m < component->size; m++)
        x[component->member[m]] = reached;
}

int circuits_solve(const Circuits *circuits, Direction direction, const double *divisor, const double *b, double *x) {
    memset(x, 0, circuits->first_member[circuits->components] * sizeof *x);
    for (int step = 0; step < circuits->components; step++) {
        const int *first = circuits->first_member + (direction == FORWARD ? step : circuits->components - 1 - step);
        const Component component = {circuits, direction, divisor, circuits->member + first[0], first[1] - first[0]};
        if (divisor)
            TRY(solve_component(&component, b, x));
        else
            flood_component(&component, b, x);
    }
    return MRCM_OK;
}
