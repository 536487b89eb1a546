/* Arrays of cell values in files, whatever the format. */
#ifndef MRCM_IO_FIELD_FIELD_H
#define MRCM_IO_FIELD_FIELD_H

#include "io/file/document.h"
#include "io/file/text_file.h"
#include "model/tensor.h"

/* A plan reads one of the model's sample windows in place of a rank's share. The size is zero otherwise. */
typedef struct {
    int index, size[3];
} Window;

/* A file may hold several arrays along each of these. One is chosen, and they are never stacked along z. */
typedef enum { CHOOSE_REALISATION, CHOOSE_CHANNEL, CHOOSE_TIME, CHOICES } Choice;
/* The options that choose. */
extern const char *const CHOICE_NAMES[CHOICES];

/* What the user has said about a file. */
typedef struct {
    Context *context;
    const char *path;
    int grid[3];          /* zeros if unknown */
    const char *variable; /* one name, or three or six with commas; or NULL */
    Element element;      /* of a raw file; its kind is 0 if unknown */
    Report *notes;
    Window window;
    int property;         /* that the file is read for; MRCM_KX for the model itself */
    int chosen[CHOICES];  /* from 1; 0 if not given */
    const double *nodata; /* the value of cells without data, or NULL */
    bool cell_given;      /* the file's own spacing will not be used */
    const Box *part;      /* the cells to read of one slice of a stack, in place of a share; or NULL */
} Request;

/* The cells to read: the window, or else this rank's share of a grid that is first checked to fit with
 * `arrays` arrays. With `columns`, they span all layers. */
int choose_block(Context *context, Window window, const int grid[3], int arrays, bool columns, Box *block);
/* Collective: a model on those cells. */
int create_on_block(Context *context, Window window, const int grid[3], Box block, Model **model);

/* What it holds, on this rank's share of its grid. */
typedef struct {
    int grid[3];
    Box block;
    int components;                    /* 1, or 3 for kx, ky and kz, or 6 for a full tensor */
    double *values[TENSOR_COMPONENTS]; /* from memory_take */
    double cell[3], origin[3];         /* zeros where the file does not say */
    char length_unit[16];              /* of those two; empty where it does not say */
    const char *order;                 /* how its values map to the axes, if not as usual for its format; or NULL */
    const char *y_rises;               /* "north", "down" or NULL: the direction in which j rises */
    const char *z_rises;               /* "down", "up" or NULL */
    bool rows_reversed;                /* the file's first row is j = ny */
    bool is_image;                     /* its values look like labels */
    int bits;                          /* of a sample of an image */
    bool is_logarithm;                 /* by the name that the file gives it */
    int marks;
    double mark[2];                          /* stored values that stand for no data */
    bool *missing;                           /* over the block: further cells without data; or NULL */
    double slope, intercept;                 /* turn stored values into true ones, unless the slope is 0 */
    double square_metres[TENSOR_COMPONENTS]; /* in each component's unit; 0 where the file does not say */
    bool unread[TENSOR_COMPONENTS];          /* the file has that component too, and only one was taken */
    bool offered[CHOICES];                   /* the file holds several along that choice */
} Field;

/* Checks a file's grid against the request's, and sets the field's grid and block. */
int field_shape(const Request *request, const int grid[3], Field *field);
/* Adds one component. */
int field_grow(const Request *request, Field *field);
void field_release(Field *field);
/* Makes `missing`, if it is not there yet. */
int field_track_missing(const Request *request, Field *field);
/* The index, from 0, of the requested one among `count`. Refuses several, if the request does not choose. */
int field_choose(const Request *request, Choice choice, int64_t count, Field *field, int *index);
/* For a file that runs backwards along an axis: moves the block to where the file has its cells. */
void field_mirror_block(Field *field, int axis);
/* Once that block is read: moves it back, and reverses its values. */
void field_reverse(Field *field, int axis);

/* Takes the values of a box in order, x fastest, and keeps those that lie in `kept`. */
typedef struct {
    Box box, kept;
    double *values;  /* over `kept` */
    int64_t count;   /* taken so far, which may pass the size of the box */
    int64_t run_end; /* values up to this count go to `next`, or nowhere if it is NULL */
    double *next;
} Filler;

void filler_find_run(Filler *filler);
/* Takes `repeat` copies of a value, or passes that many entries unchanged if `value` is NULL. */
void filler_put_many(Filler *filler, int64_t repeat, const double *value);

static inline void filler_put(Filler *filler, double value) {
    if (filler->count >= filler->run_end)
        filler_find_run(filler);
    if (filler->next)
        *filler->next++ = value;
    filler->count++;
}

/* Repeat counts, as in 12*0.3, may reach this. */
#define LARGEST_REPEAT ((int64_t)1 << 46)
/* Reads "value", "count*value" or "count*" from a whole token; `*defaulted` says the last. */
bool parse_repeated(const char *token, const char *end, int64_t *repeat, double *value, bool *defaulted);

/* Each rank reads its own part, and may fail alone; a binary file's ranks meet in array_read. Writers are collective.
 */
typedef int BinaryReader(const Request *request, File *file, Field *field);
typedef int TextReader(const Request *request, TextFile *text, Field *field);
/* For files that a library opens, or that name other files. */
typedef int PathReader(const Request *request, Field *field);
/* Adds the parts of a file that holds the first `components` of the six arrays of `held`. */
typedef int FieldWriter(const Model *model, int components, const Held *held, Document *document);

#endif
