#include "estimate/evidence.h"

#include <string.h>

static const size_t MOST_INPUTS_KEPT = (size_t)1 << 25;

mfss_status mf_evidence_set_population(mf_evidence *evidence, const mf_population *population) {
    mf_stratum everything = {-INFINITY, INFINITY, 1, MF_MAX_SAMPLES, INFINITY};
    mf_population source = population ? *population : (mf_population){1, &everything, NULL};
    mf_population copy = {source.count,
                          mf_duplicate(source.strata, source.count, sizeof everything), NULL};
    if (source.covariance) {
        copy.covariance =
            mf_duplicate(source.covariance, source.count * source.count, sizeof(double));
    }
    if (!copy.strata || (source.covariance && !copy.covariance)) {
        mf_free(copy.strata);
        mf_free(copy.covariance);
        return MFSS_ERROR_MEMORY;
    }
    evidence->population = copy;
    return MFSS_OK;
}

void mf_evidence_clear_population(mf_evidence *evidence) {
    mf_free(evidence->population.strata);
    mf_free(evidence->population.covariance);
    evidence->population = (mf_population){0};
}

size_t mf_most_runs_with_inputs(const mf_evidence *evidence) {
    return evidence->input_count ? MOST_INPUTS_KEPT / evidence->input_count : 0;
}

mfss_status mf_inputs_of(const mf_evidence *evidence, const mf_strata *strata,
                         const mfss_problem *problem, uint64_t seed, size_t sample,
                         double *inputs) {
    bool is_picked = strata ? !mf_strata_hold(strata, sample) : evidence->run_count > 0;
    for (size_t r = 0;
         is_picked && r < evidence->runs_with_inputs && evidence->runs[r].role != MF_RUN_COUNTS;
         r++) {
        if (evidence->runs[r].sample == sample) {
            memcpy(inputs, evidence->inputs + r * evidence->input_count,
                   evidence->input_count * sizeof *inputs);
            return MFSS_OK;
        }
    }
    return mf_sample_inputs(strata, problem, seed, sample, inputs);
}

mfss_status mf_make_sample(const mf_evidence *evidence, const mf_strata *strata,
                           const mfss_problem *problem, uint64_t seed, mfss_sample labels,
                           mfss_sample **sample) {
    double *inputs = mf_alloc_raw(problem->input_count, sizeof *inputs);
    mfss_status status = inputs
                             ? mf_inputs_of(evidence, strata, problem, seed, labels.index, inputs)
                             : MFSS_ERROR_MEMORY;
    if (status == MFSS_OK) {
        status = mfss_sample_create(problem, inputs, problem->input_count, labels.index,
                                    labels.stratum, labels.worker, labels.attempt, sample);
    }
    mf_free(inputs);
    return status;
}

mfss_status mf_evidence_reserve_runs(mf_evidence *evidence, size_t count) {
    size_t row = evidence->limits * sizeof(double);
    size_t for_severity = evidence->run_capacity, for_predicted = evidence->run_capacity;
    MF_TRY(mf_reserve(&evidence->severity, &for_severity, count, row));
    MF_TRY(mf_reserve(&evidence->inputs, &evidence->input_capacity,
                      mf_min(count, mf_most_runs_with_inputs(evidence)),
                      evidence->input_count * sizeof(double)));
    size_t for_side = evidence->run_capacity;
    MF_TRY(mf_reserve(&evidence->side, &for_side, count, evidence->limits));
    MF_TRY(mf_reserve(&evidence->predicted, &for_predicted, count, evidence->models * row));
    return mf_reserve(&evidence->runs, &evidence->run_capacity, count, sizeof(mf_run));
}

void mf_evidence_free(mf_evidence *evidence) {
    for (size_t w = 0; w < evidence->wave_count; w++) {
        mf_wave_destroy(evidence->waves[w]);
    }
    mf_free(evidence->waves);
    mf_tallies_destroy(evidence->tallies, evidence->population.count);
    mf_evidence_clear_population(evidence);
    for (size_t r = 0; evidence->runs && r < evidence->run_count; r++) {
        mf_free(evidence->runs[r].reason);
    }
    mf_free(evidence->inputs);
    mf_free(evidence->runs);
    mf_free(evidence->severity);
    mf_free(evidence->side);
    mf_free(evidence->predicted);
    *evidence = (mf_evidence){0};
}

mfss_status mf_wave_create(const mf_evidence *evidence, mf_wave_plan plan, mf_wave **wave) {
    mf_arena arena = {0};
    mf_wave *made = MF_TAKE(&arena, mf_wave, 1);
    mf_wave parts = {.plan = plan,
                     .starts = MF_TAKE(&arena, size_t, evidence->population.count + 1),
                     .variable = MF_TAKE(&arena, double, plan.pool),
                     .predicted = MF_TAKE(&arena, double,
                                          plan.models ? plan.pool *mf_prediction_row(evidence) : 0),
                     .inclusion = MF_TAKE(&arena, double, plan.pool),
                     .links = MF_TAKE(&arena, mf_link, plan.known + plan.drawn),
                     .calibrations = MF_TAKE(&arena, mf_calibration, evidence->limits)};
    if (arena.failed) {
        mf_arena_free(&arena);
        return MFSS_ERROR_MEMORY;
    }
    parts.arena = arena;
    *made = parts;
    *wave = made;
    return MFSS_OK;
}

void mf_wave_destroy(mf_wave *wave) {
    if (wave) {
        mf_arena_free(&wave->arena);
    }
}

bool mf_wave_is_complete(const mf_evidence *evidence, const mf_wave *wave) {
    for (size_t d = 0; d < wave->plan.known + wave->plan.drawn; d++) {
        if (evidence->runs[wave->links[d].run].state == MF_RUN_PENDING) {
            return false;
        }
    }
    return true;
}

void mf_tallies_destroy(mf_tally *tallies, size_t strata) {
    for (size_t k = 0; tallies && k < strata; k++) {
        mf_free(tallies[k].samples);
        mf_free(tallies[k].runs);
        mf_free(tallies[k].predicted);
    }
    mf_free(tallies);
}
