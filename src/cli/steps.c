#include "cli/steps.h"

#include "cli/progress.h"
#include "cli/summary.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int open_reader(Run *run) {
    TRY(mrcm_reader_create(run->context, &run->reader));
    for (const Setting *setting = run->setting; setting < run->setting + run->settings; setting++)
        if (setting->option->group & (MODEL | FLOW | STORING))
            TRY(mrcm_reader_set(run->reader, setting->option->name, setting->value));
    return MRCM_OK;
}

int open_planner(Run *run) {
    TRY(open_reader(run));
    TRY(mrcm_planner_create(run->reader, &run->planner));
    for (const Setting *setting = run->setting; setting < run->setting + run->settings; setting++)
        if (setting->option->group & (METHOD | JOB | NETWORK))
            TRY(mrcm_planner_set(run->planner, setting->option->name, setting->value));
    return MRCM_OK;
}

/* A mistyped method, or a job that cannot fit, is refused before the model is read. */
int load_model(Run *run) {
    TRY(open_planner(run));
    if (run->command->groups & METHOD)
        TRY(mrcm_planner_check(run->planner, run->source));
    return mrcm_reader_load(run->reader, run->source, &run->model);
}

static void print_notes(const mrcm_report *report, FILE *stream, const char *label) {
    for (int n = 0; n < mrcm_report_length(report, "notes"); n++)
        fprintf(stream, "%s%s\n", label, text_at(report, "notes[%d]", n));
}

static int place_threads(Run *run) {
    const char *policy = value_of(run, "pin", "cores"), *machine = value_of(run, "topology", NULL);
    mrcm_report *placement = NULL;
    if (machine)
        TRY(mrcm_context_plan_placement(run->context, machine, 1, 1, policy, &placement));
    mrcm_report_destroy(placement);
    return mrcm_context_pin(run->context, machine ? "none" : policy, &run->placement);
}

int extras_of(const Run *run) {
    return (value_of(run, "vtk", NULL) ? MRCM_WRITE_VTK : 0) | (value_of(run, "png", NULL) ? MRCM_WRITE_PNG : 0);
}

/* The result wells.csv takes the place of a table of that name, which is first given a second name. */
static void keep_given_wells(const char *table, const char *directory) {
    char result[PATH_MAX], kept[PATH_MAX];
    struct stat given, there;
    snprintf(result, sizeof result, "%s/wells.csv", directory);
    snprintf(kept, sizeof kept, "%s/wells_given.csv", directory);
    if (stat(table, &given) != 0 || lstat(result, &there) != 0 || given.st_dev != there.st_dev ||
        given.st_ino != there.st_ino)
        return;
    const bool is_kept = link(result, kept) == 0;
    fprintf(stderr, "mrcm: warning: the results replace %s%s%s\n", result, is_kept ? "; your table is kept as " : "",
            is_kept ? kept : "");
}

int prepare_job(Run *run) {
    const char *directory = value_of(run, "out", NULL);
    int chunk = 0;
    if (!directory && extras_of(run))
        return refuse(run, "--vtk and --png need --out DIR");
    if (extras_of(run) & MRCM_WRITE_PNG)
        TRY(mrcm_context_require(run->context, "cairo", "--png"));
    if (directory)
        TRY(mrcm_context_check_output(run->context, directory));
    if (directory && value_of(run, "wells", NULL) && speaks(run))
        keep_given_wells(value_of(run, "wells", NULL), directory);
    TRY(count_of(run, "chunk", 1 << 30, &chunk));
    TRY(mrcm_context_set_chunk(run->context, chunk));
    TRY(place_threads(run));
    if (speaks(run))
        progress_start(run->context);
    return value_of(run, "timeline", NULL) ? mrcm_context_start_timeline(run->context) : MRCM_OK;
}

int go_on(Run *run, int status) {
    if (status != MRCM_NOT_CONVERGED)
        return status;
    snprintf(run->shortfall, sizeof run->shortfall, "%s", mrcm_context_message(run->context));
    return MRCM_OK;
}

int open_solver(Run *run) {
    TRY(prepare_job(run));
    TRY(load_model(run));
    TRY(mrcm_solver_create(run->model, &run->solver));
    for (const Setting *setting = run->setting; setting < run->setting + run->settings; setting++)
        if (setting->option->group & METHOD)
            TRY(mrcm_solver_set(run->solver, setting->option->name, setting->value));
    return MRCM_OK;
}

int solve_model(Run *run) {
    TRY(open_solver(run));
    return go_on(run, mrcm_solver_solve(run->solver));
}

int present(Run *run, mrcm_report *report, void (*summarize)(const mrcm_report *report)) {
    const char *timeline = value_of(run, "timeline", NULL),
               *json = value_of(run, "json", NULL) ? mrcm_report_json(report) : "";
    if (timeline)
        TRY(mrcm_context_write_timeline(run->context, timeline));
    progress_clear();
    if (!json)
        return MRCM_ERROR_MEMORY;
    if (!speaks(run))
        return MRCM_OK;
    if (run->placement)
        print_notes(run->placement, stderr, "mrcm: warning: ");
    if (*json)
        fputs(json, stdout);
    else
        summarize(report);
    print_notes(report, *json ? stderr : stdout, *json ? "mrcm: note: " : "note        ");
    return MRCM_OK;
}
