#include "io/field/dimensions.h"

#include "base/box.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

bool find_dimensions(const char *text, int grid[3]) {
    for (; *text; text += MAX(strspn(text, "0123456789"), 1)) {
        long counts[3] = {1, 1, 1};
        int found = 0;
        for (char *at = (char *)text; found < 3 && isdigit((unsigned char)*at); at += 1 + strspn(at + 1, " ")) {
            counts[found++] = strtol(at, &at, 10);
            at += strspn(at, " ");
            if (*at != 'x' && *at != 'X')
                break;
        }
        if (found < 2 || MIN(counts[0], MIN(counts[1], counts[2])) < 1 ||
            MAX(counts[0], MAX(counts[1], counts[2])) > 1 << 30)
            continue;
        for (int axis = 0; axis < 3; axis++)
            grid[axis] = (int)counts[axis];
        return true;
    }
    return false;
}
