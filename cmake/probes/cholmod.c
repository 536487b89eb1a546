/* Fails unless CHOLMOD's library has the version of its header. */
#include <cholmod.h>
#include <stdio.h>

int main(void) {
    int version[3];
    cholmod_version(version);
    printf("the header has version %d.%d.%d, and the library %d.%d.%d\n", CHOLMOD_MAIN_VERSION, CHOLMOD_SUB_VERSION,
           CHOLMOD_SUBSUB_VERSION, version[0], version[1], version[2]);
    return version[0] != CHOLMOD_MAIN_VERSION || version[1] != CHOLMOD_SUB_VERSION ||
           version[2] != CHOLMOD_SUBSUB_VERSION;
}
