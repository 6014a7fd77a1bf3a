/* The presets and the setters. */
#include "core/text.h"
#include "surrogate/surrogate.h"

mfss_status mf_check_surrogate_settings(const mf_surrogate_settings *settings) {
    MF_TRY(mf_check_count("form", settings->form, MFSS_FORM_BEST, MFSS_FORM_EQUATION));
    MF_TRY(mf_check_range("effort", settings->effort, 0.1, 1000));
    MF_TRY(mf_check_positive("energy", settings->energy));
    MF_TRY(mf_check_range("energy", settings->energy, 0, 1));
    MF_TRY(mf_check_count("most_modes", settings->most_modes, 1, MF_MAX_MODES));
    MF_TRY(mf_check_count("epochs", settings->epochs, 0, MF_MAX_EPOCHS));
    MF_TRY(mf_network_check_shape(
        (mf_network_shape){1, mf_max(settings->units, 1), settings->layers, 1}));
    mf_training training = mf_training_defaults();
    training.dropout = settings->dropout;
    training.first_rate = training.last_rate = settings->rate;
    training.validation_share = settings->validation;
    return mf_training_check(&training);
}

static void forget_fit(mfss_surrogate *surrogate) {
    mf_fitted_destroy(surrogate->fitted);
    surrogate->fitted = NULL;
}

/* `reshapes` says that a fit made under the old settings is of no more use. */
static mfss_status adopt(mfss_surrogate *surrogate, mf_surrogate_settings settings, bool reshapes) {
    MF_TRY(mf_check_surrogate_settings(&settings));
    surrogate->settings = settings;
    if (reshapes) {
        forget_fit(surrogate);
    }
    return MFSS_OK;
}

mfss_status mfss_surrogate_set_preset(mfss_surrogate *surrogate, mfss_surrogate_preset preset) {
    MF_REQUIRE(surrogate);
    const mf_surrogate_settings presets[] = {{.preset = MFSS_SURROGATE_DEFAULT,
                                              .effort = 1,
                                              .energy = MF_USUAL_ENERGY,
                                              .most_modes = MF_USUAL_MODES,
                                              .level = MF_LEVEL_FROM_RUNS,
                                              .has_oscillators = true,
                                              .network_is_spare = true,
                                              .units = 16,
                                              .layers = 1,
                                              .rate = 0.01},
                                             {.preset = MFSS_SURROGATE_PUBLISHED,
                                              .form = MFSS_FORM_OSCILLATORS,
                                              .effort = 1,
                                              .energy = 0.99999,
                                              .most_modes = MF_MAX_MODES,
                                              .level = 4,
                                              .units = 200,
                                              .layers = 1,
                                              .dropout = 0.5,
                                              .rate = 0.001,
                                              .validation = 0.1}};
    if (preset != MFSS_SURROGATE_DEFAULT && preset != MFSS_SURROGATE_PUBLISHED) {
        return mf_fail(
            MFSS_ERROR_ARGUMENT,
            "preset is %d; it must be MFSS_SURROGATE_DEFAULT or MFSS_SURROGATE_PUBLISHED",
            (int)preset);
    }
    return adopt(surrogate, presets[preset], true);
}

mfss_status mfss_surrogate_set_form(mfss_surrogate *surrogate, mfss_surrogate_form form) {
    MF_REQUIRE(surrogate);
    mf_surrogate_settings settings = surrogate->settings;
    settings.form = form;
    return adopt(surrogate, settings, true);
}

double mf_surrogate_effort(const mfss_surrogate *surrogate) {
    return surrogate->settings.effort;
}

mfss_status mfss_surrogate_set_effort(mfss_surrogate *surrogate, double effort) {
    MF_REQUIRE(surrogate);
    mf_surrogate_settings settings = surrogate->settings;
    settings.effort = effort;
    return adopt(surrogate, settings, false);
}

mfss_status mfss_surrogate_set_modes(mfss_surrogate *surrogate, double energy, size_t most_modes) {
    MF_REQUIRE(surrogate);
    mf_surrogate_settings settings = surrogate->settings;
    settings.energy = energy;
    settings.most_modes = most_modes;
    return adopt(surrogate, settings, true);
}

mfss_status mfss_surrogate_set_wavelet_level(mfss_surrogate *surrogate, size_t level) {
    MF_REQUIRE(surrogate);
    MF_TRY(mf_check_count("level", level, 0, MF_SURROGATE_MAX_LEVEL));
    mf_surrogate_settings settings = surrogate->settings;
    settings.level = level;
    return adopt(surrogate, settings, true);
}

mfss_status mfss_surrogate_set_linear_path(mfss_surrogate *surrogate, int enabled) {
    MF_REQUIRE(surrogate);
    mf_surrogate_settings settings = surrogate->settings;
    settings.has_oscillators = enabled != 0;
    return adopt(surrogate, settings, true);
}

