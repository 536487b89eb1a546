/* The tree, the connections, the halo, the preconditioner and drift, on any count of ranks. */
#include "rig.h"

static const int GRID[3] = {14, 11, 9};

/* The box of a child's leaves. Counts each leaf, and checks that two children make up their parent. */
static Box check_subtree(const Tree *tree, Child child, int depth, int *seen) {
    int at[3];
    if (child.kind == NO_CHILD)
        return (Box){0};
    if (child.kind == LEAF) {
        seen[child.index]++;
        box_position(tree->leaves, child.index, at);
        return box_around(at);
    }
    const Node *node = &tree->node[child.index];
    const Box low = check_subtree(tree, node->child[0], depth + 1, seen),
              high = check_subtree(tree, node->child[1], depth + 1, seen), both = box_join(low, high);
    assert_int_equal(node->depth, depth);
    assert_int_equal(box_size(both), box_size(low) + box_size(high));
    assert_int_equal(child.index - node->first, MAX(box_size(both) - 2, 0));
    assert_int_equal(tree_depth_of(tree, both), depth);
    return both;
}

TEST(the_tree_holds_each_leaf_once) {
    Rig rig;
    rig_create(GRID, 4, &rig);
    OK(mrcm_solver_setup(rig.solver));
    const Tree *tree = &rig.setup->tree;
    int *seen = arena_take(&rig.arena, box_size(tree->leaves), sizeof *seen);
    REQUIRE(seen);
    assert_true(box_equal(check_subtree(tree, (Child){MERGE, tree->count - 1}, tree->height, seen), tree->leaves));
    for (int64_t l = 0; l < box_size(tree->leaves); l++)
        assert_int_equal(seen[l], 1);
    assert_near(comm_sum_one(rig.context, (double)box_size(tree->leaves)), 4 * 3 * 3, 0);
    rig_destroy(&rig);
}

/* What the two leaves at a sheet must agree on. */
typedef struct {
    int64_t key;
    int rank, other_rank, side, faces, depth, patches;
} View;

static int by_key_and_side(const void *first, const void *second) {
    const View *a = first, *b = second;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->side - b->side;
}

TEST(both_leaves_see_the_same_connection) {
    Rig rig;
    rig_create(GRID, 4, &rig);
    OK(mrcm_solver_setup(rig.solver));
    const Layout *layout = &rig.setup->layout;
    View *mine = arena_take(&rig.arena, 6 * layout_leaf_count(layout), sizeof *mine), *all = NULL;
    size_t count = 0, total = 0;
    REQUIRE(mine);
    for (const Leaf *leaf = layout->leaf; leaf < layout->leaf + layout_leaf_count(layout); leaf++)
        FOR_CONNECTIONS (c, leaf)
            mine[count++] = (View){
                c->key, rig.context->rank, c->rank, c->side, c->faces, c->depth, rig.setup->patches.count[c->sheet]};
    OK(comm_gather(&rig.arena, mine, count, sizeof *mine, &all, &total));
    assert_int_equal(total, 2 * (3 * 3 * 3 + 4 * 2 * 3 + 4 * 3 * 2));
    qsort(all, total, sizeof *all, by_key_and_side);
    for (const View *a = all; a < all + total; a += 2) {
        const View expected = {a->key, a->other_rank, a->rank, side_opposite(a->side), a->faces, a->depth, a->patches};
        assert_memory_equal(a + 1, &expected, sizeof expected);
    }
    rig_destroy(&rig);
}

static void fill(const Rig *rig, uint64_t seed, VectorSet *set, VectorName name) {
    const Layout *layout = &rig->setup->layout;
    FOR_BOX (at, layout->own)
        precision_set(vector_precision(set, name), set->vector[name], layout_index(layout, at),
                      cell_noise(rig->model->grid, at, seed) - 0.5);
    for (int w = 0; w < rig->model->wells; w++)
        vector_wells(set, name)[w] = rig->model->well[w].control == MRCM_RATE ? random_unit(&seed) : 0;
}

static void count_wrong_ghosts(Visit *visit) {
    const Box grid = *(const Box *)visit->data;
    *visit->sums = (BatchSums){0};
    for (int lane = 0; lane < visit->batch->count; lane++)
        for (int side = 0; side < 6; side++) {
            const Box beyond = box_shifted(box_side(visit->batch->leaf[lane]->cells, side), side);
            FOR_BOX (at, beyond) {
                const double ghost = precision_get(visit->precision, visit->ghosts.side[side],
                                                   box_index(beyond, at) * visit->layout->lanes + lane);
                visit->sums->sum[0] +=
                    fabs(ghost - (box_holds(grid, at) ? cell_noise(grid, at, visit->index) - 0.5 : 0)) > 1e-7;
                visit->sums->sum[1]++;
            }
        }
}

