#include "study/parts/phase_one.h"

#include <string.h>

#include "core/normal.h"

/* The values in one record of the study file. */
enum { PIECE = 1 << 16 };
/* Enough to place the usual strata, where no wave draws from them. */
enum { SAMPLES_FOR_STRATA = 100000 };
/* Format 2 added this to the chains' numbers when it sorted Phase I anew. */
enum { RENUMBERING = 1000000000 };
/* Short steps keep a slow callback cancellable, and a kill loses no more than a spell. */
static const double SECONDS_A_STEP = 0.1, SECONDS_A_SPELL = 1;

/* Study files depend on these values. */
typedef enum use { KEPT = 0, OPEN = 1, SORTED_ANEW = 2, LEARNED = 3 } use;

struct mf_phase_one {
    const mfss_problem *problem;
    const mf_options *options;
    use use;
    double *values; /* until the strata take them over */
    size_t held;
    mf_strata *strata;
    size_t saved_values, saved_strata;
};

mf_phase_one *mf_phase_one_create(const mfss_problem *problem, const mf_options *options) {
    mf_phase_one phase = {.problem = problem,
                          .options = options,
                          .use = mf_left_to_study(options) & MF_CHOOSES_VARIABLE ? OPEN : KEPT};
    return mf_duplicate(&phase, 1, sizeof phase);
}

void mf_phase_one_destroy(mf_phase_one *phase) {
    if (phase) {
        mf_free(phase->values);
        mf_strata_destroy(phase->strata);
        mf_free(phase);
    }
}

bool mf_phase_one_is_callers(const mf_phase_one *phase) {
    return phase->use != LEARNED && (phase->use == KEPT || phase->problem->variable.call);
}

mf_source mf_phase_one_source(const mf_phase_one *phase) {
    const unsigned both = MF_CHOOSES_SAMPLES | MF_CHOOSES_STRATA;
    if (phase->use == KEPT) {
        return MF_FROM_PHASE_ONE;
    }
    bool is_set = (mf_left_to_study(phase->options) & both) != both;
    return is_set && mf_phase_one_is_callers(phase) ? MF_FROM_PHASE_ONE_IF_ENOUGH
                                                    : MF_FROM_POPULATIONS;
}

size_t mf_phase_one_held(const mf_phase_one *phase) {
    return phase->held;
}

const double *mf_phase_one_values(const mf_phase_one *phase) {
    return phase->strata ? phase->strata->values : phase->values;
}

size_t mf_phase_one_lacking(const mf_phase_one *phase) {
    bool is_open = mf_has_phase_one(phase->options) && !phase->strata && phase->use != LEARNED;
    return is_open ? phase->options->phase_one_samples - phase->held : 0;
}

static size_t values_needed(const mf_phase_one *phase) {
    if (!mf_has_phase_one(phase->options) || !mf_phase_one_is_callers(phase)) {
        return 0;
    }
    size_t samples = phase->options->phase_one_samples;
    return mf_phase_one_source(phase) == MF_FROM_POPULATIONS ? mf_min(samples, SAMPLES_FOR_STRATA)
                                                             : samples;
}

bool mf_phase_one_has_values(const mf_phase_one *phase) {
    return phase->strata || phase->held >= values_needed(phase);
}

const mf_strata *mf_phase_one_strata(const mf_phase_one *phase) {
    return phase->strata;
}

static mfss_status reserve_values(mf_phase_one *phase) {
    if (!phase->values) {
        size_t room = mf_max(phase->options->phase_one_samples, phase->saved_values);
        phase->values = mf_alloc_raw(room, sizeof(double));
    }
    return phase->values ? MFSS_OK : MFSS_ERROR_MEMORY;
}

mfss_status mf_phase_one_add(mf_phase_one *phase, const double *values, size_t count,
                             bool is_callers_own) {
    MF_TRY(reserve_values(phase));
    memcpy(phase->values + phase->held, values, count * sizeof *values);
    phase->held += count;
    if (is_callers_own || !phase->problem->variable.call) {
        phase->use = KEPT;
    }
    return MFSS_OK;
}

/* A step is whole batches for every thread, so that neither the clock nor the threads decide where
   a batch ends. Steps grow while they are quick. */
