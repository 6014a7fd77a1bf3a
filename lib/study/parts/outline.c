#include "study/parts/outline.h"

#include "core/text.h"
#include "models/lineup.h"

static mf_shape get_shape(mf_reader *reader, size_t least) {
    mf_shape shape;
    shape.channels = mf_get_count(reader, "count of channels", least, MF_MAX_CHANNELS);
    shape.steps = mf_get_count(reader, "count of steps", least, MF_MAX_STEPS);
    shape.dt = mf_get_finite(reader, "step");
    mf_expect(reader, mf_shape_length(shape) <= MF_MAX_VALUES, "shape");
    return shape;
}

static void put_limit(mf_writer *writer, const mfss_problem *problem, size_t i) {
    const mf_limit *limit = &problem->limits[i];
    mf_put_string(writer, limit->name);
    mf_put_string(writer, limit->unit);
    mf_put_u64(writer, limit->kind);
    mf_put_u64(writer, limit->is_collapse);
    mf_put_u64(writer, limit->ignores_collapse);
    mf_put_u64(writer, mf_first_with_quantity(problem, i));
    mf_put_doubles(writer,
                   (double[]){limit->threshold, limit->bandwidth, limit->range[0], limit->range[1],
                              limit->target_rate},
                   5);
}

/* Its one term stands for its quantity, so that limits that shared one still do. */
static void get_limit(mf_reader *reader, mf_arena *arena, size_t i, mf_term *term,
                      mf_limit *limit) {
    double figures[5] = {0};
    limit->name = mf_get_string(reader, arena);
    limit->unit = mf_get_string(reader, arena);
    limit->kind = (mfss_limit_kind)mf_get_count(reader, "kind", 0, MFSS_LIMIT_FINAL);
    limit->is_collapse = mf_get_count(reader, "flag", 0, 1);
    limit->ignores_collapse = mf_get_count(reader, "flag", 0, 1);
    term->row = mf_get_count(reader, "limit", 0, i);
    limit->terms = term, limit->term_count = 1;
    mf_get_all_finite(reader, "limit", figures, 5);
    limit->threshold = figures[0], limit->bandwidth = figures[1], limit->target_rate = figures[4];
    limit->range[0] = figures[2], limit->range[1] = figures[3];
}

mfss_status mf_outline_save(const mfss_problem *problem, const mf_factors *factors,
                            const mf_models *models, mf_store *store) {
    mf_writer writer = {0};
    mf_put_u64(&writer, problem->input_count);
    mf_put_shape(&writer, problem->load_shape);
    mf_put_shape(&writer, problem->response_shape);
    /* Only the factors' bins need the copulas. */
    mf_put_u64(&writer, factors->count ? problem->copula_count : 0);
    for (size_t c = 0; factors->count && c < problem->copula_count; c++) {
        const mf_copula *copula = &problem->copulas[c];
        mf_put_u64(&writer, copula->first);
        mf_put_u64(&writer, copula->count);
        mf_put_doubles(&writer, copula->factor, copula->count * copula->count);
    }
    mf_put_u64(&writer, problem->limit_count);
    for (size_t i = 0; i < problem->limit_count; i++) {
        put_limit(&writer, problem, i);
    }
    mf_factors_encode(factors, &writer);
    mf_put_u64(&writer, mf_models_count(models));
    for (size_t m = 0; m < mf_models_count(models); m++) {
        mf_put_string(&writer, mf_models_name(models, m));
    }
    MF_TRY(mf_store_put(store, "outline", 0, &writer));
    mf_brief_encode(problem, &writer);
    return mf_store_put(store, "brief", 0, &writer);
}

typedef struct loading {
    mf_outline *outline;
    mf_factors *factors;
} loading;

