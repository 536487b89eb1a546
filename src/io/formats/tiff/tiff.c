#include "io/formats/tiff/tiff.h"

#include "base/features.h"
#include "io/formats/map/sidecars.h"
#include "io/formats/tiff/geotiff.h"
#include "io/formats/tiff/imagej.h"
#include "io/formats/tiff/ome.h"
#include "io/formats/tiff/shaped.h"
#include "io/formats/tiff/tiff_page.h"

#include <string.h>

/* The most pixels, and the most planes, that a byte of the file may stand for. */
static const double BEST_COMPRESSION = 1e5, MOST_PLANES = 16;

typedef struct {
    const Request *request;
    TiffFile file;
    int pages;
    uint64_t *directory, mask; /* where the full-size pages are described, and a mask for them or 0 */
    Page first, current;
    Hyperstack stack;
    Pixels pixels;
    Georeference place;
} Reading;

/* Overviews and thumbnails are not pages of the stack. */
static int list_pages(Reading *reading) {
    TIFF *tiff = reading->file.tiff;
    const uint64_t first = TIFFCurrentDirOffset(tiff);
    do {
        uint32_t kind = 0;
        TIFFGetField(tiff, TIFFTAG_SUBFILETYPE, &kind);
        RESERVE(reading->file.context, reading->directory, reading->pages + 1);
        if (kind & FILETYPE_MASK && !(kind & FILETYPE_REDUCEDIMAGE))
            reading->mask = TIFFCurrentDirOffset(tiff);
        if (!(kind & (FILETYPE_MASK | FILETYPE_REDUCEDIMAGE)))
            reading->directory[reading->pages++] = TIFFCurrentDirOffset(tiff);
    } while (!TIFFLastDirectory(tiff) && TIFFReadDirectory(tiff));
    TRY(reading->file.context->status);
    if (reading->pages == 0) /* an overview that was saved by itself */
        reading->directory[reading->pages++] = first;
    return MRCM_OK;
}

static int go_to(Reading *reading, uint64_t directory, int number) {
    if (reading->current.number == number)
        return MRCM_OK;
    if (!TIFFSetSubDirectory(reading->file.tiff, directory))
        return REFUSE(reading->file.context, "%s: page %d cannot be read", reading->file.name, number);
    return page_describe(&reading->file, number, &reading->current);
}

/* ImageJ past 4 GiB, and tifffile if asked, describe one page and put the others right after it. */
static int64_t room_behind(const Reading *reading, const Page *page) {
    if (reading->pages > 1 || page->is_tiled || page->size[2] > 1 || page->compression != COMPRESSION_NONE)
        return 0;
    const double start = (double)libtiff_piece_offset(reading->file.tiff, 0), directory = (double)reading->directory[0];
    return (int64_t)MAX(((directory > start ? directory : (double)reading->file.size) - start) / page_plane_bytes(page),
                        0);
}

static void read_density(TIFF *tiff, double density[2]) {
    float stored[2] = {0, 0};
    TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &stored[0]);
    TIFFGetField(tiff, TIFFTAG_YRESOLUTION, &stored[1]);
    for (int axis = 0; axis < 2; axis++)
        density[axis] = stored[axis];
}

/* Without a description, a resolution is most often a printer's, so only its aspect is believed. */
static void take_bare_resolution(const Reading *reading, const double density[2], Field *field) {
    const Request *request = reading->request;
    uint16_t unit = RESUNIT_NONE;
    pixels_take_aspect(density[0], density[1], field);
    TIFFGetField(reading->file.tiff, TIFFTAG_RESOLUTIONUNIT, &unit);
    if (unit == RESUNIT_CENTIMETER && density[0] > 0 && density[1] > 0 && !request->cell_given)
        report_note(request->notes, "%s: by its resolution, its pixels are %g by %g cm; if that is so, give --cell",
                    request->path, 1 / density[0], 1 / density[1]);
}

