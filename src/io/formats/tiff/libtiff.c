#include "io/formats/tiff/libtiff.h"

#include <stdarg.h>
#include <string.h>

#define VERSION_4_1 20191103
#define VERSION_4_5 20221213

__attribute__((format(printf, 2, 0))) static void record(const TiffErrors *errors, const char *format,
                                                         va_list arguments) {
    char cause[256];
    vsnprintf(cause, sizeof cause, format, arguments);
    context_record(errors->context, errors->status, "%s: libtiff says: %s", errors->name, cause);
}

#if TIFFLIB_VERSION >= VERSION_4_5

__attribute__((format(printf, 4, 0))) static int on_message(TIFF *tiff, void *errors, const char *module,
                                                            const char *format, va_list arguments) {
    (void)tiff, (void)module;
    if (errors)
        record(errors, format, arguments);
    return 1;
}

TIFF *libtiff_open(int descriptor, const char *mode, TiffErrors *errors) {
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options) {
        context_record(errors->context, MRCM_ERROR_MEMORY, "out of memory: libtiff could not start");
        return NULL;
    }
    TIFFOpenOptionsSetMaxSingleMemAlloc(options, (tmsize_t)8 * LARGEST_PIECE);
    TIFFOpenOptionsSetErrorHandlerExtR(options, on_message, errors);
    TIFFOpenOptionsSetWarningHandlerExtR(options, on_message, NULL);
    TIFF *tiff = TIFFFdOpenExt(descriptor, errors->name, mode, options);
    TIFFOpenOptionsFree(options);
    return tiff;
}

void libtiff_close(TIFF *tiff) {
    TIFFClose(tiff);
}

#else

/* These versions have one pair of handlers for the whole process. Ours stand in while any of our files is open, and
 * pass on what other threads cause. */
static _Thread_local const TiffErrors *current;
static struct {
    int files;
    TIFFErrorHandler error, warning;
} host;

__attribute__((format(printf, 2, 0))) static void on_error(const char *module, const char *format, va_list arguments) {
    if (current)
        record(current, format, arguments);
    else if (host.error)
        host.error(module, format, arguments);
}

static void on_warning(const char *module, const char *format, va_list arguments) {
    if (!current && host.warning)
        host.warning(module, format, arguments);
}

static void send_errors_to(const TiffErrors *errors) {
    current = errors;
#pragma omp critical(mrcm_libtiff)
    if (errors && host.files++ == 0) {
        host.error = TIFFSetErrorHandler(on_error);
        host.warning = TIFFSetWarningHandler(on_warning);
    } else if (!errors && --host.files == 0) {
        TIFFSetErrorHandler(host.error);
        TIFFSetWarningHandler(host.warning);
    }
}

TIFF *libtiff_open(int descriptor, const char *mode, TiffErrors *errors) {
    send_errors_to(errors);
    TIFF *tiff = TIFFFdOpen(descriptor, errors->name, mode);
    if (!tiff)
        send_errors_to(NULL);
    return tiff;
}

void libtiff_close(TIFF *tiff) {
    TIFFClose(tiff);
    send_errors_to(NULL);
}

#endif

#if TIFFLIB_VERSION >= VERSION_4_1

uint64_t libtiff_piece_offset(TIFF *tiff, uint32_t number) {
    return TIFFGetStrileOffset(tiff, number);
}

uint64_t libtiff_piece_bytes(TIFF *tiff, uint32_t number) {
    return TIFFGetStrileByteCount(tiff, number);
}

bool libtiff_decode(TIFF *tiff, uint32_t number, void *coded, tmsize_t count, void *decoded, tmsize_t room) {
    return TIFFReadFromUserBuffer(tiff, number, coded, count, decoded, room);
}

#else

/* The tags of strips serve for tiles too. */
static uint64_t entry_of(TIFF *tiff, uint32_t tag, uint32_t number) {
    const uint32_t pieces = TIFFIsTiled(tiff) ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
    const uint64_t *entries = NULL;
    return number < pieces && TIFFGetField(tiff, tag, &entries) && entries ? entries[number] : 0;
}

uint64_t libtiff_piece_offset(TIFF *tiff, uint32_t number) {
    return entry_of(tiff, TIFFTAG_STRIPOFFSETS, number);
}

uint64_t libtiff_piece_bytes(TIFF *tiff, uint32_t number) {
    return entry_of(tiff, TIFFTAG_STRIPBYTECOUNTS, number);
}

/* Only plain bytes can be decoded here. */
bool libtiff_decode(TIFF *tiff, uint32_t number, void *coded, tmsize_t count, void *decoded, tmsize_t room) {
    uint16_t compression = 0, bits = 0;
    (void)number;
    TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &compression);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &bits);
    if (compression != COMPRESSION_NONE || !TIFFIsMSB2LSB(tiff))
        context_record(current->context, MRCM_ERROR_INPUT,
                       "%s: a compressed volume in one page needs libtiff 4.1 or later", current->name);
    if (count < room || current->context->status != MRCM_OK)
        return false;
    const tmsize_t size = TIFFIsByteSwapped(tiff) && bits > 8 ? bits / 8 : 1;
    for (tmsize_t b = 0; b < room; b++)
        ((char *)decoded)[b] = ((const char *)coded)[b / size * size + size - 1 - b % size];
    return true;
}

#endif
