#include "kriging/experts.h"

#include <math.h>

#include "core/blas.h"
#include "core/normal.h"
#include "kriging/planes.h"

/* A bound starts as a vague observation, since most are far from binding. */
static const double VAGUE = 30;

typedef struct team {
    mf_arena arena;
    const mf_targets *targets;
    size_t count;
    mf_gp_fit fits[MF_MOST_EXPERTS];
    uint8_t *owners; /* by run */
    uint32_t *runs;
    double *left_out, error, likelihood; /* its logarithm, for the mean run */
} team;

/* An expert whose runs have no upper end, such as collapses, only tells them from the others. All
   of those then get the same bound. */
static double least_bound(const team *own, size_t expert) {
    double least = INFINITY;
    for (size_t r = 0; r < own->targets->count; r++) {
        mf_target_range target = own->targets->each[r];
        if (own->owners[r] == expert) {
            least = fmin(least, target.high == INFINITY ? target.low : -INFINITY);
        }
    }
    return least < INFINITY ? least : -INFINITY;
}

static void aim_experts(team *own) {
    for (size_t e = 0; e < own->count; e++) {
        double least = least_bound(own, e);
        for (size_t r = 0; r < own->targets->count; r++) {
            mf_target_range target = own->targets->each[r];
            mf_target_range bound = {-INFINITY, fmax(target.high, least), target.value - 1};
            bool owns = own->owners[r] == e;
            mf_gp_aim(&own->fits[e], r, owns ? target : bound, owns ? 1 : VAGUE);
        }
    }
}

/* How likely an expert is to give the target, given that it does not pass it. */
static double claim(mf_normal_guess guess, mf_target_range target) {
    double deviation = sqrt(guess.variance), high = (target.high - guess.value) / deviation;
    if (high < -8) {
        return target.low < target.high ? 1 : -high / deviation;
    }
    double inside =
        target.low < target.high
            ? mf_normal_cdf((guess.value - target.low) / deviation) - mf_normal_cdf(-high)
            : mf_normal_density(high) / deviation;
    return inside / mf_normal_cdf(high);
}

static void share_out_runs(team *own) {
    for (size_t p = 0; p < own->fits->count; p++) {
        size_t r = own->runs[p];
        double strongest = 0;
        for (size_t e = 0; e < own->count; e++) {
            double one = claim(own->fits[e].left_out[r], own->targets->each[r]);
            if (one > strongest) {
                strongest = one;
                own->owners[r] = (uint8_t)e;
            }
        }
    }
    aim_experts(own);
}

static bool all_do(team *own, bool (*action)(mf_gp_fit *fit)) {
    bool worked = true;
    for (size_t e = 0; worked && e < own->count; e++) {
        worked = action(&own->fits[e]);
    }
    return worked;
}

/* An even choice of about that many, and all that the first expert does not own. */
static void use_runs(team *own, size_t wanted) {
    size_t all = own->targets->count, count = 0;
    for (size_t r = 0; r < all; r++) {
        if (r * wanted % all < wanted || own->owners[r] > 0) {
            own->runs[count++] = (uint32_t)r;
        }
    }
    for (size_t e = 0; e < own->count; e++) {
        own->fits[e].runs = own->runs;
        own->fits[e].count = count;
    }
}

static double chance_below(mf_normal_guess guess, double bound) {
    return mf_normal_cdf((bound - guess.value) / sqrt(guess.variance));
}

/* Of the run's owner giving its target, and of the others keeping to their bounds. */
static double likelihood_of(const team *own, size_t run) {
    size_t owner = own->owners[run];
    double product = claim(own->fits[owner].left_out[run], own->targets->each[run]);
    for (size_t e = 0; e < own->count; e++) {
        product *= chance_below(own->fits[e].left_out[run], own->fits[e].targets[run].high);
    }
    return product;
}

static void judge(team *own) {
    size_t all = own->targets->count;
    for (size_t r = 0; r < all; r++) {
        own->left_out[r] = -INFINITY;
        for (size_t e = 0; e < own->count; e++) {
            own->left_out[r] = fmax(own->left_out[r], own->fits[e].left_out[r].value);
        }
        own->likelihood += fmax(log(likelihood_of(own, r)), MF_LEAST_LOG_LIKELIHOOD) / (double)all;
    }
    own->error = mf_rank_error(own->targets, own->left_out);
}

static bool has_intervals(const team *own) {
    bool any = own->count > 1;
    for (size_t r = 0; r < own->targets->count; r++) {
        any |= own->targets->each[r].low < own->targets->each[r].high;
    }
    return any;
}

