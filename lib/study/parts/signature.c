#include "study/parts/signature.h"

#include "core/normal.h"
#include "core/random.h"
#include "result/kept.h"

/* Of a quantity's scale. Loose enough for single precision on another processor. */
static const double TOLERANCE = 1e-4;

#define CHANGED "the study file %s is from a different problem: "

/* Numbers that a file need not have. */
typedef struct optional_record {
    double *values;
    size_t count;
    bool exists;
} optional_record;

static mfss_status get_doubles(mf_reader *reader, void *context) {
    optional_record *record = context;
    record->exists = true;
    mf_get(reader, record->values, record->count, sizeof(double));
    return mf_reader_finish(reader);
}

static mfss_status put_doubles(mf_store *store, const char *kind, size_t number,
                               const double *values, size_t count) {
    mf_writer writer = {0};
    mf_put_doubles(&writer, values, count);
    return mf_store_put(store, kind, number, &writer);
}

/* ---- The first samples. ---- */

enum { INPUTS, LOAD, VARIABLE, PARTS };

/* Uneven weights, so that a change of order shows too. Study files depend on them. */
static double magnitude(const double *values, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += fabs(values[i]) * (double)(1 + i % 7) + 0.5 * values[i];
    }
    return sum;
}

static mfss_status take(const mfss_problem *problem, const mf_options *options,
                        double signature[PARTS]) {
    mfss_sample *sample;
    mf_evidence first = {.input_count = problem->input_count,
                         .runs = &(mf_run){.state = MF_RUN_PENDING}};
    MF_TRY(mf_run_sample(&first, (mf_sampler){problem, NULL, options->seed}, 0, 0, &sample));
    signature[INPUTS] = magnitude(sample->inputs, problem->input_count);
    signature[LOAD] = magnitude(sample->load, mf_shape_length(problem->load_shape));
    mfss_sample_destroy(sample);
    signature[VARIABLE] = NAN;
    if (problem->variable.call && mf_has_phase_one(options)) {
        double values[2];
        MF_TRY(mf_problem_check_variable(problem));
        MF_TRY(mf_plain_values(problem, options->seed, 0, 2, (mf_concurrency){1, 1}, values));
        signature[VARIABLE] = magnitude(values, 2);
    }
    return MFSS_OK;
}

static mfss_status check_first_samples(const mfss_problem *problem, const mf_options *options,
                                       mf_store *store) {
    static const char *const parts[] = {"inputs have", "load has", "stratification variable has"};
    double signature[PARTS], stored[PARTS];
    MF_TRY(take(problem, options, signature));
    MF_TRY(mf_store_get(store, "signature", 0, get_doubles,
                        &(optional_record){.values = stored, .count = PARTS}));
    for (int part = 0; part < PARTS; part++) {
        if (fabs(signature[part] - stored[part]) > TOLERANCE * signature[part]) {
            return mf_fail(MFSS_ERROR_MISMATCH, CHANGED "the %s changed", options->path,
                           parts[part]);
        }
    }
    return MFSS_OK;
}

/* ---- The laws that the caller gives as a function or a table. ---- */

enum { MIDDLE = 144, LAW_POINTS = 2 * MIDDLE, SPREAD_POINTS = 32 };
/* In deviations. A function may fail beyond where plain sampling goes, so it is asked for no more;
   the runs show any deeper tail that the answer depends on. */
static const double REACH_OF_A_FUNCTION = 4.5, REACH_OF_A_HAZARD = 8;
/* Of a value's size: a few roundings in single precision. */
static const double ROUNDING = 5e-7;

typedef struct law {
    double quantiles[LAW_POINTS];
} law;

/* None is the median, where a discrete law may jump. */
static double normal_at(const mf_input_group *group, size_t point) {
    double reach = group->distribution == MF_HAZARD ? REACH_OF_A_HAZARD : REACH_OF_A_FUNCTION;
    return ((double)point + 0.5 - MIDDLE) / MIDDLE * reach;
}

static mfss_status take_law(const mf_input_group *group, law *taken) {
    for (size_t point = 0; point < LAW_POINTS; point++) {
        taken->quantiles[point] = normal_at(group, point);
    }
    mfss_status status = mf_values_from_normals(group, taken->quantiles, LAW_POINTS);
    /* A function may overflow further out than its study ever goes. */
    return status == MFSS_ERROR_NUMERICAL ? MFSS_OK : status;
}

