/* The public handle on Phase I. */
#include "core/file.h"
#include "stratify/strata.h"

struct mfss_stratifier {
    mf_strata_settings settings;
    size_t threads;
    mf_strata *strata;
};

mfss_status mfss_stratifier_create(mfss_stratifier **stratifier) {
    MF_REQUIRE(stratifier);
    if (!(*stratifier = mf_alloc(1, sizeof **stratifier))) {
        return MFSS_ERROR_MEMORY;
    }
    (*stratifier)->settings = MF_DEFAULT_STRATA;
    return MFSS_OK;
}

void mfss_stratifier_destroy(mfss_stratifier *stratifier) {
    if (stratifier) {
        mf_strata_destroy(stratifier->strata);
        mf_free(stratifier);
    }
}

mfss_status mfss_stratifier_set_strata(mfss_stratifier *stratifier, size_t count,
                                       mfss_bounds_rule rule) {
    MF_REQUIRE(stratifier);
    return mf_set_strata(&stratifier->settings, count, rule);
}

mfss_status mfss_stratifier_set_bounds(mfss_stratifier *stratifier, const double *bounds,
                                       size_t count) {
    MF_REQUIRE(stratifier);
    return mf_set_bounds(&stratifier->settings, bounds, count);
}

mfss_status mfss_stratifier_set_rarest_stratum(mfss_stratifier *stratifier, double probability) {
    MF_REQUIRE(stratifier);
    return mf_set_rarest(&stratifier->settings, probability);
}

mfss_status mfss_stratifier_set_threads(mfss_stratifier *stratifier, size_t threads) {
    MF_REQUIRE(stratifier);
    MF_TRY(mf_check_count("threads", threads, 0, MF_MAX_THREADS));
    stratifier->threads = threads;
    return MFSS_OK;
}

/* Takes over `values`, which the problem, if there is one, has yet to fill. */
static mfss_status fit(mfss_stratifier *stratifier, const mfss_problem *problem, uint64_t seed,
                       double *values, size_t count) {
    mf_concurrency concurrency = {stratifier->threads, 1};
    mf_strata *strata = NULL;
    mfss_status status = values ? MFSS_OK : MFSS_ERROR_MEMORY;
    if (status == MFSS_OK && problem) {
        status = mf_plain_values(problem, seed, 0, count, concurrency, values);
    }
    if (status == MFSS_OK) {
        status = mf_strata_build(&stratifier->settings, problem, seed, values, count, concurrency,
                                 NULL, &strata);
    }
    if (status != MFSS_OK) {
        mf_free(values);
        return status;
    }
    mf_strata_destroy(stratifier->strata);
    stratifier->strata = strata;
    return MFSS_OK;
}

mfss_status mfss_stratifier_fit_values(mfss_stratifier *stratifier, const double *values,
                                       size_t count) {
    MF_REQUIRE(stratifier);
    MF_REQUIRE(values);
    MF_TRY(mf_check_count("count", count, 2, MF_MAX_SAMPLES));
    MF_TRY(mf_check_all_finite("values", values, count));
    return fit(stratifier, NULL, 0, mf_duplicate(values, count, sizeof *values), count);
}

mfss_status mfss_stratifier_fit_problem(mfss_stratifier *stratifier, const mfss_problem *problem,
                                        uint64_t seed, size_t count) {
    MF_REQUIRE(stratifier);
    MF_REQUIRE(problem);
    MF_TRY(mf_problem_check_variable(problem));
    MF_TRY(mf_check_count("count", count, 2, MF_MAX_SAMPLES));
    return fit(stratifier, problem, seed, mf_alloc_raw(count, sizeof(double)), count);
}

static mfss_status check_fitted(const mfss_stratifier *stratifier) {
    MF_REQUIRE(stratifier);
    return stratifier->strata ? MFSS_OK
                              : mf_fail(MFSS_ERROR_STATE, "the stratifier has not been fitted");
}