static bool fit_team(team *own) {
    aim_experts(own);
    use_runs(own, MF_RUNS_FOR_LENGTHS + own->fits->width);
    for (int step = 1; step <= MF_LENGTH_STEPS; step++) {
        if (!all_do(own, mf_gp_step)) {
            return false;
        }
        if (own->count > 1 && step % MF_STEPS_BETWEEN_SHARINGS == 0) {
            share_out_runs(own);
        }
    }
    use_runs(own, own->targets->count);
    for (int sweep = 0; sweep < MF_SETTLING_SWEEPS && has_intervals(own); sweep++) {
        if (!all_do(own, mf_gp_sweep)) {
            return false;
        }
        if (own->count > 1 && sweep == 0) {
            share_out_runs(own);
        }
    }
    if (!all_do(own, mf_gp_solve)) {
        return false;
    }
    judge(own);
    return true;
}

/* Its one expert owns every run. */
static mfss_status start_team(const mf_targets *targets, team *own) {
    mf_arena_free(&own->arena);
    *own = (team){.targets = targets, .count = 1};
    own->owners = MF_TAKE(&own->arena, uint8_t, targets->count);
    own->runs = MF_TAKE(&own->arena, uint32_t, targets->count);
    own->left_out = MF_TAKE(&own->arena, double, targets->count);
    return own->arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

/* The new expert begins with the runs that were far worse than the others made them out to be, and
   the second also with those that have no upper end. False if there is none. */
static bool give_surprises(const team *before, team *own) {
    bool any = false;
    for (size_t r = 0; r < own->targets->count; r++) {
        mf_target_range target = own->targets->each[r];
        double deviation = sqrt(before->fits[before->owners[r]].left_out[r].variance);
        bool surprises = target.low - before->left_out[r] > MF_SURPRISE * deviation ||
                         (before->count == 1 && target.high == INFINITY);
        own->owners[r] = surprises ? (uint8_t)before->count : before->owners[r];
        any |= surprises;
    }
    return any;
}

/* The next team has its count and its owners. It takes the best one's place if it is better. */
static mfss_status try_team(const double *features, size_t width, team *best, team *next) {
    for (size_t e = 0; e < next->count; e++) {
        next->fits[e] = mf_gp_start(features, width, next->targets->count, &next->arena);
    }
    if (next->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    if (fit_team(next) &&
        (!best->count || next->likelihood > best->likelihood + MF_GAIN_OF_AN_EXPERT)) {
        team beaten = *best;
        *best = *next;
        *next = beaten;
    }
    return MFSS_OK;
}

static mfss_status grow(const double *features, size_t width, const mf_targets *targets, team *best,
                        team *next) {
    MF_TRY(start_team(targets, next));
    MF_TRY(try_team(features, width, best, next));
    if (!best->count) {
        return mf_fail(MFSS_ERROR_NUMERICAL, "no Gaussian process fits the runs");
    }
    if (best->error > MF_NEGLIGIBLE_RANK_ERROR) {
        MF_TRY(start_team(targets, next));
        next->count = mf_split_by_planes(features, width, targets, &next->arena, next->owners);
        MF_TRY(next->count > 1 || next->arena.failed ? try_team(features, width, best, next)
                                                     : MFSS_OK);
    }
    for (size_t before = 0; before < best->count && best->count < MF_MOST_EXPERTS &&
                            best->error > MF_NEGLIGIBLE_RANK_ERROR;) {
        before = best->count;
        MF_TRY(start_team(targets, next));
        next->count = before + 1;
        MF_TRY(give_surprises(best, next) ? try_team(features, width, best, next) : MFSS_OK);
    }
    return MFSS_OK;
}

static void describe_expert(const team *own, size_t expert, mf_experts *experts) {
    size_t first = mf_min(own->targets->count, MF_FIRST_RUNS);
    double sum = 0, squares = 0;
    experts->tops[expert] = INFINITY;
    for (size_t r = 0; r < own->targets->count; r++) {
        mf_target_range target = own->targets->each[r];
        if (own->owners[r] == expert && target.high == INFINITY) {
            experts->tops[expert] = fmin(experts->tops[expert], target.low);
        }
        double value = r < first ? own->fits[expert].left_out[r].value : 0;
        sum += value;
        squares += value * value;
    }
    experts->scales[expert] =
        sqrt(fmax((squares - sum * sum / (double)first) / (double)first, 1e-12));
}

mfss_status mf_experts_fit(const double *features, size_t width, const mf_targets *targets,
                           mf_arena *arena, mf_experts *experts) {
    team best = {0}, next = {0};
    mf_blas_enter();
    mfss_status status = grow(features, width, targets, &best, &next);
    mf_blas_leave();
    *experts =
        (mf_experts){.count = best.count,
                     .left_out = mf_arena_copy(arena, best.left_out,
                                               best.count ? targets->count : 0, sizeof(double)),
                     .lengths = MF_TAKE(arena, double, (best.count * width)),
                     .likelihood = best.likelihood + mf_log_stretch(targets)};
    for (size_t e = 0; status == MFSS_OK && experts->lengths && e < best.count; e++) {
        experts->each[e] = mf_gp_keep(&best.fits[e], arena, experts->lengths + e * width);
        describe_expert(&best, e, experts);
    }
    mf_arena_free(&best.arena);
    mf_arena_free(&next.arena);
    return arena->failed ? MFSS_ERROR_MEMORY : status;
}
