#include "io/formats/tiff/imagej.h"

#include "base/parse.h"
#include "io/field/quantities.h"

#include <math.h>
#include <string.h>

/* The value after "key=" at the start of a line, or "". */
static const char *text_of(const char *description, const char *key, char value[64]) {
    char start[32];
    snprintf(start, sizeof start, "\n%s=", key);
    const char *found = strstr(description, start), *at = found ? found + strlen(start) : "";
    snprintf(value, 64, "%.*s", (int)MIN(strcspn(at, "\r\n"), 63), at);
    return value;
}

/* NaN if it is there, but no number. */
static double number_of(const char *description, const char *key, double otherwise) {
    char value[64];
    if (*text_of(description, key, value) && !parse_number(value, &otherwise))
        return NAN;
    return otherwise;
}

static int read_extents(const Request *request, const char *description, const Hyperstack *stack, Extents *extents) {
    const double channels = number_of(description, "channels", 1), times = number_of(description, "frames", 1),
                 images = number_of(description, "images", (double)stack->planes),
                 depth = number_of(description, "slices", images / (channels * times));
    const double sizes[] = {channels, depth, times};
    for (int s = 0; s < 3; s++)
        if (!(sizes[s] >= 1 && sizes[s] <= 1 << 30 && sizes[s] == floor(sizes[s])) ||
            channels * depth * times != images)
            return REFUSE(request->context,
                          "%s: ImageJ's header names %g images, as %g channels, %g slices and %g frames", request->path,
                          images, channels, depth, times);
    if (images < (double)stack->planes)
        return REFUSE(request->context, "%s: ImageJ's header names %g images, but there are %lld pages", request->path,
                      images, (long long)stack->planes);
    *extents = (Extents){(int64_t)depth, (int64_t)channels, (int64_t)times, "CZT"};
    return MRCM_OK;
}

/* libtiff gives the density in single precision, so the digits past the seventh are noise. */
static double pixel_size(double density) {
    char text[32];
    double size = 1;
    print_text(text, sizeof text, "%.7g", density > 0 ? 1 / density : 1);
    parse_number(text, &size);
    return size;
}

/* ImageJ leaves out a spacing of 1. */
static int take_spacing(const Request *request, const char *description, const double density[2], int64_t layers,
                        Field *field) {
    char unit[3][64];
    const double spacing = fabs(number_of(description, "spacing", 0));
    const bool has_unit = *text_of(description, "unit", unit[0]) && find_name(unit[0], "pixel|pixels") < 0;
    if (!has_unit && spacing == 0 && density[0] == density[1])
        return MRCM_OK;
    for (int axis = 0; axis < 2; axis++)
        field->cell[axis] = pixel_size(density[axis]);
    field->cell[2] = spacing == 0 && layers > 1 && has_unit ? 1 : spacing;
    if (!isfinite(field->cell[0] + field->cell[1] + field->cell[2]))
        return REFUSE(request->context, "%s: ImageJ's header has a spacing that is not a number", request->path);
    if (spacing == 0 && field->cell[2] != 0 && field->cell[0] != 1 && !request->cell_given)
        report_note(request->notes,
                    "%s: it gives no spacing between its slices, which to ImageJ means 1; --cell says otherwise",
                    request->path);
    return field_name_lengths(request,
                              (const char *[]){unit[0], *text_of(description, "yunit", unit[1]) ? unit[1] : unit[0],
                                               *text_of(description, "zunit", unit[2]) ? unit[2] : unit[0]},
                              field);
}

/* Function 0 is the straight line c0 + c1 x, by which ImageJ also stores signed integers. */
static int take_calibration(const Request *request, const char *description, Field *field) {
    char function[64];
    if (!*text_of(description, "cf", function))
        return MRCM_OK;
    field->intercept = number_of(description, "c0", 0);
    field->slope = number_of(description, "c1", 0);
    if (strcmp(function, "0") != 0 || field->slope == 0 || !isfinite(field->slope + field->intercept))
        return REFUSE(request->context,
                      "%s: its values are calibrated by a curve, and only a straight line is applied: convert it to "
                      "32 bits in ImageJ",
                      request->path);
    return MRCM_OK;
}

int imagej_arrange(const Request *request, const char *description, const double density[2], Hyperstack *stack,
                   Field *field) {
    Extents extents;
    TRY(read_extents(request, description, stack, &extents));
    TRY(hyperstack_arrange(request, extents, stack, field));
    TRY(take_spacing(request, description, density, stack->layers, field));
    return take_calibration(request, description, field);
}
