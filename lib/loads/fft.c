#include "loads/fft.h"

#include <pthread.h>

#include <fftw3.h>

#include "core/memory.h"

/* An estimated plan gives way to any wisdom that the host has measured, which changes the rounding.
   Wisdom serves only requests that are no stricter than its own, so one that is hardly ever made,
   to conserve memory, shuts it out. */
static const unsigned PLAN_FLAGS = FFTW_ESTIMATE | FFTW_CONSERVE_MEMORY;

/* In a host linked to FFTW's OpenMP library the shared lock does nothing, so keep one here too. */
static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

/* At load time, because the lock must be in place before any thread starts to plan. */
__attribute__((constructor)) static void share_planner(void) {
    fftw_make_planner_thread_safe();
}

mfss_status mf_fft_create(size_t size, mf_fft **fft) {
    *fft = NULL;
    size_t padded = 2 * mf_ceil_div(size, 2);
    fftw_complex *arrays = mf_alloc_raw(2 * padded, sizeof *arrays);
    if (!arrays) {
        return MFSS_ERROR_MEMORY;
    }
    pthread_mutex_lock(&planner);
    *fft =
        (mf_fft *)fftw_plan_dft_1d((int)size, arrays, arrays + padded, FFTW_BACKWARD, PLAN_FLAGS);
    pthread_mutex_unlock(&planner);
    mf_free(arrays);
    return *fft ? MFSS_OK : mf_fail(MFSS_ERROR_NUMERICAL, "FFTW has no plan for size %zu", size);
}

void mf_fft_destroy(mf_fft *fft) {
    if (fft) {
        pthread_mutex_lock(&planner);
        fftw_destroy_plan((fftw_plan)fft);
        pthread_mutex_unlock(&planner);
    }
}

void mf_fft_run(const mf_fft *fft, double *input, double *output) {
    fftw_execute_dft((fftw_plan)fft, (fftw_complex *)input, (fftw_complex *)output);
}
