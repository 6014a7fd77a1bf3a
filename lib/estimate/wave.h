/* One wave of the guided method: a pool, what the models said of it, and the runs drawn from it. */
#ifndef MF_ESTIMATE_WAVE_H
#define MF_ESTIMATE_WAVE_H

#include <mfss/result.h>

#include "estimate/forecast.h"
#include "stratify/pool.h"

/* A member of a wave's pool, and the run that solves it. */
typedef struct mf_link {
    uint32_t member, run;
} mf_link;

/* What a wave's planning spent. */
typedef struct mf_calls {
    size_t samples; /* of its populations */
    size_t variable, models[MF_MAX_MODELS];
} mf_calls;

typedef struct mf_wave_plan {
    size_t first_run, runs_after; /* the runs that it issued, those that explore included */
    size_t drawn;
    size_t wide_runs; /* its first, whose inputs all have this many times their deviation */
    double spread;
    size_t trained_runs, modes; /* of its models, if they learn */
    unsigned models;            /* a bit for each that predicted */
    bool has_variable;          /* the pool's variables are the caller's */
    bool is_from_phase_one;     /* else its population was its own */
    size_t next_sample;         /* the first number that no population has used */
    size_t budget;
    mfss_stop_reason ends; /* why it was to be the last */
    double share;          /* of the estimate, fixed before the draws; 0 if it only trains */
    double rescale;        /* what it multiplied all earlier shares by, to extend the study */
    mf_calls calls;
    size_t failed_coarse_runs; /* of its pool, if the coarse model ran on that */
    bool trains_on_coarse_runs;
} mf_wave_plan;

/* A wave that only explores has an empty pool. */
typedef struct mf_wave {
    mf_arena arena;
    mf_wave_plan plan;
    size_t limits, models;
    mf_pool pool;
    double *predicted;            /* severities, [pool][models][limits], if any model predicted */
    double *inclusion;            /* each member's chance of being drawn; 1 if it had a run */
    mf_link *links;               /* [drawn], in the order of the list that they were drawn along */
    mf_calibration *calibrations; /* [limits], as the draws were made */
} mf_wave;

/* With an empty pool. NULL if memory is short. */
mf_wave *mf_wave_create(size_t limits, size_t models);
/* Takes room for what is said of the pool that it now has. */
mfss_status mf_wave_take_room(mf_wave *wave);
void mf_wave_destroy(mf_wave *wave);

static inline mf_scores mf_member_scores(const mf_wave *wave, size_t limit, size_t member) {
    size_t at = member * wave->models * wave->limits + limit;
    return (mf_scores){wave->pool.variables[member],
                       wave->plan.models ? wave->predicted + at : NULL, wave->limits};
}

/* The model with the most weight for a limit. Some model must have predicted. */
size_t mf_leader_of(const mf_wave *wave, size_t limit);
/* Each member's forecast by a calibration of that limit. */
void mf_forecast_pool(const mf_wave *wave, size_t limit, const mf_calibration *calibration,
                      mf_forecast *forecasts);

/* What makes a sample's inputs. */
typedef struct mf_sampler {
    const mfss_problem *problem;
    const mf_strata *strata; /* Phase I, or NULL */
    uint64_t seed;
} mf_sampler;

void mf_wave_encode(const mf_wave *wave, mf_writer *writer);
/* Into a new wave. One of format 1 or 2 stored no pool, so that is drawn again from Phase I, as
   wave `number`'s; and it does not know its first run. */
mfss_status mf_wave_decode(mf_reader *reader, mf_sampler sampler, size_t number, size_t run_count,
                           mf_wave *wave);

#endif
