#include "io/formats/volume/nrrd.h"

#include "base/parse.h"
#include "io/field/quantities.h"
#include "io/file/paths.h"
#include "io/formats/volume/header_fields.h"
#include "io/formats/volume/volume.h"

#include <math.h>
#include <string.h>

static const char KEYS[] = "dimension|sizes|type|encoding|endian|kinds|spacings|spacedirections|spaceorigin|spaceunits|"
                           "units|axismins|axismaxs|centers|centerings|datafile|lineskip|byteskip";
typedef char Word[128];

static int read_lines(HeaderFields *header) {
    char line[LONGEST_TOKEN + 1];
    text_read_line(header->text, line);
    if (strncmp(line, "NRRD000", 7) != 0)
        return REFUSE(header->text->context, "%s: it does not start as an NRRD file does", header->text->path);
    /* A header that stands alone may have empty lines, since no values follow it. */
    const bool is_detached = strcasecmp(path_ending(header->text->path), "nhdr") == 0;
    for (int length = 0; (length = text_read_line(header->text, line)) > 0 || (length == 0 && is_detached);) {
        const char *colon = strchr(line, ':');
        if (*line != '#' && colon && colon[1] != '=')
            TRY(header_keep(header, line, ':'));
    }
    return MRCM_OK;
}

static int take_type(const HeaderFields *header, Volume *volume) {
    static const struct {
        const char *names;
        Element element;
    } TYPES[] = {
        {"signed char|int8|int8_t", {'i', 1}},
        {"uchar|unsigned char|uint8|uint8_t", {'u', 1}},
        {"short|short int|signed short|signed short int|int16|int16_t", {'i', 2}},
        {"ushort|unsigned short|unsigned short int|uint16|uint16_t", {'u', 2}},
        {"int|signed int|int32|int32_t", {'i', 4}},
        {"uint|unsigned int|uint32|uint32_t", {'u', 4}},
        {"longlong|long long|long long int|signed long long|signed long long int|int64|int64_t", {'i', 8}},
        {"ulonglong|unsigned long long|unsigned long long int|uint64|uint64_t", {'u', 8}},
        {"float", {'f', 4}},
        {"double", {'f', 8}},
    };
    const char *name = header_text(header, "type");
    for (int t = 0; t < LENGTH(TYPES) && name; t++)
        if (find_name(name, TYPES[t].names) >= 0)
            volume->element = TYPES[t].element;
    return volume->element.kind ? MRCM_OK : header_refuse(header, "type", "is no integer, float or double");
}

static int take_encoding(const HeaderFields *header, Volume *volume) {
    int encoding = -1;
    TRY(header_choice(header, "encoding", "raw|gzip|gz|ascii|text|txt", &encoding));
    volume->encoding = encoding == 0 ? ENCODED_RAW : encoding < 3 ? ENCODED_ZLIB : ENCODED_TEXT;
    int endian = volume->element.bytes == 1 || volume->encoding == ENCODED_TEXT ? 0 : -1;
    TRY(header_choice(header, "endian", "little|big", &endian));
    volume->element.big_endian = endian;
    return MRCM_OK;
}

/* The word for one axis, or what it has in quotes or brackets; "" if the field has none. */
static const char *word_for(const HeaderFields *header, const char *keys, int axis, Word word) {
    const char *at = header_text(header, keys);
    *word = '\0';
    for (int a = 0; at && a <= axis; a++) {
        at += strspn(at, " \t");
        const bool is_enclosed = *at == '"' || *at == '(';
        const size_t length = strcspn(at + is_enclosed, *at == '"' ? "\"" : *at == '(' ? ")" : " \t");
        snprintf(word, sizeof(Word), "%.*s", (int)MIN(length, sizeof(Word) - 1), at + is_enclosed);
        at += is_enclosed + length + (at[is_enclosed + length] != '\0');
    }
    return word;
}

/* An axis lies in space unless its kind, its direction or its spacing says that it does not. */
static AxisRole role_of(const HeaderFields *header, int axis, int axes, int in_space) {
    Word word;
    const int kind = find_name(word_for(header, "kinds", axis, word), "time|domain|space|???|none");
    const bool has_other_kind = kind < 0 && *word;
    if (kind == 0)
        return AXIS_TIME;
    if (has_other_kind || strcasecmp(word_for(header, "spacedirections", axis, word), "none") == 0 ||
        (axes > 3 && strcasecmp(word_for(header, "spacings", axis, word), "nan") == 0))
        return AXIS_CHANNEL;
    return in_space < 3 ? (AxisRole)in_space : AXIS_TIME;
}

static int take_sizes(const HeaderFields *header, Volume *volume) {
    int64_t axes = 0, size[MOST_VOLUME_AXES] = {0};
    bool taken[AXIS_TIME + 1] = {false};
    TRY(header_counts(header, "dimension", 1, 1, MOST_VOLUME_AXES, &axes));
    TRY(header_counts(header, "sizes", (int)axes, 1, 1 << 30, size));
    volume->axes = (int)axes;
    for (int a = 0, in_space = 0; a < axes; a++) {
        const AxisRole role = volume->role[a] = role_of(header, a, volume->axes, in_space);
        if (taken[role])
            return header_refuse(header, "kinds|sizes", "has more axes than x, y, z, channels and time");
        taken[role] = true;
        in_space += role <= AXIS_Z;
        volume->size[a] = (int)size[a];
    }
    if (axes > 3 && taken[AXIS_TIME] && !header_text(header, "kinds|spacedirections"))
        return header_refuse(header, "sizes", "has no kinds that say which axes lie in space");
    return MRCM_OK;
}

