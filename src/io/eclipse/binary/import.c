#include "io/eclipse/binary/import.h"

#include "io/eclipse/binary/init.h"
#include "io/eclipse/edits.h"
#include "io/eclipse/keywords.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

/* Places in the headers, from 0. */
enum { FILEHEAD_DUAL_POROSITY = 5, GRIDHEAD_RESERVOIRS = 24, GRIDHEAD_RADIAL = 26 };

static int read_array(Deck *deck, RecordFile *file, DeckArray array) {
    Filler filler;
    Box whole = deck->box, kept;
    TRY(deck_need_grid(deck, file->name, file->place));
    if (array >= CELL_ARRAYS)
        deck_extent(deck, array, &whole, &kept);
    TRY(edit_check_count(deck, array, whole, file->count, file->place));
    TRY(edit_begin_values(deck, array, file->place, &filler));
    return record_fill(file, &filler);
}

static int read_grid_unit(Deck *deck, RecordFile *file) {
    char unit[LONGEST_NAME];
    TRY(record_word(file, unit));
    return deck_set_grid_unit(deck, unit, file->place);
}

static int read_dimensions(Deck *deck, RecordFile *file) {
    int head[5];
    TRY(record_header(file, LENGTH(head), head));
    if (head[3] > 1)
        return REFUSE_RECORD(file, "a grid of several reservoirs is not supported");
    return deck_set_grid(deck, head, file->place);
}

static int read_imported_record(Deck *deck, RecordFile *file) {
    const DeckArray array = deck_find_array(file->name, deck->section == EDIT_SECTION);
    TRY(keyword_refuse_unsupported(deck, file->name, file->place));
    if (array != NO_ARRAY)
        return read_array(deck, file, array);
    if (record_is(file, "SPECGRID") || record_is(file, "DIMENS"))
        return read_dimensions(deck, file);
    if (record_is(file, "GRIDUNIT"))
        return read_grid_unit(deck, file);
    if (record_is(file, "CORNERS") || record_is(file, "COORDS") || record_is(file, "INTEHEAD"))
        return REFUSE_RECORD(file, "%s belongs to a .GRID, INIT or restart file: give the EGRID", file->name);
    if (keyword_is_command(file->name))
        return REFUSE_RECORD(file, "%s is not supported in a binary file" THE_WAY_IN, file->name);
    keyword_note_skipped(deck, file->name);
    return MRCM_OK;
}

static int read_imported_records(Deck *deck, RecordFile *file) {
    while (*file->name) {
        TRY(read_imported_record(deck, file));
        TRY(record_next(file));
    }
    return MRCM_OK;
}

static int read_file_head(const Deck *deck, RecordFile *file) {
    int head[FILEHEAD_DUAL_POROSITY + 1];
    TRY(record_header(file, LENGTH(head), head));
    return head[FILEHEAD_DUAL_POROSITY] ? keyword_refuse_unsupported(deck, "DUALPORO", file->place) : MRCM_OK;
}

static int read_grid_head(Deck *deck, RecordFile *file) {
    int head[GRIDHEAD_RADIAL + 1];
    TRY(record_header(file, LENGTH(head), head));
    if (head[GRIDHEAD_RADIAL])
        return keyword_refuse_unsupported(deck, "RADIAL", file->place);
    if (head[GRIDHEAD_RESERVOIRS] > 1)
        return REFUSE_RECORD(file, "a grid of several reservoirs is not supported");
    return deck_set_grid(deck, head + 1, file->place);
}

/* A deck's own ACTNUM stands. */
static int read_grid_record(Deck *deck, RecordFile *file) {
    const DeckArray array = deck_find_array(file->name, false);
    if (array == COORD || array == ZCORN || (array == ACTNUM && !deck->array[ACTNUM]))
        return read_array(deck, file, array);
    if (record_is(file, "FILEHEAD"))
        return read_file_head(deck, file);
    if (record_is(file, "GRIDHEAD"))
        return read_grid_head(deck, file);
    return record_is(file, "GRIDUNIT") ? read_grid_unit(deck, file) : MRCM_OK;
}

