#include "surrogate/simulation.h"

#include <string.h>

mfss_status mf_simulate_abreast(const mf_fitted *fitted, const float *x, float *y) {
    size_t rows = fitted->reduction.rows;
    if (fitted->equation) {
        return mf_equation_predict(fitted->equation, rows, x, y);
    }
    if (fitted->member_count) {
        return mf_oscillators_predict(fitted->members, fitted->member_count, rows, x, y);
    }
    memset(y, 0, rows * fitted->reduction.response.rank * MF_ABREAST * sizeof *y);
    return MFSS_OK;
}

mfss_status mf_simulate_sequences(const mf_fitted *fitted, const mf_sequences *sequences) {
    size_t inputs = sequences->steps * sequences->inputs;
    size_t outputs = sequences->steps * sequences->outputs;
    float *x = mf_alloc((inputs + outputs) * MF_ABREAST, sizeof *x);
    if (!x) {
        return MFSS_ERROR_MEMORY;
    }
    float *y = x + inputs * MF_ABREAST;
    mfss_status status = MFSS_OK;
    for (size_t first = 0; status == MFSS_OK && first < sequences->count; first += MF_ABREAST) {
        size_t count = mf_min(MF_ABREAST, sequences->count - first);
        for (size_t i = 0; i < count; i++) {
            mf_interleave(inputs, sequences->x[first + i], x + i);
        }
        status = mf_simulate_abreast(fitted, x, y);
        for (size_t i = 0; i < count; i++) {
            mf_deinterleave(outputs, y + i, sequences->y[first + i]);
        }
    }
    mf_free(x);
    return status;
}
