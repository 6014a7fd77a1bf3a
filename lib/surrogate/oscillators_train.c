/* Gradient descent on the oscillators' simulated response, one thread to a member. */
#include <math.h>
#include <string.h>

#include "core/blas.h"
#include "core/random.h"
#include "surrogate/oscillators.h"
#include "surrogate/tuning.h"

/* Between rounds progress is reported, and a member that went astray is set back. */
enum { ROUNDS = 8, REVIEWED_GROUPS = 2 };

void mf_emphasise_peaks(const mf_sequences *data, size_t run, float *emphasis) {
    size_t steps = data->lengths[run], outputs = data->outputs;
    const float *y = data->whole[run];
    memset(emphasis, 0, data->steps * sizeof *emphasis);
    float peak = 0;
    for (size_t t = 0; t < steps; t++) {

        for (size_t o = 0; o < outputs; o++) {
            emphasis[t] += y[t * outputs + o] * y[t * outputs + o];
        }
        peak = emphasis[t] > peak ? emphasis[t] : peak;
    }
    double total = 0;
    for (size_t t = 0; t < steps; t++) {
        double nearness = peak > 0 ? emphasis[t] / peak : 0;
        emphasis[t] = (float)(1 + MF_PEAK_EMPHASIS * (nearness * nearness) * (nearness * nearness));
        total += emphasis[t];
    }
    for (size_t t = 0; t < steps; t++) {
        emphasis[t] *= (float)((double)data->steps / total);
    }
}

/* Runs are dealt out in turn, so that every group has early and late ones. */
static mf_group *take_groups(const mf_sequences *data, size_t count, mf_arena *arena) {
    size_t steps = data->steps;
    mf_group *groups = MF_TAKE(arena, mf_group, count);
    float *emphasis = MF_TAKE(arena, float, steps);
    for (size_t g = 0; g < count && !arena->failed; g++) {
        groups[g].steps = steps;
        groups[g].x = MF_TAKE(arena, float, (steps * data->inputs * MF_ABREAST));
        groups[g].y = MF_TAKE(arena, float, (steps * data->outputs * MF_ABREAST));
        groups[g].emphasis = MF_TAKE(arena, float, (steps * MF_ABREAST));
    }
    if (arena->failed) {
        return NULL;
    }
    for (size_t g = 0; g < count; g++) {
        mf_group *group = groups + g;
        for (size_t run = g; run < data->count; run += count) {
            size_t place = group->count++;
            mf_emphasise_peaks(data, run, emphasis);
            mf_interleave(steps * data->inputs, data->x[run], group->x + place);
            mf_interleave(steps * data->outputs, data->y[run], group->y + place);
            mf_interleave(steps, emphasis, group->emphasis + place);
        }
    }
    return groups;
}

typedef struct learner {
    mf_oscillators *model;
    mf_simulator simulator;
    mf_optimizer optimizers[MF_MATRICES];
    mf_random random;
    size_t *order, dealt;
    double *gradient, *best;
    double least_loss, usual_norm, caution;
} learner;

typedef struct session {
    const mf_oscillator_training *training;
    const mf_group *groups;
    size_t group_count, round;
    learner learners[MF_MEMBERS];
} session;

static mfss_status take_learner(const session *all, size_t member, mf_oscillators *model,
                                size_t steps, mf_arena *arena, learner *one) {
    *one =
        (learner){.model = model,
                  .random = mf_random_start(all->training->seed, MF_STREAM_SHUFFLE, member),
                  .order = MF_TAKE(arena, size_t, all->group_count),
                  .gradient = MF_TAKE(arena, double, model->weight_count),
                  .best = mf_arena_copy(arena, model->weights, model->weight_count, sizeof(double)),
                  .least_loss = INFINITY,
                  .caution = 1};
    for (size_t i = 0; i < MF_MATRICES; i++) {
        MF_TRY(mf_optimizer_take(model->matrices[i], arena, one->optimizers + i));
    }
    return mf_simulator_take(model, steps, arena, &one->simulator);
}

static const mf_group *next_group(const session *all, learner *one) {
    size_t place = one->dealt++ % all->group_count;
    for (size_t i = 0; place == 0 && i < all->group_count; i++) {
        size_t other = mf_random_below(&one->random, i + 1);
        one->order[i] = one->order[other];
        one->order[other] = i;
    }
    return all->groups + one->order[place];
}

/* Scales down a gradient far above the usual; false if it is of no use. */
static bool clip(learner *one) {
    double norm = 0;
    for (size_t i = 0; i < one->model->weight_count; i++) {
        norm += one->gradient[i] * one->gradient[i];
    }
    norm = sqrt(norm);
    if (!(isfinite(norm) && norm > 0)) {
        return false;
    }
    double allowed = one->usual_norm > 0 ? fmin(norm, MF_LARGEST_GRADIENT * one->usual_norm) : norm;
    for (size_t i = 0; i < one->model->weight_count; i++) {
        one->gradient[i] *= allowed / norm;
    }
    one->usual_norm += (one->usual_norm > 0 ? MF_NORM_TRACKING : 1) * (allowed - one->usual_norm);
    return true;
}

