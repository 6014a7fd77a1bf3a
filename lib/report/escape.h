/* A user's text, kept as text in each format. Bytes that are not UTF-8 become U+FFFD. */
#ifndef MF_REPORT_ESCAPE_H
#define MF_REPORT_ESCAPE_H

#include "core/bytes.h"

/* With its quotes. It is safe inside a script element too. */
void mf_put_json_string(mf_writer *out, const char *text);
/* One quoted field on one line, which no spreadsheet takes for a formula. */
void mf_put_csv_field(mf_writer *out, const char *text);
/* A comma and then the number, or nothing if it is not finite. */
void mf_put_csv_number(mf_writer *out, double value);
/* For an element or a quoted attribute, in HTML or XML. */
void mf_put_markup(mf_writer *out, const char *text);
/* The same, cut to `most` characters, of which the last is then an ellipsis. */
void mf_put_short_markup(mf_writer *out, const char *text, size_t most);

#endif
