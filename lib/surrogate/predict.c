/* What a fitted surrogate says: whole responses, and extremes. Samples stay in their lanes from the
   load to the extremes. */
#include <math.h>
#include <string.h>

#include "pod/modes.h"
#include "surrogate/remainder.h"
#include "surrogate/simulation.h"
#include "surrogate/stimuli.h"

mfss_status mf_check_trained(const mfss_surrogate *surrogate) {
    return surrogate->fitted ? MFSS_OK
                             : mf_fail(MFSS_ERROR_STATE, "the surrogate has not been trained");
}

/* Room for one batch. All have their samples abreast. */
typedef struct batch {
    float *load;   /* [the load's steps][its modes] */
    float *x, *y;  /* [rows][inputs or outputs] */
    float *series; /* [rows], and then MF_GRID_TAPS rows of zeros */
} batch;

/* In one block: the C library gives several large ones back to the system whenever they are freed,
   and each call would then pay for fresh pages. */
static mfss_status take_batch(const mfss_surrogate *surrogate, mf_arena *arena, batch *room) {
    const mf_reduction *reduction = &surrogate->fitted->reduction;
    size_t rows = reduction->rows * MF_ABREAST, zeros = (size_t)MF_GRID_TAPS * MF_ABREAST;
    size_t load = surrogate->load.steps * reduction->load.rank * MF_ABREAST;
    size_t length = load + rows * (reduction->inputs + reduction->response.rank + 1) + zeros;
    room->load = MF_TAKE_RAW(arena, float, length);
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    room->x = room->load + load;
    room->y = room->x + rows * reduction->inputs;
    room->series = room->y + rows * reduction->response.rank;
    memset(room->series + rows, 0, zeros * sizeof(float));
    return MFSS_OK;
}

/* The network takes each sample by itself. */
static mfss_status add_network(const mf_fitted *fitted, size_t count, const batch *room) {
    mf_arena scratch = {0};
    mf_sequences apart;
    mfss_status status = mf_take_sequences(&fitted->reduction, count, &scratch, &apart);
    for (size_t i = 0; status == MFSS_OK && i < count; i++) {
        mf_deinterleave(apart.steps * apart.inputs, room->x + i, apart.x[i]);
        mf_deinterleave(apart.steps * apart.outputs, room->y + i, apart.y[i]);
    }
    if (status == MFSS_OK) {
        status = mf_add_remainder(fitted, &apart);
    }
    for (size_t i = 0; status == MFSS_OK && i < count; i++) {
        mf_interleave(apart.steps * apart.outputs, apart.y[i], room->y + i);
    }
    mf_arena_free(&scratch);
    return status;
}

static mfss_status predict_batch(const mfss_surrogate *surrogate, const mf_fitted *fitted,
                                 const mf_stimulus *stimuli, size_t count, const batch *room) {
    MF_TRY(mf_reduce_stimuli(surrogate, stimuli, count, room->load, room->x));
    MF_TRY(mf_simulate_abreast(fitted, room->x, room->y));
    return fitted->network ? add_network(fitted, count, room) : MFSS_OK;
}

/* One lane's reduced outputs at every step, times `lift`, [modes][count]. */
static mfss_status expand(const mfss_surrogate *surrogate, const float *y, size_t count,
                          const double *lift, double *history) {
    const mf_reduction *reduction = &surrogate->fitted->reduction;
    size_t steps = surrogate->response.steps;
    size_t modes = reduction->response.rank;
    double *coarse = mf_alloc_raw((reduction->rows + steps) * modes, sizeof *coarse);
    if (!coarse) {
        return MFSS_ERROR_MEMORY;
    }
    double *fine = coarse + reduction->rows * modes;
    for (size_t i = 0; i < reduction->rows * modes; i++) {
        coarse[i] = y[i * MF_ABREAST];
    }
    mfss_status status =
        mf_change_level(&surrogate->wavelet, steps, modes, reduction->level, coarse, 0, fine);
    if (status == MFSS_OK) {
        mf_multiply(steps, modes, count, fine, lift, history);
    }
    mf_free(coarse);
    return status;
}

static mfss_status lift_response(const mfss_surrogate *surrogate, const float *y,
                                 const double *baseline, double *response) {
    const mf_basis *basis = &surrogate->fitted->reduction.response;
    MF_TRY(expand(surrogate, y, basis->channels, basis->lift, response));
    size_t length = mf_shape_length(surrogate->response);
    for (size_t i = 0; surrogate->baseline && i < length; i++) {
        response[i] += baseline[i];
    }
    for (size_t i = 0; !surrogate->baseline && basis->offset && i < length; i++) {
        response[i] += basis->offset[i % basis->channels];
    }
    return mf_check_result(response, length, "the surrogate's prediction is not finite");
}

