/* Rounds of proposing terms, keeping the best, and refining their constants. Least squares judges
   one step at a time, so whole simulations judge each round. */
#include <math.h>

#include "core/order.h"
#include "surrogate/algebra.h"
#include "surrogate/equation/candidates.h"
#include "surrogate/equation/polish.h"
#include "surrogate/equation/regression.h"
#include "surrogate/tuning.h"

typedef struct search {
    const mf_sequences *sequences;
    const mf_equation_training *training;
    mf_arena arena;
    mf_steps all, few;

    mf_equation *best, *present, *trial;
    double least_error;
    size_t fixed;
} search;

/* Sets the bounds, and lists the runs from the largest down. */
static mfss_status measure_runs(search *own, size_t *order) {
    const mf_sequences *data = own->sequences;
    mf_ranked *ranks = MF_TAKE(&own->arena, mf_ranked, data->count);
    if (!ranks) {
        return MFSS_ERROR_MEMORY;
    }
    float *bounds = own->best->bounds;
    for (size_t r = 0; r < data->count; r++) {
        ranks[r].index = r;
        for (size_t i = 0; i < data->lengths[r] * data->outputs; i++) {
            float size = fabsf(data->y[r][i]), bound = MF_BOUND_IN_PEAKS * size;
            ranks[r].key = size > ranks[r].key ? size : ranks[r].key;
            bounds[i % data->outputs] = fmaxf(bounds[i % data->outputs], bound);
        }
    }
    mf_rank_most_first(ranks, data->count);
    for (size_t r = 0; r < data->count; r++) {
        order[r] = ranks[r].index;
    }
    return MFSS_OK;
}

static mfss_status take_steps(search *own, const size_t *runs, size_t count, size_t rows,
                              mf_steps *steps) {
    size_t length = own->sequences->steps;
    *steps = (mf_steps){.stride = mf_min(mf_ceil_div(count * length, rows), length / 8 + 1),
                        .leak = MF_LEAK,
                        .threads = own->training->threads};
    return mf_convoys_take(own->sequences, runs, count, &own->arena, &steps->convoys);
}

/* A few runs serve the search: evenly in the root of their rank, so that large ones are many. */
static mfss_status choose_runs(search *own) {
    size_t count = own->sequences->count;
    size_t most =
        mf_max(MF_MOST_STEPS_SEARCHED / own->sequences->steps / MF_ABREAST, 2) * MF_ABREAST;
    size_t few = mf_min(count, mf_min(most, MF_MOST_RUNS_SEARCHED)), all = mf_min(count, 4 * most);
    size_t *order = MF_TAKE(&own->arena, size_t, count), *some = MF_TAKE(&own->arena, size_t, few);
    MF_TRY(own->arena.failed ? MFSS_ERROR_MEMORY : measure_runs(own, order));
    for (size_t n = 0; n < few; n++) {
        some[n] = n + (count - few) * n * n / (few * few);
    }
    for (size_t n = 0; n < few; n++) {
        some[n] = order[some[n]];
    }
    MF_TRY(take_steps(own, some, few, MF_ROWS_SEARCHED, &own->few));
    return take_steps(own, order, all, MF_ROWS_FITTED, &own->all);
}

static mfss_status fit_start(search *own) {
    mf_equation *equation = own->best;
    size_t width = 2 * equation->coordinates, count = 0;
    double *gram = MF_TAKE(&own->arena, double, (MF_START_TERMS * MF_START_TERMS));
    double *weights = MF_TAKE(&own->arena, double, (MF_START_TERMS * width));
    if (own->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t n = 0; n < own->all.convoys.count; n++) {
        const mf_convoy *convoy = &own->all.convoys.each[n];
        for (size_t place = 0; place < MF_ABREAST && convoy->lengths[place]; place++) {
            double terms[MF_START_TERMS], targets[2 * MF_MAX_COORDINATES];
            count = mf_start_terms(equation, convoy->x, place, terms);
            for (size_t c = 0; c < width; c++) {
                targets[c] = convoy->q[c * MF_ABREAST + place];
            }
            mf_add_cross_product(1, count, count, terms, terms, 1, 1, gram);
            mf_add_cross_product(1, count, width, terms, targets, 1, 1, weights);
        }
    }
    mf_solve_ridge(count, width, gram, MF_START_RIDGE, weights);
    for (size_t i = 0; i < count * width; i++) {
        equation->start[i / width][i % width] = fabs(weights[i]) < 1e30 ? (float)weights[i] : 0;
    }
    return MFSS_OK;
}

