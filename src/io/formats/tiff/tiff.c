#include "io/formats/tiff/tiff.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <tiffio.h>

/* The most that one strip or tile may decode to, and that per byte of the file. */
static const double LARGEST_PIECE = 0x1p31, BEST_COMPRESSION = 1e5;

typedef struct {
    Context *context;
    const char *name;
    int status; /* that libtiff's errors get */
} Complaints;

__attribute__((format(printf, 4, 0))) static int on_error(TIFF *tiff, void *data, const char *module,
                                                          const char *format, va_list arguments) {
    const Complaints *complaints = data;
    char cause[256];
    (void)tiff;
    (void)module;
    vsnprintf(cause, sizeof cause, format, arguments);
    context_record(complaints->context, complaints->status, "%s: libtiff says: %s", complaints->name, cause);
    return 1;
}

static int on_warning(TIFF *tiff, void *data, const char *module, const char *format, va_list arguments) {
    (void)tiff, (void)data, (void)module, (void)format, (void)arguments;
    return 1;
}

static int open_tiff(const char *path, const char *mode, Complaints *complaints, TIFF **tiff) {
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options)
        return FAIL(complaints->context, MRCM_ERROR_MEMORY, "out of memory: libtiff could not start");
    TIFFOpenOptionsSetMaxSingleMemAlloc(options, (tmsize_t)LARGEST_PIECE);
    TIFFOpenOptionsSetErrorHandlerExtR(options, on_error, complaints);
    TIFFOpenOptionsSetWarningHandlerExtR(options, on_warning, complaints);
    *tiff = TIFFOpenExt(path, mode, options);
    TIFFOpenOptionsFree(options);
    return *tiff ? MRCM_OK
                 : FAIL(complaints->context, complaints->status, "%s: libtiff cannot open it", complaints->name);
}

/* A page is cut into pieces: tiles, or strips of its full width. */
typedef struct {
    uint32_t size[2], piece[2];
    uint16_t bits;
    Element element;
} Page;

static int describe_page(const Request *request, TIFF *tiff, int layer, Page *page) {
    uint16_t samples = 1, format = SAMPLEFORMAT_UINT;
    *page = (Page){0};
    TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &page->size[0]);
    TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &page->size[1]);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &page->bits);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &samples);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &format);
    if (!TIFFIsTiled(tiff) || !TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &page->piece[0]))
        page->piece[0] = page->size[0];
    TIFFGetFieldDefaulted(tiff, TIFFIsTiled(tiff) ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, &page->piece[1]);
    if (!TIFFIsTiled(tiff))
        page->piece[1] = MIN(page->piece[1], page->size[1]);
    page->element = (Element){format == SAMPLEFORMAT_IEEEFP ? 'f'
                              : format == SAMPLEFORMAT_INT  ? 'i'
                                                            : 'u',
                              page->bits / 8, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__, 0};
    if (samples != 1)
        return REFUSE(request->context,
                      "%s: page %d has %d samples a pixel, as a colour image does: save it in grey levels",
                      request->path, layer + 1, samples);
    const bool packed = page->bits == 1 || page->bits == 2 || page->bits == 4;
    if (format > SAMPLEFORMAT_VOID || (!packed && (page->bits % 8 || !element_is_valid(page->element))))
        return REFUSE(request->context, "%s: page %d has samples of %d bits in format %d, which are not read",
                      request->path, layer + 1, page->bits, format);
    if (MAX(page->size[0], page->size[1]) > 1 << 30 || !page->piece[0] || !page->piece[1] ||
        (double)page->piece[0] * page->piece[1] * page->bits / 8 > LARGEST_PIECE / 8)
        return REFUSE(request->context,
                      "%s: page %d has strips or tiles of %ux%u pixels, and they may take 1 byte to 256 MiB",
                      request->path, layer + 1, page->piece[0], page->piece[1]);
    return MRCM_OK;
}

static void copy_piece(const Page *page, Box piece, const unsigned char *bytes, Field *field) {
    const Box wanted = box_meet(piece, field->block);
    const size_t row_bytes = ((size_t)page->piece[0] * page->bits + 7) / 8;
    FOR_ROWS (at, wanted) {
        const unsigned char *row = bytes + (at[1] - piece.lo[1]) * row_bytes;
        double *values = field->values[0] + box_index(field->block, at);
        size_t bit = (size_t)(at[0] - piece.lo[0]) * page->bits;
        if (page->bits >= 8)
            elements_decode(page->element, row + bit / 8, box_width(wanted, 0), 1, values, 1);
        else
            for (int i = 0; i < box_width(wanted, 0); i++, bit += page->bits)
                values[i] = row[bit / 8] >> (8 - page->bits - bit % 8) & ((1 << page->bits) - 1);
    }
}