mfss_status mf_phase_one_evaluate(mf_phase_one *phase, const mf_progress *progress) {
    const mfss_problem *problem = phase->problem;
    mf_concurrency concurrency = phase->options->concurrency;
    MF_TRY(mf_problem_check_variable(problem));
    MF_TRY(reserve_values(phase));
    size_t needed = values_needed(phase);
    size_t step = mf_variable_rows(problem) * mf_variable_threads(problem, concurrency);
    for (double began = mf_seconds(); phase->held < needed;) {
        size_t count = mf_min(step, needed - phase->held);
        MF_TRY(mf_report(progress, phase->held, needed));
        double start = mf_seconds();
        MF_TRY(mf_plain_values(problem, phase->options->seed, phase->held, count, concurrency,
                               phase->values + phase->held));
        phase->held += count;
        double now = mf_seconds();
        if (now - start < SECONDS_A_STEP && step < PIECE) {
            step *= 2;
        }
        if (now - began > SECONDS_A_SPELL && phase->held < needed) {
            return MFSS_OK;
        }
    }
    return mf_report(progress, needed, needed);
}

mfss_status mf_phase_one_stratify(mf_phase_one *phase, const mf_progress *progress) {
    const mf_options *options = phase->options;
    size_t count = values_needed(phase);
    if (phase->strata || !count) {
        return MFSS_OK;
    }
    mf_strata_settings settings = mf_strata_settings_of(options);
    MF_TRY(mf_strata_build(&settings, phase->problem->variable.call ? phase->problem : NULL,
                           options->seed, phase->values, count, options->concurrency, progress,
                           &phase->strata));
    phase->values = NULL;
    if (phase->held > count) { /* a driver shared out more than was needed */
        phase->held = count;
        phase->saved_values = 0;
    }
    return MFSS_OK;
}

static mfss_status partition_rarity(mf_strata_settings settings, mf_evidence *evidence) {
    mf_stratum strata[MF_MAX_PLAIN_STRATA];
    double low = -INFINITY, above = 1;
    for (size_t k = 0; k < settings.count; k++) {
        bool is_top = k + 1 == settings.count;
        double next =
            is_top ? 0 : pow(settings.rarest, (double)(k + 1) / (double)(settings.count - 1));
        double high = is_top ? INFINITY : -mf_normal_quantile(next);
        strata[k] = (mf_stratum){low, high, above - next, 0, INFINITY};
        low = high;
        above = next;
    }
    mf_partition partition = {settings.count, strata,
                              mf_alloc(settings.count * settings.count, sizeof(double))};
    mfss_status status =
        partition.covariance ? mf_evidence_set_partition(evidence, &partition) : MFSS_ERROR_MEMORY;
    mf_free(partition.covariance);
    return status;
}

mfss_status mf_phase_one_partition(const mf_phase_one *phase, bool has_begun,
                                   mf_evidence *evidence) {
    if (evidence->partition.count) {
        return MFSS_OK;
    }
    if (phase->strata || !mf_has_phase_one(phase->options)) {
        return mf_evidence_set_partition(evidence,
                                         phase->strata ? &phase->strata->partition : NULL);
    }
    return has_begun ? partition_rarity(phase->options->strata, evidence) : MFSS_OK;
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
    mf_put(&writer, (uint64_t[]){phase->held, phase->strata != NULL, phase->use}, 3,
           sizeof(uint64_t));
    MF_TRY(mf_store_put(store, "phase one", 0, &writer));
    MF_TRY(mf_store_mark(store, &phase->saved_values, phase->held));
    return mf_store_mark(store, &phase->saved_strata, phase->strata != NULL);
}

static mfss_status get_counts(mf_reader *reader, void *context) {
    mf_phase_one *phase = context;
    phase->saved_values = mf_get_count(reader, "count of Phase-I values", 0, MF_MAX_SAMPLES);
    phase->saved_strata = mf_get_count(reader, "flag", 0, phase->saved_values > 0);
    phase->use = (use)mf_get_count(reader, "use of Phase I", KEPT, LEARNED);
    size_t most = mf_has_phase_one(phase->options) ? phase->options->phase_one_samples : 0;
    bool is_of_format_2 = phase->use > OPEN && phase->options->method == MFSS_METHOD_GUIDED;
    mf_expect(reader, phase->saved_values <= most || (is_of_format_2 && phase->saved_strata),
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
    phase->strata->renumbering = phase->use > OPEN ? RENUMBERING : 0;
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
