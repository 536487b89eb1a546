/* The model options of the command line, and the model that they describe. */
#ifndef MRCM_IO_READER_READER_H
#define MRCM_IO_READER_READER_H

#include "io/formats/formats.h"

enum { MOST_LABELS = 1024 };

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

/* What is not given is zero or NULL. */
struct mrcm_reader {
    Arena arena;
    int grid[3], period[3], seed;
    double cell[3], viscosity, log_base;
    const Units *units;
    const char *property[PROPERTIES], *variable, *wells; /* a property is a file or a number */
    Format format;
    Element element;
    int labels;
    double label[MOST_LABELS][2];
    bool has_boundary[6];
    BoundaryOption boundary[6];
    Point *points;
    Window window;
};
typedef struct mrcm_reader Reader;

/* Whether the source is built in or binary, so that no text must be scanned. */
bool reader_reads_windows_quickly(const Reader *reader, const char *source);
/* Collective: the boundaries, points and wells. */
int reader_add_flow(const Reader *reader, Report *notes, Model *model);

typedef struct {
    const char *name;
    int place[4]; /* i, j, k1, k2 */
    int control;
    double value, radius;
    int64_t line;
} WellEntry;

/* `*wells` comes from memory_take, and the names from the arena. */
int wells_parse(Arena *arena, TextFile *text, Report *notes, WellEntry **wells, int *count);

#endif
