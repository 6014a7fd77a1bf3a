/* How each target is read from a system whose constants are given. */
#include <cblas.h>
#include <string.h>

#include "core/blas.h"
#include "statespace/fitting.h"
#include "statespace/tuning.h"
#include "surrogate/algebra.h"

/* A way to read a history, and the signals that it reads. */
typedef struct form {
    mf_reading reading;
    uint32_t first, end;
} form;

static const form FORMS[] = {{MF_READ_SUM, MF_ONE, MF_ACCELERATIONS},
                             {MF_READ_SIZE, MF_POSITIONS, MF_UNITS},
                             {MF_READ_SIZE, MF_ACCELERATIONS, MF_DEFORMATIONS},
                             {MF_READ_WORST, MF_DEFORMATIONS, MF_SIGNALS},
                             {MF_READ_WORST, MF_FORCES, MF_ACCELERATIONS},
                             {MF_READ_WORST, MF_ACCELERATIONS, MF_DEFORMATIONS},
                             {MF_READ_WORST_PAIR, MF_DEFORMATIONS, MF_SIGNALS}};

static bool has_form(const mf_readout *readout, form own) {
    return readout->row.count && readout->reading == own.reading &&
           readout->row.signals[0] == own.first;
}

/* The weights of `earlier` are kept where it has them, if it is of this form. */
static mf_readout first_guess(mf_system_size size, form own, const mf_readout *earlier) {
    mf_readout made = {.reading = own.reading};
    mf_row *row = &made.row;
    uint32_t count = mf_list_signals(size, own.first, own.end, row->signals);
    uint32_t halves = own.reading == MF_READ_SIZE ? 2 : 1;
    uint32_t known = has_form(earlier, own) ? earlier->row.count / halves : 0;
    if (own.reading == MF_READ_WORST_PAIR) {
        count /= 2;
    }
    row->count = halves * count;
    for (uint32_t k = 0; own.reading != MF_READ_SUM && k < row->count; k++) {
        uint32_t half = k / count, n = k % count;
        row->signals[k] = own.first + (own.reading == MF_READ_WORST_PAIR ? 2 * n : n);
        if (known && (n < known || halves == 1)) {
            row->weights[k] = earlier->row.weights[half * known + mf_min(n, known - 1)];
        } else if (!known && halves == 2) {
            row->weights[k] = n % size.ways != half % size.ways ? 0 : half < size.ways || !n;
        } else {
            row->weights[k] = !known;
        }
    }
    return made;
}

typedef struct reading {
    mf_bench *bench;
    const mf_target_rows *target;
    mf_lanes *slopes; /* [terms + 1][rows] */
} reading;

/* The weighted products of the slopes and the target, [terms + 1][terms + 1]. */
static void find_products(const reading *work, const mf_readout *readout, float *products) {
    size_t rows = work->bench->batches->rows, terms = readout->row.count;
    size_t length = rows * MF_SYSTEM_RUNS;
    MF_ACTIVE_KERNELS(mf_system_kernel)
        ->differentiate(readout, rows, (const float *)work->bench->signals, work->slopes);
    memcpy(work->slopes + terms * rows, work->target->values, rows * sizeof(mf_lanes));
    const float *weights = (const float *)work->target->weights;
    for (size_t k = 0; k <= terms; k++) {
        float *slopes = (float *)work->slopes + k * length;
        for (size_t at = 0; at < length; at++) {
            slopes[at] *= weights[at];
        }
    }
    mf_blas_enter();
    cblas_ssyrk(CblasRowMajor, CblasLower, CblasNoTrans, (int)terms + 1, (int)length, 1,
                (float *)work->slopes, (int)length, 0, products, (int)terms + 1);
    mf_blas_leave();
    work->bench->spent += mf_cost_of_products(terms + 1, length);
}

/* A read-out is the weighted sum of its own slopes, so least squares on those is a step of Gauss
   and Newton's. Returns the squared error that the step expects. */
