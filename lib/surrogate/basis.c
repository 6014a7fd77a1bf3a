#include "surrogate/basis.h"

#include <math.h>
#include <string.h>

#include "pod/stored_arrays.h"
#include "surrogate/algebra.h"
#include "surrogate/surrogate.h"
#include "surrogate/tuning.h"

#define INPUT_TRUNCATION ((mf_truncation){MF_INPUT_ENERGY, MF_MOST_INPUT_MODES})

typedef enum part { LOAD, RESPONSE, BASELINE } part;

typedef struct snapshots {
    size_t count, channels;
    double *values; /* [count][channels] */
} snapshots;

static const mf_compact *part_of(const mf_record *record, part which) {
    return which == LOAD       ? &record->load
           : which == RESPONSE ? &record->response
                               : &record->baseline;
}

/* Snapshots are evenly spaced in time, and come from the runs in turn. */
static mfss_status take_snapshots(const mfss_wavelet *wavelet, mf_runs runs, part which,
                                  size_t level, const double *offset, mf_arena *arena,
                                  snapshots *taken) {
    mf_shape shape = part_of(runs.records[0], which)->shape;
    size_t rows = mf_wavelet_rows(wavelet, shape.steps, level);
    size_t count = mf_min(MF_SNAPSHOTS, rows * runs.count);
    *taken = (snapshots){count, shape.channels, MF_TAKE(arena, double, (count * shape.channels))};
    mfss_status status = taken->values ? MFSS_OK : MFSS_ERROR_MEMORY;
    size_t used = mf_min(runs.count, count);
    for (size_t turn = 0; turn < used && status == MFSS_OK; turn++) {
        const mf_compact *compact = part_of(runs.records[turn * runs.count / used], which);
        mf_arena scratch = {0};
        double *amplitudes = NULL;
        status = mf_compact_amplitudes(compact, wavelet, level, &scratch, &amplitudes);
        for (size_t i = turn; i < count && status == MFSS_OK; i += used) {
            mf_multiply(1, compact->rank, shape.channels,
                        amplitudes + i * rows / count * compact->rank, compact->shapes,
                        taken->values + i * shape.channels);
            for (size_t c = 0; (compact->origin || offset) && c < shape.channels; c++) {
                taken->values[i * shape.channels + c] += mf_compact_shift(compact, offset, c);
            }
        }
        mf_arena_free(&scratch);
    }
    return status;
}

/* Gains that bring each channel's root mean square to 1 or, if `alike`, the largest one's. Together
   the channels then have the weight asked for. */
static double *take_gains(const snapshots *taken, bool alike, double weight, mf_arena *arena) {
    size_t channels = taken->channels;
    double *gains = MF_TAKE(arena, double, 2 * channels);
    if (!gains) {
        return NULL;
    }
    mf_channel_moments(taken->count, channels, taken->values, gains, gains + channels);
    double largest = 0;
    for (size_t c = 0; c < channels; c++) {
        gains[c] = hypot(gains[c], gains[channels + c]);
        largest = fmax(largest, gains[c]);
    }
    for (size_t c = 0; c < channels; c++) {
        gains[c] = (alike ? largest : gains[c]) * sqrt((double)channels / weight);
    }
    mf_sizes_to_gains(channels, gains);
    return gains;
}

/* The POD is that of the channels times their gains, joined by some weighted combinations. */
typedef struct metric {
    const double *gains;
    size_t probe_count;
    double *probes; /* [probe_count][channels], times their gains */
} metric;

