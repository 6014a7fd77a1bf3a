/* From a recipe to a pool that the models have predicted, and its calibrations. */
#include "study/guided/guided.h"

/* A population takes no more numbers than this many times its size on each level, even with ties.
 */
enum { NUMBERS_A_SAMPLE = 4 };

mfss_status mf_take_samples(size_t count, mf_wave_plan *plan, size_t *first) {
    if (plan->next_sample + NUMBERS_A_SAMPLE * count > MF_MAX_SAMPLES) {
        return mf_fail(MFSS_ERROR_STATE,
                       "the study has used all of its %zu samples; give it larger waves",
                       MF_MAX_SAMPLES);
    }
    *first = plan->next_sample;
    plan->next_sample += count;
    return MFSS_OK;
}

void mf_count_calls(unsigned models, size_t count, mf_calls *calls) {
    for (size_t m = 0; models >> m; m++) {
        calls->models[m] += models >> m & 1 ? count : 0;
    }
}

mfss_status mf_predict_counted(const mf_guided_study *study, mf_subjects subjects,
                               mf_activity *activity, double *predicted, double *variables,
                               mf_calls *calls) {
    mf_model_context context = mf_context_of(study, mf_begin_stage(activity, MFSS_EVENT_POOL));
    if (variables) {
        MF_TRY(mf_predict_variable(&context, subjects, variables));
        calls->variable += subjects.count;
    }
    unsigned ready = mf_models_ready(study->models);
    mf_count_calls(ready, subjects.count, calls);
    return ready ? mf_models_predict(study->models, &context, subjects, predicted) : MFSS_OK;
}

mfss_status mf_calibrate_limits(const mf_evidence *evidence, const mf_wave *wave,
                                const mf_aim *aims, const mf_calibration *earlier,
                                mf_calibration *calibrations) {
    for (size_t i = 0; i < evidence->limits; i++) {
        MF_TRY(mf_calibrate(evidence, wave, i, aims[i], earlier ? &earlier[i] : NULL,
                            &calibrations[i]));
    }
    return MFSS_OK;
}

/* With nothing to sort by, the samples' order is as good as any. */
static int by_number(void *user, const mfss_sample *sample, double *values) {
    (void)user;
    for (size_t n = 0; n < sample->count; n++) {
        values[n] = (double)(sample->index + n);
    }
    return 0;
}

static mfss_status make_population(const mf_guided_study *study, const mf_recipe *recipe,
                                   mf_activity *activity, mf_wave_plan *plan,
                                   mf_strata **population) {
    mf_learned_variable sorter;
    mf_learned_variable_init(&sorter, study->models, recipe->ranking, study->options->concurrency);
    if (!recipe->ranking.models && !recipe->thinning.is_by_variable) {
        sorter.problem.variable = (mf_callback){by_number, NULL, &sorter.shared};
    }
    size_t first;
    MF_TRY(mf_take_samples(recipe->size * (recipe->levels + 1), plan, &first));
    mf_progress progress = mf_begin_stage(activity, MFSS_EVENT_PHASE_ONE);
    MF_TRY(mf_populate(&sorter.problem, study->sampler.seed, first, recipe->size, recipe->levels,
                       sorter.concurrency, &progress, population));
    size_t count = (*population)->sample_count;
    plan->next_sample = first + count;
    plan->calls.samples += count;
    plan->calls.variable += recipe->thinning.is_by_variable ? count : 0;
    mf_count_calls(recipe->ranking.models, count, &plan->calls);
    return MFSS_OK;
}

static mfss_status thin(const mf_guided_study *study, const mf_recipe *recipe,
                        mf_activity *activity, mf_wave_plan *plan, mf_wave *wave) {
    mf_strata *own = NULL;
    if (!recipe->is_from_phase_one) {
        MF_TRY(make_population(study, recipe, activity, plan, &own));
    }
    /* Every pool has numbers of its own, also where it has no samples of its own. */
    size_t number;
    mfss_status status = mf_take_samples(1, plan, &number);
    if (status == MFSS_OK) {
        mf_random random = mf_random_start(study->sampler.seed, MF_STREAM_THINNING, number);
        status = mf_thin(own ? own : study->sampler.strata, &recipe->thinning, &random,
                         &wave->arena, &wave->pool);
    }
    mf_strata_destroy(own);
    return status;
}

mfss_status mf_make_pool(const mf_guided_study *study, const mf_recipe *recipe, const mf_aim *aims,
                         mf_activity *activity, mf_wave_plan *plan, mf_wave **wave) {
    mf_wave *made = *wave = mf_wave_create(study->evidence->limits, study->evidence->models);
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    MF_TRY(thin(study, recipe, activity, plan, made));
    plan->is_from_phase_one = recipe->is_from_phase_one;
    made->plan = *plan;
    MF_TRY(mf_wave_take_room(made));
    bool lacks_variable = study->has_variable && !recipe->thinning.is_by_variable;
    MF_TRY(mf_predict_counted(study, mf_members_of(&made->pool), activity, made->predicted,
                              lacks_variable ? made->pool.variables : NULL, &plan->calls));
    made->plan = *plan;
    return mf_calibrate_limits(study->evidence, made, aims, NULL, made->calibrations);
}
