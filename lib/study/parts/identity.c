/* Study files depend on these names and on the values' form. */
#include "study/parts/identity.h"

#include <inttypes.h>
#include <string.h>

#include "core/text.h"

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

static const char LIMITS[] = "limit quantities", STRATA[] = "strata",
                  FREEDOM[] = "left to the study";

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
    mf_note_add_written(notes, STRATA, &text);
}

static void describe_freedom(const mf_options *options, mf_notes *notes) {
    mf_writer text = {0};
    for (size_t n = 0; n < sizeof FREEDOMS / sizeof *FREEDOMS; n++) {
        if (mf_left_to_study(options) >> n & 1) {
            mf_put_text(&text, "%s%s", text.size ? ", " : "", FREEDOMS[n]);
        }
    }
    mf_note_add_written(notes, FREEDOM, &text);
}

static void describe(const mfss_problem *problem, const mf_options *options, mf_notes *notes) {
    mf_describe_settings(options, false, notes);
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
        mf_set_strata(&options->strata, count,
                      (mfss_bounds_rule)position_of(text + used, RULES, 3));
        return;
    }
    double bounds[MF_MAX_PLAIN_STRATA];
    for (text += used + strlen("bounds");
         read + 1 < count && mf_scan(text, "%lf%n", &bounds[read], &used) == 1; text += used) {
        read++;
    }
    mf_set_bounds(&options->strata, bounds, read);
}

static void read_unless_given(const mf_notes *stored, mf_options *options) {
    for (const mf_note *own = stored->items; own < stored->items + stored->count; own++) {
        mf_read_settings(*own, options);
        mf_lineup_read(*own, options->given[MF_SET_low_fidelity], &options->lineup);
        if (strcmp(own->name, STRATA) == 0 && !options->given[MF_SET_strata]) {
            read_strata(own->text, options);
            options->given[MF_SET_strata] = true;
        }
        for (size_t n = 0;
             strcmp(own->name, FREEDOM) == 0 && n < sizeof FREEDOMS / sizeof *FREEDOMS; n++) {
            options->freedom |= (unsigned)(strstr(own->text, FREEDOMS[n]) != NULL) << n;
            options->has_stored_freedom = true;
        }
    }
}

/* The count of the file's limits if they are the first of the problem's; else that of all. */
static mfss_status find_stored_limits(mf_identity *identity, const char *stored) {
    mf_notes first = {0};
    mfss_problem before = *identity->problem;
    if (mf_scan(stored, "%zu", &before.limit_count) != 1 ||
        before.limit_count - 1 >= identity->problem->limit_count - 1) {
        return MFSS_OK;
    }
    describe_limits(&before, &first);
    if (!first.failed && strcmp(first.items->text, stored) == 0) {
        identity->stored_limits = before.limit_count;
    }
    mfss_status status = first.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
    mf_notes_free(&first);
    return status;
}

/* Earlier formats stored these two only for some methods and models. */
static bool may_be_missing(const char *name) {
    return strcmp(name, "effort") == 0 || strcmp(name, "cost ratio") == 0;
}

/* The identity takes the file's own text of the surrogate's settings, unless the caller gave any.
 */
static mfss_status compare(mf_identity *identity, const mf_options *options, const mf_notes *stored,
                           mf_note own, const mf_store *store) {
    const mf_note *found = mf_find_note(stored, own.name);
    if (!found && !may_be_missing(own.name)) {
        return mf_store_damage(store, "a setting is missing");
    }
    bool is_files = strcmp(own.name, MF_LINEUP_SURROGATE) == 0 && !options->lineup.surrogate;
    bool has_grown =
        strcmp(own.name, LIMITS) == 0 && identity->stored_limits < identity->problem->limit_count;
    if (found && !is_files && !has_grown && strcmp(found->text, own.text) != 0) {
        return mf_fail(MFSS_ERROR_MISMATCH,
                       "the study file %s is from a different problem or study: its %s is \"%s\", "
                       "not \"%s\"",
                       options->path, own.name, found->text, own.text);
    }
    mf_note_add(&identity->settings, own.name, "%s", found && is_files ? found->text : own.text);
    return identity->settings.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

static mfss_status adopt(mf_identity *identity, mf_options *options, mf_store *store,
                         mf_notes *stored, mf_notes *own) {
    MF_TRY(mf_store_get_settings(store, stored));
    read_unless_given(stored, options);
    MF_TRY(find_stored_limits(identity, mf_note_named(stored, LIMITS)));
    describe(identity->problem, options, own);
    for (size_t n = 0; n < own->count; n++) {
        MF_TRY(compare(identity, options, stored, own->items[n], store));
    }
    return own->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

mfss_status mf_suit_hazard_to(mf_store *store, mfss_problem *problem) {
    mf_notes stored = {0};
    uint64_t fingerprint = 0;
    mfss_status status = store ? mf_store_get_settings(store, &stored) : MFSS_OK;
    mf_scan(mf_note_named(&stored, "inputs"), "%*u, fingerprint %" SCNx64, &fingerprint);
    mf_choose_hazard_reading(problem, fingerprint);
    mf_notes_free(&stored);
    return status;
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
    mf_notes stored = {0}, own = {0};
    mfss_status status = adopt(*identity, options, store, &stored, &own);
    mf_notes_free(&stored);
    mf_notes_free(&own);
    return status;
}

mfss_status mf_identity_read(mf_options *options, mf_store *store, mf_identity **identity) {
    MF_TRY(make(NULL, identity));
    mf_notes *settings = &(*identity)->settings;
    MF_TRY(mf_store_get_settings(store, settings));
    read_unless_given(settings, options);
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
