/* A program written against the first release: it calls every function, alone or, given "mpi", on all ranks.
 * Its rock is a row of slabs across x, with k = 1 + i, so each answer has a closed form. */
#include "v1/mrcm.h"

#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { NX = 4, NY = 6, NZ = 2, CELLS = NX * NY * NZ, FACES = 2 * CELLS };
static const int GRID[3] = {NX, NY, NZ};
static const double RESISTANCE = 1 + 1 / 2.0 + 1 / 3.0 + 1 / 4.0; /* of one row of unit cells */

static mrcm_context *context;

static void check(int holds, const char *text, int line) {
    if (holds)
        return;
    fprintf(stderr, "line %d: %s\n%s\n", line, text, context ? mrcm_context_message(context) : "");
    exit(1);
}

#define CHECK(condition) check((condition) != 0, #condition, __LINE__)
#define OK(call) CHECK((call) == MRCM_OK)
#define NEAR(found, right) CHECK(fabs((found) - (right)) <= 1e-6 * fabs(right) + 1e-9)
#define FIGURE(report, key, right) NEAR(mrcm_report_number(report, key), (double)(right))

typedef struct {
    int first[3], count[3], cells;
} Block;

static Block block_of(const mrcm_model *model) {
    Block block;
    mrcm_model_get_block(model, block.first, block.count);
    block.cells = block.count[0] * block.count[1] * block.count[2];
    return block;
}

static int slab_of(Block block, int cell) {
    return block.first[0] + cell % block.count[0];
}

/* The pressure in slab i, between 1 on xmin and 0 on xmax. */
static double slab_pressure(int i) {
    double passed = 0.5 / (1 + i);
    for (int before = 0; before < i; before++)
        passed += 1.0 / (1 + before);
    return 1 - passed / RESISTANCE;
}

static void fill_slabs(mrcm_model *model) {
    const Block block = block_of(model);
    double k[CELLS];
    for (int c = 0; c < block.cells; c++)
        k[c] = 1 + slab_of(block, c);
    OK(mrcm_model_set_array(model, MRCM_KX, k));
}

static mrcm_model *slabs(void) {
    mrcm_model *model = NULL;
    OK(mrcm_model_create(context, GRID, &model));
    fill_slabs(model);
    return model;
}

static mrcm_solver *solver_of(mrcm_model *model) {
    mrcm_solver *solver = NULL;
    OK(mrcm_solver_create(model, &solver));
    OK(mrcm_solver_set(solver, "subdomains", "2x3x1"));
    OK(mrcm_solver_set(solver, "tol", "1e-11"));
    return solver;
}

static void check_slab_flow(const mrcm_solver *solver, Block block, double drop) {
    double values[FACES];
    OK(mrcm_solver_get(solver, MRCM_PRESSURE, values));
    for (int c = 0; c < block.cells; c++)
        NEAR(values[c], drop * slab_pressure(slab_of(block, c)));
    for (int axis = 0; axis < 3; axis++) {
        OK(mrcm_solver_get(solver, MRCM_FLUX_X + axis, values));
        for (int f = 0; block.cells && f < block.cells + block.cells / block.count[axis]; f++)
            NEAR(values[f], axis == 0 ? drop / RESISTANCE : 0);
    }
    FIGURE(mrcm_solver_report(solver), "outflow.xmax", drop * NY * NZ / RESISTANCE);
}

static void check_written(const char *path) {
    CHECK(mrcm_context_rank(context) != 0 || access(path, R_OK) == 0);
}

static void count_call(void *data, const char *stage, int iteration, double residual) {
    (void)residual;
    *(int *)data += *stage && iteration >= 0;
}