static mfss_status take_basis(size_t rank, size_t channels, mf_arena *arena, mf_basis *basis) {
    *basis = (mf_basis){rank,
                        channels,
                        MF_TAKE(arena, double, rank),
                        MF_TAKE(arena, double, (rank * channels)),
                        MF_TAKE(arena, double, (rank * channels)),
                        basis->offset};
    return arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

static mfss_status decompose(const snapshots *taken, metric weights, mf_truncation truncation,
                             mf_arena *scratch, mf_arena *arena, mf_basis *basis) {
    size_t channels = taken->channels;
    size_t width = channels + weights.probe_count;
    double *joined = MF_TAKE(scratch, double, (taken->count * width));
    double *probed = MF_TAKE(scratch, double, (taken->count * weights.probe_count));
    if (scratch->failed) {
        return MFSS_ERROR_MEMORY;
    }
    mf_multiply_transposed(taken->count, channels, weights.probe_count, taken->values,
                           weights.probes, probed);
    for (size_t i = 0; i < taken->count; i++) {
        for (size_t c = 0; c < width; c++) {
            joined[i * width + c] = c < channels
                                        ? weights.gains[c] * taken->values[i * channels + c]
                                        : probed[i * weights.probe_count + c - channels];
        }
    }
    if (mf_first_non_finite(joined, taken->count * width) < taken->count * width) {
        return mf_fail(MFSS_ERROR_NUMERICAL, "the runs' values overflow in the surrogate's POD");
    }
    mf_modes modes;
    MF_TRY(mf_find_modes(taken->count, width, joined, truncation, scratch, &modes));
    MF_TRY(take_basis(mf_max(modes.rank, 1), channels, arena, basis));
    basis->values[0] = 1;
    for (size_t m = 0; m < modes.rank; m++) {
        const double *mode = modes.basis + m * width;
        double *project = basis->project + m * channels;
        basis->values[m] = modes.values[m] / modes.values[0];
        mf_multiply(1, weights.probe_count, channels, mode + channels, weights.probes, project);
        for (size_t c = 0; c < channels; c++) {
            project[c] += mode[c] * weights.gains[c];
            basis->lift[m * channels + c] = mode[c] / weights.gains[c];
        }
    }
    return MFSS_OK;
}

static mfss_status weigh_probes(const mfss_surrogate *surrogate, const snapshots *responses,
                                mf_arena *scratch, metric *weights) {
    size_t count = surrogate->probe_count;
    size_t channels = responses->channels;
    snapshots probed = {responses->count, count,
                        MF_TAKE(scratch, double, (responses->count * count))};
    weights->probes = mf_arena_copy(scratch, surrogate->probes, count * channels, sizeof(double));
    if (scratch->failed) {
        return MFSS_ERROR_MEMORY;
    }
    mf_multiply_transposed(probed.count, channels, count, responses->values, surrogate->probes,
                           probed.values);
    const double *gains = take_gains(&probed, false, 1, scratch);
    if (!gains) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < count * channels; i++) {
        weights->probes[i] *= gains[i / channels];
    }
    weights->probe_count = count;
    return MFSS_OK;
}

static bool is_published(const mfss_surrogate *surrogate) {
    return surrogate->settings.preset == MFSS_SURROGATE_PUBLISHED;
}

static mfss_status response_basis(const mfss_surrogate *surrogate, mf_runs runs, size_t level,
                                  mf_arena *scratch, mf_arena *arena, mf_basis *basis) {
    snapshots responses;
    MF_TRY(take_snapshots(&surrogate->wavelet, runs, RESPONSE, level, basis->offset, scratch,
                          &responses));
    metric weights = {
        .gains = take_gains(&responses, is_published(surrogate), MF_CHANNEL_WEIGHT, scratch)};
    if (!weights.gains) {
        return MFSS_ERROR_MEMORY;
    }
    if (!is_published(surrogate)) {
        MF_TRY(weigh_probes(surrogate, &responses, scratch, &weights));
    }
    if (surrogate->baseline) {
        snapshots baselines;
        MF_TRY(take_snapshots(&surrogate->wavelet, runs, BASELINE, level, basis->offset, scratch,
                              &baselines));
        for (size_t i = 0; i < responses.count * responses.channels; i++) {
            responses.values[i] -= baselines.values[i];
        }
    }
    mf_truncation truncation = {surrogate->settings.energy, surrogate->settings.most_modes};
    return decompose(&responses, weights, truncation, scratch, arena, basis);
}

mfss_status mf_response_basis(const mfss_surrogate *surrogate, mf_runs runs, size_t level,
                              mf_arena *arena, mf_basis *basis) {
    mf_arena scratch = {0};
    mfss_status status = response_basis(surrogate, runs, level, &scratch, arena, basis);
    mf_arena_free(&scratch);
    return status;
}

mfss_status mf_channel_basis(const mfss_surrogate *surrogate, mf_runs runs, size_t level,
                             mf_arena *arena, mf_basis *basis) {
    size_t channels = surrogate->response.channels;
    mf_arena scratch = {0};
    snapshots taken;
    mfss_status status =
        take_snapshots(&surrogate->wavelet, runs, RESPONSE, level, basis->offset, &scratch, &taken);
    const double *gains = status == MFSS_OK ? take_gains(&taken, false, 1, &scratch) : NULL;
    status = gains    ? take_basis(channels, channels, arena, basis)
             : status ? status
                      : MFSS_ERROR_MEMORY;
    for (size_t c = 0; gains && status == MFSS_OK && c < channels; c++) {
        basis->values[c] = 1;
        basis->project[c * channels + c] = gains[c];
        basis->lift[c * channels + c] = 1 / gains[c];
    }
    mf_arena_free(&scratch);
    return status;
}

static mfss_status input_basis(const mfss_surrogate *surrogate, mf_runs runs, part which,
                               size_t level, mf_arena *arena, mf_basis *basis) {
    mf_arena scratch = {0};
    snapshots taken;
    mfss_status status =
        take_snapshots(&surrogate->wavelet, runs, which, level, basis->offset, &scratch, &taken);
    if (status == MFSS_OK) {
        metric weights = {.gains = take_gains(&taken, false, 1, &scratch)};
        status = weights.gains
                     ? decompose(&taken, weights, INPUT_TRUNCATION, &scratch, arena, basis)
                     : MFSS_ERROR_MEMORY;
    }
    mf_arena_free(&scratch);
    return status;
}

