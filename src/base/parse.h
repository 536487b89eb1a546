/* Numbers and names in text, whatever the locale. */
#ifndef MRCM_BASE_PARSE_H
#define MRCM_BASE_PARSE_H

#include "base/memory.h"

/* Reads a decimal number that starts at `text` and ends before `end`, with E or D before an exponent.
 * Returns the first character after it, or NULL. The result is correctly rounded. */
const char *scan_number(const char *text, const char *end, double *value);
/* The whole text as a number, "inf" and "nan" included. */
bool parse_number(const char *text, double *value);
bool parse_integer(const char *text, int least, int most, int *value);
/* Up to `most` numbers between any of the `separators`. Returns their count, or 0. */
int parse_list(const char *text, const char *separators, int most, double *values);
/* "60x220x85", or "60x220" with a third count of 1. */
int parse_counts(Context *context, const char *text, int counts[3]);
/* The place of `text` among `names`, which are separated by '|'; otherwise refuses, and lists them. */
int parse_choice(Context *context, const char *text, const char *names, int *choice);
/* The place of `text` among those `names`, in any letter case, or -1. */
int find_name(const char *text, const char *names);
/* A copy of a text that must not be empty. */
int parse_text(Arena *arena, const char *text, const char **kept);
/* As snprintf, with a decimal point in every locale. */
__attribute__((format(printf, 3, 4))) int print_text(char *text, size_t size, const char *format, ...);
/* The shortest text that reads back as `value`. */
void print_number(char text[32], double value);

#endif
