/* INCLUDE and PATHS. */
#include "io/eclipse/deck.h"

#include <limits.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

/* Reads a name that may hold slashes. `*closed` says that its record's slash touched it. */
static int read_path(Deck *deck, const char *keyword, char **path, bool *closed) {
    Token token;
    TRY(lexer_next(&deck->lexer, true, &token));
    if (token.kind == END_OF_FILE)
        return lexer_unfinished(&deck->lexer, keyword);
    *closed = token.kind == SLASH || (token.kind == WORD && token.end[-1] == '/');
    if (token.kind == WORD && *closed)
        token.end--;
    while (token.kind == QUOTED && token.end > token.start && token.end[-1] == ' ')
        token.end--;
    TAKE(&deck->arena, *path, token.end - token.start + 1);
    for (ptrdiff_t i = 0; i < token.end - token.start; i++)
        (*path)[i] = (char)(token.start[i] == '\\' ? '/' : token.start[i]);
    if (token.kind == WORD && *closed)
        text_skip_line(deck->lexer.text);
    return MRCM_OK;
}

static int close_record(Deck *deck, const char *keyword, bool closed) {
    Token token = {.kind = SLASH};
    if (!closed)
        TRY(lexer_next(&deck->lexer, false, &token));
    return token.kind == SLASH ? MRCM_OK
                               : REFUSE_AT(deck->lexer.text, deck->lexer.keyword_line,
                                           "%s needs a slash after its name; a name with blanks needs quotes", keyword);
}

int deck_read_paths(Deck *deck) {
    for (bool closed = false;;) {
        Alias *alias = NULL;
        TAKE(&deck->arena, alias, 1);
        TRY(read_path(deck, "PATHS", &alias->name, &closed));
        if (closed)
            return MRCM_OK;
        TRY(read_path(deck, "PATHS", &alias->directory, &closed));
        TRY(close_record(deck, "PATHS", closed));
        alias->next = deck->aliases;
        deck->aliases = alias;
    }
}

/* A relative name starts from the directory of `beside`. */
static void resolve(const Deck *deck, const char *name, const char *beside, char path[PATH_MAX]) {
    const char *directory = "", *slash = strrchr(beside, '/');
    for (const Alias *alias = deck->aliases; alias && *name == '$'; alias = alias->next)
        if (strlen(alias->name) == strcspn(name + 1, "/") &&
            strncasecmp(name + 1, alias->name, strlen(alias->name)) == 0) {
            directory = alias->directory;
            name += 1 + strlen(alias->name);
        }
    const bool absolute = *(*directory ? directory : name) == '/';
    snprintf(path, PATH_MAX, "%.*s%s%s", slash && !absolute ? (int)(slash + 1 - beside) : 0, beside, directory, name);
}

/* Eclipse looks beside the main deck. A file that is only beside its includer is found too. */
int deck_include(Deck *deck) {
    char *name = NULL, path[PATH_MAX], nearby[PATH_MAX];
    bool closed = false;
    TRY(read_path(deck, "INCLUDE", &name, &closed));
    if (!name || !*name)
        return REFUSE_AT(deck->lexer.text, deck->lexer.keyword_line, "%s", "INCLUDE names no file");
    TRY(close_record(deck, "INCLUDE", closed));
    resolve(deck, name, deck->request->path, path);
    resolve(deck, name, deck->lexer.text->path, nearby);
    const char *found = access(path, F_OK) == 0 ? path : access(nearby, F_OK) == 0 ? nearby : NULL;
    if (!found && deck->past_grid)
        return MRCM_OK;
    const char *kept = arena_copy_text(&deck->arena, found ? found : path);
    return kept ? lexer_push(&deck->lexer, kept) : MRCM_ERROR_MEMORY;
}
