#include "io/schedule/statement.h"

#include "base/parse.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_RECORD = 1024 };

int statement_next_token(Lexer *lexer, Token *token) {
    TRY(lexer_next(lexer, false, token));
    const char *space = token->kind == WORD ? memmem(token->start, token->end - token->start, "\xc2\xa0", 2) : NULL;
    if (space)
        token->end = lexer->text->at = (char *)space;
    return MRCM_OK;
}

/* Takes "count*" off the front of a word. A star with no count is left, since it may match the names of wells. */
static int64_t take_repeat(Token *token) {
    const char *star = token->start + strspn(token->start, "0123456789");
    double count = 1;
    if (token->kind != WORD || star == token->start || star >= token->end || *star != '*' ||
        !scan_number(token->start, star, &count) || count < 1)
        return 1;
    token->start = star + 1;
    return (int64_t)MIN(count, LONGEST_RECORD + 1);
}

/* Blanks around a quoted name do not count, and control characters become '#'. */
static int keep_text(Arena *arena, Token token, const char **kept) {
    char *text = NULL;
    *kept = NULL;
    while (token.start < token.end && (*token.start == ' ' || *token.start == '\''))
        token.start++;
    while (token.start < token.end && (token.end[-1] == ' ' || token.end[-1] == '\''))
        token.end--;
    if (token.start == token.end)
        return MRCM_OK;
    TAKE(arena, text, token.end - token.start + 1);
    for (ptrdiff_t c = 0; c < token.end - token.start; c++)
        text[c] = (char)((unsigned char)token.start[c] >= ' ' ? token.start[c] : '#');
    *kept = text;
    return MRCM_OK;
}

static int read_items(Lexer *lexer, Arena *arena, Statement *statement, const char *item[LONGEST_RECORD]) {
    for (Token token;;) {
        const char *text = NULL;
        TRY(statement_next_token(lexer, &token));
        if (statement->items == 0)
            statement->line = token.line;
        if (token.kind == SLASH)
            return MRCM_OK;
        if (token.kind == END_OF_FILE)
            return lexer_unfinished(lexer, statement->keyword);
        int64_t repeat = take_repeat(&token);
        if (statement->items + repeat > LONGEST_RECORD)
            return REFUSE_STATEMENT(statement, "a record has more items than the limit of %d: is its slash missing?",
                                    LONGEST_RECORD);
        TRY(keep_text(arena, token, &text));
        while (repeat-- > 0)
            item[statement->items++] = text;
    }
}

int statement_read(Lexer *lexer, Arena *arena, const char *keyword, Statement *statement) {
    const char *item[LONGEST_RECORD];
    *statement = (Statement){.context = arena->context, .keyword = keyword, .path = lexer->text->path};
    TRY(read_items(lexer, arena, statement, item));
    TAKE(arena, statement->item, statement->items);
    memcpy(statement->item, item, statement->items * sizeof *item);
    return MRCM_OK;
}

/* Except as the first item, which names wells, a lone star is a default too. */
const char *statement_text(const Statement *statement, int item) {
    const char *text = item <= statement->items ? statement->item[item - 1] : NULL;
    return text && item > 1 && strcmp(text, "*") == 0 ? NULL : text;
}

int statement_number(const Statement *statement, int item, double *value) {
    const char *text = statement_text(statement, item);
    if (!text || (parse_number(text, value) && isfinite(*value)))
        return MRCM_OK;
    return REFUSE_STATEMENT(statement, "item %d, '%.40s', is not a number", item, text);
}

int statement_integer(const Statement *statement, int item, int *value) {
    double number = *value;
    TRY(statement_number(statement, item, &number));
    if (number != floor(number) || fabs(number) > INT_MAX)
        return REFUSE_STATEMENT(statement, "item %d, %g, is not a whole number below 2^31", item, number);
    *value = (int)number;
    return MRCM_OK;
}

int statement_choice(const Statement *statement, int item, const char *words, int *value) {
    const char *text = statement_text(statement, item), *word = words;
    if (!text)
        return MRCM_OK;
    for (int place = 0; *word; place++) {
        const size_t length = strcspn(word, "|");
        if (strlen(text) == length && strncasecmp(text, word, length) == 0) {
            *value = place;
            return MRCM_OK;
        }
        word += length + (word[length] == '|');
    }
    return REFUSE_STATEMENT(statement, "item %d, '%.40s', is not one of %s", item, text, words);
}

int statement_check_length(const Statement *statement, int most) {
    for (int item = most + 1; item <= statement->items; item++)
        if (statement_text(statement, item))
            return REFUSE_STATEMENT(statement,
                                    "a record has %d items, and at most %d are possible: is a slash missing?",
                                    statement->items, most);
    return MRCM_OK;
}

int statement_blame(const Statement *statement, int status) {
    char place[MESSAGE_SIZE / 2];
    if (status == MRCM_OK)
        return MRCM_OK;
    snprintf(place, sizeof place, "%s: line %lld: %s", statement->path, (long long)statement->line, statement->keyword);
    return context_blame(statement->context, status, place);
}
