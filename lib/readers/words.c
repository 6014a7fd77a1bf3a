#include "readers/words.h"

#include <string.h>

#include "core/text.h"

static const struct {
    const char *words;
    double seconds;
} TIME_UNITS[] = {
    {"ns.|nsec.|nanoseconds.|nanosecond.", 1e-9},
    {"us.|usec.|µs.|μs.|µsec.|μsec.|microseconds.|microsecond.|microsec.|micros.", 1e-6},
    {"ms.|msec.|msecs.|milliseconds.|millisecond.|millisec.|millis.|мс.|毫秒.", 1e-3},
    {"s.|sec.|secs.|seconds.|second.|secondes.|secondi.|sek.|sekunden.|seg.|segundos.|sn.|"
     "с.|сек.|秒.|초.",
     1},
    {"min.|mins.|minutes.|minute.|minuten.|minutos.", 60},
    {"h.|hr.|hrs.|hours.|hour.|stunden.|heures.|horas.", 3600},
    {"d.|days.|day.|tage.|jours.", MF_SECONDS_A_DAY},
    {"wk.|weeks.|week.", 7 * MF_SECONDS_A_DAY},
    {"months.|month.|mo.|mos.|monate.|mois.|meses.", MF_SECONDS_A_YEAR / 12.0},
    {"a.|y.|yr.|yrs.|years.|year.|annum.|jahre.|jahr.|ans.|an.|anni.|anos.|años.|年.",
     MF_SECONDS_A_YEAR},
    {"decades.|decade.", 1e1 * MF_SECONDS_A_YEAR},
    {"centuries.|century.", 1e2 * MF_SECONDS_A_YEAR},
    {"myr.", 1e6 * MF_SECONDS_A_YEAR},
    {"ka.|ky.|kyr.|kyrs.|millennia.|millennium.", 1e3 * MF_SECONDS_A_YEAR},
};

static const char OTHER_UNITS[] =
    "%|g.|gal.|mg.|m/s2.|m/s^2.|m/s².|m/s/s.|cm/s2.|cm/s^2.|cm/s².|cm/s/s.|m/s.|cm/s.|mm/s.|km/h.|"
    "mph.|m.|cm.|mm.|in.|ft.|n.|kn.|mn.|knm.|kip.|kips.|pa.|kpa.|mpa.|rad.|deg.|°|°c.|k.|hz.|v.|mv."
    "|lb.|lbf.|psi.|ksi.|1/yr.|1/year.|1/a.";

static bool is_small(char c) {
    return c >= 'a' && c <= 'z';
}

static bool is_capital(char c) {
    return c >= 'A' && c <= 'Z';
}

bool mf_is_letter(char c) {
    return is_small(c) || is_capital(c);
}

bool mf_is_digit(char c) {
    return c >= '0' && c <= '9';
}

bool mf_starts_hump(const char *at) {
    return is_small(at[-1]) && is_capital(*at);
}

/* Between this character and the one before. */
static bool is_boundary(const char *at) {
    return !mf_is_letter(at[-1]) || !mf_is_letter(*at) || mf_starts_hump(at);
}

/* For the first word of the list alone. */
static const char *past_first_word(const char *text, const char *words) {
    size_t same = 0;
    while (text[same] && text[same] + is_capital(text[same]) * ('a' - 'A') == words[same] &&
           !strchr(".|", words[same])) {
        same++;
    }
    bool has_ended =
        words[same] == '.' ? is_boundary(text + same) : strchr("|", words[same]) != NULL;
    return has_ended ? text + same : NULL;
}

static const char *next_word(const char *words) {
    words += strcspn(words, "|");
    return words + (*words == '|');
}

const char *mf_past_word(const char *text, const char *words) {
    const char *end = NULL;
    for (; *words && !end; words = next_word(words)) {
        end = past_first_word(text, words);
    }
    return end;
}

const char *mf_find_word(const char *text, const char *words) {
    for (const char *at = text; *at; at++) {
        const char *end = at == text || is_boundary(at) ? mf_past_word(at, words) : NULL;
        if (end) {
            return end;
        }
    }
    return NULL;
}

bool mf_is_one_of(const char *text, const char *words) {
    for (; *words; words = next_word(words)) {
        const char *end = past_first_word(text, words);
        if (end && !*end) {
            return true;
        }
    }
    return false;
}

mf_bracketed mf_in_brackets(const char *text) {
    mf_bracketed inside;
    text += strcspn(text, "([");
    text += strspn(text, "([ ");
    size_t length = strcspn(text, ")]");
    while (length > 0 && text[length - 1] == ' ') {
        length--;
    }
    mf_format(inside.text, sizeof inside.text, "%.*s", (int)length, text);
    return inside;
}

const char *mf_past_time_unit(const char *text, double *seconds) {
    for (size_t n = 0; n < sizeof TIME_UNITS / sizeof *TIME_UNITS; n++) {
        const char *end = mf_past_word(text, TIME_UNITS[n].words);
        if (end) {
            *seconds = TIME_UNITS[n].seconds;
            return end + (*end == '.');
        }
    }
    return NULL;
}

double mf_seconds_in(const char *text) {
    double seconds = 0;
    const char *end = mf_past_time_unit(text, &seconds);
    return end && !*end ? seconds : 0;
}

bool mf_is_unit(const char *text) {
    return mf_seconds_in(text) > 0 || mf_is_one_of(text, OTHER_UNITS);
}
