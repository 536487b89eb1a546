#include "io/formats/formats.h"

#include "io/eclipse/deck.h"
#include "io/field/values.h"
#include "io/formats/npy.h"
#include "io/formats/pfb.h"
#include "io/formats/raw.h"
#include "io/formats/text/gslib.h"
#include "io/formats/text/table.h"
#include "io/formats/tiff/tiff.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const struct {
    const char *name, *endings;
    BinaryReader *read_binary;
    TextReader *read_text;
    FieldWriter *write;
    bool holds_three;
} FORMATS[] = {
    [NPY] = {"npy", ".npy.", npy_read, NULL, npy_write, true},
    [ECLIPSE] = {"eclipse", ".grdecl.data.inc.ecl.egrid.", NULL, NULL, grdecl_write, true},
    [GSLIB] = {"gslib", ".gslib.sgems.geoeas.gsl.", NULL, gslib_read, gslib_write, true},
    [PFB] = {"pfb", ".pfb.", pfb_read, NULL, pfb_write, false},
    [TABLE] = {"text", ".txt.dat.ref.tsv.", NULL, table_read, table_write, true},
    [RAW] = {"raw", ".raw.bin.", raw_read, NULL, raw_write, false},
    [TIFF_STACK] = {"tiff", ".tif.tiff.", tiff_read, NULL, NULL, false},
    [CSV] = {"csv", ".csv.", NULL, table_read, csv_write, true},
};

const char *format_name(Format format) {
    return FORMATS[format].name;
}

static Format by_ending(const char *path) {
    const char *dot = strrchr(path, '.');
    char ending[16];
    if (!dot || snprintf(ending, sizeof ending, "%s.", dot) >= (int)sizeof ending)
        return UNKNOWN_FORMAT;
    Format format = NPY;
    while (format < UNKNOWN_FORMAT && !strcasestr(FORMATS[format].endings, ending))
        format++;
    return format;
}

/* A deck starts with a keyword. GSLIB has a count on its second line, and a name on its third. */
static Format by_first_lines(TextFile *text) {
    char line[LONGEST_TOKEN + 1];
    text_read_line(text, line);
    if (strncmp(line, "--", 2) == 0 || !*line) {
        while (text_read_line(text, line) >= 0 && (strncmp(line, "--", 2) == 0 || !*line))
            continue;
        return deck_starts_with_keyword(line) ? ECLIPSE : TABLE;
    }
    const bool keyword = deck_starts_with_keyword(line) && !strpbrk(line, ",;");
    text_read_line(text, line);
    const bool counted =
        isdigit((unsigned char)*line) && strchr(" \t", line[strspn(line, "0123456789")]) && !strchr(line, '/');
    if (counted && isalpha(text_skip_blanks(text)) && !values_line_is_data(text))
        return GSLIB;
    return keyword && memchr(text->window, '/', text->end - text->window) ? ECLIPSE : TABLE;
}

static int inspect(TextFile *text, Format *format) {
    static const struct {
        const char *start, *what;
    } PACKED[] = {{"\x1f\x8b", "compressed with gzip: unpack it"},
                  {"PK\x03\x04", "a zip archive, such as .npz or .xlsx: save one array as .npy or CSV"},
                  {"\x89HDF", "HDF5, which is not read: save one array as .npy"},
                  {"MATLAB", "a MATLAB file, which is not read: save one array as text or raw binary"},
                  {"\x89PNG", "a PNG image: save it as TIFF"}};
    const size_t visible = text->end - text->at;
    if (visible == 0 && text->size < 4)
        return REFUSE(text->context, "%s: the file is empty", text->path);
    if (*format == RAW || *format == PFB)
        return MRCM_OK;
    if (strncmp(text->at, "\x93NUMPY", 6) == 0)
        *format = NPY;
    if (visible >= 4 && (memcmp(text->at, "II*\0", 4) == 0 || memcmp(text->at, "MM\0*", 4) == 0))
        *format = TIFF_STACK;
    for (int p = 0; p < LENGTH(PACKED); p++)
        if (strncmp(text->at, PACKED[p].start, strlen(PACKED[p].start)) == 0 && memchr(text->at, '\0', visible))
            return REFUSE(text->context, "%s: it is %s", text->path, PACKED[p].what);
    if (*format == UNKNOWN_FORMAT && memchr(text->at, '\0', visible))
        return REFUSE(text->context,
                      "%s: it is binary, in no format that its name or its start tells: name one of " FORMAT_NAMES
                      " with --format",
                      text->path);
    if (*format == UNKNOWN_FORMAT || *format == TABLE)
        *format = by_first_lines(text);
    return MRCM_OK;
}

int format_detect(Context *context, const char *path, Format *format) {
    TextFile text;
    int64_t size = 0;
    *format = by_ending(path);
    if (*format == RAW || *format == PFB || (*format == ECLIPSE && strcasecmp(strrchr(path, '.'), ".egrid") == 0))
        return file_check(context, path, &size);
    int status = text_open(context, path, &text);
    if (status == MRCM_OK)
        status = inspect(&text, format);
    text_close(&text);
    return status;
}

int format_read(Format format, const Request *request, Field *field) {
    if (FORMATS[format].read_binary) {
        File file;
        TRY(file_open(request->context, request->path, request->path, false, &file));
        FORMATS[format].read_binary(request, &file, field);
        return file_close(&file);
    }
    TextFile text;
    if (text_open(request->context, request->path, &text) == MRCM_OK)
        FORMATS[format].read_text(request, &text, field);
    text_close(&text);
    return agree(request->context);
}

/* Collective. */
static bool is_isotropic(const Model *model) {
    const size_t bytes = box_size(model->block) * sizeof(double);
    const double *kx = model->property[MRCM_KX];
    return comm_max_one(model->context, memcmp(kx, model_permeability(model, 1), bytes) != 0 ||
                                            memcmp(kx, model_permeability(model, 2), bytes) != 0) == 0;
}

int format_write(const Model *model, const char *name, Output *output) {
    const Format format = by_ending(name);
    const int components = is_isotropic(model) ? 1 : 3;
    Document document = {.output = output};
    Held held[MRCM_POROSITY + 1];
    if (format == UNKNOWN_FORMAT)
        return REFUSE(model->context,
                      "%s: the name must end in .npy, .grdecl, .gslib, .sgems, .pfb, .txt, .dat, .csv, .raw or .tif",
                      name);
    if (components == 3 && !FORMATS[format].holds_three)
        return REFUSE(model->context,
                      "%s: this format holds one array, but kx, ky and kz differ: use .npy, .grdecl, .gslib or .dat",
                      name);
    if (format == TIFF_STACK)
        return tiff_write(model, name, output);
    for (int p = 0; p < LENGTH(held); p++)
        held[p] = (Held){p <= MRCM_KZ ? model_permeability(model, p) : model->property[p], model->block};
    FORMATS[format].write(model, components, held, &document);
    return document_write(&document, name);
}

int mrcm_model_write(const mrcm_model *model, const char *path) {
    Output output;
    TRY(output_begin(context_enter(model->context), NULL, &output));
    return output_end(&output, format_write(model, path, &output));
}
