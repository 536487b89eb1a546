#include "io/eclipse/text/arrays.h"

#include "io/eclipse/edits.h"
#include "io/eclipse/keywords.h"
#include "io/eclipse/text/items.h"

#include <ctype.h>
#include <string.h>

static int refuse_token(const Deck *deck, const Token *token, DeckArray array, const Filler *filler) {
    char shown[64], name[LONGEST_NAME];
    text_show(token->start, token->end - token->start, shown);
    token_name(token, name);
    if (keyword_is_known(name))
        return REFUSE_AT(deck->lexer.text, token->line,
                         "'%s' stands among the values of %s, after %lld of %lld: is a slash missing?", shown,
                         deck_array_name(array), (long long)filler->count, (long long)box_size(filler->box));
    return REFUSE_AT(deck->lexer.text, token->line, "'%s' in %s is not a number%s", shown, deck_array_name(array),
                     strchr(shown, '*') ? ", or a count from 1 to 2^46 times a number" : "");
}

static int read_values(Deck *deck, DeckArray array, Filler *filler) {
    Lexer *lexer = &deck->lexer;
    Token token;
    if (isalpha(text_skip_blanks(lexer->text)) || *lexer->text->at == '=')
        text_skip_line(lexer->text);
    for (;;) {
        int64_t repeat = 1;
        double value = 0;
        bool defaulted = false;
        lexer_take_numbers(lexer, filler);
        TRY(lexer_next(lexer, false, &token));
        if (token.kind == SLASH)
            return MRCM_OK;
        if (token.kind == END_OF_FILE)
            return REFUSE_AT(lexer->text, lexer->keyword_line,
                             "the file ends before the slash that closes %s, after %lld of its %lld values",
                             deck_array_name(array), (long long)filler->count, (long long)box_size(filler->box));
        if (!parse_repeated(token.start, token.end, &repeat, &value, &defaulted))
            return refuse_token(deck, &token, array, filler);
        if (repeat == 1 && !defaulted)
            filler_put(filler, value);
        else
            filler_put_many(filler, repeat, defaulted ? NULL : &value);
    }
}

int read_array(Deck *deck, DeckArray array) {
    Filler filler;
    TRY(edit_begin_values(deck, array, keyword_place(deck), &filler));
    TRY(read_values(deck, array, &filler));
    return edit_check_count(deck, array, filler.box, filler.count, keyword_place(deck));
}
