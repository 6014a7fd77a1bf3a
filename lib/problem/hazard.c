#include "problem/hazard.h"

#include <math.h>

#include "core/memory.h"
#include "core/text.h"

enum { MOST_POINTS = 1000000, POINTS_OF_A_LAW = 400 };

/* A law of annual maxima is tabulated between these rates. 5% of years have no event above the
   first. */
static const double FIRST_RATE_OF_A_LAW = 3, LAST_RATE_OF_A_LAW = 1e-12;

/* It keeps the rarest intensities finite. */
static const double LARGEST_INTENSITY = 1e200;

/* A table has levelled off if its last stretch is less than this part as steep as its steepest. */
static const double LEVELLED_PART = 0.5;
/* But a stretch this steep, on each kind of axes, leads to no absurd intensity and always goes on.
 */
static const double STEEP_ENOUGH[] = {[MFSS_AXES_LOG_LOG] = 2, [MFSS_AXES_SEMI_LOG] = 0.5};
/* What stands for the steepest stretch of a table that hardly falls anywhere. */
static const double LEAST_TAIL_SLOPE = 1;

static double rate_of(double value, mfss_hazard_values kind, double years) {
    return kind == MFSS_HAZARD_RATES           ? value
           : kind == MFSS_HAZARD_PROBABILITIES ? -log1p(-value) / years
                                               : 1 / value;
}

static mfss_status check_point(double intensity, double value, mfss_hazard_values kind,
                               mfss_hazard_axes axes) {
    if (!isfinite(intensity) || fabs(intensity) > 1e100 ||
        (axes == MFSS_AXES_LOG_LOG && !(intensity > 1e-100))) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "an intensity is %g; it must be finite, and positive on log-log axes",
                       intensity);
    }
    bool is_sound = kind == MFSS_HAZARD_RETURN_PERIODS
                        ? value > 1e-100
                        : value >= 0 && value <= (kind == MFSS_HAZARD_RATES ? 1e100 : 1);
    if (!is_sound) {
        return mf_fail(
            MFSS_ERROR_ARGUMENT, "at the intensity %s the %s is %s", mf_number(intensity).text,
            kind == MFSS_HAZARD_RATES           ? "rate, which must be finite and not negative,"
            : kind == MFSS_HAZARD_PROBABILITIES ? "probability, which must be from 0 to 1,"
                                                : "return period, which must be positive,",
            mf_number(value).text);
    }
    return MFSS_OK;
}

static mfss_status check_order(mf_hazard_point before, mf_hazard_point next) {
    if (!(next.intensity > before.intensity)) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "the intensity %s follows %s; they must all rise, or all fall",
                       mf_number(next.intensity).text, mf_number(before.intensity).text);
    }
    if (next.rate > before.rate) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "the rate of exceeding %s is above that of exceeding %s; a hazard curve "
                       "never rises. Are its values of another kind, or its columns swapped?",
                       mf_number(next.intensity).text, mf_number(before.intensity).text);
    }
    return MFSS_OK;
}

/* Keeps one of the zeros at the end. */
static mfss_status trim(mfss_hazard *hazard) {
    const mf_hazard_point *points = hazard->points;
    while (hazard->count > 1 && points[hazard->count - 2].rate == 0) {
        hazard->count--;
    }
    if (hazard->count < 2 || points[0].rate == points[hazard->count - 1].rate) {
        return mf_fail(MFSS_ERROR_ARGUMENT,
                       "the hazard curve needs two different finite rates, but %s",
                       hazard->count && points[0].rate == 0 ? "all are 0" : "has not");
    }
    return MFSS_OK;
}

static double width_of(const mfss_hazard *hazard) {
    return hazard->points[hazard->count - 1].intensity - hazard->points[0].intensity;
}

/* Along the intensity's axis, with no unit: on semi-log axes, in widths of the table. */
static double distance(const mfss_hazard *hazard, double from, double to) {
    return hazard->axes == MFSS_AXES_LOG_LOG ? log(to / from) : (to - from) / width_of(hazard);
}

