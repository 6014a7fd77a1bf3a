#include "models/traced.h"

#include <string.h>

#include "core/blas.h"
#include "core/random.h"
#include "models/families.h"
#include "statespace/tuning.h"

/* After a model's peaks come its guesses at each track's, by the regression and by the history.
   Then, in the place of a limit's first track, comes the worst of each guess over its tracks. */
enum {
    BY_REGRESSION = MF_PEAKS,
    BY_HISTORY = BY_REGRESSION + MF_MOST_TRACKS,
    TO_WORST = 2 * MF_MOST_TRACKS,
    FEATURES = BY_REGRESSION + 2 * TO_WORST
};

static void destroy(void *state) {
    mf_traced *model = state;
    mf_free(model->limits);
    mf_free(model->own);
    mf_free(model);
}

static mfss_status copy(const void *state, void **made) {
    const mf_traced *source = state;
    size_t limits = source->tracks.problem->limit_count, size = source->kind->size;
    mf_traced *model = *made = mf_duplicate(source, 1, sizeof *model);
    if (!model) {
        return MFSS_ERROR_MEMORY;
    }
    model->limits = mf_alloc(limits, sizeof *model->limits);
    model->own = mf_alloc(1, size);
    if (!model->limits || !model->own) {
        destroy(model);
        *made = NULL;
        return MFSS_ERROR_MEMORY;
    }
    if (source->fits) {
        memcpy(model->limits, source->limits, limits * sizeof *model->limits);
        memcpy(model->own, source->own, size);
    }
    return MFSS_OK;
}

/* ---- Features. ---- */

static size_t first_of_limit(const mf_tracks *tracks, size_t track) {
    const mf_limit *limit = tracks->each[track].limit;
    while (limit && track > 0 && tracks->each[track - 1].limit == limit) {
        track--;
    }
    return track;
}

static bool has_guess(const mf_traced *model, size_t block, size_t track) {
    return block == BY_HISTORY ? model->tracks.each[track].has_history
                               : model->kind->track_peaks != NULL;
}

static float squared(float root) {
    return root * fabsf(root);
}

static void guess_tracks(const mf_traced *model, size_t lane, mf_lanes *features) {
    const mf_tracks *tracks = &model->tracks;
    for (size_t t = 0; model->kind->track_peaks && t < tracks->count; t++) {
        float root = mf_extrapolated(&model->kind->track_peaks(model)[t], (float *)features + lane,
                                     MF_SYSTEM_RUNS);
        features[BY_REGRESSION + t][lane] = squared(model->root_sizes[t] * root);
    }
    for (size_t h = 0; h < tracks->histories; h++) {
        mf_lanes *own = features + MF_EXTREMES + 3 * h;
        size_t t = tracks->of_history[h];
        features[BY_HISTORY + t][lane] =
            model->scales.histories[h].size *
            (float)mf_track_peak(&tracks->each[t], own[0][lane], own[1][lane], own[2][lane]);
    }
    for (size_t block = BY_REGRESSION; block <= BY_HISTORY; block += MF_MOST_TRACKS) {
        for (size_t t = 0; t < tracks->count; t++) {
            size_t first = first_of_limit(tracks, t);
            float *worst = &features[block + TO_WORST + first][lane];
            if (has_guess(model, block, t) && (t == first || features[block + t][lane] > *worst)) {
                *worst = features[block + t][lane];
            }
        }
    }
}

static mfss_status find_features(const mf_traced *model, const mf_stimuli *stimuli,
                                 mf_lanes features[FEATURES]) {
    memset(features, 0, FEATURES * sizeof *features);
    MF_TRY(model->kind->run(model, stimuli, features));
    for (size_t lane = 0; lane < stimuli->count; lane++) {
        guess_tracks(model, lane, features);
    }
    return MFSS_OK;
}

static size_t list_features(const mf_traced *model, uint32_t features[FEATURES]) {
    size_t count = model->kind->list_peaks ? model->kind->list_peaks(model, features) : 0;
    for (uint32_t block = BY_REGRESSION; block <= BY_HISTORY; block += MF_MOST_TRACKS) {
        for (uint32_t t = 0; t < model->tracks.count; t++) {
            if (has_guess(model, block, t)) {
                features[count++] = block + t;
            }
            if (has_guess(model, block, t) && first_of_limit(&model->tracks, t) + 1 == t) {
                features[count++] = block + TO_WORST + t - 1;
            }
        }
    }
    return count;
}

/* ---- Fitting and predicting. ---- */

