#include "io/eclipse/text/skip.h"

#include "io/eclipse/keywords.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

bool looks_like_keyword(const Token *token) {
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
        if (token.line > last_line && deck->section != LATER_SECTION && looks_like_keyword(&token) &&
            lexer_at_line_end(lexer))
            token_name(&token, name);
        last_line = token.line;
        TRY(lexer_next(lexer, false, &token));
        const bool has_values = token.kind == WORD && !isalpha((unsigned char)*token.start);
        if (*name && keyword_is_known(name) &&
            (strncmp(keyword, "RPT", 3) != 0 || has_values || keyword_is_command(name)))
            return REFUSE_AT(lexer->text, last_line,
                             "%s stands inside a record of %s: is a slash missing, or is there stray text?", name,
                             keyword);
    }
    return MRCM_OK;
}

/* An unknown keyword may have any number of records. They end where a record would start with a word
 * that stands alone on its line, or, before PROPS, with a keyword that we know. */
int skip_unknown(Deck *deck, const char *keyword) {
    Lexer *lexer = &deck->lexer;
    keyword_note_skipped(deck, keyword);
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
        if (looks_like_keyword(&token) &&
            (lexer_at_line_end(lexer) || (deck->section != LATER_SECTION && keyword_is_known(name)))) {
            lexer_unread(lexer, &token);
            return MRCM_OK;
        }
        TRY(skip_record(deck, keyword, token));
    }
}

int skip_records(Deck *deck, const char *keyword, bool many) {
    Token first;
    do {
        TRY(lexer_next(&deck->lexer, false, &first));
        TRY(skip_record(deck, keyword, first));
    } while (many && first.kind != SLASH);
    return MRCM_OK;
}

/* After a keyword with no record, the line holds a remark, or more such keywords. */
void skip_remark(TextFile *text) {
    char name[LONGEST_NAME];
    text_skip_blanks(text);
    token_name(&(Token){WORD, text->at, text->at + strcspn(text->at, " \t\n"), 0}, name);
    if (!keyword_is_among(name, WITHOUT_RECORD) && strncmp(text->at, "FIELD", 5) != 0 &&
        strncmp(text->at, "METRIC", 6) != 0)
        text_skip_line(text);
}

/* The title is the rest of the line, or the next line of text. It may also be left blank. */
void skip_title(Lexer *lexer) {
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
    if (after_blank && keyword_is_known(word) && lexer_at_line_end(lexer))
        text->at = start;
    else
        text_skip_line(text);
}

int skip_to_endskip(Lexer *lexer) {
    char line[LONGEST_TOKEN + 1];
    while (text_read_line(lexer->text, line) >= 0)
        if (strncasecmp(line, "ENDSKIP", 7) == 0)
            return MRCM_OK;
    return REFUSE_AT(lexer->text, lexer->keyword_line, "%s", "SKIP has no ENDSKIP in its file");
}
