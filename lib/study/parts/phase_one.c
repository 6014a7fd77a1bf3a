#include "study/parts/phase_one.h"

#include <string.h>

#include "study/parts/announce.h"

/* The values in one record of the study file. */
enum { PIECE = 1 << 16 };
/* Where chains start early, each of their levels is a stratum, and few are needed below them. */
enum { STRATA_UNDER_CHAINS = 4 };
/* Short steps keep a slow callback cancellable, and a kill loses no more than a spell. */
static const double SECONDS_A_STEP = 0.1, SECONDS_A_SPELL = 1;

struct mf_phase_one {
    const mfss_problem *problem;
    const mf_options *options;
    const mf_models *models;
    mf_sorting sorting;
    double *values; /* until the strata take them over */
    size_t wanted, held;
    mf_strata *strata;
    size_t saved_values, saved_strata;
};

mf_phase_one *mf_phase_one_create(const mfss_problem *problem, const mf_options *options,
                                  const mf_models *models) {
    bool may_learn = mf_left_to_study(options) & MF_CHOOSES_VARIABLE && mf_models_count(models);
    mf_phase_one phase = {.problem = problem,
                          .options = options,
                          .models = models,
                          .sorting.state = may_learn ? MF_VARIABLE_ON_TRIAL : MF_VARIABLE_KEPT,
                          .wanted = mf_has_phase_one(options) ? options->phase_one_samples : 0};
    return mf_duplicate(&phase, 1, sizeof phase);
}

void mf_phase_one_destroy(mf_phase_one *phase) {
    if (phase) {
        mf_free(phase->values);
        mf_strata_destroy(phase->strata);
        mf_free(phase->sorting.ranking.maps);
        mf_free(phase);
    }
}

const mf_sorting *mf_phase_one_sorting(const mf_phase_one *phase) {
    return &phase->sorting;
}

void mf_phase_one_keep_variable(mf_phase_one *phase) {
    phase->sorting.state = MF_VARIABLE_KEPT;
}

void mf_phase_one_scout(mf_phase_one *phase) {
    phase->sorting.state = MF_SCOUTING;
}

void mf_phase_one_count_round(mf_phase_one *phase, bool in_doubt) {
    phase->sorting.rounds++, phase->sorting.in_doubt = in_doubt;
}

mfss_status mf_phase_one_restart(mf_phase_one *phase, mf_sorting sorting) {
    size_t count =
        sorting.ranking.models ? mf_models_count(phase->models) * phase->problem->limit_count : 0;
    if (!(sorting.ranking.maps = mf_duplicate(sorting.ranking.maps, count, sizeof(mf_map)))) {
        return MFSS_ERROR_MEMORY;
    }
    sorting.state = MF_VARIABLE_CHOSEN, sorting.rounds = phase->sorting.rounds;
    mf_free(phase->values);
    mf_strata_destroy(phase->strata);
    *phase = (mf_phase_one){.problem = phase->problem,
                            .options = phase->options,
                            .models = phase->models,
                            .sorting = sorting,
                            .wanted = sorting.samples};
    return MFSS_OK;
}

/* The problem whose variable sorts Phase I, and how much of it may run at once. */
static const mfss_problem *sorting_problem(const mf_phase_one *phase, mf_learned_variable *learned,
                                           mf_concurrency *concurrency) {
    *concurrency = phase->options->concurrency;
    if (!phase->sorting.ranking.models) {
        return phase->problem;
    }
    mf_learned_variable_init(learned, phase->models, phase->sorting.ranking, *concurrency);
    *concurrency = learned->concurrency;
    return &learned->problem;
}

size_t mf_phase_one_held(const mf_phase_one *phase) {
    return phase->held;
}

const double *mf_phase_one_values(const mf_phase_one *phase) {
    return phase->strata ? phase->strata->values : phase->values;
}

size_t mf_phase_one_lacking(const mf_phase_one *phase) {
    return phase->wanted - phase->held;
}

const mf_strata *mf_phase_one_strata(const mf_phase_one *phase) {
    return phase->strata;
}

static mfss_status reserve_values(mf_phase_one *phase) {
    if (!phase->values) {
        phase->values = mf_alloc_raw(phase->wanted, sizeof(double));
    }
    return phase->values ? MFSS_OK : MFSS_ERROR_MEMORY;
}

mfss_status mf_phase_one_add(mf_phase_one *phase, const double *values, size_t count) {
    MF_TRY(reserve_values(phase));
    memcpy(phase->values + phase->held, values, count * sizeof *values);
    phase->held += count;
    return MFSS_OK;
}

/* A step is whole batches for every thread, so that neither the clock nor the threads decide where
   a batch ends. Steps grow while they are quick. */
mfss_status mf_phase_one_evaluate(mf_phase_one *phase) {
    const mf_options *options = phase->options;
    mf_learned_variable learned;
    mf_concurrency concurrency;
    const mfss_problem *problem = sorting_problem(phase, &learned, &concurrency);
    MF_TRY(mf_problem_check_variable(problem));
    MF_TRY(reserve_values(phase));
    size_t step = mf_variable_rows(problem) * mf_variable_threads(problem, concurrency);
    for (double began = mf_seconds(); phase->held < phase->wanted;) {
        size_t count = mf_min(step, phase->wanted - phase->held);
        MF_TRY(mf_announce(options, MFSS_EVENT_PHASE_ONE, phase->held, phase->wanted, ""));
        double start = mf_seconds();
        MF_TRY(mf_plain_values(problem, options->seed, phase->held, count, concurrency,
                               phase->values + phase->held));
        phase->held += count;
        double now = mf_seconds();
        step *= now - start < SECONDS_A_STEP && step < PIECE ? 2 : 1;
        if (now - began > SECONDS_A_SPELL && phase->held < phase->wanted) {
            return MFSS_OK;
        }
    }
    return mf_announce(options, MFSS_EVENT_PHASE_ONE, phase->wanted, phase->wanted, "");
}

