#include "readers/record_header.h"

#include <math.h>
#include <string.h>

#include "core/text.h"
#include "readers/numbers.h"

enum { MOST_LINES = 100, MOST_LINES_OF_PEER = 12 };

/* Where in a line the words must stand. */
typedef const char *(*finder)(const char *text, const char *words);

typedef struct match {
    size_t line;      /* from 1; 0 if there is none */
    const char *rest; /* of that line */
} match;

static match find_line(mf_lines lines, finder find, const char *words) {
    for (size_t n = 0; n < mf_min(lines.count, MOST_LINES); n++) {
        const char *rest = find(lines.each[n] + strspn(lines.each[n], MF_BLANKS), words);
        if (rest) {
            return (match){n + 1, rest};
        }
    }
    return (match){0, ""};
}

static const char *whole_line(const char *text, const char *words) {
    const char *rest = mf_past_word(text, words);
    return rest && !rest[strspn(rest, MF_BLANKS)] ? rest : NULL;
}

static mfss_status refuse_other_formats(mf_lines lines) {
    static const struct {
        const char *name, *words;
        finder find;
    } formats[] = {
        {"COSMOS", "-header values follow|(format v01|pts, approx", mf_find_word},
        {"CSMIP",
         "points of accel data|points of instrument- and|accelerogram points at|"
         "uncorrected accelerogram data",
         mf_find_word},
        {"USGS SMC",
         "0 unknown|1 uncorrected accelerogram|2 corrected accelerogram|3 velocity|"
         "4 displacement|5 response spectra",
         whole_line},
    };
    for (size_t n = 0; n < sizeof formats / sizeof *formats; n++) {
        size_t line = find_line(lines, formats[n].find, formats[n].words).line;
        if (line) {
            return mf_fail(MFSS_ERROR_FORMAT,
                           "line %zu shows a record in the %s format, which is not read; save one "
                           "channel's values alone, and give dt and the layout \"wrapped\"",
                           line, formats[n].name);
        }
    }
    return MFSS_OK;
}

static mfss_status set_count(double count, size_t line, mf_record_header *header) {
    if (!(count >= 1 && count <= (double)MF_MAX_STEPS && count == floor(count))) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "line %zu gives %g steps; they must be a positive whole number", line,
                       count);
    }
    header->count = (size_t)count;
    header->count_line = line;
    return MFSS_OK;
}

static mfss_status set_dt(double dt, size_t line, mf_record_header *header) {
    if (!(dt > 0 && isfinite(dt))) {
        return mf_fail(MFSS_ERROR_FORMAT, "line %zu gives a step of %g; it must be positive", line,
                       dt);
    }
    header->dt = dt;
    header->dt_line = line;
    return MFSS_OK;
}

/* ---- Formats with a key at the start of each line. ---- */

static mfss_status keyed_number(mf_lines lines, const char *format, const char *key, match *found,
                                double *value) {
    *found = find_line(lines, mf_past_word, key);
    found->rest = mf_scan_setting(found->rest, value);
    if (!found->rest) {
        return mf_fail(MFSS_ERROR_FORMAT, "its %s header gives no number for \"%s\"", format, key);
    }
    return MFSS_OK;
}

static const char *keyed_text(mf_lines lines, const char *key, mf_arena *arena) {
    const char *rest = find_line(lines, mf_past_word, key).rest;
    char *text = mf_arena_text(arena, rest + strspn(rest, ".:" MF_BLANKS));
    if (!text) {
        return "";
    }
    text[strcspn(text, MF_BLANKS)] = '\0';
    return text;
}

static const char *channel_name(mf_lines lines, const char *station_key, const char *channel_key,
                                mf_arena *arena) {
    char name[128];
    mf_format(name, sizeof name, "%s %s", keyed_text(lines, station_key, arena),
              keyed_text(lines, channel_key, arena));
    return mf_arena_text(arena, name);
}

static mfss_status read_knet(mf_lines lines, mf_arena *arena, mf_record_header *header) {
    match rate, duration, scale;
    double hertz, seconds, gal, counts = 0;
    MF_TRY(keyed_number(lines, "K-NET", "sampling freq", &rate, &hertz));
    MF_TRY(keyed_number(lines, "K-NET", "duration time", &duration, &seconds));
    MF_TRY(keyed_number(lines, "K-NET", "scale factor", &scale, &gal));
    if (mf_scan(scale.rest, " (gal) / %lf", &counts) != 1 || !(gal / counts > 0)) {
        return mf_fail(MFSS_ERROR_FORMAT, "line %zu must give a scale such as 3920(gal)/6182761",
                       scale.line);
    }
    *header =
        (mf_record_header){.lines = mf_max(find_line(lines, mf_past_word, "memo").line, scale.line),
                           .is_least_count = true,
                           .gal_a_count = gal / counts,
                           .name = channel_name(lines, "station code", "dir.", arena),
                           .unit = "gal"};
    MF_TRY(set_dt(1 / hertz, rate.line, header));
    return set_count(fmax(round(seconds * hertz), 1), duration.line, header);
}

