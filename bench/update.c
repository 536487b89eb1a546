/* A fresh set-up against an update after a local change: "update MODEL [options]". */
#include "base/comm.h"
#include "bench/worker.h"

#include <math.h>
#include <stdio.h>

/* A box of 1% of the cells, with the grid's proportions, centred at `place` of the way along each axis. */
static Box small_box(Box grid, double place) {
    const double share = grid.hi[2] > 1 ? cbrt(0.01) : 0.1;
    Box box = grid;
    for (int axis = 0; axis < 3; axis++) {
        const int width = MAX((int)lround(share * grid.hi[axis]), 1);
        box.lo[axis] = (int)(place * (grid.hi[axis] - width));
        box.hi[axis] = box.lo[axis] + width;
    }
    return box;
}

static int scale_box(Model *model, Box box, double factor, double *values) {
    const Box cells = box_meet(box, model->block);
    for (int property = MRCM_KX; property <= MRCM_KZ; property++) {
        if (!model->property[property])
            continue;
        TRY(mrcm_model_get_array(model, property, values));
        FOR_BOX (at, cells)
            values[box_index(model->block, at)] *= factor;
        TRY(mrcm_model_set_array(model, property, values));
    }
    return MRCM_OK;
}

static int timed_setup(mrcm_solver *solver, Context *context, double *seconds) {
    MPI_Barrier(context->comm);
    const double start = wall_time();
    TRY(mrcm_solver_setup(solver));
    *seconds = comm_max_one(context, wall_time() - start);
    return mrcm_solver_solve(solver);
}

/* The fresh set-up is the default one, on the changed rock. */
static int compare_once(Model *model, mrcm_solver *kept, double place, double *values, bool last) {
    Context *context = model->context;
    mrcm_solver *fresh = NULL;
    double seconds[2] = {0, 0};
    TRY(scale_box(model, small_box(model->grid, place), 10, values));
    TRY(timed_setup(kept, context, &seconds[0]));
    TRY(mrcm_solver_create(model, &fresh));
    TRY(timed_setup(fresh, context, &seconds[1]));
    const mrcm_report *updated = mrcm_solver_report(kept), *anew = mrcm_solver_report(fresh);
    if (context->rank == 0)
        printf("{\"place\": %g, \"update\": %.6g, \"fresh\": %.6g, \"leaves\": %.6g, \"iterations\": %.0f, "
               "\"fresh_iterations\": %.0f, \"difference\": %.3g}%s\n",
               place, seconds[0], seconds[1],
               mrcm_report_number(updated, "factored_leaves") / mrcm_report_number(anew, "factored_leaves"),
               mrcm_report_number(updated, "iterations"), mrcm_report_number(anew, "iterations"),
               fabs(mrcm_report_number(updated, "outflow.xmax") / mrcm_report_number(anew, "outflow.xmax") - 1),
               last ? "]" : ",");
    mrcm_solver_destroy(fresh);
    return MRCM_OK;
}

int run_update(Context *context, int count, char **arguments) {
    static const double PLACES[] = {0.1, 0.3, 0.5, 0.7, 0.9};
    Model *model = NULL;
    mrcm_solver *solver = NULL;
    double *values = NULL;
    TRY(load_from_arguments(context, count, arguments, &model));
    ALLOCATE(context, values, box_size(model->block));
    TRY(mrcm_solver_create(model, &solver));
    TRY(mrcm_solver_set(solver, "updates", "yes"));
    TRY(mrcm_solver_solve(solver));
    if (context->rank == 0)
        printf("[");
    for (int p = 0; p < LENGTH(PLACES); p++)
        TRY(compare_once(model, solver, PLACES[p], values, p + 1 == LENGTH(PLACES)));
    mrcm_solver_destroy(solver);
    memory_release(values);
    mrcm_model_destroy(model);
    return MRCM_OK;
}
