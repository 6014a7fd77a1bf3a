/* One fit: the reduction, then the oscillators and the network, or the equation. */
#include <math.h>

#include "core/random.h"
#include "surrogate/equation/sensors.h"
#include "surrogate/remainder.h"
#include "surrogate/tuning.h"

enum { PROGRESS_UNITS = 1000, OSCILLATORS_UNITS = 800 };

/* How many updates of the weights a fit makes by default. It is more for more runs and for longer
   and wider ones, until the work of a fit reaches `most_work`. */
static double default_updates(const mf_surrogate_settings *settings, const mf_sequences *data,
                              double most_work) {
    double size =
        (double)(data->steps * (data->inputs + data->outputs + mf_bank_of(MF_BANK_STEP).states));
    double updates = MF_UPDATES_SCALE * pow(size, MF_UPDATES_BY_SIZE) *
                     pow((double)data->count / MF_USUAL_PILOT, MF_UPDATES_BY_RUNS);
    return settings->effort * fmax(fmin(updates, most_work / size), MF_FEWEST_UPDATES);
}

static double network_epochs(const mf_surrogate_settings *settings, const mf_sequences *data) {
    if (settings->epochs) {
        return (double)settings->epochs;
    }
    return settings->preset == MFSS_SURROGATE_PUBLISHED
               ? MF_PUBLISHED_EPOCHS
               : default_updates(settings, data, MF_MOST_WORK) /
                     (double)mf_ceil_div(data->count, MF_ABREAST);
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
    const mf_fitted *earlier; /* of the same form, or NULL */
    size_t threads;
    uint64_t seed;
    mf_sequences sequences;
    mf_change change; /* from the earlier fit, if there is one */
    mf_arena scratch;
} fitting;

/* The better the earlier fit predicts the runs, the less work the next is worth. */
static mfss_status count_updates(const fitting *job, mf_runs runs, size_t *updates) {
    const mf_surrogate_settings *settings = &job->surrogate->settings;
    if (settings->epochs) {
        *updates = settings->epochs * mf_ceil_div(runs.count, MF_ABREAST);
        return MFSS_OK;
    }
    double error = MF_ERROR_WORTH_MOST_WORK;
    if (job->earlier) {
        MF_TRY(mf_peak_error(job->surrogate, job->earlier, runs, job->threads, &error));
    }
    double work = MF_MOST_WORK * fmin(error / MF_ERROR_WORTH_MOST_WORK, 1);
    *updates = (size_t)default_updates(settings, &job->sequences, work);
    return MFSS_OK;
}

static mfss_status fit_oscillators(fitting *job, mf_runs runs, stage part, mf_fitted *fitted) {
    const mf_fitted *earlier = job->earlier;
    fitted->member_count = MF_MEMBERS;
    for (size_t i = 0; earlier && i < MF_MEMBERS; i++) {
        MF_TRY(mf_oscillators_take(&fitted->reduction, earlier->members[i].bank.oscillators,
                                   &fitted->arena, fitted->members + i));
        mf_oscillators_carry(earlier->members + i, &job->change, fitted->members + i);
    }
    if (!earlier) {
        MF_TRY(mf_oscillators_start(&fitted->reduction, &job->sequences, job->seed, &fitted->arena,
                                    fitted->members));
    }
    mf_oscillator_training training = {.warm = earlier != NULL,
                                       .seed = job->seed,
                                       .threads = job->threads,
                                       .progress = {report_stage, &part}};
    MF_TRY(count_updates(job, runs, &training.updates));
    return mf_oscillators_train(fitted->members, &job->sequences, &training);
}

static mfss_status fit_network(fitting *job, stage part, mf_fitted *fitted) {
    mf_remainder_training training = {
        .earlier = job->earlier,
        .change = &job->change,
        .epochs = network_epochs(&job->surrogate->settings, &job->sequences),
        .seed = mf_derive_seed(job->seed, 0),
        .threads = job->threads,
        .progress = {report_stage, &part}};
    return mf_remainder_train(job->surrogate, &job->sequences, &training, fitted);
}