static mfss_status respond(const mfss_surrogate *surrogate, const mf_stimulus *stimuli,
                           size_t count, size_t stride, mf_arena *scratch, double *responses) {
    batch room;
    MF_TRY(take_batch(surrogate, scratch, &room));
    for (size_t n = 0; n < count; n++) {
        if (n % MF_ABREAST == 0) {
            MF_TRY(predict_batch(surrogate, surrogate->fitted, stimuli + n,
                                 mf_min(MF_ABREAST, count - n), &room));
        }
        MF_TRY(lift_response(surrogate, room.y + n % MF_ABREAST, stimuli[n].baseline,
                             responses + n * stride));
    }
    return MFSS_OK;
}

mfss_status mf_surrogate_responses(const mfss_surrogate *surrogate, const mf_stimulus *stimuli,
                                   size_t count, size_t stride, double *responses) {
    MF_TRY(mf_check_trained(surrogate));
    mf_arena scratch = {0};
    mfss_status status = respond(surrogate, stimuli, count, stride, &scratch, responses);
    mf_arena_free(&scratch);
    return status;
}

mfss_status mf_surrogate_response(const mfss_surrogate *surrogate, mf_stimulus stimulus,
                                  double *response) {
    return mf_surrogate_responses(surrogate, &stimulus, 1, 0, response);
}

/* ---- Extremes. ---- */

/* A baseline has detail that the grid lacks, so the sum is formed at every step. */
static mfss_status corrected_extremes(const mfss_surrogate *surrogate, const float *y,
                                      const double *lift, const double *baseline,
                                      mf_extremes *extremes) {
    size_t steps = surrogate->response.steps;
    size_t probes = surrogate->probe_count;
    double *correction = mf_alloc_raw(2 * steps * probes, sizeof *correction);
    if (!correction) {
        return MFSS_ERROR_MEMORY;
    }
    double *probed = correction + steps * probes;
    mf_multiply_transposed(steps, surrogate->response.channels, probes, baseline, surrogate->probes,
                           probed);
    mfss_status status = expand(surrogate, y, probes, lift, correction);
    for (size_t p = 0; p < probes && status == MFSS_OK; p++) {
        mf_extremes found = {INFINITY, -INFINITY, 0};
        for (size_t i = p; i < steps * probes; i += probes) {
            found.last = probed[i] + correction[i];
            found.least = found.last < found.least ? found.last : found.least;
            found.most = found.last > found.most ? found.last : found.most;
        }
        extremes[p] = found;
    }
    mf_free(correction);
    return status;
}

/* A probe is its shift plus its size times a weighted sum of the outputs of `fitted`. */
typedef struct probing {
    mf_fitted fitted; /* a view of the surrogate's */
    size_t count, outputs;
    double *lift; /* [modes][count] */
    double *shifts, *sizes;
    float *weights; /* [count][outputs] */
} probing;

static mfss_status take_probing(const mfss_surrogate *surrogate, mf_arena *arena, probing *probes) {
    const mf_basis *basis = &surrogate->fitted->reduction.response;
    size_t count = surrogate->probe_count, modes = basis->rank;
    *probes = (probing){.fitted = *surrogate->fitted,
                        .count = count,
                        .outputs = modes,
                        .lift = MF_TAKE(arena, double, (modes * count)),
                        .shifts = MF_TAKE(arena, double, count),
                        .sizes = MF_TAKE(arena, double, count),
                        .weights = MF_TAKE(arena, float, (count * modes))};
    if (arena->failed) {
        return MFSS_ERROR_MEMORY;
    }
    mf_multiply_transposed(modes, basis->channels, count, basis->lift, surrogate->probes,
                           probes->lift);
    if (basis->offset) {
        mf_multiply_transposed(1, basis->channels, count, basis->offset, surrogate->probes,
                               probes->shifts);
    }
    for (size_t p = 0; p < count; p++) {
        for (size_t m = 0; m < modes; m++) {
            probes->sizes[p] = fmax(probes->sizes[p], fabs(probes->lift[m * count + p]));
        }
        for (size_t m = 0; probes->sizes[p] > 0 && m < modes; m++) {
            probes->weights[p * modes + m] =
                (float)(probes->lift[m * count + p] / probes->sizes[p]);
        }
    }
    return MFSS_OK;
}

/* Oscillators that give the probes themselves have fewer outputs to sum, or none to combine. */
static mfss_status read_probes_directly(mf_arena *arena, probing *probes) {
    size_t count = probes->count, modes = probes->outputs;
    for (size_t member = 0; member < probes->fitted.member_count; member++) {
        mf_oscillators *model = &probes->fitted.members[member];
        mf_matrix own = model->matrices[MF_READ];
        mf_matrix read = {own.rows, count, MF_TAKE(arena, double, (own.rows * count))};
        if (!read.values) {
            return MFSS_ERROR_MEMORY;
        }
        for (size_t n = 0; n < own.rows * count; n++) {
            for (size_t m = 0; m < modes; m++) {
                read.values[n] +=
                    own.values[n / count * modes + m] * probes->weights[n % count * modes + m];
            }
        }
        *model = mf_oscillators_reading(model, read);
    }
    probes->outputs = count;
    for (size_t n = 0; n < count * count; n++) {
        probes->weights[n] = n / count == n % count ? 1.0F : 0.0F;
    }
    return MFSS_OK;
}

