#include "io/formats/detect.h"

#include "io/eclipse/binary/record_file.h"
#include "io/eclipse/deck.h"
#include "io/field/values.h"
#include "io/file/paths.h"
#include "io/formats/foreign.h"
#include "io/formats/map/esri.h"
#include "io/formats/text/gslib.h"
#include "io/formats/text/modflow_control.h"
#include "io/formats/text/parflow_ascii.h"

#include <string.h>
#include <sys/stat.h>

enum { MOST_TITLE_LINES = 100 };

static void read_head(const char *path, Head *head) {
    FILE *file = fopen(path, "rbe");
    *head = (Head){0};
    if (!file)
        return;
    head->count = fread(head->bytes, 1, HEAD_BYTES, file);
    fclose(file);
}

static Format by_magic(const Head *head) {
    static const struct {
        const char *magic;
        size_t length;
        Format format;
    } MAGIC[] = {{"\x93NUMPY", 6, NPY},    {"II*\0", 4, TIFF_STACK},        {"MM\0*", 4, TIFF_STACK},
                 {"II+\0", 4, TIFF_STACK}, {"MM\0+", 4, TIFF_STACK},        {"\x89PNG", 4, PNG_IMAGE},
                 {"NRRD000", 7, NRRD},     {"ObjectType =", 12, METAIMAGE}, {"NDims =", 7, METAIMAGE}};
    for (int m = 0; m < LENGTH(MAGIC); m++)
        if (head->count >= MAGIC[m].length && memcmp(head->bytes, MAGIC[m].magic, MAGIC[m].length) == 0)
            return MAGIC[m].format;
    return UNKNOWN_FORMAT;
}

static bool has_control_line(TextFile *text) {
    char line[LONGEST_TOKEN + 1];
    for (; text->line <= MOST_TITLE_LINES && text->at < text->end; text_skip_line(text)) {
        text_peek_line(text, line);
        if (modflow_parse_control(line, &(Control){0}))
            return true;
        if (values_line_is_data(text))
            break;
    }
    return false;
}

/* A deck starts with a keyword, perhaps after comments. */
static bool is_deck(TextFile *text) {
    char line[LONGEST_TOKEN + 1];
    text_read_line(text, line);
    if (*line && strncmp(line, "--", 2) != 0)
        return deck_starts_with_keyword(line) && !strpbrk(line, ",;") &&
               memchr(text->window, '/', text->end - text->window);
    while (text_read_line(text, line) >= 0 && (strncmp(line, "--", 2) == 0 || !*line))
        continue;
    return deck_starts_with_keyword(line);
}

/* A file that ends in .csv is no deck, and is not GSLIB. */
static int by_first_lines(TextFile *text, Format *format) {
    static const struct {
        bool (*recognise)(TextFile *text);
        Format format;
    } TRIED[] = {{esri_recognise, ESRI_GRID},
                 {has_control_line, MODFLOW_ARRAY},
                 {gslib_recognise, GSLIB},
                 {parflow_ascii_recognise, PARFLOW_ASCII},
                 {is_deck, ECLIPSE}};
    const int tried = *format == CSV ? 2 : LENGTH(TRIED);
    for (int t = 0; t < tried; t++) {
        TRY(text_return_to(text, 1));
        if (TRIED[t].recognise(text)) {
            *format = TRIED[t].format;
            return MRCM_OK;
        }
    }
    *format = *format == CSV ? CSV : TABLE;
    return MRCM_OK;
}

static int inspect_text(TextFile *text, Format *format) {
    if (text->at == text->end && text->size < 4)
        return REFUSE(text->context, "%s: the file is empty", text->path);
    if (*format == UNKNOWN_FORMAT && memchr(text->at, '\0', text->end - text->at))
        return REFUSE(text->context,
                      "%s: it is binary, in no format that its name or its start tells: name one of " FORMAT_NAMES
                      " with --format",
                      text->path);
    return *format == UNKNOWN_FORMAT || *format == TABLE || *format == CSV ? by_first_lines(text, format) : MRCM_OK;
}

int format_detect(Context *context, const char *path, Format *format) {
    struct stat about;
    TextFile text;
    Head head;
    *format = stat(path, &about) == 0 && S_ISDIR(about.st_mode) ? SLICES : format_by_ending(path);
    if (*format == SLICES)
        return MRCM_OK;
    TRY(file_check(context, path, &(int64_t){0}));
    if (*format == RAW || *format == PFB || strcasecmp(path_ending(path), "egrid") == 0)
        return MRCM_OK;
    if (is_record_file(path)) {
        *format = ECLIPSE;
        return MRCM_OK;
    }
    read_head(path, &head);
    if (by_magic(&head) != UNKNOWN_FORMAT) {
        *format = by_magic(&head);
        return MRCM_OK;
    }
    TRY(foreign_refuse(context, path, &head));
    int status = text_open(context, path, &text);
    if (status == MRCM_OK)
        status = inspect_text(&text, format);
    text_close(&text);
    return status;
}
