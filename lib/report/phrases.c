#include "report/phrases.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/text.h"

static const mf_phrase UNDEFINED = {"–"};

__attribute__((format(printf, 1, 2))) static mf_phrase say(const char *format, ...) {
    mf_phrase phrase;
    va_list arguments;
    va_start(arguments, format);
    mf_vformat(phrase.text, sizeof phrase.text, format, arguments);
    va_end(arguments);
    return phrase;
}

/* Gives what printf wrote a real minus sign and a real power of ten. */
static mf_phrase typeset(const char *printed) {
    const char *sign = *printed == '-' ? "−" : "";
    printed += *printed == '-';
    const char *power = strchr(printed, 'e');
    if (!power) {
        return say("%s%s", sign, printed);
    }
    long exponent = strtol(power + 1, NULL, 10);
    return say("%s%.*s&nbsp;×&nbsp;10<sup>%s%ld</sup>", sign, (int)(power - printed), printed,
               exponent < 0 ? "−" : "", labs(exponent));
}

mf_phrase mf_say_number(double value, int digits) {
    if (!isfinite(value) || value == 0) {
        return isnan(value) ? UNDEFINED : say(value == 0 ? "0" : value > 0 ? "∞" : "−∞");
    }
    int decade = (int)floor(log10(fabs(value)));
    if (decade < -2 || decade > 5) {
        return typeset(say("%.*e", digits - 1, value).text);
    }
    return typeset(say("%.*f", decade < digits ? digits - 1 - decade : 0, value).text);
}

mf_phrase mf_say_given(double value) {
    return typeset(say("%.12g", value).text);
}

mf_phrase mf_say_probability(double probability) {
    double rest = 1 - probability;
    if (rest == 0) {
        return say("1");
    }
    if (rest < 1e-6) {
        return say("1 − %s", mf_say_number(rest, 2).text);
    }
    return mf_say_number(probability, rest < 0.01 ? 1 - (int)floor(log10(rest)) : 3);
}

mf_phrase mf_say_count(size_t count) {
    mf_phrase digits = say("%zu", count), grouped = {""};
    char *end = grouped.text;
    for (size_t left = strlen(digits.text), n = 0; left > 0; left--, n++) {
        if (n > 0 && left % 3 == 0) {
            *end++ = ',';
        }
        *end++ = digits.text[n];
    }
    return grouped;
}

mf_phrase mf_say_about(double count) {
    if (!(count >= 10 && count < 1e9)) {
        return isfinite(count) ? mf_say_number(count, 2) : UNDEFINED;
    }
    double unit = pow(10, floor(log10(count)) - 1);
    return mf_say_count((size_t)round(round(count / unit) * unit));
}

mf_phrase mf_say_several(size_t count, const char *noun) {
    return say("%s %s%s", mf_say_count(count).text, noun, count == 1 ? "" : "s");
}

mf_phrase mf_say_percent(double fraction) {
    double size = fabs(100 * fraction);
    if (!isfinite(size)) {
        return UNDEFINED;
    }
    if (size < 0.05) {
        return say(size == 0 ? "0%%" : "&lt;0.1%%");
    }
    if (size >= 1000) {
        return say("%s%%", mf_say_number(100 * fraction, 2).text);
    }
    return typeset(say("%.*f%%", size < 9.95, 100 * fraction).text);
}

mf_phrase mf_say_correlation(double correlation) {
    return isnan(correlation) ? UNDEFINED : typeset(say("%.3f", correlation).text);
}

mf_phrase mf_say_duration(double seconds) {
    if (seconds < 0.9995) {
        return say("%.*f ms", seconds < 0.01, 1000 * seconds);
    }
    if (seconds < 120) {
        return say("%.1f s", seconds);
    }
    return seconds < 7200 ? say("%.1f min", seconds / 60) : say("%.1f h", seconds / 3600);
}
