#include "readers/hazard_heading.h"

#include <math.h>
#include <string.h>

#include "readers/numbers.h"

static const char PERIODS[] = "return|recurrence|mri.|rp.|ari.|tr.|t_r.|wiederkehr|retour|retorno|"
                              "ritorno|再現期間|重现期";
static const char PROBABILITIES[] = "prob|poe.|aep.|ape.|chance";
static const char RATES[] = "rate|frequency|lambda|maf.|mafe.|afe.|afoe.|λ";
static const char INTENSITIES[] = "pga|pgv|pgd|sa.|psa.|sd.|im.|iml|intensit|accel|speed|velocity|"
                                  "wind|gust|ground motion|g.|gal.|m/s|mph.|km/h|height|depth";
static const char ANNUAL[] = "annual|yearly|aep.|ape.|maf.|mafe.|afe.|afoe.";
static const char UNKNOWN_SCALES[] =
    "thousand|million|hundred|ppm.|log.|ln.|lg.|hz.|ma.|basis point";

/* Of the last brackets, or of the last word. */
static double years_in_unit(const char *heading) {
    const char *unit = heading + strlen(heading);
    bool is_bracketed = unit > heading && strchr(")]", unit[-1]);
    while (unit > heading && !strchr(is_bracketed ? "([" : " _,", unit[-1])) {
        unit--;
    }
    double seconds = 0;
    unit += mf_past_word(unit, "in ") ? strlen("in ") : 0;
    const char *end = mf_past_time_unit(unit, &seconds);
    bool is_unit = end && strchr(")]", *end) && (is_bracketed || end > unit + 1);
    return is_unit && seconds >= MF_SECONDS_A_DAY ? seconds / MF_SECONDS_A_YEAR : 0;
}

mfss_hazard_values mf_kind_named(const char *heading) {
    bool is_period = mf_mentions(heading, PERIODS);
    bool is_probability = mf_mentions(heading, PROBABILITIES);
    bool is_rate = mf_mentions(heading, RATES);
    if (is_period + is_probability + is_rate > 1) {
        return MFSS_HAZARD_AS_STATED;
    }
    if (is_rate || is_probability) {
        return is_rate ? MFSS_HAZARD_RATES : MFSS_HAZARD_PROBABILITIES;
    }
    /* As "T (years)", and unlike "PE in 50 years" or "events per year". */
    bool is_in_years = years_in_unit(heading) > 0 && !strpbrk(heading, MF_DIGITS "/") &&
                       !mf_mentions(heading, "per.|a year|each.|every.|exceed");
    return is_period || is_in_years ? MFSS_HAZARD_RETURN_PERIODS : MFSS_HAZARD_AS_STATED;
}

bool mf_names_intensity(const char *heading) {
    return mf_mentions(heading, INTENSITIES);
}

/* ---- Scales. ---- */

static const char PER[] = "per.|/|pro.|par.", INVERSE[] = "-1|^-1|⁻¹| -1|^(-1|^{-1";
static const char PERCENT[] = "%|percent.|percentage.|per cent.|pct.";

/* How a span of time stands to the values: as in "50-year", "in 50 years" and "per month". */
typedef enum binding { NO_SPAN, LOOSE, BELONGS, DIVIDES } binding;

/* What a heading's numbers and units come to. */
typedef struct findings {
    double factor;
    double span; /* in years */
    binding bound;
    bool has_unknown_span; /* as in "per event" */
} findings;

/* The exponent of "10^-3", "10-3", "10**(-3)" or "10⁻³", from after the 10. */
static const char *past_exponent(const char *text, double *exponent) {
    static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    bool is_negative = strncmp(text, "⁻", strlen("⁻")) == 0;
    const char *digit = text + (is_negative ? strlen("⁻") : 0);
    for (int n = 0; n < 10; n++) {
        if (strncmp(digit, raised[n], strlen(raised[n])) == 0) {
            *exponent = is_negative ? -n : n;
            return digit + strlen(raised[n]);
        }
    }
    size_t signs = strspn(text, "^*");
    if (signs == 0 && *text != '-') {
        return NULL;
    }
    const char *end = mf_scan_number(text + signs + strspn(text + signs, "({ "), '.', exponent);
    return end ? end + strspn(end, "}") : NULL;
}

/* A number, with its separators of thousands or its power of ten. */
static const char *past_amount(const char *text, double *amount, bool *is_power) {
    double exponent;
    const char *end = mf_scan_number(text, '.', amount);
    if (!end) {
        return NULL;
    }
    while (strchr(", ", *end) && *end && strncmp(end + 1, "000", 3) == 0) {
        *amount *= 1000;
        end += 4;
    }
    const char *past_power = *amount == 10 ? past_exponent(end, &exponent) : NULL;
    if (past_power) {
        *amount = pow(10, exponent);
    }
    double digits = log10(*amount);
    *is_power = past_power || (fabs(digits - round(digits)) < 1e-9 && fabs(digits) > 2.5);
    return past_power ? past_power : end;
}

/* Whether one of the words ends just before `at`, but for blanks. */
static bool follows(const char *heading, const char *at, const char *words) {
    while (at > heading && strchr(" _", at[-1])) {
        at--;
    }
    for (const char *end = heading; (end = mf_find_word(end, words)) && end <= at;) {
        if (end == at) {
            return true;
        }
    }
    return false;
}

/* Of several, the one that is most plainly the values' own is kept. */
static void note_span(const char *heading, const char *at, const char *end, double seconds,
                      findings *found) {
    binding bound = LOOSE;
    if (follows(heading, at, PER) || mf_past_word(end, INVERSE)) {
        bound = DIVIDES;
    } else if (follows(heading, at, "in.|over.|within.|in a.|in one.") ||
               (follows(heading, at, "(|[|x.|×") && strchr(")]", *end))) {
        bound = BELONGS;
    }
    if (bound > found->bound) {
        found->span = seconds / MF_SECONDS_A_YEAR;
        found->bound = bound;
    }
}

