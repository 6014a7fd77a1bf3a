#include "surrogate/reduction.h"

#include <math.h>
#include <string.h>

#include "pod/stored_arrays.h"
#include "surrogate/surrogate.h"
#include "surrogate/tuning.h"

/* The deepest level that keeps this history and still resolves its peaks. */
static size_t level_for(const mfss_wavelet *wavelet, const mf_compact *response) {
    size_t rank = response->rank;
    size_t length = mf_wavelet_rows(wavelet, response->shape.steps, response->level) * rank;
    const float *a = response->amplitudes;
    double slopes = 0;
    double bends = 0;
    for (size_t i = 2 * rank; i < length; i++) {
        double slope = (double)a[i] - a[i - rank];
        double bend = slope - a[i - rank] + a[i - 2 * rank];
        slopes += slope * slope;
        bends += bend * bend;
    }
    if (!(bends > 0 && slopes > 0)) {
        return response->level;
    }
    double deeper = floor(log2(MF_LARGEST_TURN / sqrt(bends / slopes)));
    size_t deepest = mf_wavelet_deepest_level(wavelet, response->shape.steps);
    return (size_t)fmin(fmax((double)response->level + deeper, 0),
                        (double)mf_min(deepest, MF_SURROGATE_MAX_LEVEL));
}

/* The setting, or else the median of what the runs need. */
static size_t choose_level(const mfss_surrogate *surrogate, mf_runs runs) {
    if (surrogate->settings.level != MF_LEVEL_FROM_RUNS) {
        return mf_min(surrogate->settings.level,
                      mf_wavelet_deepest_level(&surrogate->wavelet, surrogate->response.steps));
    }
    size_t votes[MF_SURROGATE_MAX_LEVEL + 1] = {0};
    for (size_t i = 0; i < runs.count; i++) {
        votes[level_for(&surrogate->wavelet, &runs.records[i]->response)]++;
    }
    size_t level = 0;
    for (size_t seen = votes[0]; 2 * seen < runs.count; seen += votes[level]) {
        level++;
    }
    return level;
}

static mfss_status scale_parameters(mf_runs runs, const mf_reduction *earlier, mf_arena *scratch,
                                    mf_arena *arena, mf_reduction *reduction) {
    size_t count = reduction->parameters;
    double *all = MF_TAKE(scratch, double, (runs.count * count));
    reduction->centres = MF_TAKE(arena, double, count);
    reduction->spreads = MF_TAKE(arena, double, count);
    if (scratch->failed || arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < runs.count; i++) {
        memcpy(all + i * count, runs.records[i]->parameters, count * sizeof *all);
    }
    mf_channel_moments(runs.count, count, all, reduction->centres, reduction->spreads);
    for (size_t p = 0; p < count; p++) {
        /* A run gives one value of a parameter, so its effects are easily overfitted. Small inputs
           are learned slowly, which prevents that. */
        reduction->spreads[p] *= MF_PARAMETER_SHRINKING * cbrt((double)count);
        if (earlier && earlier->spreads[p] > 0) {
            reduction->centres[p] = earlier->centres[p];
            reduction->spreads[p] = earlier->spreads[p];
        } else if (reduction->spreads[p] <= 1e-10 * fabs(reduction->centres[p])) {
            reduction->spreads[p] = 0; /* a constant, from which nothing can be learned */
        }
    }
    return MFSS_OK;
}

float **mf_take_arrays(size_t count, size_t length, mf_arena *arena) {
    float **arrays = MF_TAKE(arena, float *, count);
    float *values = mf_arena_take(arena, count, length * sizeof *values);
    for (size_t i = 0; !arena->failed && i < count; i++) {
        arrays[i] = values + i * length;
    }
    return arena->failed ? NULL : arrays;
}

