/* Models that the runs give no weight are dropped, for the rest of the study. */
#include "study/planners/planners.h"
#include "study/planners/pool.h"
#include "study/planners/tuning.h"

/* The models that some limit needs, by these calibrations. `sure` is cleared if the leading models
   are poor for some limit, as the others may then yet overtake them. */
static unsigned needed_models(const mf_calibration *calibrations, size_t limits, bool *sure) {
    unsigned needed = 0;
    for (const mf_calibration *own = calibrations; own < calibrations + limits; own++) {
        double weights[MF_MAX_MODELS], total = mf_model_weights(own, weights);
        for (size_t m = 0; m < MF_MAX_MODELS; m++) {
            needed |= (unsigned)(weights[m] >= MF_LEAST_MODEL_WEIGHT * total) << m;
        }
        *sure &= total >= MF_SURE_SLOPE * own->spread;
    }
    return needed;
}

mfss_status mf_drop_losing_models(const mf_parts *parts) {
    const mf_evidence *evidence = parts->evidence;
    const mf_wave *last = mf_last_wave(evidence);
    unsigned used = last ? last->plan.models : 0;
    if (!(used & (used - 1))) {
        return MFSS_OK;
    }
    mf_calibration *now = mf_alloc(evidence->limits, sizeof *now);
    mfss_status status =
        now ? mf_calibrate_limits(parts, last, last->calibrations, now) : MFSS_ERROR_MEMORY;
    bool sure = true;
    unsigned needed = status == MFSS_OK ? needed_models(now, evidence->limits, &sure) : used;
    mf_free(now);
    if (!sure) {
        /* Then it must have lost twice running. */
        needed |= evidence->wave_count > 1
                      ? needed_models(last->calibrations, evidence->limits, &sure)
                      : used;
    }
    mf_models_drop(parts->models, used & ~needed);
    return status;
}
