#include "decomposition/pairing.h"

#include "base/tuning.h"

#include <math.h>
#include <string.h>

enum { NONE = -1, TALLEST_TREE = 2000 };

/* The unknowns that a subdomain shares with another, which may since have been merged. */
typedef struct {
    int other, unknowns, next;
} Edge;

typedef struct {
    int whole; /* the subdomain that it has become part of, or itself */
    int ports, height;
    int first_edge, last_edge;
    int seen; /* scratch: the edge that leads to it */
} Subdomain;

/* A subdomain's best merge, as it was when last looked for. */
typedef struct {
    double fill;
    int own, other;
} Offer;

/* The subdomains as they are merged, and what that has cost. */
typedef struct {
    int leaves, count, edges, offers;
    Subdomain *subdomain;
    Edge *edge;
    Offer *heap;
    double entries, cost;
} Graph;

static void add_edge(Graph *graph, const Patches *patches, const int own[3], const int other[3], int unknowns) {
    if (unknowns == 0 || !box_holds(patches->leaves, own) || box_holds(box_around(own), other))
        return;
    Subdomain *leaf = &graph->subdomain[box_index(patches->leaves, own)];
    leaf->ports += unknowns;
    if (!box_holds(patches->leaves, other))
        return;
    graph->edge[graph->edges] = (Edge){(int)box_index(patches->leaves, other), unknowns, leaf->first_edge};
    leaf->last_edge = leaf->first_edge == NONE ? graph->edges : leaf->last_edge;
    leaf->first_edge = graph->edges++;
}

static void load_leaves(const Patches *patches, Graph *graph) {
    *graph = (Graph){graph->leaves, graph->leaves, 0, 0, graph->subdomain, graph->edge, graph->heap};
    for (int s = 0; s < graph->leaves; s++)
        graph->subdomain[s] = (Subdomain){s, 0, 0, NONE, NONE, NONE};
    FOR_BOX (leaf, patches->leaves)
        for (int side = 0; side < 6; side++)
            add_edge(graph, patches, leaf, box_shifted(box_around(leaf), side).lo,
                     patches->count[patches_sheet(patches, leaf, side)]);
    for (int64_t b = 0; b < patches->bundles.count; b++)
        for (int end = 0; end < 2; end++)
            add_edge(graph, patches, patches->bundles.bundle[b].leaf[end], patches->bundles.bundle[b].leaf[!end],
                     patches->count[patches->first_sheet[3] + b]);
}

static int whole_of(Subdomain *all, int s) {
    while (all[s].whole != s)
        s = all[s].whole = all[all[s].whole].whole;
    return s;
}

/* Leaves one edge to each neighbour. Returns the unknowns of the edges that led back, which count from both ends. */
static int tidy_edges(Graph *graph, int own) {
    Subdomain *all = graph->subdomain;
    int inside = 0, *link = &all[own].first_edge;
    while (*link != NONE) {
        Edge *edge = &graph->edge[*link];
        Subdomain *other = &all[edge->other = whole_of(all, edge->other)];
        if (edge->other != own && other->seen == NONE) {
            all[own].last_edge = other->seen = *link;
            link = &edge->next;
            continue;
        }
        *(edge->other == own ? &inside : &graph->edge[other->seen].unknowns) += edge->unknowns;
        *link = edge->next;
    }
    for (int e = all[own].first_edge; e != NONE; e = graph->edge[e].next)
        all[graph->edge[e].other].seen = NONE;
    return inside;
}

static int merge(Graph *graph, Pair pair) {
    const int made = graph->count++;
    Subdomain *a = &graph->subdomain[pair.child[0]], *b = &graph->subdomain[pair.child[1]],
              *both = &graph->subdomain[a->whole = b->whole = made];
    *both = (Subdomain){made, 0, 1 + MAX(a->height, b->height), b->first_edge, b->last_edge, NONE};
    if (a->first_edge != NONE) {
        graph->edge[a->last_edge].next = b->first_edge;
        both->first_edge = a->first_edge;
    }
    const int inside = tidy_edges(graph, made);
    const double inner = inside / 2.0, outer = both->ports = a->ports + b->ports - inside;
    graph->entries += inner * (inner + outer);
    graph->cost += inner * (inner * inner / 3 + inner * outer + outer * outer) +
                   FLOPS_A_FACTOR_ENTRY * inner * (inner + outer) + FLOPS_A_SCHUR_ENTRY * outer * outer;
    return made;
}

static bool precedes(Offer a, Offer b) {
    return a.fill != b.fill ? a.fill < b.fill : a.own < b.own;
}

