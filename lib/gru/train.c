/* Epochs of Adam, with validation and early stopping. */
#include <math.h>
#include <string.h>

#include "core/random.h"
#include "gru/batch.h"
#include "gru/float_mode.h"

static const double MEAN_DECAY = 0.9, SQUARE_DECAY = 0.999, EPSILON = 1e-8;

/* So many epochs may overflow before a training is given up. */
enum { MOST_SETBACKS = 10 };

typedef struct trainer {
    const mf_training *settings;
    mf_batcher batcher;
    size_t *order; /* the sequences that train, then those held out */
    size_t training_count, held_count;
    size_t weight_count, updates, setbacks;
    float *weights, *kept_weights;
    float *opening_weights,
        *sound_weights; /* at the start of this epoch, and of the last whole one */
    double *gradient, *mean, *mean_square;
} trainer;

static void shuffle(size_t *order, size_t count, uint64_t seed, uint64_t item) {
    mf_random random = mf_random_start(seed, MF_STREAM_SHUFFLE, item);
    for (size_t left = count; left > 1; left--) {
        size_t chosen = mf_random_below(&random, left), value = order[chosen];
        order[chosen] = order[left - 1];
        order[left - 1] = value;
    }
}

static size_t held_out(size_t count, double share) {
    size_t nearest = (size_t)(share * (double)count + 0.5);
    return share > 0 ? mf_min(mf_max(nearest, 1), count - 1) : 0;
}

static double present_rate(const trainer *run) {
    const mf_training *settings = run->settings;
    size_t total = settings->epochs * mf_ceil_div(run->training_count, settings->batch_size);
    double left = (1 + cos(M_PI * (double)run->updates / (double)total)) / 2;
    double rate = settings->last_rate + (settings->first_rate - settings->last_rate) * left;
    return ldexp(rate, -(int)run->setbacks);
}

static double gradient_norm(const trainer *run) {
    double squares = 0;
    for (size_t i = 0; i < run->weight_count; i++) {
        squares += run->gradient[i] * run->gradient[i];
    }
    return sqrt(squares);
}

static void adam_step(trainer *run, double norm) {
    double limit = run->settings->clipping, clip = limit > 0 && norm > limit ? limit / norm : 1;
    double rate = present_rate(run), shrink = 1 - rate * run->settings->weight_decay;
    run->updates++;
    double step = rate / (1 - pow(MEAN_DECAY, (double)run->updates));
    double square_scale = 1 / (1 - pow(SQUARE_DECAY, (double)run->updates));
    for (size_t i = 0; i < run->weight_count; i++) {
        double slope = clip * run->gradient[i];
        double mean = MEAN_DECAY * run->mean[i] + (1 - MEAN_DECAY) * slope;
        double square = SQUARE_DECAY * run->mean_square[i] + (1 - SQUARE_DECAY) * slope * slope;
        run->mean[i] = mean;
        run->mean_square[i] = square;
        run->weights[i] = (float)(shrink * run->weights[i] -
                                  step * mean / (sqrt(square_scale * square) + EPSILON));
    }
}

static mfss_status diverged(const char *what, size_t epoch) {
    return mf_fail(MFSS_ERROR_NUMERICAL,
                   "training diverged in epoch %zu: %s is not finite; scale the data to about 1, "
                   "or lower the learning rate",
                   epoch, what);
}

static mfss_status learn_batch(trainer *run, mf_batch batch, double *loss) {
    MF_TRY(mf_batcher_run(&run->batcher, batch, loss, run->gradient));
    double norm = gradient_norm(run);
    if (!isfinite(*loss) || !isfinite(norm)) {
        return diverged("the loss or its gradient", batch.epoch);
    }
    adam_step(run, norm);
    if (!run->batcher.packed.kernels->all_finite(run->weights, run->weight_count)) {
        return diverged("a weight", batch.epoch);
    }
    mf_pack(&run->batcher.packed, run->weights);
    return MFSS_OK;
}