static void use_context(void) {
    mrcm_report *report = NULL;
    CHECK(strchr(mrcm_version(), '.'));
    OK(mrcm_context_set_threads(context, 1));
    OK(mrcm_context_set_chunk(context, 4096));
    OK(mrcm_context_pin(context, "none", &report));
    FIGURE(report, "ranks", mrcm_context_ranks(context));
    mrcm_report_destroy(report);
    OK(mrcm_context_plan_placement(context, "pack:2 core:4 pu:1", 2, 4, "cores", &report));
    FIGURE(report, "cores", 8);
    CHECK(mrcm_report_length(report, "placement") == 2);
    OK(mrcm_report_set_number(report, "mine", 2.5));
    FIGURE(report, "mine", 2.5);
    CHECK(strstr(mrcm_report_json(report), "\"mine\""));
    CHECK(isnan(mrcm_report_number(report, "absent")) && !mrcm_report_text(report, "absent"));
    mrcm_report_destroy(report);
    OK(mrcm_context_check_output(context, "solved"));
    CHECK(mrcm_context_set_threads(context, -1) == MRCM_ERROR_INPUT && *mrcm_context_message(context));
}

static void solve_and_write(void) {
    int calls = 0;
    mrcm_model *model = slabs();
    mrcm_solver *solver = solver_of(model);
    CHECK(!mrcm_solver_report(solver));
    mrcm_context_set_progress(context, count_call, &calls);
    OK(mrcm_context_start_timeline(context));
    OK(mrcm_solver_setup(solver));
    OK(mrcm_solver_solve(solver));
    mrcm_context_set_progress(context, NULL, NULL);
    CHECK(calls > 0 || mrcm_context_rank(context) != 0);
    check_slab_flow(solver, block_of(model), 1);
    CHECK(strcmp(mrcm_report_text(mrcm_solver_report(solver), "mode"), "converged") == 0);
    OK(mrcm_solver_write(solver, "solved", MRCM_WRITE_VTK + MRCM_WRITE_PNG));
    OK(mrcm_context_write_timeline(context, "timeline.json"));
    check_written("solved/result.vti");
    check_written("solved/result.png");
    check_written("timeline.json");
    OK(mrcm_solver_set(solver, "max-iterations", "0"));
    OK(mrcm_model_add_point(model, (int[]){1, 1, 1}, 5));
    OK(mrcm_model_set_boundary(model, MRCM_XMAX, MRCM_PRESSURE_BOUNDARY, 0));
    OK(mrcm_solver_set_guess(solver, (double[CELLS]){0}));
    CHECK(mrcm_solver_solve(solver) == MRCM_NOT_CONVERGED);
    FIGURE(mrcm_solver_report(solver), "converged", 0);
    mrcm_solver_destroy(solver);
    mrcm_model_destroy(model);
}

static void queue_on_own_blocks(void) {
    const int rank = mrcm_context_rank(context), ranks = mrcm_context_ranks(context);
    const int first[3] = {0, NY * rank / ranks, 0}, count[3] = {NX, NY * (rank + 1) / ranks - first[1], NZ};
    double faces[FACES];
    mrcm_model *model = NULL;
    OK(mrcm_model_create_block(context, GRID, first, count, &model));
    CHECK(memcmp(block_of(model).first, first, sizeof first) == 0);
    fill_slabs(model);
    mrcm_solver *solver = solver_of(model);
    OK(mrcm_model_set_boundary(model, MRCM_XMAX, MRCM_PRESSURE_BOUNDARY, 0));
    for (int drop = 2; drop <= 3; drop++) {
        for (int f = 0; f < FACES; f++)
            faces[f] = drop;
        OK(mrcm_model_set_boundary_array(model, MRCM_XMIN, MRCM_PRESSURE_BOUNDARY, faces));
        OK(mrcm_solver_queue(solver));
    }
    OK(mrcm_solver_solve(solver));
    check_slab_flow(solver, block_of(model), 2);
    OK(mrcm_solver_select(solver, 1));
    check_slab_flow(solver, block_of(model), 3);
    OK(mrcm_model_set_boundary(model, MRCM_XMIN, MRCM_INFLOW_BOUNDARY, 5 / RESISTANCE));
    OK(mrcm_solver_solve(solver));
    check_slab_flow(solver, block_of(model), 5);
    mrcm_solver_destroy(solver);
    mrcm_model_destroy(model);
}

