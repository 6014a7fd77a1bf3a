#include "statespace/batches.h"

#include <string.h>

#include "statespace/tuning.h"

static bool has_collapsed(const mf_tracks *tracks, mf_lesson lesson) {
    bool any = false;
    for (size_t i = 0; i < tracks->problem->limit_count; i++) {
        any |= isinf(lesson.severities[i]) != 0;
    }
    return any;
}

static void take_room(mf_batches *batches, mf_arena *arena) {
    batches->each = MF_TAKE(arena, mf_batch_of_runs, batches->count);
    for (size_t b = 0; batches->each && b < batches->count; b++) {
        mf_batch_of_runs *own = &batches->each[b];
        own->loads =
            MF_TAKE(arena, float, (batches->steps * batches->tracks->loads * MF_SYSTEM_RUNS));
        for (size_t t = 0; t < batches->targets; t++) {
            own->targets[t].values = MF_TAKE(arena, mf_lanes, mf_rows_of(batches, t));
            own->targets[t].weights = MF_TAKE(arena, mf_lanes, mf_rows_of(batches, t));
        }
    }
}

float mf_mean_root(mf_lessons lessons, size_t track) {
    float sum = 0;
    for (size_t run = 0; run < lessons.count; run++) {
        sum += sqrtf(fabsf(mf_trace_peaks(lessons.tracks, lessons.each[run].trace)[track]));
    }
    return sum / (float)lessons.count;
}

/* A collapse is taken to have gone as far as any run that stood. */
static void lay_peaks(mf_lessons lessons, size_t track, mf_batches *batches) {
    float size = mf_mean_root(lessons, track), furthest = -INFINITY;
    for (size_t run = 0; run < lessons.count; run++) {
        float root = mf_root(mf_trace_peaks(lessons.tracks, lessons.each[run].trace)[track]);
        furthest = fmaxf(furthest, root);
    }
    for (size_t run = 0; size > 0 && run < lessons.count; run++) {
        mf_batch_of_runs *batch = &batches->each[run % batches->count];
        size_t lane = run / batches->count;
        float root = mf_root(mf_trace_peaks(lessons.tracks, lessons.each[run].trace)[track]);
        if (batch->has_collapsed[lane] != 0 && lessons.tracks->each[track].limit) {
            root = furthest;
        }
        mf_target_rows *own = &batch->targets[track];
        own->values[0][lane] = root / size;
        own->weights[0][lane] = own->is_known[lane] = 1;
    }
}

static void lay_history(const mf_batches *batches, const float *values, const float *weights,
                        size_t lane, mf_target_rows *own) {
    float sum = 0;
    for (size_t row = 0; row < batches->rows; row++) {
        sum += weights[(row + 1) * batches->stride - 1];
    }
    own->is_known[lane] = sum > 0;
    for (size_t row = 0; sum > 0 && row < batches->rows; row++) {
        size_t step = (row + 1) * batches->stride - 1;
        own->values[row][lane] = values[step];
        own->weights[row][lane] = sqrtf(weights[step] / sum);
    }
}

static void lay_histories(mf_lessons lessons, const mf_scales *scales, size_t history,
                          float *values, mf_batches *batches) {
    float *weights = values + batches->steps, negative = 0, all = 0;
    for (size_t run = 0; run < lessons.count; run++) {
        mf_scale_history(lessons.tracks, scales, lessons.each[run].trace, history, values, weights);
        lay_history(batches, values, weights, run / batches->count,
                    &batches->each[run % batches->count].targets[lessons.tracks->count + history]);
        for (size_t step = 0; step < batches->steps; step++) {
            negative += fmaxf(-values[step], 0);
            all += fabsf(values[step]);
        }
    }
    batches->is_size[history] = negative < 0.1F * all;
}

