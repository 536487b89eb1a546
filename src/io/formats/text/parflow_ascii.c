#include "io/formats/text/parflow_ascii.h"

#include "io/formats/text/blocks.h"
#include "io/formats/text/title_line.h"

#include <string.h>

static bool read_counts(TextFile *text, int grid[3]) {
    char line[LONGEST_TOKEN + 1];
    double numbers[4];
    text_read_line(text, line);
    return values_leading(line, 4, numbers) == 3 && values_are_counts(numbers, 3, grid);
}

bool parflow_ascii_recognise(TextFile *text) {
    char line[LONGEST_TOKEN + 1];
    double numbers[2];
    int grid[3];
    if (!read_counts(text, grid))
        return false;
    for (int row = 0; row < 2; row++)
        if (text_read_line(text, line) < 0 || values_leading(line, 2, numbers) != 1)
            return false;
    return true;
}

int parflow_ascii_read(const Request *request, TextFile *text, Field *field) {
    int grid[3];
    while (text_skip_blanks(text) != EOF && !values_line_is_data(text))
        TRY(title_pass(request, text));
    const int64_t line = text->line;
    if (!read_counts(text, grid))
        return REFUSE_AT(text, line, "%s", "a .sa file starts with its three counts, nx ny nz");
    TRY(values_check_room(text, grid, 1));
    TRY(field_shape(request, grid, field));
    field->y_rises = "north";
    field->z_rises = "up";
    return blocks_read_exactly(request, text, field);
}
