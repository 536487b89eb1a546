/* cmocka, and the few helpers that unit tests share. */
#ifndef MRCM_TESTS_UNIT_H
#define MRCM_TESTS_UNIT_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "base/memory.h"

#define TEST(name) static void name(__attribute__((unused)) void **state)

/* cmocka leaves a failed test by longjmp, but does not tell the static analyser so. */
#define REQUIRE(condition)                                                                                             \
    do {                                                                                                               \
        if (!(condition)) {                                                                                            \
            fail_msg("%s", #condition);                                                                                \
            abort();                                                                                                   \
        }                                                                                                              \
    } while (0)
#define OK(call) REQUIRE((call) == MRCM_OK)

#define assert_near(a, b, tolerance) check_near(a, b, tolerance, __LINE__)
static inline void check_near(double a, double b, double tolerance, int line) {
    if (!(fabs(a - b) <= tolerance))
        fail_msg("line %d: %.17g and %.17g differ by more than %g", line, a, b, tolerance);
}

/* A context on all ranks under Open MPI's or MPICH's mpirun, and without MPI otherwise. */
static inline bool start_ranks(Context **context) {
    if (!getenv("OMPI_COMM_WORLD_SIZE") && !getenv("PMI_SIZE"))
        return mrcm_context_create(context) == MRCM_OK;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &(int){0});
    return mrcm_context_create_mpi(MPI_Comm_c2f(MPI_COMM_WORLD), context) == MRCM_OK;
}

/* Returns `failures`. */
static inline int end_ranks(Context *context, int failures) {
    const bool has_mpi = context->comm != MPI_COMM_NULL;
    mrcm_context_destroy(context);
    if (has_mpi)
        MPI_Finalize();
    return failures;
}

/* A seeded number in [0, 1). */
static inline double random_unit(uint64_t *seed) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (double)(*seed >> 11) * 0x1p-53;
}

static inline int random_below(uint64_t *seed, int limit) {
    return (int)(random_unit(seed) * limit);
}

static inline double *random_array(Arena *arena, size_t count, double least, uint64_t *seed) {
    double *values = arena_take(arena, count, sizeof *values);
    REQUIRE(values);
    for (size_t i = 0; i < count; i++)
        values[i] = least + random_unit(seed);
    return values;
}

#endif
