/* Committing to the study file whatever it lacks, in one transaction. If that fails, the state
   stays in memory and the next flush tries again. */
#include "study/study.h"

static mfss_status put_struct(const mf_study *study, const char *kind, size_t number,
                              const void *data, size_t size) {
    mf_writer writer = {0};
    mf_put(&writer, data, 1, size);
    return mf_store_put(study->store, kind, number, &writer);
}

static mfss_status put_identity(const mf_study *study) {
    mf_notes identity = {0};
    mf_describe_identity(study, &identity);
    mfss_status status =
        identity.failed ? MFSS_ERROR_MEMORY : mf_store_create(study->store, &identity);
    mf_notes_free(&identity);
    if (status != MFSS_OK || !study->untrained) {
        return status;
    }
    /* A later release may have other defaults; the study keeps its own. */
    mf_writer writer = {0};
    mf_surrogate_encode(study->untrained, &writer);
    return mf_store_put(study->store, "surrogate", 0, &writer);
}

static mfss_status put_phase_one(const mf_study *study) {
    const double *values = study->strata ? study->strata->values : study->values;
    size_t saved = study->unsaved.values_saved;
    for (size_t first = saved - saved % MF_PHASE_ONE_PIECE;
         saved < study->value_count && first < study->value_count; first += MF_PHASE_ONE_PIECE) {
        size_t count = mf_min(MF_PHASE_ONE_PIECE, study->value_count - first);
        MF_TRY(put_struct(study, "values", first / MF_PHASE_ONE_PIECE, values + first,
                          count * sizeof *values));
    }
    if (!study->unsaved.strata) {
        return MFSS_OK;
    }
    mf_writer writer = {0};
    mf_strata_encode(study->strata, false, &writer);
    return mf_store_put(study->store, "strata", 0, &writer);
}

static mfss_status put_runs(const mf_study *study) {
    for (size_t r = study->unsaved.first_run; r < study->unsaved.end_run; r++) {
        MF_TRY(mf_store_put_run(study->store, &study->evidence, r));
        if (study->evidence.runs[r].state == MF_RUN_SOLVED && mf_trains_on(study, r) &&
            !study->kept[r].saved) {
            mf_writer writer = {0};
            if (study->kept[r].record) {
                mf_record_encode(study->kept[r].record, &writer);
            }
            MF_TRY(mf_store_put(study->store, "response", r, &writer));
        }
    }
    return MFSS_OK;
}

static void put_optional_surrogate(const mfss_surrogate *surrogate, mf_writer *writer) {
    mf_put_u64(writer, surrogate != NULL);
    if (surrogate) {
        mf_surrogate_encode(surrogate, writer);
    }
}

static mfss_status put_fits(const mf_study *study) {
    mf_writer writer = {0};
    mf_put_u64(&writer, study->round_count);
    mf_put(&writer, study->rounds, study->round_count, sizeof(mf_round));
    put_optional_surrogate(study->trained, &writer);
    for (size_t fold = 0; fold < MF_MAX_FOLDS; fold++) {
        put_optional_surrogate(study->folds[fold], &writer);
    }
    return mf_store_put(study->store, "fits", 0, &writer);
}

static mfss_status put_stage(const mf_study *study) {
    const mf_evidence *evidence = &study->evidence;
    mf_manifest manifest = {.values = study->value_count,
                            .has_strata = study->strata != NULL,
                            .runs = evidence->run_count,
                            .waves = evidence->wave_count,
                            .has_tallies = evidence->tallies != NULL,
                            .has_history = study->history.steps > 0};
    mf_writer writer = {0};
    mf_put(&writer, &manifest, 1, sizeof manifest);
    mf_put(&writer, &study->stage, 1, sizeof study->stage);
    return mf_store_put(study->store, "stage", 0, &writer);
}

static mfss_status put_unsaved(const mf_study *study) {
    const mf_evidence *evidence = &study->evidence;
    const mf_unsaved *unsaved = &study->unsaved;
    mf_writer writer = {0};
    MF_TRY(unsaved->identity ? put_identity(study) : MFSS_OK);
    MF_TRY(put_phase_one(study));
    MF_TRY(put_runs(study));
    for (size_t w = unsaved->waves_saved; w < evidence->wave_count; w++) {
        mf_wave_encode(evidence, evidence->waves[w], &writer);
        MF_TRY(mf_store_put(study->store, "wave", w, &writer));
    }
    if (unsaved->tallies) {
        mf_tallies_encode(evidence, &writer);
        MF_TRY(mf_store_put(study->store, "tallies", 0, &writer));
    }
    MF_TRY(unsaved->fits ? put_fits(study) : MFSS_OK);
    if (unsaved->history) {
        MF_TRY(put_struct(study, "history", 0, &study->history, sizeof study->history));
    }
    return put_stage(study);
}

mfss_status mf_flush(mf_study *study) {
    const mf_unsaved *unsaved = &study->unsaved;
    if (!study->store || !(unsaved->identity || unsaved->stage || unsaved->strata ||
                           unsaved->tallies || unsaved->fits || unsaved->end_run)) {
        return MFSS_OK;
    }
    MF_TRY(mf_store_begin(study->store));
    MF_TRY(mf_store_end(study->store, put_unsaved(study)));
    for (size_t r = unsaved->first_run; r < mf_min(unsaved->end_run, study->kept_capacity); r++) {
        study->kept[r].saved = study->evidence.runs[r].state == MF_RUN_SOLVED;
    }
    study->unsaved =
        (mf_unsaved){.values_saved = study->value_count, .waves_saved = study->evidence.wave_count};
    return MFSS_OK;
}
