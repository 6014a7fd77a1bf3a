/* The runs that a study picks in order to learn a stratification variable. They only train, so they
   may be any runs: first a spread of them, then round by round those that the models think
   severe. */
#include <string.h>

#include "core/normal.h"
#include "core/random.h"
#include "core/text.h"
#include "study/planners/planners.h"
#include "study/planners/screening.h"
#include "study/planners/tuning.h"

typedef struct picks {
    mf_arena arena;
    size_t count;
    uint32_t *samples;
    double *inputs;
} picks;

static size_t most_runs(const mf_parts *parts) {
    size_t share = (size_t)(MF_MOST_SCOUTING_SHARE * (double)parts->options->budget);
    return mf_min(mf_min(share, MF_MOST_SCOUTS), mf_most_runs_with_inputs(parts->evidence));
}

static size_t round_size(const mf_options *options) {
    size_t size = mf_min(options->budget / MF_BUDGETS_A_ROUND, MF_LARGEST_PILOT);
    /* Workers that a wave keeps busy would otherwise idle. */
    size = mf_max(size, mf_min(options->wave_size, options->budget / 8));
    return mf_min(mf_max(size, 2), MF_MOST_SCOUTS / 3);
}

static mfss_status take_picks(const mf_parts *parts, size_t room, picks *own) {
    own->samples = MF_TAKE(&own->arena, uint32_t, room);
    own->inputs = MF_TAKE(&own->arena, double, (room * parts->problem->input_count));
    return own->arena.failed ? MFSS_ERROR_MEMORY : mf_reserve_runs(parts, room, true);
}

static void issue(const mf_parts *parts, const picks *own, mf_step *step) {
    for (size_t n = 0; n < own->count; n++) {
        mf_runs_issue_scout(parts->runs, own->samples[n],
                            own->inputs + n * parts->problem->input_count);
    }
    mf_format(step->note, sizeof step->note, "%zu solver runs to learn a stratification variable",
              own->count);
}

static uint32_t next_picked_sample(const mf_parts *parts, const picks *own) {
    return (uint32_t)(MF_FIRST_PICKED_SAMPLE + parts->evidence->run_count + own->count);
}

/* One column of a Latin hypercube that is wider than the input itself, so that it brushes the
   tails. */
static void spread_input(double *normals, size_t count, mf_random *random) {
    for (size_t n = 0; n < count; n++) {
        size_t other = mf_random_below(random, n + 1);
        normals[n] = normals[other];
        double normal = MF_FIRST_SPREAD * mf_normal_quantile(((double)n + 0.5) / (double)count);
        normals[other] = fmin(fmax(normal, -MF_FURTHEST_SPREAD), MF_FURTHEST_SPREAD);
    }
}

/* Of several such columns, the one that crowds the runs least: a way of failing can hide in a
   corner with no run. `squares` has their squared distances along the columns so far. */
static void spread_evenly(double *normals, size_t stride, size_t count, double *squares,
                          mf_random *random) {
    double column[MF_MOST_SCOUTS], least = INFINITY;
    for (int n = 0; n < MF_COLUMNS_TRIED; n++) {
        spread_input(column, count, random);
        double crowding = 0;
        for (size_t a = 0; a < count; a++) {
            for (size_t b = 0; b < a; b++) {
                double gap = column[a] - column[b];
                crowding += 1 / (squares[a * count + b] + gap * gap);
            }
        }
        for (size_t a = 0; crowding < least && a < count; a++) {
            normals[a * stride] = column[a];
        }
        least = fmin(least, crowding);
    }
    for (size_t at = 0; at < count * count; at++) {
        squares[at] += pow(normals[at / count * stride] - normals[at % count * stride], 2);
    }
}

