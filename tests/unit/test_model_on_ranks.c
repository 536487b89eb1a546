/* The model's links, transmissibilities and wells. It runs alone, and on any count of ranks. */
#include "unit.h"

#include "base/comm.h"
#include "base/route.h"
#include "model/model.h"

#include <unistd.h>

static const int GRID[3] = {5, 4, 3};
enum { CELLS = 60, LINKS = 200 };

static Context *context;

static double permeability_of(const int at[3]) {
    return at[0] == 2 && at[1] == 2 ? 0 : 1 + at[0] + 7 * at[1] + 31 * at[2];
}

static bool is_marked(const int at[3]) {
    return at[0] == 4 && at[2] == 1;
}

/* Cells of 2 x 3 x 5, of which some are marked inactive and some merely closed. */
static Model *make_model(void) {
    Model *model = NULL;
    double k[CELLS];
    OK(mrcm_model_create(context, GRID, &model));
    model->inactive = memory_take(context, CELLS, sizeof(bool));
    REQUIRE(model->inactive);
    FOR_BOX (at, model->block) {
        k[box_index(model->block, at)] = permeability_of(at);
        model->inactive[box_index(model->block, at)] = is_marked(at);
    }
    OK(mrcm_model_set_array(model, MRCM_KX, k));
    OK(mrcm_model_set_cell_size(model, (double[]){2, 3, 5}));
    OK(report_create(context, &model->origin));
    return model;
}

static void random_pair(uint64_t *seed, int first[3], int second[3]) {
    const int cell = random_below(seed, CELLS);
    box_position(box_of(GRID), cell, first);
    box_position(box_of(GRID), (cell + 1 + random_below(seed, CELLS - 1)) % CELLS, second);
}

static void expect_refusal(int status, const char *words) {
    assert_int_equal(status, MRCM_ERROR_INPUT);
    if (!strstr(context->message, words))
        fail_msg("'%s' does not say '%s'", context->message, words);
}

TEST(records_arrive_by_sender_and_in_order) {
    Arena arena = {.context = context};
    int records[LINKS][3], rank[LINKS], (*received)[3] = NULL;
    uint64_t seed = 1 + context->rank;
    size_t count = 0;
    for (int r = 0; r < LINKS; r++) {
        records[r][0] = context->rank;
        records[r][1] = r;
        records[r][2] = rank[r] = random_below(&seed, context->rank + 1);
    }
    OK(mrcm_context_set_chunk(context, 40));
    OK(comm_route(&arena, records, rank, LINKS, sizeof *records, &received, &count));
    for (size_t r = 0; r < count; r++) {
        assert_int_equal(received[r][2], context->rank);
        assert_true(r == 0 ||
                    received[r][0] * LINKS + received[r][1] > received[r - 1][0] * LINKS + received[r - 1][1]);
    }
    assert_near(comm_sum_one(context, (double)count), LINKS * context->ranks, 0);
    arena_release(&arena);
}

TEST(links_from_geometry_follow_the_permeability) {
    Model *model = make_model();
    Link *links = memory_take(context, LINKS, sizeof *links);
    double values[LINKS];
    uint64_t seed = 2;
    REQUIRE(links);
    for (int l = 0; l < LINKS; l++) {
        links[l] = (Link){.axis = l % 3, .shape = {0.5, 1 + l}, .transmissibility = NAN};
        random_pair(&seed, links[l].cell[0], links[l].cell[1]);
    }
    OK(model_adopt_links(model, links, LINKS));
    OK(model_link_transmissibilities(model, values));
    assert_near(comm_sum_one(context, (double)model->links), LINKS, 0);
    for (int l = 0; l < model->links; l++) {
        const Link *link = &model->link[l];
        const double open =
            1 / (2 / permeability_of(link->cell[0]) + 1 / (link->shape[1] * permeability_of(link->cell[1])));
        assert_near(values[l], is_marked(link->cell[0]) || is_marked(link->cell[1]) ? 0 : open, 1e-13);
    }
    mrcm_model_destroy(model);
}

TEST(given_links_are_dropped_only_at_marked_cells) {
    Model *model = make_model();
    int cells[LINKS][6], kept[LINKS][6], next = 0;
    double given[LINKS], values[LINKS];
    uint64_t seed = 3;
    for (int l = 0; l < LINKS; l++) {
        random_pair(&seed, cells[l], cells[l] + 3);
        given[l] = l;
    }
    OK(mrcm_model_add_links(model, 50, *cells, given));
    OK(mrcm_model_add_links(model, LINKS - 50, cells[50], given + 50));
    OK(mrcm_model_get_links(model, *kept, values));
    for (int l = 0; l < LINKS; l++)
        if (box_holds(model->block, cells[l]) && !is_marked(cells[l]) && !is_marked(cells[l] + 3)) {
            assert_memory_equal(kept[next], cells[l], sizeof *cells);
            assert_near(values[next++], l, 0);
        }
    assert_int_equal(mrcm_model_get_link_count(model), next);
    assert_non_null(strstr(mrcm_report_text(model->origin, "notes[0]"), "inactive"));
    mrcm_model_destroy(model);
}

