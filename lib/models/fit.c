/* Fitting a model: to all its runs, or fold by fold. */
#include <string.h>

#include "estimate/estimate.h"
#include "models/members.h"

/* Fewer held-out runs than this give no correlation. */
enum { LEAST_HELD_OUT = 3 };

typedef struct fitting {
    const mf_models *models;
    size_t m;
    const mf_model_context *context;
    size_t run_count;
    size_t folds, threads_each;
    mf_training_run *runs; /* by run; those with no severities are left out */
    void *fitted[MF_MAX_FOLDS];
    double correlations[MF_MAX_FOLDS];
    atomic_bool cancelled;
} fitting;

/* Runs are issued a round of strata at a time, so this balances the folds over the strata, and a
   run never changes its fold. */
static size_t fold_of(const fitting *job, size_t run) {
    size_t strata = mf_max(job->context->evidence->partition.count, 1);
    return (run / strata + run % strata) % job->folds;
}

static mfss_status list_runs(fitting *job) {
    const mf_models *models = job->models;
    const mf_evidence *evidence = job->context->evidence;
    mf_cheap_model model = models->members[job->m].unfitted;
    if (!(job->runs = mf_alloc(job->run_count, sizeof *job->runs))) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t r = 0; r < job->run_count && mf_trains_on(models, evidence, r); r++) {
        mf_training_run *run = &job->runs[r];
        run->record = model.family->digest
                          ? models->runs[r].records.each[models->members[job->m].record_owner]
                          : NULL;
        if (run->record || !model.family->digest) {
            run->severities = evidence->severity + r * evidence->limits;
        }
        if (model.needs & MF_NEEDS_VARIABLE) {
            MF_TRY(mf_variable_of(job->context->sampler, evidence->runs[r].sample, &run->variable));
        }
    }
    return MFSS_OK;
}

/* Room for what `gather` gives. */
static mf_training_run *new_list(const fitting *job) {
    return mf_alloc(job->models->earlier_count + job->run_count, sizeof(mf_training_run));
}

/* The runs inside one fold, or outside it. A fold that does not exist has all outside, and earlier
   runs are outside every fold. */
static size_t gather(const fitting *job, size_t fold, bool inside, mf_training_run *runs) {
    size_t count = 0;
    for (size_t r = 0; !inside && r < job->models->earlier_count; r++) {
        const mf_earlier_run *own = &job->models->earlier[r];
        runs[count] = (mf_training_run){
            own->records.each[job->models->members[job->m].record_owner], own->severities, NAN};
        count += runs[count].record != NULL;
    }
    for (size_t r = 0; r < job->run_count; r++) {
        if (job->runs[r].severities && (fold_of(job, r) == fold) == inside) {
            runs[count++] = job->runs[r];
        }
    }
    return count;
}

static mfss_status fit_copy(const mf_member *member, const void *start,
                            const mf_training_set *training, void **fitted) {
    const mf_family *family = member->unfitted.family;
    if (training->count == 0) {
        return mf_fail(MFSS_ERROR_NUMERICAL, "too few runs were solved to train the %s",
                       family->name);
    }
    MF_TRY(family->copy(start ? start : member->unfitted.state, fitted));
    mfss_status status = family->fit(*fitted, training);
    if (status != MFSS_OK) {
        mf_destroy_state(member, *fitted);
        *fitted = NULL;
    }
    return status;
}

static mfss_status fit_whole(mf_models *models, size_t m, const mf_model_context *context,
                             size_t run_count, bool is_rough, void **fitted) {
    const mf_member *member = &models->members[m];
    fitting job = {
        .models = models, .m = m, .context = context, .run_count = run_count, .folds = 1};
    mf_training_run *runs = new_list(&job);
    mfss_status status = runs ? list_runs(&job) : MFSS_ERROR_MEMORY;
    if (status == MFSS_OK) {
        mf_training_set training = {runs,
                                    gather(&job, 1, false, runs),
                                    mf_thread_count(context->concurrency.threads),
                                    context->progress,
                                    is_rough,
                                    mf_is_losing(models, m, context->evidence)};
        /* A fit that is not stored must not depend on the fits before it. */
        const void *warm = member->fitted ? member->fitted : member->folds[0];
        status = fit_copy(member, member->unfitted.family->encode ? warm : NULL, &training, fitted);
    }
    mf_free(runs);
    mf_free(job.runs);
    return status;
}

