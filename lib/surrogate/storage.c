/* A surrogate as bytes: shapes, settings, probes and fit, but not its runs. */
#include <math.h>

#include "core/file.h"
#include "pod/stored_arrays.h"
#include "surrogate/surrogate.h"

/* Added to the preset, and to the count of fits. Format 1 had one form, and none of these. */
enum { FORM_FOLLOWS = 1024 };
/* Added to whether there is a linear path. */
enum { NETWORK_IS_SPARE = 2 };
static const size_t IS_EQUATION = (size_t)1 << 62, LOST_NETWORK = (size_t)1 << 61;
static const size_t EACH_BANK_STEP = (size_t)1 << 59; /* after the first */

static mf_shape get_shape(mf_reader *reader) {
    mf_shape shape;
    shape.channels = mf_get_u64(reader);
    shape.steps = mf_get_u64(reader);
    shape.dt = mf_get_double(reader);
    mf_expect(reader, reader->status || mf_check_shape("stored", shape) == MFSS_OK, "shape");
    return shape;
}

static void put_settings(mf_writer *writer, const mf_surrogate_settings *settings) {
    mf_put_u64(writer, settings->preset + FORM_FOLLOWS);
    mf_put_u64(writer, settings->form);
    mf_put_double(writer, settings->effort);
    mf_put_double(writer, settings->energy);
    mf_put_u64(writer, settings->most_modes);
    mf_put_u64(writer, settings->level);
    mf_put_u64(writer,
               settings->has_oscillators + (settings->network_is_spare ? NETWORK_IS_SPARE : 0));
    mf_put_u64(writer, settings->units);
    mf_put_u64(writer, settings->layers);
    mf_put_u64(writer, settings->epochs);
    mf_put_double(writer, settings->dropout);
    mf_put_double(writer, settings->rate);
    mf_put_double(writer, settings->validation);
}

static void get_settings(mf_reader *reader, mf_surrogate_settings *settings) {
    size_t preset = mf_get_count(reader, "preset", 0, FORM_FOLLOWS + MFSS_SURROGATE_PUBLISHED);
    mf_expect(reader, preset % FORM_FOLLOWS <= MFSS_SURROGATE_PUBLISHED, "preset");
    settings->preset = preset % 2;
    settings->form = preset >= FORM_FOLLOWS ? mf_get_count(reader, "form", 0, MFSS_FORM_EQUATION)
                                            : MFSS_FORM_OSCILLATORS;
    settings->effort = preset >= FORM_FOLLOWS ? mf_get_double(reader) : 1;
    settings->energy = mf_get_double(reader);
    settings->most_modes = mf_get_u64(reader);
    settings->level = mf_get_count(reader, "wavelet level", 0, MF_LEVEL_FROM_RUNS);
    size_t paths = mf_get_count(reader, "linear path", 0, 1 + NETWORK_IS_SPARE);
    settings->has_oscillators = paths % NETWORK_IS_SPARE;
    settings->network_is_spare = paths >= NETWORK_IS_SPARE;
    settings->units = mf_get_u64(reader);
    settings->layers = mf_get_u64(reader);
    settings->epochs = mf_get_u64(reader);
    settings->dropout = mf_get_double(reader);
    settings->rate = mf_get_double(reader);
    settings->validation = mf_get_double(reader);
    mf_expect(reader, reader->status || mf_check_surrogate_settings(settings) == MFSS_OK,
              "setting");
}

static void put_fitted(mf_writer *writer, const mf_fitted *fitted) {
    mf_reduction_encode(&fitted->reduction, writer);
    if (fitted->equation) {
        mf_equation_encode(fitted->equation, writer);
    }
    for (size_t i = 0; i < fitted->member_count; i++) {
        mf_put(writer, fitted->members[i].weights, fitted->members[i].weight_count, sizeof(double));
    }
    if (fitted->network) {
        mf_put_double(writer, fitted->network_scale);
        mf_network_encode(fitted->network, writer);
    }
}

