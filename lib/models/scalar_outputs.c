/* A model of histories, for a problem that also has scalar outputs. The inner model sees the
   histories alone. A limit that it cannot read from them is predicted from the peaks that it gives
   their channels:

       root(severity) = offset + sum over channels of weight root(peak),   weight >= 0,

   fitted on the solver's own peaks, where root is the signed square root. */
#include <math.h>
#include <string.h>

#include "models/families.h"

/* Of more channels than this, an even choice gives the peaks. */
enum { MOST_PEAKS = 32 };
/* Of coordinate descent. Peaks are much alike, so it converges slowly; but a sweep costs little. */
enum { SWEEPS = 2000 };

typedef struct line {
    double offset, weights[MOST_PEAKS];
} line;

typedef struct linked {
    mf_cheap_model inner;
    const mfss_problem *problem;
    /* A view of it with no scalars. Its limits are followed by one for each peak. */
    mfss_problem histories;
    size_t peaks;
    mf_term channels[MOST_PEAKS];
    line *lines; /* by limit */
    mf_arena arena;
} linked;

typedef struct record {
    const mf_family *family;
    void *inner;
    size_t peaks;
    double roots[MOST_PEAKS];
} record;

static double root(double value) {
    return copysign(sqrt(fabs(value)), value);
}

static bool is_regressed(const linked *own, size_t limit) {
    return own->histories.limits[limit].rows == 0;
}

static void destroy(void *state) {
    linked *own = state;
    if (own->inner.state) {
        own->inner.family->destroy(own->inner.state);
    }
    mf_arena_free(&own->arena);
    mf_free(own);
}

/* It has no inner model yet. NULL if memory is short. */
static linked *create(const mfss_problem *problem) {
    linked *own = mf_alloc(1, sizeof *own);
    if (!own) {
        return NULL;
    }
    size_t channels = mf_history_channels(problem), limits = problem->limit_count;
    *own =
        (linked){.problem = problem, .histories = *problem, .peaks = mf_min(channels, MOST_PEAKS)};
    own->histories.response_shape.channels = channels;
    own->histories.scalar_outputs = 0;
    own->histories.limit_count += own->peaks;
    own->histories.limits = MF_TAKE(&own->arena, mf_limit, limits + own->peaks);
    own->lines = MF_TAKE(&own->arena, line, limits);
    if (own->arena.failed) {
        destroy(own);
        return NULL;
    }
    for (size_t i = 0; i < limits; i++) {
        const mf_limit *limit = &problem->limits[i];
        if (!limit->custom.call && !mf_reads_scalars(problem, limit)) {
            own->histories.limits[i] = *limit;
        }
    }
    for (size_t p = 0; p < own->peaks; p++) {
        own->channels[p] = (mf_term){0, p * channels / own->peaks, 1};
        own->histories.limits[limits + p] = (mf_limit){
            .kind = MFSS_LIMIT_PEAK, .rows = 1, .term_count = 1, .terms = &own->channels[p]};
    }
    return own;
}

static linked *create_like(const linked *like) {
    linked *own = create(like->problem);
    if (own) {
        own->inner = like->inner;
        own->inner.state = NULL;
    }
    return own;
}

static mfss_status finish(mfss_status status, linked *own, void **state) {
    if (status != MFSS_OK) {
        destroy(own);
        return status;
    }
    *state = own;
    return MFSS_OK;
}

static mfss_status copy(const void *state, void **made) {
    const linked *source = state;
    linked *own = create_like(source);
    if (!own) {
        return MFSS_ERROR_MEMORY;
    }
    memcpy(own->lines, source->lines, own->problem->limit_count * sizeof(line));
    return finish(own->inner.family->copy(source->inner.state, &own->inner.state), own, made);
}

/* ---- Predicting. ---- */

static double severity_from(const linked *own, size_t limit, const double *inner) {
    if (!is_regressed(own, limit)) {
        return inner[limit];
    }
    double sum = own->lines[limit].offset;
    for (size_t p = 0; p < own->peaks; p++) {
        sum += own->lines[limit].weights[p] * root(inner[own->problem->limit_count + p]);
    }
    return sum * fabs(sum);
}

