/* The guided method's planner. It only reads the study: the machine issues what it drafts. Each
   wave is made in the same way; see docs/method.md. */
#ifndef MF_STUDY_GUIDED_GUIDED_H
#define MF_STUDY_GUIDED_GUIDED_H

#include "estimate/aims.h"
#include "estimate/outlook.h"
#include "models/learned.h"
#include "study/parts/activity.h"
#include "study/parts/phase_one.h"
#include "study/parts/runs.h"

typedef struct mf_guided_study {
    const mf_options *options;
    const mf_evidence *evidence;
    const mf_run_log *runs;
    const mf_models *models;
    const mf_wave *candidates; /* of the next wave, once the coarse model has run on them */
    size_t coarse_column;
    size_t workers;
    mf_sampler sampler;
    mf_source source;
    bool has_variable;
} mf_guided_study;

static inline mf_model_context mf_context_of(const mf_guided_study *study, mf_progress progress) {
    return (mf_model_context){study->evidence, study->sampler, study->options->concurrency,
                              progress};
}

/* Samples that are in no population, with what the models say of them. */
typedef struct mf_picks {
    size_t count;
    uint32_t *samples;
    double *inputs, *variables, *predicted;
} mf_picks;

/* Start from {0}, and free it in either case. */
typedef struct mf_draft {
    mf_arena arena;
    mf_wave *wave;       /* its links lack their runs */
    mf_wave *candidates; /* if set, the coarse model is to run on these first */
    mf_picks explorers;
    double *response; /* of the last new draw, by a model, for the plot; or NULL */
} mf_draft;

/* Whether the caller's low-fidelity model costs too much to call for whole populations. */
bool mf_is_coarse_dear(const mf_options *options);
/* That model if so, or MF_MAX_MODELS. */
size_t mf_coarse_model(const mf_options *options, const mf_models *models);
/* Of the budget, in solver runs. */
size_t mf_cost_spent(const mf_guided_study *study, size_t more_coarse_runs);

mfss_status mf_guided_stop_reason(const mf_guided_study *study, mfss_stop_reason *reason);
/* A bit for each model that the runs so far give no weight. */
mfss_status mf_find_losing_models(const mf_guided_study *study, unsigned *losing);
/* Whether the next wave will only train, whatever the runs show. */
bool mf_is_training(const mf_guided_study *study);
mfss_status mf_draft_wave(const mf_guided_study *study, mf_activity *activity, mf_draft *draft);
void mf_draft_free(mf_draft *draft);

/* What groups of inputs decide, once the study has ended. Start from {0}. */
typedef struct mf_group_redraws {
    uint64_t key;
    size_t count;
    mf_redraws *each; /* [limits][factors], from mf_alloc */
    size_t calls[MF_MAX_MODELS];
} mf_group_redraws;

/* What redraws must have been made for, to be of this study as it stands; 0 if it needs none. */
uint64_t mf_redraws_key(const mf_guided_study *study, const mf_factors *factors);
mfss_status mf_redraw_groups(const mf_guided_study *study, const mf_factors *factors,
                             mf_group_redraws *redraws);
mfss_status mf_redraws_save(const mf_group_redraws *redraws, mf_store *store);
mfss_status mf_redraws_load(mf_group_redraws *redraws, mf_store *store);

/* ---- Between this folder's files. ---- */

/* The next wave's runs, and its share of the estimate by the budget alone. */
typedef struct mf_schedule {
    size_t runs;
    double kept; /* the earlier waves' share */
    double share;
    bool is_last;
    bool is_searching; /* no run is beyond some limit, though the models have had time to say where
                        */
} mf_schedule;

static inline double mf_defensive_share(const mf_guided_study *study, mf_schedule schedule) {
    const mf_mechanisms *mechanisms = &study->options->mechanisms;
    return schedule.share > 0 ? mechanisms->defensive_share
                              : mechanisms->defensive_share_in_training;
}

