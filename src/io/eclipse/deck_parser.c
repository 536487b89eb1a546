/* A deck's keywords, record by record. */
#include "io/eclipse/deck.h"
#include "io/eclipse/deck_include.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

/* Lists of keywords have a blank on both sides of each. */
static bool is_among(const char *name, const char *list) {
    char padded[LONGEST_NAME + 2];
    snprintf(padded, sizeof padded, " %s ", name);
    return *name && !strchr(name, ' ') && strstr(list, padded);
}

static const struct {
    const char *keywords, *what;
} UNSUPPORTED[] = {
    {" NNC EDITNNC EDITNNCR AQUNUM AQUCON ", "non-neighbour connections"},
    {" PERMXY PERMYX PERMXZ PERMZX PERMYZ PERMZY PERMXX PERMYY PERMZZ MPFA NINEPOIN ",
     "a full permeability tensor or a wider stencil"},
    {" TRANX TRANY TRANZ TRANR TRANTHT PORV MINPVV DZNET ",
     "transmissibilities or pore volumes that are given directly"},
    {" MULTFLT MULTREGT ", "transmissibility multipliers by fault or region"},
    {" RADIAL SPIDER INRAD DR DRV DTHETA DTHETAV PERMR PERMTHT ", "a radial grid"},
    {" CARFIN RADFIN RADFIN4 REFINE COARSEN AMALGAM ", "local grid refinement or coarsening"},
    {" DUALPORO DUALPERM ", "dual porosity"},
    {" GDFILE IMPORT ", "data in a binary file"},
    {" ADDZCORN EQLZCORN DEPTHZ ", "another way of giving depths"},
    {" LAB PVT-M ", "a unit system other than METRIC or FIELD"},
};

/* Keywords that leave this problem alone, and whose records may hold words that look like keywords. */
static const char ONE_RECORD[] =
    " RPTGRID RPTGRIDL RPTINIT RPTRUNSP MAPUNITS START GDORIENT JFUNC GRIDOPTS SATOPTS EQLOPTS ENDSCALE ROCKCOMP ";
static const char MANY_RECORDS[] = " FAULTS THPRESFT ";
static const char NO_RECORD[] = " ECHO NOECHO INIT NOGGF NEWTRAN OLDTRAN NONNC NOPINCH NOWARN WARN OIL WATER GAS "
                                "DISGAS VAPOIL UNIFIN UNIFOUT FMTIN FMTOUT NOSIM ";
/* Others that are not worth a note. */
static const char HARMLESS[] = " GRIDFILE MAPAXES MESSAGES COORDSYS SATNUM PVTNUM EQLNUM FIPNUM FLUXNUM MULTNUM IMBNUM "
                               "ROCKNUM OPERNUM SWATINIT FILEUNIT DEPTH ";
static const char LATER_SECTIONS[] = " PROPS REGIONS SOLUTION SUMMARY SCHEDULE ";
static const char OPERATIONS_BY_REGION[] = " EQUALREG MULTIREG ADDREG COPYREG COPYBOX OPERATE OPERATER ";
static const char OTHERS_READ[] = " RUNSPEC GRID EDIT TITLE DIMENS SPECGRID METRIC FIELD GRIDUNIT INCLUDE PATHS BOX "
                                  "ENDBOX EQUALS MULTIPLY ADD MINVALUE MAXVALUE COPY"
                                  " MINPV MINPORV PINCH SKIP SKIP100 END ENDINC ";

static const char *why_unsupported(const char *name) {
    for (int u = 0; u < LENGTH(UNSUPPORTED); u++)
        if (is_among(name, UNSUPPORTED[u].keywords))
            return UNSUPPORTED[u].what;
    return NULL;
}

int deck_refuse_unsupported(Deck *deck, const char *name) {
    const char *what = why_unsupported(name);
    return what ? REFUSE_AT(deck->lexer.text, deck->lexer.keyword_line,
                            "%s is not supported: it means %s, which would change the answer", name, what)
                : MRCM_OK;
}