static mfss_status fit_equation(fitting *job, const mf_progress *progress, mf_fitted *fitted) {
    const mfss_surrogate *surrogate = job->surrogate;
    if (!(fitted->equation = mf_equation_take(&fitted->reduction, &fitted->arena))) {
        return MFSS_ERROR_MEMORY;
    }
    if (job->earlier) {
        *fitted->equation = *job->earlier->equation;
    } else {
        mf_place_sensors(&fitted->reduction.response, surrogate->probe_count, surrogate->probes,
                         fitted->equation);
    }
    double rounds =
        surrogate->settings.effort * (double)(job->earlier ? MF_WARM_ROUNDS : MF_COLD_ROUNDS);
    /* A round is about as much work as a few epochs. */
    size_t epochs = surrogate->settings.epochs;
    mf_equation_training training = {
        .rounds = (size_t)ceil(epochs ? fmin((double)epochs / 2, rounds) : rounds),
        .persists = !epochs && !surrogate->is_rough && surrogate->settings.effort >= 1,
        .seed = job->seed,
        .threads = job->threads,
        .progress = *progress};
    return mf_equation_train(fitted->equation, &job->sequences, &training);
}

static mfss_status fit(fitting *job, mf_runs runs, bool as_equation, const mf_progress *progress,
                       mf_fitted *fitted) {
    const mf_surrogate_settings *settings = &job->surrogate->settings;
    const mf_fitted *earlier = job->earlier;
    fitted->fits = earlier ? earlier->fits + 1 : 1;
    job->seed = mf_derive_seed(job->surrogate->seed, fitted->fits);
    MF_TRY(mf_reduction_fit(job->surrogate, runs, as_equation, earlier ? &earlier->reduction : NULL,
                            job->threads, &fitted->arena, &fitted->reduction, &job->scratch,
                            &job->sequences));
    if (as_equation) {
        return fit_equation(job, progress, fitted);
    }
    if (earlier) {
        MF_TRY(mf_reduction_change(&earlier->reduction, &fitted->reduction, &job->scratch,
                                   &job->change));
    }
    bool is_wanted = settings->units && !(settings->network_is_spare && settings->has_oscillators);
    bool has_network = is_wanted && (!earlier || earlier->network);
    size_t split = !has_network                ? PROGRESS_UNITS
                   : settings->has_oscillators ? OSCILLATORS_UNITS
                                               : 0;
    if (settings->has_oscillators) {
        MF_TRY(fit_oscillators(job, runs, (stage){progress, 0, split}, fitted));
    }
    return has_network ? fit_network(job, (stage){progress, split, PROGRESS_UNITS}, fitted)
                       : MFSS_OK;
}

void mf_fitted_destroy(mf_fitted *fitted) {
    if (fitted) {
        mf_network_destroy(fitted->network);
        mf_arena_free(&fitted->arena);
        mf_free(fitted);
    }
}

/* An equation keeps its first scales, which shut out a parameter that was constant then. */
static bool can_go_on_from(const mf_fitted *earlier, mf_runs runs, bool as_equation) {
    bool can = earlier && (earlier->equation != NULL) == as_equation;
    for (size_t p = 0; can && as_equation && p < earlier->reduction.parameters; p++) {
        double centre = earlier->reduction.centres[p];
        for (size_t r = 0; earlier->reduction.spreads[p] == 0 && r < runs.count; r++) {
            can &= fabs(runs.records[r]->parameters[p] - centre) <= 1e-8 * fabs(centre);
        }
    }
    return can;
}

/* Leaves the fit in `fitted` even if it fails. */
static mfss_status fit_form(const mfss_surrogate *surrogate, mf_runs runs, bool as_equation,
                            size_t threads, stage part, mf_fitted **fitted) {
    const mf_fitted *earlier = surrogate->fitted;
    if (!(*fitted = mf_alloc(1, sizeof **fitted))) {
        return MFSS_ERROR_MEMORY;
    }
    fitting job = {.surrogate = surrogate,
                   .earlier = can_go_on_from(earlier, runs, as_equation) ? earlier : NULL,
                   .threads = threads};
    mfss_status status = fit(&job, runs, as_equation, &(mf_progress){report_stage, &part}, *fitted);
    mf_arena_free(&job.scratch);
    return status;
}

