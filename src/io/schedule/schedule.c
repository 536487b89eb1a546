/* The scan goes line by line, and looks only at each line's first word. So it passes the grid at the speed of the
 * disk, and a keyword that it does not know cannot swallow one that it does. */
#include "io/schedule/schedule.h"

#include "base/parse.h"
#include "io/eclipse/deck_include.h"
#include "io/schedule/calendar.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

enum { MOST_STATEMENTS = 5000000 };

/* A millisecond, in days: sums of time steps may miss midnight by their rounding. */
static const double MOMENT = 1e-8;

static const DeckUnits SYSTEMS[] = {{"METRIC", 1, 0.00852701702442635, 1, 1},
                                    {"FIELD", 0.3048, 0.00112711610541475, 0.158987294928, 1},
                                    {"LAB", 0.01, 3.6, 1e-6, 1.0 / 24},
                                    {"PVT-M", 1, 8.64e-3, 1, 1}};

/* Lists of keywords have a blank on both sides of each. */
static const char REFUSED[] = " WELSPECL COMPDATL COMPDATM COMPLMPL WELOPENL WPIMULTL WELTRAJ COMPTRAJ WCONINJ "
                              "WCONINJP COMPVE COMPVEL ";
/* They leave the wells' connections, states and targets alone; so do those that start with RPT. */
static const char HARMLESS[] =
    " ECHO NOECHO WARN NOWARN MESSAGES TUNING TUNINGDP NEXTSTEP NEXT NUPCOL GRUPTREE COMPORD "
    "WRFT WRFTPLT WTRACER WPAVE WPAVEDEP VFPPROD VFPINJ VFPCHK DRSDT DRVDT VAPPARS SAVE "
    "SKIPREST FILEUNIT ZIPPY2 ZIPP2OFF WSEGITER WTEMP WSALT NOSIM EXTRAPMS ENDSKIP ";
static const char PHASES[] = " OIL WATER GAS DISGAS VAPOIL METRIC FIELD UNIFIN UNIFOUT NOECHO ECHO ";

typedef struct {
    Schedule *schedule;
    Lexer *lexer;
    const char *(*wanted)(const char *keyword);
    Statement **end;
    double until;
    int step, statements;
    bool past_runspec, in_schedule, restarts, finished;
} Scan;

static bool is_among(const char *name, const char *list) {
    char padded[LONGEST_NAME + 2];
    snprintf(padded, sizeof padded, " %s ", name);
    return !strchr(name, ' ') && strstr(list, padded);
}

static void note_skipped(Schedule *schedule, const char *name) {
    char *skipped = schedule->skipped;
    const size_t used = strlen(skipped);
    if (!is_among(name, HARMLESS) && !is_among(name, skipped) && used + strlen(name) + 3 < sizeof schedule->skipped)
        snprintf(skipped + used, sizeof schedule->skipped - used, "%s%s ", used ? "" : " ", name);
}

/* ---- The clock ---- */

static void advance_to(Scan *scan, double day) {
    scan->finished = scan->schedule->cut_short = day > scan->until + MOMENT;
    if (scan->finished)
        return;
    scan->schedule->now = day;
    scan->step++;
}

static int day_of(const Statement *date, double *day) {
    const char *month = statement_text(date, 2), *time = statement_text(date, 4);
    double day_of_month = 0, month_number = 0, year = 0, share = 0;
    TRY(statement_check_length(date, 4));
    TRY(statement_number(date, 1, &day_of_month));
    TRY(statement_number(date, 3, &year));
    if (month && !parse_number(month, &month_number))
        month_number = calendar_month(month);
    *day = calendar_day(year, month_number, day_of_month);
    if (isnan(*day) || (time && !calendar_parse_time(time, &share)))
        return REFUSE_STATEMENT(date, "%s", "this is not a date such as 31 'JAN' 2003, with a time such as 12:00:00");
    *day += share;
    return MRCM_OK;
}

static int read_start(Scan *scan) {
    Schedule *schedule = scan->schedule;
    Statement date;
    TRY(statement_read(scan->lexer, &schedule->arena, "START", &date));
    if (date.items > 0)
        TRY(day_of(&date, &schedule->start));
    schedule->now = schedule->start;
    return MRCM_OK;
}

/* A restarted run may list dates before its start, so only those after the first must be in order. */
static int read_dates(Scan *scan) {
    while (!scan->finished) {
        Statement date;
        double day = 0;
        TRY(statement_read(scan->lexer, &scan->schedule->arena, "DATES", &date));
        if (date.items == 0)
            break;
        TRY(day_of(&date, &day));
        if (scan->step > 0 && day < scan->schedule->now - MOMENT)
            return REFUSE_STATEMENT(&date, "%s", "this date lies before the time that the schedule has reached");
        advance_to(scan, day);
    }
    return MRCM_OK;
}