static void replace_fit(mf_member *member, void *fitted, size_t run_count) {
    mf_destroy_state(member, member->fitted);
    member->fitted = fitted;
    for (size_t fold = 0; fold < MF_MAX_FOLDS; fold++) {
        mf_destroy_state(member, member->folds[fold]);
        member->folds[fold] = NULL;
    }
    member->fitted_runs = run_count;
    member->must_refit = false;
    member->fits++;
}

mfss_status mf_models_fit(mf_models *models, size_t m, const mf_model_context *context,
                          bool is_rough) {
    mf_member *member = &models->members[m];
    bool is_needed = true;
    if (member->unfitted.family->is_reserve && !member->fitted) {
        MF_TRY(mf_reserves_are_needed(models, context, is_rough, &is_needed));
    }
    if (!is_needed) {
        /* Once waves count, a new model would cost the calibration all its earlier runs. */
        member->fitted_runs = context->evidence->run_count;
        member->dropped = !is_rough;
        return MFSS_OK;
    }
    void *fitted = NULL;
    MF_TRY(fit_whole(models, m, context, context->evidence->run_count, is_rough, &fitted));
    replace_fit(member, fitted, context->evidence->run_count);
    return MFSS_OK;
}

mfss_status mf_refit(mf_models *models, size_t m, const mf_model_context *context) {
    mf_member *member = &models->members[m];
    size_t runs = mf_max(member->fitted_runs, member->validated_runs);
    return runs ? fit_whole(models, m, context, runs, false, &member->fitted) : MFSS_OK;
}

mfss_status mf_models_restore(mf_models *models, const mf_model_context *context) {
    for (size_t m = 0; m < models->count; m++) {
        mf_member *member = &models->members[m];
        mfss_status status =
            member->must_refit && !member->dropped ? mf_refit(models, m, context) : MFSS_OK;
        MF_TRY(status == MFSS_ERROR_NUMERICAL ? MFSS_OK : status);
        member->must_refit = false;
    }
    return MFSS_OK;
}

void mf_models_skip_fit(mf_models *models, size_t m, const mf_evidence *evidence) {
    /* A resumed study could not make the last fit again. */
    if (!models->members[m].unfitted.family->encode) {
        replace_fit(&models->members[m], NULL, evidence->run_count);
    }
    models->members[m].fitted_runs = evidence->run_count;
    models->members[m].fit_failed = true;
    models->members[m].must_refit = false;
}

size_t mf_models_next_due(const mf_models *models, const mf_evidence *evidence) {
    size_t m = 0, runs = mf_min(evidence->run_count, models->most_runs);
    for (; m < models->count; m++) {
        const mf_member *own = &models->members[m];
        if (own->unfitted.family->fit && !own->dropped &&
            (own->fitted_runs < runs || own->must_refit)) {
            break;
        }
    }
    return m;
}

typedef struct fold_reporter {
    fitting *job;
    size_t worker;
} fold_reporter;

/* Only the calling thread may reach the caller, so it passes a cancel on to the others. */
static mfss_status report_fold(void *context, size_t done, size_t total) {
    const fold_reporter *own = context;
    if (own->worker == 0 && mf_report(&own->job->context->progress, done, total) != MFSS_OK) {
        own->job->cancelled = true;
    }
    return own->job->cancelled
               ? mf_fail(MFSS_ERROR_STOPPED, "the progress callback cancelled the study")
               : MFSS_OK;
}

static mfss_status fit_fold(void *context, size_t fold, size_t worker) {
    fitting *job = context;
    const mf_member *member = &job->models->members[job->m];
    mf_training_run *runs = new_list(job);
    if (!runs) {
        return MFSS_ERROR_MEMORY;
    }
    fold_reporter reporter = {job, worker};
    mf_training_set set = {
        runs, gather(job, fold, false, runs), job->threads_each, {report_fold, &reporter}, false,
        false};
    mfss_status status = fit_copy(member, member->folds[fold], &set, &job->fitted[fold]);
    set.count = gather(job, fold, true, runs);
    job->correlations[fold] = NAN;
    if (status == MFSS_OK && set.count >= LEAST_HELD_OUT && member->unfitted.family->correlate) {
        status =
            member->unfitted.family->correlate(job->fitted[fold], &set, &job->correlations[fold]);
    }
    mf_free(runs);
    return status;
}

