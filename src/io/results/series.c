/* A series: time steps, and the files that record them. */
#include "base/parse.h"
#include "io/results/history.h"
#include "io/results/results.h"
#include "io/results/times.h"
#include "io/results/vtk.h"

#include <string.h>

/* Which times get files of their own. */
typedef enum { BY_DEFAULT, WRITE_NAMED, WRITE_LAST, WRITE_ALL, WRITE_LISTED } Writing;

struct mrcm_series {
    Arena arena;
    const char *times_text, *listed_text; /* read again from the time at which a run starts */
    Times times, listed;
    Writing writing;
    bool is_open, is_over; /* its output; it has finished, or failed to write */
    int extras;
    Output output;
    History history;
    double write_seconds;
};
typedef struct mrcm_series Series;

int mrcm_series_create(mrcm_context *context, mrcm_series **series) {
    TRY(take_agreed(context_enter(context), sizeof **series, series));
    (*series)->arena.context = context;
    const int status = history_create(context, &(*series)->history);
    if (status != MRCM_OK) {
        mrcm_series_destroy(*series);
        *series = NULL;
    }
    return status;
}

void mrcm_series_destroy(mrcm_series *series) {
    if (!series)
        return;
    if (series->is_open)
        output_end(&series->output, MRCM_ERROR);
    history_release(&series->history);
    memory_release(series->times.time);
    memory_release(series->listed.time);
    arena_release(&series->arena);
    memory_release(series);
}

static bool is_same_time(double a, double b) {
    return fabs(a - b) <= 1e-9 * fabs(b);
}

static int read_times(Series *series, double start) {
    Context *context = series->arena.context;
    if (!series->times_text)
        return REFUSE(context, "the series has no times");
    TRY(context_blame(context, times_parse(context, series->times_text, start, &series->times), "times"));
    if (series->writing != WRITE_LISTED)
        return MRCM_OK;
    TRY(context_blame(context, times_parse(context, series->listed_text, start, &series->listed), "write-times"));
    for (int t = 0; t < series->listed.count; t++) {
        const double time = series->listed.time[t].value,
                     nearest = series->times.time[times_nearest(&series->times, time)].value;
        if (!is_same_time(time, nearest))
            return REFUSE(context, "write-times: no step ends at %.15g; the nearest ends at %.15g", time, nearest);
    }
    return MRCM_OK;
}

static int keep_times(Series *series, const char *text, Times *times, const char **kept) {
    TRY(times_parse(series->arena.context, text, 0, times));
    return parse_text(&series->arena, text, kept);
}

static int set_option(Series *series, const char *option, const char *text) {
    const int word = find_name(text, "named|last|all");
    if (strcmp(option, "times") == 0)
        return keep_times(series, text, &series->times, &series->times_text);
    if (strcmp(option, "write-times") != 0)
        return REFUSE(series->arena.context, "there is no such option of a series");
    if (word < 0)
        TRY(keep_times(series, text, &series->listed, &series->listed_text));
    series->writing = word < 0 ? WRITE_LISTED : (Writing)(WRITE_NAMED + word);
    return MRCM_OK;
}

int mrcm_series_set(mrcm_series *series, const char *option, const char *value) {
    Context *context = context_enter(series->arena.context);
    return context_blame(context, agree_on(context, set_option(series, option, value)), option);
}

int mrcm_series_open(mrcm_series *series, const char *directory, int extras) {
    Context *context = context_enter(series->arena.context);
    if (series->is_open || series->is_over || series->history.steps > 0)
        return REFUSE(context, "a series is opened once, before its first step");
    if (extras & MRCM_WRITE_PNG)
        TRY(mrcm_context_require(context, "cairo", "a picture"));
    const char *kept = arena_copy_text(&series->arena, directory);
    TRY(agree(context));
    TRY(output_begin(context, kept, &series->output));
    series->is_open = true;
    series->extras = extras;
    return MRCM_OK;
}

static int check_running(const Series *series, const Solver *solver) {
    Context *context = context_enter(series->arena.context);
    if (solver->model->context != context)
        return REFUSE(context, "the solver belongs to another context than the series");
    return series->is_over ? REFUSE(context, "the series is over: it has finished, or failed to write") : MRCM_OK;
}

