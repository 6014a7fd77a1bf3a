/* The study in its file. Each part stores itself; this commits them together, and checks that what
   they load agrees. */
#include "study/machine/state.h"
#include "study/parts/outline.h"
#include "study/parts/signature.h"

/* A run that takes this long is worth a commit to show that it has gone out. */
static const double SECONDS_WORTH_SHOWING = 1;

static mfss_status save_status(const mf_study *study) {
    mf_notes settings = {0};
    mf_writer writer = {0};
    mf_describe_settings(study->options, true, &settings);
    mf_put_u64(&writer, study->stop_reason);
    for (size_t n = 0; n < settings.count; n++) {
        mf_put_string(&writer, settings.items[n].name);
        mf_put_string(&writer, settings.items[n].text);
    }
    writer.failed |= settings.failed;
    mf_notes_free(&settings);
    return mf_store_put(study->store, "status", 0, &writer);
}

typedef struct stored_status {
    mfss_stop_reason reason;
    mf_options *options;
} stored_status;

static mfss_status get_status(mf_reader *reader, void *context) {
    stored_status *own = context;
    own->reason = (mfss_stop_reason)mf_get_count(reader, "stop reason", 0, MFSS_STOP_EXHAUSTED);
    mf_arena arena = {0};
    while (reader->left && reader->status == MFSS_OK) {
        mf_note note = {.name = mf_get_string(reader, &arena)};
        if ((note.text = mf_get_string(reader, &arena)) && note.name) {
            mf_read_settings(note, own->options);
        }
    }
    mf_arena_free(&arena);
    return mf_reader_finish(reader);
}

/* Format 1 has no status, but its last wave, or its tallies, show how it ended. A study that had
   ended still has, unless it is now given more runs than it had, or a tighter target. */
static mfss_status load_status(mf_study *study, mf_options *stopping) {
    const mf_evidence *evidence = &study->evidence;
    const mf_options *options = study->options;
    const mf_wave_plan *last = evidence->wave_count ? &mf_last_wave(evidence)->plan : NULL;
    mf_options own = mf_default_options();
    stored_status stored = {last                ? last->ends
                            : evidence->tallies ? MFSS_STOP_BUDGET
                                                : MFSS_STOP_UNFINISHED,
                            stopping ? stopping : &own};
    stored.options->budget = last ? last->budget : evidence->tallies ? evidence->run_count : 0;
    MF_TRY(mf_store_get_if_any(study->store, "status", 0, get_status, &stored));
    bool goes_on =
        stored.reason == MFSS_STOP_BUDGET
            ? options->budget > stored.options->budget
            : options->target_cov > 0 && options->target_cov < stored.options->target_cov;
    study->stop_reason = goes_on || mf_study_pending(study) ? MFSS_STOP_UNFINISHED : stored.reason;
    return MFSS_OK;
}

static mfss_status save_parts(mf_study *study) {
    mf_store *store = study->store;
    MF_TRY(save_status(study));
    MF_TRY(mf_responses_save(study->responses, store));
    MF_TRY(mf_phase_one_save(study->phase_one, store));
    MF_TRY(mf_runs_save(study->runs, store));
    MF_TRY(mf_designs_save(study->designs, store));
    MF_TRY(mf_models_save(study->models, store));
    MF_TRY(mf_history_save(study->plotted, store));
    MF_TRY(mf_redraws_save(&study->redraws, store));
    MF_TRY(mf_coarse_save(&study->coarse, store));
    MF_TRY(mf_save_lessons(study));
    MF_TRY(mf_save_runs_out(study));
    MF_TRY(mf_activity_save(&study->activity, store));
    return mf_published_save(&study->published, store);
}

mfss_status mf_study_flush(mf_study *study) {
    return study->store ? mf_store_commit(study->store, save_parts(study)) : MFSS_OK;
}

mfss_status mf_study_show_runs_out(mf_study *study) {
    bool is_worth_it = study->options->overlap || !mf_study_done(study) ||
                       study->latest_seconds >= SECONDS_WORTH_SHOWING;
    return is_worth_it ? mf_study_flush(study) : MFSS_OK;
}

static bool tallies_are_sound(const mf_study *study) {
    const mf_evidence *evidence = &study->evidence;
    const mf_strata *strata = mf_phase_one_strata(study->phase_one);
    bool controlled = mf_has_control_variate(study->options);
    for (size_t k = 0; strata && k < evidence->partition.count; k++) {
        for (size_t j = 0; j < evidence->tallies[k].count; j++) {
            if (evidence->tallies[k].samples[j] >= strata->sample_count) {
                return false;
            }
        }
    }
    return evidence->has_control == controlled && (!controlled || study->published.training_ended);
}

