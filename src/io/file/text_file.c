#include "io/file/text_file.h"

#include "base/text.h"
#include "io/file/binary.h"

#include <errno.h>
#include <string.h>

enum { BYTES, UTF16_LITTLE, UTF16_BIG };
enum { PIECE = 1 << 16, WINDOW = 2 * LONGEST_TOKEN + 2 * PIECE };

/* Returns the length of the byte-order mark. Without one, UTF-16 shows by the zeros beside ASCII. */
static int detect_encoding(const unsigned char *start, size_t count, int *encoding) {
    if (count >= 3 && memcmp(start, "\xef\xbb\xbf", 3) == 0)
        return 3;
    if (count >= 2 && (memcmp(start, "\xff\xfe", 2) == 0 || memcmp(start, "\xfe\xff", 2) == 0)) {
        *encoding = start[0] == 0xff ? UTF16_LITTLE : UTF16_BIG;
        return 2;
    }
    if (count >= 4 && start[0] && !start[1] && start[2] && !start[3])
        *encoding = UTF16_LITTLE;
    if (count >= 4 && !start[0] && start[1] && !start[2] && start[3])
        *encoding = UTF16_BIG;
    return 0;
}

int text_open(Context *context, const char *path, TextFile *text) {
    unsigned char start[4];
    *text = (TextFile){.context = context, .path = path, .line = 1};
    TRY(file_check(context, path, &text->size));
    ALLOCATE(context, text->window, WINDOW + PIECE);
    text->at = text->end = text->window;
    text->stream = fopen(path, "rbe");
    if (!text->stream)
        return REFUSE(context, "%s: cannot open it: %s", path, strerror(errno));
    const size_t count = fread(start, 1, sizeof start, text->stream);
    if (count == 4 && (memcmp(start, "\xff\xfe\0\0", 4) == 0 || memcmp(start, "\0\0\xfe\xff", 4) == 0))
        return REFUSE(context, "%s: the text is UTF-32: save it as UTF-8", path);
    fseek(text->stream, detect_encoding(start, count, &text->encoding), SEEK_SET);
    text_look_ahead(text);
    return MRCM_OK;
}

void text_close(TextFile *text) {
    if (text->stream)
        fclose(text->stream);
    memory_release(text->window);
    text->stream = NULL;
    text->window = NULL;
}

static char *put_utf8(unsigned code, char *out) {
    const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    *out++ = (char)(tail ? 0xff80U >> tail | code >> 6 * tail : code);
    for (int t = tail - 1; t >= 0; t--)
        *out++ = (char)(0x80 | (code >> 6 * t & 0x3f));
    return out;
}

static char *convert_utf16(TextFile *text, const unsigned char *in, size_t count, char *out) {
    const int high = text->encoding == UTF16_LITTLE;
    for (size_t i = 0; i + 1 < count; i += 2) {
        const unsigned unit = (unsigned)in[i + high] << 8 | in[i + !high], first = text->high_surrogate;
        text->high_surrogate = (unit & 0xfc00) == 0xd800 ? unit : 0;
        if ((unit & 0xfc00) == 0xdc00)
            out = put_utf8(first ? 0x10000 + ((first & 0x3ff) << 10 | (unit & 0x3ff)) : 0xfffd, out);
        else if (!text->high_surrogate)
            out = put_utf8(unit, out);
    }
    return out;
}

/* A carriage return ends the line, or becomes a blank before a line feed. No character changes its column. */
static void unify_line_ends(TextFile *text, char *from) {
    if (text->after_return && from < text->end && *from == '\n')
        memmove(from, from + 1, text->end-- - from);
    text->after_return = from < text->end && text->end[-1] == '\r';
    while ((from = memchr(from, '\r', text->end - from))) {
        if (from[1] == '\n')
            *from++ = ' ';
        else
            *from++ = '\n';
    }
}

void text_refill(TextFile *text) {
    const size_t kept = text->end - text->at;
    char *fresh = text->window + kept, *raw = text->encoding == BYTES ? fresh : text->window + WINDOW;
    text->at = memmove(text->window, text->at, kept);
    const size_t count = fread(raw, 1, PIECE, text->stream);
    text->end = text->encoding == BYTES ? fresh + count : convert_utf16(text, (unsigned char *)raw, count, fresh);
    *text->end = '\0';
    text->ended = count < PIECE || context_is_interrupted(text->context);
    if (ferror(text->stream))
        context_record(text->context, MRCM_ERROR, "%s: cannot read it: %s", text->path, strerror(errno));
    unify_line_ends(text, fresh);
}

void text_skip_line(TextFile *text) {
    char *newline = NULL;
    while (!(newline = memchr(text->at, '\n', text->end - text->at))) {
        text->at = text->end;
        if (text->ended)
            return;
        text_refill(text);
    }
    text->at = newline + 1;
    text->line++;
}

int text_return_to(TextFile *text, int64_t line) {
    text_close(text);
    TRY(text_open(text->context, text->path, text));
    while (text->line < line && (text->at < text->end || !text->ended))
        text_skip_line(text);
    text_look_ahead(text);
    return text->context->status;
}

int64_t text_offset(const TextFile *text) {
    return text->encoding == BYTES ? ftello(text->stream) - (text->end - text->at) : -1;
}

void text_peek_line(TextFile *text, char line[LONGEST_TOKEN + 1]) {
    text_look_ahead(text);
    const size_t visible = MIN(text->end - text->at, LONGEST_TOKEN);
    const char *newline = memchr(text->at, '\n', visible);
    size_t length = newline ? (size_t)(newline - text->at) : visible;
    while (length > 0 && is_blank(text->at[length - 1]))
        length--;
    memcpy(line, text->at, length);
    line[length] = '\0';
}

int text_read_line(TextFile *text, char line[LONGEST_TOKEN + 1]) {
    line[0] = '\0';
    if (text_skip_blanks(text) == EOF)
        return -1;
    const size_t visible = MIN(text->end - text->at, LONGEST_TOKEN + 1);
    const char *newline = memchr(text->at, '\n', visible);
    int length = (int)(newline ? newline - text->at : (ptrdiff_t)visible);
    while (length > 0 && length <= LONGEST_TOKEN && is_blank(text->at[length - 1]))
        length--;
    memcpy(line, text->at, MIN(length, LONGEST_TOKEN));
    line[MIN(length, LONGEST_TOKEN)] = '\0';
    text_skip_line(text);
    return length;
}

const char *text_show(const char *token, size_t length, char shown[64]) {
    size_t used = 0, i = 0;
    for (; i < length && used < 44; i++) {
        const unsigned char c = token[i];
        if (c >= 0x20 && c < 0x7f)
            shown[used++] = (char)c;
        else
            used += snprintf(shown + used, 5, "\\x%02x", c);
    }
    snprintf(shown + used, 4, "%s", i < length ? "..." : "");
    return shown;
}