TEST(ghosts_are_the_neighbouring_cells) {
    Rig rig;
    VectorSet set[2];
    const VectorSets both = {2, {&set[0], &set[1]}};
    rig_create(GRID, 4, &rig);
    OK(mrcm_solver_setup(rig.solver));
    for (int s = 0; s < 2; s++) {
        OK(setup_vectors(&rig.arena, rig.setup, SOLUTION, &set[s]));
        set[s].precision = s ? SINGLE : FULL;
        fill(&rig, s, &set[s], DIRECTION);
    }
    for (int colour = RED; colour <= BLACK; colour++)
        sweep(&rig.setup->sweeper, (Pass){"check", colour, DIRECTION, count_wrong_ghosts}, &both, &rig.model->grid);
    for (int s = 0; s < 2; s++) {
        assert_near(vectors_sum(&rig.setup->layout, &set[s], 0), 0, 0);
        assert_near(comm_sum_one(rig.context, vectors_sum(&rig.setup->layout, &set[s], 1)),
                    2 * (4 * 11 * 9 + 3 * 14 * 9 + 3 * 14 * 11), 0);
    }
    rig_destroy(&rig);
}

/* One set's r . another's z. */
static double cross(const Rig *rig, const VectorSet *a, const VectorSet *b) {
    double sum = 0;
    for (int64_t i = 0; i < rig->setup->layout.length; i++)
        sum += ((const double *)a->vector[RESIDUAL])[i] * precision_get(b->precision, b->vector[CORRECTION], i);
    sum = comm_sum_one(rig->context, sum);
    for (int w = 0; w < rig->model->wells; w++)
        sum += vector_wells(a, RESIDUAL)[w] * vector_wells(b, CORRECTION)[w];
    return sum;
}

/* The Gram matrix r_i . M^-1 r_j of random vectors. */
static void check_preconditioner(Rig *rig, double tolerance) {
    VectorSet set[MOST_SYSTEMS];
    Cg cg[MOST_SYSTEMS], *each[MOST_SYSTEMS];
    OK(mrcm_solver_setup(rig->solver));
    for (int s = 0; s < MOST_SYSTEMS; s++) {
        OK(setup_vectors(&rig->arena, rig->setup, SOLUTION, &set[s]));
        set[s].precision = rig->setup->precision;
        fill(rig, 1000003 * (uint64_t)(s + 1), &set[s], RESIDUAL);
        cg[s] = (Cg){.vectors = &set[s]};
        each[s] = &cg[s];
    }
    Preconditioner preconditioner = setup_preconditioner(rig->setup);
    preconditioner_for_cg(&preconditioner).apply(&preconditioner, MOST_SYSTEMS, each);
    for (int i = 0; i < MOST_SYSTEMS; i++)
        for (int j = 0; j <= i; j++) {
            const double size = sqrt(cg[i].rz * cg[j].rz), product = cross(rig, &set[i], &set[j]);
            assert_true(cg[i].rz > 0 && (i == j || fabs(product) < size));
            assert_near(product, i == j ? cg[i].rz : cross(rig, &set[j], &set[i]), tolerance * size);
        }
    rig_destroy(rig);
}

/* Random links, of which every other one is short. */
static void add_links(Rig *rig) {
    uint64_t seed = 5;
    for (int l = 0; l < 60; l++) {
        int cells[2][3];
        for (int axis = 0; axis < 3; axis++) {
            cells[0][axis] = random_below(&seed, GRID[axis]);
            cells[1][axis] = (cells[0][axis] + 1 + random_below(&seed, l % 2 ? 1 : GRID[axis] - 1)) % GRID[axis];
        }
        OK(mrcm_model_add_links(rig->model, 1, cells[0], &(double){random_unit(&seed)}));
    }
}

static void create_with_wells(Rig *rig) {
    rig_create(GRID, 3, rig);
    OK(mrcm_model_add_well(rig->model, "in", 2, 3, 0, 8, MRCM_RATE, 1, 0.01));
    OK(mrcm_model_add_well(rig->model, "out", 11, 9, 2, 6, MRCM_BHP, 0, 0.01));
}

