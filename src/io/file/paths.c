#include "io/file/paths.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

const char *path_ending(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && !strchr(dot, '/') ? dot + 1 : "";
}

bool path_find_sidecar(const char *path, const char *ending, char found[PATH_MAX]) {
    const char *own = path_ending(path);
    const int stem = (int)(*own ? (size_t)(own - 1 - path) : strlen(path));
    if (snprintf(found, PATH_MAX, "%.*s.%s", stem, path, ending) >= PATH_MAX)
        return false;
    if (access(found, F_OK) == 0)
        return true;
    for (char *at = found + stem; *at; at++)
        *at = (char)toupper((unsigned char)*at);
    return access(found, F_OK) == 0;
}

void path_beside(const char *path, const char *name, char joined[PATH_MAX]) {
    const char *slash = strrchr(path, '/');
    snprintf(joined, PATH_MAX, "%.*s%s", slash && *name != '/' ? (int)(slash + 1 - path) : 0, path, name);
}