/* Limits that differ only in their thresholds have the same probes. */
enum { PROBES_COMPARED = 128 };

static size_t first_alike(const probing *probes, size_t probe) {
    const float *weights = probes->weights + probe * probes->outputs;
    for (size_t p = 0; p < mf_min(probe, PROBES_COMPARED); p++) {
        bool is_same =
            probes->sizes[p] == probes->sizes[probe] && probes->shifts[p] == probes->shifts[probe];
        for (size_t m = 0; is_same && m < probes->outputs; m++) {
            is_same = probes->weights[p * probes->outputs + m] == weights[m];
        }
        if (is_same) {
            return p;
        }
    }
    return probe;
}

static void find_extremes(const mfss_surrogate *surrogate, const probing *probes, const batch *room,
                          size_t count, mf_extremes *extremes) {
    const mf_history_kernels *kernels = MF_ACTIVE_KERNELS(mf_histories);
    const mf_reduction *reduction = &surrogate->fitted->reduction;
    mf_grid grid = {reduction->level, surrogate->response.steps, reduction->phases};
    for (size_t p = 0; p < probes->count; p++) {
        size_t alike = first_alike(probes, p);
        if (alike < p) {
            for (size_t i = 0; i < count; i++) {
                extremes[i * probes->count + p] = extremes[i * probes->count + alike];
            }
            continue;
        }
        mf_extremes_abreast found;
        kernels->combine(reduction->rows, probes->outputs, probes->weights + p * probes->outputs,
                         room->y, room->series);
        kernels->extremes(grid, room->series, &found);
        double shift = probes->shifts[p], size = probes->sizes[p];
        for (size_t i = 0; i < count; i++) {
            extremes[i * probes->count + p] =
                (mf_extremes){shift + size * found.least[i], shift + size * found.most[i],
                              shift + size * found.last[i]};
        }
    }
}

static mfss_status batch_extremes(const mfss_surrogate *surrogate, const probing *probes,
                                  const mf_stimulus *stimuli, size_t count, const batch *room,
                                  mf_extremes *extremes) {
    MF_TRY(predict_batch(surrogate, &probes->fitted, stimuli, count, room));
    if (!surrogate->baseline) {
        find_extremes(surrogate, probes, room, count, extremes);
        return MFSS_OK;
    }
    for (size_t i = 0; i < count; i++) {
        MF_TRY(corrected_extremes(surrogate, room->y + i, probes->lift, stimuli[i].baseline,
                                  extremes + i * probes->count));
    }
    return MFSS_OK;
}

static mfss_status all_extremes(const mfss_surrogate *surrogate, const mf_stimulus *stimuli,
                                size_t count, mf_arena *scratch, mf_extremes *extremes) {
    const mf_fitted *fitted = surrogate->fitted;
    probing probes;
    batch room;
    MF_TRY(take_probing(surrogate, scratch, &probes));
    MF_TRY(take_batch(surrogate, scratch, &room));
    if (fitted->member_count && !fitted->network && !surrogate->baseline &&
        probes.count <= probes.outputs) {
        MF_TRY(read_probes_directly(scratch, &probes));
    }
    for (size_t first = 0; first < count; first += MF_ABREAST) {
        MF_TRY(batch_extremes(surrogate, &probes, stimuli + first,
                              mf_min(MF_ABREAST, count - first), &room,
                              extremes + first * probes.count));
    }
    return MFSS_OK;
}

mfss_status mf_surrogate_extremes(const mfss_surrogate *surrogate, const mf_stimulus *stimuli,
                                  size_t count, mf_extremes *extremes) {
    MF_TRY(mf_check_trained(surrogate));
    if (!surrogate->probe_count) {
        return MFSS_OK;
    }
    mf_arena scratch = {0};
    mfss_status status = all_extremes(surrogate, stimuli, count, &scratch, extremes);
    mf_arena_free(&scratch);
    return status;
}

double mf_surrogate_cost(const mfss_surrogate *surrogate) {
    const mf_fitted *fitted = surrogate->fitted;
    const mf_reduction *reduction = &fitted->reduction;
    size_t modes = reduction->response.rank;
    size_t a_row = 4 * (reduction->inputs + modes) + surrogate->probe_count * (modes + 4);
    if (fitted->equation) {
        a_row += 2 * fitted->equation->node_count + fitted->equation->term_count * modes / 4;
    }
    for (size_t m = 0; m < fitted->member_count; m++) {
        a_row += fitted->members[m].weight_count / 4;
    }
    if (fitted->network) {
        a_row += surrogate->settings.layers * surrogate->settings.units * surrogate->settings.units;
    }
    size_t of_load = mf_shape_length(surrogate->load) * reduction->inputs;
    return 1e-4 * (double)(reduction->rows * a_row + of_load);
}

size_t mf_surrogate_modes(const mfss_surrogate *surrogate) {
    return surrogate->fitted ? surrogate->fitted->reduction.response.rank : 0;
}