TEST(the_preconditioner_is_symmetric_and_positive) {
    Rig rig;
    create_with_wells(&rig);
    check_preconditioner(&rig, 1e-4);
    create_with_wells(&rig);
    add_links(&rig);
    check_preconditioner(&rig, 1e-4);
    create_with_wells(&rig);
    add_links(&rig);
    OK(mrcm_solver_set(rig.solver, "space", "linear"));
    OK(mrcm_solver_set(rig.solver, "share-above", "0"));
    check_preconditioner(&rig, 1e-9);
    create_with_wells(&rig);
    OK(mrcm_model_set_well(rig.model, "out", MRCM_RATE, -1)); /* the rock now floats */
    OK(mrcm_solver_set(rig.solver, "space", "constant"));
    check_preconditioner(&rig, 1e-9);
}

/* Scales the rock in some cells, and returns how many leaves were factored again. */
static double change_and_solve(Rig *rig, Box cells, double factor) {
    const Box mine = box_meet(cells, rig->model->block);
    FOR_BOX (at, mine)
        rig->model->property[MRCM_KX][box_index(rig->model->block, at)] *= factor;
    rig->model->revision++;
    OK(mrcm_solver_solve(rig->solver));
    return mrcm_report_number(mrcm_solver_report(rig->solver), "factored_leaves");
}

TEST(drift_adds_up_until_a_leaf_is_factored_again) {
    const Box inside = {{5, 5, 5}, {7, 7, 7}}, whole_leaf = {{4, 4, 4}, {8, 8, 8}}, at_inlet = {{0, 5, 5}, {1, 6, 6}};
    Rig rig;
    rig_create((int[]){12, 12, 12}, 0, &rig);
    OK(mrcm_solver_set(rig.solver, "drift", "1.25"));
    assert_near(change_and_solve(&rig, inside, 1), 27, 0);
    assert_near(change_and_solve(&rig, inside, 1.1), 0, 0);
    assert_near(change_and_solve(&rig, inside, 1.1), 0, 0);
    assert_near(change_and_solve(&rig, inside, 1.1), 1, 0); /* 1.1^3 > 1.25 */
    assert_near(change_and_solve(&rig, inside, 1.1), 0, 0);
    assert_near(change_and_solve(&rig, whole_leaf, 10), 7, 0); /* its sheets' other leaves too */
    assert_near(change_and_solve(&rig, at_inlet, 1.2), 0, 0);
    assert_near(change_and_solve(&rig, at_inlet, 1.2), 1, 0); /* by its term: its faces have moved by 1.18 */
    OK(mrcm_solver_set(rig.solver, "drift", "1"));
    assert_near(change_and_solve(&rig, inside, 1.001), 1, 0);
    rig_destroy(&rig);
}

/* The link runs from the first leaf to the last. */
static double relink_and_solve(Rig *rig, int last, double transmissibility) {
    double rate = 0;
    OK(mrcm_model_clear_links(rig->model));
    OK(mrcm_model_add_links(rig->model, 1, (int[]){1, 1, 1, last, 10, 10}, &transmissibility));
    const double factored = change_and_solve(rig, (Box){0}, 1);
    OK(mrcm_solver_get_link_rates(rig->solver, &rate));
    double *p = arena_take(&rig->arena, box_size(rig->model->block), sizeof *p), drop = 0;
    REQUIRE(p);
    OK(mrcm_solver_get(rig->solver, MRCM_PRESSURE, p));
    for (int end = 0; end < 2; end++) {
        const int at[3] = {end ? last : 1, end ? 10 : 1, end ? 10 : 1};
        drop += box_holds(rig->model->block, at) ? (end ? -1 : 1) * p[box_index(rig->model->block, at)] : 0;
    }
    assert_near(comm_sum_one(rig->context, rate), transmissibility * comm_sum_one(rig->context, drop), 1e-12);
    return factored;
}

TEST(an_update_follows_a_link) {
    Rig rig;
    rig_create((int[]){12, 12, 12}, 0, &rig);
    assert_near(relink_and_solve(&rig, 10, 1), 27, 0);
    assert_near(relink_and_solve(&rig, 10, 1.1), 0, 0);
    assert_near(relink_and_solve(&rig, 10, 100), 2, 0);
    assert_near(relink_and_solve(&rig, 9, 100), 27, 0);
    rig_destroy(&rig);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_tree_holds_each_leaf_once),
                                       cmocka_unit_test(both_leaves_see_the_same_connection),
                                       cmocka_unit_test(ghosts_are_the_neighbouring_cells),
                                       cmocka_unit_test(the_preconditioner_is_symmetric_and_positive),
                                       cmocka_unit_test(an_update_follows_a_link),
                                       cmocka_unit_test(drift_adds_up_until_a_leaf_is_factored_again)};
    RUN_ON_RANKS(tests);
}
