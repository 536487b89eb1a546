/* The options that add to a model once its rock is read: links, transmissibilities, boundaries, points, leaks and
 * wells. */
#ifndef MRCM_IO_READER_READER_FLOW_H
#define MRCM_IO_READER_READER_FLOW_H

#include "io/field/field.h"
#include "io/reader/reader_wells.h"

typedef struct {
    int kind;
    double value;
    const char *path; /* of a .npy file, in place of the value */
} BoundaryOption;

typedef struct Point {
    int cell[3];
    double rate;
    struct Point *next;
} Point;

typedef struct Paths {
    const char *path;
    struct Paths *next;
} Paths;

/* What is not given is zero or NULL. */
typedef struct {
    bool has_boundary[6];
    BoundaryOption boundary[6];
    Point *points;
    Paths *links, *leaks;
    const char *transmissibility[3]; /* files */
    WellOptions wells;
} FlowOptions;

/* Local: refuses any other option. The arena keeps what `text` says. */
int flow_options_set(Arena *arena, const char *option, const char *text, FlowOptions *flow);
/* Collective. `deck` is the request that the model was read by, if it is in one of Eclipse's formats, or NULL. */
int flow_options_apply(const FlowOptions *flow, const Request *deck, Window window, Report *notes, Model *model);

#endif
