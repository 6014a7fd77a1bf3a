/* Demands at one intensity, as a table for a loss assessment.

   Each row starts as a stripe's sample of the limits' quantities. It takes its demands from a run
   that is near it in those and in the intensity, and moves them the rest of the way along power
   laws that are fitted to the runs. Runs were picked by those same values, so they need no weights
   here. This is predictive mean matching. */
#include <lapacke.h>
#include <string.h>

#include "core/blas.h"
#include "core/file.h"
#include "core/order.h"
#include "report/escape.h"
#include "result/stripe.h"

enum { MOST_ROWS = 1000000, MOST_DONORS = 1000, NEAREST_DONORS = 40, LEAST_DONORS_A_KEY = 5 };
enum { MOST_KEYS = MF_MOST_STRIPE_QUANTITIES + 1 };

typedef struct column {
    const char *name, *unit;
    size_t channel;
} column;

/* A donor's values are its keys, which are the stripe's quantities and the intensity, and then its
   demands. */
typedef struct table {
    mf_arena arena;
    mf_stripe stripe;
    bool is_of_channels;
    size_t keys, demands, donors;
    column *columns;
    double *values; /* [donor][keys + demands] */
    double *scales; /* [keys + demands]: values are kept as asinh(value / scale) */
    double deviations[MOST_KEYS];
    double *slopes; /* [demands][keys] */
} table;

/* The text up to the next comma, without blanks at its ends. */
static char *next_field(char **rest) {
    char *field = *rest + strspn(*rest, " "), *end = field + strcspn(field, ",");
    *rest = end + (*end == ',');
    while (end > field && end[-1] == ' ') {
        end--;
    }
    *end = '\0';
    return field;
}

static size_t fields_in(const char *text) {
    size_t count = 1;
    for (; *text; text++) {
        count += *text == ',';
    }
    return count;
}

static mfss_status name_channels(const mfss_result *result, const char *names, const char *units,
                                 table *own) {
    size_t channels = result->response_shape.channels;
    if (fields_in(names) != channels || (*units && fields_in(units) != channels)) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "the response has %zu channels, but there are %zu names and %zu units; "
                       "leave a name empty to pass over its channel",
                       channels, fields_in(names), *units ? fields_in(units) : 0);
    }
    char *names_left = mf_arena_text(&own->arena, names);
    char *units_left = mf_arena_text(&own->arena, units);
    own->columns = MF_TAKE(&own->arena, column, channels);
    if (own->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t c = 0; c < channels; c++) {
        own->columns[own->demands] = (column){next_field(&names_left), next_field(&units_left), c};
        own->demands += *own->columns[own->demands].name != '\0';
    }
    return mf_check_count("the count of named channels", own->demands, 1, channels);
}

static mfss_status name_limits(const mfss_result *result, table *own) {
    own->demands = own->stripe.count;
    if (!(own->columns = MF_TAKE(&own->arena, column, own->demands))) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t k = 0; k < own->demands; k++) {
        const mf_answer *answer = &result->answers[own->stripe.limits[k]];
        own->columns[k] = (column){answer->name, answer->unit, 0};
    }
    return MFSS_OK;
}

static mfss_status read_peaks(const mfss_result *result, size_t run, const table *own,
                              double *response, double *peaks) {
    mf_shape shape = result->response_shape;
    MF_TRY(mfss_result_run_response(result, run, response, mf_shape_length(shape)));
    for (size_t d = 0; d < own->demands; d++) {
        const double *history = response + own->columns[d].channel;
        if (isnan(*history)) {
            return mf_fail(MFSS_ERROR_STATE,
                           "the study file did not keep channel %zu; name it among the kept "
                           "channels before the study runs",
                           own->columns[d].channel);
        }
        for (size_t step = 0; step < shape.steps; step++) {
            peaks[d] = fmax(peaks[d], fabs(history[step * shape.channels]));
        }
    }
    return MFSS_OK;
}