/* Nothing happens between the steps of one keyword, so each run of equal steps is taken at once. */
static int read_steps(Scan *scan) {
    const DeckUnits *units = scan->schedule->units;
    char shown[64];
    for (Token token; !scan->finished;) {
        int64_t repeat = 1;
        double length = 0;
        bool defaulted = false;
        TRY(lexer_next(scan->lexer, false, &token));
        if (token.kind == SLASH)
            break;
        if (token.kind == END_OF_FILE)
            return lexer_unfinished(scan->lexer, "TSTEP");
        if (!parse_repeated(token.start, token.end, &repeat, &length, &defaulted) || defaulted || length < 0)
            return REFUSE_AT(scan->lexer->text, token.line, "'%s' in TSTEP is not the length of a step",
                             text_show(token.start, token.end - token.start, shown));
        advance_to(scan, scan->schedule->now + (double)repeat * length * (units ? units->days : 1));
    }
    return MRCM_OK;
}

/* ---- Keywords ---- */

static int check_not_keyword(const Scan *scan, const Statement *statement) {
    const char *word = statement->item[0];
    if (!word || !(scan->wanted(word) || is_among(word, " DATES TSTEP INCLUDE RPTSCHED RPTRST GRUPTREE COMPORD ")))
        return MRCM_OK;
    return REFUSE_STATEMENT(statement, "%s stands where a well should: is a slash missing?", word);
}

static int keep_records(Scan *scan, const char *keyword) {
    Arena *arena = &scan->schedule->arena;
    for (Statement *statement = NULL;;) {
        TAKE(arena, statement, 1);
        TRY(statement_read(scan->lexer, arena, keyword, statement));
        if (statement->items == 0)
            return MRCM_OK;
        TRY(check_not_keyword(scan, statement));
        if (++scan->statements > MOST_STATEMENTS)
            return REFUSE_STATEMENT(statement, "there are more records than the limit of %d", MOST_STATEMENTS);
        statement->step = scan->step;
        *scan->end = statement;
        scan->end = &statement->next;
    }
}

static int skip_to(Lexer *lexer, const char *keyword, const char *closing) {
    char line[LONGEST_TOKEN + 1];
    while (text_read_line(lexer->text, line) >= 0)
        if (strncasecmp(line, closing, strlen(closing)) == 0)
            return MRCM_OK;
    return REFUSE_AT(lexer->text, lexer->keyword_line, "%s has no %s in its file", keyword, closing);
}

/* A report's record may name keywords, such as WELSPECS. */
static int skip_record(Lexer *lexer) {
    Token token;
    do
        TRY(lexer_next(lexer, false, &token));
    while (token.kind != SLASH && token.kind != END_OF_FILE);
    return MRCM_OK;
}

/* The title is the rest of the line, or the next line of text. After an empty line, a lone word is a keyword. */
static void skip_title(Lexer *lexer) {
    TextFile *text = lexer->text;
    bool after_empty = false;
    if (lexer_at_line_end(lexer)) {
        text_skip_line(text);
        for (int next = 0; (next = text_skip_blanks(text)) == '\n' || strncmp(text->at, "--", 2) == 0;
             text_skip_line(text))
            after_empty |= next == '\n';
    }
    char *start = text->at;
    text->at += strcspn(start, " \t\n");
    if (after_empty && lexer_at_line_end(lexer))
        text->at = start;
    else
        text_skip_line(text);
}

static int read_grid_unit(Scan *scan) {
    Statement unit;
    TRY(statement_read(scan->lexer, &scan->schedule->arena, "GRIDUNIT", &unit));
    const char *name = statement_text(&unit, 1);
    scan->schedule->units = &SYSTEMS[name && strcasecmp(name, "FEET") == 0];
    return MRCM_OK;
}

/* A whole deck is metric unless it says otherwise. Several flags may share a line. */
static void read_runspec_flag(Scan *scan, const char *name) {
    TextFile *text = scan->lexer->text;
    if (strcmp(name, "RUNSPEC") == 0 && !scan->schedule->units)
        scan->schedule->units = SYSTEMS;
    for (int s = 0; s < LENGTH(SYSTEMS); s++)
        if (strcmp(name, SYSTEMS[s].keyword) == 0)
            scan->schedule->units = &SYSTEMS[s];
    const int next = text_skip_blanks(text);
    if (!is_among(name, PHASES) || !isupper(next) || !isupper((unsigned char)text->at[1]))
        text_skip_line(text);
}

