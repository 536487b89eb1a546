#include "fuzz.h"

#include "io/reader/reader.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static bool is_one_of(const char *parser, const char *first, const char *second) {
    return strcmp(parser, first) == 0 || strcmp(parser, second) == 0;
}

static bool adds_to_model(const char *parser) {
    return is_one_of(parser, "wells", "links") || strcmp(parser, "leaks") == 0;
}

/* A parser is named after its format, or after the option that takes its file. "any" detects the format. */
static int choose_parser(Reader *reader, const char *parser, const char *path) {
    if (adds_to_model(parser) || is_one_of(parser, "text", "raw"))
        TRY(mrcm_reader_set(reader, "grid", "3x2x2"));
    if (adds_to_model(parser))
        return mrcm_reader_set(reader, parser, path);
    if (strcmp(parser, "schedule") == 0)
        TRY(mrcm_reader_set(reader, "deck-wells", "last"));
    const bool is_eclipse = strcmp(parser, "schedule") == 0 || strncmp(parser, "egrid", 5) == 0;
    return strcmp(parser, "any") == 0 ? MRCM_OK : mrcm_reader_set(reader, "format", is_eclipse ? "eclipse" : parser);
}

/* A few bytes may describe a large grid, so only a window of it is kept, as in a plan. */
static int load(Reader *reader, const char *parser, const char *path, Model **model) {
    if (!adds_to_model(parser))
        reader->window = (Window){0, {6, 6, 6}};
    for (int choice = 0; choice < CHOICES; choice++)
        TRY(mrcm_reader_set(reader, CHOICE_NAMES[choice], "1"));
    TRY(choose_parser(reader, parser, path));
    return mrcm_reader_load(reader, adds_to_model(parser) ? "1" : path, model);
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
/* Zeros are passed over, so that the word is found in UTF-16 too, and so are blanks, which a key may hold. */
static bool starts_with(const uint8_t *at, const uint8_t *end, const char *word) {
    for (; at < end && *word; at++)
        if (*at && !is_blank((char)*at) && toupper(*at) != *word++)
            return false;
    return !*word;
}

/* Keywords and headers that name another file would send the parser into this machine's own files. */
static bool names_another_file(const uint8_t *bytes, const uint8_t *end) {
    static const char *const WORDS[] = {"INCLUDE", "IMPORT", "GDFILE", "DATAFILE"};
    for (const uint8_t *at = bytes; at < end; at++)
        for (int w = 0; w < LENGTH(WORDS) && *at; w++)
            if (starts_with(at, end, WORDS[w]) && !starts_with(at, end, "DATAFILE=LOCAL\n"))
                return true;
    return false;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    if (!names_another_file(bytes, bytes + count))
        feed_parser(PARSER, bytes, count);
    return 0;
}
#endif
