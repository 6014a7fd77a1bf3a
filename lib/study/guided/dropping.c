/* Models that the runs give no weight are dropped, for the rest of the study. */
#include "study/guided/guided.h"

/* Models whose slopes add up to this many spreads leave errors of a tenth of a deviation, so that a
   loser could add little. */
static const double SURE_SLOPE = 15;

/* The models that some limit needs, by these calibrations. `is_sure` is cleared if the leading
   models are poor for some limit, as the others may then yet overtake them. */
static unsigned needed_models(const mf_calibration *calibrations, size_t limits,
                              double least_weight, bool *is_sure) {
    unsigned needed = 0;
    for (const mf_calibration *own = calibrations; own < calibrations + limits; own++) {
        double weights[MF_MAX_MODELS], total = mf_model_weights(own, weights);
        for (size_t m = 0; m < MF_MAX_MODELS; m++) {
            needed |= (unsigned)(weights[m] >= least_weight * total) << m;
        }
        *is_sure &= total >= SURE_SLOPE * own->spread;
    }
    return needed;
}

mfss_status mf_find_losing_models(const mf_guided_study *study, unsigned *losing) {
    const mf_evidence *evidence = study->evidence;
    const mf_wave *last = mf_last_wave(evidence);
    /* A coarse model is no rival: its candidates are chosen by the others. */
    unsigned used =
        last && last->pool.count ? last->plan.models & mf_models_ready(study->models) : 0;
    *losing = 0;
    if (!(used & (used - 1)) || mf_is_training(study)) {
        return MFSS_OK;
    }
    mf_wave judged = *last;
    judged.plan.models = used;
    mf_arena arena = {0};
    const mf_aim *aims = mf_take_latest_aims(evidence, study->sampler.problem, &arena);
    mf_calibration *now = MF_TAKE(&arena, mf_calibration, evidence->limits);
    mfss_status status =
        arena.failed ? MFSS_ERROR_MEMORY
                     : mf_calibrate_limits(evidence, &judged, aims, last->calibrations, now);
    if (status == MFSS_OK) {
        double least = study->options->mechanisms.least_model_weight;
        bool is_sure = true;
        unsigned needed = needed_models(now, evidence->limits, least, &is_sure);
        if (!is_sure) { /* then it must have lost twice running */
            needed |= needed_models(last->calibrations, evidence->limits, least, &is_sure);
        }
        *losing = used & ~needed;
    }
    mf_arena_free(&arena);
    return status;
}