static bool is_known(const char *name) {
    return deck_find_array(NULL, name) < DECK_ARRAYS || why_unsupported(name) || is_among(name, OTHERS_READ) ||
           is_among(name, LATER_SECTIONS) || is_among(name, OPERATIONS_BY_REGION) || is_among(name, ONE_RECORD) ||
           is_among(name, MANY_RECORDS) || is_among(name, NO_RECORD) || is_among(name, HARMLESS);
}

bool deck_starts_with_keyword(const char *line) {
    char name[LONGEST_NAME];
    token_name(&(Token){WORD, line, line + strcspn(line, " \t"), 0}, name);
    return is_known(name);
}

void deck_note_skipped(Deck *deck, const char *name) {
    const size_t used = strlen(deck->skipped);
    if (deck->past_grid || deck->in_runspec || is_among(name, HARMLESS) || is_among(name, deck->skipped) ||
        used + strlen(name) + 3 > sizeof deck->skipped)
        return;
    snprintf(deck->skipped + used, sizeof deck->skipped - used, "%s%s ", used ? "" : " ", name);
}

static bool looks_like_keyword(const Token *token) {
    if (token->kind != WORD || !isalpha((unsigned char)*token->start))
        return false;
    for (const char *at = token->start; at < token->end; at++)
        if (!isalnum((unsigned char)*at) && !strchr("_-+", *at))
            return false;
    return true;
}

/* Passes the rest of the record that starts with `token`. A keyword alone on a line in it means a lost
 * slash, and must not be lost with it. Only a report's record may name arrays, and then without values. */
static int skip_record(Deck *deck, const char *keyword, Token token) {
    Lexer *lexer = &deck->lexer;
    for (int64_t last_line = lexer->keyword_line; token.kind != SLASH;) {
        char name[LONGEST_NAME] = "";
        if (token.kind == END_OF_FILE)
            return lexer_unfinished(lexer, keyword);
        if (token.line > last_line && !deck->past_grid && looks_like_keyword(&token) && lexer_at_line_end(lexer))
            token_name(&token, name);
        last_line = token.line;
        TRY(lexer_next(lexer, false, &token));
        const bool has_values = token.kind == WORD && !isalpha((unsigned char)*token.start);
        if (*name && is_known(name) && (strncmp(keyword, "RPT", 3) != 0 || has_values || is_among(name, OTHERS_READ)))
            return REFUSE_AT(lexer->text, last_line,
                             "%s stands inside a record of %s: is a slash missing, or is there stray text?", name,
                             keyword);
    }
    return MRCM_OK;
}

/* An unknown keyword may have any number of records. They end where a record would start with a word
 * that stands alone on its line, or, before PROPS, with a keyword that we know. */
static int skip_unknown(Deck *deck, const char *keyword) {
    Lexer *lexer = &deck->lexer;
    deck_note_skipped(deck, keyword);
    if (lexer_at_line_end(lexer) || isalpha(text_skip_blanks(lexer->text)))
        text_skip_line(lexer->text);
    for (Token token;;) {
        char name[LONGEST_NAME];
        TRY(lexer_next(lexer, false, &token));
        if (token.kind == END_OF_FILE)
            return MRCM_OK;
        if (token.kind == SLASH)
            continue;
        token_name(&token, name);
        if (looks_like_keyword(&token) && (lexer_at_line_end(lexer) || (!deck->past_grid && is_known(name)))) {
            lexer_unread(lexer, &token);
            return MRCM_OK;
        }
        TRY(skip_record(deck, keyword, token));
    }
}

static int skip_records(Deck *deck, const char *keyword, bool many) {
    Token first;
    do {
        TRY(lexer_next(&deck->lexer, false, &first));
        TRY(skip_record(deck, keyword, first));
    } while (many && first.kind != SLASH);
    return MRCM_OK;
}

/* After a keyword with no record, the line holds a remark, or more such keywords. */
static void skip_remark(TextFile *text) {
    char name[LONGEST_NAME];
    text_skip_blanks(text);
    token_name(&(Token){WORD, text->at, text->at + strcspn(text->at, " \t\n"), 0}, name);
    if (!is_among(name, NO_RECORD) && strncmp(text->at, "FIELD", 5) != 0 && strncmp(text->at, "METRIC", 6) != 0)
        text_skip_line(text);
}

