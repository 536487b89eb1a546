#include "unit.h"

#include "decomposition/partition.h"
#include "decomposition/sheet.h"

static void fill_sheet(Arena *arena, int across, int down, Sheet *sheet) {
    OK(sheet_create(arena, across * down, sheet));
    sheet->n[0] = across;
    sheet->n[1] = down;
    for (int v = 0; v < 2 * across * down; v++)
        sheet->faces.weight[v / 2] = sheet->in_plane[0][v] = sheet->in_plane[1][v] = 1;
}

/* By hand, a uniform square of 2, 4, 8 and 16 faces a side has the quality 2, 6, 14 and 30. */
TEST(uniform_patches_grow_as_tau_allows) {
    static const int PATCHES[][2] = {{0, 256}, {2, 64}, {6, 16}, {20, 4}, {30, 1}};
    Context context = {0};
    Arena arena = {.context = &context};
    Sheet sheet;
    for (int p = 0; p < LENGTH(PATCHES); p++) {
        fill_sheet(&arena, 16, 16, &sheet);
        assert_int_equal(sheet_grow_patches(&sheet, PATCHES[p][0]), PATCHES[p][1]);
    }
    arena_release(&arena);
}

TEST(heavy_faces_are_not_joined_through_a_light_fringe) {
    Context context = {0};
    Arena arena = {.context = &context};
    Sheet sheet;
    fill_sheet(&arena, 4, 1, &sheet);
    sheet.faces.weight[0] = sheet.faces.weight[3] = 1e8;
    sheet.in_plane[0][0] = sheet.in_plane[0][1] = sheet.in_plane[0][4] = sheet.in_plane[0][5] = 10;
    sheet.in_plane[0][2] = sheet.in_plane[0][3] = 1e8;
    /* All three ties are cheap, so they go in order: each light face joins the heavy one beside it. */
    sheet.faces.weight[1] = sheet.faces.weight[2] = 1e-3;
    sheet_grow_patches(&sheet, 20);
    assert_int_not_equal(sheet.faces.patch[0], sheet.faces.patch[3]);
    arena_release(&arena);
}

TEST(ranks_tile_the_leaves_and_share_the_work) {
    Context context = {.ranks = 1};
    Arena arena = {.context = &context};
    const Tiling tiling = {{40, 30, 20}, {40, 30, 20}};
    const Workload workload = {box_of(tiling.leaves), arena_take(&arena, 24000, sizeof(double))};
    REQUIRE(workload.work);
    FOR_BOX (at, workload.leaves)
        workload.work[box_index(workload.leaves, at)] = at[0] < 10 ? 16 : 1;
    for (int ranks = 1; ranks <= 24; ranks++) {
        Partition partition;
        double total = 0, largest = 0;
        OK(partition_create(&arena, &tiling, &workload, ranks, &partition));
        for (int rank = 0; rank < ranks; rank++) {
            const Box own = partition_leaves(&partition, rank);
            double work = 0;
            FOR_BOX (at, own)
                work += workload.work[box_index(workload.leaves, at)];
            for (int other = 0; other < rank; other++)
                assert_true(box_is_empty(box_meet(own, partition_leaves(&partition, other))));
            total += work;
            largest = fmax(largest, work);
        }
        assert_near(total, 600 * (160 + 30), 0);
        assert_true(largest < 1.25 * total / ranks);
    }
    arena_release(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(uniform_patches_grow_as_tau_allows),
                                       cmocka_unit_test(heavy_faces_are_not_joined_through_a_light_fringe),
                                       cmocka_unit_test(ranks_tile_the_leaves_and_share_the_work)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
