/* The open links that touch a rank's own cells, and messages along them. Both ends' ranks hold a link. */
#ifndef MRCM_PROBLEM_OWN_LINKS_H
#define MRCM_PROBLEM_OWN_LINKS_H

#include "base/comm.h"
#include "model/model.h"

/* The most numbers for an end that one swap carries. */
enum { LINK_WIDTH = 4 };

/* A link as the solver sees it: its rate is transmissibility * (p at cell[0] - p at cell[1]). */
typedef struct {
    int cell[2][3];
    int rank[2];   /* that solves for each cell */
    int holder;    /* the rank whose part of the model has it, */
    int64_t index; /* and its place there */
    double transmissibility;
    bool is_passage; /* a pinch-out that runs through the inactive cells of its column, as faces of the rock */
} OwnLink;

/* The links that this rank shares with one other, in an order that both know. */
typedef struct {
    int rank;
    int64_t count, *link;
    double *mine, *theirs;
} LinkPeer;

/* A rank's links, by holder and index. */
typedef struct {
    int64_t count;
    OwnLink *link;
    bool any; /* on any rank, other than passages */
    int rank, peers;
    LinkPeer *peer;
    Message *messages;
    MPI_Request *requests;
} OwnLinks;

/* Collective. `transmissibility` and `is_passage` have an entry for each of the model's links on this rank. */
int own_links_gather(Arena *arena, const Model *model, const double *transmissibility, const bool *is_passage, Box own,
                     OwnLinks *links);
/* Local: a copy that lives in another arena. */
int own_links_copy(Arena *arena, const OwnLinks *links, OwnLinks *copy);
/* Collective among the ranks that share links. `values` has `width` numbers for each end of each link: those of
 * the own ends go to the other end's rank, and those of the other ends come from there. */
void own_links_swap(Context *context, const OwnLinks *links, int width, double *values);
/* The same for any two lists that join the same cells in the same order. */
uint64_t own_links_signature(const OwnLinks *links);

static inline bool end_is_own(const OwnLinks *links, const OwnLink *link, int end) {
    return link->rank[end] == links->rank;
}

/* One of the link's cells that is this rank's. */
static inline const int *link_own_cell(const OwnLinks *links, const OwnLink *link) {
    return link->cell[!end_is_own(links, link, 0)];
}

#define FOR_LINKS(each, links)                                                                                         \
    for (const OwnLink *each = (links)->link, *each##_end = each ? each + (links)->count : NULL; each != each##_end;   \
         each++)

#endif
