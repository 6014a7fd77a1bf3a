#include "models/lineup.h"

#include <string.h>

#include "estimate/estimate.h"
#include "models/families.h"
#include "surrogate/study_interface.h"

/* Study files depend on these. */
static const char KIND[] = "low fidelity", FAMILIES[] = "families", KRIGING[] = "kriging";
static const char RESERVES[] = "reserves";
static const char *const KINDS[] = {"", "variable", "surrogate", "caller", "corrected", "all"};
enum { ALL_MODELS = MFSS_LOW_FIDELITY_CORRECTED + 1 };

static const char *const KRIGINGS[] = {"", "no", "yes", "on all scalar inputs"};

static bool has_control_variate(mfss_method method) {
    return method == MFSS_METHOD_MFSS || method == MFSS_METHOD_MFMC;
}

static bool is_dynamic(const mfss_problem *problem) {
    return problem->load_shape.steps > 1 && problem->response_shape.steps > 1;
}

static int kind_of(const mf_lineup *lineup, const mfss_problem *problem, mfss_method method) {
    if (method != MFSS_METHOD_GUIDED && !has_control_variate(method)) {
        return MFSS_LOW_FIDELITY_VARIABLE;
    }
    bool all = method == MFSS_METHOD_GUIDED && problem->cheap_model.call && is_dynamic(problem);
    return lineup->kind != MFSS_LOW_FIDELITY_AUTO ? lineup->kind
           : all                                  ? ALL_MODELS
           : problem->cheap_model.call            ? MFSS_LOW_FIDELITY_CALLER
           : is_dynamic(problem)                  ? MFSS_LOW_FIDELITY_SURROGATE
                                                  : MFSS_LOW_FIDELITY_VARIABLE;
}

static bool has_surrogate(int kind) {
    return kind == MFSS_LOW_FIDELITY_SURROGATE || kind == MFSS_LOW_FIDELITY_CORRECTED ||
           kind == ALL_MODELS;
}

/* Beside the surrogate, it joins only if some inputs are scalars. */
static mf_kriging_use kriging_of(const mf_lineup *lineup, const mfss_problem *problem,
                                 mfss_method method) {
    bool has_features =
        mf_scalar_count(problem) > 0 || (problem->load_shape.steps > 1 && !is_dynamic(problem));
    if (method != MFSS_METHOD_GUIDED || !has_features) {
        return MF_NO_KRIGING;
    }
    if (lineup->kriging) {
        return lineup->kriging;
    }
    return lineup->kind == MFSS_LOW_FIDELITY_AUTO ? MF_KRIGING : MF_NO_KRIGING;
}

/* A shorter load has no dynamics worth a search. */
enum { LEAST_STEPS_FOR_RESERVES = 64 };

/* They join the models that the study chooses for itself. */
static bool has_reserves(const mf_lineup *lineup, const mfss_problem *problem, mfss_method method) {
    if (method != MFSS_METHOD_GUIDED || problem->load_shape.steps < LEAST_STEPS_FOR_RESERVES) {
        return false;
    }
    return lineup->has_stored_models ? lineup->has_stored_reserves
                                     : lineup->kind == MFSS_LOW_FIDELITY_AUTO && !lineup->surrogate;
}

static mfss_status check_kind(int kind, const mfss_problem *problem) {
    if (has_surrogate(kind) && !is_dynamic(problem)) {
        return mf_fail(MFSS_ERROR_STATE,
                       "the surrogate needs a load and a response, each of more than one step");
    }
    if ((kind == MFSS_LOW_FIDELITY_CALLER || kind == MFSS_LOW_FIDELITY_CORRECTED ||
         kind == ALL_MODELS) &&
        !problem->cheap_model.call) {
        return mf_fail(MFSS_ERROR_STATE, "the problem has no low-fidelity model; call "
                                         "mfss_problem_set_low_fidelity");
    }
    return MFSS_OK;
}

/* A bit for each form of the surrogate that the study has. The published methods take one model. */
static unsigned forms_of(const mf_lineup *lineup, const mfss_problem *problem, mfss_method method) {
    unsigned oscillators = 1U << MFSS_FORM_OSCILLATORS,
             both = oscillators | 1U << MFSS_FORM_EQUATION;
    unsigned forms = lineup->surrogate ? mf_surrogate_forms(lineup->surrogate) : both;
    bool takes_both = method == MFSS_METHOD_GUIDED && !lineup->lacks_equation &&
                      problem->response_shape.steps >= MF_LEAST_EQUATION_STEPS &&
                      lineup->kind != MFSS_LOW_FIDELITY_CORRECTED;
    return forms == both && !takes_both ? oscillators : forms;
}

