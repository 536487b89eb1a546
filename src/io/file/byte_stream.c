#include "io/file/byte_stream.h"

#include <errno.h>
#include <string.h>

enum { PIECE = 1 << 16, EITHER_WRAPPER = 32 };

int byte_stream_open(Context *context, const char *path, int64_t offset, bool is_compressed, ByteStream *stream) {
    *stream = (ByteStream){context, path, fopen(path, "rbe")};
    if (!stream->file || fseeko(stream->file, offset, SEEK_SET) != 0)
        return REFUSE(context, "%s: cannot open it: %s", path, strerror(errno));
    if (!is_compressed)
        return MRCM_OK;
    ALLOCATE(context, stream->buffer, 2 * (size_t)PIECE);
    stream->is_compressed = inflateInit2(&stream->inflater, MAX_WBITS + EITHER_WRAPPER) == Z_OK;
    return stream->is_compressed ? MRCM_OK : FAIL(context, MRCM_ERROR_MEMORY, "out of memory: zlib could not start");
}

void byte_stream_close(ByteStream *stream) {
    if (stream->is_compressed)
        inflateEnd(&stream->inflater);
    if (stream->file)
        fclose(stream->file);
    memory_release(stream->buffer);
}

static int refuse_length(const ByteStream *stream, const char *which) {
    return REFUSE(stream->context, "%s: it holds %s values than its header names", stream->path, which);
}

/* One step of zlib. A gzip file may have several members, one after another. */
static int inflate_some(ByteStream *stream) {
    z_stream *inflater = &stream->inflater;
    if (inflater->avail_in == 0) {
        inflater->next_in = stream->buffer;
        inflater->avail_in = fread(stream->buffer, 1, PIECE, stream->file);
    }
    if (stream->has_ended && (inflater->avail_in == 0 || inflateReset(inflater) != Z_OK))
        return refuse_length(stream, "fewer");
    const int outcome = inflate(inflater, Z_NO_FLUSH);
    stream->has_ended = outcome == Z_STREAM_END;
    if (outcome == Z_OK || stream->has_ended)
        return stream->context->status;
    return REFUSE(stream->context, "%s: its compressed values are damaged: %s", stream->path,
                  inflater->msg ? inflater->msg : "they end too soon");
}

/* `bytes` is NULL for those that are passed over. */
static int inflate_next(ByteStream *stream, unsigned char *bytes, int64_t count) {
    for (int64_t done = 0; done < count; done += PIECE) {
        stream->inflater.next_out = bytes ? bytes + done : stream->buffer + PIECE;
        stream->inflater.avail_out = MIN(count - done, PIECE);
        while (stream->inflater.avail_out > 0)
            TRY(inflate_some(stream));
    }
    stream->position += count;
    return MRCM_OK;
}

int byte_stream_read(ByteStream *stream, int64_t position, void *bytes, size_t count) {
    const int64_t gap = position - stream->position;
    if (stream->is_compressed) {
        TRY(inflate_next(stream, NULL, gap));
        return inflate_next(stream, bytes, (int64_t)count);
    }
    stream->position = position + (int64_t)count;
    if ((gap > 0 && fseeko(stream->file, gap, SEEK_CUR) != 0) || fread(bytes, 1, count, stream->file) != count)
        return refuse_length(stream, "fewer");
    return MRCM_OK;
}

int byte_stream_check_end(ByteStream *stream, int64_t total) {
    if (!stream->is_compressed)
        return MRCM_OK;
    TRY(inflate_next(stream, NULL, total - stream->position));
    stream->inflater.next_out = stream->buffer + PIECE;
    stream->inflater.avail_out = 1;
    while (!stream->has_ended && stream->inflater.avail_out > 0)
        TRY(inflate_some(stream));
    return stream->inflater.avail_out > 0 ? MRCM_OK : refuse_length(stream, "more");
}
