#include "model/describe.h"

#include "base/allowance.h"
#include "base/comm.h"
#include "model/tensor.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *const CAUSES[] = {"inactive.no_data", "inactive.deck", "inactive.zero_permeability"};
static const char SEGMENTED[] = "if this is a segmented image of pores, the result is a conductivity, which gives a "
                                "formation factor, and not a Stokes permeability";

static const char *origin_text(const Model *model, const char *key) {
    return model->origin ? mrcm_report_text(model->origin, key) : NULL;
}

static double origin_number(const Model *model, const char *key) {
    return model->origin ? mrcm_report_number(model->origin, key) : NAN;
}

static void copy_text(const Model *model, const char *key, Report *report) {
    if (origin_text(model, key))
        report_text(report, origin_text(model, key), "%s", key);
}

static void introduce_units(const Units *units, Report *report) {
    const char *const labels[][2] = {
        {"system", units->name},       {"length", units->length},       {"permeability", units->permeability},
        {"pressure", units->pressure}, {"viscosity", units->viscosity}, {"rate", units->rate},
        {"time", units->time}};
    for (int l = 0; l < LENGTH(labels); l++)
        report_text(report, labels[l][1], "units.%s", labels[l][0]);
}

/* What the reader recorded holds until the size is set again. */
static void introduce_spacing(const Model *model, Report *report) {
    const double *cell = model->geometry.cell;
    bool as_read = true;
    char key[32];
    for (int axis = 0; axis < 3; axis++) {
        snprintf(key, sizeof key, "cell[%d]", axis);
        report_number(report, cell[axis], "%s", key);
        as_read &= origin_number(model, key) == cell[axis];
    }
    const char *otherwise = model->geometry.uneven                         ? "file"
                            : cell[0] == 1 && cell[1] == 1 && cell[2] == 1 ? "default"
                                                                           : "option";
    for (int axis = 0; axis < 3; axis++) {
        snprintf(key, sizeof key, "cell_from[%d]", axis);
        report_text(report, as_read && origin_text(model, key) ? origin_text(model, key) : otherwise, "%s", key);
    }
    if (as_read)
        copy_text(model, "cell_unit", report);
    report_text(report,
                model->geometry.corner_point ? "corner-point"
                : model->geometry.uneven     ? "block-centred"
                                             : "equal boxes",
                "geometry");
}

static void introduce_axes(const Model *model, Report *report) {
    report_text(report, "x fastest, then y, then z", "axes.order");
    for (int key = 0; key < 4; key++)
        copy_text(model, (const char *[]){"axes.order", "axes.y", "axes.z", "axes.rows"}[key], report);
}

/* The reader's census holds until the rock is changed. */
static void introduce_census(const Model *model, Report *report) {
    if (origin_number(model, "revision") != (double)model->revision)
        return;
    for (int cause = 0; cause < LENGTH(CAUSES); cause++)
        report_number(report, origin_number(model, CAUSES[cause]), "%s", CAUSES[cause]);
    copy_text(model, "caveat", report);
}

void model_introduce(const Model *model, Report *report) {
    copy_text(model, "model", report);
    report_triple(report, model->grid.hi, "grid");
    report_number(report, (double)box_size(model->grid), "cells");
    introduce_axes(model, report);
    introduce_spacing(model, report);
    introduce_census(model, report);
    introduce_units(model->units, report);
    report_number(report, model->viscosity, "viscosity");
    report_flag(report, model_has_tensor(model), "full_tensor");
    report_list(report, "notes");
    for (int n = 0; model->origin && n < mrcm_report_length(model->origin, "notes"); n++) {
        char key[32];
        snprintf(key, sizeof key, "notes[%d]", n);
        if (origin_text(model, key))
            report_note(report, "%s", origin_text(model, key));
    }
}

/* A segmented image has closed cells, and either came through --map or has one kx in all its other cells. */
void model_add_caveat(Report *report) {
    report_text(report, SEGMENTED, "caveat");
}