/* The scale is the law's spread, so that a large mean hides no change. */
static bool inputs_agree(const law *of, double value, double stored) {
    const double *middle = of->quantiles + MIDDLE;
    if (!isfinite(value) || !isfinite(stored)) {
        return !isfinite(value) && !isfinite(stored);
    }
    double scale = fabs(middle[SPREAD_POINTS] - middle[-SPREAD_POINTS]) + fabs(value - *middle);
    return fabs(value - stored) <= TOLERANCE * scale + ROUNDING * fabs(value);
}

static mfss_status check_or_save_law(const mf_input_group *group, const char *path,
                                     mf_store *store) {
    law now, stored;
    optional_record record = {.values = stored.quantiles, .count = LAW_POINTS};
    MF_TRY(take_law(group, &now));
    MF_TRY(mf_store_get_if_any(store, "law", group->first, get_doubles, &record));
    if (!record.exists) {
        return put_doubles(store, "law", group->first, now.quantiles, LAW_POINTS);
    }
    for (size_t point = 0; point < LAW_POINTS; point++) {
        if (!inputs_agree(&now, now.quantiles[point], stored.quantiles[point])) {
            return mf_fail(MFSS_ERROR_MISMATCH,
                           CHANGED "the inputs have changed. The quantile of input %zu at the "
                                   "probability %.8g was %.8g, and is %.8g",
                           path, group->first, mf_normal_cdf(normal_at(group, point)),
                           stored.quantiles[point], now.quantiles[point]);
        }
    }
    return MFSS_OK;
}

static mfss_status check_or_save_laws(const mfss_problem *problem, const char *path,
                                      mf_store *store) {
    for (size_t g = 0; g < problem->group_count; g++) {
        const mf_input_group *group = &problem->groups[g];
        if (group->distribution == MF_QUANTILE || group->distribution == MF_HAZARD) {
            MF_TRY(check_or_save_law(group, path, store));
        }
    }
    return MFSS_OK;
}

mfss_status mf_signature_save(const mfss_problem *problem, const mf_options *options,
                              mf_store *store) {
    double signature[PARTS];
    MF_TRY(take(problem, options, signature));
    MF_TRY(put_doubles(store, "signature", 0, signature, PARTS));
    return check_or_save_laws(problem, options->path, store);
}

mfss_status mf_signature_check(const mfss_problem *problem, const mf_options *options,
                               mf_store *store) {
    MF_TRY(check_first_samples(problem, options, store));
    return check_or_save_laws(problem, options->path, store);
}

/* ---- Sketches of loads: a few numbers that move by about the size of any change. ---- */

/* Channels are sketched apart, as their units may differ; later ones share these lanes. */
enum { MOST_LANES = 16 };
enum { NORM, FIRST_PROJECTION, LANE_LENGTH = 4 };
/* A lane this much smaller than the largest may be nothing but rounding. */
static const double NEGLIGIBLE_LANE = 1e-6;

typedef struct sketch {
    double values[MOST_LANES * LANE_LENGTH];
    size_t count;
} sketch;

static sketch empty_sketch(mf_shape shape) {
    return (sketch){.count = mf_min(shape.channels, MOST_LANES) * LANE_LENGTH};
}

/* The projections are on random signs. Study files depend on them. */
static sketch sketch_of(mf_shape shape, const double *load) {
    sketch made = empty_sketch(shape);
    mf_random random = mf_random_start(0, MF_STREAM_SKETCH, 0);
    for (size_t at = 0; at < mf_shape_length(shape); at++) {
        double *lane = made.values + at % shape.channels % MOST_LANES * LANE_LENGTH;
        uint32_t signs = mf_random_word(&random);
        lane[NORM] += load[at] * load[at];
        for (size_t n = FIRST_PROJECTION; n < LANE_LENGTH; n++) {
            lane[n] += load[at] * (1 - 2 * (double)(signs >> n & 1));
        }
    }
    for (size_t at = NORM; at < made.count; at += LANE_LENGTH) {
        made.values[at] = sqrt(made.values[at]);
    }
    return made;
}

static bool sketches_agree(const sketch *now, const sketch *stored) {
    double largest = 0;
    for (size_t at = NORM; at < now->count; at += LANE_LENGTH) {
        largest = fmax(largest, now->values[at]);
    }
    for (size_t at = 0; at < now->count; at++) {
        double scale = now->values[at - at % LANE_LENGTH + NORM] + NEGLIGIBLE_LANE * largest;
        if (fabs(now->values[at] - stored->values[at]) > TOLERANCE * scale) {
            return false;
        }
    }
    return true;
}

/* ---- The runs. ---- */

/* This many first runs are compared, and as many of the later ones that exceed a limit. */
enum { COMPARED_RUNS = 1024 };

typedef struct comparison {
    const mfss_problem *problem;
    const mf_options *options;
    mf_drawn drawn;
    mf_store *store;
} comparison;