/* A run that explores has inputs of another distribution, and is no donor. */
static mfss_status take_donors(const mfss_result *result, table *own) {
    const mf_evidence *evidence = &result->evidence;
    size_t width = own->keys + own->demands;
    own->values = MF_TAKE(&own->arena, double, (MOST_DONORS * width));
    double *response = MF_TAKE(&own->arena, double, mf_shape_length(result->response_shape));
    if (own->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t n = 0; n < result->finished_count && own->donors < MOST_DONORS; n++) {
        size_t r = result->finished[n];
        if (evidence->runs[r].state != MF_RUN_SOLVED || evidence->runs[r].role == MF_RUN_EXPLORES ||
            r >= evidence->runs_with_inputs) {
            continue;
        }
        double *values = own->values + own->donors++ * width;
        for (size_t k = 0; k < own->stripe.count; k++) {
            size_t i = own->stripe.limits[k];
            values[k] = result->answers[i].sign * evidence->severity[r * evidence->limits + i];
        }
        values[own->keys - 1] =
            evidence->inputs[r * evidence->input_count + result->factors.each[0].first];
        if (own->is_of_channels) {
            MF_TRY(read_peaks(result, n, own, response, values + own->keys));
        } else {
            memcpy(values + own->keys, values, own->demands * sizeof *values);
        }
    }
    if (own->donors < LEAST_DONORS_A_KEY * own->keys) {
        return mf_fail(MFSS_ERROR_NUMERICAL, "only %zu runs can give demands; it takes %zu",
                       own->donors, LEAST_DONORS_A_KEY * own->keys);
    }
    return MFSS_OK;
}

/* A logarithm for all but values near 0. Gives the column's mean. */
static double take_logarithms(const table *own, size_t at) {
    size_t width = own->keys + own->demands;
    double sizes[MOST_DONORS], mean = 0;
    for (size_t n = 0; n < own->donors; n++) {
        sizes[n] = fabs(own->values[n * width + at]);
    }
    mf_sort(sizes, own->donors);
    own->scales[at] = fmax(1e-2 * sizes[own->donors / 2], 1e-9 * sizes[own->donors - 1]) + 1e-300;
    for (size_t n = 0; n < own->donors; n++) {
        double *value = &own->values[n * width + at];
        *value = asinh(*value / own->scales[at]);
        mean += *value / (double)own->donors;
    }
    return mean;
}

static mfss_status fit_slopes(table *own) {
    size_t keys = own->keys, width = keys + own->demands;
    own->scales = MF_TAKE(&own->arena, double, width);
    double *means = MF_TAKE(&own->arena, double, width);
    double *products = MF_TAKE(&own->arena, double, (width * keys));
    if (own->arena.failed) {
        return MFSS_ERROR_MEMORY;
    }
    for (size_t at = 0; at < width; at++) {
        means[at] = take_logarithms(own, at);
    }
    for (const double *row = own->values; row < own->values + own->donors * width; row += width) {
        for (size_t at = 0; at < width; at++) {
            for (size_t k = 0; k < keys; k++) {
                products[at * keys + k] += (row[at] - means[at]) * (row[k] - means[k]);
            }
        }
    }
    for (size_t k = 0; k < keys; k++) {
        /* The ridge allows for keys that are constant, or in proportion to one another. */
        products[k * keys + k] += 1e-8 * products[k * keys + k] + 1e-12;
        own->deviations[k] = sqrt(products[k * keys + k] / (double)own->donors);
    }
    own->slopes = products + keys * keys;
    MF_TRY(mf_blas_prepare());
    mf_blas_enter();
    int failure = LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', (int)keys, (int)own->demands, products,
                                     (int)keys, own->slopes, (int)keys);
    mf_blas_leave();
    if (failure) {
        return mf_fail(MFSS_ERROR_NUMERICAL, "no power law fits the runs' demands");
    }
    return MFSS_OK;
}

