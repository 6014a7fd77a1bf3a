/* A start that is not rest: the static load and response that a structure moves about. */
#include "surrogate/basis.h"
#include "surrogate/surrogate.h"
#include "surrogate/tuning.h"

/* Each channel's mean origin, if most runs have one. */
static mfss_status usual_origin(mf_runs runs, bool of_load, size_t channels, mf_arena *arena,
                                double **offset) {
    for (size_t c = 0; c < channels; c++) {
        double sum = 0;
        size_t count = 0;
        for (size_t r = 0; r < runs.count; r++) {
            const mf_record *run = runs.records[r];
            double origin = mf_compact_shift(of_load ? &run->load : &run->response, NULL, c);
            sum += origin, count += origin != 0;
        }
        if (2 * count > runs.count) {
            if (!*offset && !(*offset = MF_TAKE(arena, double, channels))) {
                return MFSS_ERROR_MEMORY;
            }
            (*offset)[c] = sum / (double)count;
        }
    }
    return MFSS_OK;
}

static bool stays_near_its_start(const mf_record *run) {
    const mf_compact *response = &run->response;
    size_t rows = mf_wavelet_rows(&run->wavelet, response->shape.steps, response->level);
    double squared_means = 0, squares = 0;
    for (size_t m = 0; m < response->rank; m++) {
        double mean = 0;
        for (size_t t = 0; t < rows; t++) {
            double value = response->amplitudes[t * response->rank + m];
            mean += value / (double)rows, squares += value * value / (double)rows;
        }
        squared_means += mean * mean;
    }
    return squared_means < MF_UNMOVED * (squares - squared_means);
}

mfss_status mf_find_offsets(const mfss_surrogate *surrogate, mf_runs runs, mf_arena *arena,
                            double **load, double **response) {
    size_t unmoved = 0;
    for (size_t r = 0; r < runs.count; r++) {
        unmoved += runs.records[r]->response.origin || stays_near_its_start(runs.records[r]);
    }
    MF_TRY(usual_origin(runs, false, surrogate->response.channels, arena, response));
    return 2 * unmoved > runs.count && surrogate->load.steps > 1
               ? usual_origin(runs, true, surrogate->load.channels, arena, load)
               : MFSS_OK;
}
