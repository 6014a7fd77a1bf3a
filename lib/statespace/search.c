#include "statespace/search.h"

#include <string.h>

#include "statespace/fitting.h"
#include "statespace/tuning.h"

/* A round's trials: two change the best system and one another. The last starts afresh, if the
   repertoire does, and if not changes another too. */
enum { TRIALS = 4, ON_ANOTHER = 2, AFRESH = 3 };

typedef struct trial {
    mf_system system;
    mf_score_card card;
    size_t parent; /* the rival that it would replace */
    double spent;
} trial;

typedef struct search {
    const mf_repertoire *repertoire;
    mf_batches batches;
    mf_effort effort;
    mf_rivals *rivals;
    mf_score_card cards[MF_RIVALS];
    mf_bench *benches[TRIALS];
    trial *trials;
    size_t round;
    double spent;
} search;

/* Keeps the better of two by a quick look at a few runs. */
static mfss_status screen(mf_bench *bench, mf_system *tried, trial *own) {
    const mf_batches *batches = bench->batches;
    size_t count = mf_min(batches->tracks->histories ? 1 : MF_SCREENING_BATCHES, batches->count);
    tried->size.substeps = (uint32_t)mf_max(tried->size.substeps, mf_substeps_needed(tried));
    MF_TRY(mf_choose_readouts(bench, count, false, tried));
    mf_score_card card = mf_score_system(bench, tried, count);
    if (card.loss <= own->card.loss) {
        own->system = *tried;
        own->card = card;
    }
    return MFSS_OK;
}

static mfss_status propose_start(const search *work, mf_bench *bench, mf_random *random,
                                 trial *own) {
    mf_system tried;
    for (size_t n = 0; n < MF_STARTS_SCREENED; n++) {
        work->repertoire->draw(&work->batches, work->rivals->count ? work->rivals->each : NULL,
                               random, &tried);
        MF_TRY(screen(bench, &tried, own));
    }
    return MFSS_OK;
}

static const mf_move *draw_move(const mf_repertoire *repertoire, mf_random *random) {
    const mf_move *chosen = repertoire->moves;
    double total = 0;
    for (const mf_move *own = chosen; own < repertoire->moves + repertoire->move_count; own++) {
        total += own->share;
        if (own->share > mf_random_uniform(random) * total) {
            chosen = own;
        }
    }
    return chosen;
}

static mfss_status propose_change(const search *work, mf_bench *bench, mf_random *random,
                                  trial *own) {
    const mf_system *parent = &work->rivals->each[own->parent];
    mf_lanes peaks[MF_EXTREMES];
    mf_system_job_of(parent, &bench->job);
    mf_bench_run(bench, 0, NULL);
    memcpy(peaks, bench->peaks, sizeof peaks);
    for (bool has_one = false; !has_one;) {
        const mf_move *move = draw_move(work->repertoire, random);
        for (size_t n = 0; n < move->tries; n++) {
            mf_system tried = *parent;
            if (move->make((mf_mover){&tried, random, (const float *)peaks})) {
                has_one = true;
                MF_TRY(screen(bench, &tried, own));
            }
        }
    }
    return MFSS_OK;
}

/* Takes new read-outs if they are better than those that a descent has refined. */
static mfss_status reconsider_readouts(mf_bench *bench, bool tries_all, trial *own) {
    mf_system tried = own->system;
    MF_TRY(mf_choose_readouts(bench, bench->batches->count, tries_all, &tried));
    mf_score_card card = mf_score_system(bench, &tried, bench->batches->count);
    if (card.loss <= own->card.loss) {
        own->system = tried;
        own->card = card;
    }
    return MFSS_OK;
}

/* Read-outs are chosen again after the first steps, which may have changed much. */
static mfss_status settle(mf_bench *bench, mf_descent descent, trial *own) {
    own->card = mf_score_system(bench, &own->system, bench->batches->count);
    MF_TRY(reconsider_readouts(bench, false, own));
    mf_descent first = descent;
    first.iterations = MF_FIRST_ITERATIONS;
    double before = own->card.loss;
    MF_TRY(mf_descend(bench, first, &own->system, &own->card));
    MF_TRY(reconsider_readouts(bench, true, own));
    double hope = descent.manner->hope * (before - own->card.loss) / MF_FIRST_ITERATIONS;
    bool has_hope = !(own->card.loss - descent.rival > hope);
    return has_hope ? mf_descend(bench, descent, &own->system, &own->card) : MFSS_OK;
}

static double most_work(const search *work) {
    return work->effort.factor * MF_MICROSECONDS_A_SEARCH;
}

static mf_descent descent_for(const search *work, bool takes_all_runs, double rival) {
    const mf_manner *manner = work->repertoire->manner;
    bool takes_all = takes_all_runs || !work->batches.tracks->histories;
    return (mf_descent){manner, manner->iterations, takes_all ? SIZE_MAX : MF_BATCHES_IN_A_TRIAL,
                        MF_SHARE_OF_A_TRIAL * most_work(work), rival};
}

