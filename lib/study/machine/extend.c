/* Limits that are added to a stored study. Their quantities come from the kept responses. No model
   predicted them before the runs, so each old wave borrows an older limit's scores, and calibrates
   them on the runs before it alone. That keeps the new estimate unbiased. */
#include "result/kept.h"
#include "study/machine/state.h"

static bool reads_channel(const mf_limit *limit, size_t channel) {
    bool reads = false;
    for (size_t t = 0; t < limit->term_count; t++) {
        reads |= limit->terms[t].channel == channel;
    }
    return reads;
}

/* The first older limit that reads most of its channels. */
static size_t lender_for(const mfss_problem *problem, size_t older, const mf_limit *limit) {
    size_t best = 0, most = 0;
    for (size_t i = 0; i < older; i++) {
        size_t shared = 0;
        for (size_t t = 0; t < limit->term_count; t++) {
            shared += reads_channel(&problem->limits[i], limit->terms[t].channel);
        }
        best = shared > most ? i : best, most = mf_max(most, shared);
    }
    return best;
}

static mfss_status check_kept(const mfss_problem *added, const mf_kept *kept, const char *path) {
    for (const mf_limit *limit = added->limits; limit < added->limits + added->limit_count;
         limit++) {
        bool lacks = !kept->exists || (limit->custom.call && kept->channels < kept->shape.channels);
        for (size_t t = 0; !lacks && kept->steps && t < limit->term_count; t++) {
            lacks = isnan(kept->response[limit->terms[t].channel]);
        }
        if (lacks) {
            return mf_fail(MFSS_ERROR_MISMATCH,
                           "the study file %s has other limit quantities, and cannot answer "
                           "\"%s\": it did not keep the channels that this reads, for sample %zu",
                           path, limit->name, kept->sample);
        }
    }
    return MFSS_OK;
}

/* `added` is the problem with its new limits alone. */
static mfss_status measure_run(const mf_study *study, const mfss_problem *added, size_t run,
                               mf_digest digest, double *response) {
    const mf_evidence *evidence = &study->evidence;
    const mf_run *own = &evidence->runs[run];
    size_t solved = mf_solved_run(evidence, run);
    mf_kept kept = {.sample = evidence->runs[solved].sample,
                    .shape = added->response_shape,
                    .response = response};
    MF_TRY(mf_kept_read(study->store, solved, &kept));
    MF_TRY(check_kept(added, &kept, study->options->path));
    for (size_t at = 0; at < kept.steps * kept.shape.channels; at++) {
        response[at] = isnan(response[at]) ? 0 : response[at];
    }
    mf_hold_last_step(kept.shape, &kept.steps, response);
    mfss_sample *sample;
    MF_TRY(mf_study_sample(study, run, 0, &sample));
    sample->problem = added;
    mfss_status status =
        mf_severities(sample, response, own->state == MF_RUN_SOLVED ? MF_STANDS : kept.steps,
                      digest.severities, digest.sides);
    mfss_sample_destroy(sample);
    mf_runs_measure(study->runs, run, added->limit_count, digest.severities, digest.sides);
    return status;
}

static mfss_status widen(mf_study *study, const mfss_problem *problem, mf_arena *arena) {
    size_t older = study->evidence.limits;
    mfss_problem added = *problem;
    added.limits += older, added.limit_count -= older;
    mf_digest digest = mf_digest_take(&added, arena);
    double *response = MF_TAKE(arena, double, mf_shape_length(problem->response_shape));
    size_t *lenders = MF_TAKE(arena, size_t, problem->limit_count);
    const mf_aim *aims = mf_take_aims(problem, arena);
    MF_TRY(arena->failed ? MFSS_ERROR_MEMORY
                         : mf_runs_add_limits(study->runs, problem->limit_count));
    for (size_t r = 0; r < study->evidence.run_count; r++) {
        MF_TRY(mf_has_response(&study->evidence.runs[r])
                   ? measure_run(study, &added, r, digest, response)
                   : MFSS_OK);
    }
    for (size_t i = 0; i < problem->limit_count; i++) {
        lenders[i] = i < older ? i : lender_for(problem, older, &problem->limits[i]);
    }
    MF_TRY(mf_designs_add_limits(study->designs, older, lenders, aims));
    MF_TRY(mf_runs_save(study->runs, study->store));
    MF_TRY(mf_designs_save(study->designs, study->store));
    return mf_models_forget_fits(study->models, study->store);
}

/* `older` is a study of its own, of the problem as the file knows it. */
static mfss_status extend(mf_study *older, const mfss_problem *before, const mf_study *study,
                          mf_arena *arena) {
    mf_models *models;
    MF_TRY(mf_models_stand_in(before, mf_models_count(study->models), NULL, &models));
    MF_TRY(mf_study_assemble(older, before, study->options, models));
    MF_TRY(mf_study_load_checked(older));
    if (mf_has_control_variate(study->options)) {
        return mf_fail(
            MFSS_ERROR_MISMATCH,
            "the study file %s has other limit quantities, and MFSS and MFMC take no new one",
            study->options->path);
    }
    if (older->coarse.candidates) {
        return mf_fail(MFSS_ERROR_MISMATCH,
                       "the study file %s is in the middle of its coarse runs; finish the study "
                       "before adding a limit",
                       study->options->path);
    }
    MF_TRY(widen(older, study->problem, arena));
    MF_TRY(mf_identity_save_limits(study->identity, study->store));
    return mf_study_describe(study);
}

mfss_status mf_study_add_limits(const mf_study *study) {
    mfss_problem before = *study->problem;
    before.limit_count = mf_identity_stored_limits(study->identity);
    if (before.limit_count == study->problem->limit_count) {
        return MFSS_OK;
    }
    mf_arena arena = {0};
    mf_study *older = mf_duplicate(&(mf_study){.store = study->store}, 1, sizeof *older);
    mfss_status status = mf_store_commit(study->store, older ? extend(older, &before, study, &arena)
                                                             : MFSS_ERROR_MEMORY);
    if (older) {
        older->store = NULL;
    }
    mf_study_destroy(older);
    mf_arena_free(&arena);
    return status;
}
