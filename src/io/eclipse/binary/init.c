#include "io/eclipse/binary/init.h"

#include "io/eclipse/keywords.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Places in INTEHEAD, from 0. */
enum { HEAD_UNITS = 2, HEAD_GRID = 8, HEAD_LENGTH = 11 };
enum { METRIC_UNITS = 1, FIELD_UNITS = 2, PIECE = 1000 };

/* A negative NNC counts as none if it is within rounding, or as weak as those that simulators drop. */
static const double SINGLE_PRECISION = 1e-6, WEAKEST_NNC = 1e-6;

typedef struct {
    Deck *deck;
    RecordFile *file;
    NncEnds *ends;
    uint8_t *active_bits; /* of the whole grid: most arrays list the active cells only */
    int64_t active_cells;
    bool has_nncs;
} Init;

int init_read_ends(RecordFile *file, NncEnds *ends) {
    const int end = record_is(file, "NNC2");
    if ((!end && !record_is(file, "NNC1")) || ends->number[end])
        return MRCM_OK;
    ALLOCATE(file->context, ends->number[end], file->count);
    ends->count[end] = file->count;
    ends->place[end] = file->place;
    return record_numbers(file, file->count, ends->number[end]);
}

void init_release_ends(NncEnds *ends) {
    memory_release(ends->number[0]);
    memory_release(ends->number[1]);
}

static int read_head(Deck *deck, RecordFile *file) {
    int head[HEAD_LENGTH];
    const int *grid = head + HEAD_GRID, *own = deck->grid.hi;
    if (!record_is(file, "INTEHEAD"))
        return REFUSE_RECORD(file, "it starts with %s, and an INIT starts with INTEHEAD", file->name);
    TRY(record_header(file, HEAD_LENGTH, head));
    if (!box_equal(box_of(grid), deck->grid))
        return REFUSE_RECORD(file, "it belongs to another grid: INTEHEAD says %dx%dx%d, and the EGRID %dx%dx%d",
                             grid[0], grid[1], grid[2], own[0], own[1], own[2]);
    if (head[HEAD_UNITS] != METRIC_UNITS && head[HEAD_UNITS] != FIELD_UNITS)
        return keyword_refuse_unsupported(deck, "LAB", file->place);
    deck->units = head[HEAD_UNITS] == METRIC_UNITS ? "metric" : "field";
    return MRCM_OK;
}

static bool is_active(const Init *init, int64_t cell) {
    return init->active_bits[cell / 8] >> cell % 8 & 1;
}

static int begin_array(Deck *deck, DeckArray array, Filler *filler) {
    TRY(deck_need_array(deck, array));
    *filler = (Filler){.box = deck->grid, .kept = deck->kept, .values = deck->array[array]};
    return MRCM_OK;
}

static int check_activity(const Init *init) {
    const Deck *deck = init->deck;
    const Box cells = deck->array[ACTNUM] ? deck->block : (Box){0};
    FOR_BOX (at, cells)
        if (*deck_value(deck, ACTNUM, at) == 0 && *deck_value(deck, PORV, at) > 0)
            return REFUSE_RECORD(
                init->file, "it belongs to another grid: cell " CELL_FORMAT " has a PORV, but is inactive in the EGRID",
                CELL_ARGUMENTS(at));
    return MRCM_OK;
}

/* PORV lists every cell, and is positive in the active ones. */
static int read_pore_volumes(Init *init) {
    RecordFile *file = init->file;
    const int64_t cells = box_size(init->deck->grid);
    Filler filler;
    if (file->count != cells)
        return REFUSE_RECORD(file, "it belongs to another grid: PORV has %lld values for %lld cells",
                             (long long)file->count, (long long)cells);
    TAKE(&init->deck->arena, init->active_bits, cells / 8 + 1);
    TRY(begin_array(init->deck, PORV, &filler));
    for (int64_t first = 0; first < cells; first += PIECE) {
        double values[PIECE];
        TRY(record_numbers(file, MIN(cells - first, PIECE), values));
        for (int64_t c = first; c < MIN(cells, first + PIECE); c++) {
            const bool active = values[c - first] > 0;
            init->active_bits[c / 8] |= active << c % 8;
            init->active_cells += active;
            filler_put(&filler, values[c - first]);
        }
    }
    return check_activity(init);
}

static int read_active_array(const Init *init, DeckArray array) {
    RecordFile *file = init->file;
    const int64_t cells = box_size(init->deck->grid);
    Filler filler;
    if (!init->active_bits)
        return REFUSE_RECORD(file, "%s comes before any PORV", file->name);
    if (file->count != cells && file->count != init->active_cells)
        return REFUSE_RECORD(file, "it belongs to another grid: %s has %lld values for %lld active cells", file->name,
                             (long long)file->count, (long long)init->active_cells);
    TRY(begin_array(init->deck, array, &filler));
    if (file->count == cells)
        return record_fill(file, &filler);
    double values[PIECE];
    for (int64_t c = 0, next = 0; c < cells; c++) {
        if (is_active(init, c) && next % PIECE == 0)
            TRY(record_numbers(file, MIN(file->left, PIECE), values));
        filler_put(&filler, is_active(init, c) ? values[next++ % PIECE] : 0);
    }
    return MRCM_OK;
}

