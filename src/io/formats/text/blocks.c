#include "io/formats/text/blocks.h"

static int fill_blocks(const Request *request, Field *field, Tally *tally) {
    const int64_t cells = box_size(box_of(field->grid));
    const bool labelled = tally->labelled;
    Filler filler = {box_of(field->grid), field->block, field->values[0]};
    int64_t repeat = 0, block = 0;
    double value = 0;
    for (;;) {
        TRY(values_next(&tally->values, &repeat, &value));
        if (repeat == 0)
            break;
        if (labelled && tally->values.in_row == 1)
            continue;
        while (block < 2 && filler.count + repeat > cells) {
            repeat -= cells - filler.count;
            filler_put_many(&filler, cells - filler.count, &value);
            if (++block == field->components)
                TRY(field_grow(request, field));
            filler = (Filler){filler.box, filler.kept, field->values[block]};
        }
        if (repeat == 1)
            filler_put(&filler, value);
        else
            filler_put_many(&filler, repeat, &value);
    }
    tally->count = block * cells + filler.count;
    while (field->components > block + 1) {
        memory_release(field->values[--field->components]);
        field->values[field->components] = NULL;
    }
    return MRCM_OK;
}

static int count_rows(Tally *tally) {
    Values *values = &tally->values;
    int64_t repeat = 0, last_line = -1, first_length = 0;
    double value = 0;
    bool even = true;
    do {
        TRY(values_next(values, &repeat, &value));
        const bool starts_row = repeat > 0 && values->in_row == repeat;
        tally->count = MIN(tally->count + repeat - (starts_row && tally->labelled), LARGEST_REPEAT);
        if (repeat == 0 || (starts_row && values->text->line > last_line + 1)) {
            first_length = first_length ? first_length : values->rows;
            even &= values->rows == tally->paragraphs * first_length;
            tally->paragraphs += repeat > 0;
        }
        if (values->row_length < 0 && !tally->uneven_line)
            tally->uneven_line = last_line;
        last_line = values->text->line;
    } while (repeat > 0);
    tally->paragraphs *= even;
    return MRCM_OK;
}

/* Only counts, if there is no field. */
static int read_once(const Request *request, TextFile *text, bool decimal_comma, Field *field, Tally *tally) {
    *tally = (Tally){tally->labelled, {text, decimal_comma}};
    return field ? fill_blocks(request, field, tally) : count_rows(tally);
}

static bool fits(const Field *field, const Tally *tally) {
    const int64_t cells = field ? box_size(box_of(field->grid)) : 0;
    return field ? tally->count == cells || tally->count == 3 * cells : tally->values.row_length > 0;
}

/* Decimal commas may not show in the first line, and one column of them looks like two: only the count tells. */
static int read_with_either_comma(const Request *request, TextFile *text, Field *field, Tally *tally) {
    const int64_t first_line = text->line;
    Tally second = *tally;
    TRY(read_once(request, text, values_line_has_decimal_commas(text), field, tally));
    if (fits(field, tally) || tally->values.decimal_comma || tally->values.inner_commas == 0)
        return MRCM_OK;
    TRY(text_return_to(text, first_line));
    const int status = read_once(request, text, true, field, &second);
    if (status == MRCM_OK && fits(field, &second))
        *tally = second;
    return status == MRCM_ERROR_INPUT ? context_enter(text->context)->status : status;
}

int blocks_read(const Request *request, TextFile *text, Field *field, Tally *tally) {
    return read_with_either_comma(request, text, field, tally);
}

int blocks_read_exactly(const Request *request, TextFile *text, Field *field) {
    const int *n = field->grid;
    Tally tally = {0};
    TRY(blocks_read(request, text, field, &tally));
    if (tally.count != box_size(box_of(n)))
        return REFUSE(request->context, "%s: it has %lld values, but its header names %dx%dx%d cells", request->path,
                      (long long)tally.count, n[0], n[1], n[2]);
    if (n[0] != n[1] && MIN(n[0], n[1]) > 1 && tally.values.rows == n[0] && tally.values.row_length == n[1])
        report_note(request->notes, "%s: it has %d rows of %d values, but was read as its header says, in rows of %d",
                    request->path, n[0], n[1], n[0]);
    return values_check_commas(&tally.values, request);
}

int blocks_survey(TextFile *text, Tally *tally) {
    return read_with_either_comma(NULL, text, NULL, tally);
}
