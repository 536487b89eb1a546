/* Chooses an instruction set at run time. */
#include "kernels/kernels.h"

#include <string.h>

extern const Kernels kernels_plain, kernels_avx2, kernels_avx512;

static bool asks_for(const char *name, const Kernels *kernels) {
    return strcmp(name, "auto") == 0 || strcmp(name, kernels->name) == 0;
}

const Kernels *kernels_find(const char *name) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx512f") && asks_for(name, &kernels_avx512))
        return &kernels_avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && asks_for(name, &kernels_avx2))
        return &kernels_avx2;
#endif
    return asks_for(name, &kernels_plain) ? &kernels_plain : NULL;
}
