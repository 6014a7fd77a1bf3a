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
enum { MF_MAX_MODELS = 8 };
enum { MF_VARIABLE_SCORE, MF_ENVELOPE_SCORE, MF_MODEL_SCORES };
enum { MF_MAX_SCORES = MF_MODEL_SCORES + MF_MAX_MODELS };

/* Format 1 regressed asinh(severity / scale) on two scores. Its waves keep that calibration, as
   their estimate is unbiased only with the chances that they were drawn with. */
typedef struct mf_regression {
    double severity_scale, score_scale[2], score_mean[2], slope[2], mean;
    double mean_variance, slope_variance[3];
} mf_regression;

typedef struct mf_calibration {
    mf_map normals[MF_MAX_SCORES]; /* with no knots for a score that is not used */
    double slopes[MF_MAX_SCORES];
    double low_slope;  /* on how far the variable is below its median */
    unsigned envelope; /* a bit for each model in it */
    mf_map cuts;
    double spread;      /* the logistic scale of the errors above the centre */
    double lower_ratio; /* of the scale below the centre to that above it */
    double aim[2];      /* the severities that it was fitted around */
    size_t lender; /* 1 + the limit whose scores it reads, if its own was added after the wave; else
                      0 */
                   /* These two serve the wave's design, and are not stored. */
    double priority;  /* the limit's weight */
    double blindness; /* the signs, from 0 to 1, that the models miss a way of failing */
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

static const double MF_LOGISTIC_SCALE_PER_DEVIATION = 0.55132889542179204; /* sqrt(3) / pi */

/* Which of the two it is, is stored once for a wave. `models` has a bit for each that predicted. */
void mf_calibration_encode(const mf_calibration *calibration, mf_writer *writer);
void mf_calibration_decode(mf_reader *reader, bool is_regression, unsigned models,
                           mf_calibration *calibration);

/* ---- The same for a regression. ---- */

mf_forecast mf_regression_forecast(const mf_calibration *calibration, mf_scores scores);
mf_target mf_regression_target(const mf_calibration *calibration, double level, double bandwidth);
void mf_regression_encode(const mf_calibration *calibration, mf_writer *writer);
void mf_regression_decode(mf_reader *reader, mf_calibration *calibration);

#endif