/* `outlook` is of an earlier pool, or NULL. */
mfss_status mf_schedule_wave(const mf_guided_study *study, const mf_outlook *outlook,
                             mf_schedule *schedule);
/* Writes the shares into the plan of a wave whose draws are designed. */
mfss_status mf_weigh_wave(const mf_guided_study *study, mf_schedule schedule,
                          const mf_outlook *outlook, mf_wave_plan *plan);
mfss_status mf_estimate_limit(const mf_guided_study *study, size_t limit, mf_estimate *estimate);

/* How to make a population and its pool. */
typedef struct mf_recipe {
    bool is_from_phase_one;
    mf_ranking ranking;
    size_t size, levels;
    mf_thinning thinning;
} mf_recipe;

/* For a wave with that many draws, from the outlook of an earlier pool. It takes from the arena. */
mfss_status mf_choose_recipe(const mf_guided_study *study, const mf_outlook *outlook,
                             mf_schedule schedule, size_t draws, mf_arena *arena,
                             mf_recipe *recipe);
/* Whether the wave draws from Phase I. */
bool mf_suits_phase_one(const mf_guided_study *study, const mf_outlook *outlook);
/* All that predicted, unless the variable is better than they are together. */
unsigned mf_surveying_models(const mf_outlook *outlook);
/* The smallest population, sorted by those at once, that goes to this rarity. */
mfss_status mf_survey_recipe(const mf_guided_study *study, const mf_outlook *outlook, double rarity,
                             mf_arena *arena, mf_recipe *recipe);

/* Takes that many sample numbers for a plan. */
mfss_status mf_take_samples(size_t count, mf_wave_plan *plan, size_t *first);
void mf_count_calls(unsigned models, size_t count, mf_calls *calls);
/* Predicts the subjects by every ready model, and by the variable unless `variables` is NULL. */
mfss_status mf_predict_counted(const mf_guided_study *study, mf_subjects subjects,
                               mf_activity *activity, double *predicted, double *variables,
                               mf_calls *calls);
/* Makes a wave's pool, its predictions and its calibrations. The wave takes over the plan, which
   then counts what they cost. */
mfss_status mf_make_pool(const mf_guided_study *study, const mf_recipe *recipe, const mf_aim *aims,
                         mf_activity *activity, mf_wave_plan *plan, mf_wave **wave);
mfss_status mf_calibrate_limits(const mf_evidence *evidence, const mf_wave *wave,
                                const mf_aim *aims, const mf_calibration *earlier,
                                mf_calibration *calibrations);

/* How many coarse runs a wave takes whose cost is that of `draws`; 0 if they would not pay. */
mfss_status mf_count_candidates(const mf_guided_study *study, const mf_outlook *outlook,
                                mf_schedule schedule, size_t draws, size_t *count);
/* From the draft's pool, of which `outlook` is. */
mfss_status mf_draw_candidates(const mf_guided_study *study, const mf_outlook *outlook,
                               mf_schedule schedule, size_t count, mf_draft *draft);
/* A wave whose pool is these members, or with no links the first, weighted by their inclusion. */
mfss_status mf_copy_members(const mf_wave *from, const mf_link *links, size_t count,
                            mf_wave **wave);

/* In a study of designs, gives the aims a grid, in the arena; see estimate/standing.h. */
mfss_status mf_chart_designs(const mf_guided_study *study, mf_activity *activity, mf_arena *arena,
                             mf_wave_plan *plan, mf_aim *aims);

/* How many of a wave's runs explore. */
size_t mf_exploring_runs(const mf_guided_study *study, mf_schedule schedule);
/* Picks them. `outlook` is of the wave's pool, or NULL if it has none. */
mfss_status mf_pick_explorers(const mf_guided_study *study, const mf_outlook *outlook,
                              mf_schedule schedule, size_t count, mf_activity *activity,
                              mf_draft *draft);

#endif