void model_take_census(const Model *model, double without_data, Report *report) {
    const double *kx = model->property[MRCM_KX];
    double counts[2] = {0, 0}, extremes[2] = {-INFINITY, -INFINITY};
    for (int64_t c = 0, cells = box_size(model->block); c < cells; c++) {
        if (model->inactive && model->inactive[c])
            counts[0]++;
        else if (!model_cell_is_active(model, c))
            counts[1]++;
        else {
            extremes[0] = MAX(extremes[0], -kx[c]);
            extremes[1] = MAX(extremes[1], kx[c]);
        }
    }
    comm_sum(model->context, counts, 2);
    comm_max(model->context, extremes, 2);
    const char *format = mrcm_report_text(report, "format");
    const bool is_deck = format && strcmp(format, "eclipse") == 0;
    const double by_deck = is_deck ? counts[0] - without_data : 0,
                 by_cause[] = {counts[0] - by_deck, by_deck, counts[1]};
    for (int cause = 0; cause < LENGTH(CAUSES); cause++)
        report_number(report, by_cause[cause], "%s", CAUSES[cause]);
    if (counts[1] > 0 && (model->from_labels || extremes[1] == -extremes[0]) && !is_deck)
        model_add_caveat(report);
}

static void describe_wells(const Model *model, Report *report) {
    report_list(report, "wells");
    for (int w = 0; w < model->wells; w++) {
        const Well *well = &model->well[w];
        report_text(report, well->name, "wells[%d].name", w);
        report_text(report, well->control == MRCM_RATE ? "rate" : "bhp", "wells[%d].control", w);
        report_number(report, well->value, "wells[%d].value", w);
        report_number(report, well->connections, "wells[%d].connections", w);
    }
}

typedef struct {
    double cells, least, mean, most;
} Range;

/* Collective: over the active cells. */
static Range find_range(const Model *model, const double *values) {
    double extremes[2] = {-INFINITY, -INFINITY}, sums[2] = {0, 0};
    for (int64_t c = 0, cells = box_size(model->block); c < cells; c++) {
        if (!model_cell_is_active(model, c) || isnan(values[c]))
            continue;
        extremes[0] = MAX(extremes[0], -values[c]);
        extremes[1] = MAX(extremes[1], values[c]);
        sums[0] += values[c];
        sums[1]++;
    }
    comm_max(model->context, extremes, 2);
    comm_sum(model->context, sums, 2);
    return (Range){sums[1], -extremes[0], sums[0] / sums[1], extremes[1]};
}

static void describe_ranges(const Model *model, Report *report) {
    const Range of_kx = find_range(model, model->property[MRCM_KX]);
    report_number(report, of_kx.cells, "active_cells");
    for (int p = MRCM_KX; p < PROPERTIES; p++) {
        if (p > MRCM_KZ && (!model->property[p] || p == MRCM_SOURCE))
            continue;
        const Range range = p > MRCM_KX && model->property[p] ? find_range(model, model->property[p]) : of_kx;
        report_number(report, range.least, "%s.min", PROPERTY_NAMES[p]);
        report_number(report, range.mean, "%s.mean", PROPERTY_NAMES[p]);
        report_number(report, range.most, "%s.max", PROPERTY_NAMES[p]);
        if (p == MRCM_FIXED)
            report_number(report, range.cells, "fixed_cells");
    }
}

int mrcm_model_describe(const mrcm_model *model, mrcm_report **report) {
    Context *context = context_enter(model->context);
    const double without_data = origin_number(model, "inactive.no_data");
    TRY(report_create(context, report));
    model_introduce(model, *report);
    copy_text(model, "format", *report);
    model_take_census(model, isnan(without_data) ? 0 : without_data, *report);
    describe_ranges(model, *report);
    model_note_obliqueness(model, *report);
    links_describe(model, *report);
    describe_wells(model, *report);
    report_number(*report, comm_sum_one(context, (double)model->leaks), "leaks");
    report_number(*report, comm_max_one(context, model->read_seconds), "seconds.read");
    report_number(*report, comm_max_one(context, memory_peak()), "peak_memory_bytes");
    return report_finish(report, MRCM_OK);
}
