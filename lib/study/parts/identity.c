/* Study files depend on these names and on the values' form. */
#include "study/parts/identity.h"

#include <inttypes.h>
#include <string.h>

#include "core/text.h"

static const char *const METHODS[] = {"guided", "mc", "mfmc", "gss", "gss-equal", "mfss"};
static const char *const RULES[] = {"geometric", "equal", "equal squared"};

static const char *const FREEDOMS[] = {"variable", "Phase-I samples", "strata", "rarest stratum"};

struct mf_identity {
    const mfss_problem *problem;
    mf_notes settings;
    size_t stored_limits;
};

static void describe_shape(mf_notes *notes, const char *name, mf_shape shape) {
    mf_note_add(notes, name, "channels %zu, steps %zu, dt %s", shape.channels, shape.steps,
                mf_number(shape.dt).text);
}

static const char LIMITS[] = "limit quantities";

static void describe_limits(const mfss_problem *problem, mf_notes *notes) {
    mf_note_add(notes, LIMITS, "%zu, fingerprint %016" PRIx64, problem->limit_count,
                mf_limits_fingerprint(problem));
}

static void describe_strata(const mf_options *options, mf_notes *notes) {
    mf_strata_settings strata = mf_strata_settings_of(options);
    mf_writer text = {0};
    mf_put_text(&text, "%zu, %s", strata.count, strata.has_bounds ? "bounds" : RULES[strata.rule]);
    for (size_t k = 0; strata.has_bounds && k + 1 < strata.count; k++) {
        mf_put_text(&text, " %s", mf_number(strata.bounds[k]).text);
    }
    mf_note_add_written(notes, "strata", &text);
    if (mf_has_phase_one(options)) {
        mf_note_add(notes, "rarest stratum", "%s", mf_number(strata.rarest).text);
        mf_note_add(notes, "Phase-I samples", "%zu", options->phase_one_samples);
    }
}

static void describe_freedom(const mf_options *options, mf_notes *notes) {
    mf_writer text = {0};
    for (size_t n = 0; n < sizeof FREEDOMS / sizeof *FREEDOMS; n++) {
        if (mf_left_to_study(options) >> n & 1) {
            mf_put_text(&text, "%s%s", text.size ? ", " : "", FREEDOMS[n]);
        }
    }
    mf_note_add_written(notes, "left to the study", &text);
}

static void describe_training(const mf_options *options, mf_notes *notes) {
    mf_note_add(notes, "training runs", "%zu, then %zu a round, %s", options->initial_runs,
                options->added_runs, options->stratified_training ? "stratified" : "plain");
    mf_note_add(notes, "training target", "%s with a COV of %s over %zu folds",
                mf_number(options->target_correlation).text,
                mf_number(options->target_correlation_cov).text, options->folds);
    mf_note_add(notes, "training share", "%s", mf_number(options->training_share).text);
    mf_note_add(notes, "cost ratio", "%s", mf_number(options->cost_ratio).text);
}

/* Which settings there are depends only on those before them. */
static void describe(const mfss_problem *problem, const mf_options *options, mf_notes *notes) {
    mf_note_add(notes, "method", "%s", METHODS[options->method]);
    mf_note_add(notes, "seed", "%" PRIu64, options->seed);
    mf_note_add(notes, "model tag", "%s", options->tag ? options->tag : "");
    mf_note_add(notes, "inputs", "%zu, fingerprint %016" PRIx64, problem->input_count,
                mf_inputs_fingerprint(problem));
    describe_shape(notes, "load", problem->load_shape);
    const mf_shared *load = problem->load.shared, *variable = problem->variable.shared;
    mf_note_add(notes, "ready-made load", "%" PRIx64, load ? load->fingerprint : 0);
    mf_note_add(notes, "ready-made variable", "%" PRIx64, variable ? variable->fingerprint : 0);
    describe_shape(notes, "response", problem->response_shape);
    describe_limits(problem, notes);
    if (options->method == MFSS_METHOD_GUIDED) {
        describe_freedom(options, notes);
    }
    mf_lineup_describe(&options->lineup, problem, options->method, notes);
    if (options->method != MFSS_METHOD_MONTE_CARLO) {
        describe_strata(options, notes);
    }
    if (options->method == MFSS_METHOD_GUIDED) {
        mf_note_add(notes, "wave size", "%zu", options->wave_size);
        mf_note_add(notes, "pool size", "%zu", options->pool_size);
    } else if (mf_has_control_variate(options)) {
        describe_training(options, notes);
    }
}

/* ---- Reading settings back. A text that cannot be read changes nothing, and so differs. ---- */