static mfss_status pick_first_runs(const mf_parts *parts, picks *own) {
    const mfss_problem *problem = parts->problem;
    uint32_t scalars[MF_MAX_SCALARS];
    size_t scalar_count = mf_scalar_inputs(problem, scalars), width = problem->input_count;
    size_t count = mf_max(round_size(parts->options), MF_FIRST_SCOUTS + scalar_count);
    count = mf_max(mf_min(count, most_runs(parts) / 2), 2);
    double *squares = MF_TAKE(&own->arena, double, (count * count));
    MF_TRY(take_picks(parts, count, own));
    for (; own->count < count; own->count++) {
        own->samples[own->count] = next_picked_sample(parts, own);
    }
    mf_draw_normals(problem, parts->options->seed, own->samples[0], count, own->inputs);
    mf_random random = mf_random_start(parts->options->seed, MF_STREAM_SCOUTS, 0);
    for (size_t k = 0; k < scalar_count; k++) {
        spread_evenly(own->inputs + scalars[k], width, count, squares, &random);
    }
    return mf_inputs_from_normals(problem, own->inputs, count);
}

static bool is_taken(const mf_parts *parts, const picks *own, const double *inputs) {
    size_t width = parts->problem->input_count, bytes = width * sizeof *inputs;
    bool taken = false;
    for (size_t r = 0; r < parts->evidence->runs_with_inputs; r++) {
        taken |= memcmp(parts->evidence->inputs + r * width, inputs, bytes) == 0;
    }
    for (size_t n = 0; n < own->count; n++) {
        taken |= memcmp(own->inputs + n * width, inputs, bytes) == 0;
    }
    return taken;
}

/* The first member that is not a run yet, from where the weights, in this order, add up to
   `sum`. */
static mfss_status pick_at(const mf_screening *seen, const mf_ranked *order, const double *weights,
                           double sum, picks *own) {
    const mf_parts *parts = seen->parts;
    double *inputs = own->inputs + own->count * parts->problem->input_count;
    for (size_t j = 0; j < seen->count; j++) {
        size_t member = order[j].index;
        if ((sum -= weights[member]) > 0 || weights[member] == 0) {
            continue;
        }
        MF_TRY(mf_screening_inputs(seen, member, inputs));
        if (!is_taken(parts, own, inputs)) {
            own->samples[own->count] =
                seen->strata ? next_picked_sample(parts, own) : seen->samples[member];
            own->count++;
            break;
        }
    }
    return MFSS_OK;
}

/* Each model picks for each limit in turn, from a little beyond it to well short of it. */
static mfss_status pick_severe_runs(const mf_screening *seen, mf_ranked *order, size_t count,
                                    picks *own) {
    const mf_evidence *evidence = seen->parts->evidence;
    for (size_t n = 0, at = evidence->run_count; n < count; at++) {
        size_t m = at % evidence->models, i = at / evidence->models % evidence->limits;
        if (seen->ranking.models >> m & 1) {
            double chance = fmax(mf_screening_chance(seen, m, i), seen->finest * MF_PICKS_BEYOND);
            double part = ((double)n++ + 0.5) / (double)count;
            chance *= pow(MF_PICKS_BEYOND * MF_PICKS_SHORT, part) / MF_PICKS_BEYOND;
            mf_screening_order(seen, m, i, order);
            MF_TRY(pick_at(seen, order, seen->weights, fmin(chance, 0.5), own));
        }
    }
    return MFSS_OK;
}

/* `doubt` is the share of a limit's failures that are in doubt. As much of a round goes there. */
static mfss_status pick_round(mf_screening *seen, size_t count, picks *own, double *doubt) {
    double *doubts;
    mf_ranked *order = MF_TAKE(&own->arena, mf_ranked, seen->count);
    MF_TRY(take_picks(seen->parts, count, own));
    MF_TRY(mf_screening_doubts(seen, &doubts));
    double sum = 0;
    for (size_t j = 0; j < seen->count; j++) {
        sum += doubts[j];
    }
    *doubt = sum / (double)seen->parts->evidence->limits;
    size_t doubtful =
        (size_t)(fmin(*doubt / MF_GREAT_DOUBT, 1) * MF_MOST_DOUBTFUL_PICKS * (double)count);
    mf_screening_order(seen, (size_t)__builtin_ctz(seen->ranking.models), 0, order);
    for (size_t n = 0; n < doubtful; n++) {
        MF_TRY(pick_at(seen, order, doubts, sum * ((double)n + 0.5) / (double)doubtful, own));
    }
    return pick_severe_runs(seen, order, count - own->count, own);
}

