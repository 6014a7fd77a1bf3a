/* How well a fitted surrogate matches known runs. */
#include <math.h>

#include "pod/modes.h"
#include "surrogate/remainder.h"
#include "surrogate/tuning.h"

/* Each mode's peak absolute value in each run, [count][modes], with the baseline put back. */
static mfss_status modal_peaks(const mfss_surrogate *surrogate, mf_runs runs,
                               const mf_sequences *sequences, mf_arena *scratch, double *peaks) {
    const mf_reduction *reduction = &surrogate->fitted->reduction;
    mf_grid grid = {reduction->level, surrogate->response.steps, reduction->phases};
    size_t modes = sequences->outputs;
    double *baseline = MF_TAKE(scratch, double, (sequences->steps * modes));
    float *series = MF_TAKE(scratch, float, (sequences->steps + MF_GRID_TAPS) * MF_ABREAST);
    if (scratch->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t run = 0; run < runs.count; run++) {
        if (surrogate->baseline) {
            MF_TRY(mf_basis_project(&reduction->response, &runs.records[run]->baseline,
                                    &surrogate->wavelet, reduction->level, baseline));
        }
        for (size_t m = 0; m < modes; m++) {
            for (size_t t = 0; t < sequences->steps; t++) {
                series[t * MF_ABREAST] =
                    sequences->y[run][t * modes + m] + (float)baseline[t * modes + m];
            }
            mf_extremes_abreast found;
            MF_ACTIVE_KERNELS(mf_histories)->extremes(grid, series, &found);
            peaks[run * modes + m] = fmaxf(-found.least[0], found.most[0]);
        }
    }
    return MFSS_OK;
}

static double correlate(size_t count, size_t stride, const double *first, const double *second) {
    double means[2] = {0, 0};
    for (size_t i = 0; i < count; i++) {
        means[0] += first[i * stride] / (double)count;
        means[1] += second[i * stride] / (double)count;
    }
    double squares[2] = {0, 0};
    double product = 0;
    for (size_t i = 0; i < count; i++) {
        double a = first[i * stride] - means[0];
        double b = second[i * stride] - means[1];
        squares[0] += a * a;
        squares[1] += b * b;
        product += a * b;
    }
    bool varies =
        squares[0] > 1e-20 * means[0] * means[0] && squares[1] > 1e-20 * means[1] * means[1];
    return varies ? fmax(fmin(product / sqrt(squares[0] * squares[1]), 1), -1) : 0;
}

static mfss_status weighted_correlation(const mfss_surrogate *surrogate, mf_runs runs,
                                        mf_arena *scratch, double *correlation) {
    const mf_reduction *reduction = &surrogate->fitted->reduction;
    size_t modes = reduction->response.rank;
    double *known = MF_TAKE(scratch, double, (runs.count * modes));
    double *predicted = MF_TAKE(scratch, double, (runs.count * modes));
    mf_sequences sequences;
    MF_TRY(mf_take_sequences(reduction, runs.count, scratch, &sequences));
    MF_TRY(mf_reduce_runs(surrogate, reduction, runs, 1, &sequences));
    MF_TRY(modal_peaks(surrogate, runs, &sequences, scratch, known));

    MF_TRY(mf_predict_sequences(surrogate->fitted, &sequences));
    MF_TRY(modal_peaks(surrogate, runs, &sequences, scratch, predicted));
    double sum = 0;
    double weights = 0;
    for (size_t m = 0; m < modes; m++) {
        sum +=
            reduction->response.values[m] * correlate(runs.count, modes, known + m, predicted + m);
        weights += reduction->response.values[m];
    }
    *correlation = weights > 0 ? sum / weights : 0;
    return MFSS_OK;
}

mfss_status mf_surrogate_weighted_correlation(const mfss_surrogate *surrogate,
                                              const mf_record *const *records, size_t count,
                                              double *correlation) {
    MF_TRY(mf_check_trained(surrogate));
    mf_arena scratch = {0};
    mfss_status status =
        weighted_correlation(surrogate, (mf_runs){records, count}, &scratch, correlation);
    mf_arena_free(&scratch);
    return status;
}

/* The largest absolute value of a combination of the outputs, whose weights are `stride` apart. */
static double peak_of(const mf_sequences *data, const float *y, size_t length,
                      const double *weights, size_t stride) {
    double peak = 0;
    for (size_t t = 0; t < length; t++) {
        double sum = 0;
        for (size_t m = 0; m < data->outputs; m++) {
            sum += weights[m * stride] * y[t * data->outputs + m];
        }
        peak = fmax(peak, fabs(sum));
    }
    return peak;
}

static mfss_status peak_error(const mfss_surrogate *surrogate, const mf_fitted *fitted,
                              mf_runs runs, size_t threads, mf_arena *scratch, double *error) {
    const mf_basis *basis = &fitted->reduction.response;
    size_t count = surrogate->probe_count ? surrogate->probe_count : basis->channels;
    double *lift =
        surrogate->probe_count ? MF_TAKE(scratch, double, (basis->rank * count)) : basis->lift;
    mf_sequences known;
    MF_TRY(mf_take_sequences(&fitted->reduction, runs.count, scratch, &known));
    MF_TRY(mf_reduce_runs(surrogate, &fitted->reduction, runs, threads, &known));
    mf_sequences predicted = known;
    predicted.y = mf_take_arrays(runs.count, known.steps * known.outputs, scratch);
    MF_TRY(predicted.y ? mf_predict_sequences(fitted, &predicted) : MFSS_ERROR_MEMORY);
    mf_multiply_transposed(basis->rank, basis->channels, surrogate->probe_count, basis->lift,
                           surrogate->probes, lift);
    size_t judged = mf_min(count, MF_MOST_PEAKS_JUDGED);
    *error = 0;
    for (size_t n = 0; n < runs.count * judged; n++) {
        size_t run = n / judged, length = known.lengths[run];
        const double *weights = lift + n % judged * count / judged;
        double truth = peak_of(&known, known.y[run], length, weights, count);
        double off = fabs(peak_of(&known, predicted.y[run], length, weights, count) - truth);
        *error += off < truth ? off / truth : off > 0;
    }
    *error /= (double)(runs.count * judged);
    return MFSS_OK;
}

mfss_status mf_peak_error(const mfss_surrogate *surrogate, const mf_fitted *fitted, mf_runs runs,
                          size_t threads, double *error) {
    mf_arena scratch = {0};
    mfss_status status = peak_error(surrogate, fitted, runs, threads, &scratch, error);
    mf_arena_free(&scratch);
    return status;
}
