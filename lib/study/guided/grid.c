/* What the present fits predict at a grid of designs; see estimate/standing.h. */
#include <string.h>

#include "study/guided/guided.h"

/* The predictions that a grid aims at, the bounds on the samples at a node, and the most inputs
   that are held at once. */
enum { PREDICTIONS = 1 << 14, FEWEST_SAMPLES = 16, MOST_SAMPLES = 128, MOST_INPUTS = 1 << 20 };

typedef struct charting {
    const mf_guided_study *study;
    mf_activity *activity;
    mf_wave_plan *plan;
    mf_design_grid *grid;
    size_t samples;
    double *common; /* the samples' inputs, which every node shares */
    double *inputs, *predicted;
} charting;

static mfss_status predict_nodes(const charting *work, size_t first, size_t count) {
    const mf_design_grid *grid = work->grid;
    const mf_design_space *space = &grid->problem->brief.designs;
    size_t width = grid->problem->input_count;
    mf_subjects subjects = {.count = count * work->samples, .inputs = work->inputs};
    for (size_t n = 0; n < subjects.count; n++) {
        double *row = work->inputs + n * width;
        mf_place place = mf_place_of_node(grid, first + n / work->samples);
        memcpy(row, work->common + n % work->samples * width, width * sizeof *row);
        for (size_t a = 0; a < space->count; a++) {
            row[space->each[a].input] = mf_value_at_place(&space->each[a], place.along[a]);
        }
    }
    MF_TRY(mf_take_samples(subjects.count, work->plan, &subjects.first));
    MF_TRY(mf_predict_counted(work->study, subjects, work->activity, work->predicted, NULL,
                              &work->plan->calls));
    for (size_t at = 0; at < count * grid->row; at++) {
        size_t node = at / grid->row, column = at % grid->row;
        double values[MOST_SAMPLES];
        for (size_t n = 0; n < work->samples; n++) {
            values[n] = work->predicted[(node * work->samples + n) * grid->row + column];
        }
        if (grid->models >> column / grid->problem->limit_count & 1) {
            grid->scatters[first * grid->row + at] = mf_scatter_of(values, work->samples);
        }
    }
    return MFSS_OK;
}

static mfss_status chart(charting *work, mf_arena *scratch) {
    const mf_design_grid *grid = work->grid;
    size_t width = grid->problem->input_count, first;
    work->samples = mf_max(mf_min(PREDICTIONS / grid->node_count, MOST_SAMPLES), FEWEST_SAMPLES);
    size_t step = mf_max(MOST_INPUTS / (work->samples * (width + grid->row)), 1);
    step = mf_min(step, grid->node_count);
    work->common = MF_TAKE_RAW(scratch, double, (work->samples * width));
    work->inputs = MF_TAKE_RAW(scratch, double, (step * work->samples * width));
    work->predicted = MF_TAKE(scratch, double, (step * work->samples * grid->row));
    if (scratch->failed) {
        return MFSS_ERROR_MEMORY;
    }
    MF_TRY(mf_take_samples(work->samples, work->plan, &first));
    MF_TRY(mfss_problem_draw_inputs(grid->problem, grid->seed, first, work->samples, work->common,
                                    work->samples * width));
    for (size_t node = 0; node < grid->node_count; node += step) {
        MF_TRY(predict_nodes(work, node, mf_min(step, grid->node_count - node)));
    }
    return MFSS_OK;
}

mfss_status mf_chart_designs(const mf_guided_study *study, mf_activity *activity, mf_arena *arena,
                             mf_wave_plan *plan, mf_aim *aims) {
    const mfss_problem *problem = study->sampler.problem;
    if (!problem->brief.designs.count || !mfss_problem_limit_count(problem)) {
        return MFSS_OK;
    }
    if (study->options->target_cov > 0) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "a study of designs has no one COV to stop at; give it a budget alone");
    }
    if (!mf_models_ready(study->models)) {
        return MFSS_OK;
    }
    mf_design_grid own = {.problem = problem,
                          .seed = study->sampler.seed,
                          .models = mf_models_ready(study->models),
                          .row = mf_prediction_row(study->evidence)};
    mf_lay_out_grid(&own);
    own.scatters = MF_TAKE(arena, mf_scatter, (own.node_count * own.row));
    charting work = {.study = study,
                     .activity = activity,
                     .plan = plan,
                     .grid = mf_arena_copy(arena, &own, 1, sizeof own)};
    mf_arena scratch = {0};
    mfss_status status = arena->failed ? MFSS_ERROR_MEMORY : chart(&work, &scratch);
    mf_arena_free(&scratch);
    for (size_t i = 0; i < problem->limit_count; i++) {
        aims[i].grid = work.grid;
    }
    return status;
}
