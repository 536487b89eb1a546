/* One record of a keyword that concerns wells, kept with its place in the deck. Items count from 1, as in the
 * simulators' manuals. All calls are local. */
#ifndef MRCM_IO_SCHEDULE_STATEMENT_H
#define MRCM_IO_SCHEDULE_STATEMENT_H

#include "io/eclipse/deck_lexer.h"

typedef struct Statement {
    Context *context;
    const char *keyword, *path;
    int64_t line;
    int step;          /* how many times DATES and TSTEP had moved the clock before it */
    int items;         /* 0 for the empty record that ends a keyword */
    const char **item; /* as written, without quotes; NULL where defaulted */
    struct Statement *next;
} Statement;

#define REFUSE_STATEMENT(statement, format, ...)                                                                       \
    REFUSE((statement)->context, "%s: line %lld: %s: " format, (statement)->path, (long long)(statement)->line,        \
           (statement)->keyword, __VA_ARGS__)

/* As lexer_next, but a no-break space ends a word too. */
int statement_next_token(Lexer *lexer, Token *token);
/* Reads up to and with the next slash. The items come from the arena; `keyword` must outlive them. */
int statement_read(Lexer *lexer, Arena *arena, const char *keyword, Statement *statement);

/* NULL where the item is defaulted. */
const char *statement_text(const Statement *statement, int item);
/* These leave `*value` as it is where the item is defaulted, and refuse an item of the wrong kind. */
int statement_number(const Statement *statement, int item, double *value);
int statement_integer(const Statement *statement, int item, int *value);
/* The item's place among `words`, which are separated by '|', in any letter case. */
int statement_choice(const Statement *statement, int item, const char *words, int *value);
/* Refuses a record that is longer than the keyword's. */
int statement_check_length(const Statement *statement, int most);
/* Puts the statement's place before the recorded message, and returns `status`. */
int statement_blame(const Statement *statement, int status);

#endif
