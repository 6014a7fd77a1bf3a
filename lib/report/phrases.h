/* Numbers as a reader would write them, in HTML. One that is not defined is a dash. */
#ifndef MF_REPORT_PHRASES_H
#define MF_REPORT_PHRASES_H

#include "core/bytes.h"

/* Returned by value, so that several can be the arguments of one format. */
typedef struct mf_phrase {
    char text[96];
} mf_phrase;

/* To `digits` significant digits; with a power of ten if it is very large or small. */
mf_phrase mf_say_number(double value, int digits);
/* A number that the user gave: all its digits, short of the noise of arithmetic. */
mf_phrase mf_say_given(double value);
/* Three digits, and more near 1: only certainty reads as 1. */
mf_phrase mf_say_probability(double probability);
/* 12,345 */
mf_phrase mf_say_count(size_t count);
/* A count that is an estimate, to two digits: 12,000. */
mf_phrase mf_say_about(double count);
/* "1 run", "12 runs" */
mf_phrase mf_say_several(size_t count, const char *noun);
mf_phrase mf_say_percent(double fraction);
mf_phrase mf_say_correlation(double correlation);
mf_phrase mf_say_duration(double seconds);

#endif
