/* A set-up of seeded rock, on one rank or on all that mpirun started, with its insides in reach. */
#ifndef MRCM_TESTS_RIG_H
#define MRCM_TESTS_RIG_H

#include "unit.h"

#include "solver/solver.h"

typedef struct {
    Context *context;
    Model *model;
    Solver *solver;
    Setup *setup;
    Arena arena;
} Rig;

/* A number in [0, 1) for each cell of the grid, whichever rank asks. */
static inline double cell_noise(Box grid, const int at[3], uint64_t seed) {
    seed = (seed + (uint64_t)box_index(grid, at)) * 0x9e3779b97f4a7c15U;
    seed ^= seed >> 31;
    return random_unit(&seed);
}

/* Permeability that spans `decades`, with the default flow and leaves of 4 x 4 x 4 cells. */
static inline void rig_create(const int grid[3], double decades, Rig *rig) {
    int started = 0;
    MPI_Initialized(&started);
    OK(started ? mrcm_context_create_mpi(MPI_Comm_c2f(MPI_COMM_WORLD), &rig->context)
               : mrcm_context_create(&rig->context));
    rig->arena = (Arena){.context = rig->context};
    OK(mrcm_model_create(rig->context, grid, &rig->model));
    FOR_BOX (at, rig->model->block)
        rig->model->property[MRCM_KX][box_index(rig->model->block, at)] =
            pow(10, -decades * cell_noise(rig->model->grid, at, 1));
    OK(mrcm_solver_create(rig->model, &rig->solver));
    OK(mrcm_solver_set(rig->solver, "leaf", "4x4x4"));
    rig->setup = &rig->solver->setup;
}

static inline void rig_destroy(Rig *rig) {
    arena_release(&rig->arena);
    mrcm_solver_destroy(rig->solver);
    mrcm_model_destroy(rig->model);
    mrcm_context_destroy(rig->context);
}

/* Runs the tests with MPI if a launcher started them. */
#define RUN_ON_RANKS(tests)                                                                                            \
    do {                                                                                                               \
        const bool launched = getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMI_SIZE");                                    \
        if (launched)                                                                                                  \
            MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &(int){0});                                               \
        const int failures = cmocka_run_group_tests(tests, NULL, NULL);                                                \
        if (launched)                                                                                                  \
            MPI_Finalize();                                                                                            \
        return failures;                                                                                               \
    } while (0)

#endif
