#include "surrogate/equation/simulate.h"

#include <math.h>

#include "gru/float_mode.h"
#include "surrogate/tuning.h"

static mf_convoy take_convoy(const mf_sequences *sequences, mf_arena *arena) {
    size_t rows = sequences->steps * MF_ABREAST;
    return (mf_convoy){.x = MF_TAKE(arena, float, (rows * sequences->inputs)),
                       .q = MF_TAKE(arena, float, (rows * sequences->outputs))};
}

mfss_status mf_convoys_take(const mf_sequences *sequences, const size_t *runs, size_t count,
                            mf_arena *arena, mf_convoys *convoys) {
    size_t steps = sequences->steps;
    *convoys = (mf_convoys){mf_ceil_div(count, MF_ABREAST), steps, NULL};
    convoys->each = MF_TAKE(arena, mf_convoy, convoys->count);
    for (size_t n = 0; n < count && !arena->failed; n++) {
        mf_convoy *convoy = &convoys->each[n / MF_ABREAST];
        size_t place = n % MF_ABREAST;
        *convoy = place ? *convoy : take_convoy(sequences, arena);
        if (!arena->failed) {
            convoy->lengths[place] = sequences->lengths[runs[n]];
            mf_interleave(steps * sequences->inputs, sequences->x[runs[n]], convoy->x + place);
            mf_interleave(steps * sequences->outputs, sequences->y[runs[n]], convoy->q + place);
        }
    }
    return arena->failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

mf_difference_job mf_job_take(const mf_equation *equation, mf_arena *arena) {
    size_t nodes = equation->node_count;
    return (mf_difference_job){
        .coordinates = equation->coordinates,
        .inputs = equation->inputs,
        .node_count = nodes,
        .term_count = equation->term_count,
        .nodes = equation->nodes,
        .sensors = equation->sensors,
        .terms = equation->terms,
        .weights = equation->weights[0],
        .bounds = equation->bounds,
        .signals = MF_TAKE(arena, float, ((mf_first_node(equation) + nodes) * MF_ABREAST)),
        .memory = MF_TAKE(arena, float, (nodes * MF_NODE_MEMORY * MF_ABREAST)),
        .schedule = MF_TAKE(arena, uint32_t, 1 + 2 * nodes)};
}

size_t mf_start_terms(const mf_equation *equation, const float *x, size_t place,
                      double terms[MF_START_TERMS]) {
    size_t count = 0;
    terms[count++] = 1;
    for (size_t step = 0; step < 2; step++) {
        for (size_t i = 0; i < mf_min(equation->inputs, MF_START_INPUTS); i++) {
            terms[count++] = x[(step * equation->inputs + i) * MF_ABREAST + place];
        }
    }
    return count;
}

void mf_simulate_convoy(const mf_equation *equation, const mf_difference_job *job, size_t steps,
                        const float *x, float *q) {
    mf_float_mode mode = mf_float_mode_flush();
    for (size_t place = 0; place < MF_ABREAST; place++) {
        double terms[MF_START_TERMS];
        size_t count = mf_start_terms(equation, x, place, terms);
        for (size_t c = 0; c < 2 * equation->coordinates; c++) {
            double sum = 0, bound = equation->bounds[c % equation->coordinates];
            for (size_t k = 0; k < count; k++) {
                sum += equation->start[k][c] * terms[k];
            }
            q[c * MF_ABREAST + place] = (float)fmax(fmin(sum, bound), -bound);
        }
    }
    MF_ACTIVE_KERNELS(mf_difference)->simulate(job, steps, x, q);
    mf_float_mode_restore(mode);
}

mfss_status mf_equation_predict(const mf_equation *equation, size_t steps, const float *x,
                                float *q) {
    mf_arena arena = {0};
    mf_difference_job job = mf_job_take(equation, &arena);
    mfss_status status = arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
    if (status == MFSS_OK) {
        mf_simulate_convoy(equation, &job, steps, x, q);
    }
    mf_arena_free(&arena);
    return status;
}

/* Each coordinate is judged at its peak, and over the whole run. */
static double run_error(size_t length, size_t width, const float *known, const float *simulated) {
    double errors = 0, squares = 0, peak_errors = 0, peak_squares = 0;
    for (size_t c = 0; c < width; c++) {
        float peaks[2] = {0, 0};
        for (size_t i = c * MF_ABREAST; i < length * width * MF_ABREAST; i += width * MF_ABREAST) {
            errors += (simulated[i] - known[i]) * (simulated[i] - known[i]);
            squares += known[i] * known[i];
            peaks[0] = fabsf(known[i]) > peaks[0] ? fabsf(known[i]) : peaks[0];
            peaks[1] = fabsf(simulated[i]) > peaks[1] ? fabsf(simulated[i]) : peaks[1];
        }
        peak_errors += (peaks[1] - peaks[0]) * (peaks[1] - peaks[0]);
        peak_squares += peaks[0] * peaks[0];
    }
    return fmin(MF_WHOLE_RUN_SHARE * sqrt(errors / (squares + 1e-30)) +
                    (1 - MF_WHOLE_RUN_SHARE) * sqrt(peak_errors / (peak_squares + 1e-30)),
                1);
}

typedef struct judging {
    const mf_equation *equation;
    mf_convoys convoys;
    double (*sums)[2]; /* each convoy's errors and runs */
} judging;

static mfss_status judge_convoy(void *context, size_t n, size_t worker) {
    (void)worker;
    const judging *own = context;
    const mf_convoy *convoy = &own->convoys.each[n];
    size_t width = own->equation->coordinates, steps = own->convoys.steps;
    mf_arena arena = {0};
    mf_difference_job job = mf_job_take(own->equation, &arena);
    float *q = MF_TAKE(&arena, float, (steps * width * MF_ABREAST));
    mfss_status status = arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
    if (status == MFSS_OK) {
        mf_simulate_convoy(own->equation, &job, steps, convoy->x, q);
        for (size_t place = 0; place < MF_ABREAST && convoy->lengths[place]; place++) {
            own->sums[n][0] +=
                run_error(convoy->lengths[place], width, convoy->q + place, q + place);
            own->sums[n][1]++;
        }
    }
    mf_arena_free(&arena);
    return status;
}

mfss_status mf_simulated_error(const mf_equation *equation, mf_convoys convoys, size_t threads,
                               double *error) {
    judging own = {equation, convoys, mf_alloc(convoys.count, sizeof *own.sums)};
    mfss_status status =
        own.sums ? mf_parallel_for(threads, convoys.count, judge_convoy, &own) : MFSS_ERROR_MEMORY;
    double sum = 0, runs = 0;
    for (size_t n = 0; status == MFSS_OK && n < convoys.count; n++) {
        sum += own.sums[n][0], runs += own.sums[n][1];
    }
    *error = sum / runs;
    mf_free(own.sums);
    return status;
}
