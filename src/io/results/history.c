#include "io/results/history.h"

#include "base/parse.h"
#include "io/results/results.h"
#include "solver/summary.h"

static const char *const SUMMED[SUMMED_FIGURES] = {"iterations",    "factored_leaves", "seconds.setup",
                                                   "seconds.solve", "seconds.mmbf",    "seconds.interface",
                                                   "seconds.mpi",   "messages"};

int history_create(Context *context, History *history) {
    *history = (History){.end = -INFINITY, .budget = {context}, .wells = {context}, .collection = {context}};
    text_add(&history->budget, "time");
    for (int kind = 0; kind < FLOW_KINDS; kind++)
        TEXT_PRINT(&history->budget, ",%s_in,%s_out", FLOW_KIND_NAMES[kind], FLOW_KIND_NAMES[kind]);
    text_add(&history->budget, ",closure\n");
    return report_create(context, &history->report);
}

void history_release(History *history) {
    mrcm_report_destroy(history->report);
    text_release(&history->budget);
    text_release(&history->wells);
    text_release(&history->collection);
    *history = (History){0};
}

static void report_step(History *history, const Case *rhs, const char *pressure_name) {
    Report *report = history->report;
    const int step = history->steps;
    char budget[48];
    report_number(report, rhs->time, "steps[%d].time", step);
    report_number(report, rhs->iterations, "steps[%d].iterations", step);
    report_flag(report, rhs->verdict == RIGHT, "steps[%d].converged", step);
    if (pressure_name)
        report_text(report, pressure_name, "steps[%d].file", step);
    print_text(budget, sizeof budget, "steps[%d].budget", step);
    report_budget(&rhs->balance.budget, budget, report);
    for (int w = 0; w < rhs->result.wells; w++) {
        report_text(report, rhs->well_name[w], "steps[%d].wells[%d].name", step, w);
        report_number(report, rhs->result.well_rate[w], "steps[%d].wells[%d].rate", step, w);
        report_number(report, rhs->result.well_pressure[w], "steps[%d].wells[%d].bhp", step, w);
    }
}

static void add_rows(History *history, const Case *rhs, const char *vtk_name) {
    const Budget *budget = &rhs->balance.budget;
    char time[32], prefix[40];
    print_number(time, rhs->time);
    text_add(&history->budget, time);
    for (int kind = 0; kind < FLOW_KINDS; kind++)
        TEXT_PRINT(&history->budget, ",%.17g,%.17g", budget->in[kind], budget->out[kind]);
    TEXT_PRINT(&history->budget, ",%.3g\n", budget_closure(budget));
    print_text(prefix, sizeof prefix, "%s,", time);
    if (rhs->result.wells > 0 && !history->wells.data)
        text_add(&history->wells, "time,name,rate,bhp\n");
    results_add_well_rows(rhs, prefix, &history->wells);
    if (vtk_name)
        TEXT_PRINT(&history->collection, "<DataSet timestep=\"%s\" part=\"0\" file=\"%s\"/>\n", time, vtk_name);
}

/* A step that has not converged is left out, since the solver's time stays, and it may be taken again. */
static void add_volumes(History *history, const Case *rhs) {
    history->has_gaps |= rhs->time - history->end > 1.001 * rhs->step && isfinite(history->end);
    history->end = rhs->time;
    for (int kind = 0; kind < FLOW_KINDS; kind++) {
        history->volumes.in[kind] += rhs->step * rhs->balance.budget.in[kind];
        history->volumes.out[kind] += rhs->step * rhs->balance.budget.out[kind];
    }
}

int history_add(History *history, const Model *model, const Case *rhs, const char *pressure_name,
                const char *vtk_name) {
    report_step(history, rhs, pressure_name);
    add_rows(history, rhs, vtk_name);
    if (rhs->verdict == RIGHT)
        add_volumes(history, rhs);
    for (int s = 0; s < SUMMED_FIGURES; s++)
        history->sums[s] += mrcm_report_number(rhs->report, SUMMED[s]);
    history->steps++;
    return agree(model->context);
}

void history_report(const History *history, Report *report) {
    report_merge(report, history->report);
    report_budget(&history->volumes, "volumes", report);
    if (history->has_gaps)
        report_note(report, "some steps were not added to the series, and its volumes leave them out");
    for (int s = 0; s < SUMMED_FIGURES; s++)
        report_number(report, history->sums[s], "%s", SUMMED[s]);
    report_number(report,
                  mrcm_report_number(report, "seconds.read") + mrcm_report_number(report, "seconds.setup") +
                      mrcm_report_number(report, "seconds.solve"),
                  "seconds.total");
}

static int write_collection(const Text *datasets, Output *output) {
    Document document = {.output = output};
    document_add_text(&document,
                      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n");
    document_add_text(&document, datasets->data);
    document_add_text(&document, "</Collection>\n</VTKFile>\n");
    return document_write(&document, "series.pvd");
}

int history_write(const History *history, Output *output) {
    TRY(document_of_bytes(output, "budget.csv", history->budget.data, history->budget.length));
    if (history->wells.data)
        TRY(document_of_bytes(output, "well_series.csv", history->wells.data, history->wells.length));
    return history->collection.data ? write_collection(&history->collection, output) : MRCM_OK;
}