static mf_sampler sampler_of(const comparison *with) {
    return (mf_sampler){with->problem, with->drawn.strata, with->options->seed};
}

/* A ready-made load has a fingerprint among the study's settings. */
static bool has_callers_load(const mfss_problem *problem) {
    return problem->load.call && !problem->load.shared;
}

/* From the run's stored inputs, if it has any, so that only a change of the load itself shows. */
static mfss_status sketch_run(const comparison *with, size_t run, sketch *made) {
    const mf_evidence *evidence = with->drawn.evidence;
    const mfss_problem *problem = with->problem;
    size_t index = evidence->runs[run].sample;
    mfss_sample *sample;
    if (run < evidence->runs_with_inputs) {
        MF_TRY(mfss_sample_create(problem, evidence->inputs + run * problem->input_count,
                                  problem->input_count, index, 0, 0, 0, &sample));
    } else {
        MF_TRY(mf_run_sample(evidence, sampler_of(with), run, 0, &sample));
    }
    *made = sketch_of(problem->load_shape, sample->load);
    mfss_sample_destroy(sample);
    return MFSS_OK;
}

static mfss_status get_sketch(const comparison *with, size_t run, sketch *stored, bool *exists) {
    *stored = empty_sketch(with->problem->load_shape);
    optional_record record = {.values = stored->values, .count = stored->count};
    MF_TRY(mf_store_get_if_any(with->store, "load sketch", run, get_doubles, &record));
    *exists = record.exists;
    return MFSS_OK;
}

mfss_status mf_signature_save_runs(const mfss_problem *problem, const mf_options *options,
                                   mf_drawn drawn, mf_store *store) {
    comparison with = {problem, options, drawn, store};
    size_t count = mf_min(drawn.evidence->run_count, COMPARED_RUNS);
    for (size_t run = 0; has_callers_load(problem) && run < count; run++) {
        sketch made;
        bool exists;
        MF_TRY(get_sketch(&with, run, &made, &exists));
        if (!exists) {
            MF_TRY(sketch_run(&with, run, &made));
            MF_TRY(put_doubles(store, "load sketch", run, made.values, made.count));
        }
    }
    return MFSS_OK;
}

static mfss_status sketch_kept_load(const comparison *with, size_t run, sketch *stored,
                                    bool *exists) {
    const mfss_problem *problem = with->problem;
    mf_kept kept = {.sample = with->drawn.evidence->runs[run].sample,
                    .shape = problem->response_shape,
                    .load_shape = problem->load_shape,
                    .load = mf_alloc_raw(mf_shape_length(problem->load_shape), sizeof(double))};
    mfss_status status = kept.load ? mf_kept_read(with->store, run, &kept) : MFSS_ERROR_MEMORY;
    *exists = status == MFSS_OK && kept.has_load;
    if (*exists) {
        *stored = sketch_of(problem->load_shape, kept.load);
    }
    mf_free(kept.load);
    return status;
}

static mfss_status check_load(const comparison *with, size_t run) {
    sketch now, stored;
    bool exists;
    MF_TRY(get_sketch(with, run, &stored, &exists));
    if (!exists) {
        MF_TRY(sketch_kept_load(with, run, &stored, &exists));
    }
    if (!exists) {
        return MFSS_OK;
    }
    MF_TRY(sketch_run(with, run, &now));
    if (!sketches_agree(&now, &stored)) {
        return mf_fail(MFSS_ERROR_MISMATCH, CHANGED "the load has changed, in sample %zu",
                       with->options->path, (size_t)with->drawn.evidence->runs[run].sample);
    }
    return MFSS_OK;
}

/* The law is taken only for a value that has other bits, which is seldom. */
static mfss_status check_group(const comparison *with, size_t run, const mf_input_group *group,
                               const double *inputs) {
    const mf_evidence *evidence = with->drawn.evidence;
    const double *stored = evidence->inputs + run * evidence->input_count;
    size_t i = group->first, end = group->first + group->count;
    while (i < end && inputs[i] == stored[i]) {
        i++;
    }
    if (i == end) {
        return MFSS_OK;
    }
    law now;
    MF_TRY(take_law(group, &now));
    for (; i < end; i++) {
        if (!inputs_agree(&now, inputs[i], stored[i])) {
            return mf_fail(MFSS_ERROR_MISMATCH,
                           CHANGED "the inputs have changed. Input %zu of sample %zu was %.8g, and "
                                   "is %.8g",
                           with->options->path, i, (size_t)evidence->runs[run].sample, stored[i],
                           inputs[i]);
        }
    }
    return MFSS_OK;
}