/* The title is the rest of the line, or the next line of text. It may also be left blank. */
static void skip_title(Lexer *lexer) {
    TextFile *text = lexer->text;
    bool after_blank = false;
    if (lexer_at_line_end(lexer)) {
        text_skip_line(text);
        for (int next = 0; (next = text_skip_blanks(text)) == '\n' || strncmp(text->at, "--", 2) == 0;
             text_skip_line(text))
            after_blank |= next == '\n';
    }
    char word[LONGEST_NAME], *start = text->at;
    text->at += strcspn(start, " \t\n");
    token_name(&(Token){WORD, start, text->at, 0}, word);
    if (after_blank && is_known(word) && lexer_at_line_end(lexer))
        text->at = start;
    else
        text_skip_line(text);
}

static int skip_to_endskip(Lexer *lexer) {
    char line[LONGEST_TOKEN + 1];
    while (text_read_line(lexer->text, line) >= 0)
        if (strncasecmp(line, "ENDSKIP", 7) == 0)
            return MRCM_OK;
    return REFUSE_AT(lexer->text, lexer->keyword_line, "%s", "SKIP has no ENDSKIP in its file");
}

static int read_dimensions(Deck *deck, const char *keyword) {
    Record record;
    int grid[3];
    TRY(lexer_record(&deck->lexer, keyword, &record));
    for (int axis = 0; axis < 3; axis++) {
        const Item *item = &record.item[axis];
        if (!item->given || !item->is_number || item->number < 1 || item->number > INT32_MAX ||
            item->number != floor(item->number))
            return REFUSE_AT(deck->lexer.text, record.line, "%s needs three positive counts, and '%s' is not one",
                             keyword, item->name);
        grid[axis] = (int)item->number;
    }
    if (record.count > (*keyword == 'D' ? 3 : 5))
        return REFUSE_AT(deck->lexer.text, record.line, "%s has %d items: is its slash missing?", keyword,
                         record.count);
    if (record.item[3].given && record.item[3].number > 1)
        return REFUSE_AT(deck->lexer.text, record.line, "%s", "SPECGRID with several reservoirs is not supported");
    if (record.item[4].name[0] == 'T')
        return deck_refuse_unsupported(deck, "RADIAL");
    return deck_set_grid(deck, grid);
}

static int read_grid_unit(Deck *deck) {
    Record record;
    TRY(lexer_record(&deck->lexer, "GRIDUNIT", &record));
    const char *unit = record.item[0].given ? record.item[0].name : "METRES";
    deck->grid_metres = strncmp(unit, "MET", 3) == 0 ? 1
                        : strcmp(unit, "FEET") == 0  ? 0.3048
                        : strcmp(unit, "CM") == 0    ? 0.01
                                                     : 0;
    return deck->grid_metres > 0
               ? MRCM_OK
               : REFUSE_AT(deck->lexer.text, record.line, "'%s' in GRIDUNIT is not METRES, FEET or CM", unit);
}

static int read_threshold(Deck *deck, const char *keyword, double otherwise, double *value) {
    Record record;
    TRY(lexer_record(&deck->lexer, keyword, &record));
    if (record.item[0].given && !record.item[0].is_number)
        return REFUSE_AT(deck->lexer.text, record.line, "'%s' in %s is not a number", record.item[0].name, keyword);
    *value = record.item[0].given ? MAX(record.item[0].number, 0) : otherwise;
    return MRCM_OK;
}

