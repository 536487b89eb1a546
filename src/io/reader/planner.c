/* The planner: reads a few windows of a model, and hands them to the plan. */
#include "analysis/plan_sample.h"
#include "base/allowance.h"
#include "base/parse.h"
#include "io/reader/reader.h"
#include "model/describe.h"

#include <math.h>
#include <string.h>

enum { MOST_RANKS = 1 << 22 };

struct mrcm_planner {
    const Reader *reader;
    Context *context;
    Options options;
    int ranks, threads;
    double latency, bandwidth, rates[RATES]; /* the rates are zero until they are read */
};
typedef struct mrcm_planner Planner;

int mrcm_planner_create(mrcm_reader *reader, mrcm_planner **planner) {
    Context *context = context_enter(reader->arena.context);
    TRY(take_agreed(context, sizeof **planner, planner));
    **planner = (Planner){
        reader, context, options_default(), context->ranks, context->threads_given ? context->threads : 1, 2e-6,
        5e9,    {0}};
    return MRCM_OK;
}

void mrcm_planner_destroy(mrcm_planner *planner) {
    memory_release(planner);
}

/* The file is JSON, with each rate's name and value on one line. */
static int parse_rates(TextFile *text, double rates[RATES]) {
    char line[LONGEST_TOKEN + 1];
    for (int length = 0; (length = text_read_line(text, line)) >= 0;)
        for (int r = 0; r < RATES; r++) {
            const char *name = strstr(line, RATE_NAMES[r]), *after = name ? name + strlen(RATE_NAMES[r]) : NULL;
            if (after)
                scan_number(after + strspn(after, "\": \t"), line + MIN(length, LONGEST_TOKEN), &rates[r]);
        }
    for (int r = 0; r < RATES; r++)
        if (!(rates[r] > 0 && isfinite(rates[r])))
            return REFUSE(text->context,
                          "%s: it has no positive \"%s\"; 'mrcm-bench kernels --json' writes such a file", text->path,
                          RATE_NAMES[r]);
    return MRCM_OK;
}

static int read_rates(Planner *planner, const char *path) {
    TextFile text;
    double rates[RATES] = {0};
    int status = text_open(planner->context, path, &text);
    status = agree_on(planner->context, status == MRCM_OK ? parse_rates(&text, rates) : status);
    text_close(&text);
    if (status == MRCM_OK)
        memcpy(planner->rates, rates, sizeof rates);
    return status;
}

int mrcm_planner_set(mrcm_planner *planner, const char *option, const char *value) {
    Context *context = context_enter(planner->context);
    int *count = strcmp(option, "ranks") == 0     ? &planner->ranks
                 : strcmp(option, "threads") == 0 ? &planner->threads
                                                  : NULL;
    double number = 0, *real = strcmp(option, "latency") == 0     ? &planner->latency
                               : strcmp(option, "bandwidth") == 0 ? &planner->bandwidth
                                                                  : NULL;
    bool structural = false;
    if (count)
        return parse_integer(value, 1, MOST_RANKS, count)
                   ? MRCM_OK
                   : REFUSE(context, "%s: '%s' is not a whole number from 1 to %d", option, value, MOST_RANKS);
    if (strcmp(option, "rates") == 0)
        return read_rates(planner, value);
    if (!real)
        return options_set(context, &planner->options, option, value, &structural);
    if (!parse_number(value, &number) || !(number > 0 || (number == 0 && real == &planner->latency)))
        return REFUSE(context, "%s: '%s' is not a positive number", option, value);
    *real = number;
    return MRCM_OK;
}

/* Every rank plans for itself, in a context of its own. */
typedef struct {
    const Planner *planner;
    const char *source;
    Reader reader;
    Arena arena;
    Model *window;
    Plan plan;
} Planning;

static int load_window(Planning *planning, int index, const int size[3]) {
    mrcm_model_destroy(planning->window);
    planning->reader.window = (Window){index, {size[0], size[1], size[2]}};
    return mrcm_reader_load(&planning->reader, planning->source, &planning->window);
}