static int find_cells(const Init *init, CellPair *pair) {
    const Box grid = init->deck->grid;
    const NncEnds *ends = init->ends;
    for (int end = 0; end < 2; end++) {
        const double number = ends->number[end][pair->order];
        if (!(number >= 1 && number <= (double)box_size(grid)) || (end == 1 && number == ends->number[0][pair->order]))
            return REFUSE_IN(init->deck->context, ends->place[end],
                             "value %lld of NNC%d, %.0f, is no other cell of the grid", (long long)pair->order + 1,
                             end + 1, number);
        box_position(grid, (int64_t)number - 1, pair->cell[end]);
    }
    return MRCM_OK;
}

static int refuse_nnc(const RecordFile *file, const CellPair *pair) {
    return REFUSE_RECORD(file, "value %lld of TRANNNC is %g: it must be finite and not negative",
                         (long long)pair->order + 1, pair->value);
}

static int by_cells_then_falling(const void *first, const void *second) {
    const CellPair *a = first, *b = second;
    const int sign = memcmp(a->cell, b->cell, sizeof a->cell);
    return sign ? sign : (a->value < b->value) - (a->value > b->value);
}

/* OPM Flow writes a deck's NNC as it was listed, and a second one, which may be negative, for what became of it. */
static int merge_corrections(const RecordFile *file, CellPairs *nncs) {
    int64_t kept = 0;
    qsort(nncs->item, nncs->count, sizeof *nncs->item, by_cells_then_falling);
    for (int64_t n = 0; n < nncs->count; n++) {
        const CellPair pair = nncs->item[n];
        const bool repeats = kept > 0 && memcmp(nncs->item[kept - 1].cell, pair.cell, sizeof pair.cell) == 0;
        const double sum = pair.value + (repeats ? nncs->item[kept - 1].value : 0);
        if (sum < -WEAKEST_NNC - SINGLE_PRECISION * fabs(pair.value))
            return refuse_nnc(file, &pair);
        kept += !repeats;
        nncs->item[kept - 1] = pair;
        nncs->item[kept - 1].value = MAX(sum, 0);
    }
    nncs->count = kept;
    return MRCM_OK;
}

static int read_nncs(Init *init) {
    RecordFile *file = init->file;
    const int64_t *listed = init->ends->count;
    if (file->count != listed[0] || file->count != listed[1])
        return REFUSE_RECORD(
            file,
            "it belongs to another grid, or the EGRID is cut off: TRANNNC has %lld values, NNC1 %lld and NNC2 %lld",
            (long long)file->count, (long long)listed[0], (long long)listed[1]);
    bool any_negative = false;
    init->has_nncs = true;
    for (int64_t n = 0; n < file->count; n++) {
        CellPair pair = {.order = n};
        TRY(find_cells(init, &pair));
        TRY(record_numbers(file, 1, &pair.value));
        if (!isfinite(pair.value))
            return refuse_nnc(file, &pair);
        any_negative |= pair.value < 0;
        APPEND(file->context, init->deck->nncs, pair);
    }
    return any_negative ? merge_corrections(file, &init->deck->nncs) : MRCM_OK;
}

static int read_record(Init *init) {
    const Deck *deck = init->deck;
    const DeckArray array = deck_find_array(init->file->name, false);
    if (array != NO_ARRAY && deck->array[array])
        return MRCM_OK;
    if (array == PORV)
        return read_pore_volumes(init);
    if (array == PORO || array == NTG || (!deck->kx_follows && (array <= PERMZ || array_is_derived(array))))
        return read_active_array(init, array);
    if (record_is(init->file, "TRANNNC") && !deck->kx_follows && !init->has_nncs)
        return read_nncs(init);
    return init_read_ends(init->file, init->ends);
}

int init_read(Deck *deck, RecordFile *file, NncEnds *ends) {
    Init init = {deck, file, ends, NULL, 0, false};
    TRY(read_head(deck, file));
    while (*file->name) {
        TRY(read_record(&init));
        TRY(record_next(file));
    }
    for (int array = deck->kx_follows ? PORV : TRANX; array <= PORV; array++)
        if (!deck->array[array])
            return REFUSE_RECORD(file, "the file ends without %s", deck_array_name(array));
    deck->has_init = !deck->kx_follows;
    if (deck->has_init && !init.has_nncs && ends->count[0] > 0)
        return REFUSE_RECORD(file, "the file ends without TRANNNC, though the EGRID has %lld NNCs",
                             (long long)ends->count[0]);
    return MRCM_OK;
}