static size_t position_of(const char *text, const char *const *names, size_t count) {
    size_t at = 0;
    while (at < count && strcmp(text, names[at]) != 0) {
        at++;
    }
    return at;
}

static void read_strata(const char *text, mf_options *options) {
    size_t count = 0, read = 0;
    int used = 0;
    if (mf_scan(text, "%zu, %n", &count, &used) != 1 || count > MF_MAX_PLAIN_STRATA) {
        return;
    }
    if (strncmp(text + used, "bounds", strlen("bounds")) != 0) {
        mf_give_strata(options, count, (mfss_bounds_rule)position_of(text + used, RULES, 3));
        return;
    }
    double bounds[MF_MAX_PLAIN_STRATA];
    for (text += used + strlen("bounds");
         read + 1 < count && mf_scan(text, "%lf%n", &bounds[read], &used) == 1; text += used) {
        read++;
    }
    mf_give_bounds(options, bounds, read);
}

static void read_setting(mf_setting setting, const char *text, mf_options *options) {
    size_t count = 0, other = 0;
    double real = NAN, cov = NAN;
    mf_scan(text, "%zu", &count);
    mf_scan(text, "%lf", &real);
    switch (setting) {
    case MF_SET_METHOD:
        count = position_of(text, METHODS, MFSS_METHOD_MFSS + 1);
        options->method = count <= MFSS_METHOD_MFSS ? (mfss_method)count : options->method;
        break;
    case MF_SET_SEED:
        options->seed = count;
        break;
    case MF_SET_LOW_FIDELITY:
        mf_lineup_parse_kind(text, &options->lineup);
        break;
    case MF_SET_EFFORT:
        mf_give_effort(options, real);
        break;
    case MF_SET_FAMILIES:
        mf_lineup_parse_families(text, &options->lineup);
        break;
    case MF_SET_KRIGING:
        mf_lineup_parse_kriging(text, &options->lineup);
        break;
    case MF_SET_FREEDOM:
        for (size_t n = 0; n < sizeof FREEDOMS / sizeof *FREEDOMS; n++) {
            options->freedom |= (unsigned)(strstr(text, FREEDOMS[n]) != NULL) << n;
        }
        options->given[setting] = true;
        break;
    case MF_SET_STRATA:
        read_strata(text, options);
        break;
    case MF_SET_RAREST:
        mf_give_rarest(options, real);
        break;
    case MF_SET_PHASE_ONE_SAMPLES:
        mf_give_phase_one_samples(options, count);
        break;
    case MF_SET_WAVE_SIZE:
        mf_give_wave_size(options, count);
        break;
    case MF_SET_POOL_SIZE:
        mf_give_pool_size(options, count);
        break;
    case MF_SET_TRAINING_RUNS:
        mf_scan(text, "%*u, then %zu", &other);
        mf_give_training_runs(options, count, other);
        break;
    case MF_SET_STRATIFIED_TRAINING:
        options->stratified_training = strstr(text, "stratified") != NULL;
        break;
    case MF_SET_TRAINING_TARGET:
        mf_scan(text, "%*f with a COV of %lf over %zu", &cov, &other);
        mf_give_training_target(options, other, real, cov);
        break;
    case MF_SET_TRAINING_SHARE:
        mf_give_training_share(options, real);
        break;
    case MF_SET_COST_RATIO:
        mf_give_cost_ratio(options, real);
        break;
    default: /* the surrogate's settings are in a record of its own */
        break;
    }
}

static const char *const NAMES[MF_SETTINGS] = {[MF_SET_METHOD] = "method",
                                               [MF_SET_SEED] = "seed",
                                               [MF_SET_LOW_FIDELITY] = MF_LINEUP_KIND,
                                               [MF_SET_SURROGATE] = MF_LINEUP_SURROGATE,
                                               [MF_SET_EFFORT] = MF_LINEUP_EFFORT,
                                               [MF_SET_FAMILIES] = MF_LINEUP_FAMILIES,
                                               [MF_SET_KRIGING] = MF_LINEUP_KRIGING,
                                               [MF_SET_FREEDOM] = "left to the study",
                                               [MF_SET_STRATA] = "strata",
                                               [MF_SET_RAREST] = "rarest stratum",
                                               [MF_SET_PHASE_ONE_SAMPLES] = "Phase-I samples",
                                               [MF_SET_WAVE_SIZE] = "wave size",
                                               [MF_SET_POOL_SIZE] = "pool size",
                                               [MF_SET_TRAINING_RUNS] = "training runs",
                                               [MF_SET_STRATIFIED_TRAINING] = "training runs",
                                               [MF_SET_TRAINING_TARGET] = "training target",
                                               [MF_SET_TRAINING_SHARE] = "training share",
                                               [MF_SET_COST_RATIO] = "cost ratio"};

