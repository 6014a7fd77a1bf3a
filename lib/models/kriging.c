/* Gaussian processes for each limit, on the features of features.h. The rows of a limit are
   modelled apart, as the worst of them hides one that is usually lower. */
#include "kriging/kriging.h"

#include <math.h>
#include <string.h>

#include "core/order.h"
#include "estimate/calibration.h"
#include "models/families.h"
#include "models/features.h"

enum { BATCH = 256, BATCH_WITH_A_LOAD = 32 };
/* A record keeps the parts of a limit that has no more than the first. Of those, the second are
   modelled at most, and the last of them stands for all the rest. */
enum { MOST_PARTS_KEPT = 256, MOST_PARTS = 8 };

typedef struct process {
    size_t first_part, parts; /* in a record's values; none if it is taken whole */
    size_t like;  /* the first limit whose runs had the same severities; only that one is fitted */
    double level; /* the furthest severity that is aimed at; NaN for a mean */
    size_t count;
    mf_kriging *krigings[MOST_PARTS];
} process;

typedef struct processes {
    mf_features features;
    size_t limits, record_length;
    size_t run_count;
    const void **records; /* of the runs that it was fitted to, only to know them by */
    process each[];
} processes;

/* The features, and then the limits' parts. A limit that came after the run has none. */
typedef struct record {
    size_t count;
    double values[];
} record;

static void destroy(void *state) {
    processes *own = state;
    for (size_t i = 0; i < own->limits; i++) {
        for (size_t k = 0; k < own->each[i].count; k++) {
            mf_kriging_destroy(own->each[i].krigings[k]);
        }
    }
    mf_free(own->records);
    mf_free(own);
}

/* Every fit starts afresh, from the unfitted state. */
static mfss_status copy(const void *state, void **made) {
    const processes *source = state;
    processes *own = *made =
        mf_duplicate(source, 1, sizeof *own + source->limits * sizeof(process));
    return own ? MFSS_OK : MFSS_ERROR_MEMORY;
}

typedef struct fitting {
    processes *own;
    const mf_training_set *training;
    double *features, *severities; /* [count][features] and [limits][count] */
} fitting;

static double part_of(const fitting *job, size_t limit, size_t part, size_t run) {
    const record *kept = job->training->runs[run].record;
    double whole = job->training->runs[run].severities[limit];
    size_t at = job->own->each[limit].first_part + part;
    return isinf(whole) || at >= kept->count ? whole : kept->values[at];
}

/* How far the part is from the worst run, in its own deviations. It is infinite for a part that can
   be left out: a constant, or a sign that never comes. */
static double distance_of(const fitting *job, size_t limit, size_t part) {
    double worst = -INFINITY, mildest = INFINITY, own_worst = -INFINITY;
    double count = 0, sum = 0, squares = 0;
    for (size_t r = 0; r < job->training->count; r++) {
        double value = part_of(job, limit, part, r),
               whole = job->training->runs[r].severities[limit];
        if (isfinite(value)) {
            worst = fmax(worst, whole);
            mildest = fmin(mildest, whole);
            own_worst = fmax(own_worst, value);
            squares += count > 0 ? pow(value - sum / count, 2) * count / (count + 1) : 0;
            sum += value;
            count++;
        }
    }
    bool never_comes = own_worst <= 0 && mildest > 0;
    return never_comes || !(squares > 0) ? INFINITY : (worst - sum / count) / sqrt(squares / count);
}

static bool has_parts(const fitting *job, size_t limit) {
    const process *own = &job->own->each[limit];
    bool has = own->parts > 0;
    for (size_t r = 0; has && r < job->training->count; r++) {
        const mf_training_run *run = &job->training->runs[r];
        has = isinf(run->severities[limit]) ||
              ((const record *)run->record)->count >= own->first_part + own->parts;
    }
    return has;
}

/* The parts that are worth a model, the nearest first. */
static size_t rank_parts(const fitting *job, size_t limit, mf_ranked order[MOST_PARTS_KEPT]) {
    size_t count = 0, parts = has_parts(job, limit) ? job->own->each[limit].parts : 0;
    for (size_t part = 0; part < parts; part++) {
        order[count] = (mf_ranked){distance_of(job, limit, part), part};
        count += order[count].key < INFINITY;
    }
    mf_rank_least_first(order, count);
    return count;
}