size_t mfss_stratifier_stratum_count(const mfss_stratifier *stratifier) {
    return stratifier && stratifier->strata ? stratifier->strata->partition.count : 0;
}

mfss_status mfss_stratifier_stratum(const mfss_stratifier *stratifier, size_t stratum, double *low,
                                    double *high, double *probability, size_t *samples) {
    MF_TRY(check_fitted(stratifier));
    MF_TRY(mf_check_index("stratum", stratum, stratifier->strata->partition.count));
    const mf_stratum *asked = &stratifier->strata->partition.strata[stratum];
    MF_OUTPUT(low, asked->low);
    MF_OUTPUT(high, asked->high);
    MF_OUTPUT(probability, asked->probability);
    MF_OUTPUT(samples, asked->samples);
    return MFSS_OK;
}

mfss_status mfss_stratifier_draw(const mfss_stratifier *stratifier, size_t stratum, uint64_t seed,
                                 size_t first, size_t *indices, size_t length) {
    MF_REQUIRE(indices);
    size_t samples;
    MF_TRY(mfss_stratifier_stratum(stratifier, stratum, NULL, NULL, NULL, &samples));
    if (first > samples || length > samples - first) {
        return mf_fail(
            MFSS_ERROR_ARGUMENT,
            "stratum %zu is exhausted: it has %zu samples, too few for %zu from draw %zu", stratum,
            samples, length, first);
    }
    uint32_t *drawn = mf_alloc_raw(length, sizeof *drawn);
    if (!drawn) {
        return MFSS_ERROR_MEMORY;
    }
    mf_strata_draw(stratifier->strata, stratum, seed, first, length, drawn);
    for (size_t i = 0; i < length; i++) {
        indices[i] = drawn[i];
    }
    mf_free(drawn);
    return MFSS_OK;
}

mfss_status mfss_stratifier_value(const mfss_stratifier *stratifier, size_t index, double *value) {
    MF_TRY(check_fitted(stratifier));
    MF_REQUIRE(value);
    MF_TRY(mf_check_index("index", index, stratifier->strata->sample_count));
    *value = stratifier->strata->values[index];
    return MFSS_OK;
}

mfss_status mfss_stratifier_inputs(const mfss_stratifier *stratifier, const mfss_problem *problem,
                                   size_t index, double *inputs, size_t length) {
    MF_TRY(check_fitted(stratifier));
    MF_REQUIRE(problem);
    MF_REQUIRE(inputs);
    const mf_strata *strata = stratifier->strata;
    if (strata->inputs_fingerprint != mf_inputs_fingerprint(problem)) {
        return mf_fail(MFSS_ERROR_STATE,
                       "the stratifier was not fitted to a problem with these inputs");
    }
    MF_TRY(mf_check_index("index", index, strata->sample_count));
    MF_TRY(mf_check_length("inputs", length, problem->input_count));
    return mf_sample_inputs(strata, problem, strata->seed, index, inputs);
}

static void encode(const void *strata, mf_writer *writer) {
    mf_strata_encode(strata, true, writer);
}

static mfss_status decode(mf_reader *reader, void *strata) {
    return mf_strata_decode(reader, NULL, 0, strata);
}

mfss_status mfss_stratifier_save(const mfss_stratifier *stratifier, const char *path) {
    MF_TRY(check_fitted(stratifier));
    MF_REQUIRE(path);
    return mf_save_object(path, "strata", encode, stratifier->strata);
}

mfss_status mfss_stratifier_load(const char *path, mfss_stratifier **stratifier) {
    MF_REQUIRE(stratifier);
    *stratifier = NULL;
    MF_REQUIRE(path);
    mf_strata *strata = NULL;
    MF_TRY(mf_load_object(path, "strata", decode, &strata));
    if (mfss_stratifier_create(stratifier) != MFSS_OK) {
        mf_strata_destroy(strata);
        return MFSS_ERROR_MEMORY;
    }
    (*stratifier)->strata = strata;
    return MFSS_OK;
}