mfss_status mf_baseline_basis(const mfss_surrogate *surrogate, mf_runs runs, size_t level,
                              mf_arena *arena, mf_basis *basis) {
    return surrogate->baseline ? input_basis(surrogate, runs, BASELINE, level, arena, basis)
                               : take_basis(0, surrogate->response.channels, arena, basis);
}

/* The response's modes, at the channels that the load acts on. */
static mfss_status borrow_basis(const mfss_surrogate *surrogate, mf_runs runs,
                                const mf_basis *response, mf_arena *scratch, mf_arena *arena,
                                mf_basis *basis) {
    size_t rank = response->rank;
    size_t channels = surrogate->load.channels;
    snapshots loads;
    MF_TRY(take_snapshots(&surrogate->wavelet, runs, LOAD, 0, basis->offset, scratch, &loads));
    MF_TRY(take_basis(rank, channels, arena, basis));
    const double *gains = take_gains(&loads, true, 1, scratch);
    double *gram = MF_TAKE(scratch, double, (rank * rank));
    if (scratch->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t m = 0; m < rank; m++) {
        double *project = basis->project + m * channels;
        double largest = 0;
        for (size_t c = 0; c < channels; c++) {
            size_t acted_on = surrogate->load_map ? surrogate->load_map[c] : c;
            project[c] = response->lift[m * response->channels + acted_on];
            largest = fmax(largest, fabs(project[c]));
        }
        for (size_t c = 0; largest > 0 && c < channels; c++) {
            project[c] = project[c] / largest * gains[c];
        }
    }
    memcpy(basis->values, response->values, rank * sizeof(double));
    memcpy(basis->lift, basis->project, rank * channels * sizeof(double));
    mf_multiply_transposed(rank, channels, rank, basis->project, basis->project, gram);
    mf_solve_ridge(rank, channels, gram, 1e-10, basis->lift);
    return MFSS_OK;
}

mfss_status mf_load_basis(const mfss_surrogate *surrogate, mf_runs runs, const mf_basis *response,
                          mf_arena *arena, mf_basis *basis) {
    bool alike = surrogate->load.channels == surrogate->response.channels;
    if (!surrogate->load_map && !(alike && is_published(surrogate))) {
        return input_basis(surrogate, runs, LOAD, 0, arena, basis);
    }
    mf_arena scratch = {0};
    mfss_status status = borrow_basis(surrogate, runs, response, &scratch, arena, basis);
    mf_arena_free(&scratch);
    return status;
}

void mf_basis_project_steps(const mf_basis *basis, size_t steps, const double *history,
                            double *coordinates) {
    mf_multiply_transposed(steps, basis->channels, basis->rank, history, basis->project,
                           coordinates);
    for (size_t m = 0; basis->offset && m < basis->rank; m++) {
        double shift = 0;
        for (size_t c = 0; c < basis->channels; c++) {
            shift += basis->project[m * basis->channels + c] * basis->offset[c];
        }
        for (size_t t = 0; t < steps; t++) {
            coordinates[t * basis->rank + m] -= shift;
        }
    }
}

void mf_basis_rescale(mf_basis *basis, size_t mode, double size) {
    for (size_t c = 0; c < basis->channels; c++) {
        basis->project[mode * basis->channels + c] /= size;
        basis->lift[mode * basis->channels + c] *= size;
    }
}

void mf_basis_relate(const mf_basis *wanted, const mf_basis *given, double *block, size_t stride) {
    for (size_t m = 0; m < wanted->rank; m++) {
        mf_multiply_transposed(1, wanted->channels, given->rank,
                               wanted->project + m * wanted->channels, given->lift,
                               block + m * stride);
    }
}

void mf_basis_encode(const mf_basis *basis, mf_writer *writer) {
    mf_put_u64(writer, basis->rank + (basis->offset ? MF_SHIFT_FOLLOWS : 0));
    mf_put_doubles(writer, basis->offset, basis->offset ? basis->channels : 0);
    mf_put(writer, basis->values, basis->rank, sizeof(double));
    mf_put(writer, basis->project, basis->rank * basis->channels, sizeof(double));
    mf_put(writer, basis->lift, basis->rank * basis->channels, sizeof(double));
}

void mf_basis_decode(size_t channels, bool present, mf_reader *reader, mf_arena *arena,
                     mf_basis *basis) {
    basis->channels = channels;
    size_t stored = mf_get_count(reader, "number of modes", 0, MF_SHIFT_FOLLOWS + MF_MAX_MODES);
    size_t rank = stored % MF_SHIFT_FOLLOWS;
    bool sound =
        mf_expect(reader, (rank > 0) == present && rank <= MF_MAX_MODES, "number of modes");
    basis->rank = sound ? rank : present;
    basis->offset = stored > rank ? mf_get_finite_doubles(reader, arena, channels) : NULL;
    basis->values = mf_get_finite_doubles(reader, arena, basis->rank);
    basis->project = mf_get_finite_doubles(reader, arena, basis->rank * channels);
    basis->lift = mf_get_finite_doubles(reader, arena, basis->rank * channels);
}
