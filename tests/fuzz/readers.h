#ifndef MFSS_TESTS_FUZZ_READERS_H
#define MFSS_TESTS_FUZZ_READERS_H

#include <stddef.h>
#include <stdint.h>

/* A sound file for a parser: "headers", "records", "sites" or "points"; for any, if that is NULL.
 */
const char *text_sample(const char *parser, unsigned *seed);

/* Through every reader, with options that `choice` picks. */
void read_text(unsigned choice, const uint8_t *data, size_t size);

#endif
