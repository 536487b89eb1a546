/* Boxes of numbers in binary files. Ranks move theirs together; after a failure, go on to file_close. */
#ifndef MRCM_IO_FILE_ARRAY_H
#define MRCM_IO_FILE_ARRAY_H

#include "io/file/binary.h"

/* How a number is stored. `kind` is NumPy's 'f', 'i' or 'u', or for writing 't': text of TEXT_WIDTH
 * characters, the last of which is a newline at the end of a row and `separator` elsewhere. */
typedef struct {
    int kind, bytes;
    bool big_endian;
    char separator;
} Element;

enum { TEXT_WIDTH = 25 };
#define FLOAT64 ((Element){'f', 8, false, 0})

bool element_is_valid(Element element);
void elements_decode(Element element, const void *bytes, int64_t count, int64_t step, double *values,
                     int64_t value_step);

/* An array in a file: the entry at `at` of `box` is element number sum (at - box.lo) * step. */
typedef struct {
    int64_t offset;
    Element element;
    Box box;
    int64_t step[3];
} StoredArray;

/* An array with x fastest. */
StoredArray stored_array(int64_t offset, Element element, Box box);
/* Reads the part of the array that lies in `box` into `values`, an array over that box. Collective, unless
 * `alone`. */
int array_read(File *file, StoredArray array, bool alone, Box box, double *values);

/* Makes `width` values for each of `count` entries along x from `at`. */
typedef void RowMaker(const void *data, const int at[3], int count, double *values);
typedef struct {
    RowMaker *make;
    const void *data;
    int width;
} Rows;

typedef struct {
    const double *values;
    Box box;
} Held;
/* The rows of an array in memory. `held` must outlive them. */
Rows rows_of(const Held *held);
/* Collective: writes `region` of an array over `whole`, x fastest, that starts at `offset`. */
int array_write(File *file, int64_t offset, Element element, Box whole, Box region, Rows rows);

#endif
