/* The problem's life cycle and its models. */
#include "problem/problem.h"

#include <string.h>

#include "core/parallel.h"

static void retain(mf_callback model) {
    if (model.shared) {
        atomic_fetch_add(&model.shared->references, 1);
    }
}

static void release(mf_callback model) {
    if (model.shared && atomic_fetch_sub(&model.shared->references, 1) == 1) {
        model.shared->destroy(model.shared);
    }
}

mfss_status mfss_problem_create(mfss_problem **problem) {
    MF_REQUIRE(problem);
    *problem = mf_alloc(1, sizeof **problem);
    return *problem ? MFSS_OK : MFSS_ERROR_MEMORY;
}

void mfss_problem_destroy(mfss_problem *problem) {
    if (!problem) {
        return;
    }
    release(problem->load);
    release(problem->variable);
    for (size_t i = 0; problem->limits && i < problem->limit_count; i++) {
        release(problem->limits[i].custom);
    }
    mf_free(problem->groups);
    mf_free(problem->copulas);
    mf_free(problem->parameters);
    mf_free(problem->limits);
    mf_free(problem->labels);
    mf_arena_free(&problem->arena);
    mf_free(problem);
}

static bool copy_arrays(mfss_problem *copy) {
    copy->group_capacity = copy->group_count;
    copy->copula_capacity = copy->copula_count;
    copy->parameter_capacity = copy->parameter_count;
    copy->limit_capacity = copy->limit_count;
    copy->groups = mf_duplicate(copy->groups, copy->group_count, sizeof *copy->groups);
    copy->copulas = mf_duplicate(copy->copulas, copy->copula_count, sizeof *copy->copulas);
    copy->parameters = mf_duplicate(copy->parameters, copy->parameter_count, sizeof(size_t));
    copy->limits = mf_duplicate(copy->limits, copy->limit_count, sizeof *copy->limits);
    for (size_t i = 0; copy->limits && i < copy->limit_count; i++) {
        retain(copy->limits[i].custom);
    }
    copy->label_capacity = copy->label_count;
    copy->labels = mf_duplicate(copy->labels, copy->label_count, sizeof *copy->labels);
    if (!copy->labels || !copy->groups || !copy->copulas || !copy->parameters || !copy->limits) {
        return false;
    }
    for (mf_copula *copula = copy->copulas; copula < copy->copulas + copy->copula_count; copula++) {
        copula->factor = mf_arena_copy(&copy->arena, copula->factor, copula->count * copula->count,
                                       sizeof(double));
    }
    for (mf_limit *limit = copy->limits; limit < copy->limits + copy->limit_count; limit++) {
        limit->name = mf_arena_text(&copy->arena, limit->name);
        limit->unit = mf_arena_text(&copy->arena, limit->unit);
        limit->terms =
            mf_arena_copy(&copy->arena, limit->terms, limit->term_count, sizeof(mf_term));
        limit->vector_terms = mf_arena_copy(&copy->arena, limit->vector_terms,
                                            limit->vector_term_count, sizeof(mf_term));
    }
    for (mf_label *label = copy->labels; label < copy->labels + copy->label_count; label++) {
        label->name = mf_arena_text(&copy->arena, label->name);
        label->unit = mf_arena_text(&copy->arena, label->unit);
    }
    mf_brief_move(&copy->brief, &copy->arena);
    if (copy->hazard) {
        copy->hazard = mf_arena_copy(&copy->arena, copy->hazard, 1, mf_hazard_bytes(copy->hazard));
        copy->groups[mf_group_of(copy, copy->hazard_input) - copy->groups].user = copy->hazard;
    }
    return !copy->arena.failed;
}

mfss_status mf_problem_copy(const mfss_problem *source, mfss_problem **copy) {
    *copy = mf_duplicate(source, 1, sizeof *source);
    if (!*copy) {
        return MFSS_ERROR_MEMORY;
    }
    (*copy)->arena = (mf_arena){0};
    retain(source->load);
    retain(source->variable);
    if (!copy_arrays(*copy)) {
        mfss_problem_destroy(*copy);
        *copy = NULL;
        return MFSS_ERROR_MEMORY;
    }
    return MFSS_OK;
}

