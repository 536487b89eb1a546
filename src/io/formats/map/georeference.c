#include "io/formats/map/georeference.h"

#include "base/parse.h"
#include "io/field/quantities.h"

#include <math.h>
#include <string.h>

static const double METRES_IN_A_DEGREE = 111195, MOST_SHEAR = 1e-6;

void georeference_take_projection(const char *projection, Georeference *place) {
    const char *start = projection + strspn(projection, " \t\n"), *unit = NULL;
    double metres = 0;
    place->in_degrees |= strncasecmp(start, "GEOG", 4) == 0 ||
                         (strncasecmp(start, "Projection", 10) == 0 && strcasestr(start, "GEOGRAPHIC"));
    /* A projected system ends with its unit of length. */
    for (const char *at = start; strncasecmp(start, "PROJC", 5) == 0 && (at = strstr(at, "UNIT[\"")); at++)
        unit = strchr(at, ',');
    if (!unit || *place->unit || !scan_number(unit + 1, unit + strlen(unit), &metres))
        return;
    for (int u = 0; u < 4; u++) {
        const char *name = (const char *[]){"m", "km", "ft", "ftUS"}[u];
        if (fabs(metres / metres_in(name) - 1) < 1e-7)
            snprintf(place->unit, sizeof place->unit, "%s", name);
    }
}

static int refuse_degrees(const Request *request, const Georeference *place, const Field *field) {
    const double latitude = place->corner[1] + place->step[1][1] * field->grid[1] / 2;
    return REFUSE(request->context,
                  "%s: its pixels are measured in degrees: project it, or give their size, which in metres is about "
                  "--cell %.4g,%.4g",
                  request->path, field->cell[0] * METRES_IN_A_DEGREE * cos(latitude * M_PI / 180),
                  field->cell[1] * METRES_IN_A_DEGREE);
}

static int check_pixels(const Request *request, const Georeference *place, const Field *field) {
    const double(*step)[2] = place->step, area = field->cell[0] * field->cell[1];
    if (!(area > 0 && isfinite(area + place->corner[0] + place->corner[1])))
        return REFUSE(request->context, "%s: its pixels have a size of %g by %g, from the point %g, %g", request->path,
                      field->cell[0], field->cell[1], place->corner[0], place->corner[1]);
    if (request->cell_given)
        return MRCM_OK;
    if (fabs(step[0][0] * step[1][0] + step[0][1] * step[1][1]) > MOST_SHEAR * area)
        return REFUSE(request->context, "%s: its pixels are sheared: resample it, or give --cell to take them as boxes",
                      request->path);
    if (place->in_degrees)
        return refuse_degrees(request, place, field);
    if (!*place->unit && field->cell[0] < 0.1 && fabs(place->corner[0]) <= 360 && fabs(place->corner[1]) <= 90)
        report_note(request->notes, "%s: its pixels of %g may be measured in degrees; if so, give --cell",
                    request->path, field->cell[0]);
    return MRCM_OK;
}

int georeference_begin(const Request *request, Georeference *place, Field *field) {
    double(*step)[2] = place->step;
    if (!place->known)
        return MRCM_OK;
    for (int axis = 0; axis < 2; axis++)
        field->cell[axis] = hypot(step[axis][0], step[axis][1]);
    TRY(check_pixels(request, place, field));
    const bool is_turned = step[0][1] != 0 || step[1][0] != 0;
    place->reversed[0] = !is_turned && step[0][0] < 0;
    place->reversed[1] = is_turned ? step[0][0] * step[1][1] < step[0][1] * step[1][0] : step[1][1] < 0;
    if (is_turned)
        report_note(request->notes, "%s: x runs along its rows, which are turned by %.4g degrees from east",
                    request->path, atan2(step[0][1], step[0][0]) * 180 / M_PI);
    for (int axis = 0; axis < 2; axis++) {
        field->origin[axis] = place->corner[axis] + place->reversed[0] * step[0][axis] * field->grid[0] +
                              place->reversed[1] * step[1][axis] * field->grid[1];
        if (place->reversed[axis])
            field_mirror_block(field, axis);
    }
    field->y_rises = "north";
    return field_name_lengths(request, (const char *[]){place->unit, place->unit, NULL}, field);
}

void georeference_end(const Georeference *place, Field *field) {
    for (int axis = 0; axis < 2; axis++)
        if (place->reversed[axis])
            field_reverse(field, axis);
}