static mfss_status tabulate(const mf_traced *model, mf_lessons lessons, mf_feature_table table) {
    mf_lanes features[FEATURES];
    for (size_t first = 0; first < lessons.count; first += MF_SYSTEM_RUNS) {
        mf_stimuli stimuli = {.count = mf_min(lessons.count - first, MF_SYSTEM_RUNS)};
        for (size_t n = 0; n < stimuli.count; n++) {
            stimuli.each[n] = lessons.each[first + n].trace->values;
        }
        MF_TRY(find_features(model, &stimuli, features));
        for (size_t f = 0; f < table.count; f++) {
            memcpy(table.values + f * table.runs + first, features[table.features[f]],
                   stimuli.count * sizeof(float));
        }
    }
    mf_root_features(table);
    return MFSS_OK;
}

/* A collapse is taken to be somewhat worse than any run that stood. */
static void find_roots(mf_lessons lessons, size_t limit, float *roots) {
    float least = INFINITY, most = -INFINITY;
    for (size_t run = 0; run < lessons.count; run++) {
        roots[run] = mf_root((float)lessons.each[run].severities[limit]);
        if (isfinite(roots[run])) {
            least = fminf(least, roots[run]);
            most = fmaxf(most, roots[run]);
        }
    }
    for (size_t run = 0; run < lessons.count; run++) {
        roots[run] = roots[run] == INFINITY ? most + (most - least) / 5 : roots[run];
    }
}

static mfss_status regress_limits(mf_traced *model, mf_lessons lessons) {
    uint32_t features[FEATURES];
    float roots[MF_MOST_LESSONS];
    mf_feature_table table = {lessons.count, list_features(model, features), features, NULL};
    table.values = mf_alloc(table.count * table.runs, sizeof *table.values);
    mfss_status status = table.values ? tabulate(model, lessons, table) : MFSS_ERROR_MEMORY;
    for (size_t i = 0; status == MFSS_OK && i < model->tracks.problem->limit_count; i++) {
        find_roots(lessons, i, roots);
        status = mf_regress(table, roots, MF_MOST_REGRESSORS, &model->limits[i]);
    }
    mf_free(table.values);
    return status;
}

static mfss_status fit(void *state, const mf_training_set *training) {
    mf_traced *model = state;
    mf_lesson each[MF_MOST_LESSONS];
    mf_lessons lessons = {&model->tracks, each, mf_min(training->count, MF_MOST_LESSONS)};
    for (size_t n = 0; n < lessons.count; n++) {
        const mf_training_run *run = &training->runs[training->count - 1 - n];
        each[n] = (mf_lesson){run->record, run->severities};
    }
    if (model->fits == 0) {
        mf_scales_fit(lessons, &model->scales);
    }
    double new_runs = fmax((double)training->count - (double)model->runs, 1);
    double share = fmin(new_runs / MF_RUNS_FOR_FULL_EFFORT, 1);
    mf_effort effort = {model->effort * share * (training->is_losing ? MF_EFFORT_OF_A_LOSER : 1),
                        mf_derive_seed(model->seed, model->fits), training->threads,
                        training->progress};
    MF_TRY(model->kind->learn(model, lessons, effort));
    model->fits++;
    model->runs = training->count;
    return regress_limits(model, lessons);
}

static mfss_status predict_group(const mf_traced *model, const mf_model_input *inputs, size_t count,
                                 float *room, double *severities) {
    size_t limits = model->tracks.problem->limit_count;
    mf_stimuli stimuli = {.count = count};
    for (size_t n = 0; n < count; n++, room += mf_stimulus_length(&model->tracks)) {
        mf_take_stimulus(&model->tracks, inputs[n].parameters, inputs[n].sample.load, room);
        stimuli.each[n] = room;
    }
    mf_lanes features[FEATURES];
    MF_TRY(find_features(model, &stimuli, features));
    for (size_t at = 0; at < count * limits; at++) {
        severities[at] = squared(mf_extrapolated(&model->limits[at % limits],
                                                 (float *)features + at / limits, MF_SYSTEM_RUNS));
    }
    return MFSS_OK;
}

static mfss_status predict(const void *state, const mf_model_input *inputs, size_t count,
                           double *severities) {
    const mf_traced *model = state;
    float *room = mf_alloc_raw(MF_SYSTEM_RUNS * mf_stimulus_length(&model->tracks), sizeof *room);
    mfss_status status = room ? MFSS_OK : MFSS_ERROR_MEMORY;
    for (size_t first = 0; status == MFSS_OK && first < count; first += MF_SYSTEM_RUNS) {
        status = predict_group(model, inputs + first, mf_min(count - first, MF_SYSTEM_RUNS), room,
                               severities + first * model->tracks.problem->limit_count);
    }
    mf_free(room);
    return status;
}

