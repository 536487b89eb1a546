/* Binary files that all ranks share: MPI-IO on several ranks, and plain POSIX on one. */
#ifndef MRCM_IO_FILE_BINARY_H
#define MRCM_IO_FILE_BINARY_H

#include "base/comm.h"

typedef struct {
    Context *context;
    const char *name; /* for messages */
    int64_t size;
    int descriptor;
    MPI_File shared;
} File;

/* Refuses anything but a readable regular file, and gives its size. */
int file_check(Context *context, const char *path, int64_t *size);
/* Collective. The file must exist, to be written too. */
int file_open(Context *context, const char *path, const char *name, bool writing, File *file);
/* Collective: closes the file, and agrees on any failure since it was opened. */
int file_close(File *file);
/* Refuses a file that ends too soon. */
int file_read(const File *file, int64_t offset, void *data, size_t bytes);
int file_write(const File *file, int64_t offset, const void *data, size_t bytes);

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
/* Reads the part of the array that lies in `box` into `values`, an array over that box. */
int array_read(const File *file, StoredArray array, Box box, double *values);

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
/* Writes `region` of an array over `whole`, x fastest, that starts at `offset`. */
int array_write(const File *file, int64_t offset, Element element, Box whole, Box region, Rows rows);

#endif
