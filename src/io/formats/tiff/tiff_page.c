#include "io/formats/tiff/tiff_page.h"

#include <string.h>

static void describe_pieces(TIFF *tiff, Page *page) {
    uint16_t planar = PLANARCONFIG_CONTIG;
    TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &page->size[0]);
    TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &page->size[1]);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_IMAGEDEPTH, &page->size[2]);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &planar);
    page->is_planar = planar == PLANARCONFIG_SEPARATE;
    page->is_tiled = TIFFIsTiled(tiff);
    if (page->is_tiled) {
        TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &page->piece[0]);
        TIFFGetField(tiff, TIFFTAG_TILELENGTH, &page->piece[1]);
        TIFFGetFieldDefaulted(tiff, TIFFTAG_TILEDEPTH, &page->piece[2]);
        return;
    }
    TIFFGetFieldDefaulted(tiff, TIFFTAG_ROWSPERSTRIP, &page->piece[1]);
    page->piece[0] = page->size[0];
    page->piece[1] = MIN(page->piece[1], page->size[1]);
    page->piece[2] = 1;
}

static void describe_colours(TIFF *tiff, Page *page) {
    uint16_t extras = 0, *extra = NULL;
    page->photometric = PHOTOMETRIC_MINISBLACK;
    TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &page->photometric);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &page->compression);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &page->samples);
    TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &extras, &extra);
    if (page->photometric == PHOTOMETRIC_YCBCR && page->compression == COMPRESSION_JPEG && !page->is_planar &&
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB))
        page->photometric = PHOTOMETRIC_RGB;
    page->is_colour = page->photometric == PHOTOMETRIC_RGB;
    page->has_alpha = extras > 0 && page->samples > 1 && extra[extras - 1] != EXTRASAMPLE_UNSPECIFIED;
}

static int samples_in_piece(const Page *page) {
    return page->is_planar ? 1 : page->samples;
}

static int64_t row_bytes(const Page *page) {
    return ((int64_t)page->piece[0] * samples_in_piece(page) * page->bits + 7) / 8;
}

int page_describe(const TiffFile *file, int number, Page *page) {
    uint16_t format = SAMPLEFORMAT_UINT;
    *page = (Page){number};
    describe_pieces(file->tiff, page);
    describe_colours(file->tiff, page);
    TIFFGetFieldDefaulted(file->tiff, TIFFTAG_BITSPERSAMPLE, &page->bits);
    TIFFGetFieldDefaulted(file->tiff, TIFFTAG_SAMPLEFORMAT, &format);
    page->element = (Element){format == SAMPLEFORMAT_IEEEFP ? 'f'
                              : format == SAMPLEFORMAT_INT  ? 'i'
                                                            : 'u',
                              page->bits / 8, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__, 0};
    const bool packed = page->bits < 16 && page->bits % 8 != 0 && page->element.kind == 'u';
    if (format > SAMPLEFORMAT_VOID || (!packed && (page->bits % 8 || !element_is_valid(page->element))))
        return REFUSE(file->context, "%s: page %d has samples of %d bits in format %d, which are not read", file->name,
                      number, page->bits, format);
    if (page->photometric > PHOTOMETRIC_MASK && page->samples > 1)
        return REFUSE(file->context, "%s: page %d is in CMYK, YCbCr or Lab colours: save it in grey levels", file->name,
                      number);
    const double bytes = (double)row_bytes(page) * page->piece[1] * page->piece[2];
    if (MAX(page->size[0], MAX(page->size[1], page->size[2])) > 1 << 30 || !page->size[2] || bytes < 1 ||
        bytes > LARGEST_PIECE)
        return REFUSE(file->context,
                      "%s: page %d has strips or tiles of %ux%u pixels, and they may take 1 byte to 256 MiB",
                      file->name, number, page->piece[0], page->piece[1]);
    return MRCM_OK;
}

double page_plane_bytes(const Page *page) {
    return (double)row_bytes(page) * page->size[1] * (page->is_planar ? page->samples : 1);
}

/* A piece of one plane. */
typedef struct {
    Box cells;
    int64_t plane;
    int sample;    /* of a planar page; 0 otherwise */
    int64_t bytes; /* that it decodes to */
} Piece;

/* libtiff's number for the piece. That of a strip ignores the plane. */
static uint32_t number_of(const TiffFile *file, const Page *page, const Piece *piece) {
    const int *at = piece->cells.lo;
    return page->is_tiled ? TIFFComputeTile(file->tiff, at[0], at[1], piece->plane, piece->sample)
                          : TIFFComputeStrip(file->tiff, at[1], piece->sample);
}