static bool has_quantile_function(const mfss_problem *problem) {
    bool found = false;
    for (size_t g = 0; g < problem->group_count; g++) {
        found |= problem->groups[g].distribution == MF_QUANTILE;
    }
    return found;
}

/* The other inputs have a fingerprint among the study's settings. */
static mfss_status check_inputs(const comparison *with, size_t run) {
    const mfss_problem *problem = with->problem;
    const mf_evidence *evidence = with->drawn.evidence;
    double *inputs = mf_alloc_raw(problem->input_count, sizeof *inputs);
    if (!inputs) {
        return MFSS_ERROR_MEMORY;
    }
    mfss_status status = mf_run_inputs(evidence, sampler_of(with), run, inputs);
    for (size_t g = 0; status == MFSS_OK && g < problem->group_count; g++) {
        if (problem->groups[g].distribution == MF_QUANTILE) {
            status = check_group(with, run, &problem->groups[g], inputs);
        }
    }
    mf_free(inputs);
    return status;
}

static bool exceeds_a_limit(const comparison *with, size_t run) {
    const mf_evidence *evidence = with->drawn.evidence;
    bool exceeds = false;
    for (size_t i = 0; i < mfss_problem_limit_count(with->problem); i++) {
        const mf_limit *limit = &with->problem->limits[i];
        exceeds |= evidence->severity[run * evidence->limits + i] >
                   mf_limit_sign(limit) * limit->threshold;
    }
    return exceeds;
}

static mfss_status check_runs(const comparison *with) {
    const mf_evidence *evidence = with->drawn.evidence;
    bool checks_inputs = has_quantile_function(with->problem);
    for (size_t run = 0, later = 0; run < evidence->run_count && later < COMPARED_RUNS; run++) {
        if (run >= COMPARED_RUNS && !exceeds_a_limit(with, run)) {
            continue;
        }
        later += run >= COMPARED_RUNS;
        if (checks_inputs && run < evidence->runs_with_inputs) {
            MF_TRY(check_inputs(with, run));
        }
        if (has_callers_load(with->problem)) {
            MF_TRY(check_load(with, run));
        }
    }
    return MFSS_OK;
}

/* ---- Phase I, which is all that a file of release 1.0 holds of the tails. ---- */

/* The least and the greatest value in each of this many stretches are compared. */
enum { STRETCHES = 32 };

static mfss_status value_of(const comparison *with, size_t sample, double *value) {
    return mf_plain_values(with->problem, with->options->seed, sample, 1, (mf_concurrency){1, 1},
                           value);
}

static mfss_status check_stretch(const comparison *with, size_t first, size_t end) {
    const double *stored = with->drawn.values;
    size_t extremes[2] = {first, first};
    for (size_t sample = first; sample < end; sample++) {
        if (stored[sample] < stored[extremes[0]]) {
            extremes[0] = sample;
        } else if (stored[sample] > stored[extremes[1]]) {
            extremes[1] = sample;
        }
    }
    double scale = fabs(stored[extremes[0]]) + fabs(stored[extremes[1]]);
    for (size_t n = 0; n < 2; n++) {
        double value;
        MF_TRY(value_of(with, extremes[n], &value));
        if (fabs(value - stored[extremes[n]]) > TOLERANCE * scale) {
            return mf_fail(MFSS_ERROR_MISMATCH,
                           CHANGED "the stratification variable has changed, or the inputs or load "
                                   "that it reads. For sample %zu it was %.8g, and is %.8g",
                           with->options->path, extremes[n], stored[extremes[n]], value);
        }
    }
    return MFSS_OK;
}

static mfss_status check_phase_one(const comparison *with) {
    size_t count = with->drawn.value_count;
    if (!with->problem->variable.call || count < 2) {
        return MFSS_OK;
    }
    /* The signature has shown that these two are unchanged. If Phase I holds others, the caller
       told it values that are not this variable's. */
    double first[2];
    MF_TRY(value_of(with, 0, &first[0]));
    MF_TRY(value_of(with, 1, &first[1]));
    double expected = magnitude(first, 2);
    if (fabs(magnitude(with->drawn.values, 2) - expected) > TOLERANCE * expected) {
        return MFSS_OK;
    }
    for (size_t at = 0, length = mf_ceil_div(count, STRETCHES); at < count; at += length) {
        MF_TRY(check_stretch(with, at, mf_min(at + length, count)));
    }
    return MFSS_OK;
}

mfss_status mf_signature_check_drawn(const mfss_problem *problem, const mf_options *options,
                                     mf_drawn drawn, mf_store *store) {
    comparison with = {problem, options, drawn, store};
    MF_TRY(check_runs(&with));
    return check_phase_one(&with);
}
