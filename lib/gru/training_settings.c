/* How a network is trained: the defaults, and what is allowed. */
#include <math.h>

#include "gru/network.h"

mf_training mf_training_defaults(void) {
    return (mf_training){.epochs = 100,
                         .batch_size = 8,
                         .first_rate = 1e-3,
                         .last_rate = 1e-3,
                         .clipping = 1,
                         .threads = 1};
}

static mfss_status check_share(const char *name, double value) {
    if (!(value >= 0 && value < 1)) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "%s is %g; it must be at least 0 and below 1", name,
                       value);
    }
    return MFSS_OK;
}

static mfss_status check_size(const char *name, double value) {
    if (!(isfinite(value) && value >= 0)) {
        return mf_fail(MFSS_ERROR_ARGUMENT, "%s is %g; it must be finite and not negative", name,
                       value);
    }
    return MFSS_OK;
}

mfss_status mf_training_check(const mf_training *training) {
    MF_TRY(mf_check_count("the number of epochs", training->epochs, 1, MF_MAX_EPOCHS));
    MF_TRY(mf_check_count("the batch size", training->batch_size, 1, MF_MAX_VALUES));
    MF_TRY(mf_check_positive("the first learning rate", training->first_rate));
    MF_TRY(check_size("the last learning rate", training->last_rate));
    MF_TRY(check_size("the clipping norm", training->clipping));
    MF_TRY(check_size("the weight decay", training->weight_decay));
    MF_TRY(check_share("the dropout probability", training->dropout));
    MF_TRY(check_share("the validation share", training->validation_share));
    return mf_check_count("the number of threads", training->threads, 1, MF_MAX_THREADS);
}
