#include "io/formats/tiff/tiff_write.h"

#include "io/formats/tiff/tiff_file.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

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
    TiffFile file = {context, path, MRCM_ERROR};
    const int *n = model->grid.hi;
    TRY(output_reserve(output, path, 0));
    double *values = arena_take(&output->arena, context->rank == 0 ? (size_t)n[0] * n[1] : 0, sizeof *values);
    if (context->rank == 0)
        tiff_file_open(&file, output->last->temporary, box_size(model->grid) < 1 << 28 ? "w" : "w8");
    for (int k = 0; k < n[2]; k++) {
        const Box layer = context->rank == 0 ? (Box){{0, 0, k}, {n[0], n[1], k + 1}} : (Box){0};
        if (comm_move(context, model->property[MRCM_KX], model->block, model->block, values, layer) != MRCM_OK)
            break;
        if (file.tiff)
            write_page(file.tiff, n[0], n[1], values);
    }
    if (file.tiff && fsync(TIFFFileno(file.tiff)) != 0 && errno != EINVAL)
        context_record(context, MRCM_ERROR, "%s: cannot write it: %s", path, strerror(errno));
    tiff_file_close(&file);
    return agree(context);
}