static mfss_status run_trial(void *context, size_t item, size_t worker) {
    const search *work = context;
    const mf_rivals *rivals = work->rivals;
    mf_bench *bench = work->benches[worker];
    trial *own = &work->trials[item];
    mf_random random =
        mf_random_start(work->effort.seed, MF_STREAM_WEIGHTS, work->round * TRIALS + item);
    bench->spent = 0;
    own->card.loss = INFINITY;
    if ((item == AFRESH && work->repertoire->starts_again) || rivals->count < MF_RIVALS) {
        own->parent = MF_RIVALS - 1;
        MF_TRY(propose_start(work, bench, &random, own));
    } else {
        own->parent = item >= ON_ANOTHER ? 1 + mf_random_below(&random, MF_RIVALS - 1) : 0;
        MF_TRY(propose_change(work, bench, &random, own));
    }
    double rival = own->parent < rivals->count ? work->cards[own->parent].loss : INFINITY;
    MF_TRY(settle(bench, descent_for(work, false, rival), own));
    own->spent = bench->spent;
    return MFSS_OK;
}

/* Goes on with a rival, on all runs. */
static mfss_status refit_rival(void *context, size_t item, size_t worker) {
    const search *work = context;
    mf_bench *bench = work->benches[worker];
    trial *own = &work->trials[item];
    bench->spent = 0;
    own->system = work->rivals->each[item];
    own->parent = item;
    MF_TRY(settle(bench, descent_for(work, item == 0, INFINITY), own));
    own->spent = bench->spent;
    return MFSS_OK;
}

static void sort_rivals(search *work) {
    mf_rivals *rivals = work->rivals;
    for (size_t n = 1; n < rivals->count; n++) {
        for (size_t at = n; at > 0 && work->cards[at].loss < work->cards[at - 1].loss; at--) {
            trial lower = {.system = rivals->each[at - 1], .card = work->cards[at - 1]};
            rivals->each[at - 1] = rivals->each[at];
            work->cards[at - 1] = work->cards[at];
            rivals->each[at] = lower.system;
            work->cards[at] = lower.card;
        }
    }
}

static mfss_status run_round(search *work, size_t count, mf_task task) {
    mf_rivals *rivals = work->rivals;
    MF_TRY(mf_parallel_for(mf_min(work->effort.threads, TRIALS), count, task, work));
    for (const trial *own = work->trials; own < work->trials + count; own++) {
        size_t at = mf_min(own->parent, rivals->count);
        work->spent += own->spent;
        if (at == rivals->count || own->card.loss < work->cards[at].loss) {
            rivals->each[at] = own->system;
            work->cards[at] = own->card;
            rivals->count += at == rivals->count;
        }
    }
    sort_rivals(work);
    work->round++;
    return MFSS_OK;
}

/* Whether the limits' tracks, which come first, are read about as well as matters. */
static bool is_good(const search *work) {
    const mf_tracks *tracks = work->batches.tracks;
    const double *errors = work->cards->errors, *of_history = errors + tracks->count;
    bool all = true;
    for (size_t t = 0; t < tracks->count && (tracks->each[t].limit || !tracks->each->limit); t++) {
        double history = tracks->each[t].has_history ? *of_history++ : INFINITY;
        all &= errors[t] < MF_GOOD_ROOT || history < MF_GOOD_HISTORY;
    }
    return all;
}

/* It ends when the best is good, or has long gained nothing. Each search that gains nothing at all
   shortens the next. */
static mfss_status run_rounds(search *work) {
    mf_rivals *rivals = work->rivals;
    for (size_t n = 0; n < MF_RIVALS; n++) {
        work->cards[n].loss = INFINITY;
    }
    MF_TRY(run_round(work, rivals->count, refit_rival));
    double most = most_work(work), marked = work->cards->loss, marked_work = work->spent;
    size_t marked_round = work->round;
    double patience = 1 / (double)++rivals->idle_searches;
    while (rivals->count == 0 ||
           (!is_good(work) && work->spent < most &&
            work->spent - marked_work < patience * MF_IDLE_SHARE * most &&
            (double)(work->round - marked_round) < patience * MF_IDLE_ROUNDS)) {
        MF_TRY(run_round(work, TRIALS, run_trial));
        if (work->cards->loss < marked - MF_NOTABLE_GAIN * work->batches.worth) {
            marked = work->cards->loss;
            marked_work = work->spent;
            marked_round = work->round;
            rivals->idle_searches = 0;
        }
        MF_TRY(mf_report(&work->effort.progress, (size_t)(100 * fmin(work->spent / most, 1)), 100));
    }
    return run_round(work, 1, refit_rival);
}

mfss_status mf_search_systems(const mf_repertoire *repertoire, mf_lessons lessons,
                              const mf_scales *scales, mf_effort effort, mf_rivals *rivals) {
    mf_arena arena = {0};
    search work = {.repertoire = repertoire,
                   .effort = effort,
                   .rivals = rivals,
                   .trials = MF_TAKE(&arena, trial, TRIALS)};
    mfss_status status = mf_batches_make(lessons, scales, &arena, &work.batches);
    for (size_t n = 0; status == MFSS_OK && n < mf_min(effort.threads, TRIALS); n++) {
        work.benches[n] = mf_bench_take(&work.batches, &arena);
    }
    if (status == MFSS_OK) {
        status = arena.failed ? MFSS_ERROR_MEMORY : run_rounds(&work);
    }
    mf_arena_free(&arena);
    return status;
}