TEST(a_refused_link_changes_nothing) {
    Model *model = make_model();
    const int64_t revision = model->revision;
    expect_refusal(mrcm_model_add_links(model, 2, (int[]){0, 0, 0, 1, 1, 1, 5, 0, 0, 1, 1, 1}, (double[]){1, 1}),
                   "from cell 6,1,1 to cell 2,2,2 (of 5x4x3) reaches outside");
    expect_refusal(mrcm_model_add_links(model, 1, (int[]){1, 1, 1, 1, 1, 1}, (double[]){1}), "to itself");
    expect_refusal(mrcm_model_add_links(model, 1, (int[]){0, 1, 1, 1, 1, 1}, (double[]){-1}), "negative");
    expect_refusal(mrcm_model_add_links(model, 1, (int[]){0, 1, 1, 1, 1, 1}, (double[]){NAN}), "not finite");
    expect_refusal(mrcm_model_add_links(model, 1, NULL, (double[]){1}), "NULL");
    assert_true(model->links == 0 && model->revision == revision);
    mrcm_model_destroy(model);
}

TEST(given_faces_replace_those_of_the_permeability) {
    static const double SHAPE[3] = {15, 20.0 / 3, 2.4};
    Model *model = make_model();
    double given[CELLS], values[CELLS];
    for (int axis = 0; axis < 3; axis++) {
        FOR_BOX (at, model->block)
            given[box_index(model->block, at)] = at[axis] == GRID[axis] - 1 ? -1 : at[1] % 2 ? NAN : 9;
        OK(mrcm_model_set_transmissibility(model, axis, given));
        OK(mrcm_model_get_transmissibility(model, axis, values));
        FOR_BOX (at, model->block) {
            const int next[3] = {at[0] + (axis == 0), at[1] + (axis == 1), at[2] + (axis == 2)};
            const double open = at[1] % 2 ? SHAPE[axis] / (1 / permeability_of(at) + 1 / permeability_of(next)) : 9;
            const bool closed = next[axis] == GRID[axis] || is_marked(at) || is_marked(next);
            assert_near(values[box_index(model->block, at)], closed ? 0 : open, 1e-12);
        }
    }
    expect_refusal(mrcm_model_set_transmissibility(model, 0, given), "tx is -1 in cell 1,1,3");
    mrcm_model_destroy(model);
}

TEST(a_path_has_peacemans_factors) {
    Model *model = make_model();
    const int cells[4][3] = {{1, 0, 0}, {1, 0, 0}, {2, 2, 0}, {4, 0, 1}};
    double factor[4] = {NAN, NAN, 6, 6};
    OK(mrcm_model_add_well_path(model, "H", MRCM_BHP, 1, 4, *cells, (int[]){0, 1, 2, 2}, (double[]){0.1, 0.2, 1, 1},
                                (double[]){0, 3, 0, 0}, factor));
    OK(mrcm_model_get_well_path(model, 0, NULL, NULL, NULL, NULL, factor));
    assert_near(factor[0], 2 * M_PI * 2 * 2 / log(0.14 * sqrt(9 + 25) / 0.1), 1e-12);
    assert_near(factor[1], 2 * M_PI * 2 * 3 / (log(0.14 * sqrt(4 + 25) / 0.2) + 3), 1e-12);
    assert_true(factor[2] == 6 && factor[3] == 0);
    expect_refusal(mrcm_model_add_well_path(model, "G", MRCM_BHP, 1, 1, *cells, NULL, NULL, NULL, (double[]){NAN}),
                   "radius");
    assert_int_equal(mrcm_model_get_well_count(model), 1);
    mrcm_model_destroy(model);
}