static mfss_status adopt_load(mfss_problem *problem, mf_shape shape, mf_callback load) {
    mfss_problem changed = *problem;
    changed.load = load;
    changed.load_shape = shape;
    changed.suite = load.shared ? load.shared->suite : NULL;
    changed.scaling = (mf_scaling){0};
    changed.replaced_a_load |= problem->load.shared != NULL;
    mfss_status status = mf_check_shape("load", shape);
    if (status == MFSS_OK) {
        status = mf_settle_response_shape(&changed);
    }
    release(status == MFSS_OK ? problem->load : load);
    if (status == MFSS_OK) {
        *problem = changed;
    }
    return status;
}

mfss_status mf_problem_adopt_load_with(mfss_problem *problem, mf_input_group inputs,
                                       const char *name, mf_shape shape, mf_callback load) {
    mfss_status status = mf_add_named_inputs(problem, inputs.count, inputs, name);
    if (status != MFSS_OK) {
        release(load);
        return status;
    }
    return adopt_load(problem, shape, load);
}

void mf_problem_warn(const mfss_problem *problem, mf_notes *warnings) {
    if (problem->replaced_a_load) {
        mf_note_add(warnings, "load replaced",
                    "The load was set twice. Only the second acts, and the inputs of the first do "
                    "nothing. For another component of a ground motion, call add_ground_motion.");
    }
}

mfss_status mfss_problem_scale_load(mfss_problem *problem, size_t input, double reference) {
    MF_REQUIRE(problem);
    if (!problem->load.call) {
        return mf_fail(MFSS_ERROR_STATE, "the problem has no load to scale; give it one first");
    }
    MF_TRY(mf_check_index("input", input, problem->input_count));
    MF_TRY(mf_check_range("reference", reference, 1e-100, 1e100));
    problem->scaling = (mf_scaling){input, reference, false};
    return MFSS_OK;
}

mfss_status mf_problem_adopt_variable(mfss_problem *problem, mf_callback variable) {
    release(problem->variable);
    problem->variable = variable;
    problem->variable_is_batch = true;
    return MFSS_OK;
}

mfss_status mfss_problem_set_load(mfss_problem *problem, size_t channels, size_t steps, double dt,
                                  mfss_callback load, void *user) {
    MF_REQUIRE(problem);
    MF_REQUIRE(load);
    return adopt_load(problem, (mf_shape){channels, steps, dt}, (mf_callback){load, user, NULL});
}

mfss_status mfss_problem_set_stratification_batch(mfss_problem *problem, mfss_callback variable,
                                                  void *user) {
    MF_REQUIRE(problem);
    MF_REQUIRE(variable);
    return mf_problem_adopt_variable(problem, (mf_callback){variable, user, NULL});
}

mfss_status mfss_problem_set_stratification_variable(mfss_problem *problem, mfss_callback variable,
                                                     void *user) {
    MF_REQUIRE(problem);
    MF_REQUIRE(variable);
    MF_TRY(mf_problem_adopt_variable(problem, (mf_callback){variable, user, NULL}));
    problem->variable_is_batch = false;
    return MFSS_OK;
}

mfss_status mfss_problem_set_stratification_uses_load(mfss_problem *problem, int enabled) {
    MF_REQUIRE(problem);
    problem->variable_uses_load = enabled;
    return MFSS_OK;
}

static mfss_status declare_response(mfss_problem *problem, mf_shape history, size_t scalars) {
    mfss_problem changed = *problem;
    changed.declared_shape = history;
    changed.scalar_outputs = scalars;
    MF_TRY(mf_settle_response_shape(&changed));
    *problem = changed;
    return mf_lend_quantities(problem);
}

mfss_status mfss_problem_set_high_fidelity(mfss_problem *problem, size_t channels, size_t steps,
                                           double dt, mfss_callback solver, void *user) {
    MF_REQUIRE(problem);
    if (steps == 0 && !problem->load.call) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "the response has 0 steps, which stands for those of "
                                            "the load; give the problem its load first");
    }
    MF_TRY(mf_check_count("the response's channels", channels, 1, MF_MAX_CHANNELS));
    MF_TRY(declare_response(problem, (mf_shape){channels, steps, dt}, problem->scalar_outputs));
    problem->solver = (mf_callback){solver, user, NULL};
    return MFSS_OK;
}

