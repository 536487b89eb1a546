#include "io/results/inventory.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    char text[64];
} FileName;

static bool has_file(const Output *output, const char *name) {
    for (const OutputFile *file = output->first; file; file = file->next)
        if (strcmp(file->name, name) == 0)
            return true;
    return false;
}

/* We wrote the report, so the list has a name on each line. */
static int read_stale_names(const Output *output, FILE *report, FileName **names, size_t *count) {
    char line[256];
    FileName name;
    while (fgets(line, sizeof line, report) && strcmp(line, "  \"files\": [\n") != 0)
        continue;
    while (fgets(line, sizeof line, report) && sscanf(line, " \"%63[a-z0-9_.]\"", name.text) == 1) {
        if (has_file(output, name.text))
            continue;
        RESERVE(output->arena.context, *names, *count + 1);
        (*names)[(*count)++] = name;
    }
    return MRCM_OK;
}

static int find_stale_names(Output *output, FileName **all, size_t *total) {
    char path[PATH_MAX];
    FileName *names = NULL;
    size_t count = 0;
    snprintf(path, sizeof path, "%s/report.json", output->directory);
    FILE *report = output->arena.context->rank == 0 ? fopen(path, "re") : NULL;
    if (report) {
        read_stale_names(output, report, &names, &count);
        fclose(report);
    }
    const int status = comm_gather(&output->arena, names, count, sizeof *names, all, total);
    memory_release(names);
    return status;
}

int inventory_take(Output *output, Report *report) {
    FileName *stale = NULL;
    size_t count = 0;
    int listed = 0;
    report_empty(report, "files");
    for (const OutputFile *file = output->first; file; file = file->next)
        report_text(report, file->name, "files[%d]", listed++);
    TRY(find_stale_names(output, &stale, &count));
    for (size_t s = 0; s < count; s++)
        TRY(output_supersede(output, stale[s].text));
    return MRCM_OK;
}