static bool leaves_out_scalars(const mfss_problem *problem, const mfss_surrogate *settings) {
    mf_shape load, response;
    mf_surrogate_shapes(settings, &load, &response);
    return response.channels < problem->response_shape.channels;
}

static mfss_status add_forms(const mf_lineup *lineup, const mfss_problem *problem, unsigned forms,
                             uint64_t seed, mfss_surrogate *settings, mf_models *models) {
    MF_TRY(mfss_surrogate_set_effort(settings, mf_surrogate_effort(settings) * lineup->effort));
    for (mfss_surrogate_form form = MFSS_FORM_OSCILLATORS; form <= MFSS_FORM_EQUATION; form++) {
        mf_cheap_model model;
        if (forms >> form & 1 && leaves_out_scalars(problem, settings)) {
            MF_TRY(mf_surrogate_beside_scalars(problem, settings, form, seed, &model));
            mf_models_add(models, model);
        } else if (forms >> form & 1) {
            MF_TRY(mf_surrogate_model(problem, settings, form, seed,
                                      lineup->kind == MFSS_LOW_FIDELITY_CORRECTED, &model));
            mf_models_add(models, model);
        }
    }
    return MFSS_OK;
}

static mfss_status add_surrogate(const mf_lineup *lineup, const mfss_problem *problem,
                                 mfss_method method, uint64_t seed, mf_models *models) {
    mf_shape load = problem->load_shape, response = problem->response_shape;
    if (method == MFSS_METHOD_GUIDED && lineup->kind != MFSS_LOW_FIDELITY_CORRECTED) {
        response.channels = mf_history_channels(problem);
    }
    mfss_surrogate *settings;
    MF_TRY(lineup->surrogate
               ? mf_surrogate_copy(lineup->surrogate, &settings)
               : mfss_surrogate_create(load.channels, load.steps, load.dt, response.channels,
                                       response.steps, response.dt, &settings));
    if (method != MFSS_METHOD_GUIDED) {
        mf_surrogate_keep_network(settings);
    }
    mfss_status status =
        add_forms(lineup, problem, forms_of(lineup, problem, method), seed, settings, models);
    mfss_surrogate_destroy(settings);
    return status;
}

static mfss_status fill(const mf_lineup *lineup, const mfss_problem *problem, mfss_method method,
                        uint64_t seed, mf_models *models) {
    int kind = kind_of(lineup, problem, method);
    MF_TRY(check_kind(kind, problem));
    MF_TRY(has_surrogate(kind) ? add_surrogate(lineup, problem, method, seed, models) : MFSS_OK);
    mf_cheap_model model;
    if (kind == MFSS_LOW_FIDELITY_CALLER || kind == ALL_MODELS) {
        mf_models_add(models, mf_callback_model());
    } else if (kind == MFSS_LOW_FIDELITY_VARIABLE && has_control_variate(method)) {
        /* The other methods read the variable as it is. */
        MF_TRY(mf_problem_check_variable(problem));
        MF_TRY(mf_variable_model(problem, &model));
        mf_models_add(models, model);
    }
    for (size_t n = 0; method == MFSS_METHOD_GUIDED && n < problem->added_count; n++) {
        MF_TRY(mf_trainable_model(problem, &problem->added[n], &model));
        mf_models_add(models, model);
    }
    mf_kriging_use kriging = kriging_of(lineup, problem, method);
    if (kriging != MF_NO_KRIGING) {
        MF_TRY(mf_kriging_model(problem, kriging == MF_KRIGING_OF_FORMAT_2, &model));
        mf_models_add(models, model);
    }
    if (lineup->add && method == MFSS_METHOD_GUIDED) {
        MF_TRY(lineup->add(problem, &model));
        mf_models_add(models, model);
    }
    mf_hidden_form end = is_dynamic(problem) ? MF_HIDDEN_FORMS : MF_LOOP;
    for (mf_hidden_form form = 0; has_reserves(lineup, problem, method) && form < end; form++) {
        MF_TRY(mf_traced_model(problem, form, seed, lineup->effort, &model));
        mf_models_add(models, model);
    }
    return MFSS_OK;
}

mfss_status mf_lineup_build(const mf_lineup *lineup, const mfss_problem *problem,
                            mfss_method method, uint64_t seed, mf_models **models) {
    MF_TRY(mf_models_create(problem, method == MFSS_METHOD_GUIDED, models));
    mfss_status status = fill(lineup, problem, method, seed, *models);
    if (status != MFSS_OK) {
        mf_models_destroy(*models);
        *models = NULL;
    }
    return status;
}

