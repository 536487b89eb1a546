/* The names of files that lie beside another. */
#ifndef MRCM_IO_FILE_PATHS_H
#define MRCM_IO_FILE_PATHS_H

#include <limits.h>
#include <stdbool.h>

/* What follows the last point of the file's name, or "". */
const char *path_ending(const char *path);
/* Whether a file with the same name and this ending, in lower or upper case, exists. `found` gets its path. */
bool path_find_sidecar(const char *path, const char *ending, char found[PATH_MAX]);
/* The path of a file that the header at `path` names. */
void path_beside(const char *path, const char *name, char joined[PATH_MAX]);

#endif