static mfss_status fit_parts(const fitting *job, size_t limit, double *targets) {
    process *own = &job->own->each[limit];
    size_t runs = job->training->count, width = job->own->features.count;
    mf_ranked order[MOST_PARTS_KEPT];
    size_t parts = rank_parts(job, limit, order), models = mf_max(mf_min(parts, MOST_PARTS), 1);
    for (size_t k = 0; k < models; k++) {
        for (size_t r = 0; r < runs; r++) {
            targets[r] = parts > 1 ? -INFINITY : job->severities[limit * runs + r];
            for (size_t n = k; parts > 1 && n < (k + 1 < models ? k + 1 : parts); n++) {
                targets[r] = fmax(targets[r], part_of(job, limit, order[n].index, r));
            }
        }
        MF_TRY(mf_kriging_fit(job->features, width, targets, runs, &own->krigings[k]));
        own->count++;
    }
    return MFSS_OK;
}

static mfss_status fit_limit(void *context, size_t limit, size_t worker) {
    (void)worker;
    const fitting *job = context;
    size_t runs = job->training->count;
    process *own = &job->own->each[limit];
    while (memcmp(job->severities + own->like * runs, job->severities + limit * runs,
                  runs * sizeof(double)) != 0) {
        own->like++;
    }
    if (own->like < limit) {
        return MFSS_OK;
    }
    double *targets = mf_alloc(runs, sizeof *targets);
    mfss_status status = targets ? fit_parts(job, limit, targets) : MFSS_ERROR_MEMORY;
    mf_free(targets);
    return status;
}

static mfss_status fit(void *state, const mf_training_set *training) {
    processes *own = state;
    size_t count = training->count, width = own->features.count;
    mf_arena arena = {0};
    fitting job = {own, training, MF_TAKE(&arena, double, (count * width)),
                   MF_TAKE(&arena, double, (count * own->limits))};
    own->run_count = count;
    arena.failed |= !(own->records = mf_alloc(count, sizeof *own->records));
    for (size_t r = 0; !arena.failed && r < count; r++) {
        const record *kept = own->records[r] = training->runs[r].record;
        memcpy(job.features + r * width, kept->values, width * sizeof(double));
        for (size_t i = 0; i < own->limits; i++) {
            job.severities[i * count + r] = training->runs[r].severities[i];
        }
    }
    mfss_status status = arena.failed
                             ? MFSS_ERROR_MEMORY
                             : mf_parallel_for(training->threads, own->limits, fit_limit, &job);
    mf_arena_free(&arena);
    return status;
}

/* NaN `deviations` asks for distances. */
static mfss_status predict_at(const processes *own, const mf_model_input *inputs, size_t count,
                              double deviations, double *severities) {
    size_t width = own->features.count, limits = own->limits;
    double *features = mf_alloc_raw(count * (width + 1), sizeof *features);
    if (!features) {
        return MFSS_ERROR_MEMORY;
    }
    double *part = features + count * width;
    for (size_t n = 0; n < count; n++) {
        mf_features_of(&own->features, &inputs[n].sample, features + n * width);
    }
    mfss_status status = MFSS_OK;
    for (size_t i = 0; i < limits; i++) {
        const process *one = &own->each[i];
        bool is_known = one->like < i && !isnan(deviations);
        double above = isnan(deviations) && isnan(one->level) ? 0 : deviations;
        for (size_t n = 0; n < count; n++) {
            severities[n * limits + i] = is_known ? severities[n * limits + one->like] : -INFINITY;
        }
        const process *fitted = &own->each[one->like];
        for (size_t k = 0; status == MFSS_OK && !is_known && k < fitted->count; k++) {
            status =
                isnan(above)
                    ? mf_kriging_distances(fitted->krigings[k], features, count, one->level, part)
                    : mf_kriging_predict(fitted->krigings[k], features, count, above, part);
            for (size_t n = 0; status == MFSS_OK && n < count; n++) {
                severities[n * limits + i] = fmax(severities[n * limits + i], part[n]);
            }
        }
    }
    mf_free(features);
    return status;
}

static mfss_status predict(const void *state, const mf_model_input *inputs, size_t count,
                           double *severities) {
    return predict_at(state, inputs, count, 0, severities);
}

static mfss_status predict_above(const void *state, const mf_model_input *inputs, size_t count,
                                 double *severities) {
    return predict_at(state, inputs, count, 1, severities);
}

static mfss_status distances(const void *state, const mf_model_input *inputs, size_t count,
                             double *values) {
    return predict_at(state, inputs, count, NAN, values);
}

static bool knows_several_ways(const void *state) {
    const processes *own = state;
    bool any = false;
    for (const process *one = own->each; one < own->each + own->limits; one++) {
        any |= one->count > 1 || (one->count && mf_kriging_ways(*one->krigings) > 1);
    }
    return any;
}

