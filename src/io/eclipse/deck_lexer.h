/* A deck's tokens, through its chain of included files. */
#ifndef MRCM_IO_ECLIPSE_DECK_LEXER_H
#define MRCM_IO_ECLIPSE_DECK_LEXER_H

#include "io/field/field.h"

enum { DEEPEST_INCLUDE = 32, MOST_INCLUDES = 10000, LONGEST_NAME = 32, MOST_ITEMS = 32 };

typedef enum { WORD, QUOTED, SLASH, END_OF_FILE } TokenKind;

/* Valid until the next one is read. */
typedef struct {
    TokenKind kind;
    const char *start, *end;
    int64_t line;
} Token;

/* A name that PATHS gives to a directory. */
typedef struct Alias {
    char *name, *directory;
    struct Alias *next;
} Alias;

typedef struct {
    TextFile file[DEEPEST_INCLUDE + 1], *text; /* the main file first; the one that is being read */
    Arena arena;                               /* holds the aliases and the files' names */
    Alias *aliases;
    int includes;
    int64_t keyword_line; /* of the keyword that is being read; its reader sets it */
} Lexer;

/* Local. Close the lexer even if this fails, and do not move it. `path` must outlive it. */
int lexer_open(Context *context, const char *path, Lexer *lexer);
void lexer_close(Lexer *lexer);

/* Passes comments, and the text after a slash. A slash is part of a word only `in_path`. Each file ends
 * with END_OF_FILE. */
int lexer_next(Lexer *lexer, bool in_path, Token *token);
/* Takes plain numbers between blanks, which are nearly all of a large deck, and stops before any other token. */
void lexer_take_numbers(Lexer *lexer, Filler *filler);
/* Puts back the word that was just read. */
void lexer_unread(Lexer *lexer, const Token *token);
/* Whether only a comment, or a rule of '=' signs, is left on the line. */
bool lexer_at_line_end(Lexer *lexer);
/* The token in capitals, cut to LONGEST_NAME - 1 characters. */
void token_name(const Token *token, char name[LONGEST_NAME]);
/* Goes on in another file, whose name must outlive it. */
int lexer_push(Lexer *lexer, const char *path);
/* Returns to the including file, if there is one. */
bool lexer_pop(Lexer *lexer);

typedef struct {
    bool given, is_number;
    double number;
    char name[LONGEST_NAME];
} Item;

/* A record of a few items, with repeat counts spelled out. */
typedef struct {
    int count;
    int64_t line;
    Item item[MOST_ITEMS];
} Record;

/* Reads up to and with the next slash. An empty record, which ends a list of them, has a count of 0. */
int lexer_record(Lexer *lexer, const char *keyword, Record *record);
/* Refuses a file that ends inside a keyword. */
int lexer_unfinished(const Lexer *lexer, const char *keyword);

#endif