static void descend(learner *one, double rate) {
    const double shares[MF_MATRICES] = {[MF_SENSE] = MF_SENSE_RATE,
                                        [MF_DRIVE] = MF_DRIVE_RATE,
                                        [MF_READ] = 1,
                                        [MF_LOGARITHMS] = MF_LOGARITHMS_RATE};
    const double *gradient = one->gradient;
    for (size_t i = 0; i < MF_MATRICES; i++) {
        mf_optimizer_update(one->optimizers + i, gradient, rate * shares[i]);
        gradient += mf_matrix_length(one->model->matrices[i]);
    }
    /* Runs yield only now and then, so what the elements sense of the inputs is easily
       overfitted. */
    mf_matrix sense = one->model->matrices[MF_SENSE];
    for (size_t i = (one->model->bank.states + 2) * sense.columns;
         i < mf_matrix_length(sense) - one->model->parameters * sense.columns; i++) {
        sense.values[i] *= 1 - MF_SENSE_DECAY * rate;
    }
    double *logarithms = one->model->matrices[MF_LOGARITHMS].values;
    for (size_t m = 0; m < one->model->bank.oscillators; m++) {
        double frequency = exp(logarithms[one->model->bank.frequency + m]);
        double damping = exp(logarithms[one->model->bank.damping + m]);
        mf_limit_oscillator(&frequency, &damping);
        logarithms[one->model->bank.frequency + m] = fmax(log(frequency), -20);
        logarithms[one->model->bank.damping + m] = fmax(log(damping), -20);
    }
}

/* The rate rises briefly, then falls in a straight line to nothing. */
static double rate_at(const mf_oscillator_training *training, size_t update) {
    return (training->warm ? MF_WARM_RATE : MF_COLD_RATE) *
           fmin((double)(update + 1) / MF_RISING_UPDATES, 1) *
           (1 - (double)update / (double)training->updates);
}

/* Returns to the best weights so far, and slows down, if the loss has risen by `tolerated`. */
static void review(const session *all, learner *one, double tolerated) {
    size_t size = one->model->weight_count * sizeof(double);
    double loss = 0;
    for (size_t g = 0; g < mf_min(all->group_count, REVIEWED_GROUPS); g++) {
        loss += mf_oscillators_loss(one->model, all->groups + g, &one->simulator);
    }
    if (loss < one->least_loss) {
        one->least_loss = loss;
        memcpy(one->best, one->model->weights, size);
    } else if (!(loss < tolerated * one->least_loss)) {
        memcpy(one->model->weights, one->best, size);
        one->caution /= 2;
    }
}

static mfss_status train_round(void *context, size_t member, size_t worker) {
    (void)worker;
    session *all = context;
    learner *one = all->learners + member;
    size_t updates = all->training->updates;
    if (all->round == 0) {
        review(all, one, INFINITY);
    }
    size_t first = all->round * updates / ROUNDS;
    size_t end = (all->round + 1) * updates / ROUNDS;
    for (size_t update = first; update < end; update++) {
        mf_oscillators_gradient(one->model, next_group(all, one), &one->simulator, one->gradient);
        if (clip(one)) {
            descend(one, one->caution * rate_at(all->training, update));
        }
    }
    if (end > first) {
        /* While the rate is high, the loss is too. */
        review(all, one, end == updates ? MF_LAST_RISE : MF_EARLY_RISE);
    }
    return MFSS_OK;
}

static mfss_status train(mf_oscillators *members, const mf_sequences *sequences,
                         const mf_oscillator_training *training, mf_arena *scratch) {
    session all = {.training = training, .group_count = mf_ceil_div(sequences->count, MF_ABREAST)};
    all.groups = take_groups(sequences, all.group_count, scratch);
    if (!all.groups) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < MF_MEMBERS; i++) {
        MF_TRY(take_learner(&all, i, members + i, sequences->steps, scratch, all.learners + i));
    }
    for (; all.round < ROUNDS; all.round++) {
        mf_blas_enter(); /* once, so that the many small products do not each set BLAS up */
        mfss_status status = mf_parallel_for(training->threads, MF_MEMBERS, train_round, &all);
        mf_blas_leave();
        MF_TRY(status);
        MF_TRY(mf_report(&training->progress, all.round + 1, ROUNDS));
    }
    return MFSS_OK;
}

mfss_status mf_oscillators_train(mf_oscillators *members, const mf_sequences *sequences,
                                 const mf_oscillator_training *training) {
    mf_arena scratch = {0};
    mfss_status status = train(members, sequences, training, &scratch);
    mf_arena_free(&scratch);
    return status;
}
