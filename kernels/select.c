/* Chooses an instruction set at run time. */
#include "kernels/kernels.h"

#include <string.h>

extern const Kernels kernels_plain, kernels_avx2, kernels_avx512, kernels_neon;

static bool asks_for(const char *name, const Kernels *kernels) {
    return strcmp(name, "auto") == 0 || strcmp(name, kernels->name) == 0;
}

const Kernels *kernels_find(const char *name) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx512f") && asks_for(name, &kernels_avx512))
        return &kernels_avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && asks_for(name, &kernels_avx2))
        return &kernels_avx2;
#elif defined(__aarch64__)
    if (asks_for(name, &kernels_neon))
        return &kernels_neon;
#endif
    return asks_for(name, &kernels_plain) ? &kernels_plain : NULL;
}

unsigned kernels_flush_subnormals(void) {
#ifdef __x86_64__
    enum { FLUSH_TO_ZERO = 0x8000, DENORMALS_ARE_ZERO = 0x40 };
    const unsigned mode = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr(mode | FLUSH_TO_ZERO | DENORMALS_ARE_ZERO);
    return mode;
#elif defined(__aarch64__)
    enum { FLUSH_TO_ZERO = 1 << 24 };
    uint64_t mode = 0;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    kernels_restore_mode((unsigned)mode | FLUSH_TO_ZERO);
    return (unsigned)mode;
#else
    return 0;
#endif
}

void kernels_restore_mode(unsigned mode) {
#ifdef __x86_64__
    __builtin_ia32_ldmxcsr(mode);
#elif defined(__aarch64__)
    __asm__ volatile("msr fpcr, %0" : : "r"((uint64_t)mode) : "memory");
#else
    (void)mode;
#endif
}
