#include "surrogate/stimuli.h"

#include <string.h>

static mfss_status not_finite(void) {
    return mf_fail(MFSS_ERROR_NUMERICAL,
                   "a load or baseline is not finite in the surrogate's coordinates");
}

static mfss_status take_projection(const mf_basis *basis, size_t steps, mf_arena *arena,
                                   mf_projection *projection) {
    size_t channels = basis->channels, padded = mf_padded_modes(basis->rank);
    *projection =
        (mf_projection){steps, channels, basis->rank, MF_TAKE(arena, double, (channels * padded)),
                        MF_TAKE(arena, double, padded)};
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t m = 0; m < basis->rank; m++) {
        for (size_t c = 0; c < channels; c++) {
            double weight = basis->project[m * channels + c];
            projection->weights[c * padded + m] = weight;
            projection->shifts[m] -= basis->offset ? weight * basis->offset[c] : 0;
        }
    }
    return MFSS_OK;
}

static mfss_status project_loads(const mfss_surrogate *surrogate, const mf_stimulus *stimuli,
                                 size_t count, mf_arena *scratch, float *load) {
    mf_projection projection;
    MF_TRY(take_projection(&surrogate->fitted->reduction.load, surrogate->load.steps, scratch,
                           &projection));
    const double *histories[MF_ABREAST];
    for (size_t i = 0; i < count; i++) {
        histories[i] = stimuli[i].load;
    }
    bool finite = MF_ACTIVE_KERNELS(mf_histories)->project(&projection, histories, count, load);
    return finite ? MFSS_OK : not_finite();
}

/* `place` points to the sample's lane of the baseline's first mode. */
static mfss_status put_baseline(const mfss_surrogate *surrogate, const double *baseline,
                                double *room, float *place) {
    const mf_reduction *reduction = &surrogate->fitted->reduction;
    size_t steps = surrogate->response.steps, modes = reduction->baseline.rank;
    double *fine = room, *gridded = room + steps * modes;
    mf_basis_project_steps(&reduction->baseline, steps, baseline, fine);
    if (mf_first_non_finite(fine, steps * modes) < steps * modes) {
        return not_finite();
    }
    MF_TRY(mf_change_level(&surrogate->wavelet, steps, modes, 0, fine, reduction->level, gridded));
    for (size_t t = 0; t < reduction->rows; t++) {
        for (size_t m = 0; m < modes; m++) {
            place[(t * reduction->inputs + m) * MF_ABREAST] = mf_narrow(gridded[t * modes + m]);
        }
    }
    return MFSS_OK;
}

static void put_parameters(const mf_reduction *reduction, const mf_stimulus *stimuli, size_t count,
                           float *x) {
    size_t first = reduction->inputs - reduction->parameters;
    for (size_t p = 0; p < reduction->parameters; p++) {
        float values[MF_ABREAST] = {0};
        for (size_t i = 0; i < count; i++) {
            values[i] = mf_reduced_parameter(reduction, stimuli[i].parameters, p);
        }
        for (size_t t = 0; t < reduction->rows; t++) {
            memcpy(x + (t * reduction->inputs + first + p) * MF_ABREAST, values, sizeof values);
        }
    }
}

static mfss_status reduce(const mfss_surrogate *surrogate, const mf_stimulus *stimuli, size_t count,
                          mf_arena *scratch, float *load, float *x) {
    const mf_reduction *reduction = &surrogate->fitted->reduction;
    size_t loads = reduction->load.rank;
    if (count < MF_ABREAST) {
        memset(load, 0, surrogate->load.steps * loads * MF_ABREAST * sizeof *load);
        memset(x, 0, reduction->rows * reduction->inputs * MF_ABREAST * sizeof *x);
    }
    double *room = MF_TAKE_RAW(
        scratch, double, (surrogate->response.steps + reduction->rows) * reduction->baseline.rank);
    MF_TRY(project_loads(surrogate, stimuli, count, scratch, load));
    MF_ACTIVE_KERNELS(mf_histories)
        ->apply_band_abreast(&reduction->band, loads, load, reduction->inputs, x);
    for (size_t i = 0; surrogate->baseline && i < count; i++) {
        MF_TRY(put_baseline(surrogate, stimuli[i].baseline, room, x + loads * MF_ABREAST + i));
    }
    put_parameters(reduction, stimuli, count, x);
    return MFSS_OK;
}

mfss_status mf_reduce_stimuli(const mfss_surrogate *surrogate, const mf_stimulus *stimuli,
                              size_t count, float *load, float *x) {
    mf_arena scratch = {0};
    mfss_status status = reduce(surrogate, stimuli, count, &scratch, load, x);
    mf_arena_free(&scratch);
    return status;
}
