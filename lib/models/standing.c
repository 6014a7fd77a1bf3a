/* How the models stand, which decides where training goes. A model's error is the part of a
   severity's deviation that a straight line on its predictions leaves. */
#include "estimate/estimate.h"
#include "models/members.h"

/* The latest runs that are looked at, and the fewest that say anything. */
enum { MOST_RUNS = 64, LEAST_RUNS = 8 };
/* A reserve is called if the best error is above one of these; see mf_reserves_are_needed. */
static const double POOR_ERROR = 0.2, VERY_POOR_ERROR = 0.35;
/* A model is losing if, for every limit, another leaves less than this part of its error, or it
   explains less than this part of what another does. */
static const double LEAD = 0.6;

/* Runs from `first` on, with predictions as the evidence has them. */
typedef struct judged {
    const mf_evidence *evidence;
    size_t first;
    const double *predicted;
} judged;

/* Collapses and wild predictions are brought to the range of the other runs. NaN if it is unknown.
 */
static double error_of(judged runs, size_t model, size_t limit) {
    const mf_evidence *evidence = runs.evidence;
    double least = INFINITY, most = -INFINITY;
    for (size_t r = runs.first; r < evidence->run_count; r++) {
        double severity = evidence->severity[r * evidence->limits + limit];
        if (isfinite(severity)) {
            least = fmin(least, severity);
            most = fmax(most, severity);
        }
    }
    mf_moments moments = {0};
    for (size_t r = runs.first; least < most && r < evidence->run_count; r++) {
        double severity = evidence->severity[r * evidence->limits + limit];
        double own =
            runs.predicted[((r - runs.first) * evidence->models + model) * evidence->limits +
                           limit];
        if (mf_has_response(&evidence->runs[r]) && !isnan(own)) {
            mf_moments_add(&moments, fmin(fmax(own, least), most),
                           fmin(fmax(severity, least), most));
        }
    }
    double correlation = fmax(mf_moments_correlation(&moments), 0);
    return moments.count < LEAST_RUNS ? NAN : sqrt(fmax(1 - correlation * correlation, 0));
}

static double least_error(judged runs, unsigned models, size_t limit) {
    double least = INFINITY;
    for (size_t m = 0; models >> m; m++) {
        least = models >> m & 1 ? fmin(least, error_of(runs, m, limit)) : least;
    }
    return least;
}

static judged runs_from(const mf_evidence *evidence, size_t first) {
    return (judged){evidence, first, evidence->predicted + first * mf_prediction_row(evidence)};
}

bool mf_is_losing(const mf_models *models, size_t m, const mf_evidence *evidence) {
    const mf_wave *last = mf_last_wave(evidence);
    bool is_losing = last != NULL;
    for (size_t i = 0; is_losing && i < evidence->limits; i++) {
        judged runs = runs_from(evidence, last->plan.first_run);
        double best = least_error(runs, mf_models_ready(models), i), own = error_of(runs, m, i);
        is_losing = best < LEAD * own || 1 - own * own < LEAD * (1 - best * best);
    }
    return is_losing;
}

/* Kriging passes through its runs, and the caller's models may. */
static bool learns_from_histories(mf_cheap_model model) {
    return model.family && model.family->fit && model.needs == MF_NEEDS_SAMPLE &&
           !model.family->recall && !model.family->calls_back;
}

static bool has_model_of_histories(const mf_models *models) {
    bool has = false;
    for (size_t m = 0; m < models->count; m++) {
        has |= learns_from_histories(mf_models_fitted(models, m));
    }
    return has;
}

/* A model of histories has far fewer weights than values to fit. So its error on its own runs shows
   what it lacks, and not what more runs will mend. */
static mfss_status predict_own_runs(const mf_models *models, const mf_model_context *context,
                                    size_t first, mf_arena *arena, double *predicted) {
    const mf_evidence *evidence = context->evidence;
    size_t count = evidence->run_count - first, width = evidence->input_count;
    mf_cheap_model each[MF_MAX_MODELS] = {{0}};
    for (size_t m = 0; m < models->count; m++) {
        mf_cheap_model own = mf_models_fitted(models, m);
        if (learns_from_histories(own)) {
            each[m] = own;
        }
    }
    uint32_t *samples = MF_TAKE(arena, uint32_t, count);
    double *inputs = MF_TAKE_RAW(arena, double, (count * width));
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t n = 0; n < count; n++) {
        samples[n] = evidence->runs[first + n].sample;
        MF_TRY(mf_run_inputs(evidence, context->sampler, first + n, inputs + n * width));
    }
    return mf_predict(context, each, models->count,
                      (mf_subjects){.count = count, .samples = samples, .inputs = inputs},
                      predicted);
}

static bool has_called_a_reserve(const mf_models *models) {
    bool has = false;
    for (const mf_member *own = models->members; own < models->members + models->count; own++) {
        has |= own->unfitted.family->is_reserve && own->fitted;
    }
    return has;
}

mfss_status mf_reserves_are_needed(const mf_models *models, const mf_model_context *context,
                                   bool is_rough, bool *are_needed) {
    const mf_evidence *evidence = context->evidence;
    judged runs = runs_from(evidence, evidence->run_count - mf_min(evidence->run_count, MOST_RUNS));
    mf_arena arena = {0};
    size_t count = (evidence->run_count - runs.first) * mf_prediction_row(evidence);
    double *predicted = mf_arena_copy(&arena, runs.predicted, count, sizeof *predicted);
    mfss_status status = predicted
                             ? predict_own_runs(models, context, runs.first, &arena, predicted)
                             : MFSS_ERROR_MEMORY;
    runs.predicted = predicted;
    /* The first reserve waits while the other models may only lack runs. Later ones come early if
       at all, as a model that joins late costs the calibration its earlier runs. */
    double enough = has_called_a_reserve(models) == is_rough ? POOR_ERROR : VERY_POOR_ERROR;
    *are_needed = false;
    for (size_t i = 0; status == MFSS_OK && i < evidence->limits; i++) {
        /* Where the runs cannot tell, a model of histories is given the benefit of the doubt. */
        double error = least_error(runs, mf_models_ready(models), i);
        *are_needed |= isinf(error) ? !has_model_of_histories(models) : error > enough;
    }
    mf_arena_free(&arena);
    return status;
}
