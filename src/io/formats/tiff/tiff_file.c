#include "io/formats/tiff/tiff_file.h"

#include "io/file/array.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

int tiff_file_open(TiffFile *file, const char *path, const char *mode) {
    const int descriptor = open(path, (*mode == 'w' ? O_RDWR : O_RDONLY) | O_CLOEXEC);
    if (descriptor < 0)
        return FAIL(file->context, file->status, "%s: cannot open it: %s", file->name, strerror(errno));
    file->errors = (TiffErrors){file->context, file->name, file->status};
    file->tiff = libtiff_open(descriptor, mode, &file->errors);
    if (file->tiff)
        return MRCM_OK;
    close(descriptor);
    return FAIL(file->context, file->status, "%s: libtiff cannot open it", file->name);
}

void tiff_file_close(TiffFile *file) {
    if (file->tiff)
        libtiff_close(file->tiff);
    memory_release(file->coded);
    memory_release(file->decoded);
    file->tiff = NULL;
    file->coded = file->decoded = NULL;
}

/* How a tag is fetched depends on who has told libtiff of it, if anyone. */
uint32_t tiff_file_tag(const TiffFile *file, uint32_t tag, TIFFDataType type, const void **entries) {
    const TIFFField *field = TIFFFindField(file->tiff, tag, TIFF_ANY);
    uint32_t count = 0;
    uint16_t short_count = 0;
    if (!field || TIFFFieldDataType(field) != type)
        return 0;
    if (!TIFFFieldPassCount(field))
        return type == TIFF_ASCII && TIFFGetField(file->tiff, tag, entries) && *entries ? strlen(*entries) : 0;
    if (TIFFFieldReadCount(field) == TIFF_VARIABLE2)
        return TIFFGetField(file->tiff, tag, &count, entries) && *entries ? count : 0;
    return TIFFGetField(file->tiff, tag, &short_count, entries) && *entries ? short_count : 0;
}

int tiff_file_read(const TiffFile *file, int64_t offset, void *bytes, int64_t count) {
    if (offset < 0 || offset > file->size - count || pread(TIFFFileno(file->tiff), bytes, count, offset) != count)
        return REFUSE(file->context, "%s: the file is too short: it has %lld bytes, and its header names more",
                      file->name, (long long)file->size);
    return MRCM_OK;
}

static int read_whole_number(const TiffFile *file, int64_t offset, int bytes, int64_t *number) {
    unsigned char stored[8];
    double value = 0;
    TRY(tiff_file_read(file, offset, stored, bytes));
    elements_decode((Element){'u', bytes, TIFFIsBigEndian(file->tiff), 0}, stored, 1, 1, &value, 1);
    *number = (int64_t)MIN(value, 0x1p56);
    return MRCM_OK;
}

/* A directory's record has a tag, a type, a count, and a word that holds the entries or else points at them. */
static int read_entry(const TiffFile *file, int64_t record, int word, int64_t index, int64_t *entry) {
    int64_t type = 0, count = 0, first = record + 4 + word;
    TRY(read_whole_number(file, record + 2, 2, &type));
    TRY(read_whole_number(file, record + 4, word, &count));
    const int bytes = type == TIFF_SHORT ? 2 : type == TIFF_LONG ? 4 : 8;
    if (index >= count)
        return REFUSE(file->context, "%s: it has %lld strips, too few for its volume", file->name, (long long)count);
    if (count * bytes > word)
        TRY(read_whole_number(file, first, word, &first));
    return read_whole_number(file, first + index * bytes, bytes, entry);
}

int tiff_file_entry(const TiffFile *file, uint32_t tag, int64_t index, int64_t *entry) {
    const int64_t directory = (int64_t)TIFFCurrentDirOffset(file->tiff);
    int64_t version = 0, records = 0, found = 0;
    TRY(read_whole_number(file, 2, 2, &version));
    const int word = version == TIFF_VERSION_BIG ? 8 : 4, head = word == 8 ? 8 : 2;
    TRY(read_whole_number(file, directory, head, &records));
    for (int64_t r = 0, record = directory + head; r < records; r++, record += 4 + 2 * word) {
        TRY(read_whole_number(file, record, 2, &found));
        if (found == tag)
            return read_entry(file, record, word, index, entry);
    }
    return REFUSE(file->context, "%s: its volume has no tag %u", file->name, tag);
}
