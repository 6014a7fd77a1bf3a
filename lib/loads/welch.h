/* Cross-spectra of recorded histories, by Welch's method. */
#ifndef MF_LOADS_WELCH_H
#define MF_LOADS_WELCH_H

#include "core/error.h"

/* The range of time steps, in any unit, for which spectra stay far from overflow. */
#define MF_LEAST_DT 1e-12
#define MF_MOST_DT 1e12

typedef struct mf_records {
    mf_shape shape;
    const double *values;
    size_t segment;
} mf_records;

static inline size_t mf_welch_count(const mf_records *records) {
    return records->segment / 2 + 1;
}

static inline size_t mf_welch_length(const mf_records *records) {
    return mf_welch_count(records) * records->shape.channels * records->shape.channels;
}

mfss_status mf_check_records(const mf_records *records);
double mf_records_mean(const mf_records *records, size_t channel);
/* A constant channel has a Gaussian's. */
void mf_records_moments(const mf_records *records, size_t channel, double *skewness,
                        double *kurtosis);
/* As mfss_welch_spectra, for records that have been checked. */
mfss_status mf_welch(const mf_records *records, double *real, double *imaginary);

#endif
