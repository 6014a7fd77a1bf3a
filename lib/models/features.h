/* The few numbers that describe a sample to a model with no dynamics: its scalar inputs, and how
   strongly its load shakes a row of linear oscillators. */
#ifndef MF_MODELS_FEATURES_H
#define MF_MODELS_FEATURES_H

#include "problem/problem.h"

enum { MF_SPECTRUM_PERIODS = 8 };

typedef struct mf_features {
    size_t count, input_count, signals;
    double cost; /* in microseconds */
    uint32_t inputs[MF_MAX_SCALARS];
    double recursion[2][MF_SPECTRUM_PERIODS];
} mf_features;

void mf_features_choose(const mfss_problem *problem, bool is_of_format_2, mf_features *features);
/* Writes features->count values. */
void mf_features_of(const mf_features *features, const mfss_sample *sample, double *values);

#endif
