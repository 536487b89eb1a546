/* Arrays of cell values in files, whatever the format. */
#ifndef MRCM_IO_FIELD_FIELD_H
#define MRCM_IO_FIELD_FIELD_H

#include "io/file/output.h"
#include "io/file/text_file.h"
#include "model/model.h"

/* A plan reads one of the model's sample windows in place of a rank's share. The size is zero otherwise. */
typedef struct {
    int index, size[3];
} Window;

/* What the user has said about a file. */
typedef struct {
    Context *context;
    const char *path;
    int grid[3];          /* zeros if unknown */
    const char *variable; /* one name, or three with commas; or NULL */
    Element element;      /* of a raw file; its kind is 0 if unknown */
    Report *notes;
    Window window;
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
    int components;            /* 1, or 3 for kx, ky and kz */
    double *values[3];         /* from memory_take */
    double cell[3], origin[3]; /* zeros where the file does not say */
    bool is_image;             /* its values look like labels */
} Field;

/* Checks a file's grid against the request's, and sets the field's grid and block. */
int field_shape(const Request *request, const int grid[3], Field *field);
/* Adds one component. */
int field_grow(const Request *request, Field *field);
void field_release(Field *field);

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

/* Readers are local: each rank reads its own part, and may fail alone. Writers are collective. */
typedef int BinaryReader(const Request *request, const File *file, Field *field);
typedef int TextReader(const Request *request, TextFile *text, Field *field);
/* Adds the parts of a file that holds the `components` arrays of `held`. */
typedef int FieldWriter(const Model *model, int components, const Held *held, Document *document);

FieldWriter grdecl_write;
/* Adds a keyword and its array, of which `held` has `region`. */
void grdecl_add(Document *document, const char *keyword, Box whole, Box region, Rows rows);
/* Adds the dimensions and the corner-point geometry. */
void grdecl_add_grid(Document *document, const Model *model);

#endif
