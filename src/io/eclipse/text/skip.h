/* Passing the text of keywords that are not read, without losing one that is. */
#ifndef MRCM_IO_ECLIPSE_TEXT_SKIP_H
#define MRCM_IO_ECLIPSE_TEXT_SKIP_H

#include "io/eclipse/deck_data.h"

bool looks_like_keyword(const Token *token);
int skip_unknown(Deck *deck, const char *keyword);
/* One record, or a list of them. */
int skip_records(Deck *deck, const char *keyword, bool many);
void skip_remark(TextFile *text);
void skip_title(Lexer *lexer);
int skip_to_endskip(Lexer *lexer);

#endif
