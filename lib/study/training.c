/* Fitting the study's surrogates. */
#include <string.h>

#include "study/study.h"

typedef struct validation {
    mf_study *study;
    size_t folds, threads_each;
    mfss_surrogate *fitted[MF_MAX_FOLDS];
    double correlations[MF_MAX_FOLDS];
    atomic_bool cancelled;
} validation;

/* Runs are issued a round of strata at a time, so this balances the folds over the strata, and a
   run never changes its fold. */
static size_t fold_of(const mf_study *study, size_t run, size_t folds) {
    size_t strata = study->evidence.population.count;
    return (run / strata + run % strata) % folds;
}

static size_t kept_runs(const mf_study *study) {
    return mf_min(study->evidence.run_count, study->kept_capacity);
}

/* The records inside one fold, or outside it. With `fold` = `folds`, all are outside. */
static size_t gather(const mf_study *study, size_t fold, size_t folds, bool inside,
                     const mf_record **records) {
    size_t count = 0;
    for (size_t r = 0; r < kept_runs(study); r++) {
        if (study->kept[r].record && (fold_of(study, r, folds) == fold) == inside) {
            records[count++] = study->kept[r].record;
        }
    }
    return count;
}

static mfss_status fit_copy(const mfss_surrogate *start, const mf_record **records, size_t count,
                            size_t threads, const mf_progress *progress, mfss_surrogate **fitted) {
    if (count == 0) {
        return mf_fail(MFSS_ERROR_NUMERICAL, "too few runs were solved to train the surrogate");
    }
    MF_TRY(mf_surrogate_copy(start, fitted));
    mfss_status status = mf_surrogate_fit(*fitted, records, count, threads, progress);
    if (status != MFSS_OK) {
        mfss_surrogate_destroy(*fitted);
        *fitted = NULL;
    }
    return status;
}

typedef struct fold_reporter {
    validation *shared;
    size_t worker;
} fold_reporter;

/* Only the calling thread may reach the caller, so it passes a cancel on to the others. */
static mfss_status report_fold(void *context, size_t done, size_t total) {
    const fold_reporter *own = context;
    if (own->worker == 0 &&
        mf_announce(own->shared->study, MFSS_EVENT_TRAINING, done, total, "") != MFSS_OK) {
        own->shared->cancelled = true;
    }
    return own->shared->cancelled
               ? mf_fail(MFSS_ERROR_STOPPED, "the progress callback cancelled the study")
               : MFSS_OK;
}

static mfss_status fit_fold(void *context, size_t fold, size_t worker) {
    validation *shared = context;
    const mf_study *study = shared->study;
    const mf_record **records = mf_alloc(kept_runs(study), sizeof *records);
    if (!records) {
        return MFSS_ERROR_MEMORY;
    }
    fold_reporter reporter = {shared, worker};
    mfss_status status =
        fit_copy(study->folds[fold] ? study->folds[fold] : study->untrained, records,
                 gather(study, fold, shared->folds, false, records), shared->threads_each,
                 &(mf_progress){report_fold, &reporter}, &shared->fitted[fold]);
    size_t held_out = gather(study, fold, shared->folds, true, records);
    shared->correlations[fold] = NAN;
    if (status == MFSS_OK && held_out >= 3) {
        status = mf_surrogate_weighted_correlation(shared->fitted[fold], records, held_out,
                                                   &shared->correlations[fold]);
    }
    mf_free(records);
    return status;
}

static mfss_status predict_held_out(const validation *shared, mf_arena *arena) {
    mf_study *study = shared->study;
    mf_evidence *evidence = &study->evidence;
    size_t runs = evidence->run_count, row = evidence->limits;
    uint32_t *samples = MF_TAKE(arena, uint32_t, runs);
    double *severities = MF_TAKE(arena, double, runs *row);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t fold = 0; fold < shared->folds; fold++) {
        size_t count = 0;
        for (size_t r = 0; r < runs; r++) {
            if (fold_of(study, r, shared->folds) == fold) {
                samples[count++] = evidence->runs[r].sample;
            }
        }
        MF_TRY(mf_predict(study, shared->fitted[fold], samples, count, severities));
        for (size_t n = 0; n < count; n++) {
            size_t run = mf_find_run(study, samples[n]);
            memcpy(evidence->predicted + run * row, severities + n * row, row * sizeof(double));
            mf_touch_run(study, run);
        }
    }
    return MFSS_OK;
}

static mf_round summarise(const validation *shared) {
    mf_moments moments = {0};
    for (size_t fold = 0; fold < shared->folds; fold++) {
        mf_moments_add(&moments, shared->correlations[fold], 0);
    }
    double mean = moments.count > 0 ? moments.mean[0] : NAN;
    double cov =
        moments.count > 1 ? sqrt(moments.scatter[0] / (moments.count - 1)) / fabs(mean) : NAN;
    return (mf_round){shared->study->evidence.run_count, mf_surrogate_modes(shared->fitted[0]),
                      mean, cov};
}

mfss_status mf_cross_validate(mf_study *study, size_t folds, mf_round *round) {
    size_t threads = mf_thread_count(study->options->concurrency.threads);
    validation shared = {
        .study = study, .folds = folds, .threads_each = mf_max(threads / folds, 1)};
    mf_arena arena = {0};
    double start = mf_seconds();
    mfss_status status = mf_parallel_for(threads, folds, fit_fold, &shared);
    study->seconds[MFSS_TIMER_TRAINING] += mf_seconds() - start;
    if (status == MFSS_OK) {
        status = predict_held_out(&shared, &arena);
    }
    if (status == MFSS_OK) {
        *round = summarise(&shared);
        study->stage.validated_runs = study->evidence.run_count;
        study->unsaved.fits = true;
    }
    for (size_t fold = 0; fold < folds; fold++) {
        mfss_surrogate_destroy(status == MFSS_OK ? study->folds[fold] : shared.fitted[fold]);
        study->folds[fold] = status == MFSS_OK ? shared.fitted[fold] : study->folds[fold];
    }
    mf_arena_free(&arena);
    return status;
}

mfss_status mf_train(mf_study *study) {
    const mf_record **records = mf_alloc(kept_runs(study), sizeof *records);
    if (!records) {
        return MFSS_ERROR_MEMORY;
    }
    const mfss_surrogate *start = study->trained    ? study->trained
                                  : study->folds[0] ? study->folds[0]
                                                    : study->untrained;
    mf_announcer announcer = {study, MFSS_EVENT_TRAINING};
    mf_progress progress = mf_progress_of(&announcer);
    mfss_surrogate *fitted = NULL;
    double started = mf_seconds();
    mfss_status status =
        fit_copy(start, records, gather(study, 1, 1, false, records),
                 mf_thread_count(study->options->concurrency.threads), &progress, &fitted);
    study->seconds[MFSS_TIMER_TRAINING] += mf_seconds() - started;
    mf_free(records);
    MF_TRY(status);
    mfss_surrogate_destroy(study->trained);
    study->trained = fitted;
    for (size_t fold = 0; fold < MF_MAX_FOLDS; fold++) {
        mfss_surrogate_destroy(study->folds[fold]);
        study->folds[fold] = NULL;
    }
    study->stage.fitted_runs = study->evidence.run_count;
    study->unsaved.fits = true;
    return MFSS_OK;
}
