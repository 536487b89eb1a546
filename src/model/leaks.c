#include "model/leaks.h"

#include "base/comm.h"
#include "model/model.h"

#include <math.h>
#include <string.h>

/* As for a face: a larger one would overflow in sums. */
static const double LARGEST_CONDUCTANCE = 1e250;

int leak_check(const Model *model, const Leak *leak) {
    TRY(model_check_cell(model, leak->cell));
    if (!(leak->conductance >= 0 && leak->conductance <= LARGEST_CONDUCTANCE))
        return REFUSE(model->context, "the leak in cell " CELL_FORMAT " has a conductance of %g, outside 0 to %g",
                      CELL_ARGUMENTS(leak->cell), leak->conductance, LARGEST_CONDUCTANCE);
    if (!isfinite(leak->pressure) || leak->floor == INFINITY)
        return REFUSE(model->context, "the leak in cell " CELL_FORMAT " has a %s that is not finite",
                      CELL_ARGUMENTS(leak->cell), isfinite(leak->pressure) ? "floor" : "pressure");
    return MRCM_OK;
}

static int make_room(Model *model, const Leak *leaks, int64_t count) {
    int64_t own = 0;
    for (int64_t l = 0; l < count; l++) {
        TRY(leak_check(model, &leaks[l]));
        own += box_holds(model->block, leaks[l].cell);
    }
    RESERVE(model->context, model->leak, model->leaks + own);
    return MRCM_OK;
}

int model_add_leaks(Model *model, const Leak *leaks, int64_t count) {
    double any[2] = {model->has_leaks, model->has_floors};
    TRY(agree_on(model->context, make_room(model, leaks, count)));
    for (const Leak *leak = leaks; count > 0 && leak < leaks + count; leak++) {
        any[0] = 1;
        any[1] = MAX(any[1], isfinite(leak->floor) ? 1 : 0);
        if (box_holds(model->block, leak->cell))
            model->leak[model->leaks++] = *leak;
    }
    comm_max(model->context, any, 2);
    model->has_leaks = any[0] > 0;
    model->has_floors = any[1] > 0;
    model->revision++;
    return MRCM_OK;
}

static int make_leaks(Context *context, int64_t count, const int *cells, const double *const values[3], Leak **leaks) {
    if (count < 0)
        return REFUSE(context, "the count of leaks is %lld", (long long)count);
    if (count > 0 && (!cells || !values[0] || !values[1]))
        return REFUSE(context, "an array of the leaks' cells, conductances or pressures is NULL");
    ALLOCATE(context, *leaks, count);
    for (int64_t l = 0; l < count; l++) {
        (*leaks)[l] = (Leak){{0}, values[0][l], values[1][l], values[2] ? values[2][l] : NAN};
        memcpy((*leaks)[l].cell, cells + 3 * l, sizeof(*leaks)->cell);
    }
    return MRCM_OK;
}

int mrcm_model_add_leaks(mrcm_model *model, int64_t count, const int *cells, const double *conductance,
                         const double *pressure, const double *floor) {
    Leak *leaks = NULL;
    int status = make_leaks(context_enter(model->context), count, cells,
                            (const double *[]){conductance, pressure, floor}, &leaks);
    status = model_add_leaks(model, leaks, status == MRCM_OK ? count : 0);
    memory_release(leaks);
    return status;
}

int mrcm_model_clear_leaks(mrcm_model *model) {
    context_enter(model->context);
    model_remove_leaks(model);
    return MRCM_OK;
}

int64_t mrcm_model_get_leaks(const mrcm_model *model, int *cells, double *conductance, double *pressure,
                             double *floor) {
    for (int64_t l = 0; l < model->leaks; l++) {
        if (cells)
            memcpy(cells + 3 * l, model->leak[l].cell, sizeof model->leak->cell);
        if (conductance)
            conductance[l] = model->leak[l].conductance;
        if (pressure)
            pressure[l] = model->leak[l].pressure;
        if (floor)
            floor[l] = model->leak[l].floor;
    }
    return model->leaks;
}
