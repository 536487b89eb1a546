/* The model options of the command line, and the model that they describe. */
#ifndef MRCM_IO_READER_READER_H
#define MRCM_IO_READER_READER_H

#include "io/formats/formats.h"
#include "io/reader/label_map.h"
#include "io/reader/reader_flow.h"

/* What is not given is zero or NULL. */
struct mrcm_reader {
    Arena arena;
    int grid[3], period[3], seed;
    double cell[3], viscosity, log_base;
    const Units *units;
    const char *property[PROPERTIES], *variable; /* a property is a file or a number */
    Format format;
    Element element;
    LabelMap map;
    bool has_nodata;
    double nodata;
    int chosen[CHOICES];
    FlowOptions flow;
    Window window;
};
typedef struct mrcm_reader Reader;

/* Whether the source is built in or binary, so that no text must be scanned. */
bool reader_reads_windows_quickly(const Reader *reader, const char *source);

#endif
