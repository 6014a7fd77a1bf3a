#include "models/lineup.h"

#include <string.h>

#include "models/families.h"
#include "surrogate/study_interface.h"

/* Study files depend on these. */
static const char *const KINDS[] = {"", "variable", "surrogate", "caller", "corrected"};

static bool has_control_variate(mfss_method method) {
    return method == MFSS_METHOD_MFSS || method == MFSS_METHOD_MFMC;
}

static bool is_dynamic(const mfss_problem *problem) {
    return problem->load_shape.steps > 1 && problem->response_shape.steps > 1;
}

static mfss_low_fidelity kind_of(const mf_lineup *lineup, const mfss_problem *problem,
                                 mfss_method method) {
    if (method != MFSS_METHOD_GUIDED && !has_control_variate(method)) {
        return MFSS_LOW_FIDELITY_VARIABLE;
    }
    return lineup->kind != MFSS_LOW_FIDELITY_AUTO ? lineup->kind
           : problem->cheap_model.call            ? MFSS_LOW_FIDELITY_CALLER
           : is_dynamic(problem)                  ? MFSS_LOW_FIDELITY_SURROGATE
                                                  : MFSS_LOW_FIDELITY_VARIABLE;
}

static bool has_surrogate(mfss_low_fidelity kind) {
    return kind == MFSS_LOW_FIDELITY_SURROGATE || kind == MFSS_LOW_FIDELITY_CORRECTED;
}

static mfss_status check_kind(mfss_low_fidelity kind, const mfss_problem *problem) {
    if (has_surrogate(kind) && !is_dynamic(problem)) {
        return mf_fail(MFSS_ERROR_STATE,
                       "the surrogate needs a load and a response, each of more than one step");
    }
    if ((kind == MFSS_LOW_FIDELITY_CALLER || kind == MFSS_LOW_FIDELITY_CORRECTED) &&
        !problem->cheap_model.call) {
        return mf_fail(MFSS_ERROR_STATE, "the problem has no low-fidelity model; call "
                                         "mfss_problem_set_low_fidelity");
    }
    return MFSS_OK;
}

static mfss_status fill(const mf_lineup *lineup, const mfss_problem *problem, mfss_method method,
                        uint64_t seed, mf_models *models) {
    mfss_low_fidelity kind = kind_of(lineup, problem, method);
    MF_TRY(check_kind(kind, problem));
    mf_cheap_model model;
    if (has_surrogate(kind)) {
        MF_TRY(mf_surrogate_model(problem, lineup->surrogate, seed,
                                  kind == MFSS_LOW_FIDELITY_CORRECTED, &model));
        mf_models_add(models, model);
    } else if (kind == MFSS_LOW_FIDELITY_CALLER) {
        mf_models_add(models, mf_callback_model());
    } else if (has_control_variate(method)) {
        /* The other methods read the variable as it is. */
        MF_TRY(mf_problem_check_variable(problem));
        MF_TRY(mf_variable_model(problem, &model));
        mf_models_add(models, model);
    }
    if (lineup->add && method == MFSS_METHOD_GUIDED) {
        MF_TRY(lineup->add(problem, &model));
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
    mfss_low_fidelity kind = kind_of(lineup, problem, method);
    mf_note_add(identity, MF_LINEUP_KIND, "%s", KINDS[kind]);
    if (has_surrogate(kind)) {
        mf_writer text = {0};
        if (lineup->surrogate) {
            mf_surrogate_describe(lineup->surrogate, &text);
        } else {
            mf_put_text(&text, "default");
        }
        mf_note_add_written(identity, MF_LINEUP_SURROGATE, &text);
    }
}

bool mf_lineup_parse_kind(const char *text, mf_lineup *lineup) {
    for (size_t kind = 1; kind < sizeof KINDS / sizeof *KINDS; kind++) {
        if (strcmp(text, KINDS[kind]) == 0) {
            lineup->kind = (mfss_low_fidelity)kind;
            return true;
        }
    }
    return false;
}

mfss_status mf_lineup_copy_surrogate(const mf_models *models, mfss_surrogate **surrogate) {
    for (size_t m = 0; m < mf_models_count(models); m++) {
        const mfss_surrogate *trained = mf_surrogate_of(mf_models_fitted(models, m));
        if (trained) {
            return mf_surrogate_copy(trained, surrogate);
        }
    }
    return mf_fail(MFSS_ERROR_STATE, "the study has trained no surrogate");
}