static int read_page(const Request *request, TIFF *tiff, int layer, unsigned char **buffer, Field *field) {
    Page page;
    TRY(describe_page(request, tiff, layer, &page));
    if (page.size[0] != (uint32_t)field->grid[0] || page.size[1] != (uint32_t)field->grid[1])
        return REFUSE(request->context, "%s: page %d has %ux%u pixels, but the first has %dx%d", request->path,
                      layer + 1, page.size[0], page.size[1], field->grid[0], field->grid[1]);
    const size_t row_bytes = ((size_t)page.piece[0] * page.bits + 7) / 8, bytes = row_bytes * page.piece[1];
    RESERVE(request->context, *buffer, bytes);
    for (int64_t y = 0; y < page.size[1]; y += page.piece[1])
        for (int64_t x = 0; x < page.size[0]; x += page.piece[0]) {
            const Box piece = {
                {(int)x, (int)y, layer},
                {(int)MIN(x + page.piece[0], page.size[0]), (int)MIN(y + page.piece[1], page.size[1]), layer + 1}};
            if (box_is_empty(box_meet(piece, field->block)))
                continue;
            const tmsize_t got =
                TIFFIsTiled(tiff)
                    ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, x, y, 0, 0), *buffer, (tmsize_t)bytes)
                    : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, y, 0), *buffer, (tmsize_t)bytes);
            if (got < (tmsize_t)(row_bytes * box_width(piece, 1)))
                return REFUSE(request->context, "%s: page %d ends too soon", request->path, layer + 1);
            copy_piece(&page, piece, *buffer, field);
        }
    return request->context->status;
}

/* ImageJ writes a stack past 4 GiB as one page, and says so only in its description. */
static int check_description(const Request *request, TIFF *tiff, long pages) {
    const char *description = NULL;
    if (!TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &description) || strncmp(description, "ImageJ", 6) != 0)
        return MRCM_OK;
    const char *images = strstr(description, "images="), *channels = strstr(description, "channels=");
    if (channels && strtol(channels + 9, NULL, 10) > 1)
        return REFUSE(request->context, "%s: it has several channels: save the one that holds the labels",
                      request->path);
    if (!images || strtol(images + 7, NULL, 10) == pages)
        return MRCM_OK;
    return REFUSE(request->context,
                  "%s: ImageJ's header names %ld images, but there are %ld pages: save it as BigTIFF or raw",
                  request->path, strtol(images + 7, NULL, 10), pages);
}

static int read_stack(const Request *request, int64_t file_size, TIFF *tiff, unsigned char **buffer, Field *field) {
    const long pages = TIFFNumberOfDirectories(tiff);
    Page first;
    TRY(request->context->status);
    TRY(describe_page(request, tiff, 0, &first));
    TRY(check_description(request, tiff, pages));
    if ((double)first.size[0] * first.size[1] * (double)pages > BEST_COMPRESSION * (double)file_size)
        return REFUSE(request->context, "%s: it has %lld bytes, far too few for %ld pages of %ux%u pixels",
                      request->path, (long long)file_size, pages, first.size[0], first.size[1]);
    TRY(field_shape(request, (int[]){(int)first.size[0], (int)first.size[1], (int)pages}, field));
    field->is_image = first.element.kind != 'f';
    for (int layer = 0; layer < field->block.hi[2]; layer++) {
        if (layer > 0 && !TIFFReadDirectory(tiff))
            return REFUSE(request->context, "%s: page %d cannot be read", request->path, layer + 1);
        if (layer >= field->block.lo[2])
            TRY(read_page(request, tiff, layer, buffer, field));
    }
    return MRCM_OK;
}

int tiff_read(const Request *request, const File *file, Field *field) {
    Complaints complaints = {request->context, request->path, MRCM_ERROR_INPUT};
    TIFF *tiff = NULL;
    unsigned char *buffer = NULL;
    TRY(open_tiff(request->path, "rm", &complaints, &tiff));
    const int status = read_stack(request, file->size, tiff, &buffer, field);
    memory_release(buffer);
    TIFFClose(tiff);
    return status;
}

static void write_page(TIFF *tiff, int width, int height, double *values) {
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, width);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, height);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 64);
    TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, TIFFDefaultStripSize(tiff, 0));
    for (int row = 0; row < height && TIFFWriteScanline(tiff, values + (size_t)row * width, row, 0) >= 0; row++)
        continue;
    TIFFWriteDirectory(tiff);
}

/* Rank 0 writes, a layer at a time. */
int tiff_write(const Model *model, const char *path, Output *output) {
    Context *context = model->context;
    Complaints complaints = {context, path, MRCM_ERROR};
    const int *n = model->grid.hi;
    const char *temporary = NULL;
    TIFF *tiff = NULL;
    TRY(output_reserve(output, path, 0, &temporary));
    double *values = arena_take(&output->arena, context->rank == 0 ? (size_t)n[0] * n[1] : 0, sizeof *values);
    if (context->rank == 0)
        open_tiff(temporary, box_size(model->grid) < 1 << 28 ? "w" : "w8", &complaints, &tiff);
    for (int k = 0; k < n[2]; k++) {
        const Box layer = context->rank == 0 ? (Box){{0, 0, k}, {n[0], n[1], k + 1}} : (Box){0};
        if (comm_move(context, model->property[MRCM_KX], model->block, model->block, values, layer) != MRCM_OK)
            break;
        if (tiff)
            write_page(tiff, n[0], n[1], values);
    }
    if (tiff)
        TIFFClose(tiff);
    return agree(context);
}
