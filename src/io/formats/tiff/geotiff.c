#include "io/formats/tiff/geotiff.h"

#include "base/parse.h"

#include <math.h>
#include <string.h>

enum {
    PIXEL_SCALE = 33550,
    TIE_POINTS = 33922,
    TRANSFORMATION = 34264,
    GEO_KEYS = 34735,
    METADATA = 42112,
    NO_DATA = 42113
};
enum { MODEL_TYPE = 1024, RASTER_TYPE = 1025, GEOGRAPHIC_SYSTEM = 2048, PROJECTED_SYSTEM = 3072, LINEAR_UNITS = 3076 };
enum { GEOGRAPHIC_MODEL = 2, PIXEL_IS_POINT = 2, WEB_MERCATOR = 3857 };

/* The directory has rows of four: a head, and then each key, the tag that holds it or 0, a count and a value. */
static int key_value(const TiffFile *file, int key) {
    const void *entries = NULL;
    const uint32_t count = tiff_file_tag(file, GEO_KEYS, TIFF_SHORT, &entries);
    const uint16_t *keys = entries;
    for (uint32_t row = 4; row + 4 <= count; row += 4)
        if (keys[row] == key && keys[row + 1] == 0)
            return keys[row + 3];
    return 0;
}

static void take_system(const Request *request, const TiffFile *file, Georeference *place) {
    const int model = key_value(file, MODEL_TYPE), projected = key_value(file, PROJECTED_SYSTEM),
              unit = key_value(file, LINEAR_UNITS);
    const bool is_utm = projected > 32600 && projected <= 32760;
    place->in_degrees = model == GEOGRAPHIC_MODEL || (!model && !projected && key_value(file, GEOGRAPHIC_SYSTEM));
    snprintf(place->unit, sizeof place->unit, "%s",
             place->in_degrees                   ? ""
             : unit == 9002                      ? "ft"
             : unit == 9003                      ? "ftUS"
             : unit == 9036                      ? "km"
             : unit == 9001 || (!unit && is_utm) ? "m"
                                                 : "");
    if (projected == WEB_MERCATOR && !request->cell_given)
        report_note(request->notes, "%s: it is in Web Mercator, whose pixels are larger than on the ground",
                    request->path);
}

static uint32_t reals_of(const TiffFile *file, uint32_t tag, const double **reals) {
    const void *entries = NULL;
    const uint32_t count = tiff_file_tag(file, tag, TIFF_DOUBLE, &entries);
    *reals = entries;
    return count;
}

/* A tie point is a pixel's i, j and k, and then its x, y and z. The transformation is a 4 x 4 matrix. */
static int take_place(const Request *request, const TiffFile *file, Georeference *place) {
    const double *scale = NULL, *tie = NULL, *matrix = NULL;
    const bool is_tied = reals_of(file, TIE_POINTS, &tie) >= 6;
    if (reals_of(file, TRANSFORMATION, &matrix) >= 16)
        *place = (Georeference){true, {matrix[3], matrix[7]}, {{matrix[0], matrix[4]}, {matrix[1], matrix[5]}}};
    else if (reals_of(file, PIXEL_SCALE, &scale) >= 2)
        *place = (Georeference){true,
                                {is_tied ? tie[3] - tie[0] * scale[0] : 0, is_tied ? tie[4] + tie[1] * scale[1] : 0},
                                {{scale[0], 0}, {0, -scale[1]}}};
    else if (is_tied && !request->cell_given)
        return REFUSE(request->context, "%s: it is placed by control points alone: warp it to a grid, or give --cell",
                      request->path);
    for (int axis = 0; axis < 2 && key_value(file, RASTER_TYPE) == PIXEL_IS_POINT; axis++)
        place->corner[axis] -= (place->step[0][axis] + place->step[1][axis]) / 2;
    take_system(request, file, place);
    return MRCM_OK;
}

static int take_no_data(const Request *request, const TiffFile *file, Field *field) {
    const void *entries = NULL;
    const uint32_t length = tiff_file_tag(file, NO_DATA, TIFF_ASCII, &entries);
    char text[64], shown[64];
    snprintf(text, sizeof text, "%.*s", (int)MIN(length, 63), length ? (const char *)entries : "");
    char *word = text + strspn(text, " ");
    word[strcspn(word, " \n")] = '\0';
    if (*word && !parse_number(word, &field->mark[field->marks++]))
        return REFUSE(request->context, "%s: its value for no data, '%s', is not a number", request->path,
                      text_show(word, strlen(word), shown));
    return MRCM_OK;
}

/* GDAL writes <Item name="SCALE" sample="0" role="scale">0.01</Item>. */
static void find_item(const char *metadata, size_t length, int band, const char *role, double *value) {
    char before[64];
    const size_t count = snprintf(before, sizeof before, "sample=\"%d\" role=\"%s\">", band, role);
    const char *at = memmem(metadata, length, before, count);
    if (at && !scan_number(at + count, metadata + length, value))
        *value = NAN;
}

static int take_scale(const Request *request, const TiffFile *file, int band, Field *field) {
    const void *entries = NULL;
    const uint32_t length = tiff_file_tag(file, METADATA, TIFF_ASCII, &entries);
    double slope = 1, intercept = 0;
    if (length == 0)
        return MRCM_OK;
    find_item(entries, length, band, "scale", &slope);
    find_item(entries, length, band, "offset", &intercept);
    if (slope == 0 || !isfinite(slope + intercept))
        return REFUSE(request->context, "%s: its values have a scale of %g and an offset of %g", request->path, slope,
                      intercept);
    if (slope != 1 || intercept != 0) {
        field->slope = slope;
        field->intercept = intercept;
    }
    return MRCM_OK;
}

int geotiff_read_tags(const Request *request, const TiffFile *file, int band, Georeference *place, Field *field) {
    TRY(take_place(request, file, place));
    TRY(take_no_data(request, file, field));
    return take_scale(request, file, band, field);
}
