/* What the cheap information says about a solver run.

   A sample has scores: its stratification variable, and each model's prediction. Each is mapped to
   a normal variable, and a weighted sum of those is the centre of a latent variable. The run
   exceeds a level if the latent variable exceeds that level's cut. Cuts are fitted to the order of
   the runs alone, so nothing here depends on the scale or the shape of a limit's quantity. */
#ifndef MF_ESTIMATE_FORECAST_H
#define MF_ESTIMATE_FORECAST_H

#include <math.h>

#include "estimate/map.h"

/* The scores are the variable, the worst prediction of some models, and then each model's. */
enum { MF_MAX_MODELS = 12 };
enum { MF_VARIABLE_SCORE, MF_ENVELOPE_SCORE, MF_MODEL_SCORES };
enum { MF_MAX_SCORES = MF_MODEL_SCORES + MF_MAX_MODELS };

/* Format 1 regressed asinh(severity / scale) on two scores. Its waves keep that calibration, as
   their estimate is unbiased only with the chances that they were drawn with. */
typedef struct mf_regression {
    double severity_scale, score_scale[2], score_mean[2], slope[2], mean;
    double mean_variance, slope_variance[3];
} mf_regression;

/* Errors that are far larger than the spread says: their share, and their logistic scale. */
typedef struct mf_gross_errors {
    double share, reach;
} mf_gross_errors;

typedef struct mf_calibration {
    mf_map normals[MF_MAX_SCORES]; /* with no knots for a score that is not used */
    double slopes[MF_MAX_SCORES];
    double low_slope;  /* format 2's, on how far the variable is below its median */
    unsigned envelope; /* a bit for each model in it */
    mf_map cuts;
    double spread;      /* the logistic scale of the errors above the centre */
    double lower_ratio; /* of the scale below the centre to that above it */
    mf_gross_errors gross;
    double aim[2]; /* the severities that it was fitted around */
    /* 1 + the limit whose scores it reads, if its own was added after the wave; else 0. */
    size_t lender;
    bool is_regression;
    mf_regression regression;
} mf_calibration;

/* One limit's scores of one sample. Model m's prediction is predicted[m * stride]. */
typedef struct mf_scores {
    double variable;
    const double *predicted;
    size_t stride;
} mf_scores;

double mf_score(mf_scores scores, size_t score, unsigned envelope);

/* The distribution of one sample's latent variable. */
typedef struct mf_forecast {
    double centre, spread;
} mf_forecast;

mf_forecast mf_forecast_for(const mf_calibration *calibration, mf_scores scores);

/* How fast the latent variable rises with the rarity that all scores agree on. */
double mf_total_slope(const mf_calibration *calibration);
/* Whether that score leads, and falls as the response rises. */
static inline bool mf_is_reversed(const mf_calibration *calibration, size_t score) {
    return calibration->slopes[score] < 0 &&
           2 * calibration->slopes[score] < -mf_total_slope(calibration);
}
/* Each model's part of the slopes, which it shares if it is in the envelope. Returns their sum. */
double mf_model_weights(const mf_calibration *calibration, double weights[MF_MAX_MODELS]);

/* A level's cut; how much a kernel consequence measure blurs it; and the errors' shape. The
   log-odds at a margin z are z (1 + thinning (z - 2)), which is logistic for a thinning of 0. */
typedef struct mf_target {
    double cut, blur, lower_ratio, thinning;
    double widest; /* no forecast's spread counts for more than this */
} mf_target;

mf_target mf_target_for(const mf_calibration *calibration, double level, double bandwidth);

/* The expected consequence, and its variance. */
static inline double mf_chance(mf_forecast forecast, mf_target target, double *variance) {
    double gap = target.cut - forecast.centre;
    double spread = forecast.spread < target.widest ? forecast.spread : target.widest;
    spread *= gap > 0 ? 1 : target.lower_ratio;
    double own = spread * spread, both = own + target.blur * target.blur;
    double margin = fabs(gap) / (target.blur > 0 ? sqrt(both) : spread);
    margin *= 1 + target.thinning * (margin - 2);
    double odds = margin < 200 ? exp(-margin) : 0, likelier = 1 / (1 + odds);
    *variance = odds * likelier * likelier * (target.blur > 0 ? own / both : 1);
    return gap > 0 ? odds * likelier : likelier;
}

/* The chance that a gross error takes a sample beyond the cut. */
static inline double mf_gross_risk(mf_forecast forecast, mf_target target, mf_gross_errors gross) {
    double gap = (target.cut - forecast.centre) / gross.reach;
    return gross.share > 0 && gap > 0 && gap < 200 ? gross.share / (1 + exp(gap)) : 0;
}

static const double MF_LOGISTIC_SCALE_PER_DEVIATION = 0.55132889542179204; /* sqrt(3) / pi */

/* A study of so many models. The decoder is told whether it is a regression, and has a bit for
   each model that predicted. */
void mf_calibration_encode(const mf_calibration *calibration, size_t models, mf_writer *writer);
void mf_calibration_decode(mf_reader *reader, size_t models, unsigned predicting,
                           mf_calibration *calibration);

/* ---- The same for a regression. ---- */

mf_forecast mf_regression_forecast(const mf_calibration *calibration, mf_scores scores);
mf_target mf_regression_target(const mf_calibration *calibration, double level, double bandwidth);
void mf_regression_encode(const mf_calibration *calibration, mf_writer *writer);
void mf_regression_decode(mf_reader *reader, mf_calibration *calibration);

#endif