static mfss_status predict_fold(const fitting *job, size_t fold, double *predicted) {
    const mf_evidence *evidence = job->context->evidence;
    size_t limits = evidence->limits, count = 0;
    mf_arena arena = {0};
    uint32_t *samples = MF_TAKE(&arena, uint32_t, job->run_count);
    double *severities = MF_TAKE(&arena, double, (job->run_count * limits));
    for (size_t r = 0; !arena.failed && r < job->run_count; r++) {
        if (fold_of(job, r) == fold) {
            samples[count++] = evidence->runs[r].sample;
        }
    }
    mf_cheap_model model = mf_with_state(&job->models->members[job->m], job->fitted[fold]);
    mfss_status status =
        arena.failed ? MFSS_ERROR_MEMORY
                     : mf_predict(job->context, &model, 1,
                                  (mf_subjects){.count = count, .samples = samples}, severities);
    for (size_t r = 0, n = 0; status == MFSS_OK && r < job->run_count; r++) {
        if (fold_of(job, r) == fold) {
            memcpy(predicted + r * limits, severities + n++ * limits, limits * sizeof(double));
        }
    }
    mf_arena_free(&arena);
    return status;
}

static void summarise(const fitting *job, mf_validation *validation) {
    const mf_family *family = job->models->members[job->m].unfitted.family;
    mf_moments moments = {0};
    for (size_t fold = 0; family->correlate && fold < job->folds; fold++) {
        mf_moments_add(&moments, job->correlations[fold], 0);
    }
    double mean = moments.count > 0 ? moments.mean[0] : NAN;
    validation->modes = family->modes ? family->modes(job->fitted[0]) : 0;
    validation->has_correlation = family->correlate != NULL;
    validation->correlation = mean;
    validation->cov =
        moments.count > 1 ? sqrt(moments.scatter[0] / (moments.count - 1)) / fabs(mean) : NAN;
}

static mfss_status validate_folds(fitting *job, double *predicted) {
    size_t threads = mf_thread_count(job->context->concurrency.threads);
    job->threads_each = mf_max(threads / job->folds, 1);
    MF_TRY(list_runs(job));
    MF_TRY(mf_parallel_for(threads, job->folds, fit_fold, job));
    for (size_t fold = 0; fold < job->folds; fold++) {
        MF_TRY(predict_fold(job, fold, predicted));
    }
    return MFSS_OK;
}

static bool is_judged_whole(const mf_member *member) {
    return member->unfitted.family->needs_no_folds;
}

static void adopt_folds(mf_member *member, const fitting *job) {
    if (is_judged_whole(member)) {
        replace_fit(member, job->fitted[0], job->run_count);
    } else {
        for (size_t fold = 0; fold < job->folds; fold++) {
            mf_destroy_state(member, member->folds[fold]);
            member->folds[fold] = job->fitted[fold];
        }
    }
    member->validated_runs = job->run_count;
    member->fits++;
}

mfss_status mf_models_validate(mf_models *models, size_t m, const mf_model_context *context,
                               size_t folds, mf_validation *validation) {
    mf_member *member = &models->members[m];
    const mf_family *family = member->unfitted.family;
    *validation = (mf_validation){.correlation = NAN, .cov = NAN};
    if (!family->fit) {
        return MFSS_OK;
    }
    fitting job = {.models = models,
                   .m = m,
                   .context = context,
                   .run_count = context->evidence->run_count,
                   .folds = is_judged_whole(member) ? 1 : folds};
    double *predicted = mf_alloc(job.run_count * context->evidence->limits, sizeof *predicted);
    mfss_status status = !predicted ? MFSS_ERROR_MEMORY
                         : is_judged_whole(member)
                             ? fit_whole(models, m, context, job.run_count, false, job.fitted)
                             : validate_folds(&job, predicted);
    if (status == MFSS_OK && is_judged_whole(member)) {
        status = predict_fold(&job, 0, predicted);
    }
    mf_free(job.runs);
    if (status != MFSS_OK) {
        for (size_t fold = 0; fold < job.folds; fold++) {
            mf_destroy_state(member, job.fitted[fold]);
        }
        mf_free(predicted);
        return status;
    }
    summarise(&job, validation);
    validation->predicted = predicted;
    adopt_folds(member, &job);
    return MFSS_OK;
}