mfss_status mf_batches_make(mf_lessons lessons, const mf_scales *scales, mf_arena *arena,
                            mf_batches *batches) {
    const mf_tracks *tracks = lessons.tracks;
    size_t steps = mf_model_steps(tracks, scales), stride = mf_ceil_div(steps, MF_MOST_ROWS);
    *batches = (mf_batches){.tracks = tracks,
                            .count = mf_ceil_div(lessons.count, MF_SYSTEM_RUNS),
                            .runs = lessons.count,
                            .targets = tracks->count + tracks->histories,
                            .steps = steps,
                            .stride = stride,
                            .rows = steps / stride};
    take_room(batches, arena);
    float *values = MF_TAKE(arena, float, 2 * steps);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t run = 0; run < lessons.count; run++) {
        mf_batch_of_runs *batch = &batches->each[run % batches->count];
        size_t lane = run / batches->count;
        const float *stimulus = lessons.each[run].trace->values;
        mf_spacing spacing = {MF_SYSTEM_RUNS, tracks->loads * MF_SYSTEM_RUNS};
        mf_scale_load(tracks, scales, stimulus, spacing, batch->loads + lane);
        mf_scale_parameters(tracks, scales, stimulus, MF_SYSTEM_RUNS,
                            (float *)batch->parameters + lane);
        batch->has_collapsed[lane] = has_collapsed(tracks, lessons.each[run]);
    }
    for (size_t t = 0; t < batches->targets; t++) {
        if (mf_is_peak(batches, t)) {
            lay_peaks(lessons, t, batches);
        } else {
            lay_histories(lessons, scales, t - tracks->count, values, batches);
        }
        batches->worth += (double)lessons.count * mf_worth_of(batches, t);
    }
    return MFSS_OK;
}

double mf_worth_of(const mf_batches *batches, size_t target) {
    return mf_is_peak(batches, target) ? 1 : MF_WORTH_OF_A_HISTORY;
}

mf_bench *mf_bench_take(const mf_batches *batches, mf_arena *arena) {
    mf_bench *bench = MF_TAKE(arena, mf_bench, 1);
    if (bench) {
        size_t histories = batches->tracks->histories;
        bench->batches = batches;
        bench->outputs = MF_TAKE(arena, mf_lanes, (batches->rows * (histories + 1)));
        bench->signals = histories ? MF_TAKE(arena, mf_lanes, (batches->rows * MF_SIGNALS)) : NULL;
        bench->squares = MF_TAKE(arena, mf_lanes, (batches->targets * batches->count));
    }
    return arena->failed ? NULL : bench;
}

void mf_bench_run(mf_bench *bench, size_t batch, mf_lanes *signals) {
    const mf_batches *batches = bench->batches;
    const mf_batch_of_runs *own = &batches->each[batch];
    mf_system_simulate(&bench->job, &(mf_system_pass){batches->steps, batches->stride, own->loads,
                                                      (const float *)own->parameters, bench->peaks,
                                                      bench->outputs, signals});
    double a_row =
        mf_reading_cost(&bench->job) + (signals ? MF_SIGNALS * MF_MICROSECONDS_A_TERM : 0);
    bench->spent +=
        (double)batches->steps * mf_step_cost(&bench->job) + (double)batches->rows * a_row;
}

void mf_bench_errors(const mf_bench *bench, const mf_system *system, size_t batch, size_t target,
                     mf_lanes *restrict errors) {
    const mf_batches *batches = bench->batches;
    const mf_batch_of_runs *runs = &batches->each[batch];
    const mf_target_rows *own = &runs->targets[target];
    if (mf_is_peak(batches, target)) {
        for (size_t lane = 0; lane < MF_SYSTEM_RUNS; lane++) {
            float error = mf_regressed(&system->peaks[target], (const float *)bench->peaks + lane,
                                       MF_SYSTEM_RUNS) -
                          own->values[0][lane];
            bool is_beyond = runs->has_collapsed[lane] != 0 && error > 0;
            errors[0][lane] = is_beyond ? 0 : own->weights[0][lane] * error;
        }
        return;
    }
    size_t histories = batches->tracks->histories, history = target - batches->tracks->count;
    for (size_t row = 0; row < batches->rows; row++) {
        const float *output = bench->outputs[row * histories + history];
        for (size_t lane = 0; lane < MF_SYSTEM_RUNS; lane++) {
            errors[row][lane] = own->weights[row][lane] * (output[lane] - own->values[row][lane]);
        }
    }
}