mfss_status mfss_surrogate_set_network(mfss_surrogate *surrogate, size_t units, size_t layers) {
    MF_REQUIRE(surrogate);
    mf_surrogate_settings settings = surrogate->settings;
    settings.units = units;
    settings.layers = units ? layers : 1;
    settings.network_is_spare = false;
    return adopt(surrogate, settings, true);
}

void mf_surrogate_keep_network(mfss_surrogate *surrogate) {
    surrogate->settings.network_is_spare = false;
}

mfss_status mfss_surrogate_set_load_map(mfss_surrogate *surrogate, const size_t *channels,
                                        size_t length) {
    MF_REQUIRE(surrogate);
    size_t *map = NULL;
    if (channels) {
        MF_TRY(mf_check_length("channels", length, surrogate->load.channels));
        for (size_t i = 0; i < length; i++) {
            MF_TRY(mf_check_index("a response channel", channels[i], surrogate->response.channels));
        }
        map = mf_duplicate(channels, length, sizeof *map);
        if (!map) {
            return MFSS_ERROR_MEMORY;
        }
    }
    mf_free(surrogate->load_map);
    surrogate->load_map = map;
    forget_fit(surrogate);
    return MFSS_OK;
}

mfss_status mfss_surrogate_set_extra_inputs(mfss_surrogate *surrogate, size_t parameters,
                                            int baseline) {
    MF_REQUIRE(surrogate);
    MF_TRY(mf_check_count("the surrogate's parameters", parameters, 0, MF_MAX_PARAMETERS));
    if (surrogate->record_count) {
        return mf_fail(MFSS_ERROR_STATE, "extra inputs must be set before the first run is added");
    }
    surrogate->parameters = parameters;
    surrogate->baseline = baseline != 0;
    forget_fit(surrogate);
    return MFSS_OK;
}

mfss_status mfss_surrogate_set_epochs(mfss_surrogate *surrogate, size_t epochs) {
    MF_REQUIRE(surrogate);
    mf_surrogate_settings settings = surrogate->settings;
    settings.epochs = epochs;
    return adopt(surrogate, settings, false);
}

mfss_status mfss_surrogate_set_network_training(mfss_surrogate *surrogate, double learning_rate,
                                                double dropout, double validation_share) {
    MF_REQUIRE(surrogate);
    mf_surrogate_settings settings = surrogate->settings;
    settings.rate = learning_rate;
    settings.dropout = dropout;
    settings.validation = validation_share;
    settings.network_is_spare = false;
    return adopt(surrogate, settings, false);
}

mfss_status mfss_surrogate_set_seed(mfss_surrogate *surrogate, uint64_t seed) {
    MF_REQUIRE(surrogate);
    surrogate->seed = seed;
    return MFSS_OK;
}

mfss_status mfss_surrogate_set_threads(mfss_surrogate *surrogate, size_t threads) {
    MF_REQUIRE(surrogate);
    MF_TRY(mf_check_count("threads", threads, 0, MF_MAX_THREADS));
    surrogate->threads = threads;
    return MFSS_OK;
}

void mf_surrogate_describe(const mfss_surrogate *surrogate, mf_writer *text) {
    const mf_surrogate_settings *settings = &surrogate->settings;
    mf_put_text(text, "%s preset, energy %s, at most %zu modes, ",
                settings->preset == MFSS_SURROGATE_PUBLISHED ? "published" : "default",
                mf_number(settings->energy).text, settings->most_modes);
    /* Format 1's descriptions had neither of these, and must still match. */
    if (settings->form !=
        (settings->preset == MFSS_SURROGATE_PUBLISHED ? MFSS_FORM_OSCILLATORS : MFSS_FORM_BEST)) {
        mf_put_text(text, "form %d, ", (int)settings->form);
    }
    if (settings->effort != 1) {
        mf_put_text(text, "effort %s, ", mf_number(settings->effort).text);
    }
    if (settings->level != MF_LEVEL_FROM_RUNS) {
        mf_put_text(text, "wavelet level %zu, ", settings->level);
    }
    if (surrogate->load_map) {
        mf_put_text(text, "load map %016llx, ",
                    (unsigned long long)mf_checksum(0, surrogate->load_map,
                                                    surrogate->load.channels * sizeof(size_t)));
    }
    if (settings->epochs) {
        mf_put_text(text, "%zu epochs, ", settings->epochs);
    }
    mf_put_text(text, "%s, %zu x %zu units, rate %s, dropout %s, validation %s",
                settings->has_oscillators ? "linear path" : "no linear path", settings->layers,
                settings->units, mf_number(settings->rate).text, mf_number(settings->dropout).text,
                mf_number(settings->validation).text);
}
