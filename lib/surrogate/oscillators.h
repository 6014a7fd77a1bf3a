/* Oscillators, and yielding elements among them: the public "linear path". kernels/oscillators.h
   has the equations. Few weights and the right structure let it learn from a handful of runs. */
#ifndef MF_SURROGATE_OSCILLATORS_H
#define MF_SURROGATE_OSCILLATORS_H

#include "kernels/oscillators.h"
#include "surrogate/optimizer.h"
#include "surrogate/reduction.h"

/* Models that are trained side by side from different starts, and averaged. */
enum { MF_MEMBERS = 2 };

/* The last matrix gives the logarithms of a run's constants from [1, parameters]. */
enum { MF_SENSE, MF_DRIVE, MF_READ, MF_LOGARITHMS, MF_MATRICES };

typedef struct mf_oscillators {
    mf_bank_size bank;
    size_t inputs, outputs, parameters; /* the parameters are the last inputs */
    size_t weight_count;
    double *weights;
    mf_matrix matrices[MF_MATRICES]; /* in `weights` */
} mf_oscillators;

/* With all weights zero. */
mfss_status mf_oscillators_take(const mf_reduction *reduction, size_t oscillators, mf_arena *arena,
                                mf_oscillators *model);
/* Gives `model` the behaviour of `earlier` in new coordinates. */
void mf_oscillators_carry(const mf_oscillators *earlier, const mf_change *change,
                          mf_oscillators *model);
/* Keeps each oscillator stable by itself. */
void mf_limit_oscillator(double *frequency, double *damping);

/* What one thread needs to run models of one shape. */
typedef struct mf_simulator {
    mf_oscillator_job job;
    mf_oscillator_arrays gradient; /* if it learns */
} mf_simulator;

/* It can learn from runs of `steps`; with 0 it only predicts. */
mfss_status mf_simulator_take(const mf_oscillators *model, size_t steps, mf_arena *arena,
                              mf_simulator *simulator);
/* Both simulate a group. `gradient` is in the order of the weights. */
double mf_oscillators_loss(const mf_oscillators *model, const mf_group *group,
                           mf_simulator *simulator);
void mf_oscillators_gradient(const mf_oscillators *model, const mf_group *group,
                             mf_simulator *simulator, double *gradient);

/* The same model with other outputs: `read`, [terms][outputs], takes the place of its own. */
mf_oscillators mf_oscillators_reading(const mf_oscillators *model, mf_matrix read);
/* The mean of the outputs of `count` models of one shape. x and y have their samples abreast. */
mfss_status mf_oscillators_predict(const mf_oscillators *members, size_t count, size_t steps,
                                   const float *x, float *y);

/* Takes every member from the arena, with as many oscillators as the sequences show, and gives it
   first weights by least squares. */
mfss_status mf_oscillators_start(const mf_reduction *reduction, const mf_sequences *sequences,
                                 uint64_t seed, mf_arena *arena, mf_oscillators *members);

typedef struct mf_oscillator_training {
    size_t updates;
    bool warm;
    uint64_t seed;
    size_t threads;
    mf_progress progress;
} mf_oscillator_training;

mfss_status mf_oscillators_train(mf_oscillators *members, const mf_sequences *sequences,
                                 const mf_oscillator_training *training);

/* Each step's weight in a run's loss, with a mean of 1. It is largest near the run's peak, and 0
   after a collapse. */
void mf_emphasise_peaks(const mf_sequences *data, size_t run, float *emphasis);

#endif
