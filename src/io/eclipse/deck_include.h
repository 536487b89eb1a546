/* The keywords that name other files. Each call reads what follows its keyword. */
#ifndef MRCM_IO_ECLIPSE_DECK_INCLUDE_H
#define MRCM_IO_ECLIPSE_DECK_INCLUDE_H

#include "io/eclipse/deck_lexer.h"

/* INCLUDE: goes on in the named file, until lexer_pop. */
int lexer_include(Lexer *lexer, bool may_be_absent);
/* PATHS: keeps the aliases for later names. */
int lexer_read_paths(Lexer *lexer);
/* The first item of a record as a path, which lives as long as the lexer. `*closed` says that the record's slash
 * was read with it. */
int lexer_read_file_name(Lexer *lexer, const char *keyword, const char **path, bool *closed);

#endif
