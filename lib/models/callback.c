/* The caller's cheap model. The set has called it already, as other models may correct it. */
#include <string.h>

#include "models/families.h"

static mfss_status predict(const void *state, const mf_model_input *inputs, size_t count,
                           double *severities) {
    (void)state;
    for (size_t n = 0; n < count; n++) {
        MF_TRY(mf_severities(&inputs[n].sample, inputs[n].baseline, MF_STANDS,
                             severities + n * inputs[n].sample.problem->limit_count, NULL));
    }
    return MFSS_OK;
}

static mfss_status respond(const void *state, const mf_model_input *input, double *response) {
    (void)state;
    memcpy(response, input->baseline,
           mf_shape_length(input->sample.problem->response_shape) * sizeof *response);
    return MFSS_OK;
}

mf_cheap_model mf_callback_model(void) {
    static const mf_family family = {.name = "caller", .predict = predict, .respond = respond};
    return (mf_cheap_model){&family, NULL, MF_NEEDS_SAMPLE | MF_NEEDS_BASELINE, NULL};
}
