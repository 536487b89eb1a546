#include "io/eclipse/text/parser.h"

#include "io/eclipse/binary/import.h"
#include "io/eclipse/deck_include.h"
#include "io/eclipse/keywords.h"
#include "io/eclipse/text/arrays.h"
#include "io/eclipse/text/items.h"
#include "io/eclipse/text/lists.h"
#include "io/eclipse/text/operations.h"
#include "io/eclipse/text/settings.h"
#include "io/eclipse/text/skip.h"

#include <string.h>

/* IMPORT and GDFILE. The file itself tells whether it is formatted. */
static int read_other_file(Deck *deck, const char *keyword) {
    const char *path = NULL;
    bool closed = false;
    Entry rest;
    TRY(lexer_read_file_name(&deck->lexer, keyword, &path, &closed));
    if (!closed) {
        TRY(entry_read(deck, keyword, 1, &rest));
        TRY(item_choice(&rest, 0, "FORMATTED|UNFORMATTED|F|U", &(int){0}));
    }
    return blame_place(deck->context, *keyword == 'I' ? import_arrays(deck, path) : import_grid(deck, path),
                       keyword_place(deck));
}

static int skip_one_record(Deck *deck, const char *keyword) {
    return skip_records(deck, keyword, false);
}

static int skip_many_records(Deck *deck, const char *keyword) {
    return skip_records(deck, keyword, true);
}

static const struct {
    const char *keywords;
    int (*read)(Deck *deck, const char *keyword);
} READERS[] = {
    {" EQUALS MULTIPLY ADD MINVALUE MAXVALUE COPY EQUALREG MULTIREG ADDREG COPYREG COPYBOX OPERATE OPERATER ",
     read_operations},
    {" BOX ", read_box},
    {" DIMENS SPECGRID ", read_dimensions},
    {" GRIDUNIT ", read_grid_unit},
    {" GRIDOPTS ", read_grid_options},
    {" MINPV MINPORV ", read_least_pore_volume},
    {" PINCH ", read_pinch},
    {" FAULTS ", read_faults},
    {" MULTFLT ", read_fault_rules},
    {" MULTREGT ", read_flow_rules},
    {" MULTREGP ", read_volume_rules},
    {" NNC EDITNNC EDITNNCR ", read_cell_pairs},
    {" IMPORT GDFILE ", read_other_file},
    {" RUNSPEC GRID EDIT ENDBOX ", read_switch},
    {WITHOUT_RECORD, read_switch},
    {SKIPPED_WITH_ONE_RECORD, skip_one_record},
    {SKIPPED_WITH_MANY_RECORDS, skip_many_records},
};

static int read_grid_keyword(Deck *deck, const char *name) {
    const DeckArray array = deck_find_array(name, deck->section == EDIT_SECTION);
    TRY(keyword_refuse_unsupported(deck, name, keyword_place(deck)));
    if (array != NO_ARRAY)
        return read_array(deck, array);
    for (int r = 0; r < LENGTH(READERS); r++)
        if (keyword_is_among(name, READERS[r].keywords))
            return READERS[r].read(deck, name);
    return skip_unknown(deck, name);
}

/* The later sections are only looked through for what the user should know of. */
static int pass_later_keyword(Deck *deck, const char *name) {
    deck->remarks.wells |= keyword_is_among(name, " WELSPECS WELSPECL COMPDAT ");
    deck->remarks.aquifers |= keyword_is_among(name, " AQUANCON ");
    deck->remarks.late_multipliers |=
        keyword_is_among(name, " MULTX MULTY MULTZ MULTX- MULTY- MULTZ- MULTFLT MULTREGT ");
    return skip_unknown(deck, name);
}

static int read_keyword(Deck *deck, const char *name, bool *finished) {
    if (keyword_is_among(name, LATER_SECTIONS))
        deck->section = LATER_SECTION;
    if (strcmp(name, "INCLUDE") == 0)
        return lexer_include(&deck->lexer, deck->section == LATER_SECTION);
    if (strcmp(name, "PATHS") == 0)
        return lexer_read_paths(&deck->lexer);
    if (keyword_is_among(name, " SKIP SKIP100 "))
        return skip_to_endskip(&deck->lexer);
    if (strcmp(name, "TITLE") == 0)
        skip_title(&deck->lexer);
    else if (strcmp(name, "END") == 0)
        *finished = true;
    else if (strcmp(name, "ENDINC") == 0)
        lexer_pop(&deck->lexer);
    else
        return deck->section == LATER_SECTION ? pass_later_keyword(deck, name) : read_grid_keyword(deck, name);
    return MRCM_OK;
}

static int read_next(Deck *deck, bool *finished) {
    Lexer *lexer = &deck->lexer;
    char name[LONGEST_NAME], shown[64];
    Token token;
    TRY(lexer_next(lexer, false, &token));
    if (token.kind == END_OF_FILE)
        *finished = !lexer_pop(lexer);
    if (token.kind == END_OF_FILE || token.kind == SLASH)
        return MRCM_OK;
    if (token.kind == WORD && (*token.start == '#' || *token.start == '=')) {
        text_skip_line(lexer->text);
        return MRCM_OK;
    }
    if (!looks_like_keyword(&token))
        return REFUSE_AT(lexer->text, token.line, "'%s' stands where a keyword should",
                         text_show(token.start, token.end - token.start, shown));
    lexer->keyword_line = token.line;
    token_name(&token, name);
    return read_keyword(deck, name, finished);
}

int deck_parse(Deck *deck) {
    Context *context = deck->context;
    int status = lexer_open(context, deck->request->path, &deck->lexer);
    for (bool finished = false; status == MRCM_OK && !finished;)
        status = read_next(deck, &finished);
    if (status != MRCM_ERROR_INPUT || deck->section != LATER_SECTION)
        return status != MRCM_OK ? status : context->status;
    report_note(deck->request->notes, "the sections after the grid could not be followed: %s", context->message);
    context_enter(context);
    return MRCM_OK;
}