static mfss_status run_epoch(trainer *run, size_t epoch, mf_epoch_loss *losses) {
    size_t count = run->training_count, size = run->settings->batch_size;
    *losses = (mf_epoch_loss){0, NAN};
    mf_pack(&run->batcher.packed, run->weights);
    shuffle(run->order, count, run->settings->seed, epoch + 1);
    for (size_t first = 0; first < count; first += size) {
        mf_batch batch = {run->order + first, mf_min(size, count - first), epoch};
        double loss;
        MF_TRY(learn_batch(run, batch, &loss));
        losses->training += loss * (double)batch.count / (double)count;
    }
    if (run->held_count > 0) {
        mf_batch held = {run->order + count, run->held_count, epoch};
        MF_TRY(mf_batcher_run(&run->batcher, held, &losses->validation, NULL));
        if (!isfinite(losses->validation)) {
            return diverged("the validation loss", epoch);
        }
    }
    return MFSS_OK;
}

/* One step can take the weights to where gradients explode. Training then goes back to weights that
   a whole epoch came from, at half the rate. In the first two epochs there is no progress to keep.
   The losses stay those of the last whole epoch. */
static mfss_status run_or_undo_epoch(trainer *run, size_t epoch, mf_epoch_loss *losses) {
    size_t bytes = run->weight_count * sizeof(float);
    memcpy(run->opening_weights, run->weights, bytes);
    mf_epoch_loss own;
    mf_float_mode mode = mf_float_mode_flush();
    mfss_status status = run_epoch(run, epoch, &own);
    mf_float_mode_restore(mode);
    if (status == MFSS_OK) {
        memcpy(run->sound_weights, run->opening_weights, bytes);
        *losses = own;
    } else if (status == MFSS_ERROR_NUMERICAL && epoch > 1 && ++run->setbacks <= MOST_SETBACKS) {
        memcpy(run->weights, run->sound_weights, bytes);
        memset(run->mean, 0, run->weight_count * sizeof *run->mean);
        return MFSS_OK;
    }
    return status;
}

static mfss_status run_epochs(trainer *run, mf_training_record *record) {
    const mf_training *settings = run->settings;
    mf_epoch_loss losses = {0};
    for (size_t epoch = 0, kept_epoch = 0; epoch < settings->epochs; epoch++) {
        MF_TRY(run_or_undo_epoch(run, epoch, &losses));
        record->epochs = epoch + 1;
        if (record->losses) {
            record->losses[epoch] = losses;
        }
        if (epoch == 0 || run->held_count == 0 || losses.validation < record->kept.validation) {
            memcpy(run->kept_weights, run->weights, run->weight_count * sizeof(float));
            record->kept = losses;
            kept_epoch = epoch;
        }
        MF_TRY(mf_report(&settings->progress, epoch + 1, settings->epochs));
        if (settings->patience > 0 && epoch - kept_epoch >= settings->patience) {
            break;
        }
    }
    return MFSS_OK;
}

static mfss_status prepare(trainer *run, const mf_network *network, const mf_examples *examples,
                           mf_arena *arena) {
    size_t weights = run->weight_count = network->weight_count;
    run->held_count = held_out(examples->count, run->settings->validation_share);
    run->training_count = examples->count - run->held_count;
    mf_batcher_reserve(&run->batcher, network, examples, run->settings,
                       mf_min(run->settings->batch_size, run->training_count), arena);
    run->order = MF_TAKE(arena, size_t, examples->count);
    run->weights = mf_arena_copy(arena, network->weights, weights, sizeof(float));
    run->kept_weights = MF_TAKE(arena, float, weights);
    run->opening_weights = MF_TAKE(arena, float, weights);
    run->sound_weights = MF_TAKE(arena, float, weights);
    run->gradient = MF_TAKE(arena, double, weights);
    run->mean = MF_TAKE(arena, double, weights);
    run->mean_square = MF_TAKE(arena, double, weights);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t i = 0; i < examples->count; i++) {
        run->order[i] = i;
    }
    shuffle(run->order, examples->count, run->settings->seed, 0);
    return MFSS_OK;
}

mfss_status mf_network_train(mf_network *network, const mf_examples *examples,
                             const mf_training *training, mf_training_record *record) {
    MF_TRY(mf_network_check_sequences(network, examples->count, examples->steps));
    MF_TRY(mf_training_check(training));
    mf_training_record unwanted = {0};
    mf_arena arena = {0};
    trainer run = {.settings = training};
    mfss_status status = prepare(&run, network, examples, &arena);
    if (status == MFSS_OK) {
        status = run_epochs(&run, record ? record : &unwanted);
    }
    if (status == MFSS_OK) {
        memcpy(network->weights, run.kept_weights, network->weight_count * sizeof(float));
    }
    mf_arena_free(&arena);
    return status;
}