mfss_status mfss_problem_set_scalar_outputs(mfss_problem *problem, size_t count) {
    MF_REQUIRE(problem);
    if (problem->declared_shape.channels == 0) {
        return mf_fail(MFSS_ERROR_STATE, "scalar outputs follow the solver's history; call "
                                         "mfss_problem_set_high_fidelity first");
    }
    MF_TRY(mf_check_count("the count of scalar outputs", count, 0, MF_MAX_CHANNELS));
    return declare_response(problem, problem->declared_shape, count);
}

mfss_status mfss_problem_set_low_fidelity(mfss_problem *problem, mfss_callback model, void *user) {
    MF_REQUIRE(problem);
    MF_REQUIRE(model);
    problem->cheap_model = (mf_callback){model, user, NULL};
    return MFSS_OK;
}

static mfss_status add_model(mfss_problem *problem, const char *name, mf_added_model model) {
    MF_REQUIRE(problem);
    MF_REQUIRE(name);
    size_t length = strnlen(name, MF_MAX_MODEL_NAME + 1);
    MF_TRY(mf_check_count("the length of the name", length, 1, MF_MAX_MODEL_NAME));
    MF_TRY(
        mf_check_count("the number of models", problem->added_count + 1, 1, MF_MAX_ADDED_MODELS));
    memcpy(model.name, name, length + 1);
    problem->added[problem->added_count++] = model;
    return MFSS_OK;
}

mfss_status mfss_problem_add_model(mfss_problem *problem, const char *name, mfss_callback predict,
                                   void *user) {
    MF_REQUIRE(predict);
    return add_model(problem, name, (mf_added_model){.predict = predict, .user = user});
}

mfss_status mfss_problem_add_trainable_model(mfss_problem *problem, const char *name,
                                             mfss_step_callback forget, mfss_tell_callback tell,
                                             mfss_step_callback fit, mfss_callback predict,
                                             void *user) {
    MF_REQUIRE(forget);
    MF_REQUIRE(tell);
    MF_REQUIRE(fit);
    MF_REQUIRE(predict);
    return add_model(
        problem, name,
        (mf_added_model){
            .forget = forget, .tell = tell, .fit = fit, .predict = predict, .user = user});
}

mfss_status mfss_problem_set_reentrant(mfss_problem *problem, int enabled) {
    MF_REQUIRE(problem);
    problem->reentrant = enabled;
    return MFSS_OK;
}

mfss_status mfss_problem_set_deterministic(mfss_problem *problem, int enabled) {
    MF_REQUIRE(problem);
    problem->is_deterministic = enabled;
    return MFSS_OK;
}

mfss_status mf_problem_check_inputs(const mfss_problem *problem) {
    if (problem->input_count == 0) {
        return mf_fail(MFSS_ERROR_STATE, "the problem has no random inputs; add some first");
    }
    const mf_shared *built_in[] = {problem->load.shared, problem->variable.shared};
    for (size_t i = 0; i < 2; i++) {
        if (built_in[i] && built_in[i]->inputs_needed > problem->input_count) {
            return mf_fail(MFSS_ERROR_STATE, "a ready-made model needs %zu inputs; there are %zu",
                           built_in[i]->inputs_needed, problem->input_count);
        }
    }
    return MFSS_OK;
}

static bool is_callers(const mf_callback *model) {
    return model && model->call && !model->shared;
}

size_t mf_callback_threads(const mfss_problem *problem, const mf_callback *model, bool with_load,
                           mf_concurrency concurrency) {
    bool calls_back = is_callers(model) || (with_load && is_callers(&problem->load));
    for (size_t g = 0; g < problem->group_count; g++) {
        calls_back |= problem->groups[g].distribution == MF_QUANTILE;
    }
    return calls_back && !problem->reentrant ? concurrency.workers
                                             : mf_thread_count(concurrency.threads);
}
