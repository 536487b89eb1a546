/* The calls to MPI-IO, counted through MPI's profiling interface. */
#include "unit.h"

#include "base/comm.h"
#include "model/model.h"

#include <stdio.h>
#include <unistd.h>

static Context *context;
static int calls;

int MPI_File_write_at(MPI_File file, MPI_Offset at, const void *data, int n, MPI_Datatype type, MPI_Status *status) {
    calls++;
    return PMPI_File_write_at(file, at, data, n, type, status);
}

int MPI_File_read_at(MPI_File file, MPI_Offset at, void *data, int n, MPI_Datatype type, MPI_Status *status) {
    calls++;
    return PMPI_File_read_at(file, at, data, n, type, status);
}

int MPI_File_write_all(MPI_File file, const void *data, int n, MPI_Datatype type, MPI_Status *status) {
    calls++;
    return PMPI_File_write_all(file, data, n, type, status);
}

int MPI_File_read_all(MPI_File file, void *data, int n, MPI_Datatype type, MPI_Status *status) {
    calls++;
    return PMPI_File_read_all(file, data, n, type, status);
}

/* Writes and reads a grid that is cut along x, so that no two rows of a rank are adjacent. Returns the calls. */
static int round_trip(int rows, const char *path) {
    const int grid[3] = {12, rows, rows}, first[3] = {part_start(12, context->ranks, context->rank), 0, 0};
    const int count[3] = {part_start(12, context->ranks, context->rank + 1) - first[0], rows, rows};
    Model *model = NULL, *back = NULL;
    mrcm_reader *reader = NULL;
    OK(mrcm_model_create_block(context, grid, first, count, &model));
    FOR_BOX (at, model->block)
        model->property[MRCM_KX][box_index(model->block, at)] = (double)box_index(model->grid, at) + 1;
    calls = 0;
    OK(mrcm_model_write(model, path));
    OK(mrcm_reader_create(context, &reader));
    OK(mrcm_reader_load(reader, path, &back));
    FOR_BOX (at, back->block)
        assert_near(back->property[MRCM_KX][box_index(back->block, at)], (double)box_index(back->grid, at) + 1, 0);
    mrcm_reader_destroy(reader);
    mrcm_model_destroy(back);
    mrcm_model_destroy(model);
    return calls;
}

static void name_file(char path[64]) {
    snprintf(path, 64, "/tmp/mrcm-files-%d.npy", (int)comm_max_one(context, getpid()));
}

TEST(calls_grow_with_the_chunks_and_not_with_the_rows) {
    char path[64];
    name_file(path);
    const int few = round_trip(3, path);
    assert_int_equal(round_trip(90, path), few);
    OK(mrcm_context_set_chunk(context, 1000));
    assert_true(round_trip(20, path) > few || context->ranks == 1);
    OK(agree(context));
    remove(path);
}

/* It comes last, since the context can write nothing more. */
TEST(nothing_is_written_after_abandoning) {
    char path[64];
    Model *model = NULL;
    name_file(path);
    OK(mrcm_model_create(context, (int[]){4, 4, 4}, &model));
    assert_true(context->rank + 1 < context->ranks || mrcm_context_abandon_output(context));
    assert_int_equal(mrcm_model_write(model, path), MRCM_INTERRUPTED);
    assert_int_not_equal(access(path, F_OK), 0);
    mrcm_model_destroy(model);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(calls_grow_with_the_chunks_and_not_with_the_rows),
                                       cmocka_unit_test(nothing_is_written_after_abandoning)};
    return start_ranks(&context) ? end_ranks(context, cmocka_run_group_tests(tests, NULL, NULL)) : 1;
}
