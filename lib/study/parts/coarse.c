#include "study/parts/coarse.h"

#include <float.h>

#include "core/order.h"

static const char CANDIDATES[] = "candidates", RUN[] = "candidates run";

static double *outcome_of(const mf_coarse_runs *coarse, size_t member) {
    const mf_wave *wave = coarse->candidates;
    return wave->predicted + (member * wave->models + coarse->model) * wave->limits;
}

mfss_status mf_coarse_issue(mf_coarse_runs *coarse, mf_wave *candidates, size_t model) {
    mf_coarse_run *runs = mf_alloc(candidates->pool.count, sizeof *runs);
    if (!runs) {
        return MFSS_ERROR_MEMORY;
    }
    *coarse = (mf_coarse_runs){candidates, model, runs, candidates->pool.count, 0, true};
    return MFSS_OK;
}

void mf_coarse_clear(mf_coarse_runs *coarse) {
    bool is_unsaved = coarse->is_unsaved || coarse->candidates;
    mf_wave_destroy(coarse->candidates);
    mf_free(coarse->runs);
    *coarse = (mf_coarse_runs){.is_unsaved = is_unsaved};
}

bool mf_coarse_hand_out(mf_coarse_runs *coarse, size_t *member) {
    for (size_t j = 0; coarse->out < coarse->pending && j < mf_candidate_count(coarse); j++) {
        if (coarse->runs[j].state == MF_RUN_PENDING && !coarse->runs[j].is_out) {
            coarse->runs[j].is_out = true;
            coarse->out++;
            *member = j;
            return true;
        }
    }
    return false;
}

void mf_coarse_recall(mf_coarse_runs *coarse) {
    for (size_t j = 0; j < mf_candidate_count(coarse); j++) {
        coarse->runs[j].is_out = false;
    }
    coarse->out = 0;
}

void mf_coarse_finish(mf_coarse_runs *coarse, size_t member, const double *severities) {
    coarse->pending--;
    coarse->out -= coarse->runs[member].is_out;
    coarse->runs[member] =
        (mf_coarse_run){.state = severities ? MF_RUN_SOLVED : MF_RUN_FAILED, .is_unsaved = true};
    for (size_t i = 0; severities && i < coarse->candidates->limits; i++) {
        outcome_of(coarse, member)[i] = fmax(fmin(severities[i], DBL_MAX), -DBL_MAX);
    }
}

mfss_status mf_coarse_fill_gaps(mf_coarse_runs *coarse) {
    double *solved = mf_alloc(mf_candidate_count(coarse), sizeof *solved);
    if (!solved) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < coarse->candidates->limits; i++) {
        size_t count = 0;
        for (size_t j = 0; j < mf_candidate_count(coarse); j++) {
            if (coarse->runs[j].state == MF_RUN_SOLVED) {
                solved[count++] = outcome_of(coarse, j)[i];
            }
        }
        mf_sort(solved, count);
        for (size_t j = 0; j < mf_candidate_count(coarse); j++) {
            if (coarse->runs[j].state != MF_RUN_SOLVED) {
                outcome_of(coarse, j)[i] = solved[count / 2];
            }
        }
        coarse->candidates->plan.failed_coarse_runs = mf_candidate_count(coarse) - count;
    }
    mf_free(solved);
    return MFSS_OK;
}

static mfss_status save_candidates(mf_coarse_runs *coarse, mf_store *store) {
    MF_TRY(mf_store_remove(store, "candidates*"));
    if (coarse->candidates) {
        mf_writer writer = {0};
        mf_put_u64(&writer, coarse->model);
        mf_wave_encode(coarse->candidates, &writer);
        MF_TRY(mf_store_put(store, CANDIDATES, 0, &writer));
    }
    return mf_store_mark(store, &coarse->is_unsaved, false);
}

mfss_status mf_coarse_save(mf_coarse_runs *coarse, mf_store *store) {
    MF_TRY(coarse->is_unsaved ? save_candidates(coarse, store) : MFSS_OK);
    for (size_t j = 0; j < mf_candidate_count(coarse); j++) {
        if (coarse->runs[j].is_unsaved) {
            mf_writer writer = {0};
            if (coarse->runs[j].state == MF_RUN_SOLVED) {
                mf_put_doubles(&writer, outcome_of(coarse, j), coarse->candidates->limits);
            }
            mf_put_u64(&writer, coarse->runs[j].state);
            MF_TRY(mf_store_put(store, RUN, j, &writer));
            MF_TRY(mf_store_mark(store, &coarse->runs[j].is_unsaved, false));
        }
    }
    return MFSS_OK;
}

typedef struct loading {
    mf_coarse_runs *coarse;
    const mf_evidence *evidence;
    mf_sampler sampler;
    size_t member;
} loading;

static mfss_status get_candidates(mf_reader *reader, void *context) {
    const loading *at = context;
    const mf_evidence *evidence = at->evidence;
    size_t model = mf_get_count(reader, "model", 0, evidence->models - 1);
    mf_wave *wave = mf_wave_create(evidence->limits, evidence->models);
    mfss_status status =
        wave ? mf_wave_decode(reader, at->sampler, evidence->wave_count, evidence->run_count, wave)
             : MFSS_ERROR_MEMORY;
    if (status == MFSS_OK) {
        mf_expect(reader, wave->pool.count && wave->plan.models >> model & 1, "pool");
        status =
            reader->status == MFSS_OK ? mf_coarse_issue(at->coarse, wave, model) : reader->status;
    }
    if (status != MFSS_OK) {
        mf_wave_destroy(wave);
    }
    return status;
}

static mfss_status get_run(mf_reader *reader, void *context) {
    const loading *at = context;
    double *outcome = NULL;
    if (reader->left > sizeof(uint64_t)) {
        outcome = outcome_of(at->coarse, at->member);
        mf_get_all_finite(reader, "quantity", outcome, at->evidence->limits);
    }
    mf_expect(reader, mf_get_u64(reader) == (outcome ? MF_RUN_SOLVED : MF_RUN_FAILED), "state");
    mf_coarse_finish(at->coarse, at->member, outcome);
    at->coarse->runs[at->member].is_unsaved = false;
    return mf_reader_finish(reader);
}

mfss_status mf_coarse_load(mf_coarse_runs *coarse, mf_store *store, const mf_evidence *evidence,
                           mf_sampler sampler) {
    loading at = {coarse, evidence, sampler, 0};
    MF_TRY(mf_store_get_if_any(store, CANDIDATES, 0, get_candidates, &at));
    coarse->is_unsaved = false;
    for (; at.member < mf_candidate_count(coarse); at.member++) {
        MF_TRY(mf_store_get_if_any(store, RUN, at.member, get_run, &at));
    }
    return MFSS_OK;
}
