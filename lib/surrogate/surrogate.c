/* The handle: its life, its own runs, and the public calls that train and predict. */
#include "surrogate/surrogate.h"

#include "core/blas.h"

mfss_status mfss_surrogate_create(size_t load_channels, size_t load_steps, double load_dt,
                                  size_t response_channels, size_t response_steps,
                                  double response_dt, mfss_surrogate **surrogate) {
    MF_REQUIRE(surrogate);
    *surrogate = NULL;
    mf_shape load = {load_channels, load_steps, load_dt};
    mf_shape response = {response_channels, response_steps, response_dt};
    MF_TRY(mf_check_shape("load", load));
    MF_TRY(mf_check_shape("response", response));
    MF_TRY(mf_blas_prepare());
    mfss_surrogate fresh = {.load = load, .response = response};
    mf_wavelet_init(&fresh.wavelet, MF_SURROGATE_ORDER);
    MF_TRY(mfss_surrogate_set_preset(&fresh, MFSS_SURROGATE_DEFAULT));
    *surrogate = mf_duplicate(&fresh, 1, sizeof fresh);
    return *surrogate ? MFSS_OK : MFSS_ERROR_MEMORY;
}

void mfss_surrogate_destroy(mfss_surrogate *surrogate) {
    if (!surrogate) {
        return;
    }
    for (size_t i = 0; i < surrogate->record_count; i++) {
        mf_record_destroy(surrogate->records[i]);
    }
    mf_fitted_destroy(surrogate->fitted);
    mf_free(surrogate->records);
    mf_free(surrogate->probes);
    mf_free(surrogate->load_map);
    mf_free(surrogate);
}

static mfss_status take_after(const mfss_surrogate *settings, size_t parameters, bool baseline,
                              size_t probe_count, const double *probes, mfss_surrogate *surrogate) {
    MF_TRY(mfss_surrogate_set_extra_inputs(surrogate, parameters, baseline));
    MF_TRY(mfss_surrogate_set_load_map(surrogate, settings->load_map, settings->load.channels));
    MF_TRY(mf_check_count("the number of probes", probe_count, 0, MF_MAX_CHANNELS));
    surrogate->probe_count = probe_count;
    surrogate->probes =
        mf_duplicate(probes, probe_count * settings->response.channels, sizeof *probes);
    return surrogate->probes ? MFSS_OK : MFSS_ERROR_MEMORY;
}

mfss_status mf_surrogate_spawn(const mfss_surrogate *settings, uint64_t seed, size_t parameters,
                               bool baseline, size_t probe_count, const double *probes,
                               mfss_surrogate **surrogate) {
    mfss_surrogate fresh = {.load = settings->load,
                            .response = settings->response,
                            .settings = settings->settings,
                            .seed = seed,
                            .threads = settings->threads,
                            .wavelet = settings->wavelet};
    *surrogate = mf_duplicate(&fresh, 1, sizeof fresh);
    if (!*surrogate) {
        return MFSS_ERROR_MEMORY;
    }
    mfss_status status =
        take_after(settings, parameters, baseline, probe_count, probes, *surrogate);
    if (status != MFSS_OK) {
        mfss_surrogate_destroy(*surrogate);
        *surrogate = NULL;
    }
    return status;
}

void mf_surrogate_shapes(const mfss_surrogate *surrogate, mf_shape *load, mf_shape *response) {
    MF_OUTPUT(load, surrogate->load);
    MF_OUTPUT(response, surrogate->response);
}

bool mf_surrogate_is_like(const mfss_surrogate *one, const mfss_surrogate *other) {
    return mf_same_shape(one->load, other->load) && mf_same_shape(one->response, other->response) &&
           one->parameters == other->parameters && one->baseline == other->baseline &&
           one->probe_count == other->probe_count;
}

