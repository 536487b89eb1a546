#include "io/formats/volume/metaimage.h"

#include "io/field/quantities.h"
#include "io/file/paths.h"
#include "io/formats/volume/header_fields.h"
#include "io/formats/volume/volume.h"

#include <math.h>
#include <string.h>

#define ORIGIN "Offset|Origin|Position"
#define ROTATION "TransformMatrix|Rotation|Orientation"
#define ENDIAN "BinaryDataByteOrderMSB|ElementByteOrderMSB"
static const char KEYS[] =
    "ObjectType|NDims|DimSize|ElementType|ElementNumberOfChannels|ElementSpacing|ElementSize|"
    "DistanceUnits|BinaryData|CompressedData|HeaderSize|ElementDataFile|"
    "ElementToIntensityFunctionSlope|ElementToIntensityFunctionOffset|" ORIGIN "|" ROTATION "|" ENDIAN;
enum { MOST_DIMENSIONS = 4 };

static int read_lines(HeaderFields *header) {
    char line[LONGEST_TOKEN + 1];
    while (!header_text(header, "ElementDataFile")) {
        if (text_read_line(header->text, line) < 0)
            return header_refuse(header, "ElementDataFile", "");
        TRY(header_keep(header, line, '='));
    }
    return header_choice(header, "ObjectType", "Image", &(int){0});
}

static int read_flag(const HeaderFields *header, const char *keys, bool otherwise, bool *flag) {
    int choice = otherwise;
    TRY(header_choice(header, keys, "False|True|0|1", &choice));
    *flag = choice % 2;
    return MRCM_OK;
}

/* MET_LONG has four bytes on every system. */
static int take_type(const HeaderFields *header, Volume *volume) {
    static const Element TYPES[] = {{'u', 1}, {'i', 1}, {'u', 2}, {'i', 2}, {'u', 4}, {'i', 4},
                                    {'u', 4}, {'i', 4}, {'u', 8}, {'i', 8}, {'f', 4}, {'f', 8}};
    bool is_binary = true, is_compressed = false;
    int type = -1;
    TRY(header_choice(header, "ElementType",
                      "MET_UCHAR|MET_CHAR|MET_USHORT|MET_SHORT|MET_UINT|MET_INT|MET_ULONG|MET_LONG|MET_ULONG_LONG|"
                      "MET_LONG_LONG|MET_FLOAT|MET_DOUBLE",
                      &type));
    volume->element = TYPES[type];
    TRY(read_flag(header, ENDIAN, false, &volume->element.big_endian));
    TRY(read_flag(header, "BinaryData", true, &is_binary));
    TRY(read_flag(header, "CompressedData", false, &is_compressed));
    volume->encoding = is_compressed ? ENCODED_ZLIB : is_binary ? ENCODED_RAW : ENCODED_TEXT;
    return MRCM_OK;
}

/* A voxel's channels lie together, and a fourth dimension is time. */
static int take_sizes(const HeaderFields *header, Volume *volume) {
    int64_t dimensions = 0, size[1 + MOST_DIMENSIONS] = {1};
    TRY(header_counts(header, "NDims", 1, 1, MOST_DIMENSIONS, &dimensions));
    TRY(header_counts(header, "ElementNumberOfChannels", 1, 1, 1 << 30, size));
    TRY(header_counts(header, "DimSize", (int)dimensions, 1, 1 << 30, size + 1));
    volume->axes = 1 + (int)dimensions;
    for (int a = 0; a < volume->axes; a++) {
        volume->size[a] = (int)size[a];
        volume->role[a] = (const AxisRole[]){AXIS_CHANNEL, AXIS_X, AXIS_Y, AXIS_Z, AXIS_TIME}[a];
    }
    return MRCM_OK;
}

static int take_place(const Request *request, const HeaderFields *header, int dimensions, Field *field) {
    double spacing[MOST_DIMENSIONS] = {1, 1, 1, 1}, centre[MOST_DIMENSIONS] = {0},
           matrix[MOST_DIMENSIONS * MOST_DIMENSIONS] = {0}, step[3][3] = {{0}};
    const int space = MIN(dimensions, 3);
    const char *unit = header_text(header, "DistanceUnits");
    if (!header_text(header, "ElementSpacing|ElementSize"))
        return MRCM_OK;
    for (int axis = 0; axis < dimensions; axis++)
        matrix[axis * dimensions + axis] = 1;
    TRY(header_numbers(header, "ElementSpacing|ElementSize", dimensions, spacing));
    TRY(header_numbers(header, ORIGIN, dimensions, centre));
    TRY(header_numbers(header, ROTATION, dimensions * dimensions, matrix));
    for (int axis = 0; axis < space; axis++) {
        double direction[3] = {0};
        memcpy(direction, matrix + axis * dimensions, space * sizeof *direction);
        const double length = sqrt(dot3(direction, direction));
        for (int along = 0; along < space; along++) /* some programs write a matrix of zeros */
            step[axis][along] = spacing[axis] * (length > 0 ? direction[along] / length : along == axis);
        field->origin[axis] = isfinite(centre[axis]) ? centre[axis] - fabs(spacing[axis]) / 2 : 0;
    }
    TRY(volume_take_directions(request, space, step, field));
    unit = unit && metres_in(unit) > 0 ? unit : NULL;
    return field_name_lengths(request, (const char *[]){unit, unit, unit}, field);
}

static int take_calibration(const HeaderFields *header, Field *field) {
    double slope = 1, intercept = 0;
    TRY(header_numbers(header, "ElementToIntensityFunctionSlope", 1, &slope));
    TRY(header_numbers(header, "ElementToIntensityFunctionOffset", 1, &intercept));
    if (slope == 0)
        return header_refuse(header, "ElementToIntensityFunctionSlope", "makes all values the same");
    field->slope = slope == 1 && intercept == 0 ? 0 : slope;
    field->intercept = intercept;
    return MRCM_OK;
}

static int take_data_file(const HeaderFields *header, Volume *volume) {
    const char *name = header_text(header, "ElementDataFile");
    int64_t skipped = 0;
    TRY(header_counts(header, "HeaderSize", 1, volume->encoding == ENCODED_RAW ? AT_THE_END : 0, (int64_t)1 << 52,
                      &skipped));
    if ((strncmp(name, "LIST", 4) == 0 && strchr(" \t", name[4])) || strchr(name, '%'))
        return header_refuse(header, "ElementDataFile", "names a file for each slice: join them into one");
    if (strcasecmp(name, "LOCAL") == 0)
        TRY(volume_attach(header->text, volume));
    else
        path_beside(header->text->path, name, volume->path);
    if (skipped != 0 && volume->encoding == ENCODED_TEXT)
        return header_refuse(header, "HeaderSize", "is not read for values that are text");
    volume->offset = skipped != 0 ? skipped : volume->offset;
    return MRCM_OK;
}

int metaimage_read(const Request *request, TextFile *text, Field *field) {
    HeaderFields header = {text, KEYS};
    Volume volume = {0};
    TRY(read_lines(&header));
    TRY(take_type(&header, &volume));
    TRY(take_sizes(&header, &volume));
    TRY(take_place(request, &header, volume.axes - 1, field));
    TRY(take_calibration(&header, field));
    TRY(take_data_file(&header, &volume));
    return volume_read(request, &volume, field);
}