static int take_directions(const Request *request, const HeaderFields *header, const Volume *volume, Field *field) {
    double step[3][3] = {{0}}, centre[3] = {0};
    int space = 0;
    Word word;
    for (int a = 0; a < volume->axes; a++)
        if (volume->role[a] <= AXIS_Z &&
            parse_list(word_for(header, "spacedirections", a, word), ",", 3, step[space++]) == 0)
            return header_refuse(header, "spacedirections", "is not a vector such as (1,0,0) for each axis in space");
    TRY(volume_take_directions(request, space, step, field));
    const int known = parse_list(word_for(header, "spaceorigin", 0, word), ",", 3, centre);
    for (int axis = 0; axis < MIN(known, space); axis++)
        field->origin[axis] = isfinite(centre[axis]) ? centre[axis] - field->cell[axis] / 2 : 0;
    return MRCM_OK;
}

/* Without spacings, the ends of an axis give its spacing. */
static int take_spacings(const HeaderFields *header, const Volume *volume, Field *field) {
    double spacing[MOST_VOLUME_AXES], low[MOST_VOLUME_AXES], high[MOST_VOLUME_AXES];
    Word word;
    for (int a = 0; a < volume->axes; a++)
        spacing[a] = low[a] = high[a] = NAN;
    TRY(header_numbers(header, "spacings", volume->axes, spacing));
    TRY(header_numbers(header, "axismins", volume->axes, low));
    TRY(header_numbers(header, "axismaxs", volume->axes, high));
    for (int a = 0; a < volume->axes; a++) {
        const int steps = volume->size[a] - (strcasecmp(word_for(header, "centers|centerings", a, word), "node") == 0);
        const double size = fabs(!isnan(spacing[a]) ? spacing[a] : steps > 0 ? (high[a] - low[a]) / steps : NAN);
        if (volume->role[a] > AXIS_Z || isnan(size))
            continue;
        if (size == 0 || isinf(size))
            return header_refuse(header, "spacings|axismaxs", "gives a cell no size");
        field->cell[volume->role[a]] = size;
    }
    return MRCM_OK;
}

static int take_place(const Request *request, const HeaderFields *header, const Volume *volume, Field *field) {
    const bool has_directions = header_text(header, "spacedirections");
    Word unit[3] = {"", "", ""};
    TRY(has_directions ? take_directions(request, header, volume, field) : take_spacings(header, volume, field));
    for (int a = 0; a < volume->axes; a++)
        if (volume->role[a] <= AXIS_Z)
            word_for(header, has_directions ? "spaceunits" : "units", has_directions ? (int)volume->role[a] : a,
                     unit[volume->role[a]]);
    return field_name_lengths(request, (const char *[]){unit[0], unit[1], unit[2]}, field);
}

static int skip_lines(Context *context, int64_t lines, Volume *volume) {
    TRY(file_check(context, volume->path, &(int64_t){0}));
    FILE *file = fopen(volume->path, "rbe");
    volume->line = MAX(volume->line, 1) + lines;
    if (file && fseeko(file, MAX(volume->offset, 0), SEEK_SET) == 0)
        for (int next = 0; lines > 0 && (next = getc(file)) != EOF; volume->offset++)
            lines -= next == '\n';
    if (file)
        fclose(file);
    return lines > 0 ? REFUSE(context, "%s: it has fewer lines than its header skips", volume->path) : MRCM_OK;
}

/* Lines are skipped in the file, and bytes in what it inflates to. */
static int take_data_file(const HeaderFields *header, Volume *volume) {
    const char *name = header_text(header, "datafile");
    int64_t lines = 0, bytes = 0;
    TRY(header_counts(header, "lineskip", 1, 0, 1 << 30, &lines));
    TRY(header_counts(header, "byteskip", 1, volume->encoding == ENCODED_RAW ? AT_THE_END : 0,
                      volume->encoding == ENCODED_TEXT ? 0 : (int64_t)1 << 52, &bytes));
    if (name && ((strncmp(name, "LIST", 4) == 0 && strchr(" \t", name[4])) || strchr(name, '%')))
        return header_refuse(header, "datafile", "names a file for each slice: join them into one");
    if (name)
        path_beside(header->text->path, name, volume->path);
    else
        TRY(volume_attach(header->text, volume));
    if (lines > 0)
        TRY(skip_lines(header->text->context, lines, volume));
    if (volume->encoding == ENCODED_ZLIB)
        volume->skipped = bytes;
    else
        volume->offset = bytes == AT_THE_END ? AT_THE_END : volume->offset + bytes;
    return MRCM_OK;
}

int nrrd_read(const Request *request, TextFile *text, Field *field) {
    HeaderFields header = {text, KEYS};
    Volume volume = {0};
    TRY(read_lines(&header));
    TRY(take_type(&header, &volume));
    TRY(take_encoding(&header, &volume));
    TRY(take_sizes(&header, &volume));
    TRY(take_place(request, &header, &volume, field));
    TRY(take_data_file(&header, &volume));
    return volume_read(request, &volume, field);
}
