/* The lines of a volume's header, each with a key and a value. */
#ifndef MRCM_IO_FORMATS_VOLUME_HEADER_FIELDS_H
#define MRCM_IO_FORMATS_VOLUME_HEADER_FIELDS_H

#include "io/file/text_file.h"

enum { MOST_KEYS = 24, LONGEST_FIELD = 1024 };

/* Start from {text, keys}. */
typedef struct {
    TextFile *text;
    const char *keys; /* those that matter, between bars and without blanks; up to MOST_KEYS */
    struct {
        int64_t line; /* 0 if it is not given */
        char value[LONGEST_FIELD];
    } field[MOST_KEYS];
} HeaderFields;

/* Keeps a line that has just been read, if its key, before `mark`, matters. Refuses a second value for a key. */
int header_keep(HeaderFields *header, char *line, char mark);
/* The value of the first of `keys`, between bars, that is given; or NULL. */
const char *header_text(const HeaderFields *header, const char *keys);
/* Refuses the same field, with what is wrong with it. */
int header_refuse(const HeaderFields *header, const char *keys, const char *problem);
/* Its `count` numbers, which stay as they are if it is not given. NaN is allowed. */
int header_numbers(const HeaderFields *header, const char *keys, int count, double *numbers);
/* Its `count` whole numbers from `least` to `most`, which must be given unless `counts` has a first one in that range.
 */
int header_counts(const HeaderFields *header, const char *keys, int count, int64_t least, int64_t most,
                  int64_t *counts);
/* The place of its value among `names`, which stays as it is if the field is not given and `*choice` is not -1. */
int header_choice(const HeaderFields *header, const char *keys, const char *names, int *choice);

#endif
