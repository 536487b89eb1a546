#include "io/formats/map/sidecars.h"

#include "base/features.h"
#include "io/field/values.h"
#include "io/file/paths.h"
#include "io/formats/map/auxiliary.h"

#include <string.h>

/* Six numbers: the step along a row, the step down a column, and the centre of the first pixel. */
static int parse_world_file(TextFile *text, Georeference *place) {
    Values values = {text, true};
    double number[6];
    for (int n = 0; n < 6; n++) {
        int64_t repeat = 0;
        TRY(values_next(&values, &repeat, &number[n]));
        if (repeat != 1)
            return REFUSE(text->context, "%s: a world file needs six numbers", text->path);
    }
    memcpy(place->step, number, sizeof place->step);
    for (int axis = 0; axis < 2; axis++)
        place->corner[axis] = number[4 + axis] - (number[axis] + number[2 + axis]) / 2;
    place->known = true;
    return MRCM_OK;
}

static int parse_projection(TextFile *text, Georeference *place) {
    georeference_take_projection(text->at, place);
    return MRCM_OK;
}

static int read_sidecar(const Request *request, const char *ending, int (*parse)(TextFile *, Georeference *),
                        Georeference *place) {
    char path[PATH_MAX];
    TextFile text;
    if (!path_find_sidecar(request->path, ending, path))
        return MRCM_OK;
    int status = text_open(request->context, path, &text);
    if (status == MRCM_OK)
        status = parse(&text, place);
    text_close(&text);
    return status;
}

static int read_world_file(const Request *request, const char *own_ending, Georeference *place) {
    char endings[3][16] = {"", "", "wld"};
    snprintf(endings[0], sizeof endings[0], "%c%cw", own_ending[0] | 0x20, own_ending[strlen(own_ending) - 1] | 0x20);
    snprintf(endings[1], sizeof endings[1], "%.8sw", own_ending);
    for (int e = 0; e < 3 && !place->known; e++)
        TRY(read_sidecar(request, endings[e], parse_world_file, place));
    return MRCM_OK;
}

static bool find_longer_name(const char *path, const char *suffix, char found[PATH_MAX]) {
    char ending[32];
    snprintf(ending, sizeof ending, "%.8s.%s", path_ending(path), suffix);
    return path_find_sidecar(path, ending, found);
}

int sidecars_read(const Request *request, int band, Georeference *place, Field *field) {
    char path[PATH_MAX];
    if (!*path_ending(request->path))
        return MRCM_OK;
    TRY(read_world_file(request, path_ending(request->path), place));
    if (find_longer_name(request->path, "aux.xml", path))
        TRY(NEEDING(EXPAT, request->context, path, auxiliary_read(request->context, path, band, place, field)));
    if (find_longer_name(request->path, "msk", path) && !request->nodata)
        return REFUSE(request->context,
                      "%s: a mask in a file of its own is not read: give the value of its cells with --nodata", path);
    return place->known ? read_sidecar(request, "prj", parse_projection, place) : MRCM_OK;
}
