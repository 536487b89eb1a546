/* What a model holds, as a report. */
#include "model/model.h"

#include "base/comm.h"

#include <math.h>
#include <stdio.h>

void model_introduce(const Model *model, Report *report) {
    const Units *units = model->units;
    const char *source = model->origin ? mrcm_report_text(model->origin, "model") : NULL;
    if (source)
        report_text(report, source, "model");
    report_triple(report, model->grid.hi, "grid");
    report_number(report, (double)box_size(model->grid), "cells");
    report_text(report, units->name, "units.system");
    const char *const labels[][2] = {{"length", units->length},     {"permeability", units->permeability},
                                     {"pressure", units->pressure}, {"viscosity", units->viscosity},
                                     {"rate", units->rate},         {"time", units->time}};
    for (int l = 0; l < LENGTH(labels); l++)
        report_text(report, labels[l][1], "units.%s", labels[l][0]);
    report_number(report, model->viscosity, "viscosity");
    report_list(report, "notes");
    for (int n = 0; model->origin && n < mrcm_report_length(model->origin, "notes"); n++) {
        char key[32];
        snprintf(key, sizeof key, "notes[%d]", n);
        const char *note = mrcm_report_text(model->origin, key);
        if (note)
            report_note(report, "%s", note);
    }
}

/* Over the active cells. */
static void describe_range(const Model *model, const double *values, const char *name, Report *report) {
    double extremes[2] = {-INFINITY, -INFINITY}, sums[2] = {0, 0};
    for (int64_t c = 0, cells = box_size(model->block); c < cells; c++) {
        if (!model_cell_is_active(model, c))
            continue;
        extremes[0] = MAX(extremes[0], -values[c]);
        extremes[1] = MAX(extremes[1], values[c]);
        sums[0] += values[c];
        sums[1]++;
    }
    comm_max(model->context, extremes, 2);
    comm_sum(model->context, sums, 2);
    report_number(report, sums[1], "active_cells");
    report_number(report, -extremes[0], "%s.min", name);
    report_number(report, sums[0] / sums[1], "%s.mean", name);
    report_number(report, extremes[1], "%s.max", name);
}

int mrcm_model_describe(const mrcm_model *model, mrcm_report **report) {
    Context *context = context_enter(model->context);
    const Geometry *geometry = &model->geometry;
    TRY(report_create(context, report));
    const char *format = model->origin ? mrcm_report_text(model->origin, "format") : NULL;
    model_introduce(model, *report);
    if (format)
        report_text(*report, format, "format");
    report_text(*report,
                geometry->corner_point ? "corner-point"
                : geometry->uneven     ? "block-centred"
                                       : "equal boxes",
                "geometry");
    for (int axis = 0; axis < 3; axis++)
        report_number(*report, geometry->cell[axis], "cell[%d]", axis);
    for (int axis = 0; axis < 3; axis++)
        describe_range(model, model_permeability(model, axis), PROPERTY_NAMES[axis], *report);
    if (model->property[MRCM_POROSITY])
        describe_range(model, model->property[MRCM_POROSITY], "porosity", *report);
    report_number(*report, comm_max_one(context, model->read_seconds), "seconds.read");
    report_number(*report, comm_max_one(context, memory_peak()), "peak_memory_bytes");
    return report_finish(report, MRCM_OK);
}
