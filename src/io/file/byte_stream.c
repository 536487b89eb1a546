#include "io/file/byte_stream.h"

#include "base/features.h"

#include <errno.h>
#include <string.h>

int byte_stream_open(Context *context, const char *path, int64_t offset, bool is_compressed, ByteStream *stream) {
    *stream = (ByteStream){context, path, fopen(path, "rbe")};
    if (!stream->file || fseeko(stream->file, offset, SEEK_SET) != 0)
        return REFUSE(context, "%s: cannot open it: %s", path, strerror(errno));
    return is_compressed ? NEEDING(ZLIB, context, path, inflater_create(context, path, stream->file, &stream->inflater))
                         : MRCM_OK;
}

void byte_stream_close(ByteStream *stream) {
    if (MRCM_WITH_ZLIB)
        inflater_destroy(stream->inflater);
    if (stream->file)
        fclose(stream->file);
}

int byte_stream_read(ByteStream *stream, int64_t position, void *bytes, size_t count) {
    const int64_t gap = position - stream->position;
    stream->position = position + (int64_t)count;
    if (MRCM_WITH_ZLIB && stream->inflater) {
        TRY(inflater_read(stream->inflater, NULL, gap));
        return inflater_read(stream->inflater, bytes, (int64_t)count);
    }
    if ((gap > 0 && fseeko(stream->file, gap, SEEK_CUR) != 0) || fread(bytes, 1, count, stream->file) != count)
        return REFUSE(stream->context, "%s: it holds fewer values than its header names", stream->path);
    return MRCM_OK;
}

int byte_stream_check_end(ByteStream *stream, int64_t total) {
    if (MRCM_WITH_ZLIB && stream->inflater) {
        TRY(inflater_read(stream->inflater, NULL, total - stream->position));
        return inflater_check_end(stream->inflater);
    }
    return MRCM_OK;
}
