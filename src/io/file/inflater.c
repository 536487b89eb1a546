#include "io/file/inflater.h"

#include <zlib.h>

enum { PIECE = 1 << 16, EITHER_WRAPPER = 32 };

struct Inflater {
    Context *context;
    const char *path;
    FILE *file;
    bool has_ended;
    z_stream stream;
    unsigned char compressed[PIECE], passed[PIECE];
};

int inflater_create(Context *context, const char *path, FILE *file, Inflater **inflater) {
    ALLOCATE(context, *inflater, 1);
    (*inflater)->context = context;
    (*inflater)->path = path;
    (*inflater)->file = file;
    return inflateInit2(&(*inflater)->stream, MAX_WBITS + EITHER_WRAPPER) == Z_OK
               ? MRCM_OK
               : FAIL(context, MRCM_ERROR_MEMORY, "out of memory: zlib could not start");
}

void inflater_destroy(Inflater *inflater) {
    if (inflater)
        inflateEnd(&inflater->stream);
    memory_release(inflater);
}

static int refuse_length(const Inflater *inflater, const char *which) {
    return REFUSE(inflater->context, "%s: it holds %s values than its header names", inflater->path, which);
}

/* One step of zlib. A gzip file may have several members, one after another. */
static int inflate_some(Inflater *inflater) {
    z_stream *stream = &inflater->stream;
    if (stream->avail_in == 0) {
        stream->next_in = inflater->compressed;
        stream->avail_in = fread(inflater->compressed, 1, PIECE, inflater->file);
    }
    if (inflater->has_ended && (stream->avail_in == 0 || inflateReset(stream) != Z_OK))
        return refuse_length(inflater, "fewer");
    const int outcome = inflate(stream, Z_NO_FLUSH);
    inflater->has_ended = outcome == Z_STREAM_END;
    if (outcome == Z_OK || inflater->has_ended)
        return inflater->context->status;
    return REFUSE(inflater->context, "%s: its compressed values are damaged: %s", inflater->path,
                  stream->msg ? stream->msg : "they end too soon");
}

int inflater_read(Inflater *inflater, unsigned char *bytes, int64_t count) {
    for (int64_t done = 0; done < count; done += PIECE) {
        inflater->stream.next_out = bytes ? bytes + done : inflater->passed;
        inflater->stream.avail_out = MIN(count - done, PIECE);
        while (inflater->stream.avail_out > 0)
            TRY(inflate_some(inflater));
    }
    return MRCM_OK;
}

int inflater_check_end(Inflater *inflater) {
    inflater->stream.next_out = inflater->passed;
    inflater->stream.avail_out = 1;
    while (!inflater->has_ended && inflater->stream.avail_out > 0)
        TRY(inflate_some(inflater));
    return inflater->stream.avail_out > 0 ? MRCM_OK : refuse_length(inflater, "more");
}
