/* Flow through two layers in series, on one process.
 *     cc serial.c $(pkg-config --cflags --libs mrcm) */
#include <mrcm.h>
#include <stdio.h>

enum { NX = 40, NY = 20, NZ = 10 };

int main(void) {
    static double permeability[NZ * NY * NX], pressure[NZ * NY * NX];
    mrcm_context *context = NULL;
    mrcm_model *model = NULL;
    mrcm_solver *solver = NULL;
    for (int cell = 0; cell < NZ * NY * NX; cell++)
        permeability[cell] = cell % NX < NX / 2 ? 100 : 1;
    if (mrcm_context_create(&context) != MRCM_OK)
        return 1;

    /* A status of 0 means success, so the chain stops at the first failure. */
    const int failed = mrcm_model_create(context, (int[]){NX, NY, NZ}, &model) ||
                       mrcm_model_set_array(model, MRCM_KX, permeability) ||
                       mrcm_model_set_boundary(model, MRCM_XMIN, MRCM_PRESSURE_BOUNDARY, 2) ||
                       mrcm_model_set_boundary(model, MRCM_XMAX, MRCM_PRESSURE_BOUNDARY, 1) ||
                       mrcm_solver_create(model, &solver) || mrcm_solver_set(solver, "tol", "1e-10") ||
                       mrcm_solver_solve(solver) || mrcm_solver_get(solver, MRCM_PRESSURE, pressure);
    if (failed)
        fprintf(stderr, "%s\n", mrcm_context_message(context));
    else
        printf("rate %.8f, first pressure %.8f\n", mrcm_report_number(mrcm_solver_report(solver), "outflow.xmax"),
               pressure[0]);

    mrcm_solver_destroy(solver);
    mrcm_model_destroy(model);
    mrcm_context_destroy(context);
    return failed;
}