static void get_member(mf_reader *reader, size_t oscillators, mf_fitted *fitted) {
    mf_oscillators *model = fitted->members + fitted->member_count++;
    size_t read_weights = mf_oscillator_terms(mf_bank_of(oscillators), fitted->reduction.inputs) *
                          fitted->reduction.response.rank;
    if (mf_expect_items(reader, read_weights, sizeof(double))) {
        reader->status =
            mf_oscillators_take(&fitted->reduction, oscillators, &fitted->arena, model);
    }
    if (reader->status == MFSS_OK) {
        size_t count = model->weight_count;
        mf_get(reader, model->weights, count, sizeof(double));
        mf_expect(reader, mf_first_non_finite(model->weights, count) == count, "weight");
    }
}

static void get_network(const mfss_surrogate *surrogate, mf_reader *reader, mf_fitted *fitted) {
    fitted->network_scale = mf_get_double(reader);
    mf_expect(reader, isfinite(fitted->network_scale), "scale");
    fitted->network = mf_network_decode(reader);
    if (fitted->network) {
        mf_network_shape found = fitted->network->shape;
        mf_network_shape wanted = mf_network_shape_for(surrogate, &fitted->reduction);
        mf_expect(reader,
                  found.inputs == wanted.inputs && found.units == wanted.units &&
                      found.layers == wanted.layers && found.outputs == wanted.outputs,
                  "network");
    }
}

static mfss_status get_equation(mf_reader *reader, mf_fitted *fitted) {
    const mf_reduction *reduction = &fitted->reduction;
    if (!mf_expect(reader, reduction->response.rank <= MF_MAX_COORDINATES && reduction->rows >= 2,
                   "equation")) {
        return reader->status;
    }
    if (!(fitted->equation = mf_equation_take(reduction, &fitted->arena))) {
        return MFSS_ERROR_MEMORY;
    }
    mf_equation_decode(reader, fitted->equation);
    return reader->status;
}

static mfss_status get_fitted(mf_reader *reader, mfss_surrogate *surrogate) {
    const mf_surrogate_settings *settings = &surrogate->settings;
    size_t fits = mf_get_count(reader, "number of fits", 0, SIZE_MAX / 2);
    bool is_equation = fits >= IS_EQUATION;
    if (!fits || !mf_expect(reader,
                            is_equation ? !surrogate->baseline
                                        : settings->has_oscillators || settings->units,
                            "model")) {
        return reader->status;
    }
    mf_fitted *fitted = surrogate->fitted = mf_alloc(1, sizeof *fitted);
    if (!fitted) {
        return MFSS_ERROR_MEMORY;
    }
    fitted->fits = fits % EACH_BANK_STEP;
    mf_reduction_decode(surrogate, reader, &fitted->arena, &fitted->reduction);
    if (is_equation) {
        return get_equation(reader, fitted);
    }
    size_t oscillators = MF_BANK_STEP * (1 + fits % LOST_NETWORK / EACH_BANK_STEP);
    mf_expect(reader, oscillators <= MF_MOST_OSCILLATORS, "number of oscillators");
    while (settings->has_oscillators && fitted->member_count < MF_MEMBERS) {
        get_member(reader, oscillators, fitted);
    }
    if (settings->units && !(settings->has_oscillators && fits & LOST_NETWORK)) {
        get_network(surrogate, reader, fitted);
    }
    return reader->status;
}

static size_t flagged_fits(const mfss_surrogate *surrogate) {
    const mf_fitted *fitted = surrogate->fitted;
    if (fitted->equation) {
        return fitted->fits + IS_EQUATION;
    }
    size_t steps = fitted->member_count ? fitted->members->bank.oscillators / MF_BANK_STEP - 1 : 0;
    return fitted->fits + steps * EACH_BANK_STEP +
           (surrogate->settings.units && !fitted->network ? LOST_NETWORK : 0);
}

