/* The numbers in the body of a text array, with their separators as people save them. */
#ifndef MRCM_IO_FIELD_VALUES_H
#define MRCM_IO_FIELD_VALUES_H

#include "io/field/field.h"

/* Blanks, semicolons and quotes always separate values, and '#' starts a comment. A comma separates too,
 * unless it is the decimal mark and touches no quote. */
typedef struct {
    TextFile *text;
    bool decimal_comma;
    int64_t rows, in_row, row_length; /* row_length is -1 once two rows have differed */
    int64_t inner_commas, thousands;  /* commas between digits; those that could mark thousands */
    int64_t grouped;                  /* those among the next that could as well be thousands, such as 1.200 */
    int64_t points;                   /* numbers with a decimal point, where the mark is a comma */
    char word_end; /* unless it is 0, the next value may be a word up to this character, which reads as NaN */
} Values;

/* Reads the next value and how often it repeats; `*repeat` is 0 at the end of the text. */
int values_next(Values *values, int64_t *repeat, double *value);
/* Whether the line that lies ahead starts with a value. */
bool values_line_is_data(TextFile *text);
/* Whether that line is sure to use decimal commas: semicolons, blanks or quotes part numbers that hold one. */
bool values_line_has_decimal_commas(TextFile *text);
/* Refuses a text that is far too short for the grid that its header names, with `each` values a cell. */
int values_check_room(const TextFile *text, const int grid[3], int each);
/* The numbers that a line of a header starts with, up to `most`. Returns their count. */
int values_leading(const char *line, int most, double *numbers);
/* Turns the decimal commas of such a line into points: those between digits, where no number has a point and
 * something other than a comma parts two numbers. */
void values_unify_marks(char *line);
/* Copies the numbers, if all can count the cells along an axis. */
bool values_are_counts(const double *numbers, int count, int *counts);
/* Whether the whole number reads as 1,200 does, with `mark` for the comma. */
bool could_mark_thousands(const char *number, char mark);
/* Refuses or notes commas that might have been thousands separators. */
int values_check_commas(const Values *values, const Request *request);

#endif
