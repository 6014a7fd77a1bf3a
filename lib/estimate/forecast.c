#include "estimate/forecast.h"

#include "estimate/tuning.h"

double mf_score(mf_scores scores, size_t score, unsigned envelope) {
    if (score != MF_ENVELOPE_SCORE) {
        return score == MF_VARIABLE_SCORE
                   ? scores.variable
                   : scores.predicted[(score - MF_MODEL_SCORES) * scores.stride];
    }
    double worst = -INFINITY;
    for (size_t m = 0; envelope >> m; m++) {
        worst = envelope >> m & 1 ? fmax(worst, scores.predicted[m * scores.stride]) : worst;
    }
    return worst;
}

mf_forecast mf_forecast_for(const mf_calibration *calibration, mf_scores scores) {
    if (calibration->is_regression) {
        return mf_regression_forecast(calibration, scores);
    }
    double centre = 0;
    for (size_t s = 0; s < MF_MAX_SCORES; s++) {
        if (calibration->normals[s].count) {
            double normal =
                mf_map_at(&calibration->normals[s], mf_score(scores, s, calibration->envelope));
            centre += calibration->slopes[s] * normal;
            centre -= s == MF_VARIABLE_SCORE && normal < 0 ? calibration->low_slope * normal : 0;
        }
    }
    return (mf_forecast){centre, calibration->spread};
}

double mf_total_slope(const mf_calibration *calibration) {
    double total = 0;
    for (size_t s = 0; s < MF_MAX_SCORES; s++) {
        total += fabs(calibration->slopes[s]);
    }
    return total;
}

double mf_model_weights(const mf_calibration *calibration, double weights[MF_MAX_MODELS]) {
    unsigned envelope = calibration->envelope;
    double total = 0;
    for (size_t m = 0; m < MF_MAX_MODELS; m++) {
        double shared = envelope >> m & 1
                            ? calibration->slopes[MF_ENVELOPE_SCORE] / __builtin_popcount(envelope)
                            : 0;
        total += weights[m] = fabs(calibration->slopes[MF_MODEL_SCORES + m]) + fabs(shared);
    }
    return total;
}

mf_target mf_target_for(const mf_calibration *calibration, double level, double bandwidth) {
    if (calibration->is_regression) {
        return mf_regression_target(calibration, level, bandwidth);
    }
    const mf_map *cuts = &calibration->cuts;
    double width =
        mf_map_within(cuts, level * exp(bandwidth)) - mf_map_within(cuts, level * exp(-bandwidth));
    return (mf_target){.cut = mf_map_within(cuts, level),
                       .blur = MF_LOGISTIC_SCALE_PER_DEVIATION * fabs(width) / 2,
                       .lower_ratio = calibration->lower_ratio,
                       .thinning = MF_TAIL_THINNING,
                       .widest = INFINITY};
}

void mf_calibration_encode(const mf_calibration *calibration, size_t models, mf_writer *writer) {
    if (calibration->is_regression) {
        mf_regression_encode(calibration, writer);
        return;
    }
    mf_put_u64(writer, calibration->envelope);
    for (size_t s = 0; s < MF_MODEL_SCORES + models; s++) {
        mf_map_encode(&calibration->normals[s], writer);
        mf_put_double(writer, calibration->slopes[s]);
    }
    mf_put_double(writer, calibration->low_slope);
    mf_map_encode(&calibration->cuts, writer);
    mf_put_double(writer, calibration->spread);
    mf_put_double(writer, calibration->lower_ratio);
    mf_put_doubles(writer, calibration->aim, 2);
    mf_put_u64(writer, calibration->lender);
}

static void decode(mf_reader *reader, size_t models, unsigned predicting,
                   mf_calibration *calibration) {
    calibration->envelope = (unsigned)mf_get_count(reader, "envelope", 0, predicting);
    mf_expect(reader, !(calibration->envelope & ~predicting), "envelope");
    unsigned scored = predicting << MF_MODEL_SCORES | 1U << MF_VARIABLE_SCORE |
                      (unsigned)(calibration->envelope != 0) << MF_ENVELOPE_SCORE;
    for (size_t s = 0; s < MF_MODEL_SCORES + models; s++) {
        mf_map_decode(reader, &calibration->normals[s]);
        mf_expect(reader, !calibration->normals[s].count || scored >> s & 1, "score");
        calibration->slopes[s] = mf_get_finite(reader, "slope");
    }
    calibration->low_slope = mf_get_finite(reader, "slope");
    mf_map_decode(reader, &calibration->cuts);
    mf_expect(reader, calibration->cuts.count > 0, "cut");
    calibration->spread = mf_get_finite(reader, "spread");
    calibration->lower_ratio = mf_get_finite(reader, "spread");
    mf_get_all_finite(reader, "aim", calibration->aim, 2);
    calibration->lender = mf_get_u64(reader);
}

void mf_calibration_decode(mf_reader *reader, size_t models, unsigned predicting,
                           mf_calibration *calibration) {
    if (calibration->is_regression) {
        mf_regression_decode(reader, calibration);
    } else {
        decode(reader, models, predicting, calibration);
    }
    mf_expect(reader, calibration->spread > 0 && calibration->lower_ratio > 0, "spread");
}
