/* Each form of the surrogate as a model. It is asked only for its probes: the combinations of
   channels that the limits read, one for each of their rows. */
#include <math.h>

#include "models/families.h"
#include "surrogate/study_interface.h"

static size_t count_probes(const mfss_problem *problem) {
    size_t count = 0;
    for (size_t i = 0; i < problem->limit_count; i++) {
        count += problem->limits[i].rows;
    }
    return count;
}

static mf_stimulus stimulus_of(const mfss_surrogate *surrogate, const mf_model_input *input) {
    size_t parameters = 0;
    int baseline = 0;
    mfss_surrogate_extra_inputs(surrogate, &parameters, &baseline);
    return (mf_stimulus){input->sample.load, parameters ? input->parameters : NULL,
                         baseline ? input->baseline : NULL};
}

static void read_limits(const mfss_problem *problem, const mf_extremes *probe, double *severities) {
    for (size_t i = 0; i < problem->limit_count; i++) {
        double worst = -INFINITY;
        for (size_t row = 0; row < problem->limits[i].rows; row++, probe++) {
            worst = fmax(worst, mf_row_severity(&problem->limits[i], probe->least, probe->most,
                                                probe->last));
        }
        severities[i] = worst;
    }
}

static mfss_status predict(const void *state, const mf_model_input *inputs, size_t count,
                           double *severities) {
    const mfss_problem *problem = inputs->sample.problem;
    size_t probes = count_probes(problem);
    mf_arena arena = {0};
    mf_stimulus *stimuli = MF_TAKE(&arena, mf_stimulus, count);
    mf_extremes *extremes = MF_TAKE(&arena, mf_extremes, (count * probes));
    for (size_t n = 0; stimuli && n < count; n++) {
        stimuli[n] = stimulus_of(state, &inputs[n]);
    }
    mfss_status status =
        arena.failed ? MFSS_ERROR_MEMORY : mf_surrogate_extremes(state, stimuli, count, extremes);
    for (size_t n = 0; status == MFSS_OK && n < count; n++) {
        read_limits(problem, extremes + n * probes, severities + n * problem->limit_count);
    }
    mf_arena_free(&arena);
    return status;
}

static mfss_status respond(const void *state, const mf_model_input *input, double *response) {
    return mf_surrogate_response(state, stimulus_of(state, input), response);
}

static mfss_status respond_to_many(const void *state, const mf_model_input *inputs, size_t count,
                                   size_t stride, double *responses) {
    mf_stimulus *stimuli = mf_alloc(count, sizeof *stimuli);
    if (!stimuli) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t n = 0; n < count; n++) {
        stimuli[n] = stimulus_of(state, &inputs[n]);
    }
    mfss_status status = mf_surrogate_responses(state, stimuli, count, stride, responses);
    mf_free(stimuli);
    return status;
}

static const mf_record **list_records(const mf_training_set *training) {
    const mf_record **records = mf_alloc(training->count, sizeof *records);
    for (size_t r = 0; records && r < training->count; r++) {
        records[r] = training->runs[r].record;
    }
    return records;
}

static mfss_status fit(void *state, const mf_training_set *training) {
    const mf_record **records = list_records(training);
    mfss_status status =
        records ? (training->is_rough ? mf_surrogate_fit_roughly : mf_surrogate_fit)(
                      state, records, training->count, training->threads, &training->progress)
                : MFSS_ERROR_MEMORY;
    mf_free(records);
    return status;
}

static mfss_status correlate(const void *state, const mf_training_set *held_out,
                             double *correlation) {
    const mf_record **records = list_records(held_out);
    mfss_status status =
        records ? mf_surrogate_weighted_correlation(state, records, held_out->count, correlation)
                : MFSS_ERROR_MEMORY;
    mf_free(records);
    return status;
}

