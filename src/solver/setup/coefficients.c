/* From the rock to the batches: transmissibilities and contacts, and which of them have changed. */
#include "solver/sweep/sweep.h"

#include <math.h>
#include <string.h>

/* One row of `count` faces normal to `axis`, whose first has the cell `at` on its high side. */
static inline void load_row(const Rock *rock, int axis, const int at[3], int count, size_t lanes, double *t) {
    const int64_t cell = box_index(rock->box, at), step = box_stride(rock->box, axis);
    const bool at_low = at[axis] == 0, at_high = at[axis] + (axis == 0 ? count - 1 : 0) == rock->grid.hi[axis];
    const int first = !at_low ? 0 : axis == 0 ? 1 : count, end = !at_high ? count : axis == 0 ? count - 1 : 0;
    for (int i = 0; i < first; i++)
        t[i * lanes] = rock->fixed[2 * axis] ? rock_half(rock, 2 * axis, cell + i) : 0;
    for (int i = first; i < end; i++)
        t[i * lanes] = rock_face(rock, axis, cell + i - step, step);
    for (int i = end; i < count; i++)
        t[i * lanes] = rock->fixed[2 * axis + 1] ? rock_half(rock, 2 * axis + 1, cell + i - step) : 0;
}

static void close_dead_cells(const Problem *problem, const Shape *shape, const Leaf *leaf, size_t lanes, double *t) {
    FOR_BOX (at, leaf->cells) {
        if (problem_role(problem, at) != DEAD)
            continue;
        for (int axis = 0; axis < 3; axis++) {
            const Box faces = box_faces(leaf->cells, axis);
            const int64_t low = shape->t_start[axis] + box_index(faces, at);
            if (shape->t_start[axis + 1] > shape->t_start[axis])
                t[low * lanes] = t[(low + box_stride(faces, axis)) * lanes] = 0;
        }
    }
}

static void load_leaf(const Hierarchy *hierarchy, const Shape *shape, const Leaf *leaf, size_t lanes, double *t) {
    const Rock rock = hierarchy->problem.rock;
    double *row = t;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        const Box faces = hierarchy->layout.flat[axis] ? (Box){0} : box_faces(leaf->cells, axis);
        FOR_ROWS (at, faces) {
            load_row(&rock, axis, at, box_width(faces, 0), lanes, row);
            row += box_width(faces, 0) * lanes;
        }
    }
    if (!hierarchy->problem.all_live)
        close_dead_cells(&hierarchy->problem, shape, leaf, lanes, t);
}

static void round_batch(const Layout *layout, const Batch *batch) {
    if (batch->rounded_t)
        layout->kernels->pass[SINGLE]->scale(batch_faces(layout, batch), 1, batch->t, batch->rounded_t);
}

static void load_batch(Visit *visit) {
    const Batch *batch = visit->batch;
    for (int lane = 0; lane < batch->count; lane++)
        load_leaf(visit->hierarchy, batch->shape, batch->leaf[lane], visit->hierarchy->layout.lanes, batch->t + lane);
    round_batch(&visit->hierarchy->layout, batch);
}

/* The factor by which a face has changed: infinite if it has opened or closed. */
static inline double change(double old, double new) {
    return old == new ? 1 : MAX(old, new) / MIN(old, new);
}

/* Both leaves at a sheet see the same history of its faces, so they agree on when it is stale. */
static bool track_leaf(Hierarchy *hierarchy, const Shape *shape, const double *old, const double *new, Leaf *leaf) {
    const size_t lanes = hierarchy->layout.lanes;
    double worst[7] = {1, 1, 1, 1, 1, 1, 1};
    bool same_faces = true;
    for (int f = 0; f < shape->inner_faces; f++)
        worst[6] = MAX(worst[6], change(old[shape->inner[f].t * lanes], new[shape->inner[f].t]));
    for (int side = 0; side < 7; side++) {
        const bool on_boundary = side < 6 && leaf_on_boundary(&hierarchy->layout, leaf, side);
        for (int f = shape->side_start[side]; f < shape->side_start[MIN(side + 1, 6)]; f++)
            worst[side] = MAX(worst[side], change(old[shape->side_t[f] * lanes], new[shape->side_t[f]]));
        same_faces &= on_boundary || isfinite(worst[side]);
        leaf->drift[side] += worst[side] > 1 ? (float)log(worst[side]) : 0;
        if (leaf->drift[side] == 0 || leaf->drift[side] <= log(hierarchy->options.drift))
            continue;
        leaf->stale = true;
        leaf->drift[side] = 0;
        if (side < 6)
            hierarchy->patches.stale[side / 2][patches_sheet(&hierarchy->patches, leaf->at, side)] = true;
    }
    return same_faces;
}