TEST(an_unpacked_model_is_the_same) {
    static char bytes[1 << 14];
    Model *model = make_model(), *copy = NULL;
    double values[2][CELLS] = {{0}}, value = 0;
    int kind = 0, connections = 0;
    OK(mrcm_model_set_units(model, "field"));
    OK(mrcm_model_add_links(model, 2, (int[]){0, 0, 0, 4, 3, 2, 0, 0, 0, 4, 3, 1}, (double[]){2, 3}));
    OK(mrcm_model_add_well(model, "P", 1, 1, 0, 2, MRCM_RATE, -4, 0.1));
    OK(mrcm_model_set_boundary(model, MRCM_YMAX, MRCM_INFLOW_BOUNDARY, 3));
    const int64_t size = mrcm_model_pack(model, bytes, sizeof bytes);
    OK(mrcm_model_unpack(context, bytes, size, &copy));
    OK(mrcm_model_get_transmissibility(model, 2, values[0]));
    OK(mrcm_model_get_transmissibility(copy, 2, values[1]));
    assert_memory_equal(values[0], values[1], sizeof *values);
    assert_string_equal(mrcm_model_get_well(copy, 0, &kind, &value, &connections), "P");
    assert_true(kind == MRCM_RATE && value == -4 && connections == 3 && copy->links == model->links);
    OK(mrcm_model_get_boundary(copy, MRCM_YMAX, &kind, NULL));
    assert_int_equal(kind, MRCM_INFLOW_BOUNDARY);
    assert_string_equal(mrcm_report_text(copy->origin, "notes[0]"), mrcm_report_text(model->origin, "notes[0]"));
    mrcm_model_destroy(copy);
    expect_refusal(mrcm_model_unpack(context, bytes, size - 1, &copy), "cut or changed");
    bytes[size / 2] ^= 1;
    expect_refusal(mrcm_model_unpack(context, bytes, size, &copy), "cut or changed");
    mrcm_model_destroy(model);
}

static char *description_of(const Model *model) {
    Report *report = NULL;
    OK(mrcm_model_describe(model, &report));
    OK(mrcm_report_set_number(report, "seconds.read", 0));
    OK(mrcm_report_set_number(report, "peak_memory_bytes", 0));
    char *json = strdup(mrcm_report_json(report));
    mrcm_report_destroy(report);
    return json;
}

TEST(a_faulted_deck_survives_packing) {
    static const char DECK[] =
        "SPECGRID\n2 1 2 /\nCOORD\n0 0 0 0 0 9 1 0 0 1 0 9 2 0 0 2 0 9 0 1 0 0 1 9 1 1 0 1 1 9 "
        "2 1 0 2 1 9 /\nZCORN\n0 0 1 1 0 0 1 1 2 2 3 3 2 2 3 3 2 2 3 3 2 2 3 3 4 4 5 5 4 4 5 5 /\n"
        "PERMX\n1 2 3 4 /\nPORO\n4*0.2 /\nMULTPV\n4*2 /\nACTNUM\n3*1 0 /\n";
    static char bytes[1 << 14];
    char path[] = "/tmp/mrcm-XXXXXX.grdecl";
    mrcm_reader *reader = NULL;
    Model *model = NULL, *copy = NULL;
    const int file = mkstemps(path, 7);
    REQUIRE(write(file, DECK, strlen(DECK)) > 0 && close(file) == 0);
    OK(mrcm_reader_create(context, &reader));
    OK(mrcm_reader_load(reader, path, &model));
    unlink(path);
    OK(mrcm_model_unpack(context, bytes, mrcm_model_pack(model, bytes, sizeof bytes), &copy));
    char *first = description_of(model), *second = description_of(copy);
    assert_string_equal(first, second);
    assert_near(comm_sum_one(context, (double)copy->links), 1, 0);
    FOR_BOX (at, model->block)
        assert_near(geometry_net_volume(&copy->geometry, at), geometry_net_volume(&model->geometry, at), 0);
    free(first);
    free(second);
    mrcm_model_destroy(copy);
    mrcm_model_destroy(model);
    mrcm_reader_destroy(reader);
}

TEST(a_cropped_window_keeps_the_links_within_it) {
    Context *alone = NULL;
    Model *model = NULL;
    int cells[6];
    OK(mrcm_context_create(&alone));
    OK(model_create_window(alone, GRID, (Box){{1, 1, 1}, {4, 4, 3}}, &model));
    OK(mrcm_model_add_links(model, 3, (int[]){0, 0, 0, 1, 1, 1, 1, 1, 1, 0, 0, 0, 3, 3, 2, 1, 2, 1},
                            (double[]){1, 2, 3}));
    model_crop(model);
    REQUIRE(mrcm_model_get_link_count(model) == 1);
    OK(mrcm_model_get_links(model, cells, NULL));
    assert_memory_equal(cells, ((int[]){2, 2, 1, 0, 1, 0}), sizeof cells);
    mrcm_model_destroy(model);
    mrcm_context_destroy(alone);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(records_arrive_by_sender_and_in_order),
        cmocka_unit_test(links_from_geometry_follow_the_permeability),
        cmocka_unit_test(given_links_are_dropped_only_at_marked_cells),
        cmocka_unit_test(a_refused_link_changes_nothing),
        cmocka_unit_test(given_faces_replace_those_of_the_permeability),
        cmocka_unit_test(a_path_has_peacemans_factors),
        cmocka_unit_test(an_unpacked_model_is_the_same),
        cmocka_unit_test(a_faulted_deck_survives_packing),
        cmocka_unit_test(a_cropped_window_keeps_the_links_within_it),
    };
    return start_ranks(&context) ? end_ranks(context, cmocka_run_group_tests(tests, NULL, NULL)) : 1;
}
