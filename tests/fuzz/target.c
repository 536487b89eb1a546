#include "fuzz.h"

#include "io/reader/reader.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* A few bytes may describe a large grid, so only a window of it is kept, as in a plan. */
static int load(Reader *reader, const char *parser, const char *path, Model **model) {
    const bool is_wells = strcmp(parser, "wells") == 0;
    reader->window = (Window){0, {6, 6, 6}};
    TRY(mrcm_reader_set(reader, is_wells ? "wells" : "format", is_wells ? path : parser));
    if (is_wells || strcmp(parser, "text") == 0 || strcmp(parser, "raw") == 0)
        TRY(mrcm_reader_set(reader, "grid", "3x2x2"));
    return mrcm_reader_load(reader, is_wells ? "1" : path, model);
}

void feed_parser(const char *parser, const uint8_t *bytes, size_t count) {
    const int file = memfd_create("input", 0);
    char path[64];
    Context *context = NULL;
    Reader *reader = NULL;
    Model *model = NULL;
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    if (write(file, bytes, count) != (ssize_t)count || mrcm_context_create(&context) ||
        mrcm_reader_create(context, &reader))
        abort();
    const int status = load(reader, parser, path, &model);
    if (status != MRCM_OK && (status != MRCM_ERROR_INPUT || !*context->message)) {
        fprintf(stderr, "status %d: %s\n", status, context->message);
        abort();
    }
    mrcm_model_destroy(model);
    mrcm_reader_destroy(reader);
    mrcm_context_destroy(context);
    close(file);
}

#ifdef PARSER
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    /* INCLUDE would send the parser into this machine's own files. */
    for (size_t i = 0; i + 7 <= count; i++)
        if (strncasecmp((const char *)bytes + i, "INCLUDE", 7) == 0)
            return 0;
    feed_parser(PARSER, bytes, count);
    return 0;
}
#endif