static mf_strata_settings settings_of(const mf_phase_one *phase) {
    mf_strata_settings settings = mf_strata_settings_of(phase->options);
    if (phase->sorting.state == MF_VARIABLE_CHOSEN) {
        settings.rarest = phase->sorting.rarest, settings.chains = phase->sorting.chains;
        unsigned free = settings.chains ? mf_left_to_study(phase->options) : 0;
        settings.count = free & MF_CHOOSES_STRATA ? STRATA_UNDER_CHAINS : settings.count;
        /* With a load, each level takes a good part of the study's time. */
        settings.skips_thin_level =
            free & MF_CHOOSES_RAREST && phase->problem->load_shape.steps > 1;
    }
    return settings;
}

static void number_chains(const mf_phase_one *phase) {
    phase->strata->renumbering =
        phase->sorting.state == MF_VARIABLE_CHOSEN ? MF_CHAINS_RENUMBERED_BY : 0;
}

mfss_status mf_phase_one_stratify(mf_phase_one *phase) {
    const mf_options *options = phase->options;
    if (phase->strata || !phase->wanted) {
        return MFSS_OK;
    }
    mf_strata_settings settings = settings_of(phase);
    mf_learned_variable learned;
    mf_concurrency concurrency;
    const mfss_problem *problem = sorting_problem(phase, &learned, &concurrency);
    mf_progress progress = mf_progress_of(options, MFSS_EVENT_PHASE_ONE);
    MF_TRY(mf_strata_build(&settings, problem->variable.call ? problem : NULL, options->seed,
                           phase->values, phase->held, concurrency, &progress, &phase->strata));
    number_chains(phase);
    phase->values = NULL;
    return MFSS_OK;
}

mfss_status mf_phase_one_save(mf_phase_one *phase, mf_store *store) {
    const double *values = mf_phase_one_values(phase);
    mf_writer writer = {0};
    for (size_t first = phase->saved_values / PIECE * PIECE;
         phase->saved_values < phase->held && first < phase->held; first += PIECE) {
        mf_put_doubles(&writer, values + first, mf_min(PIECE, phase->held - first));
        MF_TRY(mf_store_put(store, "values", first / PIECE, &writer));
    }
    if (phase->strata && !phase->saved_strata) {
        mf_strata_encode(phase->strata, false, &writer);
        MF_TRY(mf_store_put(store, "strata", 0, &writer));
    }
    mf_put_u64(&writer, phase->held);
    mf_put_u64(&writer, phase->strata != NULL);
    mf_sorting_encode(&phase->sorting, phase->problem->limit_count, &writer);
    MF_TRY(mf_store_put(store, "phase one", 0, &writer));
    MF_TRY(mf_store_mark(store, &phase->saved_values, phase->held));
    return mf_store_mark(store, &phase->saved_strata, phase->strata != NULL);
}

static mfss_status get_counts(mf_reader *reader, void *context) {
    mf_phase_one *phase = context;
    phase->saved_values = mf_get_u64(reader);
    phase->saved_strata = mf_get_count(reader, "flag", 0, 1);
    phase->sorting.state = MF_VARIABLE_KEPT;
    if (reader->left) { /* format 1 has no more */
        mf_sorting_decode(reader, mf_models_count(phase->models), phase->problem->limit_count,
                          &phase->sorting);
    }
    phase->wanted =
        phase->sorting.state == MF_VARIABLE_CHOSEN ? phase->sorting.samples : phase->wanted;
    mf_expect(reader,
              phase->saved_strata ? phase->wanted && phase->saved_values == phase->wanted
                                  : phase->saved_values <= phase->wanted,
              "count of Phase-I values");
    return mf_reader_finish(reader);
}

static mfss_status get_values(mf_reader *reader, void *context) {
    mf_phase_one *phase = context;
    size_t count = mf_min(phase->saved_values - phase->held, PIECE);
    MF_TRY(reserve_values(phase));
    mf_get_all_finite(reader, "value", phase->values + phase->held, count);
    phase->held += count;
    return mf_reader_finish(reader);
}

static mfss_status get_strata(mf_reader *reader, void *context) {
    mf_phase_one *phase = context;
    MF_TRY(mf_strata_decode(reader, phase->values, phase->held, &phase->strata));
    number_chains(phase);
    mf_free(phase->values);
    phase->values = NULL;
    return MFSS_OK;
}

mfss_status mf_phase_one_load(mf_phase_one *phase, mf_store *store) {
    MF_TRY(mf_store_get(store, "phase one", 0, get_counts, phase));
    for (size_t piece = 0; phase->held < phase->saved_values; piece++) {
        MF_TRY(mf_store_get(store, "values", piece, get_values, phase));
    }
    return phase->saved_strata ? mf_store_get(store, "strata", 0, get_strata, phase) : MFSS_OK;
}