static mfss_status predict(const void *state, const mf_model_input *inputs, size_t count,
                           double *severities) {
    const linked *own = state;
    size_t limits = own->problem->limit_count, width = own->histories.limit_count;
    mf_arena arena = {0};
    mf_model_input *views = mf_arena_copy(&arena, inputs, count, sizeof *inputs);
    double *inner = MF_TAKE(&arena, double, (count * width));
    for (size_t n = 0; views && n < count; n++) {
        views[n].sample.problem = &own->histories;
    }
    mfss_status status = arena.failed
                             ? MFSS_ERROR_MEMORY
                             : own->inner.family->predict(own->inner.state, views, count, inner);
    for (size_t at = 0; status == MFSS_OK && at < count * limits; at++) {
        severities[at] = severity_from(own, at % limits, inner + at / limits * width);
    }
    mf_arena_free(&arena);
    return status;
}

static double cost(const void *state) {
    const linked *own = state;
    return own->inner.family->cost(own->inner.state);
}

/* ---- Fitting. ---- */

/* The peaks' roots and then the severity's; false for a run that has no finite severity. */
static bool row_of(const mf_training_run *run, size_t limit, double *row) {
    const record *kept = run->record;
    memcpy(row, kept->roots, kept->peaks * sizeof *row);
    row[kept->peaks] = root(run->severities[limit]);
    return isfinite(row[kept->peaks]);
}

static line fit_line(const mf_training_set *training, size_t limit, size_t peaks) {
    double row[MOST_PEAKS + 1], means[MOST_PEAKS + 1] = {0}, count = 0;
    double products[MOST_PEAKS][MOST_PEAKS + 1] = {{0}};
    for (size_t r = 0; r < training->count; r++) {
        if (!row_of(&training->runs[r], limit, row)) {
            continue;
        }
        count++;
        for (size_t p = 0; p <= peaks; p++) {
            row[p] -= means[p];
            means[p] += row[p] / count;
        }
        for (size_t at = 0; at < peaks * (peaks + 1); at++) {
            size_t p = at / (peaks + 1), q = at % (peaks + 1);
            products[p][q] += row[p] * row[q] * (count - 1) / count;
        }
    }
    line fitted = {.offset = means[peaks]};
    for (size_t at = 0; at < SWEEPS * peaks; at++) {
        size_t p = at % peaks;
        double left = products[p][peaks];
        for (size_t q = 0; q < peaks; q++) {
            left -= products[p][q] * fitted.weights[q];
        }
        if (products[p][p] > 0) {
            fitted.weights[p] = fmax(fitted.weights[p] + left / products[p][p], 0);
        }
    }
    for (size_t p = 0; p < peaks; p++) {
        fitted.offset -= fitted.weights[p] * means[p];
    }
    return fitted;
}

static mfss_status fit(void *state, const mf_training_set *training) {
    linked *own = state;
    mf_training_run *runs = mf_duplicate(training->runs, training->count, sizeof *runs);
    if (!runs) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t r = 0; r < training->count; r++) {
        runs[r].record = ((const record *)runs[r].record)->inner;
    }
    mf_training_set inner = *training;
    inner.runs = runs;
    mfss_status status = own->inner.family->fit(own->inner.state, &inner);
    mf_free(runs);
    for (size_t i = 0; status == MFSS_OK && i < own->problem->limit_count; i++) {
        if (is_regressed(own, i)) {
            own->lines[i] = fit_line(training, i, own->peaks);
        }
    }
    return status;
}

/* ---- Records. ---- */

static void destroy_record(void *kept) {
    record *own = kept;
    if (own && own->inner) {
        own->family->destroy_record(own->inner);
    }
    mf_free(own);
}

static mfss_status finish_record(mfss_status status, record made, void **kept) {
    *kept = status == MFSS_OK ? mf_duplicate(&made, 1, sizeof made) : NULL;
    if (!*kept && made.inner) {
        made.family->destroy_record(made.inner);
    }
    return *kept || status != MFSS_OK ? status : MFSS_ERROR_MEMORY;
}

