/* A text file, read once through a window. Byte-order marks, UTF-16 and all three line endings are
 * dealt with here: readers see bytes in UTF-8 or an ASCII superset, and '\n'. */
#ifndef MRCM_IO_FILE_TEXT_FILE_H
#define MRCM_IO_FILE_TEXT_FILE_H

#include "base/memory.h"

#include <stdio.h>

enum { LONGEST_TOKEN = 4096 };
/* Its bytes in UTF-8, of which the last is also its byte in Latin-1. */
#define NO_BREAK_SPACE "\xc2\xa0"

typedef struct {
    Context *context;
    const char *path;
    FILE *stream;
    int encoding;
    bool after_return, ended;
    unsigned high_surrogate;
    char *window, *at, *end; /* *end is always 0 */
    int64_t line, size;
} TextFile;

/* Close it even if this fails. */
int text_open(Context *context, const char *path, TextFile *text);
void text_close(TextFile *text);
/* Moves the window on. A failure is recorded in the context, and ends the text. */
void text_refill(TextFile *text);

/* Makes sure that the window holds the next LONGEST_TOKEN characters, if there are that many. */
static inline void text_look_ahead(TextFile *text) {
    if (text->end - text->at <= LONGEST_TOKEN && !text->ended)
        text_refill(text);
}

static inline bool is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\f' || c == '\v' || c == 0x1a;
}

/* Passes blanks, and returns the next character, or EOF. */
static inline int text_skip_blanks(TextFile *text) {
    for (;;) {
        while (is_blank(*text->at))
            text->at++;
        if (text->end - text->at > LONGEST_TOKEN || text->ended)
            return text->at < text->end ? (unsigned char)*text->at : EOF;
        text_refill(text);
    }
}

/* Passes the rest of the line and its end. */
void text_skip_line(TextFile *text);
/* Goes back to the start of a line, to read on from there again. */
int text_return_to(TextFile *text, int64_t line);
/* Where in the file the next character lies, or -1 in UTF-16. */
int64_t text_offset(const TextFile *text);
/* Copies the rest of the line, cut to LONGEST_TOKEN characters and without blanks at its end, and stays. */
void text_peek_line(TextFile *text, char line[LONGEST_TOKEN + 1]);
/* Copies the next line, trimmed and cut to LONGEST_TOKEN characters. Returns its length before the
 * cut, at most LONGEST_TOKEN + 1, or -1 at the end of the text. */
int text_read_line(TextFile *text, char line[LONGEST_TOKEN + 1]);
/* A token made safe and short enough for a message. */
const char *text_show(const char *token, size_t length, char shown[64]);

/* Refuses the text at a line. */
#define REFUSE_AT(text, line, format, ...)                                                                             \
    REFUSE((text)->context, "%s: line %lld: " format, (text)->path, (long long)(line), __VA_ARGS__)

#endif