/* Microscopes' own kinds of TIFF keep their planes, channels and times in tags that are not read. */
static int refuse_private_layout(const Reading *reading) {
    enum { METAMORPH_PLANES = 33629, ZEISS_HEADER = 34412 };
    const TiffFile *file = &reading->file;
    const bool is_zeiss = TIFFFindField(file->tiff, ZEISS_HEADER, TIFF_ANY);
    if (!is_zeiss && !(TIFFFindField(file->tiff, METAMORPH_PLANES, TIFF_ANY) && reading->stack.room > 1))
        return MRCM_OK;
    return REFUSE(file->context,
                  "%s: it is %s, which is not read. This line of Python converts it: import numpy, tifffile; "
                  "numpy.save('k.npy', tifffile.imread('%s'))",
                  file->name, is_zeiss ? "a Zeiss LSM file" : "a MetaMorph stack", file->name);
}

static int arrange_planes(Reading *reading, Field *field) {
    const Request *request = reading->request;
    const Page *page = &reading->current;
    const char *description = "";
    double density[2];
    const int64_t planes = (int64_t)reading->pages * page->size[2];
    if ((double)planes > MIN(MOST_PLANES * (double)reading->file.size, 1 << 30))
        return REFUSE(request->context, "%s: it has %lld bytes, far too few for %lld planes", request->path,
                      (long long)reading->file.size, (long long)planes);
    reading->stack = (Hyperstack){planes,        room_behind(reading, page), (int)page->size[0], (int)page->size[1],
                                  page->samples, .layers = planes,           .stride = 1};
    read_density(reading->file.tiff, density);
    TIFFGetField(reading->file.tiff, TIFFTAG_IMAGEDESCRIPTION, &description);
    if (strncmp(description, "ImageJ", 6) == 0 || strncmp(description, "SCIFIO", 6) == 0)
        return imagej_arrange(request, description, density, &reading->stack, field);
    if (ome_recognise(description))
        return NEEDING(EXPAT, request->context, request->path,
                       ome_arrange(request, description, &reading->stack, field));
    TRY(refuse_private_layout(reading));
    take_bare_resolution(reading, density, field);
    return shaped_recognise(description) ? shaped_arrange(request, description, &reading->stack, field) : MRCM_OK;
}

/* Goes to the page of a layer, and gives the plane within it. */
static int go_to_layer(Reading *reading, int layer, int64_t depth, int64_t *plane) {
    const Hyperstack *stack = &reading->stack;
    const int64_t index = stack->plane_of ? stack->plane_of[layer] : stack->first + layer * stack->stride;
    const int page = (int)MIN(index / depth, reading->pages - 1);
    *plane = index - page * depth;
    return go_to(reading, reading->directory[page], page + 1);
}

/* Values are read as they are stored, wherever a viewer would show them otherwise. */
static void note_display(const Reading *reading, Field *field) {
    const Request *request = reading->request;
    const Page *page = &reading->first;
    uint16_t orientation = ORIENTATION_TOPLEFT;
    TIFFGetField(reading->file.tiff, TIFFTAG_ORIENTATION, &orientation);
    field->y_rises = orientation == ORIENTATION_BOTLEFT || orientation == ORIENTATION_BOTRIGHT ? "north" : "down";
    if (orientation != ORIENTATION_TOPLEFT)
        report_note(
            request->notes,
            "%s: its orientation tag, %d, asks a viewer to turn or mirror it; its rows were read as they are stored",
            request->path, orientation);
    if (page->photometric == PHOTOMETRIC_MINISWHITE)
        report_note(request->notes,
                    "%s: a viewer shows its 0 as white (min-is-white); its values were read as they are stored",
                    request->path);
    if (page->photometric == PHOTOMETRIC_PALETTE)
        report_note(request->notes, "%s: its values are the indices into its palette, and not the colours",
                    request->path);
    if (page->compression == COMPRESSION_JPEG || page->compression == COMPRESSION_OJPEG)
        report_note(request->notes, "%s: it is compressed as JPEG, which blurs labels", request->path);
    if (page->is_colour && reading->pixels.copies > 0)
        report_note(request->notes, "%s: it is stored as RGB, and was read as grey levels", request->path);
}

