#include "base/text.h"

#include "base/parse.h"

#include <string.h>

void text_append(Text *text, const void *bytes, size_t count) {
    text->failed = text->failed || memory_reserve(text->context, &text->data, text->length + count + 1, 1) != MRCM_OK;
    if (text->failed)
        return;
    memcpy(text->data + text->length, bytes, count);
    text->length += count;
    text->data[text->length] = '\0';
}

void text_add(Text *text, const char *string) {
    text_append(text, string, strlen(string));
}

int utf8_length(const unsigned char *bytes) {
    const int lead = bytes[0], length = lead < 0x80   ? 1
                                        : lead < 0xc2 ? 0
                                        : lead < 0xe0 ? 2
                                        : lead < 0xf0 ? 3
                                        : lead < 0xf5 ? 4
                                                      : 0;
    for (int i = 1; i < length; i++)
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
    const bool overlong = (lead == 0xe0 && bytes[1] < 0xa0) || (lead == 0xf0 && bytes[1] < 0x90);
    const bool reserved = (lead == 0xed && bytes[1] >= 0xa0) || (lead == 0xf4 && bytes[1] >= 0x90);
    return overlong || reserved ? 0 : length;
}

void text_add_json(Text *text, const char *string) {
    text_add(text, "\"");
    for (const unsigned char *at = (const unsigned char *)string; *at;) {
        const int length = utf8_length(at);
        if (*at == '"' || *at == '\\')
            TEXT_PRINT(text, "\\%c", *at);
        else if (length == 0 || *at < 0x20)
            TEXT_PRINT(text, "\\u%04x", *at);
        else
            text_append(text, at, length);
        at += MAX(length, 1);
    }
    text_add(text, "\"");
}

int text_status(const Text *text) {
    return text->failed ? MRCM_ERROR_MEMORY : MRCM_OK;
}

void text_release(Text *text) {
    memory_release(text->data);
    *text = (Text){.context = text->context};
}