/* Reads up to the file's end, or to the head of an INIT. `ends` may be NULL. */
static int read_egrid(Deck *deck, RecordFile *file, NncEnds *ends) {
    bool complete = false;
    while (*file->name && !record_is(file, "INTEHEAD")) {
        if (record_is(file, "LGR") || record_is(file, "CORSNUM"))
            return REFUSE_RECORD(file, "%s is not supported: it means local grid refinement or coarsening", file->name);
        complete |= record_is(file, "ENDGRID");
        TRY(!complete ? read_grid_record(deck, file) : ends ? init_read_ends(file, ends) : MRCM_OK);
        TRY(record_next(file));
    }
    if (!complete)
        return REFUSE_RECORD(file, "the file is cut off, or is no EGRID: it has no ENDGRID");
    return deck->array[COORD] && deck->array[ZCORN] ? MRCM_OK : REFUSE_RECORD(file, "the grid lacks COORD or ZCORN");
}

static int open_at_first_record(Deck *deck, const char *path, RecordFile *file) {
    TRY(record_file_open(deck->context, path, file));
    return record_next(file);
}

int import_arrays(Deck *deck, const char *path) {
    RecordFile file;
    int status = open_at_first_record(deck, path, &file);
    if (status == MRCM_OK)
        status = record_is(&file, "FILEHEAD") ? read_egrid(deck, &file, NULL) : read_imported_records(deck, &file);
    record_file_close(&file);
    return status;
}

/* The first file that has one of the endings after `stem` characters of the path; or NULL. */
static int find_with_ending(Deck *deck, const char *path, size_t stem, const char *const endings[4],
                            const char **found) {
    char name[PATH_MAX];
    *found = NULL;
    for (int e = 0; e < 4; e++) {
        snprintf(name, sizeof name, "%.*s%s", (int)stem, path, endings[e]);
        if (access(name, F_OK) == 0)
            return (*found = arena_copy_text(&deck->arena, name)) ? MRCM_OK : MRCM_ERROR_MEMORY;
    }
    return MRCM_OK;
}

int import_grid(Deck *deck, const char *path) {
    static const char *const ENDINGS[] = {"", ".EGRID", ".FEGRID", ".egrid"};
    const char *found = NULL;
    TRY(find_with_ending(deck, path, strlen(path), ENDINGS, &found));
    return import_arrays(deck, found ? found : path);
}

static int read_init_beside(Deck *deck, NncEnds *ends) {
    static const char *const ENDINGS[] = {".INIT", ".init", ".FINIT", ".finit"};
    const char *path = deck->request->path, *dot = strrchr(path, '.'), *found = NULL;
    TRY(find_with_ending(deck, path, dot && !strchr(dot, '/') ? (size_t)(dot - path) : strlen(path), ENDINGS, &found));
    if (!found && !deck->kx_follows)
        return REFUSE(deck->context, "%s: no .INIT lies beside it, so it gives no permeability: give one with --kx",
                      path);
    if (!found)
        return MRCM_OK;
    RecordFile file;
    int status = open_at_first_record(deck, found, &file);
    if (status == MRCM_OK)
        status = init_read(deck, &file, ends);
    record_file_close(&file);
    return status;
}

static int read_model(Deck *deck, RecordFile *file, NncEnds *ends) {
    TRY(open_at_first_record(deck, deck->request->path, file));
    if (!record_is(file, "FILEHEAD"))
        return read_imported_records(deck, file);
    TRY(read_egrid(deck, file, ends));
    return *file->name ? init_read(deck, file, ends) : read_init_beside(deck, ends);
}

int import_model(Deck *deck) {
    RecordFile file;
    NncEnds ends = {0};
    const int status = read_model(deck, &file, &ends);
    record_file_close(&file);
    init_release_ends(&ends);
    return status;
}
