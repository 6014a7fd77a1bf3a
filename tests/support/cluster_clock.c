#include "cluster_clock.h"

#include <math.h>
#include <stdlib.h>

#include "core/error.h"
#include "core/normal.h"
#include "core/random.h"

typedef struct slot {
    size_t index, length;
    double *response; /* NULL while it is free */
    double ends, batch_ends;
} slot;

static mfss_status start(mfss_estimator *estimator, uint64_t seed, size_t index,
                         const cluster_clock *clock, slot *slots) {
    slot *own = slots, *first_free = slots;
    while (own->response) {
        own++;
    }
    mfss_sample *sample;
    MF_TRY(mfss_estimator_sample(estimator, index, &sample));
    own->index = index;
    own->length = mfss_sample_output_length(sample);
    own->response = calloc(own->length, sizeof(double));
    mfss_status status =
        own->response ? mfss_sample_solve(sample, own->response, own->length) : MFSS_ERROR_MEMORY;
    mfss_sample_destroy(sample);
    MF_TRY(status);
    mf_random random = mf_random_start(~seed, MF_STREAM_WAVE, index);
    double seconds = exp(0.7 * mf_normal_quantile(mf_random_uniform(&random)));
    seconds *= mf_random_uniform(&random) < 0.03 ? 10 : 1;
    seconds *= own->response[0] > clock->threshold ? clock->slowness : 1;
    own->ends = clock->seconds + seconds;
    for (slot *other = slots; other < slots + clock->workers; other++) {
        first_free = other->batch_ends < first_free->batch_ends ? other : first_free;
    }
    first_free->batch_ends += seconds;
    return MFSS_OK;
}

static mfss_status finish_next(mfss_estimator *estimator, cluster_clock *clock, slot *slots) {
    slot *next = slots;
    for (slot *own = slots; own < slots + clock->workers; own++) {
        if (own->response && (!next->response || own->ends < next->ends)) {
            next = own;
        }
    }
    clock->seconds = next->ends;
    mfss_status status = mfss_estimator_tell(estimator, next->index, next->response, next->length);
    free(next->response);
    next->response = NULL;
    return status;
}

static mfss_status drive(mfss_estimator *estimator, uint64_t seed, cluster_clock *clock,
                         slot *slots, size_t *indices) {
    for (size_t busy = 0, count;;) {
        MF_TRY(mfss_estimator_take(estimator, indices, clock->workers - busy, &count));
        for (size_t n = 0; n < count; n++, busy++) {
            MF_TRY(start(estimator, seed, indices[n], clock, slots));
        }
        if (count == 0 && busy == 0) {
            return MFSS_OK;
        }
        if (count == 0) {
            MF_TRY(finish_next(estimator, clock, slots));
            busy--;
        }
    }
}

mfss_status run_on_clock(mfss_estimator *estimator, uint64_t seed, cluster_clock *clock) {
    slot *slots = calloc(clock->workers, sizeof *slots);
    size_t *indices = calloc(clock->workers, sizeof *indices);
    clock->seconds = clock->batch_seconds = 0;
    mfss_status status =
        slots && indices ? drive(estimator, seed, clock, slots, indices) : MFSS_ERROR_MEMORY;
    for (size_t w = 0; slots && w < clock->workers; w++) {
        clock->batch_seconds = fmax(clock->batch_seconds, slots[w].batch_ends);
        free(slots[w].response);
    }
    free(slots);
    free(indices);
    return status;
}
