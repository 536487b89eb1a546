/* A host program that owns a slab of the grid on each rank, and gets its own cells' pressures back.
 *     mpicc host_mpi.c $(pkg-config --cflags --libs mrcm) && mpirun -n 3 ./a.out */
#include <mpi.h>
#include <mrcm.h>
#include <stdio.h>
#include <stdlib.h>

enum { NX = 30, NY = 24, NZ = 18 };

static int solve_slab(mrcm_context *context, int rank, int ranks) {
    const int first[3] = {0, 0, NZ * rank / ranks}, count[3] = {NX, NY, NZ * (rank + 1) / ranks - first[2]};
    const int cells = NX * NY * count[2];
    double *values = calloc(cells + 1, sizeof *values);
    mrcm_model *model = NULL;
    mrcm_solver *solver = NULL;
    for (int cell = 0; values && cell < cells; cell++) {
        const int layer = first[2] + cell / (NX * NY);
        values[cell] = 1 + layer;
    }

    const int failed = mrcm_model_create_block(context, (int[]){NX, NY, NZ}, first, count, &model) ||
                       mrcm_model_set_array(model, MRCM_KX, values) || mrcm_solver_create(model, &solver) ||
                       mrcm_solver_solve(solver) || mrcm_solver_get(solver, MRCM_PRESSURE, values);
    if (failed && rank == 0)
        fprintf(stderr, "%s\n", mrcm_context_message(context));
    if (!failed && values && cells > 0)
        printf("rate %.4f, first pressure %.6f\n", mrcm_report_number(mrcm_solver_report(solver), "outflow.xmax"),
               values[0]);

    mrcm_solver_destroy(solver);
    mrcm_model_destroy(model);
    free(values);
    return failed;
}

int main(void) {
    int provided = 0, rank = 0, ranks = 0;
    mrcm_context *context = NULL;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const int failed =
        mrcm_context_create_mpi(MPI_Comm_c2f(MPI_COMM_WORLD), &context) || solve_slab(context, rank, ranks);
    mrcm_context_destroy(context);
    MPI_Finalize();
    return failed;
}