static int read_grid_keyword(Deck *deck, const char *name) {
    static const char *const OPERATIONS[] = {"EQUALS", "MULTIPLY", "ADD", "MINVALUE", "MAXVALUE", "COPY"};
    const DeckArray array = deck_find_array(deck, name);
    TRY(deck_refuse_unsupported(deck, name));
    if (array < DECK_ARRAYS)
        return deck_read_array(deck, array);
    for (int o = 0; o < LENGTH(OPERATIONS); o++)
        if (strcmp(name, OPERATIONS[o]) == 0)
            return deck_operate(deck, name, (Operation)o);
    if (is_among(name, OPERATIONS_BY_REGION))
        return deck_operate(deck, name, OPERATION_OTHER);
    if (is_among(name, " DIMENS SPECGRID "))
        return read_dimensions(deck, name);
    if (is_among(name, " MINPV MINPORV "))
        return read_threshold(deck, name, 1e-6, &deck->least_pore_volume);
    if (strcmp(name, "PINCH") == 0)
        return read_threshold(deck, name, 1e-3, &deck->pinch_thickness);
    if (strcmp(name, "GRIDUNIT") == 0)
        return read_grid_unit(deck);
    if (strcmp(name, "BOX") == 0)
        return deck_read_box(deck);
    if (is_among(name, ONE_RECORD) || is_among(name, MANY_RECORDS))
        return skip_records(deck, name, is_among(name, MANY_RECORDS));
    if (is_among(name, " METRIC FIELD "))
        deck->units = *name == 'M' ? "metric" : "field";
    else if (is_among(name, " RUNSPEC GRID EDIT ENDBOX "))
        deck->box = deck->grid;
    else if (!is_among(name, NO_RECORD))
        return skip_unknown(deck, name);
    if (is_among(name, " RUNSPEC GRID EDIT ")) {
        deck->has_runspec |= deck->in_runspec = *name == 'R';
        deck->in_edit = *name == 'E';
    }
    skip_remark(deck->lexer.text);
    return MRCM_OK;
}

static int read_keyword(Deck *deck, const char *name) {
    if (strcmp(name, "INCLUDE") == 0)
        return lexer_include(&deck->lexer, deck->past_grid);
    if (strcmp(name, "PATHS") == 0)
        return lexer_read_paths(&deck->lexer);
    deck->past_grid |= is_among(name, LATER_SECTIONS);
    if (strcmp(name, "TITLE") == 0)
        skip_title(&deck->lexer);
    else if (is_among(name, " SKIP SKIP100 "))
        return skip_to_endskip(&deck->lexer);
    else if (strcmp(name, "END") == 0)
        deck->finished = true;
    else if (strcmp(name, "ENDINC") == 0)
        lexer_pop(&deck->lexer);
    else if (!deck->past_grid)
        return read_grid_keyword(deck, name);
    else {
        /* The later sections are only looked through for what the user should know is not used. */
        deck->has_wells |= is_among(name, " WELSPECS WELSPECL COMPDAT ");
        deck->has_late_multipliers |= is_among(name, " MULTX MULTY MULTZ MULTX- MULTY- MULTZ- MULTFLT MULTREGT ");
        return skip_unknown(deck, name);
    }
    return MRCM_OK;
}

static int read_next(Deck *deck) {
    Lexer *lexer = &deck->lexer;
    char name[LONGEST_NAME], shown[64];
    Token token;
    TRY(lexer_next(lexer, false, &token));
    if (token.kind == END_OF_FILE)
        deck->finished = !lexer_pop(lexer);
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
    return read_keyword(deck, name);
}

int deck_parse(const Request *request, Deck *deck) {
    Context *context = request->context;
    *deck = (Deck){.request = request, .arena = {.context = context}, .pinch_thickness = -1};
    TRY(lexer_open(context, request->path, &deck->lexer));
    if (request->grid[0])
        TRY(deck_set_grid(deck, request->grid));
    while (!deck->finished) {
        const int status = read_next(deck);
        if (status != MRCM_ERROR_INPUT || !deck->past_grid)
            TRY(status);
        else {
            report_note(request->notes,
                        "the sections after the grid, whose wells would not be used, could not be followed: %s",
                        context->message);
            context_enter(context);
            break;
        }
    }
    return context->status;
}

void deck_release(Deck *deck) {
    lexer_close(&deck->lexer);
    for (int array = 0; array < DECK_ARRAYS; array++)
        memory_release(deck->array[array]);
    arena_release(&deck->arena);
}
