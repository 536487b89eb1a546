#include "io/formats/image/png.h"

#include "io/formats/image/pixels.h"
#include "io/formats/map/sidecars.h"

#include <errno.h>
#include <png.h>
#include <string.h>

/* The most that deflate can pack into a byte. */
static const double BEST_COMPRESSION = 1032;

typedef struct {
    const Request *request;
    int64_t size;
    png_structp png;
    png_infop info;
    unsigned char *rows;
    bool is_animated;
} Picture;

static void on_error(png_structp png, const char *cause) {
    const Picture *picture = png_get_error_ptr(png);
    context_record(picture->request->context, MRCM_ERROR_INPUT, "%s: libpng says: %s", picture->request->path, cause);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, const char *cause) {
    (void)png, (void)cause;
}

/* An unknown chunk that is critical, by the case of its first letter, is left for libpng to refuse. */
static int on_chunk(png_structp png, png_unknown_chunkp chunk) {
    Picture *picture = png_get_user_chunk_ptr(png);
    picture->is_animated |= memcmp(chunk->name, "acTL", 4) == 0;
    return (chunk->name[0] & 0x20) != 0;
}

static int take_row(const Picture *picture, const Pixels *pixels, const unsigned char *row, int j, Field *field) {
    const int samples = png_get_channels(picture->png, picture->info),
              bits = png_get_bit_depth(picture->png, picture->info), at[3] = {field->block.lo[0], j, 0};
    for (int sample = 0; sample < samples && box_holds(field->block, at); sample++) {
        const Samples found = {row, {'u', bits / 8, true, 0}, bits, (int64_t)at[0] * samples + sample, samples};
        if (pixels_need(pixels, sample))
            TRY(pixels_take(picture->request, pixels, sample, found, at, box_width(field->block, 0), field));
    }
    return MRCM_OK;
}

/* An interlaced image comes in several passes, and is held whole. */
static int read_rows(Picture *picture, int passes, const Pixels *pixels, Field *field) {
    const size_t bytes = png_get_rowbytes(picture->png, picture->info);
    const int rows = field->grid[1];
    ALLOCATE(picture->request->context, picture->rows, bytes * (passes > 1 ? rows : 1));
    for (int pass = 1; pass <= passes; pass++)
        for (int j = 0; j < rows; j++) {
            unsigned char *row = picture->rows + (passes > 1 ? j * bytes : 0);
            png_read_row(picture->png, row, NULL);
            if (pass == passes)
                TRY(take_row(picture, pixels, row, j, field));
        }
    png_read_end(picture->png, NULL);
    return MRCM_OK;
}

/* A palette of greys stands for grey levels. In any other, the indices are labels. */
static int apply_palette(const Picture *picture, Field *field) {
    png_colorp colours = NULL;
    png_bytep alpha = NULL;
    int count = 0, alphas = 0;
    bool is_grey = true;
    png_get_PLTE(picture->png, picture->info, &colours, &count);
    if (png_get_tRNS(picture->png, picture->info, &alpha, &alphas, NULL))
        TRY(field_track_missing(picture->request, field));
    for (int c = 0; c < count; c++)
        is_grey &= colours[c].red == colours[c].green && colours[c].red == colours[c].blue;
    for (int64_t cell = 0, cells = box_size(field->block); cell < cells; cell++) {
        const int index = (int)field->values[0][cell];
        if (index < alphas && alpha[index] == 0)
            field->missing[cell] = true;
        if (is_grey && index < count)
            field->values[0][cell] = colours[index].red;
    }
    if (!is_grey)
        report_note(picture->request->notes, "%s: its values are the indices into its palette, and not the colours",
                    picture->request->path);
    return MRCM_OK;
}

/* One grey level may be named as transparent. */
static void take_transparent_level(const Picture *picture, int type, Field *field) {
    png_color_16p level = NULL;
    if (type == PNG_COLOR_TYPE_PALETTE || !png_get_tRNS(picture->png, picture->info, NULL, NULL, &level) || !level)
        return;
    if (type == PNG_COLOR_TYPE_GRAY || (level->red == level->green && level->red == level->blue))
        field->mark[field->marks++] = type == PNG_COLOR_TYPE_GRAY ? level->gray : level->red;
}

static int read_header(Picture *picture, Field *field) {
    const Request *request = picture->request;
    png_structp png = picture->png;
    png_uint_32 density[2] = {0, 0};
    png_set_read_user_chunk_fn(png, picture, on_chunk);
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_IF_SAFE, (png_const_bytep) "acTL", 1);
    png_read_info(png, picture->info);
    const int grid[3] = {(int)png_get_image_width(png, picture->info), (int)png_get_image_height(png, picture->info),
                         1};
    if (picture->is_animated)
        return REFUSE(request->context, "%s: it is animated: save its frames as a folder of slices", request->path);
    if ((double)png_get_rowbytes(png, picture->info) * grid[1] > BEST_COMPRESSION * (double)picture->size)
        return REFUSE(request->context, "%s: it has %lld bytes, far too few for %dx%d pixels", request->path,
                      (long long)picture->size, grid[0], grid[1]);
    png_get_pHYs(png, picture->info, &density[0], &density[1], NULL);
    pixels_take_aspect(density[0], density[1], field);
    field->is_image = true;
    field->bits =
        png_get_color_type(png, picture->info) == PNG_COLOR_TYPE_PALETTE ? 8 : png_get_bit_depth(png, picture->info);
    field->y_rises = "down";
    return field_shape(request, grid, field);
}

static int read_picture(Picture *picture, Field *field) {
    const Request *request = picture->request;
    Georeference place = {0};
    Pixels pixels;
    TRY(read_header(picture, field));
    const int type = png_get_color_type(picture->png, picture->info), passes = png_set_interlace_handling(picture->png);
    png_read_update_info(picture->png, picture->info);
    TRY(pixels_choose(request, png_get_channels(picture->png, picture->info), type & PNG_COLOR_MASK_COLOR,
                      type & PNG_COLOR_MASK_ALPHA, &pixels, field));
    take_transparent_level(picture, type, field);
    TRY(sidecars_read(request, pixels.value, &place, field));
    TRY(georeference_begin(request, &place, field));
    if (!box_is_empty(field->block))
        TRY(read_rows(picture, passes, &pixels, field));
    if (type == PNG_COLOR_TYPE_PALETTE)
        TRY(apply_palette(picture, field));
    georeference_end(&place, field);
    return MRCM_OK;
}

/* libpng's errors come back here. */
static int read_or_catch(Picture *picture, FILE *stream, Field *field) {
    if (setjmp(png_jmpbuf(picture->png)))
        return picture->request->context->status;
    png_init_io(picture->png, stream);
    return read_picture(picture, field);
}

int png_image_read(const Request *request, Field *field) {
    Picture picture = {request};
    TRY(file_check(request->context, request->path, &picture.size));
    FILE *stream = fopen(request->path, "rbe");
    if (!stream)
        return REFUSE(request->context, "%s: cannot open it: %s", request->path, strerror(errno));
    picture.png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &picture, on_error, on_warning);
    picture.info = png_create_info_struct(picture.png);
    const int status = picture.info
                           ? read_or_catch(&picture, stream, field)
                           : FAIL(request->context, MRCM_ERROR_MEMORY, "out of memory: libpng could not start");
    png_destroy_read_struct(&picture.png, &picture.info, NULL);
    memory_release(picture.rows);
    fclose(stream);
    return status;
}
