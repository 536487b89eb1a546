/* Feeds each file, and each of its beginnings, to the parser that its folder is named after. */
#include "fuzz.h"

#include <libgen.h>
#include <stdio.h>

int main(int count, char **paths) {
    static uint8_t bytes[1 << 16];
    for (int p = 1; p < count; p++) {
        FILE *file = fopen(paths[p], "rb");
        if (!file)
            return 1;
        const size_t length = fread(bytes, 1, sizeof bytes, file);
        const char *parser = basename(dirname(paths[p]));
        fclose(file);
        for (size_t cut = 0; cut <= length; cut += 1 + cut / 40)
            feed_parser(parser, bytes, length - cut);
    }
    printf("%d inputs were read or refused\n", count - 1);
    return count < 2;
}