static double slope_before(const mfss_hazard *hazard, size_t point) {
    mf_hazard_point from = hazard->points[point - 1], to = hazard->points[point];
    return (log(from.rate) - log(to.rate)) / distance(hazard, from.intensity, to.intensity);
}

/* A level end, such as a floor on the rates, would put the events beyond it at any intensity. */
static double tail_slope_of(const mfss_hazard *hazard) {
    size_t last = hazard->count - 1;
    if (hazard->points[last].rate == 0) {
        return 0;
    }
    double steepest = LEAST_TAIL_SLOPE;
    for (size_t point = 1; point <= last; point++) {
        steepest = fmax(steepest, slope_before(hazard, point));
    }
    double least = fmin(LEVELLED_PART * steepest, STEEP_ENOUGH[hazard->axes]);
    return slope_before(hazard, last) < least ? steepest : 0;
}

static mfss_status take_points(const mf_hazard_table *table, size_t *faulty, mfss_hazard *hazard) {
    size_t last = table->count - 1;
    mf_hazard_point before = {-INFINITY, INFINITY};
    for (size_t n = 0; n <= last; n++) {
        size_t at = table->intensities[0] > table->intensities[last] ? last - n : n;
        mf_hazard_point next = {table->intensities[at],
                                rate_of(table->values[at], table->kind, table->years)};
        if (check_point(next.intensity, table->values[at], table->kind, table->axes) != MFSS_OK ||
            check_order(before, next) != MFSS_OK) {
            *faulty = at;
            return MFSS_ERROR_ARGUMENT;
        }
        hazard->points[hazard->count] = before = next;
        hazard->count += isfinite(next.rate) != 0;
    }
    return trim(hazard);
}

mfss_status mf_hazard_from(const mf_hazard_table *table, size_t *faulty, mfss_hazard **hazard) {
    MF_TRY(mf_check_count("the count of points", table->count, 2, MOST_POINTS));
    MF_TRY(mf_check_count("kind", table->kind, MFSS_HAZARD_RATES, MFSS_HAZARD_RETURN_PERIODS));
    MF_TRY(mf_check_count("axes", table->axes, MFSS_AXES_LOG_LOG, MFSS_AXES_SEMI_LOG));
    if (table->kind == MFSS_HAZARD_PROBABILITIES) {
        MF_TRY(mf_check_range("years", table->years, 1e-9, 1e9));
    }
    mfss_hazard *made = mf_alloc(1, sizeof *made + table->count * sizeof(mf_hazard_point));
    if (!made) {
        return MFSS_ERROR_MEMORY;
    }
    made->axes = table->axes;
    mfss_status status = take_points(table, faulty, made);
    if (status != MFSS_OK) {
        mf_free(made);
        return status;
    }
    made->tail_slope = tail_slope_of(made);
    *hazard = made;
    return MFSS_OK;
}

void mf_hazard_set_reading(mfss_hazard *hazard, bool as_release_1_1) {
    hazard->count += hazard->unused;
    hazard->unused = 0;
    hazard->tail_slope = tail_slope_of(hazard);
    /* Every table that ends level has a tail. */
    hazard->is_of_release_1_1 = as_release_1_1 && hazard->tail_slope > 0;
    if (hazard->is_of_release_1_1) {
        hazard->tail_slope = 0;
        while (hazard->points[hazard->count - 1].rate == hazard->points[hazard->count - 2].rate) {
            hazard->count--;
            hazard->unused++;
        }
    }
}

/* Rounded, as the rates may have come through another processor's logarithm. */
void mf_hazard_fingerprint(const mfss_hazard *hazard, double given[4]) {
    given[0] = (double)hazard->count;
    given[1] = (double)hazard->axes;
    given[2] = given[3] = 0;
    for (size_t n = 0; n < hazard->count; n++) {
        given[2] += (float)hazard->points[n].intensity;
        given[3] += hazard->points[n].rate > 0 ? (float)log(hazard->points[n].rate) : 0;
    }
    given[3] += (float)hazard->tail_slope;
}

