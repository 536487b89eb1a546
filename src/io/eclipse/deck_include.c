#include "io/eclipse/deck_include.h"

#include <limits.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

/* Reads a name that may hold slashes. `*closed` says that its record's slash touched it. */
static int read_path(Lexer *lexer, const char *keyword, char **path, bool *closed) {
    Token token;
    TRY(lexer_next(lexer, true, &token));
    if (token.kind == END_OF_FILE)
        return lexer_unfinished(lexer, keyword);
    *closed = token.kind == SLASH || (token.kind == WORD && token.end[-1] == '/');
    if (token.kind == WORD && *closed)
        token.end--;
    while (token.kind == QUOTED && token.end > token.start && token.end[-1] == ' ')
        token.end--;
    TAKE(&lexer->arena, *path, token.end - token.start + 1);
    for (ptrdiff_t i = 0; i < token.end - token.start; i++)
        (*path)[i] = (char)(token.start[i] == '\\' ? '/' : token.start[i]);
    if (token.kind == WORD && *closed)
        text_skip_line(lexer->text);
    return MRCM_OK;
}

static int close_record(Lexer *lexer, const char *keyword, bool closed) {
    Token token = {.kind = SLASH};
    if (!closed)
        TRY(lexer_next(lexer, false, &token));
    return token.kind == SLASH ? MRCM_OK
                               : REFUSE_AT(lexer->text, lexer->keyword_line,
                                           "%s needs a slash after its name; a name with blanks needs quotes", keyword);
}

int lexer_read_paths(Lexer *lexer) {
    for (bool closed = false;;) {
        Alias *alias = NULL;
        TAKE(&lexer->arena, alias, 1);
        TRY(read_path(lexer, "PATHS", &alias->name, &closed));
        if (closed)
            return MRCM_OK;
        TRY(read_path(lexer, "PATHS", &alias->directory, &closed));
        TRY(close_record(lexer, "PATHS", closed));
        alias->next = lexer->aliases;
        lexer->aliases = alias;
    }
}

/* A relative name starts from the directory of `beside`. */
static void resolve(const Lexer *lexer, const char *name, const char *beside, char path[PATH_MAX]) {
    const char *directory = "", *slash = strrchr(beside, '/');
    for (const Alias *alias = lexer->aliases; alias && *name == '$'; alias = alias->next)
        if (strlen(alias->name) == strcspn(name + 1, "/") &&
            strncasecmp(name + 1, alias->name, strlen(alias->name)) == 0) {
            directory = alias->directory;
            name += 1 + strlen(alias->name);
        }
    const bool absolute = *(*directory ? directory : name) == '/';
    snprintf(path, PATH_MAX, "%.*s%s%s", slash && !absolute ? (int)(slash + 1 - beside) : 0, beside, directory, name);
}

/* Eclipse looks beside the main deck. A file that is only beside its includer is found too. */
static int find_file(Lexer *lexer, const char *name, const char **found) {
    char path[PATH_MAX], nearby[PATH_MAX];
    resolve(lexer, name, lexer->file->path, path);
    resolve(lexer, name, lexer->text->path, nearby);
    *found = arena_copy_text(&lexer->arena, access(path, F_OK) != 0 && access(nearby, F_OK) == 0 ? nearby : path);
    return *found ? MRCM_OK : MRCM_ERROR_MEMORY;
}

int lexer_read_file_name(Lexer *lexer, const char *keyword, const char **path, bool *closed) {
    char *name = NULL;
    TRY(read_path(lexer, keyword, &name, closed));
    if (!name || !*name)
        return REFUSE_AT(lexer->text, lexer->keyword_line, "%s names no file", keyword);
    return find_file(lexer, name, path);
}

int lexer_include(Lexer *lexer, bool may_be_absent) {
    const char *path = NULL;
    bool closed = false;
    TRY(lexer_read_file_name(lexer, "INCLUDE", &path, &closed));
    TRY(close_record(lexer, "INCLUDE", closed));
    return may_be_absent && access(path, F_OK) != 0 ? MRCM_OK : lexer_push(lexer, path);
}
