/* A model that the caller added: it predicts quantities, and may learn. Its state is the caller's,
   so every copy here stands for the same one, and the latest fit is the one that speaks. */
#include <math.h>
#include <string.h>

#include "models/families.h"

/* Few calls, for interpreted code; and the longest response that is kept for it. */
enum { BATCH = 2048, MOST_VALUES_KEPT = 1 << 18 };

typedef struct trainable {
    const mfss_problem *problem;
    const mf_added_model *added;
} trainable;

/* The inputs, and then the steps of the response if they are kept. */
typedef struct record {
    size_t index, steps, length;
    double values[];
} record;

static mfss_status copy(const void *state, void **made) {
    *made = mf_duplicate(state, 1, sizeof(trainable));
    return *made ? MFSS_OK : MFSS_ERROR_MEMORY;
}

static size_t batch_size(const void *state) {
    (void)state;
    return BATCH;
}

static mfss_status stopped(const trainable *own, const char *callback, int code) {
    return code ? mf_fail(MFSS_ERROR_STOPPED, "the %s callback of model \"%s\" returned %d",
                          callback, own->added->name, code)
                : MFSS_OK;
}

/* The rows of a batch lie end to end. */
static mfss_status predict(const void *state, const mf_model_input *inputs, size_t count,
                           double *severities) {
    const trainable *own = state;
    size_t limits = own->problem->limit_count;
    mfss_sample batch = inputs->sample;
    batch.count = count, batch.output_length = count * limits;
    for (size_t n = 0; n < count * limits; n++) {
        severities[n] = NAN;
    }
    MF_TRY(stopped(own, "predict", own->added->predict(own->added->user, &batch, severities)));
    for (size_t n = 0; n < count * limits; n++) {
        severities[n] *= mf_limit_sign(&own->problem->limits[n % limits]);
    }
    return MFSS_OK;
}

static size_t kept_values(const mfss_problem *problem) {
    size_t length = mf_shape_length(problem->response_shape);
    return problem->input_count + (length <= MOST_VALUES_KEPT ? length : 0);
}

static record *new_record(const mfss_problem *problem, size_t steps) {
    record *made = mf_alloc(1, sizeof *made + kept_values(problem) * sizeof(double));
    if (made) {
        made->steps = steps, made->length = kept_values(problem);
    }
    return made;
}

static mfss_status digest(const void *state, const mf_model_input *input, const double *response,
                          size_t steps, void **kept) {
    const mfss_problem *problem = ((const trainable *)state)->problem;
    record *made = *kept = new_record(problem, steps);
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    size_t inputs = problem->input_count;
    made->index = input->sample.index;
    memcpy(made->values, input->sample.inputs, inputs * sizeof(double));
    memcpy(made->values + inputs, response, (made->length - inputs) * sizeof(double));
    return MFSS_OK;
}

static void encode_record(const void *kept, mf_writer *writer) {
    const record *own = kept;
    mf_put_u64(writer, own->index);
    mf_put_doubles(writer, own->values, own->length);
}

static mfss_status decode_record(const void *state, mf_reader *reader, size_t steps, void **kept) {
    record *made = *kept = new_record(((const trainable *)state)->problem, steps);
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    made->index = mf_get_u64(reader);
    mf_get_all_finite(reader, "run", made->values, made->length);
    return reader->status;
}

static mfss_status tell(const trainable *own, const mf_training_run *run, double *quantities) {
    const mfss_problem *problem = own->problem;
    const record *kept = run->record;
    mfss_sample *sample;
    MF_TRY(mfss_sample_create(problem, kept->values, problem->input_count, kept->index, 0, 0, 0,
                              &sample));
    sample->response =
        kept->length > problem->input_count ? kept->values + problem->input_count : NULL;
    sample->shown = (mf_shown){0};
    *sample->collapse = kept->steps < mf_due_steps(sample) ? kept->steps : MF_STANDS;
    for (size_t i = 0; i < problem->limit_count; i++) {
        quantities[i] = mf_limit_sign(&problem->limits[i]) * run->severities[i];
    }
    int code = own->added->tell(own->added->user, sample, quantities, problem->limit_count);
    mfss_sample_destroy(sample);
    return stopped(own, "tell", code);
}

static mfss_status fit(void *state, const mf_training_set *training) {
    const trainable *own = state;
    double *quantities = mf_alloc(own->problem->limit_count, sizeof *quantities);
    mfss_status status = quantities ? stopped(own, "forget", own->added->forget(own->added->user))
                                    : MFSS_ERROR_MEMORY;
    for (size_t r = 0; status == MFSS_OK && r < training->count; r++) {
        status = tell(own, &training->runs[r], quantities);
    }
    mf_free(quantities);
    MF_TRY(status);
    return stopped(own, "fit", own->added->fit(own->added->user));
}

mfss_status mf_trainable_model(const mfss_problem *problem, const mf_added_model *added,
                               mf_cheap_model *model) {
    static const mf_family fixed = {.name = "added",
                                    .destroy = mf_free,
                                    .predict = predict,
                                    .batch_size = batch_size,
                                    .calls_back = true};
    static const mf_family learning = {.name = "added",
                                       .destroy = mf_free,
                                       .predict = predict,
                                       .batch_size = batch_size,
                                       .calls_back = true,
                                       .copy = copy,
                                       .fit = fit,
                                       .digest = digest,
                                       .digests_every_run = true,
                                       .destroy_record = mf_free,
                                       .encode_record = encode_record,
                                       .decode_record = decode_record};
    *model = (mf_cheap_model){added->fit ? &learning : &fixed, NULL, MF_NEEDS_SAMPLE, added->name};
    return copy(&(trainable){problem, added}, &model->state);
}
