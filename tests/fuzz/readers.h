#ifndef MFSS_TESTS_FUZZ_READERS_H
#define MFSS_TESTS_FUZZ_READERS_H

#include <stddef.h>
#include <stdint.h>

enum { TEXTS = 8 };
extern const char *const TEXT_SAMPLES[TEXTS];

/* Through every reader, with options that `choice` picks. */
void read_text(unsigned choice, const uint8_t *data, size_t size);

#endif
