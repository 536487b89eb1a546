#include "solver/leaf/ports.h"

#include "base/sets.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* S is dense: this many ports take 3 GiB. */
enum { MOST_PORTS = 20000 };

int ports_create(Arena *arena, const Layout *layout, int modes, Ports *ports) {
    const size_t faces = layout->most_faces;
    *ports = (Ports){.modes = modes};
    TAKE(arena, ports->diagonal, 2 * (size_t)layout->most_cells);
    TAKE(arena, ports->component, 2 * (size_t)layout->most_cells);
    TAKE(arena, ports->half, faces);
    TAKE(arena, ports->robin, faces);
    TAKE(arena, ports->basis, faces * (modes + 1));
    TAKE(arena, ports->member, faces);
    TAKE(arena, ports->member_start, faces + 2);
    TAKE(arena, ports->coordinates, 3 * faces);
    return MRCM_OK;
}

void ports_release(Ports *ports) {
    void *const grown[] = {ports->group,        ports->algebra.tap, ports->algebra.block, ports->algebra.direct,
                           ports->algebra.gain, ports->conductance, ports->resistance,    ports->penalty};
    for (int g = 0; g < LENGTH(grown); g++)
        memory_release(grown[g]);
}

static int make_room(Context *context, size_t count, size_t taps, Ports *ports) {
    double **const matrices[] = {&ports->algebra.direct, &ports->algebra.gain, &ports->conductance, &ports->resistance,
                                 &ports->penalty};
    RESERVE(context, ports->group, 7 + taps);
    RESERVE(context, ports->algebra.tap, taps);
    RESERVE(context, ports->algebra.block, count);
    for (int m = 0; m < LENGTH(matrices); m++) {
        RESERVE(context, *matrices[m], count * ports->modes);
        memset(*matrices[m], 0, count * ports->modes * sizeof(double));
    }
    ports->count = ports->groups = ports->algebra.taps = ports->algebra.inner_ports = 0;
    return MRCM_OK;
}

int ports_ground_components(const Layout *layout, const Leaf *leaf, double *conductance, Ports *ports) {
    const Batch *batch = &layout->batch[leaf->batch];
    const Shape *shape = batch->shape;
    const double *t = batch->t + leaf->lane;
    int *best = ports->component, *part = best + shape->cells, found = 0;
    for (int c = 0; c < shape->cells; c++) {
        part[c] = c;
        conductance[c] = 0;
    }
    for (int f = 0; f < shape_faces(shape); f++)
        conductance[shape->side_cell[f]] += t[(size_t)shape->side_t[f] * layout->lanes];
    for (const InnerFace *face = shape->inner; face < shape->inner + shape->inner_faces; face++) {
        const double open = t[(size_t)face->t * layout->lanes];
        conductance[face->cell[0]] += open;
        conductance[face->cell[1]] += open;
        if (open > 0)
            sets_join(part, face->cell[0], face->cell[1]);
    }
    for (int c = 0; c < shape->cells; c++)
        part[c] = conductance[c] > 0 ? part[c] : -1;
    sets_number(part, shape->cells);
    for (int c = 0; c < shape->cells; c++)
        if (part[c] == found)
            best[found++] = c;
        else if (part[c] >= 0 && conductance[c] > conductance[best[part[c]]])
            best[part[c]] = c;
    for (int p = 0; p < found; p++)
        ports->diagonal[best[p]] += conductance[best[p]];
    return found;
}

/* A port with no Robin term, whose taps have just been listed with their conductances as weights. */
static void close_inner_port(int first_tap, Ports *ports) {
    PortAlgebra *algebra = &ports->algebra;
    const size_t row = (size_t)ports->count * ports->modes;
    double total = 0;
    for (int t = first_tap; t < algebra->taps; t++)
        total += algebra->tap[t].weight;
    for (int t = first_tap; t < algebra->taps; t++)
        algebra->tap[t].weight /= total;
    algebra->direct[row] = ports->conductance[row] = total;
    ports->resistance[row] = 1 / total;
    algebra->block[ports->count] = ports->count;
    algebra->inner_ports++;
    ports->count++;
}

/* As the Robin parameter grows, A tends to a singular Neumann matrix. An anchor grounds it, through
 * a port that no other leaf shares; that port's outflow is then zero, so the answer is unchanged. */
static void add_anchors(int anchors, const double *conductance, Ports *ports) {
    for (int a = 0; a < anchors; a++) {
        const int cell = ports->component[a];
        ports->algebra.tap[ports->algebra.taps++] = (Tap){cell, ports->count, ANCHOR, false, conductance[cell]};
        close_inner_port(ports->algebra.taps - 1, ports);
    }
}

static void add_well(const Rock *rock, const Leaf *leaf, int well, Ports *ports) {
    const int first_tap = ports->algebra.taps;
    for (const Contact *contact = leaf->contact; contact < leaf->contact + leaf->contacts; contact++)
        if (contact->well == well)
            ports->algebra.tap[ports->algebra.taps++] = (Tap){
                contact->cell, ports->count, well, contact->perforation == rock->bore[well].head, contact->conductance};
    close_inner_port(first_tap, ports);
}

static void load_halves(const Rock *rock, Box layer, int side, double *half) {
    const int u_axis = tangent_axis(side / 2, 0), v_axis = tangent_axis(side / 2, 1), across = box_width(layer, u_axis);
    const int64_t first = box_index(rock->box, layer.lo), u_step = box_stride(rock->box, u_axis),
                  v_step = box_stride(rock->box, v_axis);
    for (int v = 0; v < box_width(layer, v_axis); v++)
        for (int u = 0; u < across; u++)
            *half++ = rock_half(rock, side, first + u * u_step + v * v_step);
}

