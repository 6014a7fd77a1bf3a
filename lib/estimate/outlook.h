/* What the calibrations expect of a pool, summed over all that the study is to estimate. A wave's
   population and its draws are both made from this. */
#ifndef MF_ESTIMATE_OUTLOOK_H
#define MF_ESTIMATE_OUTLOOK_H

#include "estimate/mechanisms.h"
#include "estimate/standing.h"

typedef struct mf_limit_outlook {
    double probability; /* or a mean's size, in the unit of mf_valuing_for */
    double rarity;      /* of the members that are forecast beyond the whole aim */
    bool is_beyond;     /* too few of the pool are, so that the rarity is a guess */
    bool is_hopeless; /* the models put it beyond any population, so it takes no runs from others */
} mf_limit_outlook;

/* A member's figures are relative to each estimand's own mean, and are averaged over them. */
typedef struct mf_outlook {
    mf_arena arena;
    const mf_wave *wave;
    const mf_calibration *calibrations;
    const mf_aim *aims;
    const mf_mechanisms *mechanisms;
    mf_limit_outlook *limits;
    double *means, *squares; /* the expected outcome, and the expected square of it */
    double *doubts;          /* the outcome's variance, with the risk of a gross error */
    double *chances;         /* the sum of the chances, as they are */
    double rarest;           /* of the limits' rarities */
    /* In a study of designs, once a model has predicted; else its grid is NULL, as are the ranks.
     */
    mf_standings standings;
    double *ranks; /* the largest of a member's, by each limit's leading model */
} mf_outlook;

/* `calibrations` and `aims` are by limit, and must outlive it. Close it in either case. */
mfss_status mf_outlook_open(const mf_wave *wave, const mf_calibration *calibrations,
                            const mf_aim *aims, const mf_mechanisms *mechanisms,
                            mf_outlook *outlook);
void mf_outlook_close(mf_outlook *outlook);
/* Its square is the variance that one draw would leave, at the best inclusion probabilities. */
double mf_root_of_doubts(const mf_outlook *outlook);

#endif
