/* A CSV file whose header names its columns, in any order, as spreadsheets and people save it. A title may come
 * before the header. All calls are local. */
#ifndef MRCM_IO_READER_COLUMNS_H
#define MRCM_IO_READER_COLUMNS_H

#include "base/report.h"
#include "io/file/text_file.h"

enum { MOST_COLUMNS = 16, MOST_FIELDS = 64 };

typedef struct {
    int count;
    char *field[MOST_FIELDS];
    char text[LONGEST_TOKEN + 1];
} Fields;

typedef struct {
    const char *item;   /* what a row is, such as "well" */
    const char *header; /* the usual one, for messages */
    const char *const *names;
    int count;
    int enough; /* a line that has this many of the names is the header */
    bool (*is_item)(const Fields *fields);
} ColumnSet;

typedef struct {
    const ColumnSet *set;
    TextFile text;
    char separator, header[LONGEST_TOKEN + 1];
    int fields, place[MOST_COLUMNS]; /* of each of the set's columns, or -1 */
    bool has_comma, has_point;       /* in the numbers so far */
    int64_t line;                    /* of the header, and then of the row */
    Fields row;
} Columns;

/* Reads up to and with the header, and notes the columns that are not used. Close the file even if this fails. */
int columns_open(Context *context, const char *path, const ColumnSet *set, Report *notes, Columns *columns);
void columns_close(Columns *columns);
/* Refuses a header that lacks one of the columns `first` to `last`. */
int columns_require(const Columns *columns, int first, int last);
/* Goes to the next row, if there is one. */
int columns_next(Columns *columns, bool *found);
/* Puts the file and the row's line before the recorded message, and returns `status`. */
int columns_blame(const Columns *columns, int status);

/* Whether the row has anything in that column. */
bool columns_has(const Columns *columns, int column);
/* These refuse a field that is missing, or of the wrong kind. The text lives until the next row. */
int columns_text(const Columns *columns, int column, const char **text);
int columns_number(Columns *columns, int column, double *value);
/* The file counts from 1, and `*index` from 0. */
int columns_index(Columns *columns, int column, int *index);
/* The field's place among `count` words, in any letter case. `wanted` names them in the message. */
int columns_choice(const Columns *columns, int column, const char *const *words, int count, const char *wanted,
                   int *choice);

#endif
