/* A leaf's ports and its response S, against the dense network that they stand for. */
#include "dense.h"
#include "rig.h"

enum { CELLS = 64 };

static const Leaf *middle_leaf(const Rig *rig) {
    return &rig->setup->layout.leaf[box_index(rig->setup->layout.leaves, (int[]){1, 1, 1})];
}

static double face_on(const Rock *rock, const int at[3], int side) {
    const int64_t step = box_stride(rock->box, side_axis(side)), cell = box_index(rock->box, at);
    return rock_face(rock, side_axis(side), side_is_high(side) ? cell : cell - step, step);
}

static const Connection *connection_of(const Leaf *leaf, const Group *group) {
    FOR_CONNECTIONS (connection, leaf)
        if (connection->key == group->key)
            return connection;
    REQUIRE(false);
}

/* A face joins its cell to its patch's node c by r = 1 / (1/t + gamma/T). The port's pressure is P = c + rho Q, for
 * rho = gamma / sum T: a negative resistance from the node to the port. */
static void add_sheet(const Rig *rig, const Leaf *leaf, const Connection *connection, int first, double *network) {
    const Rock *rock = &rig->setup->problem.rock;
    const int ports = leaf->condensed.size, n = CELLS + 2 * ports;
    const uint16_t *label = patches_labels(&rig->setup->patches, connection->sheet);
    const double gamma = rig->setup->space.gamma;
    const Box layer = box_side(leaf->cells, connection->side);
    FOR_BOX (at, layer) {
        const int node = CELLS + first + label[box_index(layer, at)];
        const double t = face_on(rock, at, connection->side),
                     half = rig->setup->space.even_halves ? 2 * t
                                                          : rock_half(rock, connection->side, box_index(rock->box, at));
        dense_connect(n, box_index(leaf->cells, at), node, 1 / (1 / half + gamma / t), network);
        dense_connect(n, node, node + ports, -t / gamma, network);
    }
}

/* The unknowns are the cells, the patches' nodes, and the ports. */
static double *network_of(Rig *rig, const Leaf *leaf) {
    const int n = CELLS + 2 * leaf->condensed.size;
    double *network = arena_take(&rig->arena, (size_t)n * n, sizeof *network);
    REQUIRE(network);
    FOR_BOX (at, leaf->cells)
        for (int axis = 0; axis < 3; axis++)
            if (at[axis] > leaf->cells.lo[axis])
                dense_connect(n, box_index(leaf->cells, at), box_index(leaf->cells, at) - box_stride(leaf->cells, axis),
                              face_on(&rig->setup->problem.rock, at, 2 * axis), network);
    for (int g = 0, first = 0; g < leaf->condensed.groups; first += leaf->condensed.group[g++].count)
        add_sheet(rig, leaf, connection_of(leaf, &leaf->condensed.group[g]), first, network);
    return network;
}

static void check_response(const char *mode, double tolerance) {
    Rig rig;
    rig_create((int[]){12, 12, 12}, 3, &rig);
    OK(mrcm_solver_set(rig.solver, "mode", mode));
    OK(mrcm_solver_set(rig.solver, "tau", "8"));
    OK(mrcm_solver_setup(rig.solver));
    const Leaf *leaf = middle_leaf(&rig);
    const ptrdiff_t ports = leaf->condensed.size, n = CELLS + 2 * ports, first = CELLS + ports;
    const Symmetric *s = &leaf->condensed.packed;
    assert_true(ports > 12 && ports < 96);
    double *network = network_of(&rig, leaf);
    dense_eliminate(n, CELLS, network, NULL);
    /* The nodes' block is negative definite, so they are eliminated with the signs turned. */
    for (ptrdiff_t e = CELLS * n; e < n * n; e++)
        network[e] = e % n < CELLS ? 0 : -network[e];
    dense_eliminate(n, first, network, NULL);
    for (ptrdiff_t i = 0; i < ports; i++)
        for (ptrdiff_t j = 0; j <= i; j++)
            assert_near(i == j ? s->diagonal[i] : symmetric_entry(s, i, j), -network[(first + i) * n + first + j],
                        tolerance);
    rig_destroy(&rig);
}

/* Converged mode rounds S to single precision. */
TEST(the_response_is_the_schur_complement_of_the_robin_network) {
    check_response("multiscale", 1e-10);
    check_response("converged", 1e-7);
}

TEST(weights_average_over_each_port) {
    Rig rig;
    rig_create((int[]){12, 12, 12}, 6, &rig);
    OK(mrcm_model_add_well(rig.model, "well", 5, 6, 2, 9, MRCM_RATE, 1, 0.01));
    OK(mrcm_model_set_boundary(rig.model, MRCM_XMAX, MRCM_PRESSURE_BOUNDARY, 0));
    OK(mrcm_solver_setup(rig.solver));
    const Leaf *leaf = middle_leaf(&rig);
    const Batch *batch = &rig.setup->layout.batch[leaf->batch];
    const size_t lanes = rig.setup->layout.lanes;
    double *sum = arena_take(&rig.arena, leaf->condensed.size, sizeof *sum);
    REQUIRE(sum);
    for (size_t f = 0; f < (size_t)shape_faces(batch->shape); f++)
        sum[batch->factors.port[f * lanes + leaf->lane]] += batch->factors.weight[f * lanes + leaf->lane];
    assert_int_equal(leaf->algebra.inner_weights, 4);
    for (int w = 0; w < leaf->algebra.inner_weights; w++) {
        assert_int_equal(leaf->algebra.inner_weight[w].port, leaf_well_port(leaf, 0));
        sum[leaf_well_port(leaf, 0)] += leaf->algebra.inner_weight[w].weight;
    }
    for (int p = 0; p < leaf->condensed.size; p++)
        assert_near(sum[p], 1, 1e-14);
    rig_destroy(&rig);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_response_is_the_schur_complement_of_the_robin_network),
                                       cmocka_unit_test(weights_average_over_each_port)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
