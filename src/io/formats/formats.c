#include "io/formats/formats.h"

#include "base/features.h"
#include "base/parse.h"
#include "io/eclipse/grdecl.h"
#include "io/file/paths.h"
#include "io/formats/image/image.h"
#include "io/formats/image/slices.h"
#include "io/formats/map/esri.h"
#include "io/formats/npy.h"
#include "io/formats/pfb.h"
#include "io/formats/raw.h"
#include "io/formats/text/gslib.h"
#include "io/formats/text/modflow.h"
#include "io/formats/text/parflow_ascii.h"
#include "io/formats/text/table.h"
#include "io/formats/tiff/tiff_write.h"
#include "io/formats/volume/metaimage.h"
#include "io/formats/volume/nrrd.h"

#include <string.h>

#define ALONG_ROWS "x along a row, then y, then z"
#define AS_IMAGE "x along a row, y through the rows, z through the slices"
#define X_FASTEST "x fastest, then y, then z"

static const struct {
    const char *name, *endings, *order;
    BinaryReader *read_binary;
    TextReader *read_text;
    PathReader *read_path;
    FieldWriter *write;
    int most_components; /* that it can write, if more than one */
    bool is_scanned;     /* all of its text is read, whichever cells are wanted */
} FORMATS[] = {
    [NPY] = {"npy", "npy", "the shape is (nz, ny, nx)", .read_binary = npy_read, .write = npy_write,
             .most_components = 6},
    [ECLIPSE] = {"eclipse", "grdecl|data|inc|ecl|egrid", X_FASTEST, .write = grdecl_write, .most_components = 6,
                 .is_scanned = true},
    [GSLIB] = {"gslib", "gslib|sgems|geoeas|gsl", X_FASTEST, .read_text = gslib_read, .write = gslib_write,
               .most_components = 6, .is_scanned = true},
    [PFB] = {"pfb", "pfb", X_FASTEST, .read_binary = pfb_read, .write = pfb_write},
    [TABLE] = {"text", "txt|dat|ref|tsv", ALONG_ROWS, .read_text = table_read, .write = table_write,
               .most_components = 3, .is_scanned = true},
    [RAW] = {"raw", "raw|bin", X_FASTEST, .read_binary = raw_read, .write = raw_write},
    [TIFF_STACK] = {"tiff", "tif|tiff", AS_IMAGE, .read_path = image_read_tiff},
    [CSV] = {"csv", "csv", ALONG_ROWS, .read_text = table_read, .write = csv_write, .most_components = 3,
             .is_scanned = true},
    [ESRI_GRID] = {"esri", "", "x along a row, y through the rows", .read_text = esri_read, .is_scanned = true},
    [MODFLOW_ARRAY] = {"modflow", "", ALONG_ROWS, .read_text = modflow_read, .is_scanned = true},
    [PARFLOW_ASCII] = {"sa", "sa", X_FASTEST, .read_text = parflow_ascii_read, .is_scanned = true},
    [PNG_IMAGE] = {"png", "png", AS_IMAGE, .read_path = image_read_png},
    [SLICES] = {"slices", "", AS_IMAGE, .read_path = slices_read},
    [METAIMAGE] = {"metaimage", "mhd|mha", X_FASTEST, .read_text = metaimage_read},
    [NRRD] = {"nrrd", "nrrd|nhdr", X_FASTEST, .read_text = nrrd_read},
};

const char *format_name(Format format) {
    return FORMATS[format].name;
}

const char *format_order(Format format) {
    return FORMATS[format].order;
}

bool format_is_scanned(Format format) {
    return FORMATS[format].is_scanned;
}

Format format_by_ending(const char *path) {
    Format format = NPY;
    while (format < UNKNOWN_FORMAT && find_name(path_ending(path), FORMATS[format].endings) < 0)
        format++;
    return format;
}

int format_read(Format format, const Request *request, Field *field) {
    if (FORMATS[format].read_path)
        return agree_on(request->context, FORMATS[format].read_path(request, field));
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

/* Collective: the six components on the model's block, from the arena where the model has none. */
static int hold_tensor(Arena *arena, const Model *model, Held held[TENSOR_COMPONENTS]) {
    for (int c = 0; c < TENSOR_COMPONENTS; c++) {
        held[c] = (Held){model_component(model, c), model->block};
        if (!held[c].values && model_has_tensor(model))
            held[c].values = arena_take(arena, box_size(model->block), sizeof(double));
    }
    return agree(model->context);
}

int format_write(const Model *model, const char *name, int least_components, Output *output) {
    const Format format = format_by_ending(name);
    const int components = model_has_tensor(model) ? TENSOR_COMPONENTS : is_isotropic(model) ? least_components : 3;
    Document document = {.output = output};
    Held held[TENSOR_COMPONENTS];
    if (format == UNKNOWN_FORMAT || !(FORMATS[format].write || format == TIFF_STACK))
        return REFUSE(model->context,
                      "%s: the name must end in .npy, .grdecl, .gslib, .sgems, .pfb, .txt, .dat, .csv, .raw or .tif",
                      name);
    if (components == TENSOR_COMPONENTS && FORMATS[format].most_components < components)
        return REFUSE(model->context, "%s: this format cannot hold a full tensor: use .npy, .grdecl or .gslib", name);
    if (components == 3 && FORMATS[format].most_components < components)
        return REFUSE(model->context,
                      "%s: this format holds one array, but kx, ky and kz differ: use .npy, .grdecl, .gslib or .dat",
                      name);
    if (format == TIFF_STACK)
        return NEEDING(TIFF, model->context, name, tiff_write(model, name, output));
    TRY(hold_tensor(&output->arena, model, held));
    FORMATS[format].write(model, components, held, &document);
    return document_write(&document, name);
}

int mrcm_model_write(const mrcm_model *model, const char *path) {
    Output output;
    TRY(output_begin(context_enter(model->context), NULL, &output));
    return output_end(&output, format_write(model, path, 1, &output));
}
