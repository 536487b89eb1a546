/* The files of a solve, a trace and an upscaling. */
#include "io/results/results.h"

#include "analysis/trace.h"
#include "analysis/upscale.h"
#include "base/allowance.h"
#include "base/features.h"
#include "base/parse.h"
#include "io/formats/formats.h"
#include "io/formats/npy.h"
#include "io/results/inventory.h"
#include "io/results/link_table.h"
#include "io/results/picture.h"
#include "io/results/vtk.h"
#include "io/results/vtk_wells.h"

#include <string.h>

static int write_array(const Model *model, const char *name, int axis, const double *values, Output *output) {
    const Held held = {values, axis < 0 ? model->block : box_faces(model->block, axis)};
    Document document = {.output = output};
    npy_add(&document, 1, &held, axis < 0 ? model->grid : box_faces(model->grid, axis),
            axis < 0 ? model->block : box_own_faces(model->block, model->grid, axis));
    return document_write(&document, name);
}

/* Brings a field to the model's block, into `*values` if that is there, and shows it in the scene. */
static int fetch_field(Arena *arena, const Solver *solver, int field, double **values, Scene *scene) {
    const Model *model = solver->model;
    if (!*values)
        *values = arena_take(arena, box_size(box_faces(box_faces(box_faces(model->block, 0), 1), 2)), sizeof **values);
    TRY(agree(model->context));
    if (field == MRCM_PRESSURE)
        scene->layer[0] = (Layer){"pressure", "pressure", model->units->pressure, false, *values};
    else
        scene->flux[field - MRCM_FLUX_X] = *values;
    return mrcm_solver_get(solver, field, *values);
}

/* Only a scene needs them all at once. */
static int write_fields(const Solver *solver, bool keep, Scene *scene, Output *output) {
    static const char *const NAMES[] = {"pressure.npy", "flux_x.npy", "flux_y.npy", "flux_z.npy"};
    double *values = NULL;
    for (int field = MRCM_PRESSURE; field <= MRCM_FLUX_Z; field++) {
        values = keep ? NULL : values;
        TRY(fetch_field(&output->arena, solver, field, &values, scene));
        TRY(write_array(solver->model, NAMES[field], field - MRCM_FLUX_X, values, output));
    }
    return MRCM_OK;
}

static int write_snapshot(Arena *arena, const Solver *solver, const char *pressure_name, const char *vtk_name,
                          Output *output) {
    Scene scene = {.model = solver->model, .layers = 1};
    LinkFlow *flows = NULL;
    for (int field = MRCM_PRESSURE; field <= (vtk_name ? MRCM_FLUX_Z : MRCM_PRESSURE); field++)
        TRY(fetch_field(arena, solver, field, &(double *){NULL}, &scene));
    TRY(write_array(solver->model, pressure_name, -1, scene.layer[0].values, output));
    if (vtk_name && comm_max_one(arena->context, (double)solver->model->links) > 0) {
        const Case *rhs = NULL;
        TRY(solver_selected(solver, &rhs));
        TRY(link_flows_of(arena, solver->model, rhs, &flows));
        TRY(scene_add_links(arena, flows, &scene));
    }
    return vtk_name ? vtk_write(&scene, vtk_name, output) : MRCM_OK;
}

int results_write_snapshot(const Solver *solver, const char *pressure_name, const char *vtk_name, Output *output) {
    Arena arena = {.context = solver->model->context};
    const int status = write_snapshot(&arena, solver, pressure_name, vtk_name, output);
    arena_release(&arena);
    return status;
}

/* Quoted where need be, and never taken for a formula by a spreadsheet. */
static void add_csv_name(Text *csv, const char *name) {
    text_add(csv, *name && strchr("=+-@\t\r", *name) ? "\"'" : "\"");
    for (; *name; name++)
        text_append(csv, *name == '"' ? "\"\"" : name, *name == '"' ? 2 : 1);
    text_add(csv, "\"");
}

void results_add_well_rows(const Case *rhs, const char *prefix, Text *csv) {
    for (int w = 0; w < rhs->result.wells; w++) {
        text_add(csv, prefix);
        add_csv_name(csv, rhs->well_name[w]);
        TEXT_PRINT(csv, ",%.17g,%.17g\n", rhs->result.well_rate[w], rhs->result.well_pressure[w]);
    }
}

static int write_wells(const Solver *solver, const Case *rhs, Output *output) {
    Text csv = {.context = solver->model->context};
    text_add(&csv, "name,rate,bhp\n");
    results_add_well_rows(rhs, "", &csv);
    const int status = document_of_bytes(output, "wells.csv", csv.data, csv.length);
    text_release(&csv);
    return status;
}

static int write_links(const Model *model, const Case *rhs, bool for_scene, Scene *scene, Output *output) {
    LinkFlow *flows = NULL;
    TRY(link_flows_of(&output->arena, model, rhs, &flows));
    TRY(link_table_write(model, flows, output));
    return for_scene ? scene_add_links(&output->arena, flows, scene) : MRCM_OK;
}