void mf_lineup_describe(const mf_lineup *lineup, const mfss_problem *problem, mfss_method method,
                        mf_notes *identity) {
    if (method == MFSS_METHOD_GUIDED) {
        mf_note_add(identity, KRIGING, "%s", KRIGINGS[kriging_of(lineup, problem, method)]);
    }
    if (has_reserves(lineup, problem, method)) {
        mf_note_add(identity, RESERVES, "chain%s", is_dynamic(problem) ? ", loop, GRU" : "");
    }
    int kind = kind_of(lineup, problem, method);
    mf_note_add(identity, KIND, "%s", KINDS[kind]);
    if (has_surrogate(kind)) {
        mf_writer text = {0};
        if (lineup->surrogate) {
            mf_surrogate_describe(lineup->surrogate, &text);
        } else {
            mf_put_text(&text, "default");
        }
        mf_note_add_written(identity, MF_LINEUP_SURROGATE, &text);
        static const char *const families[] = {"", "oscillators", "equation",
                                               "oscillators, equation"};
        mf_note_add(identity, FAMILIES, "%s", families[forms_of(lineup, problem, method) >> 1]);
    }
    if (method == MFSS_METHOD_GUIDED) {
        mf_writer names = {0};
        for (size_t n = 0; n < problem->added_count; n++) {
            mf_put_text(&names, "%s%s%s", n ? ", " : "", problem->added[n].name,
                        problem->added[n].fit ? " (trainable)" : "");
        }
        mf_note_add_written(identity, "added models", &names);
    }
}

static void read_kind(const char *text, mf_lineup *lineup) {
    for (size_t kind = 1; kind < sizeof KINDS / sizeof *KINDS; kind++) {
        if (strcmp(text, KINDS[kind]) == 0) {
            lineup->kind = (int)kind;
        }
    }
}

void mf_lineup_read(mf_note stored, bool has_kind, mf_lineup *lineup) {
    lineup->has_stored_models = true;
    lineup->has_stored_reserves |= strcmp(stored.name, RESERVES) == 0;
    if (strcmp(stored.name, KIND) == 0 && !has_kind) {
        read_kind(stored.text, lineup);
    } else if (strcmp(stored.name, FAMILIES) == 0) {
        lineup->lacks_equation = !strstr(stored.text, "equation");
    }
    for (mf_kriging_use use = MF_NO_KRIGING; use <= MF_KRIGING; use++) {
        if (strcmp(stored.name, KRIGING) == 0 && strcmp(stored.text, KRIGINGS[use]) == 0) {
            lineup->kriging = use;
        }
    }
}

bool mf_lineup_is_variable_alone(const mf_lineup *lineup) {
    return lineup->kind == MFSS_LOW_FIDELITY_VARIABLE;
}

const char *mf_lineup_name_in_format_1(const mf_notes *settings) {
    mf_lineup lineup = {0};
    read_kind(mf_note_named(settings, KIND), &lineup);
    bool is_controlled = strncmp(mf_note_named(settings, "method"), "mf", 2) == 0;
    return has_surrogate(lineup.kind)                                 ? "oscillators"
           : lineup.kind == MFSS_LOW_FIDELITY_CALLER || is_controlled ? KINDS[lineup.kind]
                                                                      : NULL;
}

/* By its name, which is all that a file gives without its problem. */
static bool is_reserve(const char *name) {
    return strcmp(name, "chain") == 0 || strcmp(name, "loop") == 0 || strcmp(name, "GRU") == 0;
}

size_t mf_lineup_listed(const mf_models *models, const mf_evidence *evidence) {
    unsigned used = 0;
    for (size_t w = 0; w < evidence->wave_count; w++) {
        used |= evidence->waves[w]->plan.models;
    }
    size_t count = mf_models_count(models);
    while (count && !(used >> (count - 1)) && is_reserve(mf_models_name(models, count - 1))) {
        count--;
    }
    return count;
}

mfss_status mf_lineup_copy_surrogate(const mf_models *models, const mf_evidence *evidence,
                                     mfss_surrogate **surrogate) {
    const mfss_surrogate *trained =
        mf_surrogate_of(mf_models_fitted(models, mf_leading_model(evidence, 0)));
    for (size_t m = 0; !trained && m < mf_models_count(models); m++) {
        trained = mf_surrogate_of(mf_models_fitted(models, m));
    }
    return trained ? mf_surrogate_copy(trained, surrogate)
                   : mf_fail(MFSS_ERROR_STATE, "the study has trained no surrogate");
}