static int shape_stack(Reading *reading, Field *field) {
    const Request *request = reading->request;
    const Page *first = &reading->first;
    const int64_t layers = reading->stack.layers;
    if ((double)first->size[0] * first->size[1] * (double)layers > BEST_COMPRESSION * (double)reading->file.size)
        return REFUSE(request->context, "%s: it has %lld bytes, far too few for %lld pages of %ux%u pixels",
                      request->path, (long long)reading->file.size, (long long)layers, first->size[0], first->size[1]);
    TRY(field_shape(request, (int[]){(int)first->size[0], (int)first->size[1], (int)layers}, field));
    field->is_image = first->element.kind != 'f';
    field->bits = first->bits;
    TRY(pixels_choose(request, first->samples, first->is_colour, first->has_alpha, &reading->pixels, field));
    note_display(reading, field);
    TRY(geotiff_read_tags(request, &reading->file, reading->pixels.value, &reading->place, field));
    TRY(sidecars_read(request, reading->pixels.value, &reading->place, field));
    return georeference_begin(request, &reading->place, field);
}

static int check_page(const Reading *reading, int samples) {
    const Page *page = &reading->current, *first = &reading->first;
    if (memcmp(page->size, first->size, sizeof page->size) != 0)
        return REFUSE(reading->file.context, "%s: page %d has %ux%u pixels, but the first has %ux%u%s",
                      reading->file.name, page->number, page->size[0], page->size[1], first->size[0], first->size[1],
                      page->size[2] == first->size[2] ? "" : ", and another depth");
    if (page->samples != samples)
        return REFUSE(reading->file.context, "%s: page %d has %d samples a pixel, and %d are needed",
                      reading->file.name, page->number, page->samples, samples);
    return MRCM_OK;
}

/* GDAL's mask is 0 where there is no data. */
static int read_mask(Reading *reading, Field *field) {
    if (reading->stack.planes > 1 || reading->stack.layers > 1)
        return REFUSE(reading->file.context, "%s: it has a mask among several pages: use a value for no data instead",
                      reading->file.name);
    TRY(go_to(reading, reading->mask, 2));
    TRY(check_page(reading, 1));
    TRY(field_track_missing(reading->request, field));
    return page_read(reading->request, &reading->file, &reading->current, &(Pixels){-1, 0, 0}, 0, 0, field);
}

static int read_layers(Reading *reading, int64_t depth, Field *field) {
    for (int layer = field->block.lo[2]; layer < field->block.hi[2]; layer++) {
        int64_t plane = 0;
        TRY(go_to_layer(reading, layer, depth, &plane));
        TRY(check_page(reading, reading->first.samples));
        TRY(page_read(reading->request, &reading->file, &reading->current, &reading->pixels, plane, layer, field));
    }
    return reading->mask ? read_mask(reading, field) : MRCM_OK;
}

/* libtiff cuts a large strip into small ones, which would hide how the strips of a volume lie. */
static int open_file(Reading *reading) {
    const char *path = reading->request->path;
    uint32_t depth = 1;
    TRY(file_check(reading->file.context, path, &reading->file.size));
    TRY(tiff_file_open(&reading->file, path, "rm"));
    if (!TIFFGetField(reading->file.tiff, TIFFTAG_IMAGEDEPTH, &depth) || depth == 1)
        return MRCM_OK;
    tiff_file_close(&reading->file);
    return tiff_file_open(&reading->file, path, "rmc");
}

static int read_file(Reading *reading, Field *field) {
    TRY(open_file(reading));
    TRY(list_pages(reading));
    TRY(go_to(reading, reading->directory[0], 1));
    const int64_t depth = reading->current.size[2];
    TRY(arrange_planes(reading, field));
    TRY(go_to_layer(reading, 0, depth, &(int64_t){0}));
    reading->first = reading->current;
    if (reading->first.size[2] != depth)
        return REFUSE(reading->file.context, "%s: its pages are volumes of different depths", reading->file.name);
    TRY(shape_stack(reading, field));
    if (!box_is_empty(field->block))
        TRY(read_layers(reading, depth, field));
    georeference_end(&reading->place, field);
    return MRCM_OK;
}

int tiff_read(const Request *request, Field *field) {
    Reading reading = {request, {request->context, request->path, MRCM_ERROR_INPUT}};
    const int status = read_file(&reading, field);
    tiff_file_close(&reading.file);
    memory_release(reading.directory);
    memory_release(reading.stack.plane_of);
    return status;
}
