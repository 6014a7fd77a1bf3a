/* What a fitted surrogate says: whole responses, extremes, and how well it matches known runs. */
#include <math.h>
#include <string.h>

#include "pod/modes.h"
#include "surrogate/remainder.h"
#include "surrogate/tuning.h"

mfss_status mf_check_trained(const mfss_surrogate *surrogate) {
    return surrogate->fitted ? MFSS_OK
                             : mf_fail(MFSS_ERROR_STATE, "the surrogate has not been trained");
}

static mfss_status predict_outputs(const mf_fitted *fitted, const mf_sequences *sequences) {
    if (fitted->equation) {
        return mf_equation_predict(fitted->equation, sequences);
    }
    for (size_t run = 0; run < sequences->count; run++) {
        memset(sequences->y[run], 0, sequences->steps * sequences->outputs * sizeof(float));
    }
    if (fitted->member_count) {
        MF_TRY(mf_oscillators_predict(fitted->members, sequences));
    }
    return fitted->network ? mf_remainder_predict(fitted, sequences) : MFSS_OK;
}

static mfss_status predict_reduced(const mfss_surrogate *surrogate, const mf_stimulus *stimuli,
                                   size_t count, mf_arena *scratch, mf_sequences *sequences) {
    const mf_reduction *reduction = &surrogate->fitted->reduction;
    MF_TRY(mf_take_sequences(reduction, count, scratch, sequences));
    MF_TRY(mf_reduce_stimuli(surrogate, reduction, stimuli, count, sequences));
    return predict_outputs(surrogate->fitted, sequences);
}

/* Reduced outputs at every step, times `lift`, [modes][count]. */
static mfss_status expand(const mfss_surrogate *surrogate, const float *y, size_t count,
                          const double *lift, double *history) {
    const mf_reduction *reduction = &surrogate->fitted->reduction;
    size_t steps = surrogate->response.steps;
    size_t modes = reduction->response.rank;
    double *coarse = mf_alloc_raw((reduction->rows + steps) * modes, sizeof *coarse);
    if (!coarse) {
        return MFSS_ERROR_MEMORY;
    }
    double *fine = coarse + reduction->rows * modes;
    for (size_t i = 0; i < reduction->rows * modes; i++) {
        coarse[i] = y[i];
    }
    mfss_status status =
        mf_change_level(&surrogate->wavelet, steps, modes, reduction->level, coarse, 0, fine);
    if (status == MFSS_OK) {
        mf_multiply(steps, modes, count, fine, lift, history);
    }
    mf_free(coarse);
    return status;
}

mfss_status mf_surrogate_response(const mfss_surrogate *surrogate, mf_stimulus stimulus,
                                  double *response) {
    MF_TRY(mf_check_trained(surrogate));
    mf_arena scratch = {0};
    mf_sequences sequences;
    mfss_status status = predict_reduced(surrogate, &stimulus, 1, &scratch, &sequences);
    if (status == MFSS_OK) {
        status = expand(surrogate, sequences.y[0], surrogate->response.channels,
                        surrogate->fitted->reduction.response.lift, response);
    }
    mf_arena_free(&scratch);
    MF_TRY(status);
    size_t length = mf_shape_length(surrogate->response);
    for (size_t i = 0; surrogate->baseline && i < length; i++) {
        response[i] += stimulus.baseline[i];
    }
    const mf_basis *basis = &surrogate->fitted->reduction.response;
    for (size_t i = 0; !surrogate->baseline && basis->offset && i < length; i++) {
        response[i] += basis->offset[i % basis->channels];
    }
    return mf_check_result(response, length, "the surrogate's prediction is not finite");
}

/* The extremes of one combination of the outputs, whose weights are `stride` apart. Each output is
   a row of `y`. `series` has room for the grid's rows, and then holds MF_GRID_TAPS zeros. */
static mf_extremes combination_extremes(const mfss_surrogate *surrogate, const float *y,
                                        const double *weights, size_t stride,
                                        float *restrict series) {
    const mf_reduction *reduction = &surrogate->fitted->reduction;
    size_t modes = reduction->response.rank;
    double size = 0;
    for (size_t m = 0; m < modes; m++) {
        size = fmax(size, fabs(weights[m * stride]));
    }
    memset(series, 0, reduction->rows * sizeof *series);
    for (size_t m = 0; size > 0 && m < modes; m++) {
        float weight = (float)(weights[m * stride] / size);
        for (size_t t = 0; t < reduction->rows; t++) {
            series[t] += weight * y[m * reduction->rows + t];
        }
    }
    mf_extremes unit =
        mf_grid_extremes(reduction->phases, reduction->level, surrogate->response.steps, series);
    return (mf_extremes){size * unit.least, size * unit.most, size * unit.last};
}

/* A baseline has detail that the grid lacks, so the sum is formed at every step. */
static mfss_status corrected_extremes(const mfss_surrogate *surrogate, const float *y,
                                      const double *lift, const double *baseline,
                                      mf_extremes *extremes) {
    size_t steps = surrogate->response.steps;
    size_t probes = surrogate->probe_count;
    double *correction = mf_alloc_raw(2 * steps * probes, sizeof *correction);
    if (!correction) {
        return MFSS_ERROR_MEMORY;
    }
    double *probed = correction + steps * probes;
    mf_multiply_transposed(steps, surrogate->response.channels, probes, baseline, surrogate->probes,
                           probed);
    mfss_status status = expand(surrogate, y, probes, lift, correction);
    for (size_t p = 0; p < probes && status == MFSS_OK; p++) {
        mf_extremes found = {INFINITY, -INFINITY, 0};
        for (size_t i = p; i < steps * probes; i += probes) {
            found.last = probed[i] + correction[i];
            found.least = found.last < found.least ? found.last : found.least;
            found.most = found.last > found.most ? found.last : found.most;
        }
        extremes[p] = found;
    }
    mf_free(correction);
    return status;
}

