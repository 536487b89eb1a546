/* What the commands share. The program uses the library's public header only. */
#ifndef MRCM_CLI_H
#define MRCM_CLI_H

#include "mrcm.h"

#include <stdbool.h>

#define TRY(call)                                                                                                      \
    do {                                                                                                               \
        const int status_ = (call);                                                                                    \
        if (status_ != MRCM_OK)                                                                                        \
            return status_;                                                                                            \
    } while (0)

/* Groups of options. A command takes some of them. */
enum {
    MODEL = 1,
    FLOW = 2,
    METHOD = 4,
    OUT = 8,
    PICTURES = 16,
    PLACE = 32,
    JOB = 64,
    UPSCALING = 128,
    NETWORK = 256,
    TIMELINE = 512,
    ALWAYS = 1024
};

typedef struct {
    const char *name, *argument; /* the argument is NULL for a switch */
    int group;
    const char *help;
} Option;

typedef struct {
    const Option *option;
    const char *value; /* "yes" for a switch */
} Setting;

typedef struct Run Run;

typedef struct {
    const char *name, *job;
    bool takes_model;
    int groups;
    const char *examples;
    int (*run)(Run *run);
} Command;

struct Run {
    mrcm_context *context;
    const Command *command;
    const char *source; /* MODEL */
    int settings;
    Setting *setting;
    char error[1024];     /* the program's own message, where the library has none */
    char shortfall[1024]; /* why the result has not converged */
    /* Whatever a command leaves here is destroyed at the end. */
    mrcm_reader *reader;
    mrcm_model *model;
    mrcm_solver *solver;
    mrcm_trace *trace;
    mrcm_upscaler *upscaler;
    mrcm_planner *planner;
    mrcm_report *report, *placement;
};

extern const Command SOLVE, UPSCALE, TRACE, INFO, GENERATE, PLAN, TOPOLOGY;
extern const Command *const COMMANDS[];
extern const Option OPTIONS[];

/* arguments.c */
/* Leaves run->command NULL if the arguments only ask for help or the version, which it prints. */
int parse_arguments(int count, char **arguments, Run *run);
/* The last value given for an option, or `otherwise`. */
const char *value_of(const Run *run, const char *name, const char *otherwise);
int count_of(Run *run, const char *name, int otherwise, int *count);
__attribute__((format(printf, 2, 3))) int refuse(Run *run, const char *format, ...);

/* help.c; `command` may be NULL. */
void print_help(const Command *command);

/* steps.c */
bool speaks(const Run *run);
int open_planner(Run *run);
int load_model(Run *run);
/* Checks the output options, pins the threads, and starts the timeline and the progress line. */
int prepare_job(Run *run);
int extras_of(const Run *run);

int solve_model(Run *run);
/* Passes any status but MRCM_NOT_CONVERGED, which waits until the results are written and shown. */
int go_on(Run *run, int status);
/* Writes the timeline, and prints the report: as JSON, or through `summarize` and with its notes. */
int present(Run *run, mrcm_report *report, void (*summarize)(const mrcm_report *report));

/* progress.c */
void progress_start(mrcm_context *context);
void progress_clear(void);

/* summary.c */
__attribute__((format(printf, 2, 3))) double number_at(const mrcm_report *report, const char *key, ...);
__attribute__((format(printf, 2, 3))) const char *text_at(const mrcm_report *report, const char *key, ...);
/* Prints a user's text with control characters replaced. */
void print_plain(const char *text);
/* " mD" and the like, or "" without units. The text lasts until the next call. */
const char *unit_of(const mrcm_report *report, const char *quantity);
void print_bytes(double bytes);
void summarize_model(const mrcm_report *report);
void summarize_flow(const mrcm_report *report);
void summarize_effort(const mrcm_report *report);

#endif
