/* The parts of the HTML report, and the markup that they share. */
#ifndef MF_REPORT_SECTIONS_H
#define MF_REPORT_SECTIONS_H

#include "report/charts.h"
#include "report/phrases.h"

const char *mf_title_of(const mf_summary *summary);

/* What came out. */
void mf_put_heading(mf_writer *out, const mf_summary *summary);
void mf_put_caution(mf_writer *out, const mf_summary *summary);
/* With a hazard, the first two stand in place of the third. */
void mf_put_rates(mf_writer *out, const mf_summary *summary);
void mf_put_fragility(mf_writer *out, const mf_summary *summary);
void mf_put_answers(mf_writer *out, const mf_summary *summary);
void mf_put_levels(mf_writer *out, const mf_summary *summary);
void mf_put_designs(mf_writer *out, const mf_summary *summary);
void mf_put_means(mf_writer *out, const mf_summary *summary);
void mf_put_branches(mf_writer *out, const mf_summary *summary);
void mf_put_omissions(mf_writer *out, const mf_summary *summary);
void mf_put_sensitivity(mf_writer *out, const mf_summary *summary);
void mf_put_warnings(mf_writer *out, const mf_summary *summary);

/* What it rests on. */
void mf_put_inputs(mf_writer *out, const mf_summary *summary);
void mf_put_hazard(mf_writer *out, const mf_summary *summary);
void mf_put_curves(mf_writer *out, const mf_summary *summary);
void mf_put_precision(mf_writer *out, const mf_summary *summary);
void mf_put_strata(mf_writer *out, const mf_summary *summary);
void mf_put_low_fidelity(mf_writer *out, const mf_summary *summary);
void mf_put_effort(mf_writer *out, const mf_summary *summary);
void mf_put_failures(mf_writer *out, const mf_summary *summary);
void mf_put_settings(mf_writer *out, const mf_summary *summary);

/* `headings` are the columns' names, with a bar between each two. */
void mf_begin_table(mf_writer *out, const char *headings);
void mf_end_table(mf_writer *out);
/* If no row was written since `first_row`, takes back all from `before` instead. */
void mf_end_table_or_drop(mf_writer *out, size_t before, size_t first_row);
/* Begins a row with the limit's name. */
void mf_begin_limit_row(mf_writer *out, const mf_limit_summary *limit);
/* A limit's cells: what failing it means, and how precise its answer is. */
void mf_put_criterion(mf_writer *out, const mf_summary *summary, size_t i);
void mf_put_verdict(mf_writer *out, const mf_summary *summary, size_t i);
void mf_put_cell(mf_writer *out, mf_phrase phrase);
/* Two cells: a value, and its interval. */
void mf_put_estimate(mf_writer *out, mf_ranged own, const char *unit);
/* A median, over the range from 5% to 95%; a dash if it is NaN. */
void mf_put_quantiles_cell(mf_writer *out, const double quantiles[MF_QUANTILES], const char *unit);
/* After a number; nothing for "". */
void mf_put_unit(mf_writer *out, const char *unit);
/* The introduction and each limit's chart; false, and nothing, if none of them has one. */
bool mf_put_charts(mf_writer *out, const mf_summary *summary, mf_limit_chart chart,
                   const char *introduction);

#endif
