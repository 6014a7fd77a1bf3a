/* The forecasts of waves that were drawn under format 1. Stored estimates depend on every
   figure. */
#include "estimate/forecast.h"

mf_forecast mf_regression_forecast(const mf_calibration *calibration, mf_scores scores) {
    const mf_regression *line = &calibration->regression;
    double predicted = scores.predicted ? scores.predicted[0] : 0;
    double a = asinh(scores.variable / line->score_scale[0]) - line->score_mean[0];
    double b = asinh(predicted / line->score_scale[1]) - line->score_mean[1];
    const double *v = line->slope_variance;
    double leverage = line->mean_variance + fmax(v[0] * a * a + 2 * v[1] * a * b + v[2] * b * b, 0);
    return (mf_forecast){line->mean + line->slope[0] * a + line->slope[1] * b,
                         calibration->spread * sqrt(1 + leverage)};
}

mf_target mf_regression_target(const mf_calibration *calibration, double level, double bandwidth) {
    double scale = calibration->regression.severity_scale, cut = asinh(level / scale);
    double blur = bandwidth * fabs(level) / hypot(scale, level);
    double unaimed =
        fmax(asinh(calibration->aim[0] / scale) - cut, cut - asinh(calibration->aim[1] / scale));
    return (mf_target){.cut = cut,
                       .blur = MF_LOGISTIC_SCALE_PER_DEVIATION * blur,
                       .lower_ratio = calibration->lower_ratio,
                       .thinning = 0.06,
                       .widest = 5 * calibration->spread + 0.1 * fmax(unaimed, 0)};
}

void mf_regression_encode(const mf_calibration *calibration, mf_writer *writer) {
    const mf_regression *line = &calibration->regression;
    mf_put_double(writer, line->severity_scale);
    mf_put_doubles(writer, line->score_scale, 2);
    mf_put_doubles(writer, line->score_mean, 2);
    mf_put_doubles(writer, line->slope, 2);
    mf_put_doubles(writer, (double[]){line->mean, calibration->spread, calibration->lower_ratio, 1},
                   4);
    mf_put_double(writer, line->mean_variance);
    mf_put_doubles(writer, line->slope_variance, 3);
    mf_put_doubles(writer, calibration->aim, 2);
}

void mf_regression_decode(mf_reader *reader, mf_calibration *calibration) {
    mf_regression *line = &calibration->regression;
    const char *what = "calibration";
    line->severity_scale = mf_get_finite(reader, what);
    mf_get_all_finite(reader, what, line->score_scale, 2);
    mf_get_all_finite(reader, what, line->score_mean, 2);
    mf_get_all_finite(reader, what, line->slope, 2);
    line->mean = mf_get_finite(reader, what);
    calibration->spread = mf_get_finite(reader, what);
    calibration->lower_ratio = mf_get_finite(reader, what);
    mf_get_finite(reader, what); /* only format 1's variances read this one */
    line->mean_variance = mf_get_finite(reader, what);
    mf_get_all_finite(reader, what, line->slope_variance, 3);
    mf_get_all_finite(reader, what, calibration->aim, 2);
    mf_expect(reader,
              line->severity_scale > 0 && line->score_scale[0] > 0 && line->score_scale[1] > 0 &&
                  line->mean_variance >= 0,
              what);
}
