/* The oscillators in prediction, where there are samples enough to fill the widest vectors. */
#define RUNS 16
#include "kernels/oscillator_steps.h"

_Static_assert(RUNS == MF_PREDICTED_RUNS, "the preprocessor needs the number itself");

const mf_oscillator_prediction_kernels MF_KERNEL(mf_oscillator_prediction) = {simulate};