static void reload_batch(Visit *visit) {
    const Batch *batch = visit->batch;
    const size_t lanes = visit->hierarchy->layout.lanes;
    double *fresh = visit->work->faces;
    for (int lane = 0; lane < batch->count; lane++) {
        bool same = true;
        load_leaf(visit->hierarchy, batch->shape, batch->leaf[lane], 1, fresh);
        for (int f = 0; f < batch->shape->t_start[3]; f++)
            same &= fresh[f] == batch->t[f * lanes + lane];
        if (same)
            continue;
        if (!track_leaf(visit->hierarchy, batch->shape, batch->t + lane, fresh, batch->leaf[lane]))
            *(atomic_bool *)visit->data = false;
        for (int f = 0; f < batch->shape->t_start[3]; f++)
            batch->t[f * lanes + lane] = fresh[f];
        round_batch(&visit->hierarchy->layout, batch);
    }
}

bool coefficients_load(Hierarchy *hierarchy, bool track) {
    atomic_bool same_faces = true;
    sweep_all(hierarchy, "transmissibilities", track ? reload_batch : load_batch, NULL, &same_faces);
    return same_faces;
}

/* Counts the contact, and lists it once the leaf has room. */
static void add_contact(const Layout *layout, const int cell[3], Contact contact) {
    Leaf *leaf = layout_leaf_of(layout, cell);
    contact.cell = (int)box_index(leaf->cells, cell);
    if (leaf->contact)
        leaf->contact[leaf->contacts] = contact;
    leaf->contacts++;
}

static void add_contacts(const Hierarchy *hierarchy) {
    const Problem *problem = &hierarchy->problem;
    const Rock *rock = &problem->rock;
    for (int p = 0; p < rock->perforations; p++) {
        const Perforation *perforation = &rock->perforation[p];
        if (box_holds(rock->own, perforation->cell) && problem_role(problem, perforation->cell) != DEAD)
            add_contact(&hierarchy->layout, perforation->cell,
                        (Contact){0, perforation->well, p, perforation->conductance});
    }
    for (int piece = 0; piece < problem->regions.count; piece++) {
        int at[3];
        if (!problem->grounds[piece])
            continue;
        regions_named_cell(problem->regions.name[piece], rock->grid, at);
        add_contact(&hierarchy->layout, at, (Contact){0, GROUND, -1, rock_strength(rock, box_index(rock->box, at))});
    }
}

static uint64_t hash_contacts(const Rock *rock, const Leaf *leaf) {
    uint64_t hash = 0;
    for (const Contact *contact = leaf->contact; contact < leaf->contact + leaf->contacts; contact++) {
        uint64_t words[9] = {contact->cell, contact->well};
        memcpy(&words[2], &contact->conductance, sizeof(double));
        if (contact->well != GROUND) {
            words[3] = 2 * rock->bore[contact->well].control + (rock->bore[contact->well].head == contact->perforation);
            memcpy(&words[4], &rock->bore[contact->well].cells, sizeof(Box));
        }
        for (int w = 0; w < LENGTH(words); w++)
            hash = ((hash ^ hash >> 29) + words[w] + 1) * 0x9e3779b97f4a7c15U;
    }
    return hash;
}

int coefficients_place_contacts(Hierarchy *hierarchy) {
    const Layout *layout = &hierarchy->layout;
    Leaf *const end = layout->leaf + box_size(layout->leaves);
    arena_release(&hierarchy->contact_arena);
    for (int b = 0; b < layout_batch_count(layout); b++)
        layout->batch[b].has_contacts = false;
    for (Leaf *leaf = layout->leaf; leaf < end; leaf++) {
        leaf->contacts = 0;
        leaf->contact = NULL;
    }
    add_contacts(hierarchy);
    for (Leaf *leaf = layout->leaf; leaf < end; leaf++) {
        if (leaf->contacts == 0)
            continue;
        TAKE(&hierarchy->contact_arena, leaf->contact, leaf->contacts);
        layout->batch[leaf->batch].has_contacts = true;
        leaf->contacts = 0;
    }
    add_contacts(hierarchy);
    for (Leaf *leaf = layout->leaf; leaf < end; leaf++) {
        const uint64_t hash = hash_contacts(&hierarchy->problem.rock, leaf);
        leaf->stale |= hash != leaf->contact_hash;
        leaf->contact_hash = hash;
    }
    return MRCM_OK;
}
