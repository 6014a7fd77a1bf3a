/* A response at other times than the solver's own. */
#include <math.h>
#include <string.h>

#include "problem/problem.h"

/* In steps. Times that were summed or printed have rounding errors, and many solvers report from
   the end of their first step to the end of the load's last. */
static const double TIME_TOLERANCE = 0.25, MOST_OVERHANG = 1.5;

static double time_of(mf_series series, size_t row) {
    return series.times ? series.times[row] : (double)row * series.shape.dt;
}

mfss_status mf_resample_response(const mfss_problem *problem, mf_series series, size_t steps,
                                 double dt, double *history) {
    size_t channels = series.shape.channels, rows = series.shape.steps;
    if (steps == 0 || (!series.times && series.shape.dt == dt)) {
        memcpy(history, series.values, steps * channels * sizeof *history);
        return MFSS_OK;
    }
    for (size_t step = 0, before = 0; step < steps; step++) {
        double time = (double)step * dt;
        while (before + 1 < rows && time_of(series, before + 1) <= time) {
            before++;
        }
        size_t after = mf_min(before + 1, rows - 1);
        double start = time_of(series, before), span = time_of(series, after) - start;
        double part = time > start && span > 0 ? (time - start) / span : 0;
        for (size_t c = 0; c < channels; c++) {
            history[step * channels + c] = (1 - part) * series.values[before * channels + c] +
                                           part * series.values[after * channels + c];
        }
    }
    return mf_restore_peaks(problem, series.values, rows, history, steps);
}

static mfss_status check_order(const double *times, size_t count) {
    MF_TRY(mf_check_all_finite("times", times, count));
    if (count && times[0] < 0) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "the first time is %g, but the load begins at 0",
                       times[0]);
    }
    for (size_t row = 1; row < count; row++) {
        if (times[row] < times[row - 1]) {
            return mf_fail(MFSS_ERROR_ARGUMENT, "the times fall, from %g to %g in row %zu",
                           times[row - 1], times[row], row);
        }
    }
    return MFSS_OK;
}

/* A solver's step may be longer than the history's, and may carry it past either end. */
static mfss_status check_span(const double *times, size_t count, mf_shape due, bool collapsed) {
    double end = (double)(due.steps - 1) * due.dt, last = count ? times[count - 1] : 0;
    if (!collapsed && last < end - TIME_TOLERANCE * due.dt) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "the response ends at the time %g, but is due until %g; if the structure "
                       "collapsed, say so",
                       last, end);
    }
    if (count > 1 && times[count - 2] > end + MOST_OVERHANG * due.dt) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "the response goes on to the time %g, but is due only until %g; give it "
                       "more steps, or the records a rest",
                       last, end);
    }
    double gap = due.dt;
    for (size_t row = 1; row < count; row++) {
        gap = fmax(gap, times[row] - times[row - 1]);
    }
    if (count && times[0] > MOST_OVERHANG * gap) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "the response begins at the time %g, but is due from 0",
                       times[0]);
    }
    return MFSS_OK;
}

static mfss_status fill(const mfss_sample *sample, mf_series series, bool collapsed,
                        double *response) {
    mf_shape due = mf_own_response_shape(sample);
    size_t rows = series.shape.steps, steps = due.steps;
    if (due.steps < 2) {
        return mf_fail(MFSS_ERROR_STATE, "the response has one step, and so takes no times");
    }
    MF_TRY(sample->problem->limit_count ? mf_problem_check_limits(sample->problem) : MFSS_OK);
    MF_TRY(mf_check_count("the count of times", rows, 0, SIZE_MAX / sizeof(double) / due.channels));
    MF_TRY(check_order(series.times, rows));
    MF_TRY(check_span(series.times, rows, due, collapsed));
    size_t finite = mf_first_non_finite(series.values, rows * due.channels) / due.channels;
    if (finite < rows && !collapsed) {
        return mf_fail(MFSS_ERROR_SOLVER, "the response holds NaN or infinity at the time %g",
                       series.times[finite]);
    }
    if (collapsed) {
        double reached = finite ? ceil(series.times[finite - 1] / due.dt - TIME_TOLERANCE) + 1 : 0;
        steps = (size_t)fmin(reached, (double)due.steps);
        MF_TRY(mfss_sample_set_collapsed(sample, steps));
    }
    series.shape.steps = finite;
    return mf_resample_response(sample->problem, series, steps, due.dt, response);
}

mfss_status mfss_sample_fill_history(const mfss_sample *sample, size_t count, const double *times,
                                     const double *values, int collapsed, double *response,
                                     size_t length) {
    MF_REQUIRE(sample);
    MF_REQUIRE(response);
    mf_shape due = mf_own_response_shape(sample);
    for (size_t at = 0; at < mf_min(length, mf_shape_length(due)); at++) {
        response[at] = NAN;
    }
    MF_TRY(mf_check_length("response", length, mf_own_output_length(sample)));
    static const double none = 0;
    if (count == 0) {
        times = values = &none;
    }
    MF_REQUIRE(times);
    MF_REQUIRE(values);
    return fill(sample, (mf_series){{due.channels, count, 0}, times, values}, collapsed, response);
}
