/* The fine-grid matrix on one rank's cells, as faces, terms and links, and which of its regions take part. */
#ifndef MRCM_PROBLEM_PROBLEM_H
#define MRCM_PROBLEM_PROBLEM_H

#include "problem/survey.h"

/* A dead region has neither a fixed pressure nor a source, and its faces count as closed. */
typedef enum { DEAD, FIXED, FLOATING } Role;

/* Only the terms' conductances count here: each right-hand side has its own pressures and rates. */
typedef struct {
    Rock rock;
    FixedCells fixed;
    Arena terms_arena;
    Terms terms;
    double largest_term; /* conductance, on all ranks */
    OwnLinks links;
    double (*next_faces)[2][3]; /* of each link's cells: the transmissibility to the next cell along each axis */
    Regions regions;
    uint8_t *role;        /* of each piece */
    bool *grounds;        /* whether the piece holds the cell that grounds its floating region */
    bool all_live;        /* no piece on this rank is dead */
    int64_t revision;     /* of the model that it was gathered from */
    double step;          /* of the state that the terms were gathered in, */
    int64_t floors;       /* and its revision */
    bool has_pressure[6]; /* the sides that then had one */
    bool is_open[6];      /* and those that had any condition */
    bool is_periodic;
} Problem;

/* Collective: the model on the cells `own`, in place of an earlier one. The roles stay as they were. */
int problem_gather(const Model *model, const State *state, Box own, Problem *problem);
/* Collective: the same, if only the state has changed. */
int problem_follow_state(const Model *model, const State *state, Problem *problem);
/* Collective: the terms that act, with the pressures and rates that the model now has. */
int problem_list_terms(Arena *arena, const Model *model, const State *state, const Problem *problem, Terms *terms);
/* Whether the model still has the matrix that was gathered. */
bool problem_is_current(const Problem *problem, const Model *model);
/* Gives the pieces their roles: a region takes part if any of `count` right-hand sides needs it. Sets `*changed` if
 * a role is new. */
int problem_assign_roles(int count, const RegionSummary *const *summaries, Problem *problem, bool *changed);
void problem_release(Problem *problem);

static inline bool problem_is_in_state(const Problem *problem, const State *state) {
    return problem->step == state->step && problem->floors == state->revision;
}

/* The role of one of the rank's own cells. */
static inline Role problem_role(const Problem *problem, const int at[3]) {
    const int piece = regions_piece(&problem->regions, at);
    return piece < 0 ? DEAD : (Role)problem->role[piece];
}

#endif