/* Where the caller gave a variable, a sample's number alone has fixed its inputs so far. It goes on
   doing so, unless plain samples have been tried and cannot reach a limit. */
static mfss_status screen(const mf_parts *parts, mf_screening *seen) {
    size_t rounds = mf_phase_one_sorting(parts->phase_one)->rounds;
    unsigned models = mf_models_ready(parts->models);
    const mf_strata *strata = mf_strata_in(parts);
    if (strata && strata->level_count == 1) {
        size_t count = mf_min(mf_plain_count(strata), MF_PLAINLY_SCREENED_SAMPLES);
        MF_TRY(mf_screen_plainly(parts, models, count, seen));
        if (rounds == 0 || mf_fewest_runs_beyond(parts) > 0) {
            return MFSS_OK;
        }
        mf_screening_close(seen);
    }
    double deepest = MF_FIRST_DEPTH * pow(MF_DEPTH_STEP, (double)rounds);
    return mf_screen_deeply(parts, models, fmax(deepest, MF_DEEPEST), seen);
}

static size_t next_round_size(const mf_parts *parts) {
    size_t rounds = mf_phase_one_sorting(parts->phase_one)->rounds;
    size_t used = parts->evidence->run_count, most = most_runs(parts);
    size_t least = mf_strata_in(parts) ? 1 : MF_LEAST_ROUNDS;
    bool goes_on =
        rounds < least || mf_phase_one_sorting(parts->phase_one)->in_doubt ||
        (rounds < MF_MOST_ROUNDS && mf_fewest_runs_beyond(parts) < MF_RUNS_BEYOND_TO_END_SCOUTING);
    return goes_on && used < most ? mf_min(round_size(parts->options), most - used) : 0;
}

static mfss_status begin(const mf_parts *parts, mf_step *step) {
    picks own = {0};
    mfss_status status = pick_first_runs(parts, &own);
    if (status == MFSS_OK) {
        issue(parts, &own, step);
        mf_phase_one_scout(parts->phase_one);
    }
    mf_arena_free(&own.arena);
    return status;
}

static mfss_status scout(const mf_parts *parts, size_t count, mf_step *step) {
    picks own = {0};
    mf_screening seen = {0};
    double doubt = 0;
    mfss_status status = screen(parts, &seen);
    if (status == MFSS_OK) {
        status = pick_round(&seen, count, &own, &doubt);
    }
    if (status == MFSS_OK) {
        issue(parts, &own, step);
        mf_phase_one_count_round(parts->phase_one, own.count && doubt > MF_LEAST_DOUBT);
    }
    mf_screening_close(&seen);
    mf_arena_free(&own.arena);
    return status;
}

mfss_status mf_plan_scouting(const mf_parts *parts, mf_step *step) {
    const mf_evidence *evidence = parts->evidence;
    if (evidence->run_count == 0) {
        return begin(parts, step);
    }
    /* The last fits come after their folds, which judge them. */
    size_t count = next_round_size(parts), due = mf_models_next_due(parts->models, evidence);
    if (due < mf_models_count(parts->models)) {
        bool needs_folds =
            count == 0 && mf_models_validated_runs(parts->models, due) < evidence->run_count;
        return mf_train_model(parts, due, needs_folds);
    }
    return count && mf_models_ready(parts->models) ? scout(parts, count, step)
                                                   : mf_choose_variable(parts, step);
}