static void recall(const void *state, const void *kept, double *severities) {
    const processes *own = state;
    size_t run = 0;
    while (run < own->run_count && own->records[run] != kept) {
        run++;
    }
    for (size_t i = 0; run < own->run_count && i < own->limits; i++) {
        const process *fitted = &own->each[own->each[i].like];
        severities[i] = -INFINITY;
        for (size_t k = 0; k < fitted->count; k++) {
            severities[i] = fmax(severities[i], mf_kriging_left_out(fitted->krigings[k], run));
        }
    }
}

static double cost(const void *state) {
    const processes *own = state;
    double sum = own->features.cost;
    for (size_t i = 0; i < own->limits; i++) {
        for (size_t k = 0; k < own->each[i].count; k++) {
            sum += mf_kriging_cost(own->each[i].krigings[k]);
        }
    }
    return sum;
}

static size_t batch_size(const void *state) {
    return ((const processes *)state)->features.signals ? BATCH_WITH_A_LOAD : BATCH;
}

static record *new_record(size_t count) {
    record *made = mf_alloc(1, sizeof *made + count * sizeof(double));
    if (made) {
        made->count = count;
    }
    return made;
}

static mfss_status digest(const void *state, const mf_model_input *input, const double *response,
                          size_t steps, void **kept) {
    (void)steps;
    const processes *own = state;
    const mfss_problem *problem = input->sample.problem;
    record *made = new_record(own->record_length);
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    mf_features_of(&own->features, &input->sample, made->values);
    for (size_t i = 0; i < own->limits; i++) {
        if (own->each[i].parts) {
            mf_part_severities(&problem->limits[i], problem->response_shape, response,
                               made->values + own->each[i].first_part);
        }
    }
    made->count = mf_first_non_finite(made->values, made->count);
    mfss_status status = mf_check_all_finite("features", made->values, own->features.count);
    mf_free(status == MFSS_OK ? NULL : made);
    *kept = status == MFSS_OK ? made : NULL;
    return status;
}

static void encode_record(const void *kept, mf_writer *writer) {
    const record *own = kept;
    mf_put_doubles(writer, own->values, own->count);
}

static mfss_status decode_record(const void *state, mf_reader *reader, size_t steps, void **kept) {
    (void)steps;
    const processes *own = state;
    size_t count = mf_min(reader->left / sizeof(double), own->record_length);
    record *made = *kept = new_record(mf_max(count, own->features.count));
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    mf_get_all_finite(reader, "feature", made->values, made->count);
    return reader->status;
}

/* Under a load, models of the histories know the rows already. */
static void place_parts(const mfss_problem *problem, processes *own) {
    bool has_histories = problem->load_shape.steps > 1 && problem->response_shape.steps > 1;
    own->record_length = own->features.count;
    for (size_t i = 0; !has_histories && i < own->limits; i++) {
        size_t parts = mf_limit_parts(&problem->limits[i]);
        if (parts > 1 && parts <= MOST_PARTS_KEPT) {
            own->each[i].first_part = own->record_length;
            own->each[i].parts = parts;
            own->record_length += parts;
        }
    }
}

mfss_status mf_kriging_model(const mfss_problem *problem, bool is_of_format_2,
                             mf_cheap_model *model) {
    static const mf_family family = {.name = "kriging",
                                     .destroy = destroy,
                                     .predict = predict,
                                     .predict_above = predict_above,
                                     .knows_several_ways = knows_several_ways,
                                     .distances = distances,
                                     .recall = recall,
                                     .cost = cost,
                                     .batch_size = batch_size,
                                     .copy = copy,
                                     .fit = fit,
                                     .digest = digest,
                                     .digests_every_run = true,
                                     .destroy_record = mf_free,
                                     .encode_record = encode_record,
                                     .decode_record = decode_record};
    processes *own = mf_alloc(1, sizeof *own + problem->limit_count * sizeof(process));
    if (!own) {
        return MFSS_ERROR_MEMORY;
    }
    own->limits = problem->limit_count;
    mf_features_choose(problem, is_of_format_2, &own->features);
    place_parts(problem, own);
    for (size_t i = 0; i < own->limits; i++) {
        mf_aim aim = mf_aim_of(&problem->limits[i]);
        own->each[i].level = aim.is_mean ? NAN : aim.range[1];
    }
    *model = (mf_cheap_model){&family, own, MF_NEEDS_SAMPLE, NULL};
    return MFSS_OK;
}
