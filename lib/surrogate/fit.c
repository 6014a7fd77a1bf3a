/* One fit: the reduction, then the oscillators, then the network. */
#include <math.h>

#include "core/random.h"
#include "surrogate/remainder.h"
#include "surrogate/tuning.h"

enum { PROGRESS_UNITS = 1000, OSCILLATORS_UNITS = 800 };

/* How many updates of the weights a fit makes by default. It is more for more runs and for longer
   and wider ones, until the work of a fit reaches a ceiling. */
static double default_updates(const mf_sequences *data) {
    double size = (double)(data->steps * (data->inputs + data->outputs + MF_STATES));
    double updates = MF_UPDATES_SCALE * pow(size, MF_UPDATES_BY_SIZE) *
                     pow((double)data->count / MF_USUAL_PILOT, MF_UPDATES_BY_RUNS);
    return fmax(fmin(updates, MF_MOST_WORK / size), MF_FEWEST_UPDATES);
}

static size_t oscillator_updates(const mf_surrogate_settings *settings, const mf_sequences *data) {
    return settings->epochs ? settings->epochs * mf_ceil_div(data->count, MF_RUNS)
                            : (size_t)default_updates(data);
}

static double network_epochs(const mf_surrogate_settings *settings, const mf_sequences *data) {
    if (settings->epochs) {
        return (double)settings->epochs;
    }
    return settings->preset == MFSS_SURROGATE_PUBLISHED
               ? MF_PUBLISHED_EPOCHS
               : default_updates(data) / (double)mf_ceil_div(data->count, MF_RUNS);
}

/* Reports one stage as its part of the whole fit. */
typedef struct stage {
    const mf_progress *whole;
    size_t first, end;
} stage;

static mfss_status report_stage(void *context, size_t done, size_t total) {
    const stage *part = context;
    return mf_report(part->whole, part->first + (part->end - part->first) * done / total,
                     PROGRESS_UNITS);
}

typedef struct fitting {
    const mfss_surrogate *surrogate;
    size_t threads;
    uint64_t seed;
    mf_sequences sequences;
    mf_change change; /* from the earlier fit, if there is one */
    mf_arena scratch;
} fitting;

static mfss_status fit_oscillators(fitting *job, stage part, mf_fitted *fitted) {
    const mf_fitted *earlier = job->surrogate->fitted;
    fitted->member_count = MF_MEMBERS;
    for (size_t i = 0; i < MF_MEMBERS; i++) {
        MF_TRY(mf_oscillators_take(&fitted->reduction, &fitted->arena, fitted->members + i));
        if (earlier) {
            mf_oscillators_carry(earlier->members + i, &job->change, fitted->members + i);
        }
    }
    if (!earlier) {
        MF_TRY(mf_oscillators_start(fitted->members, &job->sequences, job->seed));
    }
    mf_oscillator_training training = {
        .updates = oscillator_updates(&job->surrogate->settings, &job->sequences),
        .warm = earlier != NULL,
        .seed = job->seed,
        .threads = job->threads,
        .progress = {report_stage, &part}};
    return mf_oscillators_train(fitted->members, &job->sequences, &training);
}

static mfss_status fit_network(fitting *job, stage part, mf_fitted *fitted) {
    mf_remainder_training training = {
        .earlier = job->surrogate->fitted,
        .change = &job->change,
        .epochs = network_epochs(&job->surrogate->settings, &job->sequences),
        .seed = mf_derive_seed(job->seed, 0),
        .threads = job->threads,
        .progress = {report_stage, &part}};
    return mf_remainder_train(job->surrogate, &job->sequences, &training, fitted);
}

static mfss_status fit(fitting *job, mf_runs runs, const mf_progress *progress, mf_fitted *fitted) {
    const mf_surrogate_settings *settings = &job->surrogate->settings;
    const mf_fitted *earlier = job->surrogate->fitted;
    fitted->fits = earlier ? earlier->fits + 1 : 1;
    job->seed = mf_derive_seed(job->surrogate->seed, fitted->fits);
    MF_TRY(mf_reduction_fit(job->surrogate, runs, earlier ? &earlier->reduction : NULL,
                            job->threads, &fitted->arena, &fitted->reduction, &job->scratch,
                            &job->sequences));
    if (earlier) {
        MF_TRY(mf_reduction_change(&earlier->reduction, &fitted->reduction, &job->scratch,
                                   &job->change));
    }
    size_t split = !settings->units            ? PROGRESS_UNITS
                   : settings->has_oscillators ? OSCILLATORS_UNITS
                                               : 0;
    if (settings->has_oscillators) {
        MF_TRY(fit_oscillators(job, (stage){progress, 0, split}, fitted));
    }
    return settings->units ? fit_network(job, (stage){progress, split, PROGRESS_UNITS}, fitted)
                           : MFSS_OK;
}

void mf_fitted_destroy(mf_fitted *fitted) {
    if (fitted) {
        mf_network_destroy(fitted->network);
        mf_arena_free(&fitted->arena);
        mf_free(fitted);
    }
}

mfss_status mf_surrogate_fit(mfss_surrogate *surrogate, const mf_record *const *records,
                             size_t count, size_t threads, const mf_progress *progress) {
    if (count == 0) {
        return mf_fail(MFSS_ERROR_STATE, "the surrogate has no runs to train on");
    }
    if (!surrogate->settings.has_oscillators && !surrogate->settings.units) {
        return mf_fail(MFSS_ERROR_STATE, "the surrogate has neither a linear path nor a network");
    }
    mf_fitted *fitted = mf_alloc(1, sizeof *fitted);
    if (!fitted) {
        return MFSS_ERROR_MEMORY;
    }
    fitting job = {.surrogate = surrogate, .threads = mf_thread_count(threads)};
    mfss_status status = fit(&job, (mf_runs){records, count}, progress, fitted);
    mf_arena_free(&job.scratch);
    mf_fitted_destroy(status == MFSS_OK ? surrogate->fitted : fitted);
    if (status == MFSS_OK) {
        surrogate->fitted = fitted;
    }
    return status;
}
