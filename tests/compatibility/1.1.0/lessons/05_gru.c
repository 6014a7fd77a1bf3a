/* Lesson 5: a GRU learns the force in a spring that yields, from the history of its stretch. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <mfss/mfss.h>

enum { TRAINING = 40, UNSEEN = 8, STEPS = 200 };

static double stretch[TRAINING + UNSEEN][STEPS], force[TRAINING + UNSEEN][STEPS];

static void check(mfss_status status) {
    if (status != MFSS_OK) {
        fprintf(stderr, "%s\n", mfss_last_error());
        exit(1);
    }
}

/* Unit stiffness and unit strength, so the data are of about unit size, as the network needs. */
static void make_history(size_t run) {
    double phase = (double)run, plastic = 0;
    for (size_t step = 0; step < STEPS; step++) {
        double time = (double)step;
        double x = 1.5 * sin(phase * phase) * sin((0.1 + 0.03 * cos(phase)) * time) +
                   cos(3 * phase) * sin(0.23 * time);
        plastic = fmin(fmax(plastic, x - 1), x + 1);
        stretch[run][step] = x;
        force[run][step] = x - plastic;
    }
}

int main(void) {
    for (size_t run = 0; run < TRAINING + UNSEEN; run++) {
        make_history(run);
    }

    mfss_gru *gru;
    check(mfss_gru_create(1, 16, 1, 1, &gru)); /* inputs, units, layers, outputs */
    check(mfss_gru_initialize(gru, MFSS_GRU_START_LONG_MEMORY));
    check(mfss_gru_set_epochs(gru, 300));
    check(mfss_gru_set_learning_rate(gru, 0.02, 0.0002));
    check(mfss_gru_set_validation(gru, 0.2, 100)); /* share held out, patience */
    check(mfss_gru_train(gru, TRAINING, STEPS, stretch[0], force[0]));

    size_t epochs = mfss_gru_epoch_count(gru);
    for (size_t epoch = 0; epoch < epochs; epoch += 50) {
        double training, validation;
        check(mfss_gru_epoch_loss(gru, epoch, &training, &validation));
        printf("epoch %3zu: loss %.5f, on held-out runs %.5f\n", epoch, training, validation);
    }

    static double predicted[UNSEEN][STEPS];
    check(mfss_gru_predict(gru, UNSEEN, STEPS, stretch[TRAINING], predicted[0], UNSEEN * STEPS));
    double squares = 0;
    for (size_t run = 0; run < UNSEEN; run++) {
        for (size_t step = 0; step < STEPS; step++) {
            squares += pow(predicted[run][step] - force[TRAINING + run][step], 2);
        }
    }
    printf("RMS error on unseen runs: %.3f of the strength\n", sqrt(squares / (UNSEEN * STEPS)));

    mfss_gru_destroy(gru);
    return 0;
}