static int ramp(void *data, int axis, int faces, const int *cells, double *values) {
    for (int f = 0; f < faces; f++)
        values[f] = *(const double *)data * cells[3 * f + (axis + 1) % 3];
    return 1;
}

static void use_own_basis(void) {
    double slope = 2;
    mrcm_model *model = slabs();
    mrcm_solver *solver = solver_of(model);
    OK(mrcm_solver_set_basis(solver, 1, ramp, &slope));
    OK(mrcm_solver_solve(solver));
    check_slab_flow(solver, block_of(model), 1);
    CHECK(strcmp(mrcm_report_text(mrcm_solver_report(solver), "space"), "user") == 0);
    mrcm_solver_destroy(solver);
    mrcm_model_destroy(model);
}

/* Two wells in the same column of uniform rock: the drop between them is Peaceman's alone. */
static void use_wells(void) {
    const double factor = 2 * M_PI * 3 * NZ / log(0.14 * sqrt(2) / 0.01), viscosity = 2;
    mrcm_model *model = slabs();
    OK(mrcm_model_set_constant(model, MRCM_KX, 3));
    OK(mrcm_model_set_viscosity(model, viscosity));
    OK(mrcm_model_add_point(model, (int[]){0, 0, 0}, 100));
    OK(mrcm_model_clear_flow(model));
    OK(mrcm_model_add_well(model, "in", 1, 2, 0, NZ - 1, MRCM_RATE, 1, 0.01));
    OK(mrcm_model_add_well(model, "out", 1, 2, 0, NZ - 1, MRCM_BHP, 10, 0.01));
    OK(mrcm_model_set_well(model, "in", MRCM_RATE, 7));
    mrcm_solver *solver = solver_of(model);
    OK(mrcm_solver_solve(solver));
    FIGURE(mrcm_solver_report(solver), "wells[0].bhp", 10 + 2 * 7 * viscosity / factor);
    FIGURE(mrcm_solver_report(solver), "wells[1].rate", -7);
    mrcm_solver_destroy(solver);
    mrcm_model_destroy(model);
}

static void write_and_read(void) {
    int grid[3];
    double k[CELLS];
    mrcm_model *model = slabs();
    mrcm_reader *reader = NULL;
    mrcm_report *report = NULL;
    OK(mrcm_model_write(model, "slabs.npy"));
    mrcm_model_destroy(model);
    OK(mrcm_reader_create(context, &reader));
    OK(mrcm_reader_set(reader, "kz", "9"));
    OK(mrcm_reader_load(reader, "slabs.npy", &model));
    mrcm_reader_destroy(reader);
    mrcm_model_get_grid(model, grid);
    CHECK(memcmp(grid, GRID, sizeof grid) == 0);
    OK(mrcm_model_get_array(model, MRCM_KY, k));
    for (int c = 0; c < block_of(model).cells; c++)
        NEAR(k[c], 1.0 + slab_of(block_of(model), c));
    OK(mrcm_model_set_cell_size(model, (double[]){2, 3, 5}));
    OK(mrcm_model_set_units(model, "field"));
    OK(mrcm_model_describe(model, &report));
    FIGURE(report, "kz.max", 9);
    FIGURE(report, "cell[2]", 5);
    CHECK(strcmp(mrcm_report_text(report, "units.system"), "field") == 0);
    mrcm_report_destroy(report);
    mrcm_model_destroy(model);
}