void mf_surrogate_encode(const mfss_surrogate *surrogate, mf_writer *writer) {
    const mf_fitted *fitted = surrogate->fitted;
    mf_put_shape(writer, surrogate->load);
    mf_put_shape(writer, surrogate->response);
    put_settings(writer, &surrogate->settings);
    mf_put_u64(writer, surrogate->seed);
    mf_put_u64(writer, surrogate->parameters);
    mf_put_u64(writer, surrogate->baseline);
    mf_put_u64(writer, surrogate->probe_count);
    mf_put(writer, surrogate->probes, surrogate->probe_count * surrogate->response.channels,
           sizeof(double));
    mf_put_u64(writer, surrogate->load_map != NULL);
    mf_put(writer, surrogate->load_map, surrogate->load_map ? surrogate->load.channels : 0,
           sizeof(size_t));
    mf_put_u64(writer, fitted ? flagged_fits(surrogate) : 0);
    if (fitted) {
        put_fitted(writer, fitted);
    }
}

/* Everything before the fit, with its arrays in the arena. */
static void get_outline(mf_reader *reader, mf_arena *arena, mfss_surrogate *outline) {
    outline->load = get_shape(reader);
    outline->response = get_shape(reader);
    get_settings(reader, &outline->settings);
    outline->seed = mf_get_u64(reader);
    outline->parameters = mf_get_count(reader, "number of parameters", 0, MF_MAX_PARAMETERS);
    outline->baseline = mf_get_count(reader, "baseline", 0, 1);
    outline->probe_count = mf_get_count(reader, "number of probes", 0, MF_MAX_CHANNELS);
    outline->probes =
        mf_get_finite_doubles(reader, arena, outline->probe_count * outline->response.channels);
    if (mf_get_count(reader, "load map", 0, 1)) {
        outline->load_map = mf_get_array(reader, arena, outline->load.channels, sizeof(size_t));
    }
    for (size_t i = 0; outline->load_map && i < outline->load.channels; i++) {
        mf_expect(reader, outline->load_map[i] < outline->response.channels, "load map");
    }
    mf_wavelet_init(&outline->wavelet, MF_SURROGATE_ORDER);
}

mfss_status mf_surrogate_decode(mf_reader *reader, mfss_surrogate **surrogate) {
    *surrogate = NULL;
    mf_arena scratch = {0};
    mfss_surrogate outline = {0};
    get_outline(reader, &scratch, &outline);
    if (reader->status == MFSS_OK) {
        reader->status =
            mf_surrogate_spawn(&outline, outline.seed, outline.parameters, outline.baseline,
                               outline.probe_count, outline.probes, surrogate);
    }
    mf_arena_free(&scratch);
    if (*surrogate) {
        reader->status = get_fitted(reader, *surrogate);
    }
    if (reader->status != MFSS_OK) {
        mfss_surrogate_destroy(*surrogate);
        *surrogate = NULL;
    }
    return reader->status;
}

mfss_status mf_surrogate_copy(const mfss_surrogate *source, mfss_surrogate **copy) {
    *copy = NULL;
    mf_writer bytes = {0};
    mf_surrogate_encode(source, &bytes);
    mfss_status status = mf_writer_status(&bytes);
    if (status == MFSS_OK) {
        status = mf_surrogate_decode(&(mf_reader){bytes.data, bytes.size, MFSS_OK}, copy);
    }
    if (*copy) {
        (*copy)->threads = source->threads;
    }
    mf_writer_free(&bytes);
    return status;
}

static void encode_file(const void *surrogate, mf_writer *writer) {
    mf_surrogate_encode(surrogate, writer);
}

static mfss_status decode_file(mf_reader *reader, void *surrogate) {
    MF_TRY(mf_surrogate_decode(reader, surrogate));
    return mf_reader_finish(reader);
}

mfss_status mfss_surrogate_save(const mfss_surrogate *surrogate, const char *path) {
    MF_REQUIRE(surrogate);
    MF_REQUIRE(path);
    return mf_save_object(path, "surrogat", encode_file, surrogate);
}

mfss_status mfss_surrogate_load(const char *path, mfss_surrogate **surrogate) {
    MF_REQUIRE(surrogate);
    *surrogate = NULL;
    MF_REQUIRE(path);
    mfss_status status = mf_load_object(path, "surrogat", decode_file, surrogate);
    if (status != MFSS_OK) {
        mfss_surrogate_destroy(*surrogate);
        *surrogate = NULL;
    }
    return status;
}