static int locate_piece(const TiffFile *file, const Page *page, const Piece *piece, int64_t *offset, int64_t *count) {
    const uint32_t number = number_of(file, page, piece);
    if (!page->is_tiled && page->size[2] > 1) {
        const int64_t strips = (page->size[1] - 1) / page->piece[1] + 1,
                      index = ((int64_t)piece->sample * page->size[2] + piece->plane) * strips + number % strips;
        TRY(tiff_file_entry(file, TIFFTAG_STRIPOFFSETS, index, offset));
        return tiff_file_entry(file, TIFFTAG_STRIPBYTECOUNTS, index, count);
    }
    *offset = (int64_t)MIN(libtiff_piece_offset(file->tiff, number), (uint64_t)file->size);
    *offset += page->is_tiled ? 0 : piece->plane * (int64_t)page_plane_bytes(page);
    *count = page->is_tiled ? (int64_t)MIN(libtiff_piece_bytes(file->tiff, number), INT32_MAX) : piece->bytes;
    return MRCM_OK;
}

/* libtiff finds the first plane of a page only, but decodes what it is handed. */
static int decode_further_piece(TiffFile *file, const Page *page, const Piece *piece, tmsize_t *got) {
    int64_t offset = 0, count = 0;
    TRY(locate_piece(file, page, piece, &offset, &count));
    count = MIN(count, MIN(file->size, 2 * (int64_t)LARGEST_PIECE));
    RESERVE(file->context, file->coded, count);
    TRY(tiff_file_read(file, offset, file->coded, count));
    if (count > 0 &&
        libtiff_decode(file->tiff, number_of(file, page, piece), file->coded, count, file->decoded, piece->bytes))
        *got = piece->bytes;
    return MRCM_OK;
}

/* `*stored` is false for a piece that the file leaves out, as GDAL does where there is no data. */
static int decode_piece(TiffFile *file, const Page *page, const Piece *piece, bool *stored) {
    TIFF *tiff = file->tiff;
    const uint32_t number = number_of(file, page, piece);
    tmsize_t got = 0;
    *stored = libtiff_piece_offset(tiff, number) > 0 || libtiff_piece_bytes(tiff, number) > 0;
    if (!*stored && page->size[2] == 1)
        return file->context->status;
    if (page->size[2] > 1 || piece->plane > 0)
        TRY(decode_further_piece(file, page, piece, &got));
    else
        got = (page->is_tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(tiff, number, file->decoded, piece->bytes);
    return got < piece->bytes ? REFUSE(file->context, "%s: page %d ends too soon", file->name, page->number) : MRCM_OK;
}

static int take_piece(const Request *request, const TiffFile *file, const Page *page, const Pixels *pixels,
                      const Piece *piece, Field *field) {
    const Box wanted = box_meet(piece->cells, field->block);
    const int samples = samples_in_piece(page);
    const unsigned char *plane = file->decoded + piece->plane % page->piece[2] * page->piece[1] * row_bytes(page);
    FOR_ROWS (at, wanted)
        for (int s = 0; s < samples; s++) {
            const Samples found = {plane + (at[1] - piece->cells.lo[1]) * row_bytes(page), page->element, page->bits,
                                   (int64_t)(at[0] - piece->cells.lo[0]) * samples + s, samples};
            if (pixels_need(pixels, piece->sample + s))
                TRY(pixels_take(request, pixels, piece->sample + s, found, at, box_width(wanted, 0), field));
        }
    return MRCM_OK;
}

static int read_piece(const Request *request, TiffFile *file, const Page *page, const Pixels *pixels, Piece piece,
                      Field *field) {
    const Box wanted = box_meet(piece.cells, field->block);
    bool stored = true;
    piece.bytes =
        row_bytes(page) * (page->is_tiled ? (int64_t)page->piece[1] * page->piece[2] : box_width(piece.cells, 1));
    RESERVE(file->context, file->decoded, piece.bytes);
    TRY(decode_piece(file, page, &piece, &stored));
    if (!stored)
        memset(file->decoded, 0, piece.bytes);
    TRY(take_piece(request, file, page, pixels, &piece, field));
    if (stored || field->marks == 0)
        return MRCM_OK;
    TRY(field_track_missing(request, field));
    FOR_BOX (at, wanted)
        field->missing[box_index(field->block, at)] = true;
    return MRCM_OK;
}

int page_read(const Request *request, TiffFile *file, const Page *page, const Pixels *pixels, int64_t plane, int layer,
              Field *field) {
    const Box block = field->block;
    const uint32_t *step = page->piece;
    for (int sample = 0; sample < (page->is_planar ? page->samples : 1); sample++) {
        if (page->is_planar && !pixels_need(pixels, sample))
            continue;
        for (int64_t y = block.lo[1] / step[1] * step[1]; y < block.hi[1]; y += step[1])
            for (int64_t x = block.lo[0] / step[0] * step[0]; x < block.hi[0]; x += step[0]) {
                const Box cells = {
                    {(int)x, (int)y, layer},
                    {(int)MIN(x + step[0], page->size[0]), (int)MIN(y + step[1], page->size[1]), layer + 1}};
                TRY(read_piece(request, file, page, pixels, (Piece){cells, plane, sample}, field));
            }
    }
    return request->context->status;
}
