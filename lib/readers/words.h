/* Words and units in headings. A list of words is in lower case, with bars between them, and
   matches in any case. A word in it that ends in a dot must end there; any other may go on. */
#ifndef MF_READERS_WORDS_H
#define MF_READERS_WORDS_H

#include <stdbool.h>
#include <stddef.h>

#define MF_BLANKS " \t"
#define MF_DIGITS "0123456789"

/* Of ASCII. */
bool mf_is_letter(char c);
bool mf_is_digit(char c);
/* Whether it is the capital in "returnPeriod". It reads the character before. */
bool mf_starts_hump(const char *at);

/* Where the first of the words that begins `text` ends, or NULL. */
const char *mf_past_word(const char *text, const char *words);
/* The same for the first word anywhere in it. A word starts where letters do, or at such a capital.
 */
const char *mf_find_word(const char *text, const char *words);

static inline bool mf_mentions(const char *text, const char *words) {
    return mf_find_word(text, words) != NULL;
}

bool mf_is_one_of(const char *text, const char *words);

/* What the first round or square brackets hold, cut to fit; "" if there are none. */
typedef struct mf_bracketed {
    char text[64];
} mf_bracketed;
mf_bracketed mf_in_brackets(const char *text);

enum { MF_SECONDS_A_DAY = 86400, MF_SECONDS_A_YEAR = 31557600 };

/* If a unit of time begins `text`, gives its seconds and says where it ends; else NULL. */
const char *mf_past_time_unit(const char *text, double *seconds);
/* The seconds in a text that is a unit of time and no more, or 0. */
double mf_seconds_in(const char *text);
/* Whether it is a unit that records and hazards are often in. */
bool mf_is_unit(const char *text);

#endif
