#include "io/formats/image/image.h"

#include "base/features.h"
#include "io/formats/image/png.h"
#include "io/formats/tiff/tiff.h"

int image_read_tiff(const Request *request, Field *field) {
    return NEEDING(TIFF, request->context, request->path, tiff_read(request, field));
}

int image_read_png(const Request *request, Field *field) {
    return NEEDING(PNG, request->context, request->path, png_image_read(request, field));
}
