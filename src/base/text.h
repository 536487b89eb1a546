/* Text that grows in memory. Start from {context}; a failure stays recorded there. */
#ifndef MRCM_BASE_TEXT_H
#define MRCM_BASE_TEXT_H

#include "base/memory.h"

typedef struct {
    Context *context;
    char *data; /* terminated; NULL until something is added */
    size_t length;
    bool failed;
} Text;

void text_append(Text *text, const void *bytes, size_t count);
void text_add(Text *text, const char *string);
/* At most 1,000 characters a call. */
#define TEXT_PRINT(text, ...)                                                                                          \
    do {                                                                                                               \
        char line_[1001];                                                                                              \
        print_text(line_, sizeof line_, __VA_ARGS__);                                                                  \
        text_add(text, line_);                                                                                         \
    } while (0)
/* A quoted JSON string. Bytes that are not UTF-8 are read as Latin-1. */
void text_add_json(Text *text, const char *string);
/* The length of the valid UTF-8 sequence at the start of a terminated string, or 0. */
int utf8_length(const unsigned char *bytes);
int text_status(const Text *text);
void text_release(Text *text);

#endif