mfss_status mf_take_sequences(const mf_reduction *reduction, size_t count, mf_arena *arena,
                              mf_sequences *sequences) {
    size_t rows = reduction->rows;
    size_t inputs = reduction->inputs;
    size_t outputs = reduction->response.rank;
    *sequences = (mf_sequences){.count = count,
                                .steps = rows,
                                .inputs = inputs,
                                .outputs = outputs,
                                .x = mf_take_arrays(count, rows * inputs, arena),
                                .y = mf_take_arrays(count, rows * outputs, arena),
                                .lengths = MF_TAKE(arena, size_t, count),
                                .loads = reduction->load.rank};
    return arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

static void put_columns(size_t rows, size_t count, const double *source, float *target,
                        size_t stride) {
    for (size_t t = 0; t < rows; t++) {
        for (size_t c = 0; c < count; c++) {
            target[t * stride + c] = mf_narrow(source[t * count + c]);
        }
    }
}

/* One sample's coordinates on the way to the grid. */
typedef struct staging {
    double *load, *baseline; /* at every step, and on the grid */
    double *gridded;
} staging;

static mfss_status take_staging(const mfss_surrogate *surrogate, const mf_reduction *reduction,
                                mf_arena *arena, staging *stage) {
    size_t widest = mf_max(reduction->load.rank, reduction->response.rank);
    stage->load = MF_TAKE_RAW(arena, double, (surrogate->load.steps * reduction->load.rank));
    stage->baseline = MF_TAKE(arena, double, (reduction->rows * reduction->baseline.rank));
    stage->gridded = MF_TAKE(arena, double, (reduction->rows * widest));
    return arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

static void put_inputs(const mf_reduction *reduction, const staging *stage,
                       const double *parameters, float *x) {
    size_t rows = reduction->rows;
    size_t inputs = reduction->inputs;
    MF_ACTIVE_KERNELS(mf_histories)
        ->apply_band(&reduction->band, reduction->load.rank, stage->load, stage->gridded);
    put_columns(rows, reduction->load.rank, stage->gridded, x, inputs);
    put_columns(rows, reduction->baseline.rank, stage->baseline, x + reduction->load.rank, inputs);
    for (size_t p = 0; p < reduction->parameters; p++) {
        float value = mf_reduced_parameter(reduction, parameters, p);
        for (size_t t = 0; t < rows; t++) {
            x[(t + 1) * inputs - reduction->parameters + p] = value;
        }
    }
}

typedef struct reducing {
    const mfss_surrogate *surrogate;
    const mf_reduction *reduction;
    mf_runs runs;
    const mf_sequences *sequences;
} reducing;

static mfss_status reduce_run(const reducing *job, size_t run, mf_arena *scratch) {
    const mfss_wavelet *wavelet = &job->surrogate->wavelet;
    const mf_reduction *reduction = job->reduction;
    const mf_basis *response = &reduction->response;
    const mf_record *record = job->runs.records[run];
    size_t level = reduction->level;
    float *y = job->sequences->y[run];
    staging stage;
    MF_TRY(take_staging(job->surrogate, reduction, scratch, &stage));
    MF_TRY(mf_basis_project(response, &record->response, wavelet, level, stage.gridded));
    put_columns(reduction->rows, response->rank, stage.gridded, y, response->rank);
    if (record->has_baseline) {
        MF_TRY(mf_basis_project(response, &record->baseline, wavelet, level, stage.gridded));
        for (size_t i = 0; i < reduction->rows * response->rank; i++) {
            y[i] -= mf_narrow(stage.gridded[i]);
        }
        MF_TRY(mf_basis_project(&reduction->baseline, &record->baseline, wavelet, level,
                                stage.baseline));
    }
    MF_TRY(mf_basis_project(&reduction->load, &record->load, wavelet, 0, stage.load));
    put_inputs(reduction, &stage, record->parameters, job->sequences->x[run]);
    /* The last rows of a run that was cut short reach into the steps that it lacks. */
    size_t lost = record->steps < job->surrogate->response.steps && level ? MF_SURROGATE_ORDER : 0;
    job->sequences->lengths[run] =
        mf_max(mf_wavelet_rows(wavelet, record->steps, level), lost + 1) - lost;
    return MFSS_OK;
}

static mfss_status reduce_run_task(void *context, size_t run, size_t worker) {
    (void)worker;
    mf_arena scratch = {0};
    mfss_status status = reduce_run(context, run, &scratch);
    mf_arena_free(&scratch);
    return status;
}

mfss_status mf_reduce_runs(const mfss_surrogate *surrogate, const mf_reduction *reduction,
                           mf_runs runs, size_t threads, const mf_sequences *sequences) {
    reducing job = {surrogate, reduction, runs, sequences};
    return mf_parallel_for(threads, runs.count, reduce_run_task, &job);
}

/* Divides each of a basis's coordinates by its average peak or, if `alike`, by the first one's.
   They start at column `first` of the `width` in each of the runs' `arrays`. An average peak below
   `least` is no measure, and counts as 1. */
static void scale_by_peaks(mf_basis *basis, bool alike, const mf_sequences *sequences,
                           float *const *arrays, size_t width, size_t first, double least) {
    size_t length = sequences->steps * width;
    double size = 1;
    for (size_t m = 0; m < basis->rank; m++) {
        double sum = 0;
        for (size_t run = 0; run < sequences->count; run++) {
            float peak = 0;
            for (size_t i = first + m; i < length; i += width) {
                peak = fabsf(arrays[run][i]) > peak ? fabsf(arrays[run][i]) : peak;
            }
            sum += peak;
        }
        if (m == 0 || !alike) {
            size = sum > least * (double)sequences->count ? sum / (double)sequences->count : 1;
        }
        mf_basis_rescale(basis, m, size);
        for (size_t run = 0; run < sequences->count; run++) {
            for (size_t i = first + m; i < length; i += width) {
                arrays[run][i] = mf_narrow(arrays[run][i] / size);
            }
        }
    }
}

static mfss_status restore_baseline(const mf_reduction *reduction, mf_arena *scratch,
                                    mf_sequences *data) {
    size_t modes = reduction->baseline.rank;
    data->whole =
        modes ? mf_take_arrays(data->count, data->steps * data->outputs, scratch) : data->y;
    double *shares = MF_TAKE(scratch, double, (data->outputs * modes));
    if (scratch->failed) {
        return MFSS_ERROR_MEMORY;
    }
    mf_basis_relate(&reduction->response, &reduction->baseline, shares, modes);
    for (size_t run = 0; modes && run < data->count; run++) {
        for (size_t i = 0; i < data->steps * data->outputs; i++) {
            const float *baseline = data->x[run] + i / data->outputs * data->inputs + data->loads;
            double sum = data->y[run][i];
            for (size_t m = 0; m < modes; m++) {
                sum += shares[i % data->outputs * modes + m] * baseline[m];
            }
            data->whole[run][i] = mf_narrow(sum);
        }
    }
    return MFSS_OK;
}

static size_t count_inputs(const mf_reduction *reduction) {
    return reduction->load.rank + reduction->baseline.rank + reduction->parameters;
}

static double *copy_offset(const mf_basis *basis, mf_arena *arena) {
    return basis->offset ? mf_arena_copy(arena, basis->offset, basis->channels, sizeof(double))
                         : NULL;
}

static mfss_status set_offsets(const mfss_surrogate *surrogate, mf_runs runs,
                               const mf_reduction *earlier, mf_arena *arena,
                               mf_reduction *reduction) {
    if (earlier) {
        reduction->load.offset = copy_offset(&earlier->load, arena);
        reduction->response.offset = copy_offset(&earlier->response, arena);
    } else if (surrogate->settings.preset != MFSS_SURROGATE_PUBLISHED) {
        MF_TRY(mf_find_offsets(surrogate, runs, arena, &reduction->load.offset,
                               &reduction->response.offset));
    }
    reduction->baseline.offset = surrogate->baseline ? reduction->response.offset : NULL;
    return arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

static mfss_status copy_reduction(const mfss_surrogate *surrogate, const mf_reduction *earlier,
                                  mf_arena *arena, mf_reduction *reduction) {
    mf_writer bytes = {0};
    mf_reduction_encode(earlier, &bytes);
    mf_reader reader = {bytes.data, bytes.size, mf_writer_status(&bytes)};
    if (reader.status == MFSS_OK) {
        mf_reduction_decode(surrogate, &reader, arena, reduction);
    }
    mf_writer_free(&bytes);
    return reader.status;
}

/* An equation steps finely, to follow impacts, unless the history is long. */
static size_t equation_level(const mfss_surrogate *surrogate, size_t coarse) {
    size_t level = surrogate->settings.level == MF_LEVEL_FROM_RUNS ? 0 : coarse;
    while (level < coarse && surrogate->response.steps >> level > MF_SHORT_HISTORY) {
        level++;
    }
    return level;
}

/* A few channels are an equation's coordinates as they stand, as elements act on them; but not if
   they mostly repeat one another, or the caller has said how many modes to keep. */
static mfss_status fit_response_basis(const mfss_surrogate *surrogate, mf_runs runs,
                                      bool for_equation, mf_arena *arena, mf_reduction *reduction) {
    MF_TRY(mf_response_basis(surrogate, runs, reduction->level, arena, &reduction->response));
    size_t channels = surrogate->response.channels, rank = reduction->response.rank;
    const mf_surrogate_settings *settings = &surrogate->settings;
    bool are_distinct = 2 * rank > channels || rank == settings->most_modes;
    bool are_usual = settings->most_modes == MF_USUAL_MODES && settings->energy == MF_USUAL_ENERGY;
    if (for_equation && channels <= MF_MAX_COORDINATES && are_distinct && are_usual) {
        return mf_channel_basis(surrogate, runs, reduction->level, arena, &reduction->response);
    }
    reduction->response.rank =
        mf_min(reduction->response.rank, for_equation ? MF_MAX_COORDINATES : MF_MAX_MODES);
    return MFSS_OK;
}

mfss_status mf_reduction_fit(const mfss_surrogate *surrogate, mf_runs runs, bool for_equation,
                             const mf_reduction *earlier, size_t threads, mf_arena *arena,
                             mf_reduction *reduction, mf_arena *scratch, mf_sequences *sequences) {
    const mfss_wavelet *wavelet = &surrogate->wavelet;
    bool published = surrogate->settings.preset == MFSS_SURROGATE_PUBLISHED;
    if (for_equation && earlier) {
        MF_TRY(copy_reduction(surrogate, earlier, arena, reduction));
        MF_TRY(mf_take_sequences(reduction, runs.count, scratch, sequences));
        return mf_reduce_runs(surrogate, reduction, runs, threads, sequences);
    }
    size_t level = earlier ? earlier->level : choose_level(surrogate, runs);
    level = for_equation ? equation_level(surrogate, level) : level;
    *reduction = (mf_reduction){.level = level,
                                .rows = mf_wavelet_rows(wavelet, surrogate->response.steps, level),
                                .parameters = surrogate->parameters};
    MF_TRY(set_offsets(surrogate, runs, earlier, arena, reduction));
    MF_TRY(fit_response_basis(surrogate, runs, for_equation, arena, reduction));
    MF_TRY(mf_baseline_basis(surrogate, runs, level, arena, &reduction->baseline));
    MF_TRY(mf_load_basis(surrogate, runs, &reduction->response, arena, &reduction->load));
    MF_TRY(scale_parameters(runs, earlier, scratch, arena, reduction));
    MF_TRY(mf_load_band(wavelet, surrogate->load, surrogate->response, level,
                        !published && surrogate->load.steps > 1, arena, &reduction->band));
    MF_TRY(mf_grid_phases(wavelet, level, arena, &reduction->phases));
    size_t inputs = reduction->inputs = count_inputs(reduction);

    MF_TRY(mf_take_sequences(reduction, runs.count, scratch, sequences));
    MF_TRY(mf_reduce_runs(surrogate, reduction, runs, threads, sequences));
    /* One scale for all of a basis's modes keeps the minor ones minor: as inputs they are then slow
       to be overfitted, and as outputs their squared error is that of the response itself. */
    scale_by_peaks(&reduction->load, !published, sequences, sequences->x, inputs, 0, 1e-20);
    scale_by_peaks(&reduction->baseline, !published, sequences, sequences->x, inputs,
                   reduction->load.rank, 1e-20);
    /* An equation's first coordinate may be a channel that hardly moves. */
    scale_by_peaks(&reduction->response, !published, sequences, sequences->y, sequences->outputs, 0,
                   for_equation ? 1e-4 : 1e-20);
    return restore_baseline(reduction, scratch, sequences);
}

mfss_status mf_reduction_change(const mf_reduction *from, const mf_reduction *to, mf_arena *arena,
                                mf_change *change) {
    size_t outputs = from->response.rank * to->response.rank;
    *change = (mf_change){from->inputs,
                          to->inputs,
                          from->response.rank,
                          to->response.rank,
                          MF_TAKE(arena, double, (from->inputs * to->inputs)),
                          MF_TAKE(arena, double, outputs),
                          MF_TAKE(arena, double, outputs)};
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    mf_basis_relate(&from->load, &to->load, change->inputs, to->inputs);
    mf_basis_relate(&from->baseline, &to->baseline,
                    change->inputs + from->load.rank * to->inputs + to->load.rank, to->inputs);
    for (size_t back = 1; back <= to->parameters; back++) {
        change->inputs[(from->inputs - back) * to->inputs + to->inputs - back] =
            from->spreads[to->parameters - back] > 0;
    }
    mf_basis_relate(&from->response, &to->response, change->outputs_back, to->response.rank);
    mf_basis_relate(&to->response, &from->response, change->outputs, from->response.rank);
    return MFSS_OK;
}

void mf_reduction_encode(const mf_reduction *reduction, mf_writer *writer) {
    mf_put_u64(writer, reduction->level);
    mf_basis_encode(&reduction->load, writer);
    mf_basis_encode(&reduction->baseline, writer);
    mf_basis_encode(&reduction->response, writer);
    mf_put(writer, reduction->centres, reduction->parameters, sizeof(double));
    mf_put(writer, reduction->spreads, reduction->parameters, sizeof(double));
    mf_put_u64(writer, reduction->band.width);
    mf_put(writer, reduction->band.first, reduction->rows, sizeof(uint32_t));
    mf_put(writer, reduction->band.weights, reduction->rows * reduction->band.width,
           sizeof(double));
}

void mf_reduction_decode(const mfss_surrogate *surrogate, mf_reader *reader, mf_arena *arena,
                         mf_reduction *reduction) {
    size_t channels = surrogate->response.channels;
    size_t level = reduction->level =
        mf_get_count(reader, "wavelet level", 0, MF_SURROGATE_MAX_LEVEL);
    size_t rows = reduction->rows =
        mf_wavelet_rows(&surrogate->wavelet, surrogate->response.steps, level);
    mf_basis_decode(surrogate->load.channels, true, reader, arena, &reduction->load);
    mf_basis_decode(channels, surrogate->baseline, reader, arena, &reduction->baseline);
    mf_basis_decode(channels, true, reader, arena, &reduction->response);
    reduction->parameters = surrogate->parameters;
    reduction->centres = mf_get_finite_doubles(reader, arena, reduction->parameters);
    reduction->spreads = mf_get_finite_doubles(reader, arena, reduction->parameters);
    reduction->inputs = count_inputs(reduction);

    mf_band *band = &reduction->band;
    band->rows = rows;
    band->width = mf_get_count(reader, "width of the load's filter", 1, surrogate->load.steps);
    band->first = mf_get_array(reader, arena, rows, sizeof(uint32_t));
    band->weights = mf_get_finite_doubles(reader, arena, rows * band->width);
    for (size_t i = 0; i < rows && reader->status == MFSS_OK; i++) {
        mf_expect(reader, band->first[i] + band->width <= surrogate->load.steps, "load step");
    }
    if (reader->status == MFSS_OK) {
        reader->status = mf_grid_phases(&surrogate->wavelet, level, arena, &reduction->phases);
    }
}
