/* What the cheap information says about a solver run: a local regression of its severity on the
   stratification variable and the low-fidelity severity, with errors of two-sided scale. */
#ifndef MF_ESTIMATE_CALIBRATION_H
#define MF_ESTIMATE_CALIBRATION_H

#include <math.h>

#include "core/bytes.h"

enum { MF_FEATURES = 2 }; /* the variable, then the low-fidelity severity */

/*  Every value is first compressed, by
   asinh(value / scale): a logarithm for large values that also serves signed ones. */
typedef struct mf_calibration {
    double severity_scale, feature_scale[MF_FEATURES];
    double feature_mean[MF_FEATURES], slope[MF_FEATURES], mean;
    double spread;            /* the logistic scale of the errors above the centre */
    double lower_ratio;       /* of the scale below the centre to that above it */
    double last_model_ratio;  /* of the scale for the model before this one */
    double mean_variance;     /* in units of the errors' variance, as is the next */
    double slope_variance[3]; /* first, cross, second */
    double aim[2];            /* the severities that it was fitted around */
} mf_calibration;

void mf_calibration_encode(const mf_calibration *calibration, mf_writer *writer);
void mf_calibration_decode(mf_reader *reader, mf_calibration *calibration);

typedef struct mf_pair {
    double feature[MF_FEATURES];
    double severity; /* infinite for a failed run */
    double age; /* the runs behind the present model over those behind this pair's; at least 1 */
} mf_pair;

/* The pairs come oldest first. The first `spanning` cover all strata, and set the scales. Needs at
 * least one pair. */
mfss_status mf_calibrate(const mf_pair *pairs, size_t count, size_t spanning, const double aim[2],
                         mf_calibration *calibration);

/* The distribution of one sample's compressed severity. */
typedef struct mf_forecast {
    double centre, spread;
} mf_forecast;

mf_forecast mf_forecast_for(const mf_calibration *calibration, double variable, double predicted);

static inline double mf_compress(const mf_calibration *calibration, double severity) {
    return asinh(severity / calibration->severity_scale);
}

/* The log-odds at a margin z are z (1 + thinning (z - 2)): logistic for 0, and near normal for the
   first of these. Draws are placed by the second, so that heavier tails give no huge weights. */
static const double MF_LIKELY_TAILS = 0.06, MF_CAUTIOUS_TAILS = 0.035;

/* A level, compressed; how much a kernel consequence measure blurs it; and the errors' shape. */
typedef struct mf_target {
    double level, blur, lower_ratio, thinning;
    double widest; /* no forecast's spread counts for more than this */
} mf_target;

mf_target mf_target_for(const mf_calibration *calibration, double level, double bandwidth);

/* The expected consequence, and its variance. */
static inline double mf_chance(mf_forecast forecast, mf_target target, double *variance) {
    double gap = target.level - forecast.centre;
    double spread = forecast.spread < target.widest ? forecast.spread : target.widest;
    spread *= gap > 0 ? 1 : target.lower_ratio;
    double own = spread * spread, both = own + target.blur * target.blur;
    double margin = fabs(gap) / (target.blur > 0 ? sqrt(both) : spread);
    margin *= 1 + target.thinning * (margin - 2);
    double odds = margin < 200 ? exp(-margin) : 0, likelier = 1 / (1 + odds);
    *variance = odds * likelier * likelier * (target.blur > 0 ? own / both : 1);
    return gap > 0 ? odds * likelier : likelier;
}

#endif
