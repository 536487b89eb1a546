/* A hash that tells whether a list of whole numbers has changed. */
#ifndef MRCM_BASE_SIGNATURE_H
#define MRCM_BASE_SIGNATURE_H

#include <stdint.h>

static inline uint64_t signature_add(uint64_t signature, const int *words, int count) {
    for (int w = 0; w < count; w++)
        signature = ((signature ^ signature >> 29) + (uint64_t)words[w] + 1) * 0x9e3779b97f4a7c15U;
    return signature;
}

#endif