static double cost(const void *state) {
    const mf_traced *model = state;
    double values = (double)mf_shape_length(model->tracks.problem->load_shape);
    return MF_MICROSECONDS_A_VALUE * values +
           (double)mf_model_steps(&model->tracks, &model->scales) * model->kind->cost(model);
}

/* ---- The study file. ---- */

static void encode(const void *state, mf_writer *writer) {
    const mf_traced *model = state;
    size_t limits = model->tracks.problem->limit_count;
    mf_put_u64(writer, model->tracks.limits);
    mf_put_u64(writer, model->fits);
    if (model->fits) {
        mf_put_u64(writer, model->runs);
        mf_scales_encode(&model->scales, writer);
        mf_put(writer, model->root_sizes, MF_MOST_TRACKS, sizeof(float));
        mf_put(writer, model->limits, limits * sizeof(mf_regressors) / sizeof(float),
               sizeof(float));
        model->kind->encode(model, writer);
    }
}

static void decode_fit(mf_traced *model, mf_reader *reader) {
    size_t limits = model->tracks.problem->limit_count;
    model->runs = mf_get_u64(reader);
    mf_scales_decode(&model->tracks, reader, &model->scales);
    mf_get(reader, model->root_sizes, MF_MOST_TRACKS, sizeof(float));
    mf_get(reader, model->limits, limits * sizeof(mf_regressors) / sizeof(float), sizeof(float));
    for (size_t i = 0; i < limits; i++) {
        mf_expect(reader, mf_regressors_are_sound(&model->limits[i], FEATURES), "regression");
    }
    model->kind->decode(model, reader);
}

static mfss_status decode(const void *like, mf_reader *reader, bool fitted, void **state) {
    void *made;
    MF_TRY(copy(like, &made));
    mf_traced *model = made;
    const mfss_problem *problem = model->tracks.problem;
    size_t limits = mf_get_count(reader, "count of limits", fitted ? model->tracks.limits : 1,
                                 model->tracks.limits);
    mf_tracks_choose(problem, limits, &model->tracks);
    model->fits = mf_get_count(reader, "count of fits", fitted, fitted ? MF_MAX_SAMPLES : 0);
    if (fitted) {
        decode_fit(model, reader);
    }
    if (reader->status != MFSS_OK) {
        destroy(model);
        return reader->status;
    }
    *state = model;
    return MFSS_OK;
}

static mfss_status digest(const void *state, const mf_model_input *input, const double *response,
                          size_t steps, void **record) {
    mf_trace *trace;
    MF_TRY(mf_trace_make(&((const mf_traced *)state)->tracks, input->parameters, input->sample.load,
                         response, steps, &trace));
    *record = trace;
    return MFSS_OK;
}

static void encode_record(const void *record, mf_writer *writer) {
    mf_trace_encode(record, writer);
}

static mfss_status decode_record(const void *state, mf_reader *reader, size_t steps,
                                 void **record) {
    (void)steps;
    mf_trace *trace;
    mfss_status status = mf_trace_decode(&((const mf_traced *)state)->tracks, reader, &trace);
    *record = trace;
    return status;
}

#define FAMILY(called)                                                                             \
    {                                                                                              \
        .name = (called), .is_reserve = true, .destroy = destroy, .predict = predict,              \
        .cost = cost, .copy = copy, .fit = fit, .encode = encode, .decode = decode,                \
        .digest = digest, .digests_every_run = true, .destroy_record = mf_free,                    \
        .encode_record = encode_record, .decode_record = decode_record                             \
    }

mfss_status mf_traced_model(const mfss_problem *problem, mf_hidden_form form, uint64_t seed,
                            double effort, mf_cheap_model *model) {
    static const mf_family families[] = {FAMILY("chain"), FAMILY("loop"), FAMILY("GRU")};
    static const mf_traced_kind *const kinds[] = {&MF_CHAIN_KIND, &MF_LOOP_KIND, &MF_GRU_KIND};
    mf_traced unfitted = {.kind = kinds[form], .effort = effort, .seed = seed};
    mf_tracks_choose(problem, problem->limit_count, &unfitted.tracks);
    *model = (mf_cheap_model){&families[form], NULL, MF_NEEDS_SAMPLE, NULL};
    MF_TRY(mf_blas_prepare());
    return copy(&unfitted, &model->state);
}
