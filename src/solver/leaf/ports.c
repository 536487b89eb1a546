#include "solver/leaf/ports.h"

#include "base/sets.h"
#include "decomposition/keys.h"

#include <assert.h>
#include <string.h>

/* S is dense: this many ports take 3 GiB. */
enum { MOST_PORTS = 20000 };

int ports_create(Arena *arena, const Layout *layout, Ports *ports) {
    const int modes = layout->modes;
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
    void *const grown[] = {ports->group,         ports->algebra.inner_weight, ports->algebra.well,
                           ports->algebra.block, ports->algebra.direct,       ports->algebra.gain,
                           ports->conductance,   ports->resistance,           ports->penalty};
    for (int g = 0; g < LENGTH(grown); g++)
        memory_release(grown[g]);
}

static int make_room(Context *context, size_t count, size_t groups, size_t inner_weights, Ports *ports) {
    double **const matrices[] = {&ports->algebra.direct, &ports->algebra.gain, &ports->conductance, &ports->resistance,
                                 &ports->penalty};
    RESERVE(context, ports->group, groups);
    RESERVE(context, ports->algebra.well, groups);
    RESERVE(context, ports->algebra.inner_weight, inner_weights);
    RESERVE(context, ports->algebra.block, count);
    for (int m = 0; m < LENGTH(matrices); m++) {
        RESERVE(context, *matrices[m], count * ports->modes);
        memset(*matrices[m], 0, count * ports->modes * sizeof(double));
    }
    ports->count = ports->groups = ports->algebra.inner_weights = ports->algebra.wells = ports->algebra.patch_ports = 0;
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

static void add_weight(int cell, double conductance, Ports *ports) {
    ports->algebra.inner_weight[ports->algebra.inner_weights++] = (InnerWeight){cell, ports->count, conductance};
}

/* Ends a port with beta = 0, whose conductances c are the inner weights from `first` on. */
static void close_inner_port(int first, Ports *ports) {
    PortAlgebra *algebra = &ports->algebra;
    const size_t row = (size_t)ports->count * ports->modes;
    double total = 0;
    for (int w = first; w < algebra->inner_weights; w++)
        total += algebra->inner_weight[w].weight;
    for (int w = first; w < algebra->inner_weights; w++)
        algebra->inner_weight[w].weight /= total;           /* W = c / D */
    algebra->direct[row] = ports->conductance[row] = total; /* D = sum c */
    ports->resistance[row] = 1 / total;                     /* Z = 1 / D */
    algebra->block[ports->count] = ports->count;
    ports->count++;
}

/* As the Robin parameter grows, A tends to a singular Neumann matrix. An anchor grounds it, through
 * a port that no other leaf shares; that port's outflow is then zero, so the answer is unchanged. */
static void add_anchors(int anchors, const double *conductance, Ports *ports) {
    for (int a = 0; a < anchors; a++) {
        add_weight(ports->component[a], conductance[ports->component[a]], ports);
        close_inner_port(ports->algebra.inner_weights - 1, ports);
    }
}

static void add_well(int lanes, const Leaf *leaf, int well, Ports *ports) {
    const int first = ports->algebra.inner_weights;
    ports->algebra.well[ports->algebra.wells++] = (WellPort){well, ports->count};
    FOR_LEAF_TERMS (term, leaf->terms)
        if (term->far == FAR_WELLS + well)
            add_weight(term->entry / lanes, term->conductance, ports);
    close_inner_port(first, ports);
}

int leaf_well_port(const Leaf *leaf, int well) {
    for (int w = 0; w < leaf->algebra.wells; w++)
        if (leaf->algebra.well[w].well == well)
            return leaf->algebra.well[w].port;
    return -1;
}

static void load_halves(const Rock *rock, Box layer, int side, double *half) {
    const int u_axis = tangent_axis(side_axis(side), 0), v_axis = tangent_axis(side_axis(side), 1),
              across = box_width(layer, u_axis);
    const int64_t first = box_index(rock->box, layer.lo), u_step = box_stride(rock->box, u_axis),
                  v_step = box_stride(rock->box, v_axis);
    for (int v = 0; v < box_width(layer, v_axis); v++)
        for (int u = 0; u < across; u++)
            *half++ = rock_half(rock, side, first + u * u_step + v * v_step);
}

static int add_sheet(const PortSource *source, const Leaf *leaf, const Connection *connection, Factors *factors,
                     Ports *ports) {
    const Batch *batch = &source->layout->batch[leaf->batch];
    const Shape *shape = batch->shape;
    const int side = connection->side, before = ports->count;
    const size_t lanes = source->layout->lanes, first = shape->side_start[side], place = first * lanes + leaf->lane;
    const Box layer = box_side(leaf->cells, side);
    const PortSide view = {.axis = side_axis(side),
                           .faces = connection->faces,
                           .patches = source->patches->count[connection->sheet],
                           .lanes = (int)lanes,
                           .mode_stride = shape_faces(shape) * lanes,
                           .low_cells = side_is_high(side) ? layer : box_shifted(layer, side),
                           .label = patches_labels(source->patches, connection->sheet),
                           .t = batch->t + leaf->lane,
                           .t_index = shape->side_t + first,
                           .weight = factors->weight + place,
                           .port = factors->port + place};
    assert(view.faces == shape_side_faces(shape, side));
    if (!source->space->even_halves)
        load_halves(source->rock, layer, side, ports->half);
    if (source->space->even_halves)
        space_even(source->space->gamma, &view, ports);
    else if (source->space->adaptive)
        space_adaptive(source->space->gamma, &view, ports);
    else
        TRY(space_polynomial(source->space, source->rock, &view, ports));
    for (int f = 0; f < view.faces; f++)
        ports->diagonal[shape->side_cell[first + f]] += ports->robin[f];
    for (int f = 0; f < view.faces && factors->robin; f++)
        factors->robin[place + f * lanes] = ports->robin[f];
    ports->algebra.patch_ports += ports->count - before;
    return MRCM_OK;
}

static bool lies_in(const Leaf *leaf, const Bundle *bundle, int end) {
    return box_holds(box_around(leaf->at), bundle->leaf[end]);
}

/* A link is a face with halves of 2 T. A patch has a port for each end that lies in this leaf. */
static void add_bundle(const PortSource *source, const Leaf *leaf, const Connection *connection, Ports *ports) {
    const Bundle *bundle = patches_bundle(source->patches, connection->sheet);
    const Member *members = source->patches->bundles.member + bundle->first;
    const uint16_t *label = patches_labels(source->patches, connection->sheet);
    const int first_end = !lies_in(leaf, bundle, 0), ends = lies_in(leaf, bundle, 0) + lies_in(leaf, bundle, 1);
    const int count = ends * source->patches->count[connection->sheet];
    const double gamma = source->space->gamma;
    PortAlgebra *algebra = &ports->algebra;
    InnerWeight *const first = algebra->inner_weight + algebra->inner_weights, *next = first;
    for (int m = 0; m < bundle->count; m++)
        for (int e = 0; e < ends && label[m] != NO_PATCH; e++, next++) {
            const int cell = (int)box_index(leaf->cells, member_cell(source->links, &members[m], first_end + e));
            *next = (InnerWeight){cell, ports->count + ends * label[m] + e, members[m].transmissibility};
            ports->diagonal[cell] += next->weight / (0.5 + gamma);
            ports->conductance[(size_t)next->port * ports->modes] += next->weight;
        }
    for (InnerWeight *w = first; w < next; w++)
        w->weight /= ports->conductance[(size_t)w->port * ports->modes]; /* W = r / D */
    for (int port = ports->count; port < ports->count + count; port++)
        space_close_even_port(gamma, port, ports);
    algebra->inner_weights += (int)(next - first);
    algebra->patch_ports += count;
    ports->count += count;
}

static bool is_inside(const Layout *layout, const Leaf *leaf, const Connection *connection) {
    return connection->other == leaf - layout->leaf;
}

static void insert_group(PortGroup group, Ports *ports) {
    int g = ports->groups++;
    for (; g > 0 && group_order(&group.group, &ports->group[g - 1].group) < 0; g--)
        ports->group[g] = ports->group[g - 1];
    ports->group[g] = group;
}

/* A well's terms follow each other. */
static void list_wells(const PortSource *source, const Leaf *leaf, Ports *ports) {
    int last = FAR_GIVEN;
    FOR_LEAF_TERMS (term, leaf->terms) {
        if (term->far == FAR_GIVEN || term->far == last)
            continue;
        const int well = (last = term->far) - FAR_WELLS;
        const Box leaves = tiling_leaves(&source->layout->tiling, source->terms->well[well].cells);
        insert_group((PortGroup){{key_of_well(well), .depth = tree_depth_of(source->tree, leaves)}, WELL, .well = well},
                     ports);
    }
}

static void list_groups(const PortSource *source, const Leaf *leaf, int anchors, Ports *ports) {
    if (anchors > 0)
        insert_group(
            (PortGroup){{key_of_anchors(box_of(source->layout->tiling.leaves), leaf->at), .depth = DEEPEST}, ANCHORS},
            ports);
    FOR_CONNECTIONS (connection, leaf) {
        const bool inside = is_inside(source->layout, leaf, connection);
        const Group group = {connection->key, .depth = inside ? DEEPEST : connection->depth, .paired = inside};
        if (source->patches->count[connection->sheet] > 0)
            insert_group((PortGroup){group, connection->side == NO_SIDE ? BUNDLE : SHEET, connection}, ports);
    }
    list_wells(source, leaf, ports);
}

static void clear_side(const Layout *layout, const Shape *shape, int lane, int side, Factors *factors) {
    const size_t lanes = layout->lanes, mode_stride = shape_faces(shape) * lanes;
    for (size_t i = shape->side_start[side] * lanes + lane; i < shape->side_start[side + 1] * lanes; i += lanes) {
        for (size_t mode = 0; mode < (size_t)layout->modes; mode++)
            factors->weight[mode * mode_stride + i] = 0;
        factors->port[i] = 0;
        if (factors->robin)
            factors->robin[i] = 0;
    }
}

void ports_clear_lane(const Layout *layout, const Shape *shape, int lane, Factors *factors) {
    for (int side = 0; side < 6; side++)
        clear_side(layout, shape, lane, side, factors);
}

/* Adaptive patches write every face of their side. */
static void clear_unwritten_sides(const PortSource *source, const Leaf *leaf, Factors *factors) {
    bool written[6] = {false};
    FOR_SHEETS (connection, leaf)
        written[connection->side] = source->space->adaptive && source->patches->count[connection->sheet] > 0;
    for (int side = 0; side < 6; side++)
        if (!written[side])
            clear_side(source->layout, source->layout->batch[leaf->batch].shape, leaf->lane, side, factors);
}

static int make_room_for(const PortSource *source, const Leaf *leaf, int anchors, Ports *ports) {
    Context *context = source->rock->arena.context;
    size_t inner_weights = anchors, wells = 0;
    int last = FAR_GIVEN;
    FOR_LEAF_TERMS (term, leaf->terms) {
        inner_weights += term->far != FAR_GIVEN;
        wells += term->far != FAR_GIVEN && term->far != last;
        last = term->far;
    }
    size_t most = anchors + wells;
    FOR_CONNECTIONS (connection, leaf) {
        const size_t ends = 1 + is_inside(source->layout, leaf, connection),
                     patches = source->patches->count[connection->sheet];
        most += patches * (connection->side == NO_SIDE ? ends : (size_t)ports->modes);
        inner_weights += connection->side == NO_SIDE ? ends * connection->faces : 0;
    }
    if (most > MOST_PORTS)
        return REFUSE(context,
                      "the leaf at cell " CELL_FORMAT
                      " has %zu ports, and the limit is %d: choose smaller leaves or fewer patches",
                      CELL_ARGUMENTS(leaf->cells.lo), most, MOST_PORTS);
    return make_room(context, most, 1 + leaf->connections + wells, inner_weights, ports);
}

static void add_to_diagonal(int lanes, LeafTerms terms, double *diagonal) {
    FOR_LEAF_TERMS (term, terms)
        diagonal[term->entry / lanes] += term->conductance;
}

int ports_describe(const PortSource *source, const Leaf *leaf, Factors *factors, Ports *ports) {
    const Layout *layout = source->layout;
    const Shape *shape = layout->batch[leaf->batch].shape;
    double *conductance = ports->diagonal + shape->cells;
    memset(ports->diagonal, 0, shape->cells * sizeof(double));
    const int anchors = source->space->alpha > 1 ? ports_ground_components(layout, leaf, conductance, ports) : 0;
    TRY(make_room_for(source, leaf, anchors, ports));
    clear_unwritten_sides(source, leaf, factors);
    list_groups(source, leaf, anchors, ports);
    for (PortGroup *group = ports->group; group < ports->group + ports->groups; group++) {
        const int before = ports->count;
        if (group->kind == ANCHORS)
            add_anchors(anchors, conductance, ports);
        else if (group->kind == SHEET)
            TRY(add_sheet(source, leaf, group->connection, factors, ports));
        else if (group->kind == BUNDLE)
            add_bundle(source, leaf, group->connection, ports);
        else
            add_well(layout->lanes, leaf, group->well, ports);
        group->group.count = (ports->count - before) / (1 + group->group.paired);
    }
    add_to_diagonal(layout->lanes, leaf->terms, ports->diagonal);
    add_to_diagonal(layout->lanes, leaf->grounds, ports->diagonal);
    return MRCM_OK;
}
