/* A run's loss, from its components' damage states. */
#include <math.h>
#include <string.h>

#include "core/normal.h"
#include "problem/problem.h"

enum { MOST_COMPONENTS = 10000, MOST_STATES = 100 };

typedef struct loss_model {
    mf_shared shared;
    size_t components, channels, states;
    bool draws_damage;
    size_t first_input;
    double figures[]; /* the weights, the medians, the dispersions and the losses */
} loss_model;

static double demand_of(const double *weights, const mfss_sample *sample) {
    size_t channels = mfss_sample_response_channels(sample);
    size_t steps = mfss_sample_response_steps(sample), first = 0, end = channels;
    while (weights[first] == 0) {
        first++;
    }
    while (weights[end - 1] == 0) {
        end--;
    }
    double peak = 0;
    for (size_t step = 0; step < steps; step++) {
        double sum = 0;
        for (size_t c = first; c < end; c++) {
            sum += weights[c] * sample->response[step * channels + c];
        }
        peak = fmax(peak, fabs(sum));
    }
    return peak;
}

static int find_loss(void *user, const mfss_sample *sample, double *loss) {
    const loss_model *own = user;
    size_t cells = own->components * own->states;
    const double *medians = own->figures + own->components * own->channels;
    const double *dispersions = medians + cells, *losses = dispersions + cells;
    *loss = 0;
    for (size_t k = 0; k < own->components; k++) {
        double demand = demand_of(own->figures + k * own->channels, sample);
        for (size_t at = k * own->states; at < (k + 1) * own->states; at++) {
            double margin = log(demand / medians[at]), reached = margin > 0;
            if (own->draws_damage) {
                reached = margin > dispersions[at] * sample->inputs[own->first_input + k];
            } else if (dispersions[at] > 0) {
                reached = mf_normal_cdf(margin / dispersions[at]);
            }
            *loss += reached * losses[at];
        }
    }
    return MFSS_OK;
}

static mfss_status check_states(size_t cells, const double *medians, const double *dispersions,
                                const double *losses) {
    MF_REQUIRE(medians);
    MF_REQUIRE(dispersions);
    MF_REQUIRE(losses);
    for (size_t at = 0; at < cells; at++) {
        MF_TRY(mf_check_positive("a damage state's median", medians[at]));
        MF_TRY(mf_check_range("a damage state's dispersion", dispersions[at], 0, 10));
        MF_TRY(mf_check_range("the loss that a damage state adds", losses[at], 0, 1e100));
    }
    return MFSS_OK;
}

static mfss_status add_capacities(mfss_problem *problem, size_t count) {
    return mf_add_named_inputs(
        problem, count, (mf_input_group){.distribution = MF_NORMAL, .given = {0, 1}}, "capacities");
}

mfss_status mfss_problem_add_loss(mfss_problem *problem, const char *name, const char *unit,
                                  size_t components, size_t channels, const double *weights,
                                  size_t states, const double *medians, const double *dispersions,
                                  const double *losses, int draws_damage, double at_collapse) {
    MF_REQUIRE(problem);
    MF_TRY(mf_check_count("components", components, 1, MOST_COMPONENTS));
    MF_TRY(mf_check_count("states", states, 1, MOST_STATES));
    MF_TRY(mf_check_weights(components, channels, weights));
    size_t cells = components * states, count = components * channels + 3 * cells;
    MF_TRY(check_states(cells, medians, dispersions, losses));
    loss_model *own = mf_alloc(1, sizeof *own + count * sizeof(double));
    if (!own) {
        return MFSS_ERROR_MEMORY;
    }
    *own = (loss_model){.shared = {.references = 1, .destroy = mf_free_quantity},
                        .components = components,
                        .channels = channels,
                        .states = states,
                        .draws_damage = draws_damage,
                        .first_input = problem->input_count};
    memcpy(own->figures, weights, components * channels * sizeof(double));
    const double *const tables[] = {medians, dispersions, losses};
    for (size_t n = 0; n < 3; n++) {
        memcpy(own->figures + components * channels + n * cells, tables[n], cells * sizeof(double));
    }
    own->shared.fingerprint = mf_checksum(states, own->figures, count * sizeof(double));
    mf_mean mean = {.kind = draws_damage ? MF_DRAWN_LOSS : MF_EXPECTED_LOSS,
                    .at_collapse = at_collapse};
    MF_TRY(mf_add_mean(problem, name, unit, mean, (mf_callback){find_loss, own, &own->shared},
                       channels));
    mfss_status status = draws_damage ? add_capacities(problem, components) : MFSS_OK;
    if (status != MFSS_OK) {
        problem->limit_count--;
        mf_free(own);
    }
    return status;
}
