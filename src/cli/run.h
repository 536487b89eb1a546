/* One run of a command, and its settings. The program uses the library's public header only. */
#ifndef MRCM_CLI_RUN_H
#define MRCM_CLI_RUN_H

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
    ALWAYS = 1024,
    STORING = 2048,
    TIMES = 4096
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

/* Records the program's own message, and returns MRCM_ERROR_INPUT. */
__attribute__((format(printf, 2, 3))) int refuse(Run *run, const char *format, ...);
/* Whether this rank is the one that prints. */
bool speaks(const Run *run);
/* The last value given for an option, or `otherwise`. */
const char *value_of(const Run *run, const char *name, const char *otherwise);
int count_of(Run *run, const char *name, int otherwise, int *count);

#endif