static int add_side(PortSource source, const Leaf *leaf, int side, Factors *factors, Ports *ports) {
    const Batch *batch = &source.layout->batch[leaf->batch];
    const Shape *shape = batch->shape;
    const size_t lanes = source.layout->lanes, first = shape->side_start[side], place = first * lanes + leaf->lane;
    PortSide view = {side / 2,
                     shape->side_start[side + 1] - (int)first,
                     patches_on_side(source.patches, leaf->at, side),
                     (int)lanes,
                     shape_faces(shape) * lanes,
                     box_side(leaf->cells, side),
                     patches_labels(source.patches, leaf->at, side),
                     batch->t + leaf->lane,
                     shape->side_t + first,
                     factors->weight + place,
                     factors->port + place};
    load_halves(source.rock, view.low_cells, side, ports->half);
    view.low_cells.lo[view.axis] -= side % 2 == 0;
    view.low_cells.hi[view.axis] -= side % 2 == 0;
    if (source.space->adaptive)
        space_adaptive(source.space->gamma, &view, ports);
    else
        TRY(space_polynomial(source.space, source.rock, &view, ports));
    for (int f = 0; f < view.faces; f++)
        ports->diagonal[shape->side_cell[first + f]] += ports->robin[f];
    for (int f = 0; f < view.faces && factors->robin; f++)
        factors->robin[place + f * lanes] = ports->robin[f];
    return MRCM_OK;
}

/* Until its ports are made, a group's count says what it is: a side, or SIDES + a well, or ANCHORS. */
enum { ANCHORS = -1, SIDES = 6 };

static void insert_group(Group group, Ports *ports) {
    int g = ports->groups++;
    for (; g > 0 && group_order(&group, &ports->group[g - 1]) < 0; g--)
        ports->group[g] = ports->group[g - 1];
    ports->group[g] = group;
}

/* Keys are the same on every rank: 4 a leaf for its low sides and anchors, and negative for wells. */
static void list_groups(PortSource source, const Leaf *leaf, int anchors, Ports *ports) {
    const Tiling *tiling = &source.layout->tiling;
    const Box all = box_of(tiling->leaves);
    if (anchors > 0)
        insert_group((Group){4 * box_index(all, leaf->at) + 3, INT_MAX, ANCHORS}, ports);
    for (int side = 0; side < SIDES; side++) {
        if (patches_on_side(source.patches, leaf->at, side) == 0)
            continue;
        Box pair = box_around(leaf->at);
        pair.lo[side / 2] -= side % 2 == 0;
        pair.hi[side / 2] += side % 2;
        insert_group((Group){4 * box_index(all, pair.lo) + side / 2, tree_depth_of(source.tree, pair), side}, ports);
    }
    for (int c = 0; c < leaf->contacts; c++) {
        const int well = leaf->contact[c].well;
        if (well == GROUND || source.rock->bore[well].control != MRCM_RATE ||
            (c > 0 && leaf->contact[c - 1].well == well))
            continue;
        insert_group((Group){-1 - well,
                             tree_depth_of(source.tree, tiling_leaves(tiling, source.rock->bore[well].cells)),
                             SIDES + well},
                     ports);
    }
}

void ports_clear_lane(const Layout *layout, const Shape *shape, int modes, int lane, Factors *factors) {
    const size_t lanes = layout->lanes, end = shape_faces(shape) * lanes;
    for (size_t i = lane; i < end * modes; i += lanes)
        factors->weight[i] = 0;
    for (size_t i = lane; i < end; i += lanes)
        factors->port[i] = 0;
    for (size_t i = lane; i < end && factors->robin; i += lanes)
        factors->robin[i] = 0;
}

int ports_describe(PortSource source, const Leaf *leaf, Factors *factors, Ports *ports) {
    Context *context = source.rock->arena.context;
    const Shape *shape = source.layout->batch[leaf->batch].shape;
    double *conductance = ports->diagonal + shape->cells;
    memset(ports->diagonal, 0, shape->cells * sizeof(double));
    const int anchors = source.space->alpha > 1 ? ports_ground_components(source.layout, leaf, conductance, ports) : 0;
    size_t most = (size_t)anchors + leaf->contacts;
    for (int side = 0; side < SIDES; side++)
        most += (size_t)patches_on_side(source.patches, leaf->at, side) * ports->modes;
    if (most > MOST_PORTS)
        return REFUSE(context,
                      "the leaf at cell " CELL_FORMAT
                      " has %zu ports, and the limit is %d: choose smaller leaves or fewer patches",
                      CELL_ARGUMENTS(leaf->cells.lo), most, MOST_PORTS);
    TRY(make_room(context, most, (size_t)anchors + leaf->contacts, ports));
    for (int c = 0; c < leaf->contacts; c++)
        ports->diagonal[leaf->contact[c].cell] += leaf->contact[c].conductance;
    ports_clear_lane(source.layout, shape, ports->modes, leaf->lane, factors);
    list_groups(source, leaf, anchors, ports);
    for (Group *group = ports->group; group < ports->group + ports->groups; group++) {
        const int before = ports->count;
        if (group->count == ANCHORS)
            add_anchors(anchors, conductance, ports);
        else if (group->count < SIDES)
            TRY(add_side(source, leaf, group->count, factors, ports));
        else
            add_well(source.rock, leaf, group->count - SIDES, ports);
        group->count = ports->count - before;
    }
    return MRCM_OK;
}