/* The report goes last, with the time that writing took. */
static int write_report(Report *report, double start, Output *output) {
    Context *context = output->arena.context;
    const double seconds = comm_max_one(context, wall_time() - start),
                 before = mrcm_report_number(report, "seconds.write");
    report_number(report, mrcm_report_number(report, "seconds.total") + seconds - before, "seconds.total");
    report_number(report, seconds, "seconds.write");
    report_number(report, comm_max_one(context, memory_peak()), "peak_memory_bytes");
    const char *json = mrcm_report_json(report);
    return document_of_bytes(output, "report.json", json, json ? strlen(json) : 0);
}

int results_finish(Report *report, double start, Output *output, int status) {
    if (status == MRCM_OK)
        status = inventory_take(output, report);
    return output_end(output, status == MRCM_OK ? write_report(report, start, output) : status);
}

static int write_vtk(const Scene *scene, Output *output) {
    char name[16];
    print_text(name, sizeof name, "result.%s", vtk_ending(scene->model));
    TRY(vtk_write(scene, name, output));
    return scene->model->wells > 0 ? vtk_write_wells(scene->model, output) : MRCM_OK;
}

static int write_solution(const Solver *solver, int extras, Scene *scene, Output *output) {
    const Case *rhs = NULL;
    TRY(solver_selected(solver, &rhs));
    TRY(write_fields(solver, extras != 0, scene, output));
    if (rhs->result.wells > 0)
        TRY(write_wells(solver, rhs, output));
    if (comm_max_one(solver->model->context, (double)solver->model->links) > 0)
        TRY(write_links(solver->model, rhs, extras != 0, scene, output));
    if (extras & MRCM_WRITE_VTK)
        TRY(write_vtk(scene, output));
    return extras & MRCM_WRITE_PNG ? NEEDING(CAIRO, output->arena.context, "a picture", picture_write(scene, output))
                                   : MRCM_OK;
}

int results_write(const Solver *solver, int extras, Output *output) {
    return write_solution(solver, extras, &(Scene){.model = solver->model, .layers = 1}, output);
}

int mrcm_solver_write(const mrcm_solver *solver, const char *directory, int extras) {
    const double start = wall_time();
    Output output;
    context_progress(context_enter(solver->model->context), "writing", 0, 0);
    TRY(output_begin(solver->model->context, directory, &output));
    const int status = results_write(solver, extras, &output);
    return results_finish(mrcm_solver_report(solver), start, &output, status);
}

static int write_trace(const Trace *trace, int extras, Output *output) {
    static const struct {
        const char *file, *name, *title;
    } FIELDS[] = {{"time_of_flight.npy", "time_of_flight", "time of flight"},
                  {"time_to_outlet.npy", "time_to_outlet", "time to outlet"},
                  {"inlet_partition.npy", "inlet_partition", NULL},
                  {"outlet_partition.npy", "outlet_partition", NULL}};
    const Model *model = trace->solver->model;
    char title[64];
    print_text(title, sizeof title, "flow capacity, Lorenz %.2f",
               mrcm_report_number(trace->report, "lorenz_coefficient"));
    Scene scene = {
        .model = model, .layers = 1, .curve = {CURVE_POINTS, trace->storage_capacity, trace->flow_capacity, title}};
    for (int field = 0; field < LENGTH(FIELDS); field++) {
        double *values = arena_take(&output->arena, box_size(model->block), sizeof *values);
        TRY(agree(model->context));
        TRY(mrcm_trace_get(trace, field, values));
        TRY(write_array(model, FIELDS[field].file, -1, values, output));
        scene.layer[scene.layers++] =
            (Layer){FIELDS[field].name, FIELDS[field].title, model->units->time, true, values};
    }
    return write_solution(trace->solver, extras, &scene, output);
}

int mrcm_trace_write(const mrcm_trace *trace, const char *directory, int extras) {
    const double start = wall_time();
    Output output;
    TRY(output_begin(context_enter(trace->arena.context), directory, &output));
    const int status = write_trace(trace, extras, &output);
    return results_finish(trace->report, start, &output, status);
}

static int write_coarse(const Model *coarse, Output *output) {
    TRY(format_write(coarse, "permeability.npy", 3, output));
    if (coarse->property[MRCM_POROSITY])
        TRY(write_array(coarse, "porosity.npy", -1, coarse->property[MRCM_POROSITY], output));
    return format_write(coarse, "coarse.grdecl", 1, output);
}

int mrcm_upscaler_write(const mrcm_upscaler *upscaler, const char *directory) {
    Context *context = context_enter(upscaler->model->context);
    const double start = wall_time();
    Output output;
    if (!upscaler->report)
        return REFUSE(context, "there is no result yet: run first");
    TRY(output_begin(context, directory, &output));
    const int status = upscaler->coarse ? write_coarse(upscaler->coarse, &output) : MRCM_OK;
    return output_end(&output, status == MRCM_OK ? write_report(upscaler->report, start, &output) : status);
}