static mfss_status decode(const void *like, mf_reader *reader, bool fitted, void **state) {
    mfss_surrogate *stored;
    MF_TRY(mf_surrogate_decode(reader, &stored));
    /* Limits may have been added since it was stored. */
    if (!fitted && mf_surrogate_take_probes(stored, like) != MFSS_OK) {
        mfss_surrogate_destroy(stored);
        return MFSS_ERROR_MEMORY;
    }
    if (!mf_expect(reader,
                   mf_surrogate_is_like(stored, like) && (mf_surrogate_modes(stored) > 0) == fitted,
                   "surrogate")) {
        mfss_surrogate_destroy(stored);
        return reader->status;
    }
    *state = stored;
    return MFSS_OK;
}

static mfss_status digest(const void *state, const mf_model_input *input, const double *response,
                          size_t steps, void **record) {
    mf_record *made;
    MF_TRY(mf_record_make(state, stimulus_of(state, input), response, steps, &made));
    *record = made;
    return MFSS_OK;
}

static mfss_status decode_record(const void *state, mf_reader *reader, size_t steps,
                                 void **record) {
    mf_record *made;
    MF_TRY(mf_record_decode(state, reader, steps, &made));
    *record = made;
    return MFSS_OK;
}

static mfss_status copy(const void *state, void **made) {
    mfss_surrogate *twin;
    MF_TRY(mf_surrogate_copy(state, &twin));
    *made = twin;
    return MFSS_OK;
}

static void destroy(void *state) {
    mfss_surrogate_destroy(state);
}

static void encode(const void *state, mf_writer *writer) {
    mf_surrogate_encode(state, writer);
}

static void destroy_record(void *record) {
    mf_record_destroy(record);
}

static void encode_record(const void *record, mf_writer *writer) {
    mf_record_encode(record, writer);
}

static double cost(const void *state) {
    return mf_surrogate_cost(state);
}

static size_t modes(const void *state) {
    return mf_surrogate_modes(state);
}

#define FAMILY(form)                                                                               \
    {                                                                                              \
        .name = (form), .destroy = destroy, .predict = predict, .respond = respond,                \
        .respond_to_many = respond_to_many, .copy = copy, .fit = fit, .encode = encode,            \
        .decode = decode, .digest = digest, .destroy_record = destroy_record,                      \
        .encode_record = encode_record, .decode_record = decode_record, .modes = modes,            \
        .correlate = correlate, .cost = cost                                                       \
    }

static const mf_family OSCILLATORS = FAMILY("oscillators"), EQUATION = FAMILY("equation");

const mfss_surrogate *mf_surrogate_of(mf_cheap_model model) {
    return model.family == &OSCILLATORS || model.family == &EQUATION ? model.state : NULL;
}

static mfss_status spawn(const mfss_problem *problem, const mfss_surrogate *settings, uint64_t seed,
                         bool corrects, mfss_surrogate **surrogate) {
    size_t count = count_probes(problem), channels = problem->response_shape.channels, first = 0;
    double *probes = mf_alloc(count * channels, sizeof *probes);
    if (!probes) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < problem->limit_count; first += problem->limits[i++].rows) {
        const mf_limit *limit = &problem->limits[i];
        for (const mf_term *term = limit->terms; term < limit->terms + limit->term_count; term++) {
            probes[(first + term->row) * channels + term->channel] = term->weight;
        }
    }
    mfss_status status = mf_surrogate_spawn(settings, seed, problem->parameter_count, corrects,
                                            count, probes, surrogate);
    mf_free(probes);
    return status;
}

mfss_status mf_surrogate_model(const mfss_problem *problem, const mfss_surrogate *settings,
                               mfss_surrogate_form form, uint64_t seed, bool corrects,
                               mf_cheap_model *model) {
    mfss_surrogate *made;
    MF_TRY(spawn(problem, settings, seed, corrects, &made));
    mfss_surrogate_set_form(made, form);
    *model = (mf_cheap_model){form == MFSS_FORM_EQUATION ? &EQUATION : &OSCILLATORS, made,
                              MF_NEEDS_SAMPLE | (corrects ? MF_NEEDS_BASELINE : 0), NULL};
    return MFSS_OK;
}
