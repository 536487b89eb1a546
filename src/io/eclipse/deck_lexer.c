#include "io/eclipse/deck_lexer.h"

#include "base/parse.h"

#include <ctype.h>
#include <string.h>

int lexer_open(Context *context, const char *path, Lexer *lexer) {
    *lexer = (Lexer){.text = lexer->file, .arena = {.context = context}};
    return text_open(context, path, lexer->text);
}

void lexer_close(Lexer *lexer) {
    while (lexer_pop(lexer))
        continue;
    text_close(lexer->file);
    arena_release(&lexer->arena);
}

static inline bool starts_comment(const char *at) {
    return at[0] == '-' && at[1] == '-';
}

/* A comma counts as a blank where a blank follows it; between digits it is left to be refused. */
static inline bool is_loose_comma(const char *at) {
    return *at == ',' && ((unsigned char)at[1] <= ' ' || at[1] == '/');
}

/* Joined files leave byte-order marks inside, and word processors no-break spaces. */
static inline int invisible_length(const char *at) {
    return *at == '\xef' ? 3 * (strncmp(at, "\xef\xbb\xbf", 3) == 0) : 2 * (at[0] == '\xc2' && at[1] == '\xa0');
}

static inline bool ends_word(const char *at, bool in_path) {
    if (*at > '/')
        return false;
    return is_blank(*at) || *at == '\n' || (*at == '/' && !in_path) || (starts_comment(at) && !in_path) ||
           is_loose_comma(at) || (!in_path && invisible_length(at));
}

static int read_quoted(TextFile *text, Token *token) {
    const char quote[] = {*text->at, '\n', '\0'};
    char shown[64];
    token->kind = QUOTED;
    token->start = text->at + 1;
    token->end = token->start + strcspn(token->start, quote);
    if (*token->end != *quote)
        return REFUSE_AT(text, token->line, "the quotation %s is not closed",
                         text_show(text->at, token->end - text->at, shown));
    text->at = (char *)token->end + 1;
    return MRCM_OK;
}

int lexer_next(Lexer *lexer, bool in_path, Token *token) {
    TextFile *text = lexer->text;
    char shown[64];
    int next = 0;
    while ((next = text_skip_blanks(text)) == '\n' || starts_comment(text->at) || is_loose_comma(text->at) ||
           invisible_length(text->at)) {
        if (next == '-')
            text_skip_line(text);
        else if (next > 0x7f)
            text->at += invisible_length(text->at);
        else
            text->line += *text->at++ == '\n';
    }
    *token = (Token){WORD, text->at, text->at, text->line};
    if (next == EOF) {
        token->kind = END_OF_FILE;
        return text->context->status;
    }
    if (next == '/' && !(in_path && text->at[1] > ' ')) {
        token->kind = SLASH;
        text_skip_line(text);
        return MRCM_OK;
    }
    if (next == '\'' || next == '"')
        TRY(read_quoted(text, token));
    else {
        const char *end = text->at + 1;
        while (end < text->end && !ends_word(end, in_path))
            end++;
        token->end = text->at = (char *)end;
    }
    if (token->end - token->start < LONGEST_TOKEN)
        return MRCM_OK;
    return REFUSE_AT(text, token->line, "'%s' is longer than the limit of %d characters",
                     text_show(token->start, LONGEST_TOKEN, shown), LONGEST_TOKEN);
}

void lexer_take_numbers(Lexer *lexer, Filler *filler) {
    TextFile *text = lexer->text;
    const char *at = text->at, *end = text->end;
    int64_t lines = 0;
    for (double value = 0;;) {
        for (; *at == ' ' || *at == '\n' || *at == '\t'; at++)
            lines += *at == '\n';
        const char *after = scan_number(at, end, &value);
        if (!after || (*after != ' ' && *after != '\n' && *after != '\t') || after - at >= LONGEST_TOKEN)
            break;
        filler_put(filler, value);
        at = after;
    }
    text->at = (char *)at;
    text->line += lines;
}

void lexer_unread(Lexer *lexer, const Token *token) {
    lexer->text->at = (char *)token->start;
}

bool lexer_at_line_end(Lexer *lexer) {
    const char *at = lexer->text->at;
    while (is_blank(*at))
        at++;
    return at == lexer->text->end || *at == '\n' || *at == '=' || starts_comment(at);
}

void token_name(const Token *token, char name[LONGEST_NAME]) {
    const char *start = token->start, *end = token->end;
    while (start < end && *start == ' ')
        start++;
    while (end > start && end[-1] == ' ')
        end--;
    const ptrdiff_t length = MIN(end - start, LONGEST_NAME - 1);
    for (ptrdiff_t i = 0; i < length; i++)
        name[i] = (char)(start[i] >= 'a' && start[i] <= 'z'   ? start[i] - 'a' + 'A'
                         : start[i] >= ' ' && start[i] <= '~' ? start[i]
                                                              : '?');
    name[length] = '\0';
}

int lexer_push(Lexer *lexer, const char *path) {
    TextFile *from = lexer->text;
    if (from == lexer->file + DEEPEST_INCLUDE)
        return REFUSE_AT(from, lexer->keyword_line,
                         "INCLUDE is nested deeper than the limit of %d: does a file include itself?", DEEPEST_INCLUDE);
    if (++lexer->includes > MOST_INCLUDES)
        return REFUSE_AT(from, lexer->keyword_line, "there are more INCLUDEs than the limit of %d", MOST_INCLUDES);
    const int status = text_open(from->context, path, ++lexer->text);
    if (status == MRCM_OK)
        return MRCM_OK;
    char place[MESSAGE_SIZE / 2];
    snprintf(place, sizeof place, "%s: line %lld: INCLUDE", from->path, (long long)lexer->keyword_line);
    lexer_pop(lexer);
    return context_blame(from->context, status, place);
}

bool lexer_pop(Lexer *lexer) {
    if (lexer->text == lexer->file)
        return false;
    text_close(lexer->text--);
    return true;
}

int lexer_unfinished(const Lexer *lexer, const char *keyword) {
    return REFUSE_AT(lexer->text, lexer->keyword_line, "the file ends before the slash that closes %s", keyword);
}

int lexer_record(Lexer *lexer, const char *keyword, Record *record) {
    Token token;
    *record = (Record){0};
    for (;;) {
        TRY(lexer_next(lexer, false, &token));
        if (record->count == 0)
            record->line = token.line;
        if (token.kind == SLASH)
            return MRCM_OK;
        if (token.kind == END_OF_FILE)
            return lexer_unfinished(lexer, keyword);
        Item item = {0};
        int64_t repeat = 1;
        bool defaulted = false;
        item.is_number =
            token.kind == WORD && parse_repeated(token.start, token.end, &repeat, &item.number, &defaulted);
        item.given = !item.is_number || !defaulted;
        repeat = item.is_number ? repeat : 1;
        token_name(&token, item.name);
        if (record->count + repeat > MOST_ITEMS)
            return REFUSE_AT(lexer->text, record->line, "a record of %s has more than %d items: is its slash missing?",
                             keyword, MOST_ITEMS);
        while (repeat-- > 0)
            record->item[record->count++] = item;
    }
}