static double improve(const reading *work, mf_readout *readout) {
    size_t terms = readout->row.count;
    float products[(MF_MOST_TERMS + 1) * (MF_MOST_TERMS + 1)], *weights = readout->row.weights;
    double gram[MF_MOST_TERMS * MF_MOST_TERMS], along[MF_MOST_TERMS] = {0}, step[MF_MOST_TERMS];
    double own = 0, shared = 0;
    find_products(work, readout, products);
    const float *target = products + terms * (terms + 1);
    for (size_t i = 0; i < terms; i++) {
        for (size_t j = 0; j < terms; j++) {
            gram[i * terms + j] = products[mf_max(i, j) * (terms + 1) + mf_min(i, j)];
            along[i] += gram[i * terms + j] * weights[j];
        }
        own += weights[i] * along[i];
        shared += weights[i] * target[i];
    }
    double factor = own > 0 ? shared / own : 0, left = target[terms] - factor * shared;
    for (size_t i = 0; i < terms; i++) {
        step[i] = along[i] = target[i] - factor * along[i];
    }
    mf_solve_ridge(terms, 1, gram, MF_READOUT_RIDGE, step);
    for (size_t i = 0; i < terms; i++) {
        weights[i] = (float)(factor * weights[i] + step[i]);
        left -= step[i] * along[i];
    }
    return left;
}

static void choose_readout(const reading *work, mf_system_size size, size_t forms, bool tries_all,
                           mf_readout *readout) {
    const mf_readout earlier = *readout;
    double least = INFINITY;
    for (const form *own = FORMS; own < FORMS + forms; own++) {
        if (!tries_all && earlier.row.count && !has_form(&earlier, *own)) {
            continue;
        }
        mf_readout tried = first_guess(size, *own, &earlier);
        double left = improve(work, &tried);
        for (int pass = 1; own->reading != MF_READ_SUM && pass < MF_READOUT_PASSES; pass++) {
            left = improve(work, &tried);
        }
        if (left < least) {
            least = left;
            *readout = tried;
        }
    }
}

/* On the first batch, whose signals the bench holds. */
static void choose_for_histories(mf_bench *bench, mf_lanes *slopes, bool tries_all,
                                 mf_system *system) {
    const mf_batches *batches = bench->batches;
    size_t all = sizeof FORMS / sizeof *FORMS - (system->size.ways == 1);
    for (size_t h = 0; h < batches->tracks->histories; h++) {
        reading work = {bench, &batches->each->targets[batches->tracks->count + h], slopes};
        choose_readout(&work, system->size, batches->is_size[h] ? all : 1, tries_all,
                       &system->readouts[h]);
    }
}

static mfss_status choose_for_peaks(mf_bench *bench, mf_feature_table table, mf_system *system) {
    const mf_batches *batches = bench->batches;
    size_t count = mf_ceil_div(table.runs, MF_SYSTEM_RUNS);
    float roots[MF_MOST_LESSONS];
    mf_root_features(table);
    for (size_t t = 0; t < batches->tracks->count; t++) {
        for (size_t at = 0; at < table.runs; at++) {
            const mf_batch_of_runs *batch = &batches->each[at / MF_SYSTEM_RUNS];
            size_t lane = at % MF_SYSTEM_RUNS;
            roots[at] =
                batch->targets[t].is_known[lane] != 0 ? batch->targets[t].values[0][lane] : NAN;
        }
        MF_TRY(mf_regress(table, roots, MF_REGRESSORS_IN_A_FIT, &system->peaks[t]));
        bench->spent += MF_MICROSECONDS_A_FEATURE * (double)(table.count * count);
    }
    return MFSS_OK;
}

mfss_status mf_choose_readouts(mf_bench *bench, size_t count, bool tries_all, mf_system *system) {
    const mf_batches *batches = bench->batches;
    uint32_t features[MF_PEAKS];
    mf_feature_table table = {count * MF_SYSTEM_RUNS, mf_list_peaks(system->size, features),
                              features, NULL};
    size_t room = batches->tracks->histories ? (MF_MOST_TERMS + 1) * batches->rows : 0;
    mf_lanes *slopes = mf_alloc_raw(room + table.count * count, sizeof *slopes);
    if (!slopes) {
        return MFSS_ERROR_MEMORY;
    }
    table.values = (float *)(slopes + room);
    mf_system_job_of(system, &bench->job);
    for (size_t b = 0; b < count; b++) {
        mf_bench_run(bench, b, b == 0 ? bench->signals : NULL);
        for (size_t f = 0; f < table.count; f++) {
            memcpy(slopes[room + f * count + b], bench->peaks[features[f]], sizeof(mf_lanes));
        }
    }
    choose_for_histories(bench, slopes, tries_all, system);
    mfss_status status = choose_for_peaks(bench, table, system);
    mf_free(slopes);
    return status;
}
