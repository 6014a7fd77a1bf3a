#include "readers/at2.h"

#include <math.h>
#include <string.h>

#include "loads/record.h"
#include "readers/table.h"

enum { LINES_OF_A_HEADER = 12 };

size_t mf_at2_header(mf_lines lines) {
    for (size_t n = 0; n < mf_min(lines.count, LINES_OF_A_HEADER); n++) {
        if (mf_mentions(lines.each[n], "npts.") && mf_mentions(lines.each[n], "dt.")) {
            return n;
        }
    }
    return lines.count;
}

/* The old form and the new both give the count first, then the step. */
static mfss_status read_header(const char *text, size_t line, double numbers[2]) {
    for (size_t found = 0; found < 2;) {
        const char *end = mf_scan_number(text, '.', &numbers[found]);
        if (!*text) {
            return mf_fail(MFSS_ERROR_FORMAT, "line %zu must give NPTS and DT", line);
        }
        found += end != NULL;
        text = end ? end : text + 1;
    }
    if (!(numbers[0] >= 1 && numbers[0] <= (double)MF_MAX_STEPS &&
          numbers[0] == floor(numbers[0]) && numbers[1] > 0 && isfinite(numbers[1]))) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "line %zu gives NPTS = %g and DT = %g; both must be positive", line,
                       numbers[0], numbers[1]);
    }
    return MFSS_OK;
}

/* Negative numbers may touch. Some files fill their last line with zeros. */
static mfss_status read_line(const char *text, size_t line, size_t wanted, double *values,
                             size_t *count) {
    while (*(text += strspn(text, " \t"))) {
        double value;
        const char *end = mf_scan_number(text, '.', &value);
        if (!end || !isfinite(value) || (*end && !strchr(" \t+-", *end))) {
            return mf_fail(MFSS_ERROR_FORMAT,
                           "line %zu: \"%.20s\" is not a finite number such as -.1234E-02", line,
                           text);
        }
        if (*count == wanted && value != 0) {
            return mf_fail(MFSS_ERROR_FORMAT, "line %zu holds more values than the %zu of NPTS",
                           line, wanted);
        }
        values[*count] = value;
        *count += *count < wanted;
        text = end;
    }
    return MFSS_OK;
}

static const char *unit_of(mf_lines lines, size_t header) {
    static const char before[] = "UNITS OF ";
    for (size_t n = 0; n < header; n++) {
        char *unit = strstr(lines.each[n], before);
        if (unit) {
            unit += strlen(before);
            unit[strcspn(unit, " .,\t")] = '\0';
            for (char *at = unit; *at; at++) {
                *at = (char)(*at >= 'A' && *at <= 'Z' ? *at | 0x20 : *at);
            }
            return unit;
        }
    }
    return "";
}

mfss_status mf_read_at2(mf_lines lines, size_t header, mf_arena *arena, mfss_record **record) {
    double numbers[2];
    MF_TRY(read_header(lines.each[header], header + 1, numbers));
    size_t wanted = (size_t)numbers[0], count = 0, room = 0;
    for (size_t n = header + 1; n < lines.count; n++) {
        room += strlen(lines.each[n]);
    }
    double *values = MF_TAKE(arena, double, mf_min(wanted, room) + 1);
    if (!values) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t n = header + 1; n < lines.count; n++) {
        MF_TRY(read_line(lines.each[n], n + 1, wanted, values, &count));
    }
    if (count < wanted) {
        return mf_fail(MFSS_ERROR_FORMAT,
                       "it holds %zu of the %zu values of NPTS; is it cut short?", count, wanted);
    }
    MF_TRY(mfss_record_create(1, count, numbers[1], values, record));
    return mf_record_name(*record, 0, header >= 2 ? lines.each[header - 2] : "",
                          unit_of(lines, header));
}
