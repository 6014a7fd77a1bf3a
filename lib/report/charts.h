/* The report's plots. Each writes one SVG element, or nothing if the study has nothing to show. */
#ifndef MF_REPORT_CHARTS_H
#define MF_REPORT_CHARTS_H

#include "report/plot.h"
#include "report/summary.h"

/* Of one limit. */
typedef void (*mf_limit_chart)(mf_writer *out, const mf_summary *summary, size_t i);
void mf_chart_exceedance(mf_writer *out, const mf_summary *summary, size_t i);
void mf_chart_convergence(mf_writer *out, const mf_summary *summary, size_t i);
void mf_chart_strata(mf_writer *out, const mf_summary *summary, size_t i);
void mf_chart_agreement(mf_writer *out, const mf_summary *summary, size_t i);

/* A curve times `scale` with its band, on a logarithmic axis that goes down to `least` times that.
   The plot has its labels. */
void mf_chart_curve(mf_plot *plot, const double *x, const mf_traced_curve *curve, double scale,
                    double least);

/* Of the study. */
void mf_chart_history(mf_writer *out, const mf_summary *summary);
void mf_chart_training(mf_writer *out, const mf_summary *summary);

#endif
