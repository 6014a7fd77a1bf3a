#include "readers/time_heading.h"

#include <math.h>
#include <string.h>

#include "readers/words.h"

static const char TIME_NAMES[] = "time.|times.|timestamp.|elapsed.|zeit.|temps.|tiempo.|tempo.|"
                                 "tijd.|tid.|czas.|时间|時間|время|Время";
static const char SINCE[] = " since| from| after|, ";

bool mf_names_time(const char *heading) {
    const char *rest = mf_past_word(heading, "t.");
    if (rest && !mf_is_digit(*rest)) {
        /* With another unit it is a temperature, a tension or a torque. */
        return !mf_mentions(rest, "°|c.|k.|f.|deg|n.|kn.|nm.|knm.");
    }
    return mf_mentions(heading, TIME_NAMES) || mf_is_one_of(heading, "tms|timems|timeus|timesec");
}

static double unit_in_brackets(const char *unit, bool names_time) {
    double seconds;
    unit += mf_past_word(unit, "in ") ? strlen("in ") : 0;
    const char *rest = mf_past_time_unit(unit, &seconds);
    if (rest) {
        return !*rest || mf_past_word(rest, SINCE) ? seconds : NAN;
    }
    /* As in the titles "Kobe (1995)" and "Kobe (JMA)". */
    bool is_remark = !names_time && !mf_is_unit(unit) && !(*unit >= 'a' && *unit <= 'z') &&
                     !mf_mentions(unit, "s.|ms.|sec");
    return is_remark || mf_is_one_of(unit, "-|utc|relative|rel|elapsed") ? 0 : NAN;
}

/* As "t/ms", "timeMs" or "Time in ms since the trigger". */
static double unit_after_name(const char *heading) {
    const char *name_end = mf_past_word(heading, "time|t."), *word = heading;
    double seconds;
    if (mf_is_one_of(heading, "tms")) {
        return 1e-3;
    }
    for (const char *at = heading + 1; *at; at++) {
        bool starts_word = at == name_end || mf_starts_hump(at) || strchr(" _/,:.-<{", at[-1]);
        const char *end = starts_word ? mf_past_time_unit(at, &seconds) : NULL;
        /* A single letter is a unit only at the end, and "a" never. */
        if (end && (end > at + 1 || (!*end && !mf_is_one_of(at, "a|y"))) &&
            !mf_mentions(heading, "of day")) {
            return strchr(heading, '^') || mf_is_digit(*word) ? NAN : seconds;
        }
        word = starts_word ? at : word;
    }
    /* An unknown unit is a plural. */
    bool is_plural = word > heading && word[strlen(word) - 1] == 's' && strlen(word) > 3 &&
                     !mf_is_one_of(word, "series|stamps|values|axis|points|histories|times");
    return is_plural || mf_mentions(heading, "tick") ? NAN : 0;
}

/* As "Hours", "delay_ms" or "ms since the trigger". */
static double unit_alone(const char *heading) {
    double seconds;
    const char *rest = mf_past_time_unit(heading, &seconds), *last = strrchr(heading, '_');
    if (rest && (!*rest || mf_past_word(rest, SINCE))) {
        /* "h" may be a height, and "a" is an acceleration. */
        if (rest > heading + 1 || seconds == 1) {
            return seconds;
        }
        return seconds == 3600 ? NAN : 0;
    }
    last = last ? last : strrchr(heading, ' ');
    return last && strlen(last) > 2 ? mf_seconds_in(last + 1) : 0;
}

double mf_time_unit_of(const char *heading, bool names_time) {
    mf_bracketed unit = mf_in_brackets(heading);
    if (*unit.text) {
        return unit_in_brackets(unit.text, names_time);
    }
    return names_time ? unit_after_name(heading) : unit_alone(heading);
}

double mf_time_unit_in_title(const char *line) {
    const char *first = mf_past_word(line + strspn(line, MF_BLANKS "\""), "time.|t.");
    const char *rest = first ? first : mf_find_word(line, "time.|zeit.|temps.");
    if (!rest) {
        return 0;
    }
    double seconds = 0;
    rest += strspn(rest, "_/" MF_BLANKS);
    rest += mf_past_word(rest, "in ") ? strlen("in ") : 0;
    const char *end = mf_past_time_unit(rest, &seconds);
    if (*rest == '(' || *rest == '[') {
        seconds = unit_in_brackets(mf_in_brackets(rest).text, true);
        end = rest + strcspn(rest, ")]");
    }
    if (!end || end == rest + 1 || (isnan(seconds) && !first)) {
        return 0;
    }
    /* "Averaging time (min): 10" is a setting. */
    return mf_is_digit(end[strspn(end, ")]:=,;\"" MF_BLANKS)]) ? 0 : seconds;
}