static void upscale(void) {
    double k[CELLS];
    mrcm_model *model = slabs();
    mrcm_upscaler *upscaler = NULL;
    OK(mrcm_upscaler_create(model, &upscaler));
    OK(mrcm_upscaler_set(upscaler, "tensor", "yes"));
    OK(mrcm_upscaler_set(upscaler, "coarse", "1x3x1"));
    OK(mrcm_upscaler_run(upscaler));
    FIGURE(mrcm_upscaler_report(upscaler), "effective_permeability[0]", NX / RESISTANCE);
    FIGURE(mrcm_upscaler_report(upscaler), "permeability_tensor[1][1]", 2.5);
    const mrcm_model *coarse = mrcm_upscaler_coarse_model(upscaler);
    OK(mrcm_model_get_array(coarse, MRCM_KX, k));
    for (int c = 0; c < block_of(coarse).cells; c++)
        NEAR(k[c], NX / RESISTANCE);
    OK(mrcm_upscaler_write(upscaler, "upscaled"));
    check_written("upscaled/coarse.grdecl");
    mrcm_upscaler_destroy(upscaler);
    mrcm_model_destroy(model);
}

static void trace(void) {
    const double porosity = 0.25, crossing = porosity * RESISTANCE; /* the time in one cell */
    double values[4][CELLS];
    mrcm_model *model = slabs();
    OK(mrcm_model_set_constant(model, MRCM_POROSITY, porosity));
    mrcm_solver *solver = solver_of(model);
    mrcm_trace *traced = NULL;
    OK(mrcm_solver_solve(solver));
    OK(mrcm_trace_create(solver, &traced));
    for (int field = MRCM_TIME_OF_FLIGHT; field <= MRCM_OUTLET_PARTITION; field++)
        OK(mrcm_trace_get(traced, field, values[field]));
    for (int c = 0; c < block_of(model).cells; c++) {
        const int i = slab_of(block_of(model), c);
        NEAR(values[MRCM_TIME_OF_FLIGHT][c], (i + 1) * crossing);
        NEAR(values[MRCM_TIME_TO_OUTLET][c], (NX - i) * crossing);
        CHECK(values[MRCM_INLET_PARTITION][c] == 0 && values[MRCM_OUTLET_PARTITION][c] == 0);
    }
    FIGURE(mrcm_trace_report(traced), "swept_pore_volume", porosity * CELLS);
    OK(mrcm_trace_write(traced, "traced", 0));
    check_written("traced/time_of_flight.npy");
    mrcm_trace_destroy(traced);
    mrcm_solver_destroy(solver);
    mrcm_model_destroy(model);
}

static void plan(void) {
    mrcm_reader *reader = NULL;
    mrcm_planner *planner = NULL;
    mrcm_report *report = NULL;
    OK(mrcm_reader_create(context, &reader));
    OK(mrcm_reader_set(reader, "grid", "16x16x16"));
    OK(mrcm_planner_create(reader, &planner));
    OK(mrcm_planner_set(planner, "leaf", "4x4x4"));
    OK(mrcm_planner_check(planner, "1"));
    OK(mrcm_planner_set(planner, "ranks", "4"));
    OK(mrcm_planner_set(planner, "rates", RELEASED_FILES "/rates.json"));
    OK(mrcm_planner_run(planner, "1", &report));
    FIGURE(report, "leaves", 64);
    FIGURE(report, "ranks", 4);
    mrcm_report_destroy(report);
    mrcm_planner_destroy(planner);
    mrcm_reader_destroy(reader);
}

/* It writes into the working directory. */
int main(int count, char **words) {
    const int on_ranks = count > 1 && strcmp(words[1], "mpi") == 0;
    int ranks = 1, provided = 0;
    if (on_ranks) {
        MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &provided);
        MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    }
    OK(on_ranks ? mrcm_context_create_mpi(MPI_Comm_c2f(MPI_COMM_WORLD), &context) : mrcm_context_create(&context));
    CHECK(mrcm_context_ranks(context) == ranks);
    use_context();
    solve_and_write();
    queue_on_own_blocks();
    use_own_basis();
    use_wells();
    write_and_read();
    upscale();
    trace();
    plan();
    mrcm_context_destroy(context);
    if (on_ranks)
        MPI_Finalize();
    return 0;
}