void mf_hazard_encode(const mfss_hazard *hazard, mf_writer *writer) {
    size_t count = hazard->count + hazard->unused;
    mf_put_u64(writer, count);
    mf_put_u64(writer, hazard->axes);
    mf_put_u64(writer, hazard->is_of_release_1_1);
    for (size_t n = 0; n < count; n++) {
        mf_put_double(writer, hazard->points[n].intensity);
    }
    for (size_t n = 0; n < count; n++) {
        mf_put_double(writer, hazard->points[n].rate);
    }
}

const mfss_hazard *mf_hazard_decode(mf_reader *reader, mf_arena *arena) {
    mf_hazard_table table = {.kind = MFSS_HAZARD_RATES};
    table.count = mf_get_count(reader, "count of points", 2, MOST_POINTS);
    table.axes = (mfss_hazard_axes)mf_get_count(reader, "axes", 0, MFSS_AXES_SEMI_LOG);
    bool is_of_release_1_1 = mf_get_count(reader, "flag", 0, 1);
    table.intensities = mf_get_array(reader, arena, table.count, sizeof(double));
    table.values = mf_get_array(reader, arena, table.count, sizeof(double));
    if (reader->status != MFSS_OK) {
        return NULL;
    }
    mfss_hazard *hazard =
        mf_arena_take(arena, 1, sizeof *hazard + table.count * sizeof(mf_hazard_point));
    if (!hazard) {
        return NULL;
    }
    hazard->axes = table.axes;
    if (!mf_expect(reader, take_points(&table, &(size_t){0}, hazard) == MFSS_OK, "hazard")) {
        return NULL;
    }
    mf_hazard_set_reading(hazard, is_of_release_1_1);
    return hazard;
}

mfss_status mfss_hazard_create(size_t count, const double *intensities, const double *values,
                               mfss_hazard_values kind, double years, mfss_hazard_axes axes,
                               mfss_hazard **hazard) {
    MF_REQUIRE(hazard);
    *hazard = NULL;
    MF_REQUIRE(intensities);
    MF_REQUIRE(values);
    size_t faulty;
    return mf_hazard_from(&(mf_hazard_table){count, intensities, values, kind, years, axes},
                          &faulty, hazard);
}

mfss_status mfss_hazard_create_extreme_value(double location, double scale, double shape,
                                             mfss_hazard **hazard) {
    MF_REQUIRE(hazard);
    *hazard = NULL;
    MF_TRY(mf_check_finite("location", location));
    MF_TRY(mf_check_positive("scale", scale));
    MF_TRY(mf_check_range("shape", shape, -0.5, 1));
    double intensities[POINTS_OF_A_LAW], rates[POINTS_OF_A_LAW];
    for (size_t n = 0; n < POINTS_OF_A_LAW; n++) {
        rates[n] = FIRST_RATE_OF_A_LAW *
                   pow(LAST_RATE_OF_A_LAW / FIRST_RATE_OF_A_LAW, (double)n / (POINTS_OF_A_LAW - 1));
        double reduced = -log(rates[n]);
        intensities[n] = location + scale * (shape ? expm1(shape * reduced) / shape : reduced);
    }
    return mfss_hazard_create(POINTS_OF_A_LAW, intensities, rates, MFSS_HAZARD_RATES, 0,
                              MFSS_AXES_SEMI_LOG, hazard);
}

mfss_status mfss_hazard_create_gumbel(double mean, double deviation, mfss_hazard **hazard) {
    MF_REQUIRE(hazard);
    *hazard = NULL;
    MF_TRY(mf_check_finite("mean", mean));
    MF_TRY(mf_check_positive("deviation", deviation));
    double scale = deviation * MF_GUMBEL_SCALE_PER_DEVIATION;
    return mfss_hazard_create_extreme_value(mean - MF_EULER_GAMMA * scale, scale, 0, hazard);
}

void mfss_hazard_destroy(mfss_hazard *hazard) {
    mf_free(hazard);
}

