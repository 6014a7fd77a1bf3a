#include "surrogate/equation/moments.h"

#include <string.h>

#include "gru/float_mode.h"
#include "kernels/gram.h"

/* The work is cut into this many shares whatever the threads, so that sums keep their order. */
enum { SHARES = 2 };
/* A signal is cut off here, so that one which blows up is merely useless. */
static const float LARGEST_SIGNAL = 1e9F;

typedef struct share {
    mf_arena arena;
    mf_difference_job job;
    float *sums, *peaks; /* [width or signals][MF_ABREAST] */
    double *block;       /* [padded][MF_GRAM_STRIDE] */
    double *products;    /* [padded][padded] */
    size_t filled;
} share;

typedef struct gathering {
    const mf_equation *equation;
    const mf_steps *steps;
    size_t width, padded, signals;
    bool finds_peaks;
    share shares[SHARES];
} gathering;

static void add_block(const gathering *all, share *own) {
    MF_ACTIVE_KERNELS(mf_gram_kernel)
        ->add_products(all->padded, own->filled, own->block, own->products);
    own->filled = 0;
}

static void add_step(const share *own, const float *restrict q, float kept) {
    const mf_difference_job *job = &own->job;
    size_t row = job->coordinates * MF_ABREAST;
    MF_ACTIVE_KERNELS(mf_gram_kernel)
        ->leak(job->term_count, job->terms, job->signals, kept, own->sums);
    float *restrict sums = own->sums + job->term_count * MF_ABREAST;
    for (size_t i = 0; i < row; i++) {
        sums[i] = kept * sums[i] + ((q[row + i] - q[i]) - (q[i] - (q - row)[i]));
    }
}

static void add_rows(const gathering *all, share *own, const size_t *lengths, size_t step) {
    const mf_gram_kernels *kernels = MF_ACTIVE_KERNELS(mf_gram_kernel);
    float limits[MF_ABREAST];
    for (size_t place = 0; place < MF_ABREAST; place++) {
        limits[place] = step + 1 < lengths[place] ? LARGEST_SIGNAL : -1;
    }
    if (all->finds_peaks) {
        kernels->raise_peaks(all->signals, own->job.signals, limits, own->peaks);
        return;
    }
    kernels->put_values(all->width, own->sums, limits, own->block + own->filled);
    own->filled += MF_ABREAST;
    if (own->filled == MF_GRAM_DEPTH) {
        add_block(all, own);
    }
}

static void gather_convoy(const gathering *all, size_t n, share *own) {
    const mf_convoys *convoys = &all->steps->convoys;
    const mf_convoy *convoy = &convoys->each[n];
    size_t row = own->job.coordinates * MF_ABREAST, inputs = own->job.inputs * MF_ABREAST;
    const mf_difference_kernels *kernels = MF_ACTIVE_KERNELS(mf_difference);
    kernels->evaluate(&own->job, 0, convoy->q, convoy->x + inputs);
    memset(own->sums, 0, all->width * MF_ABREAST * sizeof(float));
    for (size_t t = 1; t + 1 < convoys->steps; t++) {
        kernels->evaluate(&own->job, t, convoy->q + t * row, convoy->x + (t + 1) * inputs);
        if (!all->finds_peaks) {
            add_step(own, convoy->q + t * row, 1 - all->steps->leak);
        }
        if ((t + n) % all->steps->stride == 0) {
            add_rows(all, own, convoy->lengths, t);
        }
    }
}

/* Each share clears its own room, on its own thread. */
static mfss_status gather(void *context, size_t item, size_t worker) {
    (void)worker;
    gathering *all = context;
    share own = {0};
    own.job = mf_job_take(all->equation, &own.arena);
    own.sums = MF_TAKE(&own.arena, float, (all->width * MF_ABREAST));
    own.peaks = MF_TAKE(&own.arena, float, (all->signals * MF_ABREAST));
    own.block = MF_TAKE(&own.arena, double, (all->padded * MF_GRAM_STRIDE));
    own.products = MF_TAKE(&own.arena, double, (all->padded * all->padded));
    if (!own.arena.failed) {
        mf_float_mode mode = mf_float_mode_flush();
        for (size_t n = item; n < all->steps->convoys.count; n += SHARES) {
            gather_convoy(all, n, &own);
        }
        add_block(all, &own);
        mf_float_mode_restore(mode);
    }
    all->shares[item] = own;
    return own.arena.failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

static void free_shares(gathering *all) {
    for (size_t n = 0; n < SHARES; n++) {
        mf_arena_free(&all->shares[n].arena);
    }
}

static void join_products(const gathering *all, double *values) {
    size_t width = all->width;
    for (size_t i = 0; i < width; i++) {
        for (size_t j = i; j < width; j++) {
            double sum = 0;
            for (size_t n = 0; n < SHARES; n++) {
                sum += all->shares[n].products[i * all->padded + j];
            }
            values[i * width + j] = values[j * width + i] = sum;
        }
    }
}

mfss_status mf_gram_take(const mf_equation *equation, const mf_steps *steps, mf_arena *arena,
                         mf_gram *gram) {
    size_t width = equation->term_count + equation->coordinates;
    gathering all = {.equation = equation,
                     .steps = steps,
                     .width = width,
                     .padded = mf_ceil_div(width, MF_GRAM_PADDING) * MF_GRAM_PADDING};
    *gram = (mf_gram){equation->term_count, width, MF_TAKE_RAW(arena, double, (width * width))};
    mfss_status status =
        arena->failed ? MFSS_ERROR_MEMORY : mf_parallel_for(steps->threads, SHARES, gather, &all);
    if (status == MFSS_OK) {
        join_products(&all, gram->values);
    }
    free_shares(&all);
    return status;
}

mfss_status mf_signal_peaks(const mf_equation *equation, const mf_steps *steps, float *peaks) {
    gathering all = {.equation = equation,
                     .steps = steps,
                     .signals = mf_first_node(equation) + equation->node_count,
                     .finds_peaks = true};
    mfss_status status = mf_parallel_for(steps->threads, SHARES, gather, &all);
    memset(peaks, 0, all.signals * sizeof *peaks);
    for (size_t n = 0; status == MFSS_OK && n < SHARES; n++) {
        for (size_t i = 0; i < all.signals * MF_ABREAST; i++) {
            float size = all.shares[n].peaks[i], *peak = &peaks[i / MF_ABREAST];
            *peak = size > *peak ? size : *peak;
        }
    }
    free_shares(&all);
    return status;
}