static int read_other_keyword(Scan *scan, const char *name) {
    Lexer *lexer = scan->lexer;
    const bool alone = lexer_at_line_end(lexer);
    scan->in_schedule |= strcmp(name, "SCHEDULE") == 0;
    scan->past_runspec |= scan->in_schedule || strcmp(name, "GRID") == 0;
    if (alone && is_among(name, " RESTART SKIPREST "))
        scan->restarts = *name == 'R';
    else if (alone && scan->in_schedule && strcmp(name, "SCHEDULE") != 0)
        note_skipped(scan->schedule, name);
    if (scan->past_runspec)
        text_skip_line(lexer->text);
    else
        read_runspec_flag(scan, name);
    return MRCM_OK;
}

static int read_schedule_keyword(Scan *scan, const char *name) {
    Lexer *lexer = scan->lexer;
    const char *wanted = scan->wanted(name);
    if (wanted)
        return keep_records(scan, wanted);
    if (strcmp(name, "DATES") == 0)
        return read_dates(scan);
    if (strcmp(name, "TSTEP") == 0)
        return read_steps(scan);
    if (is_among(name, REFUSED) || (strcmp(name, "TIME") == 0 && lexer_at_line_end(lexer) && isfinite(scan->until)))
        return REFUSE_AT(lexer->text, lexer->keyword_line,
                         "%s is not supported, and would change the wells: give them with --wells", name);
    if (!is_among(name, " ACTIONX ACTION ACTIONG ACTIONR ACTIONW ACTIONS ACTIONC DELAYACT "))
        return read_other_keyword(scan, name);
    note_skipped(scan->schedule, name);
    return skip_to(lexer, name, "ENDACTIO");
}

static int read_keyword(Scan *scan, const char *name) {
    Lexer *lexer = scan->lexer;
    if (strcmp(name, "INCLUDE") == 0)
        return lexer_include(lexer, !scan->in_schedule);
    if (strcmp(name, "PATHS") == 0)
        return lexer_read_paths(lexer);
    if (is_among(name, " SKIP SKIP100 PYINPUT "))
        return skip_to(lexer, name, *name == 'S' ? "ENDSKIP" : "PYEND");
    if (is_among(name, " RPTSCHED RPTRST RPTSOL RPTGRID RPTPROPS RPTREGS "))
        return skip_record(lexer);
    if (strcmp(name, "START") == 0 && !scan->past_runspec)
        return read_start(scan);
    if (strcmp(name, "GRIDUNIT") == 0 && !scan->schedule->units)
        return read_grid_unit(scan);
    if (strcmp(name, "TITLE") == 0)
        skip_title(lexer);
    else if (strcmp(name, "ENDINC") == 0)
        lexer_pop(lexer);
    else if (strcmp(name, "END") == 0)
        scan->finished = true;
    else {
        scan->in_schedule |= strcmp(name, "WELSPECS") == 0;
        return scan->in_schedule ? read_schedule_keyword(scan, name) : read_other_keyword(scan, name);
    }
    return MRCM_OK;
}

static int read_line(Scan *scan) {
    Lexer *lexer = scan->lexer;
    char name[LONGEST_NAME];
    Token token;
    const int next = text_skip_blanks(lexer->text);
    if (next == EOF)
        scan->finished = !lexer_pop(lexer);
    else if (scan->in_schedule && iscntrl(next) && next != '\n')
        return REFUSE_AT(lexer->text, lexer->text->line, "it starts with the control character \\x%02x", next);
    else if (next < 0x80 && !isalpha(next))
        text_skip_line(lexer->text);
    else {
        TRY(statement_next_token(lexer, &token));
        token_name(&token, name);
        lexer->keyword_line = token.line;
        if (token.kind == WORD)
            TRY(read_keyword(scan, name));
    }
    return lexer->text->context->status;
}

int schedule_read(Context *context, const char *path, double until, const char *(*wanted)(const char *keyword),
                  Schedule *schedule) {
    const double default_start = calendar_day(1983, 1, 1);
    *schedule = (Schedule){.arena = {.context = context}, .start = default_start, .now = default_start};
    Scan scan = {schedule, &schedule->lexer, wanted, &schedule->first, .until = until};
    TRY(lexer_open(context, path, &schedule->lexer));
    while (!scan.finished)
        TRY(read_line(&scan));
    if (scan.restarts)
        note_skipped(schedule, "RESTART");
    return MRCM_OK;
}

void schedule_release(Schedule *schedule) {
    lexer_close(&schedule->lexer);
    arena_release(&schedule->arena);
}