static mfss_status digest(const void *state, const mf_model_input *input, const double *response,
                          size_t steps, void **kept) {
    const linked *own = state;
    mf_shape shape = own->histories.response_shape;
    double *history = mf_alloc_raw(mf_shape_length(shape), sizeof *history);
    if (!history) {
        return MFSS_ERROR_MEMORY;
    }
    record made = {.family = own->inner.family, .peaks = own->peaks};
    for (size_t step = 0; step < shape.steps; step++) {
        const double *row = response + step * own->problem->response_shape.channels;
        memcpy(history + step * shape.channels, row, shape.channels * sizeof *row);
        for (size_t p = 0; p < own->peaks; p++) {
            made.roots[p] = fmax(made.roots[p], sqrt(fabs(row[own->channels[p].channel])));
        }
    }
    mf_model_input view = *input;
    view.sample.problem = &own->histories;
    mfss_status status = made.family->digest(own->inner.state, &view, history, steps, &made.inner);
    mf_free(history);
    return finish_record(status, made, kept);
}

/* ---- The study file. ---- */

static void encode_record(const void *kept, mf_writer *writer) {
    const record *own = kept;
    mf_put_doubles(writer, own->roots, own->peaks);
    own->family->encode_record(own->inner, writer);
}

static mfss_status decode_record(const void *state, mf_reader *reader, size_t steps, void **kept) {
    const linked *own = state;
    record made = {.family = own->inner.family, .peaks = own->peaks};
    mf_get_all_finite(reader, "peak", made.roots, made.peaks);
    mfss_status status = made.family->decode_record(own->inner.state, reader, steps, &made.inner);
    return finish_record(status, made, kept);
}

static void encode(const void *state, mf_writer *writer) {
    const linked *own = state;
    mf_put_u64(writer, own->problem->limit_count);
    for (const line *one = own->lines; one < own->lines + own->problem->limit_count; one++) {
        mf_put_double(writer, one->offset);
        mf_put_doubles(writer, one->weights, own->peaks);
    }
    own->inner.family->encode(own->inner.state, writer);
}

static mfss_status decode(const void *like, mf_reader *reader, bool fitted, void **state) {
    const linked *unfitted = like;
    linked *own = create_like(unfitted);
    if (!own) {
        return MFSS_ERROR_MEMORY;
    }
    /* Limits may have been added since an unfitted one was stored. */
    size_t limits = own->problem->limit_count;
    size_t stored = mf_get_count(reader, "count of limits", fitted ? limits : 0, limits);
    for (line *one = own->lines; one < own->lines + stored; one++) {
        one->offset = mf_get_finite(reader, "offset");
        mf_get_all_finite(reader, "weight", one->weights, own->peaks);
    }
    return finish(
        own->inner.family->decode(unfitted->inner.state, reader, fitted, &own->inner.state), own,
        state);
}

#define FAMILY(form)                                                                               \
    {                                                                                              \
        .name = (form), .destroy = destroy, .predict = predict, .cost = cost, .copy = copy,        \
        .fit = fit, .encode = encode, .decode = decode, .digest = digest,                          \
        .destroy_record = destroy_record, .encode_record = encode_record,                          \
        .decode_record = decode_record                                                             \
    }

mfss_status mf_surrogate_beside_scalars(const mfss_problem *problem, const mfss_surrogate *settings,
                                        mfss_surrogate_form form, uint64_t seed,
                                        mf_cheap_model *model) {
    static const mf_family oscillators = FAMILY("oscillators"), equation = FAMILY("equation");
    linked *own = create(problem);
    if (!own) {
        return MFSS_ERROR_MEMORY;
    }
    mfss_status status =
        mf_surrogate_model(&own->histories, settings, form, seed, false, &own->inner);
    if (status == MFSS_OK) {
        *model = (mf_cheap_model){form == MFSS_FORM_EQUATION ? &equation : &oscillators, NULL,
                                  own->inner.needs, NULL};
    }
    return finish(status, own, &model->state);
}
