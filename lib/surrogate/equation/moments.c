#include "surrogate/equation/moments.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

#include "core/blas.h"
#include "gru/float_mode.h"

/* The work is cut into this many shares whatever the threads, so that sums keep their order. */
enum { SHARES = 2, BLOCK_STEPS = 16, BLOCK_ROWS = BLOCK_STEPS * MF_ABREAST };
/* A signal is cut off here, so that one which blows up is merely useless. */
static const float LARGEST_SIGNAL = 1e9F;

typedef struct share {
    mf_difference_job job;
    float *sums, *peaks; /* [width or signals][MF_ABREAST] */
    double *block;       /* [width][BLOCK_ROWS] */
    double *products;
    size_t filled;
} share;

typedef struct gathering {
    const mf_steps *steps;
    size_t width, signals;
    share shares[SHARES];
} gathering;

static void add_block(share *own, size_t width) {
    mf_blas_enter();
    cblas_dsyrk(CblasRowMajor, CblasUpper, CblasNoTrans, (int)width, (int)own->filled, 1,
                own->block, BLOCK_ROWS, 1, own->products, (int)width);
    mf_blas_leave();
    own->filled = 0;
}

static void accumulate(float *restrict sums, const float *restrict values, float kept) {
    for (size_t place = 0; place < MF_ABREAST; place++) {
        sums[place] = kept * sums[place] + values[place];
    }
}

static void add_step(share *own, const float *q, float kept) {
    const mf_difference_job *job = &own->job;
    size_t row = job->coordinates * MF_ABREAST;
    for (size_t k = 0; k < job->term_count; k++) {
        accumulate(own->sums + k * MF_ABREAST, job->signals + job->terms[k] * MF_ABREAST, kept);
    }
    float *sums = own->sums + job->term_count * MF_ABREAST;
    for (size_t i = 0; i < row; i++) {
        sums[i] = kept * sums[i] + ((q[row + i] - q[i]) - (q[i] - (q - row)[i]));
    }
}

static void add_rows(const gathering *all, share *own, const size_t *lengths, size_t step) {
    float counts[MF_ABREAST];
    for (size_t place = 0; place < MF_ABREAST; place++) {
        counts[place] = step + 1 < lengths[place] ? LARGEST_SIGNAL : -1;
    }
    for (size_t k = 0; k < all->width; k++) {
        const float *restrict sums = own->sums + k * MF_ABREAST;
        double *restrict rows = own->block + k * BLOCK_ROWS + own->filled;
        for (size_t place = 0; place < MF_ABREAST; place++) {
            rows[place] = fabsf(sums[place]) < counts[place] ? sums[place] : 0;
        }
    }
    for (size_t s = 0; s < all->signals; s++) {
        const float *restrict signal = own->job.signals + s * MF_ABREAST;
        float *restrict peaks = own->peaks + s * MF_ABREAST;
        for (size_t place = 0; place < MF_ABREAST; place++) {
            float size = fabsf(signal[place]) < counts[place] ? fabsf(signal[place]) : 0;
            peaks[place] = size > peaks[place] ? size : peaks[place];
        }
    }
    if ((own->filled += MF_ABREAST) == BLOCK_ROWS) {
        add_block(own, all->width);
    }
}

static mfss_status gather(void *context, size_t item, size_t worker) {
    (void)worker;
    gathering *all = context;
    share *own = &all->shares[item];
    const mf_convoys *convoys = &all->steps->convoys;
    size_t row = own->job.coordinates * MF_ABREAST, inputs = own->job.inputs * MF_ABREAST;
    mf_float_mode mode = mf_float_mode_flush();
    for (size_t n = item; n < convoys->count; n += SHARES) {
        const mf_convoy *convoy = &convoys->each[n];
        for (size_t t = 0; t + 1 < convoys->steps; t++) {
            MF_ACTIVE_KERNELS(mf_difference)
                ->evaluate(&own->job, t, convoy->q + t * row, convoy->x + (t + 1) * inputs);
            if (t == 0) {
                memset(own->sums, 0, all->width * MF_ABREAST * sizeof(float));
                continue;
            }
            add_step(own, convoy->q + t * row, 1 - all->steps->leak);
            if ((t + n) % all->steps->stride == 0) {
                add_rows(all, own, convoy->lengths, t);
            }
        }
    }
    add_block(own, all->width);
    mf_float_mode_restore(mode);
    return MFSS_OK;
}

static void join(const gathering *all, mf_gram *gram) {
    size_t width = all->width;
    for (const share *own = all->shares; own < all->shares + SHARES; own++) {
        for (size_t i = 0; i < width; i++) {
            for (size_t j = i; j < width; j++) {
                gram->values[j * width + i] = gram->values[i * width + j] +=
                    own->products[i * width + j];
            }
        }
        for (size_t i = 0; i < all->signals * MF_ABREAST; i++) {
            float *peak = &gram->peaks[i / MF_ABREAST];
            *peak = own->peaks[i] > *peak ? own->peaks[i] : *peak;
        }
    }
}

mfss_status mf_gram_take(const mf_equation *equation, const mf_steps *steps, mf_arena *arena,
                         mf_gram *gram) {
    size_t width = equation->term_count + equation->coordinates;
    gathering all = {
        .steps = steps, .width = width, .signals = mf_first_node(equation) + equation->node_count};
    *gram = (mf_gram){equation->term_count, width, MF_TAKE(arena, double, (width * width)),
                      MF_TAKE(arena, float, all.signals)};
    mf_arena scratch = {0};
    for (size_t n = 0; n < SHARES; n++) {
        all.shares[n] = (share){.job = mf_job_take(equation, &scratch),
                                .sums = MF_TAKE(&scratch, float, (width * MF_ABREAST)),
                                .peaks = MF_TAKE(&scratch, float, (all.signals * MF_ABREAST)),
                                .block = MF_TAKE(&scratch, double, (width * BLOCK_ROWS)),
                                .products = MF_TAKE(&scratch, double, (width * width))};
    }
    mfss_status status = arena->failed || scratch.failed
                             ? MFSS_ERROR_MEMORY
                             : mf_parallel_for(steps->threads, SHARES, gather, &all);
    if (status == MFSS_OK) {
        join(&all, gram);
    }
    mf_arena_free(&scratch);
    return status;
}
