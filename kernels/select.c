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

unsigned kernels_flush_subnormals(void) {
#ifdef __x86_64__
    enum { FLUSH_TO_ZERO = 0x8000, DENORMALS_ARE_ZERO = 0x40 };
    const unsigned mode = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr(mode | FLUSH_TO_ZERO | DENORMALS_ARE_ZERO);
    return mode;
#else
    return 0;
#endif
}

void kernels_restore_mode(unsigned mode) {
#ifdef __x86_64__
    __builtin_ia32_ldmxcsr(mode);
#else
    (void)mode;
#endif
}