/* Every run's inputs must be known: kept, or those of a pool's member or of Phase I's sample. */
static bool runs_are_sound(const mf_study *study) {
    const mf_evidence *evidence = &study->evidence;
    const mf_strata *strata = mf_phase_one_strata(study->phase_one);
    for (const mf_run *run = evidence->runs; run < evidence->runs + evidence->run_count; run++) {
        bool is_known = strata ? mf_strata_hold(strata, run->sample) : run->sample < MF_MAX_SAMPLES;
        if (run->wave) {
            const mf_pool *pool = &evidence->waves[run->wave - 1]->pool;
            is_known = run->member < pool->count && pool->samples[run->member] == run->sample;
        }
        if (!is_known && run->role != MF_RUN_EXPLORES) {
            return false;
        }
    }
    return true;
}

/* What the planners take for granted. */
static bool parts_agree(const mf_study *study) {
    const mf_evidence *evidence = &study->evidence;
    const mf_published_state *published = &study->published;
    bool has_strata = mf_phase_one_strata(study->phase_one) || !mf_has_phase_one(study->options);
    bool keeps_phase_one = mf_phase_one_source(study->phase_one) == MF_FROM_PHASE_ONE;
    if ((evidence->run_count && keeps_phase_one && !has_strata) ||
        published->first_runs > evidence->run_count) {
        return false;
    }
    if (study->options->method == MFSS_METHOD_GUIDED) {
        return !evidence->tallies &&
               (has_strata || !evidence->run_count || !mf_phase_one_is_callers(study->phase_one));
    }
    return keeps_phase_one && !evidence->wave_count &&
           (!evidence->tallies || tallies_are_sound(study)) &&
           (!published->training_ended || mf_models_ready(study->models));
}

mfss_status mf_study_load(mf_study *study, mf_options *stopping) {
    mf_store *store = study->store;
    size_t runs;
    MF_TRY(mf_phase_one_load(study->phase_one, store));
    MF_TRY(mf_runs_stored(store, &runs));
    MF_TRY(mf_phase_one_partition(study->phase_one, runs > 0, &study->evidence));
    mf_sampler sampler = mf_sampler_of(study);
    MF_TRY(mf_runs_load(study->runs, store, sampler.strata));
    MF_TRY(mf_designs_load(study->designs, store, sampler));
    if (!runs_are_sound(study)) {
        return mf_store_damage(store, "a run is of no sample");
    }
    mf_model_context context = {&study->evidence, sampler, study->options->concurrency, {0}};
    MF_TRY(mf_models_load(study->models, store, &context));
    MF_TRY(mf_history_load(study->plotted, store, runs));
    MF_TRY(mf_published_load(&study->published, store));
    MF_TRY(mf_redraws_load(&study->redraws, store));
    MF_TRY(mf_responses_load(study->responses, store));
    MF_TRY(mf_coarse_load(&study->coarse, store, &study->evidence, sampler));
    MF_TRY(mf_activity_load(&study->activity, store));
    MF_TRY(load_status(study, stopping));
    return parts_agree(study) ? MFSS_OK : mf_store_damage(store, "its records disagree");
}

mfss_status mf_study_describe(const mf_study *study) {
    return mf_outline_save(study->problem, &study->factors, study->models, study->store);
}

static mf_drawn drawn_by(const mf_study *study) {
    bool is_learned = !mf_phase_one_is_callers(study->phase_one);
    return (mf_drawn){&study->evidence, mf_phase_one_strata(study->phase_one),
                      mf_phase_one_values(study->phase_one),
                      is_learned ? 0 : mf_phase_one_held(study->phase_one)};
}

mfss_status mf_study_flush_batch(mf_study *study) {
    if (!study->store) {
        return MFSS_OK;
    }
    study->activity.is_unsaved |= study->stop_reason == MFSS_STOP_UNFINISHED;
    mfss_status status =
        mf_signature_save_runs(study->problem, study->options, drawn_by(study), study->store);
    return mf_store_commit(study->store, status == MFSS_OK ? save_parts(study) : status);
}

mfss_status mf_study_load_checked(mf_study *study) {
    MF_TRY(mf_signature_check(study->problem, study->options, study->store));
    MF_TRY(mf_study_load(study, NULL));
    return mf_signature_check_drawn(study->problem, study->options, drawn_by(study), study->store);
}

static mfss_status resume(mf_study *study) {
    MF_TRY(mf_study_load_checked(study));
    MF_TRY(mf_load_lessons(study));
    return mf_study_describe(study);
}

static mfss_status start_file(mf_study *study) {
    MF_TRY(mf_identity_save(study->identity, study->store));
    MF_TRY(mf_signature_save(study->problem, study->options, study->store));
    MF_TRY(mf_study_describe(study));
    return save_parts(study);
}

mfss_status mf_study_open_file(mf_study *study, bool is_new) {
    MF_TRY(mf_store_commit(study->store, is_new ? start_file(study) : resume(study)));
    study->activity.store = study->store;
    study->activity.written = mf_seconds();
    return MFSS_OK;
}