mfss_status mfss_surrogate_shape(const mfss_surrogate *surrogate, size_t *load_channels,
                                 size_t *load_steps, double *load_dt, size_t *response_channels,
                                 size_t *response_steps, double *response_dt) {
    MF_REQUIRE(surrogate);
    MF_OUTPUT(load_channels, surrogate->load.channels);
    MF_OUTPUT(load_steps, surrogate->load.steps);
    MF_OUTPUT(load_dt, surrogate->load.dt);
    MF_OUTPUT(response_channels, surrogate->response.channels);
    MF_OUTPUT(response_steps, surrogate->response.steps);
    MF_OUTPUT(response_dt, surrogate->response.dt);
    return MFSS_OK;
}

mfss_status mfss_surrogate_extra_inputs(const mfss_surrogate *surrogate, size_t *parameters,
                                        int *baseline) {
    MF_REQUIRE(surrogate);
    MF_OUTPUT(parameters, surrogate->parameters);
    MF_OUTPUT(baseline, surrogate->baseline);
    return MFSS_OK;
}

mfss_status mfss_surrogate_trained_form(const mfss_surrogate *surrogate,
                                        mfss_surrogate_form *form) {
    MF_REQUIRE(surrogate);
    MF_REQUIRE(form);
    MF_TRY(mf_check_trained(surrogate));
    *form = surrogate->fitted->equation ? MFSS_FORM_EQUATION : MFSS_FORM_OSCILLATORS;
    return MFSS_OK;
}

mfss_status mfss_surrogate_reduction(const mfss_surrogate *surrogate, size_t *modes,
                                     size_t *level) {
    MF_REQUIRE(surrogate);
    MF_TRY(mf_check_trained(surrogate));
    MF_OUTPUT(modes, mf_surrogate_modes(surrogate));
    MF_OUTPUT(level, surrogate->fitted->reduction.level);
    return MFSS_OK;
}

mfss_status mfss_surrogate_add_run(mfss_surrogate *surrogate, const double *load,
                                   const double *parameters, const double *baseline,
                                   const double *response) {
    MF_REQUIRE(surrogate);
    MF_REQUIRE(response);
    mf_stimulus stimulus = {load, parameters, baseline};
    MF_TRY(mf_check_stimulus(surrogate, stimulus));
    MF_TRY(mf_reserve(&surrogate->records, &surrogate->record_capacity, surrogate->record_count + 1,
                      sizeof *surrogate->records));
    MF_TRY(mf_record_make(surrogate, stimulus, response, surrogate->response.steps,
                          surrogate->records + surrogate->record_count));
    surrogate->record_count++;
    return MFSS_OK;
}

mfss_status mfss_surrogate_train(mfss_surrogate *surrogate) {
    MF_REQUIRE(surrogate);
    return mf_surrogate_fit(surrogate, (const mf_record *const *)surrogate->records,
                            surrogate->record_count, surrogate->threads, NULL);
}

mfss_status mfss_surrogate_predict(const mfss_surrogate *surrogate, const double *load,
                                   const double *parameters, const double *baseline,
                                   double *response, size_t length) {
    MF_REQUIRE(surrogate);
    MF_REQUIRE(response);
    mf_stimulus stimulus = {load, parameters, baseline};
    MF_TRY(mf_check_length("response", length, mf_shape_length(surrogate->response)));
    MF_TRY(mf_check_stimulus(surrogate, stimulus));
    return mf_surrogate_response(surrogate, stimulus, response);
}

mfss_status mf_surrogate_take_probes(mfss_surrogate *surrogate, const mfss_surrogate *other) {
    if (surrogate->fitted || !mf_same_shape(surrogate->response, other->response)) {
        return MFSS_OK;
    }
    double *probes =
        mf_duplicate(other->probes, other->probe_count * other->response.channels, sizeof *probes);
    if (!probes) {
        return MFSS_ERROR_MEMORY;
    }
    mf_free(surrogate->probes);
    surrogate->probes = probes, surrogate->probe_count = other->probe_count;
    return MFSS_OK;
}
