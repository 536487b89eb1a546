/* Feeds bytes to one parser. Each parser has a libFuzzer target; docs/architecture.md says how to run them. */
#ifndef MRCM_TESTS_FUZZ_H
#define MRCM_TESTS_FUZZ_H

#include <stddef.h>
#include <stdint.h>

/* Aborts unless the bytes are read, or refused as wrong input with a message. */
void feed_parser(const char *parser, const uint8_t *bytes, size_t count);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count);

#endif