double mf_rate_beyond_table(const mfss_hazard *hazard) {
    const mf_hazard_point *last = &hazard->points[hazard->count - 1];
    return last->rate > 0 ? last->rate : last[-1].rate;
}

static double intensity_in_tail(const mfss_hazard *hazard, double rate) {
    mf_hazard_point end = hazard->points[hazard->count - 1];
    double beyond = (log(end.rate) - log(rate)) / hazard->tail_slope;
    if (hazard->axes == MFSS_AXES_LOG_LOG) {
        return fmin(end.intensity * exp(beyond), LARGEST_INTENSITY);
    }
    return end.intensity + beyond * width_of(hazard);
}

double mf_intensity_at(const mfss_hazard *hazard, double rate) {
    size_t first = 0, last = hazard->count - 1;
    if (hazard->tail_slope > 0 && rate <= hazard->points[last].rate) {
        return intensity_in_tail(hazard, rate);
    }
    while (last - first > 1) {
        size_t middle = (first + last) / 2;
        *(hazard->points[middle].rate >= rate ? &first : &last) = middle;
    }
    mf_hazard_point from = hazard->points[first], to = hazard->points[last];
    if (to.rate == 0) {
        return to.intensity - (to.intensity - from.intensity) * rate / from.rate;
    }
    double part = from.rate > rate ? log(rate / from.rate) / log(to.rate / from.rate) : 0;
    return fmin(hazard->axes == MFSS_AXES_LOG_LOG
                    ? from.intensity * pow(to.intensity / from.intensity, part)
                    : from.intensity + part * (to.intensity - from.intensity),
                LARGEST_INTENSITY);
}

mfss_status mfss_hazard_intensity(const mfss_hazard *hazard, double rate, double *intensity) {
    MF_REQUIRE(hazard);
    MF_REQUIRE(intensity);
    MF_TRY(mf_check_range("rate", rate, 1e-300, mf_event_rate(hazard)));
    *intensity = mf_intensity_at(hazard, rate);
    return MFSS_OK;
}

double mf_rate_at(const mfss_hazard *hazard, double intensity) {
    const mf_hazard_point *to = hazard->points + 1, *end = hazard->points + hazard->count - 1;
    if (hazard->tail_slope > 0 && intensity > end->intensity) {
        return end->rate * exp(-hazard->tail_slope * distance(hazard, end->intensity, intensity));
    }
    while (to < end && to->intensity < intensity) {
        to++;
    }
    mf_hazard_point from = to[-1];
    if (intensity == to->intensity) {
        return to->rate;
    }
    if (to->rate == 0) {
        double part = (intensity - from.intensity) / (to->intensity - from.intensity);
        return from.rate * fmin(fmax(1 - part, 0), 1);
    }
    double part = distance(hazard, from.intensity, intensity) /
                  distance(hazard, from.intensity, to->intensity);
    return from.rate * pow(to->rate / from.rate, part);
}

mfss_status mfss_hazard_rate(const mfss_hazard *hazard, double intensity, double *rate) {
    MF_REQUIRE(hazard);
    MF_REQUIRE(rate);
    bool is_logarithmic = hazard->axes == MFSS_AXES_LOG_LOG;
    MF_TRY((is_logarithmic ? mf_check_positive : mf_check_finite)("intensity", intensity));
    *rate = mf_rate_at(hazard, intensity);
    return MFSS_OK;
}

size_t mfss_hazard_count(const mfss_hazard *hazard) {
    return hazard ? hazard->count : 0;
}

mfss_status mfss_hazard_table(const mfss_hazard *hazard, double *intensities, double *rates,
                              size_t length) {
    MF_REQUIRE(hazard);
    MF_REQUIRE(intensities);
    MF_REQUIRE(rates);
    MF_TRY(mf_check_length("the table", length, hazard->count));
    for (size_t n = 0; n < length; n++) {
        intensities[n] = hazard->points[n].intensity;
        rates[n] = hazard->points[n].rate;
    }
    return MFSS_OK;
}
