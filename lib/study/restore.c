/* Opening the study file, and taking up the study that it holds. */
#include "study/study.h"

typedef struct restoration {
    mf_study *study;
    mf_manifest manifest;
    size_t run;
} restoration;

static mfss_status get_stage(mf_reader *reader, void *context) {
    restoration *from = context;
    const mf_manifest *manifest = &from->manifest;
    const mf_options *options = from->study->options;
    mf_stage *stage = &from->study->stage;
    mf_get(reader, &from->manifest, 1, sizeof from->manifest);
    mf_get(reader, stage, 1, sizeof *stage);
    size_t values = mf_has_phase_one(options) ? options->phase_one_samples : 0;
    mf_expect(reader,
              manifest->has_strata ? values && manifest->values == values
                                   : manifest->values <= values && !(values && manifest->runs),
              "count of Phase-I values");
    mf_expect(reader,
              stage->first_runs <= manifest->runs && stage->validated_runs <= manifest->runs &&
                  stage->fitted_runs <= manifest->runs && stage->spanning_draws <= MF_MAX_SAMPLES &&
                  (manifest->runs || !(manifest->waves || manifest->has_tallies)),
              "count of runs");
    bool guided = options->method == MFSS_METHOD_GUIDED;
    mf_expect(reader, guided ? !manifest->has_tallies : !manifest->waves, "method");
    return mf_reader_finish(reader);
}

static mfss_status get_values(mf_reader *reader, void *context) {
    restoration *from = context;
    size_t count = mf_min(from->manifest.values - from->study->value_count, MF_PHASE_ONE_PIECE);
    if (!mf_expect(reader, reader->left == count * sizeof(double), "length") ||
        !mf_expect(reader, mf_first_non_finite((const void *)reader->data, count) == count,
                   "value")) {
        return reader->status;
    }
    return mf_add_phase_one_values(from->study, (const void *)reader->data, count);
}

static mfss_status get_strata(mf_reader *reader, void *context) {
    mf_study *study = ((restoration *)context)->study;
    MF_TRY(mf_strata_decode(reader, study->values, study->value_count, &study->strata));
    mf_free(study->values);
    study->values = NULL;
    return mf_finish_phase_one(study);
}

static mfss_status get_surrogate(const mf_study *study, mf_reader *reader,
                                 mfss_surrogate **surrogate) {
    MF_TRY(mf_surrogate_decode(reader, surrogate));
    mf_expect(reader, study->untrained && mf_surrogate_is_like(*surrogate, study->untrained),
              "surrogate");
    return reader->status;
}

static mfss_status get_untrained(mf_reader *reader, void *context) {
    mf_study *study = ((restoration *)context)->study;
    mfss_surrogate *stored = NULL;
    mfss_status status = get_surrogate(study, reader, &stored);
    mfss_surrogate_destroy(status == MFSS_OK ? study->untrained : stored);
    study->untrained = status == MFSS_OK ? stored : study->untrained;
    return status == MFSS_OK ? mf_reader_finish(reader) : status;
}

static mfss_status get_response(mf_reader *reader, void *context) {
    restoration *from = context;
    mf_kept_run *kept = &from->study->kept[from->run];
    kept->saved = true;
    if (reader->left) {
        MF_TRY(mf_record_decode(from->study->untrained, reader, &kept->record));
    }
    return mf_reader_finish(reader);
}

static mfss_status get_wave(mf_reader *reader, void *context) {
    return mf_wave_decode(&((restoration *)context)->study->evidence, reader);
}

static mfss_status get_tallies(mf_reader *reader, void *context) {
    mf_study *study = ((restoration *)context)->study;
    MF_TRY(mf_tallies_decode(&study->evidence, reader));
    mf_expect(reader, study->evidence.has_control == mf_has_control_variate(study->options),
              "flag");
    for (size_t k = 0; study->strata && k < study->evidence.population.count; k++) {
        const mf_tally *tally = &study->evidence.tallies[k];
        for (size_t j = 0; j < tally->count; j++) {
            mf_expect(reader, tally->samples[j] < study->strata->sample_count, "sample");
        }
    }
    return reader->status;
}

static mfss_status get_fits(mf_reader *reader, void *context) {
    mf_study *study = ((restoration *)context)->study;
    size_t rounds = mf_get_count(reader, "count of rounds", mf_has_control_variate(study->options),
                                 reader->left / sizeof(mf_round));
    MF_TRY(mf_reserve(&study->rounds, &study->round_capacity, rounds, sizeof(mf_round)));
    mf_get(reader, study->rounds, study->round_count = rounds, sizeof(mf_round));
    for (size_t n = 0; n <= MF_MAX_FOLDS; n++) {
        mfss_surrogate **own = n ? &study->folds[n - 1] : &study->trained;
        if (mf_get_count(reader, "flag", 0, 1)) {
            MF_TRY(get_surrogate(study, reader, own));
            mf_expect(reader, mf_surrogate_modes(*own) > 0, "fit");
        }
    }
    return mf_reader_finish(reader);
}

