/* Subset simulation on the stratification variable, by preconditioned Crank-Nicolson moves in
   standard normal space: x' = sqrt(1 - s^2) x + s e. The noise e is the draw that the sample's own
   index gives, so any state can be replayed and none is stored. */
#include <math.h>
#include <string.h>

#include "stratify/strata.h"

enum { MOST_CHAINS = 5000 };
static const double TARGET_ACCEPTANCE = 0.4;
/* No level is added to go less deep than this factor. */
static const double LEAST_DESCENT = 1.2;

size_t mf_subset_chains(size_t plain_count) {
    size_t chains = mf_min(mf_max(plain_count / 100, 500), MOST_CHAINS);
    return mf_max(mf_min(chains, plain_count / MF_CHAIN_LENGTH), 1);
}

void mf_propose(const double *state, double stride, double *noise, size_t count) {
    double kept = sqrt(1 - stride * stride);
    for (size_t i = 0; i < count; i++) {
        noise[i] = kept * state[i] + stride * noise[i];
    }
}

/* The recursion is as deep as the moves accepted on the way, at most a chain for each level. */
static void replay(const mf_strata *strata, const mfss_problem *problem, size_t state,
                   double *normals, double *scratch) {
    size_t plain = mf_plain_count(strata), level = strata->level_count - 1;
    if (state < plain) {
        mf_draw_normals(problem, strata->seed, strata->first + state, 1, normals);
        return;
    }
    while (state < strata->levels[level].first) {
        level--;
    }
    replay(strata, problem, strata->moves[state - plain].from, scratch, normals);
    mf_draw_normals(problem, strata->seed, strata->first + state, 1, normals);
    mf_propose(scratch, strata->levels[level].stride, normals, problem->input_count);
}

static size_t state_of(const mf_strata *strata, size_t sample) {
    size_t plain = mf_plain_count(strata);
    return sample < plain ? sample : strata->moves[sample - plain].state;
}

static size_t state_named(const mf_strata *strata, size_t index) {
    return strata ? state_of(strata, mf_strata_place(strata, index)) : index;
}

mfss_status mf_sample_normals(const mf_strata *strata, const mfss_problem *problem, uint64_t seed,
                              size_t index, double *normals) {
    size_t state = state_named(strata, index);
    if (!strata || state < mf_plain_count(strata)) {
        mf_draw_normals(problem, seed, state, 1, normals);
        return MFSS_OK;
    }
    double *scratch = mf_alloc_raw(problem->input_count, sizeof *scratch);
    if (!scratch) {
        return MFSS_ERROR_MEMORY;
    }
    replay(strata, problem, state, normals, scratch);
    mf_free(scratch);
    return MFSS_OK;
}

mfss_status mf_sample_inputs(const mf_strata *strata, const mfss_problem *problem, uint64_t seed,
                             size_t index, double *inputs) {
    size_t state = state_named(strata, index);
    if (!strata || state < mf_plain_count(strata)) {
        return mfss_problem_draw_inputs(problem, seed, state, 1, inputs, problem->input_count);
    }
    MF_TRY(mf_sample_normals(strata, problem, seed, index, inputs));
    return mf_inputs_from_normals(problem, inputs, 1);
}

typedef struct walker {
    mf_variable_batch batch;
    double *states, *proposals; /* [rows][inputs], in normal space */
} walker;

typedef struct level_job {
    mf_strata *strata;
    const mfss_problem *problem;
    const mf_progress *progress;
    const mf_level *level;
    size_t usual_chains;
    double floor;           /* the last level's cut */
    const uint32_t *starts; /* each chain's first state */
    walker *walkers;
} level_job;

/* One step of `rows` neighbouring chains. */
static mfss_status advance_chains(const level_job *job, size_t worker, size_t chain, size_t rows,
                                  size_t step) {
    mf_strata *strata = job->strata;
    const walker *own = &job->walkers[worker];
    size_t inputs = job->problem->input_count, plain = mf_plain_count(strata);
    size_t chains = job->level->chains, first = job->level->first + step * chains + chain;
    mf_draw_normals(job->problem, strata->seed, strata->first + first, rows, own->proposals);
    mf_propose(own->states, job->level->stride, own->proposals, rows * inputs);
    memcpy(own->batch.inputs, own->proposals, rows * inputs * sizeof(double));
    MF_TRY(mf_inputs_from_normals(job->problem, own->batch.inputs, rows));
    MF_TRY(mf_evaluate_variable(job->problem, own->batch, strata->first + first, rows, worker,
                                strata->values + first));
    for (size_t row = 0, j = first; row < rows; row++, j++) {
        uint32_t from = step ? strata->moves[j - chains - plain].state : job->starts[chain + row];
        bool accepted = strata->values[j] > job->floor;
        strata->moves[j - plain] = (mf_move){from, accepted ? (uint32_t)j : from};
        if (accepted) {
            memcpy(own->states + row * inputs, own->proposals + row * inputs,
                   inputs * sizeof(double));
        } else {
            strata->values[j] = strata->values[from];
        }
    }
    return MFSS_OK;
}