static void push_offer(Graph *graph, Offer offer) {
    int place = graph->offers++;
    for (; place > 0 && precedes(offer, graph->heap[(place - 1) / 2]); place = (place - 1) / 2)
        graph->heap[place] = graph->heap[(place - 1) / 2];
    graph->heap[place] = offer;
}

static Offer pop_offer(Graph *graph) {
    const Offer best = graph->heap[0], last = graph->heap[--graph->offers];
    int place = 0;
    for (int next = 1; next < graph->offers; place = next, next = 2 * next + 1) {
        next += next + 1 < graph->offers && precedes(graph->heap[next + 1], graph->heap[next]);
        if (!precedes(graph->heap[next], last))
            break;
        graph->heap[place] = graph->heap[next];
    }
    graph->heap[place] = last;
    return best;
}

/* Sides that keep a and b ports gain 2 a b entries between them. */
static void make_offer(Graph *graph, int own) {
    Offer best = {INFINITY, own, NONE};
    for (int e = graph->subdomain[own].first_edge; e != NONE; e = graph->edge[e].next) {
        const Edge edge = graph->edge[e];
        const double fill = (double)(graph->subdomain[own].ports - edge.unknowns) *
                            (graph->subdomain[edge.other].ports - edge.unknowns) / edge.unknowns;
        if (fill < best.fill || (fill == best.fill && edge.other < best.other))
            best = (Offer){fill, own, edge.other};
    }
    if (best.other != NONE)
        push_offer(graph, best);
}

static bool is_whole(const Graph *graph, int s) {
    return graph->subdomain[s].whole == s;
}

/* What shares nothing is joined two by two, in the order in which it was made. */
static void join_the_rest(Graph *graph, Pair *pairs) {
    for (int s = 0, waiting = NONE; s < graph->count; s++) {
        if (!is_whole(graph, s))
            continue;
        if (waiting != NONE) {
            Pair *pair = &pairs[graph->count - graph->leaves];
            merge(graph, *pair = (Pair){{waiting, s}});
        }
        waiting = waiting == NONE ? s : NONE;
    }
}

static void pair_by_fill(Graph *graph, Pair *pairs) {
    for (int s = 0; s < graph->leaves; s++) {
        tidy_edges(graph, s);
        make_offer(graph, s);
    }
    while (graph->offers > 0) {
        const Offer offer = pop_offer(graph);
        Pair *pair = &pairs[graph->count - graph->leaves];
        if (!is_whole(graph, offer.own))
            continue;
        if (is_whole(graph, offer.other)) {
            make_offer(graph, merge(graph, *pair = (Pair){{offer.own, offer.other}}));
            continue;
        }
        tidy_edges(graph, offer.own);
        make_offer(graph, offer.own);
    }
    join_the_rest(graph, pairs);
}

static int compare(Arena *arena, const Patches *patches, Pair *pairs, double *share) {
    Graph graph = {(int)box_size(patches->leaves)};
    const size_t leaves = graph.leaves;
    Pair *others = NULL;
    TAKE(arena, graph.subdomain, 2 * leaves);
    TAKE(arena, graph.edge, 6 * leaves + 2 * patches->bundles.count);
    TAKE(arena, graph.heap, 2 * leaves);
    TAKE(arena, others, leaves);
    load_leaves(patches, &graph);
    for (size_t m = 0; m + 1 < leaves; m++)
        merge(&graph, pairs[m]);
    const Graph given = graph;
    if (given.cost < PAIRING_COST * (double)leaves)
        return MRCM_OK;
    load_leaves(patches, &graph);
    pair_by_fill(&graph, others);
    if (graph.cost >= given.cost || graph.subdomain[graph.count - 1].height > TALLEST_TREE)
        return MRCM_OK;
    memcpy(pairs, others, (leaves - 1) * sizeof *pairs);
    *share = graph.entries / given.entries;
    return MRCM_OK;
}

int pairing_improve(Context *context, const Patches *patches, Pair *pairs, double *share) {
    Arena arena = {.context = context};
    double unknowns = 0;
    for (int64_t sheet = 0; sheet < patches->first_sheet[3] + patches->bundles.count; sheet++)
        unknowns += patches->count[sheet];
    *share = 1;
    if (unknowns < PAIRING_UNKNOWNS * (double)box_size(patches->leaves) || unknowns > INT32_MAX / 8)
        return MRCM_OK;
    const int status = compare(&arena, patches, pairs, share);
    arena_release(&arena);
    return status;
}
