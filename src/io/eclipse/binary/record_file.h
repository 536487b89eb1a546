/* Eclipse's files of named arrays, such as EGRID and INIT: big-endian Fortran blocks, or their formatted twin. */
#ifndef MRCM_IO_ECLIPSE_BINARY_RECORD_FILE_H
#define MRCM_IO_ECLIPSE_BINARY_RECORD_FILE_H

#include "io/eclipse/deck_data.h"

typedef struct {
    Context *context;
    Place place; /* of the record that is being read */
    FILE *stream;
    int64_t size;
    bool formatted; /* then `lexer` reads it, and not `stream` */
    Lexer lexer;

    char name[LONGEST_NAME]; /* empty at the end of the file */
    char kind;               /* 'f' or 'i' for numbers and truth values, and 'c' for words */
    int bytes;               /* of one value */
    int64_t count, left;     /* of the record's values */
    int block_bytes, left_in_block;
} RecordFile;

/* Tells by the first bytes. */
bool is_record_file(const char *path);
/* Local. Close it even if this fails, and do not move it. `path` must outlive it. */
int record_file_open(Context *context, const char *path, RecordFile *file);
void record_file_close(RecordFile *file);
/* Passes the rest of this record, and reads the head of the next. */
int record_next(RecordFile *file);
bool record_is(const RecordFile *file, const char *name);
/* The next `count` values. Refuses a record of words, or one with fewer left. */
int record_numbers(RecordFile *file, int64_t count, double *values);
int record_word(RecordFile *file, char word[LONGEST_NAME]);
/* Hands the rest of the record to a filler. */
int record_fill(RecordFile *file, Filler *filler);
/* The first `count` values of a header of whole numbers, with zeros past its end. */
int record_header(RecordFile *file, int count, int *values);

#define REFUSE_RECORD(file, ...) REFUSE_IN((file)->context, (file)->place, __VA_ARGS__)

#endif