/* The better of the two forms comes first. */
static mfss_status fit_both(const mfss_surrogate *surrogate, mf_runs runs, size_t threads,
                            const mf_progress *progress, mf_fitted *fits[2]) {
    double errors[2];
    for (size_t n = 0; n < 2; n++) {
        stage half = {progress, n * PROGRESS_UNITS / 2, (n + 1) * PROGRESS_UNITS / 2};
        MF_TRY(fit_form(surrogate, runs, n == 1, threads, half, &fits[n]));
        MF_TRY(mf_peak_error(surrogate, fits[n], runs, threads, &errors[n]));
    }
    mf_fitted *other = fits[errors[0] <= errors[1]];
    fits[0] = fits[errors[0] > errors[1]], fits[1] = other;
    return MFSS_OK;
}

unsigned mf_surrogate_forms(const mfss_surrogate *surrogate) {
    mfss_surrogate_form form = surrogate->settings.form;
    bool suits = surrogate->settings.has_oscillators && !surrogate->baseline &&
                 surrogate->response.steps >= MF_LEAST_EQUATION_STEPS;
    return form != MFSS_FORM_BEST
               ? 1U << form
               : 1U << MFSS_FORM_OSCILLATORS | (unsigned)suits << MFSS_FORM_EQUATION;
}

static mfss_status check_form(const mfss_surrogate *surrogate) {
    const mf_surrogate_settings *settings = &surrogate->settings;
    if (settings->form != MFSS_FORM_EQUATION) {
        return settings->has_oscillators || settings->units
                   ? MFSS_OK
                   : mf_fail(MFSS_ERROR_STATE,
                             "the surrogate has neither a linear path nor a network");
    }
    if (surrogate->baseline || surrogate->response.steps < MF_LEAST_EQUATION_STEPS) {
        return mf_fail(
            MFSS_ERROR_STATE,
            "a difference equation takes no baseline, and needs a response of at least %d steps",
            MF_LEAST_EQUATION_STEPS);
    }
    return MFSS_OK;
}

mfss_status mf_surrogate_fit(mfss_surrogate *surrogate, const mf_record *const *records,
                             size_t count, size_t threads, const mf_progress *progress) {
    if (count == 0) {
        return mf_fail(MFSS_ERROR_STATE, "the surrogate has no runs to train on");
    }
    MF_TRY(check_form(surrogate));
    mf_runs runs = {records, count};
    mf_fitted *fits[2] = {NULL, NULL};
    unsigned forms = mf_surrogate_forms(surrogate);
    threads = mf_thread_count(threads);

    mfss_status status = forms & (forms - 1)
                             ? fit_both(surrogate, runs, threads, progress, fits)
                             : fit_form(surrogate, runs, forms >> MFSS_FORM_EQUATION, threads,
                                        (stage){progress, 0, PROGRESS_UNITS}, fits);

    mf_fitted_destroy(fits[1]);
    mf_fitted_destroy(status == MFSS_OK ? surrogate->fitted : fits[0]);
    if (status == MFSS_OK) {
        surrogate->fitted = fits[0];
    }
    return status;
}

mfss_status mf_surrogate_fit_roughly(mfss_surrogate *surrogate, const mf_record *const *records,
                                     size_t count, size_t threads, const mf_progress *progress) {
    double effort = surrogate->settings.effort;
    surrogate->settings.effort *= MF_ROUGH_EFFORT, surrogate->is_rough = true;
    mfss_status status = mf_surrogate_fit(surrogate, records, count, threads, progress);
    surrogate->settings.effort = effort, surrogate->is_rough = false;
    return status;
}