static void read_unless_given(mf_note stored, mf_options *options) {
    for (mf_setting setting = 0; setting < MF_SETTINGS; setting++) {
        if (!options->given[setting] && strcmp(stored.name, NAMES[setting]) == 0) {
            read_setting(setting, stored.text, options);
        }
    }
}

/* If the file's limits are the first of the problem's, the study's own setting takes its place. */
static mfss_status allow_added_limits(mf_identity *identity) {
    mf_notes *settings = &identity->settings, first = {0};
    mfss_problem before = *identity->problem;
    const char *stored = settings->items[settings->count - 1].text;
    if (mf_scan(stored, "%zu", &before.limit_count) != 1 ||
        before.limit_count - 1 >= identity->problem->limit_count - 1) {
        return MFSS_OK;
    }
    describe_limits(&before, &first);
    if (!first.failed && strcmp(first.items->text, stored) == 0) {
        identity->stored_limits = before.limit_count;
        mf_free(settings->items[--settings->count].text);
        describe_limits(identity->problem, settings);
    }
    mfss_status status = first.failed || settings->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
    mf_notes_free(&first);
    return status;
}

/* Takes the file's next setting. `own` is the study's description, which it keeps up to date. */
static mfss_status adopt_next(mf_identity *identity, mf_options *options, mf_store *store,
                              mf_notes *own) {
    size_t at = identity->settings.count;
    MF_TRY(mf_store_get_setting(store, own->items[at].name, &identity->settings));
    MF_TRY(strcmp(own->items[at].name, LIMITS) == 0 ? allow_added_limits(identity) : MFSS_OK);
    const char *name = identity->settings.items[at].name,
               *stored = identity->settings.items[at].text;
    read_unless_given(identity->settings.items[at], options);
    mf_notes_free(own);
    describe(identity->problem, options, own);
    if (own->failed) {
        return MFSS_ERROR_MEMORY;
    }
    bool is_files = !options->given[MF_SET_SURROGATE] && strcmp(name, MF_LINEUP_SURROGATE) == 0;
    if (!is_files && strcmp(stored, own->items[at].text) != 0) {
        return mf_fail(MFSS_ERROR_MISMATCH,
                       "the study file %s is from a different problem or study: its %s is \"%s\", "
                       "not \"%s\"",
                       options->path, name, stored, own->items[at].text);
    }
    return MFSS_OK;
}

static mfss_status make(const mfss_problem *problem, mf_identity **identity) {
    *identity = mf_duplicate(&(mf_identity){problem, {0}, problem ? problem->limit_count : 0}, 1,
                             sizeof **identity);
    return *identity ? MFSS_OK : MFSS_ERROR_MEMORY;
}

mfss_status mf_identity_create(const mfss_problem *problem, const mf_options *options,
                               mf_identity **identity) {
    MF_TRY(make(problem, identity));
    describe(problem, options, &(*identity)->settings);
    return (*identity)->settings.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

mfss_status mf_identity_adopt(const mfss_problem *problem, mf_options *options, mf_store *store,
                              mf_identity **identity) {
    MF_TRY(make(problem, identity));
    mf_notes own = {0};
    describe(problem, options, &own);
    mfss_status status = own.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
    while (status == MFSS_OK && (*identity)->settings.count < own.count) {
        status = adopt_next(*identity, options, store, &own);
    }
    mf_notes_free(&own);
    return status;
}

mfss_status mf_identity_read(mf_options *options, mf_store *store, mf_identity **identity) {
    MF_TRY(make(NULL, identity));
    mf_notes *settings = &(*identity)->settings;
    MF_TRY(mf_store_get_settings(store, settings));
    for (size_t n = 0; n < settings->count; n++) {
        read_unless_given(settings->items[n], options);
    }
    return MFSS_OK;
}

void mf_identity_destroy(mf_identity *identity) {
    if (identity) {
        mf_notes_free(&identity->settings);
        mf_free(identity);
    }
}

const mf_notes *mf_identity_settings(const mf_identity *identity) {
    return &identity->settings;
}

size_t mf_identity_stored_limits(const mf_identity *identity) {
    return identity->stored_limits;
}

mfss_status mf_identity_save_limits(const mf_identity *identity, mf_store *store) {
    return mf_store_put_setting(store, LIMITS, mf_note_named(&identity->settings, LIMITS));
}

mfss_status mf_identity_save(const mf_identity *identity, mf_store *store) {
    return mf_store_create(store, &identity->settings);
}