static mfss_status get_history(mf_reader *reader, void *context) {
    mf_study *study = ((restoration *)context)->study;
    mf_history *history = &study->history;
    mf_get(reader, history, 1, sizeof *history);
    mf_expect(reader,
              history->run < study->evidence.run_count && history->steps <= MF_HISTORY_STEPS,
              "history");
    return mf_reader_finish(reader);
}

static mfss_status corrupt(const mf_study *study, const char *what) {
    return mf_fail(MFSS_ERROR_FORMAT, "the study file %s is corrupt: %s", study->options->path,
                   what);
}

static mfss_status restore_runs(restoration *from) {
    mf_study *study = from->study;
    mf_evidence *evidence = &study->evidence;
    MF_TRY(mf_store_get_runs(study->store, from->manifest.runs, evidence));
    MF_TRY(mf_reserve_runs(study, 0));
    for (from->run = 0; from->run < evidence->run_count; from->run++) {
        mf_run *run = &evidence->runs[from->run];
        bool kept = mf_trains_on(study, from->run);
        if ((study->strata && run->sample >= study->strata->sample_count) ||
            (kept && from->run >= study->kept_capacity) ||
            mf_find_run(study, run->sample) != from->run) {
            return corrupt(study, "a run is not its own");
        }
        run->variable = study->strata ? study->strata->values[run->sample] : NAN;
        study->pending += run->state == MF_RUN_PENDING;
        if (run->state == MF_RUN_SOLVED && kept) {
            MF_TRY(mf_store_get(study->store, "response", from->run, get_response, from));
        }
    }
    return MFSS_OK;
}

static mfss_status get_if(restoration *from, size_t present, const char *kind,
                          mf_record_reader decode) {
    return present ? mf_store_get(from->study->store, kind, 0, decode, from) : MFSS_OK;
}

/* What the planners take for granted. */
static bool stage_is_sound(const mf_study *study) {
    const mf_stage *stage = &study->stage;
    const mf_evidence *evidence = &study->evidence;
    bool needs_fit = stage->training_ended && mf_uses_surrogate(study);
    if (mf_has_control_variate(study->options) && evidence->tallies && !stage->training_ended) {
        return false;
    }
    return (stage->spanning_draws > 0) == (stage->first_runs > 0) &&
           (stage->first_runs || !(evidence->wave_count || stage->training_ended)) &&
           (!needs_fit || study->trained);
}

static mfss_status restore(mf_study *study, const double *signature) {
    restoration from = {.study = study};
    const mf_manifest *manifest = &from.manifest;
    MF_TRY(get_if(&from, true, "stage", get_stage));
    MF_TRY(mf_check_signature(study, signature));
    MF_TRY(get_if(&from, study->untrained != NULL, "surrogate", get_untrained));
    for (size_t piece = 0; study->value_count < manifest->values; piece++) {
        MF_TRY(mf_store_get(study->store, "values", piece, get_values, &from));
    }
    MF_TRY(get_if(&from, manifest->has_strata, "strata", get_strata));
    MF_TRY(restore_runs(&from));
    for (size_t w = 0; w < manifest->waves; w++) {
        MF_TRY(mf_store_get(study->store, "wave", w, get_wave, &from));
    }
    MF_TRY(get_if(&from, manifest->has_tallies, "tallies", get_tallies));
    MF_TRY(get_if(&from, study->stage.validated_runs, "fits", get_fits));
    MF_TRY(get_if(&from, manifest->has_history, "history", get_history));
    study->unsaved = (mf_unsaved){.values_saved = manifest->values, .waves_saved = manifest->waves};
    return stage_is_sound(study) ? MFSS_OK : corrupt(study, "its records disagree");
}

mfss_status mf_open_study_file(mf_study *study) {
    bool is_new;
    MF_TRY(mf_store_open(study->options->path, &study->store, &is_new));
    if (is_new) {
        MF_TRY(mf_take_signature(study, study->stage.signature));
        study->unsaved.identity = true;
        return mf_flush(study);
    }
    mf_notes identity = {0};
    mf_describe_identity(study, &identity);
    mfss_status status =
        identity.failed ? MFSS_ERROR_MEMORY : mf_store_check_identity(study->store, &identity);
    mf_notes_free(&identity);
    MF_TRY(status);
    double signature[MF_SIGNATURE_PARTS];
    MF_TRY(mf_take_signature(study, signature));
    return restore(study, signature);
}
