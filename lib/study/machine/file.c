/* The study in its file. Each part stores itself; this commits them together, and checks that what
   they load agrees. */
#include "study/machine/state.h"
#include "study/parts/signature.h"

static mfss_status save_parts(const mf_parts *parts, mf_store *store) {
    MF_TRY(mf_phase_one_save(parts->phase_one, store));
    MF_TRY(mf_runs_save(parts->runs, store));
    MF_TRY(mf_designs_save(parts->designs, store));
    MF_TRY(mf_models_save(parts->models, store));
    MF_TRY(mf_history_save(parts->plotted, store));
    return mf_stage_save(parts->stage, store);
}

mfss_status mf_study_flush(mf_study *study) {
    return study->store ? mf_store_commit(study->store, save_parts(&study->parts, study->store))
                        : MFSS_OK;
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

static mfss_status load_parts(mf_study *study) {
    const mf_parts *parts = &study->parts;
    mf_store *store = study->store;

    MF_TRY(mf_signature_check(parts->problem, parts->options, store));
    MF_TRY(mf_phase_one_load(parts->phase_one, store));
    const mf_strata *strata = mf_strata_in(parts);
    MF_TRY(strata ? mf_evidence_set_population(&study->evidence, &strata->population) : MFSS_OK);
    MF_TRY(mf_runs_load(parts->runs, store, strata));
    MF_TRY(mf_designs_load(parts->designs, store));
    mf_model_context context = mf_model_context_of(parts);
    MF_TRY(mf_models_load(parts->models, store, &context));
    MF_TRY(mf_history_load(parts->plotted, store, study->evidence.run_count));
    MF_TRY(mf_stage_load(parts->stage, store));
    return parts_agree(parts) ? MFSS_OK : mf_store_damage(store, "its records disagree");
}

static mfss_status start_file(const mf_study *study) {
    MF_TRY(mf_identity_save(study->identity, study->store));
    MF_TRY(mf_signature_save(study->parts.problem, study->parts.options, study->store));
    return save_parts(&study->parts, study->store);
}

mfss_status mf_study_open_file(mf_study *study, bool is_new) {
    return mf_store_commit(study->store, is_new ? start_file(study) : load_parts(study));
}