static double floored(double square) {
    return square < 1e6 ? square + MF_LEAST_ERROR * MF_LEAST_ERROR : 1e6;
}

double mf_weight_of_error(const mf_batches *batches, size_t target, double scale, double square) {
    return mf_worth_of(batches, target) * (MF_FREEDOM + 1) /
           (MF_FREEDOM * scale * scale + floored(square));
}

/* Finds the scale by expectation and maximisation, and returns the mean loss of a run. */
static double fit_scale(const mf_bench *bench, size_t target, size_t count, double *scale) {
    double squares[MF_MOST_LESSONS], logs = 0;
    size_t runs = 0;
    for (size_t b = 0; b < count; b++) {
        for (size_t lane = 0; lane < MF_SYSTEM_RUNS; lane++) {
            if (bench->batches->each[b].targets[target].is_known[lane] != 0) {
                squares[runs] = floored(bench->squares[target * count + b][lane]);
                logs += log(squares[runs++]);
            }
        }
    }
    if (runs == 0) {
        *scale = MF_LEAST_ERROR;
        return 0;
    }
    double variance = exp(logs / (double)runs), loss = 0;
    for (int pass = 0; pass < 8; pass++) {
        double sum = 0;
        for (size_t run = 0; run < runs; run++) {
            sum += squares[run] / (MF_FREEDOM + squares[run] / variance);
        }
        variance = (MF_FREEDOM + 1) * sum / (double)runs;
    }
    for (size_t run = 0; run < runs; run++) {
        loss += (MF_FREEDOM + 1) / 2 * log(1 + squares[run] / (MF_FREEDOM * variance));
    }
    *scale = sqrt(variance);
    return log(*scale) + loss / (double)runs;
}

/* As in Akaike's criterion, corrected for few values. */
static double price_of(const mf_batches *batches, const mf_system *system) {
    double count = system->free_count, squares = 0;
    for (size_t t = 0; t < batches->tracks->count; t++) {
        count += system->peaks[t].count;
    }
    for (size_t n = 0; n < system->free_count; n++) {
        squares += pow(system->constants.all[system->free[n]], 2);
    }
    double crowding = batches->worth / fmax(batches->worth - count, 1);
    return MF_PRICE_OF_A_CONSTANT * count * crowding + MF_PRIOR_PRECISION * squares / 2;
}

mf_score_card mf_score_system(mf_bench *bench, const mf_system *system, size_t count) {
    const mf_batches *batches = bench->batches;
    mf_lanes *errors = bench->outputs + batches->rows * batches->tracks->histories;
    mf_system_job_of(system, &bench->job);
    for (size_t b = 0; b < count; b++) {
        mf_bench_run(bench, b, NULL);
        for (size_t t = 0; t < batches->targets; t++) {
            mf_lanes squares = {0};
            mf_bench_errors(bench, system, b, t, errors);
            for (size_t row = 0; row < mf_rows_of(batches, t); row++) {
                for (size_t lane = 0; lane < MF_SYSTEM_RUNS; lane++) {
                    squares[lane] += errors[row][lane] * errors[row][lane];
                }
            }
            memcpy(bench->squares[t * count + b], squares, sizeof squares);
        }
    }
    mf_score_card card = {.loss = price_of(batches, system)};
    for (size_t t = 0; t < batches->targets; t++) {
        card.loss += (double)batches->runs * mf_worth_of(batches, t) *
                     fit_scale(bench, t, count, &card.errors[t]);
    }
    card.loss = isnan(card.loss) ? INFINITY : card.loss;
    return card;
}