static const double *donor_for(const table *own, const double *keys, size_t row) {
    size_t width = own->keys + own->demands;
    mf_ranked order[MOST_DONORS];
    for (size_t n = 0; n < own->donors; n++) {
        order[n] = (mf_ranked){0, n};
        for (size_t k = 0; k < own->keys; k++) {
            double apart = (own->values[n * width + k] - keys[k]) / own->deviations[k];
            order[n].key += apart * apart;
        }
    }
    mf_rank_least_first(order, own->donors);
    return own->values + order[row % mf_max(mf_min(NEAREST_DONORS, own->donors), 1)].index * width;
}

static void put_row(mf_writer *out, const mfss_result *result, const table *own, double intensity,
                    size_t row) {
    double keys[MOST_KEYS];
    for (size_t k = 0; k < own->keys; k++) {
        double value = intensity;
        if (k < own->stripe.count) {
            value = result->answers[own->stripe.limits[k]].sign *
                    own->stripe.severities[row * own->stripe.count + k];
        }
        keys[k] = asinh(value / own->scales[k]);
    }
    const double *donor = donor_for(own, keys, row);
    mf_put_text(out, "%zu", row);
    for (size_t d = 0; d < own->demands; d++) {
        double value = donor[own->keys + d];
        for (size_t k = 0; k < own->keys; k++) {
            value += own->slopes[d * own->keys + k] * (keys[k] - donor[k]);
        }
        value = own->scales[own->keys + d] * sinh(value);
        mf_put_text(out, ",%.6g", own->is_of_channels ? fmax(value, 0) : value);
    }
    mf_put_text(out, "\n");
}

static void put_heading(mf_writer *out, const table *own) {
    bool has_units = false;
    for (size_t d = 0; d < own->demands; d++) {
        mf_put_text(out, ",");
        mf_put_csv_field(out, own->columns[d].name);
        has_units |= *own->columns[d].unit != '\0';
    }
    for (size_t d = 0; has_units && d < own->demands; d++) {
        mf_put_text(out, "%s,", d ? "" : "\nUnits");
        mf_put_csv_field(out, *own->columns[d].unit ? own->columns[d].unit : "unitless");
    }
    mf_put_text(out, "\n");
}

static mfss_status compose(const mfss_result *result, double intensity, const char *names,
                           const char *units, size_t rows, table *own, mf_writer *out) {
    own->is_of_channels = *names != '\0';
    MF_TRY(own->is_of_channels ? name_channels(result, names, units, own) : MFSS_OK);
    MF_TRY(mf_draw_stripe(result, intensity, rows, &own->arena, &own->stripe));
    MF_TRY(own->is_of_channels ? MFSS_OK : name_limits(result, own));
    own->keys = own->stripe.count + 1;
    MF_TRY(take_donors(result, own));
    MF_TRY(fit_slopes(own));
    put_heading(out, own);
    for (size_t row = 0; row < rows; row++) {
        put_row(out, result, own, intensity, row);
    }
    return MFSS_OK;
}

mfss_status mfss_result_write_demands(const mfss_result *result, double intensity,
                                      const char *names, const char *units, size_t rows,
                                      const char *path, double *collapse_probability,
                                      const char **caution) {
    MF_REQUIRE(result);
    MF_REQUIRE(path);
    MF_TRY(mf_check_count("rows", rows, 1, MOST_ROWS));
    if (units && *units && !(names && *names)) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "there are units, but no names of channels");
    }
    table own = {0};
    mf_writer out = {0};
    mfss_status status =
        compose(result, intensity, names ? names : "", units ? units : "", rows, &own, &out);
    if (status == MFSS_OK && (status = mf_write_file(path, &out)) == MFSS_OK) {
        MF_OUTPUT(collapse_probability, own.stripe.collapse_probability);
        MF_OUTPUT(caution, own.stripe.caution);
    }
    mf_writer_free(&out);
    mf_arena_free(&own.arena);
    return status;
}
