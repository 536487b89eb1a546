#include "io/eclipse/edits.h"

#include <math.h>

/* An edit that waits would read the array's last values, and not those of its own place in the deck. */
static int prepare_target(Deck *deck, DeckArray array, Place place) {
    if (array < CELL_ARRAYS && deck->feeds_edit[array])
        return REFUSE_IN(deck->context, place,
                         "a change to %s after an edit of TRANX, TRANY, TRANZ or PORV has used it is not "
                         "supported" THE_WAY_IN,
                         deck_array_name(array));
    deck->remarks.actnum_in_edit |= array == ACTNUM && deck->section == EDIT_SECTION;
    return deck_need_array(deck, array);
}

static int begin_derived_values(Deck *deck, DeckArray array, Place place, Filler *filler) {
    filler->kept = box_meet(deck->box, deck->kept);
    TAKE(&deck->arena, filler->values, box_size(filler->kept));
    for (int64_t c = 0, cells = box_size(filler->kept); c < cells; c++)
        filler->values[c] = NAN;
    const Edit edit = {OPERATION_LISTED,         array,         NO_ARRAY, NO_ARRAY, .box = deck->box,
                       .listed = filler->values, .place = place};
    return edit_submit(deck, &edit);
}

int edit_begin_values(Deck *deck, DeckArray array, Place place, Filler *filler) {
    *filler = (Filler){0};
    TRY(deck_need_grid(deck, deck_array_name(array), place));
    deck_extent(deck, array, &filler->box, &filler->kept);
    if (array < CELL_ARRAYS)
        filler->box = deck->box;
    if (array_is_derived(array))
        return begin_derived_values(deck, array, place, filler);
    TRY(prepare_target(deck, array, place));
    if (array <= PORO)
        deck->awaits_copy_down[array] = true;
    filler->values = deck->array[array];
    return MRCM_OK;
}

int edit_check_count(const Deck *deck, DeckArray array, Box box, int64_t count, Place place) {
    const int64_t needed = box_size(box);
    const bool top_layers =
        array >= DX && array <= TOPS && count > 0 && count < needed && count % box_stride(box, 2) == 0;
    if (count == needed || top_layers)
        return MRCM_OK;
    return REFUSE_IN(deck->context, place, "%s has %lld values, but %s needs %lld", deck_array_name(array),
                     (long long)count, array >= CELL_ARRAYS || box_equal(box, deck->grid) ? "the grid" : "the BOX",
                     (long long)needed);
}

static int prepare_input(Deck *deck, const Edit *edit, DeckArray array) {
    if (array == NO_ARRAY ||
        (array_is_derived(array) && array_is_derived(edit->target) && (array == PORV) == (edit->target == PORV)))
        return MRCM_OK;
    if (array_is_derived(array))
        return REFUSE_IN(deck->context, edit->place, "making %s from %s is not supported" THE_WAY_IN,
                         deck_array_name(edit->target), deck_array_name(array));
    TRY(deck_check_not_lost(deck, array));
    TRY(deck_need_array(deck, array));
    deck_copy_top_layer_down(deck, array);
    deck->feeds_edit[array] |= array_is_derived(edit->target);
    return MRCM_OK;
}

int edit_submit(Deck *deck, const Edit *edit) {
    TRY(prepare_input(deck, edit, edit->source));
    TRY(prepare_input(deck, edit, edit->regions));
    if (array_is_derived(edit->target)) {
        APPEND(deck->context, deck->edits, *edit);
        return MRCM_OK;
    }
    TRY(prepare_target(deck, edit->target, edit->place));
    edit_apply(deck, edit, deck->array[edit->target]);
    return MRCM_OK;
}

static inline double new_value(const Edit *edit, double r, double x) {
    const double alpha = edit->alpha, beta = edit->beta;
    switch (edit->operation) {
    case OPERATION_MULTA:
        return alpha * x + beta;
    case OPERATION_POLY:
        return r + alpha * pow(x, beta);
    case OPERATION_SLOG:
        return pow(10, alpha + beta * x);
    case OPERATION_LOG10:
        return log10(x);
    case OPERATION_LOGE:
        return log(x);
    case OPERATION_INV:
        return 1 / x;
    case OPERATION_MULTX:
        return alpha * x;
    case OPERATION_ADDX:
        return alpha + x;
    case OPERATION_COPY:
        return x;
    case OPERATION_MAXLIM:
        return x > alpha ? alpha : x;
    case OPERATION_MINLIM:
        return x < alpha ? alpha : x;
    case OPERATION_MULTP:
        return alpha * pow(x, beta);
    case OPERATION_ABS:
        return fabs(x);
    case OPERATION_MULTIPLY:
        return r * x;
    case OPERATION_EQUALS:
        return alpha;
    default:
        return isnan(x) ? r : x;
    }
}

void edit_apply(const Deck *deck, const Edit *edit, double *target) {
    const Box cells = box_meet(edit->box, deck->kept);
    const double *source =
        edit->source == NO_ARRAY || edit->source == edit->target ? target : deck->array[edit->source];
    const double *regions = edit->regions == NO_ARRAY ? NULL : deck->array[edit->regions];
    FOR_ROWS (at, cells) {
        const int64_t first = box_index(deck->kept, at);
        const double *x = edit->listed ? edit->listed + box_index(cells, at) : source + first;
        for (int i = 0, count = box_width(cells, 0); i < count; i++)
            if (!regions || regions[first + i] == edit->region)
                target[first + i] = new_value(edit, target[first + i], x[i]);
    }
}

bool edit_only_scales(const Edit *edit) {
    return (edit->operation == OPERATION_MULTX && edit->source == edit->target) ||
           (edit->operation == OPERATION_MULTIPLY && !array_is_derived(edit->source));
}

bool edit_reaches(const Deck *deck, const Edit *edit, const int at[3]) {
    return (edit->regions == NO_ARRAY || *deck_value(deck, edit->regions, at) == edit->region) &&
           !(edit->listed && isnan(edit->listed[box_index(box_meet(edit->box, deck->kept), at)]));
}