static mfss_status read_esm(mf_lines lines, mf_arena *arena, mf_record_header *header) {
    match type = find_line(lines, mf_past_word, "data_type:"), step, steps;
    double dt, count;
    if (mf_mentions(type.rest, "spectr")) {
        return mf_fail(MFSS_ERROR_FORMAT, "line %zu shows an ESM spectrum, which is no history",
                       type.line);
    }
    MF_TRY(keyed_number(lines, "ESM", "sampling_interval_s", &step, &dt));
    MF_TRY(keyed_number(lines, "ESM", "ndata", &steps, &count));
    *header = (mf_record_header){.name = channel_name(lines, "station_code", "stream:", arena),
                                 .unit = keyed_text(lines, "units:", arena)};
    for (size_t n = 0; n < mf_min(lines.count, MOST_LINES); n++) {
        header->lines = strchr(lines.each[n], ':') ? n + 1 : header->lines;
    }
    MF_TRY(set_dt(dt, step.line, header));
    return set_count(count, steps.line, header);
}

/* ---- PEER's files, and titles that give the same facts. ---- */

static bool count_in(const char *line, double *count) {
    const char *rest = mf_find_word(line, "npts.");
    return rest && mf_scan_setting(rest, count);
}

/* The unit stands before the number in brackets, or after it. */
static bool step_in(const char *line, double *dt) {
    const char *rest = mf_find_word(line, "dt.|time step.|timestep.|time_step.|sampling interval.|"
                                          "sample interval.|delta t.|delta_t.");
    const char *end = rest ? mf_scan_setting(rest, dt) : NULL;
    if (!end) {
        return false;
    }
    double seconds = 1;
    if (!mf_past_time_unit(rest + strspn(rest, "([" MF_BLANKS), &seconds)) {
        mf_past_time_unit(end + strspn(end, "([" MF_BLANKS), &seconds);
    }
    *dt *= seconds;
    return true;
}

/* Only with its unit, as a rate may be of anything. */
static bool rate_in(const char *line, double *dt) {
    double rate;
    const char *rest = mf_find_word(line, "sampling rate.|sample rate.|sampling frequency.|"
                                          "sample frequency.|sampling_rate.|sample_rate.|fs.");
    if (!rest || !mf_scan_setting(rest, &rate) || !mf_mentions(rest, "hz.|khz.|sps.")) {
        return false;
    }
    *dt = (mf_mentions(rest, "khz.") ? 1e-3 : 1) / rate;
    return true;
}

/* The old form gives the two numbers first, and then their names. */
static size_t first_two_numbers(const char *text, double numbers[2]) {
    size_t found = 0;
    while (*text && found < 2) {
        const char *end = mf_scan_any_number(text, &numbers[found]);
        found += end != NULL;
        text = end ? end : text + 1;
    }
    return found;
}

static const char *peer_unit(mf_lines lines, mf_arena *arena) {
    char *unit = mf_arena_text(arena, find_line(lines, mf_find_word, "units of ").rest);
    if (!unit) {
        return "";
    }
    unit[strcspn(unit, ".,;" MF_BLANKS)] = '\0';
    for (char *at = unit; *at; at++) {
        *at = (char)(mf_is_letter(*at) ? *at | 0x20 : *at);
    }
    return unit;
}

static mfss_status read_peer(mf_lines lines, size_t line, mf_arena *arena,
                             mf_record_header *header) {
    const char *text = lines.each[line - 1];
    double numbers[2];
    if (!(count_in(text, &numbers[0]) && step_in(text, &numbers[1])) &&
        first_two_numbers(text, numbers) < 2) {
        return mf_fail(MFSS_ERROR_FORMAT, "line %zu must give NPTS and DT", line);
    }
    header->lines = line;
    header->name = line > 2 ? lines.each[line - 3] : "";
    header->unit = peer_unit((mf_lines){line, lines.each}, arena);
    MF_TRY(set_count(numbers[0], line, header));
    return set_dt(numbers[1], line, header);
}

static size_t peer_line(mf_lines lines) {
    for (size_t n = 0; n < mf_min(lines.count, MOST_LINES_OF_PEER); n++) {
        const char *text = lines.each[n];
        if (mf_mentions(text, "npts.") && mf_mentions(text, "dt.") && strpbrk(text, MF_DIGITS)) {
            return n + 1;
        }
    }
    return 0;
}

static bool is_numbers_alone(const char *line) {
    return strpbrk(line, MF_DIGITS) && !line[strspn(line, MF_DIGITS MF_BLANKS "+-.,;|\"eE")];
}

static void read_titles(mf_lines lines, mf_record_header *header) {
    header->is_in_title = true;
    size_t most = mf_min(lines.count / 2 + 1, MOST_LINES);
    for (size_t n = 0; n < most && !is_numbers_alone(lines.each[n]); n++) {
        double value;
        if ((step_in(lines.each[n], &value) || rate_in(lines.each[n], &value)) &&
            set_dt(value, n + 1, header) == MFSS_OK) {
            header->lines = n + 1;
        }
        if (count_in(lines.each[n], &value) && set_count(value, n + 1, header) == MFSS_OK) {
            header->lines = n + 1;
        }
    }
}

mfss_status mf_record_header_of(mf_lines lines, mf_arena *arena, mf_record_header *header) {
    *header = (mf_record_header){.name = "", .unit = ""};
    if (find_line(lines, mf_past_word, "sampling freq(hz)").line &&
        find_line(lines, mf_past_word, "origin time|scale factor").line) {
        MF_TRY(read_knet(lines, arena, header));
    } else if (find_line(lines, mf_past_word, "sampling_interval_s:|ndata:").line &&
               find_line(lines, mf_past_word, "event_name:|station_code:|stream:").line) {
        MF_TRY(read_esm(lines, arena, header));
    } else if (peer_line(lines)) {
        MF_TRY(read_peer(lines, peer_line(lines), arena, header));
    } else {
        MF_TRY(refuse_other_formats(lines));
        read_titles(lines, header);
    }
    return arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}