/* "x10^-3" counts in thousandths. But "x10^3" is written both for that and for thousands. */
static void note_number(const char *heading, const char *at, double amount, bool is_power,
                        findings *found) {
    bool is_multiplier = follows(heading, at, "x.|×|*|1/|(e-|[e-| e-") || mf_past_word(at, "10e");
    bool is_in_name = (at > heading && mf_is_letter(at[-1]) && !is_multiplier) ||
                      follows(heading, at, "sa(|psa(|sd(|=");
    if (is_in_name || amount == 1 || !(is_power || is_multiplier || follows(heading, at, "per."))) {
        return;
    }
    found->factor *= is_power && amount < 1 ? amount : NAN;
}

/* A unit of one letter is too often something else. */
static const char *past_span_unit(const char *text, double *seconds) {
    const char *end = mf_past_time_unit(text, seconds);
    return end && (end > text + 1 || mf_past_word(text, "y")) ? end : NULL;
}

/* Each of these two reads what starts at `at`, and says where to go on. */
static const char *note_amount(const char *heading, const char *at, findings *found) {
    double amount, seconds;
    bool is_power;
    const char *end = past_amount(at, &amount, &is_power);
    if (!end) {
        return at + strspn(at, MF_DIGITS ".");
    }
    const char *unit = end + strspn(end, " -_"), *past_unit = past_span_unit(unit, &seconds);
    /* Unlike "1e-3 yr^-1", and the "10 min" over which a wind is averaged. */
    if (past_unit && seconds >= MF_SECONDS_A_DAY && amount >= 0.01) {
        note_span(heading, at, past_unit, amount * seconds, found);
        return past_unit;
    }
    note_number(heading, at, amount, is_power, found);
    /* "84%" and "5 % damping" name no unit. */
    const char *past_percent = mf_past_word(unit, PERCENT);
    return past_percent ? past_percent : end;
}

static const char *note_word(const char *heading, const char *at, findings *found) {
    double seconds;
    const char *past_unit = past_span_unit(at, &seconds);
    if (past_unit && (follows(heading, at, PER) || follows(heading, at, "in.|in a.|in one.") ||
                      mf_past_word(past_unit, INVERSE))) {
        note_span(heading, at, past_unit, seconds, found);
    } else if (mf_past_word(at, PERCENT) && !mf_past_word(at, "%g.|% g.|%ile")) {
        found->factor *= 0.01;
    } else if (mf_past_word(at, "‰|per mil.|per mille.|permille.|permil.")) {
        found->factor *= 0.001;
    } else if (!mf_past_word(at, "cent.|mil|a.|an.|rp.|tr.|t.|return") && mf_is_letter(*at) &&
               follows(heading, at, "per.|1/")) {
        found->has_unknown_span = true;
    }
    do {
        at++;
    } while (mf_is_letter(at[-1]) && mf_is_letter(*at) && !mf_starts_hump(at));
    return at;
}

static double years_of_adjective(const char *heading) {
    if (mf_past_word(heading, "monthly|daily")) {
        return mf_past_word(heading, "monthly") ? 1.0 / 12 : 1 / 365.25;
    }
    return mf_mentions(heading, ANNUAL);
}

static double years_a_period(const char *heading, findings found) {
    if (found.factor != 1 || mf_mentions(heading, "per.") ||
        (found.bound == LOOSE && found.span >= 100)) {
        return NAN;
    }
    if (found.bound >= BELONGS) {
        return found.span;
    }
    if (years_in_unit(heading) > 0) {
        return years_in_unit(heading);
    }
    mf_bracketed unit = mf_in_brackets(heading);
    double seconds = mf_seconds_in(unit.text);
    if (seconds > 1) {
        return seconds / MF_SECONDS_A_YEAR;
    }
    /* An unknown unit is a plural. */
    bool is_plural =
        *unit.text && !strpbrk(unit.text, MF_DIGITS " ") && unit.text[strlen(unit.text) - 1] == 's';
    return is_plural ? NAN : 1;
}

static double years_a_rate(const char *heading, findings found) {
    double adjective = years_of_adjective(heading);
    /* A span beside "annual" is that of something else, unless it divides. */
    if (adjective > 0 && found.bound != DIVIDES) {
        return adjective;
    }
    if (found.bound == LOOSE || (found.has_unknown_span && found.bound == NO_SPAN) ||
        mf_past_word(heading, "weekly|hourly")) {
        return NAN;
    }
    return found.bound == NO_SPAN ? 1 : found.span;
}

mf_hazard_scale mf_scale_named(const char *heading, mfss_hazard_values kind) {
    findings found = {.factor = mf_mentions(heading, UNKNOWN_SCALES) ? NAN : 1};
    for (const char *at = heading; *at;) {
        bool is_number = mf_is_digit(*at) || (*at == '.' && mf_is_digit(at[1]));
        at = is_number ? note_amount(heading, at, &found) : note_word(heading, at, &found);
    }
    if (kind == MFSS_HAZARD_RETURN_PERIODS) {
        return (mf_hazard_scale){years_a_period(heading, found), 0};
    }
    if (kind == MFSS_HAZARD_RATES) {
        return (mf_hazard_scale){found.factor / years_a_rate(heading, found), 0};
    }
    double adjective = years_of_adjective(heading);
    if (adjective > 0 && found.bound == LOOSE && found.span != adjective) {
        return (mf_hazard_scale){NAN, 0};
    }
    return (mf_hazard_scale){found.factor, found.bound ? found.span : adjective};
}
