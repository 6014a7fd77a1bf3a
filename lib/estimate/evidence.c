#include "estimate/evidence.h"

#include <string.h>

static const size_t MOST_INPUTS_KEPT = (size_t)1 << 25;

mfss_status mf_evidence_set_partition(mf_evidence *evidence, const mf_partition *partition) {
    mf_stratum everything = {-INFINITY, INFINITY, 1, MF_MAX_SAMPLES, INFINITY};
    mf_partition source = partition ? *partition : (mf_partition){1, &everything, NULL};
    mf_partition copy = {source.count, mf_duplicate(source.strata, source.count, sizeof everything),
                         NULL};
    if (source.covariance) {
        copy.covariance =
            mf_duplicate(source.covariance, source.count * source.count, sizeof(double));
    }
    if (!copy.strata || (source.covariance && !copy.covariance)) {
        mf_free(copy.strata);
        mf_free(copy.covariance);
        return MFSS_ERROR_MEMORY;
    }
    evidence->partition = copy;
    return MFSS_OK;
}

size_t mf_most_runs_with_inputs(const mf_evidence *evidence) {
    return evidence->input_count ? MOST_INPUTS_KEPT / evidence->input_count : 0;
}

mfss_status mf_run_inputs(const mf_evidence *evidence, mf_sampler sampler, size_t run,
                          double *inputs) {
    const mf_run *own = &evidence->runs[run];
    if (own->role == MF_RUN_EXPLORES) {
        memcpy(inputs, evidence->inputs + run * evidence->input_count,
               evidence->input_count * sizeof *inputs);
        return MFSS_OK;
    }
    if (own->wave) {
        return mf_member_inputs(&evidence->waves[own->wave - 1]->pool, sampler.problem,
                                sampler.seed, own->member, inputs);
    }
    return mf_sample_inputs(sampler.strata, sampler.problem, sampler.seed, own->sample, inputs);
}

mfss_status mf_run_sample(const mf_evidence *evidence, mf_sampler sampler, size_t run,
                          size_t worker, mfss_sample **sample) {
    const mf_run *own = &evidence->runs[run];
    double *inputs = mf_alloc_raw(evidence->input_count, sizeof *inputs);
    mfss_status status = inputs ? mf_run_inputs(evidence, sampler, run, inputs) : MFSS_ERROR_MEMORY;
    if (status == MFSS_OK) {
        status = mfss_sample_create(sampler.problem, inputs, evidence->input_count, own->sample,
                                    own->stratum, worker,
                                    own->attempts - (own->state != MF_RUN_PENDING), sample);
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
    mf_tallies_destroy(evidence->tallies, evidence->partition.count);
    mf_free(evidence->partition.strata);
    mf_free(evidence->partition.covariance);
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

mfss_status mf_evidence_reserve_wave(mf_evidence *evidence) {
    return mf_reserve(&evidence->waves, &evidence->wave_capacity, evidence->wave_count + 1,
                      sizeof(mf_wave *));
}

void mf_evidence_add_wave(mf_evidence *evidence, mf_wave *wave) {
    evidence->waves[evidence->wave_count++] = wave;
    for (size_t r = wave->plan.first_run; r < wave->plan.runs_after; r++) {
        evidence->runs[r].wave = (uint32_t)evidence->wave_count;
    }
    for (const mf_link *link = wave->links; link < wave->links + wave->plan.drawn; link++) {
        if (evidence->runs[link->run].wave == evidence->wave_count) {
            evidence->runs[link->run].member = link->member;
        }
    }
}

void mf_tallies_destroy(mf_tally *tallies, size_t strata) {
    for (size_t k = 0; tallies && k < strata; k++) {
        mf_free(tallies[k].samples);
        mf_free(tallies[k].runs);
        mf_free(tallies[k].predicted);
    }
    mf_free(tallies);
}
