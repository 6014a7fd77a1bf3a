/* The study in its file. Each part stores itself; this commits them together, and checks that what
   they load agrees. */
#include "study/machine/state.h"
#include "study/parts/outline.h"
#include "study/parts/signature.h"

static mfss_status save_status(const mf_study *study) {
    const mf_options *options = study->parts.options;
    mf_writer writer = {0};
    mf_put_u64(&writer, study->stop_reason);
    mf_put_u64(&writer, options->budget);
    mf_put_u64(&writer, options->retries);
    mf_put_doubles(
        &writer, (double[]){options->cost_budget, options->target_cov, options->convergence_index},
        3);
    return mf_store_put(study->store, "status", 0, &writer);
}

typedef struct stored_status {
    mfss_stop_reason reason;
    mf_options *options;
} stored_status;

static mfss_status get_status(mf_reader *reader, void *context) {
    stored_status *own = context;
    own->reason = (mfss_stop_reason)mf_get_count(reader, "stop reason", 0, MFSS_STOP_EXHAUSTED);
    own->options->budget = mf_get_count(reader, "budget", 1, MF_MAX_BUDGET);
    own->options->retries = mf_get_u64(reader);
    own->options->cost_budget = mf_get_finite(reader, "budget");
    own->options->target_cov = mf_get_finite(reader, "target");
    own->options->convergence_index = mf_get_finite(reader, "target");
    return mf_reader_finish(reader);
}

/* Format 1 has no status, but its last wave, or its tallies, show how it ended. A study that had
   ended still has, unless it is now given more runs than it had, or a tighter target. */
static mfss_status load_status(mf_study *study, mf_options *stopping) {
    const mf_evidence *evidence = &study->evidence;
    const mf_options *options = study->parts.options;
    const mf_wave_plan *last = evidence->wave_count ? &mf_last_wave(evidence)->plan : NULL;
    mf_options own = *options;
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
    study->stop_reason =
        goes_on || mf_runs_pending(study->parts.runs) ? MFSS_STOP_UNFINISHED : stored.reason;
    return MFSS_OK;
}

static mfss_status save_parts(const mf_study *study) {
    const mf_parts *parts = &study->parts;
    mf_store *store = study->store;
    MF_TRY(save_status(study));
    MF_TRY(mf_responses_save(parts->responses, store));
    MF_TRY(mf_phase_one_save(parts->phase_one, store));
    MF_TRY(mf_runs_save(parts->runs, store));
    MF_TRY(mf_designs_save(parts->designs, store));
    MF_TRY(mf_models_save(parts->models, store));
    MF_TRY(mf_history_save(parts->plotted, store));
    return mf_stage_save(parts->stage, store);
}

mfss_status mf_study_flush(mf_study *study) {
    return study->store ? mf_store_commit(study->store, save_parts(study)) : MFSS_OK;
}

static bool tallies_are_sound(const mf_parts *parts) {
    const mf_evidence *evidence = parts->evidence;
    const mf_strata *strata = mf_strata_in(parts);
    bool controlled = mf_has_control_variate(parts->options);
    for (size_t k = 0; strata && k < evidence->population.count; k++) {
        for (size_t j = 0; j < evidence->tallies[k].count; j++) {
            if (evidence->tallies[k].samples[j] >= strata->sample_count) {
                return false;
            }
        }
    }
    return evidence->has_control == controlled && (!controlled || parts->stage->training_ended);
}

/* What the planners take for granted. */
static bool parts_agree(const mf_parts *parts) {
    const mf_evidence *evidence = parts->evidence;
    const mf_stage *stage = parts->stage;
    bool guided = parts->options->method == MFSS_METHOD_GUIDED;
    const mf_sorting *sorting = mf_phase_one_sorting(parts->phase_one);
    return (evidence->population.count || (!evidence->wave_count && !evidence->tallies)) &&
           (guided || sorting->state == MF_VARIABLE_KEPT) &&
           (sorting->state != MF_SCOUTING ||
            (!evidence->wave_count && evidence->runs_with_inputs == evidence->run_count)) &&
           (guided ? !evidence->tallies : !evidence->wave_count) &&
           (!evidence->tallies || tallies_are_sound(parts)) &&
           stage->first_runs <= evidence->run_count &&
           (stage->first_runs || !evidence->wave_count) &&
           (!stage->training_ended || mf_models_ready(parts->models));
}

mfss_status mf_study_load(mf_study *study, mf_options *stopping) {
    const mf_parts *parts = &study->parts;
    mf_store *store = study->store;

    MF_TRY(mf_phase_one_load(parts->phase_one, store));
    const mf_strata *strata = mf_strata_in(parts);
    MF_TRY(strata ? mf_evidence_set_population(&study->evidence, &strata->population) : MFSS_OK);
    MF_TRY(mf_runs_load(parts->runs, store, strata));
    MF_TRY(mf_designs_load(parts->designs, store));
    mf_model_context context = mf_model_context_of(parts);
    MF_TRY(mf_models_load(parts->models, store, &context));
    MF_TRY(mf_history_load(parts->plotted, store, study->evidence.run_count));
    MF_TRY(mf_stage_load(parts->stage, store));
    MF_TRY(mf_responses_load(parts->responses, store));
    MF_TRY(load_status(study, stopping));
    return parts_agree(parts) ? MFSS_OK : mf_store_damage(store, "its records disagree");
}

mfss_status mf_study_describe(const mf_study *study) {
    return mf_outline_save(study->parts.problem, &study->factors, study->parts.models,
                           study->store);
}

static mf_drawn drawn_by(const mf_parts *parts) {
    bool is_learned = mf_phase_one_sorting(parts->phase_one)->ranking.models;
    return (mf_drawn){parts->evidence, mf_strata_in(parts), mf_phase_one_values(parts->phase_one),
                      is_learned ? 0 : mf_phase_one_held(parts->phase_one)};
}

mfss_status mf_study_flush_batch(mf_study *study) {
    const mf_parts *parts = &study->parts;
    if (!study->store) {
        return MFSS_OK;
    }
    mfss_status status =
        mf_signature_save_runs(parts->problem, parts->options, drawn_by(parts), study->store);
    return mf_store_commit(study->store, status == MFSS_OK ? save_parts(study) : status);
}

mfss_status mf_study_load_checked(mf_study *study) {
    const mf_parts *parts = &study->parts;
    MF_TRY(mf_signature_check(parts->problem, parts->options, study->store));
    MF_TRY(mf_study_load(study, NULL));
    return mf_signature_check_drawn(parts->problem, parts->options, drawn_by(parts), study->store);
}

static mfss_status resume(mf_study *study) {
    MF_TRY(mf_study_load_checked(study));
    return mf_study_describe(study);
}

static mfss_status start_file(const mf_study *study) {
    MF_TRY(mf_identity_save(study->identity, study->store));
    MF_TRY(mf_signature_save(study->parts.problem, study->parts.options, study->store));
    MF_TRY(mf_study_describe(study));
    return save_parts(study);
}

mfss_status mf_study_open_file(mf_study *study, bool is_new) {
    return mf_store_commit(study->store, is_new ? start_file(study) : resume(study));
}