static void get_copulas(mf_reader *reader, mfss_problem *problem) {
    problem->copula_count = mf_get_count(reader, "count of copulas", 0, reader->left / 24);
    problem->copulas = MF_TAKE(&problem->arena, mf_copula, problem->copula_count);
    for (size_t c = 0; problem->copulas && c < problem->copula_count; c++) {
        mf_copula *copula = &problem->copulas[c];
        copula->first = mf_get_count(reader, "input", 0, problem->input_count - 1);
        copula->count =
            mf_get_count(reader, "count of inputs", 1, problem->input_count - copula->first);
        copula->factor =
            mf_get_array(reader, &problem->arena, copula->count * copula->count, sizeof(double));
    }
}

static mfss_status get_outline(mf_reader *reader, void *context) {
    const loading *into = context;
    mfss_problem *problem = &into->outline->problem;
    problem->input_count = mf_get_count(reader, "count of inputs", 1, MF_MAX_INPUTS);
    problem->load_shape = get_shape(reader, 0);
    problem->response_shape = get_shape(reader, 1);
    get_copulas(reader, problem);
    problem->limit_count = mf_get_count(reader, "count of limits", 1, MF_MAX_LIMITS);
    problem->limits = MF_TAKE(&problem->arena, mf_limit, problem->limit_count);
    mf_term *terms = MF_TAKE(&problem->arena, mf_term, problem->limit_count);
    if (problem->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < problem->limit_count; i++) {
        get_limit(reader, &problem->arena, i, &terms[i], &problem->limits[i]);
    }
    mf_factors_decode(reader, problem->input_count, into->factors);
    into->outline->model_count = mf_get_count(reader, "count of models", 0, MF_MAX_MODELS);
    for (size_t m = 0; m < into->outline->model_count; m++) {
        into->outline->model_names[m] = mf_get_string(reader, &problem->arena);
    }
    return mf_reader_finish(reader);
}

static mfss_status guess(mf_store *store, const mf_notes *settings, mf_outline *outline) {
    static const char shape_format[] = "channels %zu, steps %zu, dt %lf";
    mfss_problem *problem = &outline->problem;
    mf_shape *load = &problem->load_shape, *response = &problem->response_shape;
    mf_scan(mf_note_named(settings, "inputs"), "%zu", &problem->input_count);
    mf_scan(mf_note_named(settings, "limit quantities"), "%zu", &problem->limit_count);
    mf_scan(mf_note_named(settings, "load"), shape_format, &load->channels, &load->steps,
            &load->dt);
    mf_scan(mf_note_named(settings, "response"), shape_format, &response->channels,
            &response->steps, &response->dt);
    if (problem->input_count - 1 >= MF_MAX_INPUTS || problem->limit_count - 1 >= MF_MAX_LIMITS ||
        mf_check_shape("response", *response) != MFSS_OK) {
        return mf_store_damage(store, "its settings are unreadable");
    }
    problem->limits = MF_TAKE(&problem->arena, mf_limit, problem->limit_count);
    mf_term *terms = MF_TAKE(&problem->arena, mf_term, problem->limit_count);
    for (size_t i = 0; !problem->arena.failed && i < problem->limit_count; i++) {
        char name[32];
        mf_format(name, sizeof name, "limit %zu", i);
        terms[i].row = i;
        problem->limits[i] = (mf_limit){
            .name = mf_arena_text(&problem->arena, name), .terms = &terms[i], .term_count = 1};
    }
    outline->model_names[0] = mf_lineup_name_in_format_1(settings);
    outline->model_count = outline->model_names[0] != NULL;
    outline->is_guessed = true;
    return problem->arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

mfss_status mf_outline_load(mf_store *store, const mf_notes *settings, mf_outline *outline,
                            mf_factors *factors) {
    MF_TRY(mf_store_get_if_any(store, "outline", 0, get_outline, &(loading){outline, factors}));
    MF_TRY(mf_store_get_if_any(store, "brief", 0, mf_brief_decode, &outline->problem));
    return outline->problem.limit_count ? MFSS_OK : guess(store, settings, outline);
}
