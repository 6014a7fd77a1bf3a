#include "study/parts/phase_one.h"

#include <string.h>

#include "study/parts/announce.h"

/* The values in one record of the study file. */
enum { PIECE = 1 << 16 };
/* Short steps keep a slow callback cancellable, and a kill loses no more than a spell. */
static const double SECONDS_A_STEP = 0.1, SECONDS_A_SPELL = 1;

struct mf_phase_one {
    const mfss_problem *problem;
    const mf_options *options;
    double *values; /* until the strata take them over */
    size_t wanted, held;
    mf_strata *strata;
    size_t saved_values, saved_strata;
};

mf_phase_one *mf_phase_one_create(const mfss_problem *problem, const mf_options *options) {
    mf_phase_one phase = {.problem = problem,
                          .options = options,
                          .wanted = mf_has_phase_one(options) ? options->phase_one_samples : 0};
    return mf_duplicate(&phase, 1, sizeof phase);
}

void mf_phase_one_destroy(mf_phase_one *phase) {
    if (phase) {
        mf_free(phase->values);
        mf_strata_destroy(phase->strata);
        mf_free(phase);
    }
}

size_t mf_phase_one_held(const mf_phase_one *phase) {
    return phase->held;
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
    MF_TRY(mf_problem_check_variable(phase->problem));
    MF_TRY(reserve_values(phase));
    size_t step = mf_variable_rows(phase->problem) *
                  mf_variable_threads(phase->problem, options->concurrency);
    for (double began = mf_seconds(); phase->held < phase->wanted;) {
        size_t count = mf_min(step, phase->wanted - phase->held);
        MF_TRY(mf_announce(options, MFSS_EVENT_PHASE_ONE, phase->held, phase->wanted, ""));
        double start = mf_seconds();
        MF_TRY(mf_plain_values(phase->problem, options->seed, phase->held, count,
                               options->concurrency, phase->values + phase->held));
        phase->held += count;
        double now = mf_seconds();
        step *= now - start < SECONDS_A_STEP && step < PIECE ? 2 : 1;
        if (now - began > SECONDS_A_SPELL && phase->held < phase->wanted) {
            return MFSS_OK;
        }
    }
    return mf_announce(options, MFSS_EVENT_PHASE_ONE, phase->wanted, phase->wanted, "");
}

mfss_status mf_phase_one_stratify(mf_phase_one *phase) {
    const mf_options *options = phase->options;
    if (phase->strata || !phase->wanted) {
        return MFSS_OK;
    }
    mf_strata_settings settings = mf_strata_settings_of(options);
    mf_progress progress = mf_progress_of(options, MFSS_EVENT_PHASE_ONE);
    MF_TRY(mf_strata_build(&settings, phase->problem->variable.call ? phase->problem : NULL,
                           options->seed, phase->values, phase->held, options->concurrency,
                           &progress, &phase->strata));
    phase->values = NULL;
    return MFSS_OK;
}

mfss_status mf_phase_one_save(mf_phase_one *phase, mf_store *store) {
    const double *values = phase->strata ? phase->strata->values : phase->values;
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
    MF_TRY(mf_store_put(store, "phase one", 0, &writer));
    MF_TRY(mf_store_mark(store, &phase->saved_values, phase->held));
    return mf_store_mark(store, &phase->saved_strata, phase->strata != NULL);
}

static mfss_status get_counts(mf_reader *reader, void *context) {
    mf_phase_one *phase = context;
    phase->saved_values = mf_get_count(reader, "count of Phase-I values", 0, phase->wanted);
    bool complete = phase->wanted && phase->saved_values == phase->wanted;
    phase->saved_strata = mf_get_count(reader, "flag", 0, complete);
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
