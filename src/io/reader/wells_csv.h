/* A table of wells. */
#ifndef MRCM_IO_READER_WELLS_CSV_H
#define MRCM_IO_READER_WELLS_CSV_H

#include "base/report.h"
#include "io/file/text_file.h"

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