static mfss_status batch_extremes(const mfss_surrogate *surrogate, const mf_stimulus *stimuli,
                                  size_t count, mf_arena *scratch, mf_extremes *extremes) {
    const mf_reduction *reduction = &surrogate->fitted->reduction;
    const mf_basis *basis = &reduction->response;
    size_t probes = surrogate->probe_count;
    double *lift = MF_TAKE(scratch, double, (basis->rank * probes));
    double *shifts = MF_TAKE(scratch, double, probes);
    float *series = MF_TAKE(scratch, float, reduction->rows + MF_GRID_TAPS);
    float *by_mode = MF_TAKE(scratch, float, (reduction->rows * basis->rank));
    mf_sequences sequences;
    MF_TRY(predict_reduced(surrogate, stimuli, count, scratch, &sequences));
    mf_multiply_transposed(basis->rank, basis->channels, probes, basis->lift, surrogate->probes,
                           lift);
    if (basis->offset) {
        mf_multiply_transposed(1, basis->channels, probes, basis->offset, surrogate->probes,
                               shifts);
    }
    for (size_t i = 0; i < count; i++, extremes += probes) {
        if (surrogate->baseline) {
            MF_TRY(
                corrected_extremes(surrogate, sequences.y[i], lift, stimuli[i].baseline, extremes));
            continue;
        }
        for (size_t m = 0; m < basis->rank; m++) {
            for (size_t t = 0; t < reduction->rows; t++) {
                by_mode[m * reduction->rows + t] = sequences.y[i][t * basis->rank + m];
            }
        }
        for (size_t p = 0; p < probes; p++) {
            extremes[p] = combination_extremes(surrogate, by_mode, lift + p, probes, series);
            extremes[p].least += shifts[p], extremes[p].most += shifts[p];
            extremes[p].last += shifts[p];
        }
    }
    return MFSS_OK;
}

mfss_status mf_surrogate_extremes(const mfss_surrogate *surrogate, const mf_stimulus *stimuli,
                                  size_t count, mf_extremes *extremes) {
    MF_TRY(mf_check_trained(surrogate));
    for (size_t first = 0; first < count && surrogate->probe_count; first += MF_ABREAST) {
        mf_arena scratch = {0};
        mfss_status status =
            batch_extremes(surrogate, stimuli + first, mf_min(MF_ABREAST, count - first), &scratch,
                           extremes + first * surrogate->probe_count);
        mf_arena_free(&scratch);
        MF_TRY(status);
    }
    return MFSS_OK;
}

double mf_surrogate_cost(const mfss_surrogate *surrogate) {
    const mf_fitted *fitted = surrogate->fitted;
    const mf_reduction *reduction = &fitted->reduction;
    size_t modes = reduction->response.rank;
    size_t a_row = 4 * (reduction->inputs + modes) + surrogate->probe_count * (modes + 4);
    if (fitted->equation) {
        a_row += 2 * fitted->equation->node_count + fitted->equation->term_count * modes / 4;
    }
    for (size_t m = 0; m < fitted->member_count; m++) {
        a_row += fitted->members[m].weight_count / 4;
    }
    if (fitted->network) {
        a_row += surrogate->settings.layers * surrogate->settings.units * surrogate->settings.units;
    }
    size_t of_load = mf_shape_length(surrogate->load) * reduction->inputs;
    return 1e-4 * (double)(reduction->rows * a_row + of_load);
}

size_t mf_surrogate_modes(const mfss_surrogate *surrogate) {
    return surrogate->fitted ? surrogate->fitted->reduction.response.rank : 0;
}

/* Each mode's peak absolute value in each run, [count][modes], with the baseline put back. */
static mfss_status modal_peaks(const mfss_surrogate *surrogate, mf_runs runs,
                               const mf_sequences *sequences, mf_arena *scratch, double *peaks) {
    const mf_reduction *reduction = &surrogate->fitted->reduction;
    size_t modes = sequences->outputs;
    double *baseline = MF_TAKE(scratch, double, (sequences->steps * modes));
    float *series = MF_TAKE(scratch, float, sequences->steps + MF_GRID_TAPS);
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
                series[t] = sequences->y[run][t * modes + m] + (float)baseline[t * modes + m];
            }
            mf_extremes found = mf_grid_extremes(reduction->phases, reduction->level,
                                                 surrogate->response.steps, series);
            peaks[run * modes + m] = fmax(-found.least, found.most);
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

    MF_TRY(predict_outputs(surrogate->fitted, &sequences));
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
    MF_TRY(predicted.y ? predict_outputs(fitted, &predicted) : MFSS_ERROR_MEMORY);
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
    return MFSS_OK;
}

mfss_status mf_peak_error(const mfss_surrogate *surrogate, const mf_fitted *fitted, mf_runs runs,
                          size_t threads, double *error) {
    mf_arena scratch = {0};
    mfss_status status = peak_error(surrogate, fitted, runs, threads, &scratch, error);
    mf_arena_free(&scratch);
    return status;
}