static int record(Series *series, const Solver *solver, const Case *rhs, bool with_files) {
    char pressure_name[40], vtk_name[40];
    const bool with_vtk = with_files && series->extras & MRCM_WRITE_VTK;
    print_text(pressure_name, sizeof pressure_name, "pressure_%04d.npy", series->history.steps + 1);
    print_text(vtk_name, sizeof vtk_name, "result_%04d.%s", series->history.steps + 1, vtk_ending(solver->model));
    if (with_files)
        TRY(results_write_snapshot(solver, pressure_name, with_vtk ? vtk_name : NULL, &series->output));
    return history_add(&series->history, solver->model, rhs, with_files ? pressure_name : NULL,
                       with_vtk ? vtk_name : NULL);
}

int mrcm_series_add(mrcm_series *series, const mrcm_solver *solver, int with_files) {
    const double start = wall_time();
    const Case *rhs = NULL;
    TRY(check_running(series, solver));
    TRY(solver_selected(solver, &rhs));
    if (rhs->step == 0)
        return REFUSE(series->arena.context, "the solver's result is not that of a time step");
    if (rhs->time - series->history.end < 0.999 * rhs->step)
        return REFUSE(series->arena.context, "the series has reached %.15g, and this step starts earlier, at %.15g",
                      series->history.end, rhs->time - rhs->step);
    if (rhs->result.wells != solver->model->wells)
        return REFUSE(series->arena.context, "the wells have changed since the step");
    const int status = record(series, solver, rhs, with_files && series->is_open);
    series->is_over = status != MRCM_OK;
    series->write_seconds += wall_time() - start;
    return status;
}

static bool is_written(const Series *series, Time time) {
    if (series->writing == WRITE_LISTED)
        return is_same_time(series->listed.time[times_nearest(&series->listed, time.value)].value, time.value);
    const bool named =
        series->writing == WRITE_NAMED || (series->writing == BY_DEFAULT && series->extras & MRCM_WRITE_VTK);
    return series->writing == WRITE_ALL || (named && time.is_named);
}

int mrcm_series_run(mrcm_series *series, mrcm_solver *solver) {
    Context *context = series->arena.context;
    const Times *times = &series->times;
    TRY(check_running(series, solver));
    TRY(agree_on(context, read_times(series, solver->time)));
    for (int t = 0; t < times->count; t++) {
        char stage[96], message[MESSAGE_SIZE];
        print_text(stage, sizeof stage, "time step %d of %d, to %g", t + 1, times->count, times->time[t].value);
        context_progress(context, stage, 0, 0);
        const int status = context_blame(context, mrcm_solver_step(solver, times->time[t].value), stage);
        if (status != MRCM_OK && status != MRCM_NOT_CONVERGED)
            return status;
        memcpy(message, context->message, sizeof message);
        TRY(mrcm_series_add(series, solver, is_written(series, times->time[t])));
        if (status != MRCM_OK)
            return FAIL(context, status, "%s", message);
    }
    return MRCM_OK;
}

int mrcm_series_finish(mrcm_series *series, const mrcm_solver *solver) {
    Context *context = series->arena.context;
    const double start = wall_time() - series->write_seconds;
    const Case *rhs = NULL;
    TRY(check_running(series, solver));
    TRY(solver_selected(solver, &rhs));
    if (series->history.steps == 0)
        return REFUSE(context, "the series has no step yet");
    history_report(&series->history, rhs->report);
    if (rhs->step == 0)
        report_note(rhs->report, "the pressure and the fluxes are those of a steady solve after the last time step");
    TRY(agree(context));
    series->is_over = true;
    if (!series->is_open)
        return MRCM_OK;
    series->is_open = false;
    context_progress(context, "writing", 0, 0);
    const int status = history_write(&series->history, &series->output);
    return results_finish(rhs->report, start, &series->output,
                          status == MRCM_OK ? results_write(solver, series->extras, &series->output) : status);
}