/* Chooses the leaves exactly as a solve would. */
static int outline_plan(Planning *planning, int ranks, int threads) {
    const Options *options = &planning->planner->options;
    Plan *plan = &planning->plan;
    Sample sample = {{{{0}}}};
    for (int index = 0; index < WINDOWS; index++) {
        TRY(load_window(planning, index, SAMPLE_WINDOW));
        sample_window(planning->window, index, &sample);
    }
    const int *grid = planning->window->grid.hi;
    const Texture texture = texture_from(&sample, grid);
    TRY(method_choose(planning->arena.context, options, grid, texture, &plan->method));
    plan->profile = profile_of(planning->window, options, &plan->method, ranks, threads);
    plan->profile.live = texture.open;
    return plan_shape(planning->arena.context, plan);
}

static int predict(Planning *planning, Report *report) {
    const Planner *planner = planning->planner;
    Plan *plan = &planning->plan;
    int size[3];
    TRY(outline_plan(planning, planner->ranks, planner->threads));
    model_introduce(planning->window, report);
    plan_window_size(plan, size);
    for (int index = 0; index < WINDOWS; index++) {
        TRY(load_window(planning, index, size));
        model_crop(planning->window);
        TRY(plan_add_sample(plan, planning->window));
    }
    plan->latency = planner->latency;
    plan->bandwidth = planner->bandwidth;
    memcpy(plan->rates, planner->rates, sizeof plan->rates);
    if (plan->rates[0] == 0)
        TRY(rates_measure(planning->arena.context, plan->rates));
    return plan_predict(&planning->arena, plan, report);
}

/* A grid with this many bytes a cell to spare loads quickly, and is left to the solve's own check. */
static const double SURELY_FITS = 250;

static int check_memory(Planning *planning, double footprint[2]) {
    const Context *job = planning->planner->context;
    Partition partition;
    double largest[2];
    if (!reader_reads_windows_quickly(&planning->reader, planning->source))
        return MRCM_OK;
    if (!planning->reader.grid[0])
        TRY(load_window(planning, 0, (int[]){1, 1, 1}));
    const double cells = (double)box_size(planning->window ? planning->window->grid : box_of(planning->reader.grid));
    if (cells * SURELY_FITS * job->node_ranks / job->ranks < memory_of_node())
        return MRCM_OK;
    TRY(outline_plan(planning, job->ranks, job->threads));
    TRY(plan_memory(&planning->arena, &planning->plan, &partition, largest, footprint));
    for (int lean = 0; lean < 2; lean++)
        footprint[lean] /= job->ranks;
    return MRCM_OK;
}

/* Predicts into `report`, or else finds a rank's mean footprints. */
static int run(const Planner *planner, const char *source, Report *report, double footprint[2]) {
    Context *own = NULL;
    if (mrcm_context_create(&own) != MRCM_OK)
        return FAIL(planner->context, MRCM_ERROR_MEMORY, "out of memory: the plan could not start");
    Planning planning = {planner, source, *planner->reader, {.context = own}};
    own->threads = 1;
    planning.reader.arena = (Arena){.context = own};
    const int status = report ? predict(&planning, report) : check_memory(&planning, footprint);
    if (status != MRCM_OK && (report || status != MRCM_ERROR_INPUT))
        context_record(planner->context, status, "%s", own->message);
    mrcm_model_destroy(planning.window);
    arena_release(&planning.arena);
    mrcm_context_destroy(own);
    return planner->context->status;
}

int mrcm_planner_run(mrcm_planner *planner, const char *source, mrcm_report **report) {
    TRY(report_create(context_enter(planner->context), report));
    return report_finish(report, run(planner, source, *report, (double[2]){0}));
}

int mrcm_planner_check(mrcm_planner *planner, const char *source) {
    double footprint[2] = {0, 0};
    bool keeps_factors = true;
    context_enter(planner->context);
    TRY(agree_on(planner->context, run(planner, source, NULL, footprint)));
    return footprint_decide(planner->context, &planner->options, footprint[0], footprint[1], &keeps_factors);
}