static mfss_status run_chains(void *context, size_t item, size_t worker) {
    const level_job *job = context;
    const walker *own = &job->walkers[worker];
    const mf_level *level = job->level;
    size_t chain = item * own->batch.rows, rows = mf_min(own->batch.rows, level->chains - chain);
    for (size_t row = 0; row < rows; row++) {
        replay(job->strata, job->problem, job->starts[chain + row],
               own->states + row * job->problem->input_count, own->proposals);
    }
    for (size_t step = 0; step < level->length; step++) {
        MF_TRY(advance_chains(job, worker, chain, rows, step));
    }
    return worker ? MFSS_OK
                  : mf_report(job->progress, level->first + (chain + rows) * level->length,
                              job->strata->sample_count);
}

/* The caller keeps the plain values' array, so the first level leaves it alone. */
static mfss_status make_room(mf_strata *strata, size_t added) {
    size_t plain = mf_plain_count(strata), moves = strata->sample_count - plain;
    MF_TRY(mf_reserve(&strata->moves, &moves, moves + added, sizeof(mf_move)));
    double *values = mf_alloc_raw(strata->sample_count + added, sizeof *values);
    if (!values) {
        return MFSS_ERROR_MEMORY;
    }
    memcpy(values, strata->values, strata->sample_count * sizeof *values);
    if (strata->level_count > 1) {
        mf_free(strata->values);
    }
    strata->values = values;
    strata->sample_count += added;
    return MFSS_OK;
}

static mfss_status add_level(level_job *job, double stride, size_t threads, mf_arena *arena) {
    mf_strata *strata = job->strata;
    const mf_level *below = &strata->levels[strata->level_count - 1];
    size_t first = strata->sample_count, chains = 0;
    uint32_t *starts = MF_TAKE(arena, uint32_t, first - below->first);
    if (!starts) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t j = below->first; j < first; j++) {
        if (strata->values[j] > below->cut) {
            starts[chains++] = (uint32_t)state_of(strata, j);
        }
    }
    /* Ties, or the last cut, can leave more starts than usual; their chains are shorter. */
    size_t wanted = MF_CHAIN_LENGTH * job->usual_chains;
    size_t length = mf_min(mf_ceil_div(wanted, mf_max(chains, 1)), 4 * (size_t)MF_CHAIN_LENGTH);
    MF_TRY(make_room(strata, chains * length));
    job->floor = below->cut;
    job->starts = starts;
    job->level = &strata->levels[strata->level_count];
    strata->levels[strata->level_count++] = (mf_level){first, chains, length, stride, INFINITY};
    return mf_parallel_for(threads, mf_ceil_div(chains, job->walkers[0].batch.rows), run_chains,
                           job);
}

static double acceptance(const mf_strata *strata, const mf_level *level) {
    size_t accepted = 0;
    for (size_t j = level->first; j < strata->sample_count; j++) {
        accepted += state_of(strata, j) == j;
    }
    return (double)accepted / (double)(strata->sample_count - level->first);
}

static mfss_status climb(level_job *job, double rarest, size_t threads, mf_arena *arena) {
    mf_strata *strata = job->strata;
    double reached = 1, stride = 0.55;
    for (;;) {
        const mf_level *below = &strata->levels[strata->level_count - 1];
        size_t below_count = strata->sample_count - below->first;
        MF_TRY(add_level(job, stride, threads, arena));
        mf_level *level = &strata->levels[strata->level_count - 1];
        reached *= (double)level->chains / (double)below_count;
        if (reached < rarest * LEAST_DESCENT || strata->level_count == MF_MAX_LEVELS) {
            return MFSS_OK;
        }
        size_t count = level->chains * level->length;
        double *scratch =
            mf_arena_copy(arena, strata->values + level->first, count, sizeof(double));
        if (!scratch) {
            return MFSS_ERROR_MEMORY;
        }
        double passing = fmax(1.0 / MF_CHAIN_LENGTH, rarest / reached);
        double cut = mf_cut_value(scratch, count, (size_t)llround(passing * (double)count));
        if (isnan(cut)) {
            return MFSS_OK; /* every chain sits on the variable's cap */
        }
        level->cut = cut;
        /* The next level is narrower, so the stride shrinks a little even when on target. */
        stride =
            fmin(0.88 * stride * exp(1.5 * (acceptance(strata, level) - TARGET_ACCEPTANCE)), 1);
    }
}

mfss_status mf_subset_simulate(mf_strata *strata, const mfss_problem *problem, size_t chains,
                               double rarest, mf_concurrency concurrency,
                               const mf_progress *progress) {
    size_t threads = mf_variable_threads(problem, concurrency);
    mf_arena arena = {0};
    level_job job = {.strata = strata,
                     .problem = problem,
                     .progress = progress,
                     .usual_chains = chains,
                     .walkers = MF_TAKE(&arena, walker, threads)};
    for (size_t t = 0; job.walkers && t < threads; t++) {
        mf_variable_batch batch = mf_variable_batch_take(problem, &arena);
        size_t length = batch.rows * problem->input_count;
        job.walkers[t] =
            (walker){batch, MF_TAKE(&arena, double, length), MF_TAKE(&arena, double, length)};
    }
    mfss_status status =
        !job.walkers || arena.failed ? MFSS_ERROR_MEMORY : climb(&job, rarest, threads, &arena);
    mf_arena_free(&arena);
    return status;
}