/* Fits the present terms to the largest runs, with the ridge that simulates best. */
static mfss_status judge(search *own) {
    mf_arena arena = {0};
    mf_gram gram;
    double residuals[MF_MAX_COORDINATES], last = INFINITY;
    *own->trial = *own->present;
    mfss_status status = mf_gram_take(own->trial, &own->all, &arena, &gram);
    for (double ridge = MF_LEAST_RIDGE, error = 1; status == MFSS_OK && ridge < 0.1;
         ridge *= MF_RIDGE_STEP, last = error) {
        status = mf_fit_weights(own->trial, &gram, gram.terms, ridge, residuals);
        if (status == MFSS_OK) {
            status =
                mf_simulated_error(own->trial, own->all.convoys, own->training->threads, &error);
        }
        if (status == MFSS_OK && error < own->least_error) {
            own->least_error = error;
            *own->best = *own->trial;
        }
        if (error > last && last < MF_UNSTABLE_ERROR) {
            break;
        }
    }
    mf_arena_free(&arena);
    return status;
}

static mfss_status search_round(search *own, mf_random *random) {
    mf_equation *equation = own->present;
    size_t most =
        mf_min(MF_FEWEST_TERMS + MF_TERMS_A_COORDINATE * equation->coordinates, MF_MOST_TERMS);
    size_t tried = mf_min(MF_CANDIDATES + MF_CANDIDATES_A_COORDINATE * equation->coordinates,
                          MF_MOST_CANDIDATES);
    MF_TRY(mf_add_candidates(equation, &own->few, own->fixed, tried, random));
    mf_arena arena = {0};
    mf_gram gram;
    mfss_status status = mf_gram_take(equation, &own->few, &arena, &gram);
    if (status == MFSS_OK) {
        status = mf_select_terms(equation, &gram, own->fixed, most);
    }
    mf_arena_free(&arena);
    MF_TRY(status);
    return mf_refine_constants(equation, &own->few);
}

/* From the earlier fit's terms, or else from a linear equation. */
static mfss_status start(search *own) {
    mf_equation *equation = own->present;
    *equation = *own->best;
    equation->term_count = equation->node_count = 0;
    own->fixed = mf_add_linear_terms(equation);
    if (own->best->term_count >= own->fixed) {
        *equation = *own->best;
    } else if (equation->inputs > equation->loads) {
        MF_TRY(mf_refine_constants(equation, &own->few));
    }
    return judge(own);
}

/* The term that it lacks may be a rare proposal. One that is far off lacks more than a term. */
static bool deserves_more(const search *own) {
    return own->training->persists && own->least_error > MF_POOR_ERROR &&
           own->least_error < MF_UNSTABLE_ERROR;
}

static mfss_status run_search(search *own) {
    own->present = MF_TAKE(&own->arena, mf_equation, 1);
    own->trial = MF_TAKE(&own->arena, mf_equation, 1);
    MF_TRY(choose_runs(own));
    MF_TRY(fit_start(own));
    MF_TRY(start(own));
    mf_random random = mf_random_start(own->training->seed, MF_STREAM_WEIGHTS, 0);
    size_t rounds = own->training->rounds;
    for (size_t round = 0; round < (deserves_more(own) ? MF_PERSISTENCE : 1) * rounds &&
                           own->least_error > MF_GOOD_ENOUGH;
         round++) {
        MF_TRY(search_round(own, &random));
        MF_TRY(judge(own));
        MF_TRY(mf_report(&own->training->progress, mf_min(round + 1, rounds), rounds));
    }
    mf_polish plan = {&own->few, own->all.convoys, &random};
    double last = INFINITY;
    for (size_t step = 0;
         step < rounds && deserves_more(own) && own->least_error < MF_POLISH_PROGRESS * last;
         step++) {
        last = own->least_error;
        MF_TRY(mf_polish_equation(own->best, &plan, &own->least_error));
        MF_TRY(mf_report(&own->training->progress, rounds, rounds));
    }
    return MFSS_OK;
}

mfss_status mf_equation_train(mf_equation *equation, const mf_sequences *sequences,
                              const mf_equation_training *training) {
    search own = {
        .sequences = sequences, .training = training, .best = equation, .least_error = INFINITY};
    mfss_status status = run_search(&own);
    mf_arena_free(&own.arena);
    return status;
}
