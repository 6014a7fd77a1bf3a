/* A result's record of how the study went. */
#include <string.h>

#include "result/result.h"

mfss_stop_reason mfss_result_stop_reason(const mfss_result *result) {
    return result ? result->stop_reason : MFSS_STOP_UNFINISHED;
}

size_t mfss_result_count(const mfss_result *result, mfss_count count) {
    if (!result) {
        return 0;
    }
    if (count == MFSS_COUNT_RUNS_OUT) {
        return mf_count_runs_out(result);
    }
    size_t counts[] = {[MFSS_COUNT_LOW_FIDELITY_RUNS] = result->low_fidelity_runs,
                       [MFSS_COUNT_PHASE_ONE_SAMPLES] = result->calls.samples,
                       [MFSS_COUNT_STRATA] = result->evidence.partition.count,
                       [MFSS_COUNT_TRAINING_ROUNDS] = result->round_count,
                       [MFSS_COUNT_CHECKPOINTS] = mf_min(result->steps, MF_MAX_CHECKPOINTS),
                       [MFSS_COUNT_WARNINGS] = result->warnings.count,
                       [MFSS_COUNT_SETTINGS] = result->settings.count,
                       [MFSS_COUNT_SOLVER_RUNS] = result->finished_count,
                       [MFSS_COUNT_TRAINING_RUNS] = result->training_count,
                       [MFSS_COUNT_FAILED_RUNS] = result->failed_count,
                       [MFSS_COUNT_COLLAPSED_RUNS] = result->collapsed_count,
                       [MFSS_COUNT_MODELS] = result->model_count,
                       [MFSS_COUNT_INPUTS] = result->evidence.input_count,
                       [MFSS_COUNT_FACTORS] = result->factors.count,
                       [MFSS_COUNT_PENDING_RUNS] =
                           result->evidence.run_count - result->finished_count,
                       [MFSS_COUNT_BUDGET] = result->budget,
                       [MFSS_COUNT_VARIABLE_CALLS] = result->calls.variable};
    return (size_t)count < sizeof counts / sizeof *counts ? counts[count] : 0;
}

mfss_status mfss_result_seconds(const mfss_result *result, mfss_timer timer, double *seconds) {
    MF_REQUIRE(result);
    MF_REQUIRE(seconds);
    MF_TRY(mf_check_index("timer", timer, MFSS_TIMER_SOLVER_CALLS + 1));
    *seconds =
        timer == MFSS_TIMER_SOLVER_CALLS ? result->solver_seconds : result->doing.seconds[timer];
    return MFSS_OK;
}

mfss_status mfss_result_stage(const mfss_result *result, mfss_timer *stage, size_t *done,
                              size_t *total, double *seconds_ago) {
    MF_REQUIRE(result);
    const mf_doing *doing = &result->doing;
    bool is_solving = doing->stage == MFSS_EVENT_SOLVER;
    MF_OUTPUT(stage, (mfss_timer)doing->stage);
    MF_OUTPUT(done, is_solving ? result->finished_count : doing->done);
    MF_OUTPUT(total,
              is_solving ? mf_max(result->budget, result->evidence.run_count) : doing->total);
    MF_OUTPUT(seconds_ago, doing->time > 0 ? fmax(mf_calendar_seconds() - doing->time, 0) : NAN);
    return MFSS_OK;
}

mfss_status mfss_result_seconds_left(const mfss_result *result, double *seconds) {
    enum { LATEST_RUNS = 50 };
    MF_REQUIRE(result);
    MF_REQUIRE(seconds);
    double first = INFINITY, last = 0, count = 0;
    for (size_t n = result->finished_count; n-- > 0 && count < LATEST_RUNS;) {
        double ended = result->evidence.runs[result->finished[n]].ended;
        if (ended > 0) {
            first = fmin(first, ended), last = fmax(last, ended), count++;
        }
    }
    size_t left = mf_max(result->budget, result->evidence.run_count) - result->finished_count;
    *seconds = result->stop_reason ? 0
               : count > 1         ? (double)left * (last - first) / (count - 1)
                                   : NAN;
    return MFSS_OK;
}

mfss_status mfss_result_warning(const mfss_result *result, size_t warning, const char **text) {
    MF_REQUIRE(result);
    MF_REQUIRE(text);
    MF_TRY(mf_check_index("warning", warning, result->warnings.count));
    *text = result->warnings.items[warning].text;
    return MFSS_OK;
}

mfss_status mfss_result_setting(const mfss_result *result, size_t setting, const char **name,
                                const char **value) {
    MF_REQUIRE(result);
    MF_TRY(mf_check_index("setting", setting, result->settings.count));
    MF_OUTPUT(name, result->settings.items[setting].name);
    MF_OUTPUT(value, result->settings.items[setting].text);
    return MFSS_OK;
}

/* Phase I's; or with none, the members of the waves' pools. */
static size_t samples_in(const mf_evidence *evidence, size_t stratum) {
    size_t count = evidence->partition.strata[stratum].samples;
    for (size_t w = 0, of_phase_one = count; !of_phase_one && w < evidence->wave_count; w++) {
        const mf_pool *pool = &evidence->waves[w]->pool;
        for (size_t j = 0; j < pool->count; j++) {
            count += mf_stratum_of(&evidence->partition, pool->variables[j]) == stratum;
        }
    }
    return count;
}

mfss_status mfss_result_stratum(const mfss_result *result, size_t stratum, double *low,
                                double *high, double *probability, size_t *samples,
                                size_t *solver_runs) {
    MF_REQUIRE(result);
    const mf_evidence *evidence = &result->evidence;
    MF_TRY(mf_check_index("stratum", stratum, evidence->partition.count));
    const mf_stratum *asked = &evidence->partition.strata[stratum];
    size_t runs = 0;
    for (size_t n = 0; n < result->finished_count; n++) {
        runs += evidence->runs[result->finished[n]].stratum == stratum;
    }
    MF_OUTPUT(low, asked->low);
    MF_OUTPUT(high, asked->high);
    MF_OUTPUT(probability, asked->probability);
    MF_OUTPUT(samples, evidence->partition.covariance ? samples_in(evidence, stratum) : 0);
    MF_OUTPUT(solver_runs, runs);
    return MFSS_OK;
}

mfss_status mfss_result_run(const mfss_result *result, size_t run, size_t *index, size_t *stratum,
                            double *variable, int *training, int *failed) {
    MF_REQUIRE(result);
    MF_TRY(mf_check_index("run", run, result->finished_count));
    const mf_run *asked = &result->evidence.runs[result->finished[run]];
    MF_OUTPUT(index, asked->sample);
    MF_OUTPUT(stratum, asked->stratum);
    MF_OUTPUT(variable, asked->variable);
    MF_OUTPUT(training, asked->role != MF_RUN_COUNTS);
    MF_OUTPUT(failed, asked->state == MF_RUN_FAILED);
    return MFSS_OK;
}

mfss_status mfss_result_run_failure_reason(const mfss_result *result, size_t run,
                                           const char **reason) {
    MF_TRY(mfss_result_run(result, run, NULL, NULL, NULL, NULL, NULL));
    MF_REQUIRE(reason);
    const mf_run *asked = &result->evidence.runs[result->finished[run]];
    *reason = asked->state == MF_RUN_FAILED && asked->reason ? asked->reason : "";
    return MFSS_OK;
}

mfss_status mfss_result_run_weight(const mfss_result *result, size_t run, double *weight) {
    MF_TRY(mfss_result_run(result, run, NULL, NULL, NULL, NULL, NULL));
    MF_REQUIRE(weight);
    *weight = result->has_estimate ? result->weights[result->finished[run]] : NAN;
    return MFSS_OK;
}

mfss_status mfss_result_run_inputs(const mfss_result *result, size_t run, double *inputs,
                                   size_t length) {
    MF_TRY(mfss_result_run(result, run, NULL, NULL, NULL, NULL, NULL));
    MF_REQUIRE(inputs);
    const mf_evidence *evidence = &result->evidence;
    MF_TRY(mf_check_length("inputs", length, evidence->input_count));
    if (result->finished[run] >= evidence->runs_with_inputs) {
        return mf_fail(MFSS_ERROR_STATE,
                       "the study kept the inputs of its first %zu runs alone; "
                       "mfss_estimator_sample gives any run's",
                       evidence->runs_with_inputs);
    }
    memcpy(inputs, evidence->inputs + result->finished[run] * length, length * sizeof *inputs);
    return MFSS_OK;
}

mfss_status mfss_result_run_collapse(const mfss_result *result, size_t run, int *collapsed,
                                     size_t *steps) {
    MF_REQUIRE(result);
    MF_TRY(mf_check_index("run", run, result->finished_count));
    const mf_run *asked = &result->evidence.runs[result->finished[run]];
    MF_OUTPUT(collapsed, asked->state == MF_RUN_COLLAPSED);
    MF_OUTPUT(steps, asked->state == MF_RUN_SOLVED ? result->response_shape.steps : asked->steps);
    return MFSS_OK;
}

mfss_status mfss_result_run_quantities(const mfss_result *result, size_t run, double *high_fidelity,
                                       double *low_fidelity, size_t length) {
    MF_REQUIRE(result);
    const mf_evidence *evidence = &result->evidence;
    MF_TRY(mf_check_index("run", run, result->finished_count));
    if (length != result->limit_count) {
        MF_TRY(mf_check_length("the quantities", length, evidence->limits));
    }
    for (size_t i = 0, at = result->finished[run] * evidence->limits; i < length; i++, at++) {
        double sign = result->answers[i].sign, severity = evidence->severity[at];
        if (high_fidelity) {
            high_fidelity[i] =
                mf_has_response(&evidence->runs[result->finished[run]]) ? sign * severity : NAN;
        }
        if (low_fidelity) {
            low_fidelity[i] = sign * mf_predicted(evidence, result->finished[run],
                                                  mf_leading_model(evidence, i), i);
        }
    }
    return MFSS_OK;
}

mfss_status mfss_result_training_round(const mfss_result *result, size_t round, size_t *runs,
                                       size_t *modes, double *correlation, double *cov) {
    MF_REQUIRE(result);
    MF_TRY(mf_check_index("round", round, result->round_count));
    MF_OUTPUT(runs, result->rounds[round].runs);
    MF_OUTPUT(modes, result->rounds[round].modes);
    MF_OUTPUT(correlation, result->rounds[round].correlation);
    MF_OUTPUT(cov, result->rounds[round].cov);
    return MFSS_OK;
}

mfss_status mfss_result_stratum_correlations(const mfss_result *result, size_t limit,
                                             double *correlations, size_t length) {
    MF_TRY(mf_check_limit(result, limit));
    MF_REQUIRE(correlations);
    const mf_evidence *evidence = &result->evidence;
    MF_TRY(mf_check_length("correlations", length, evidence->partition.count));
    mf_moments moments[MF_MAX_STRATA] = {0};
    size_t model = mf_leading_model(evidence, limit);
    for (size_t r = 0, at = limit; r < evidence->run_count; r++, at += evidence->limits) {
        mf_moments_add(&moments[evidence->runs[r].stratum], evidence->severity[at],
                       mf_predicted(evidence, r, model, limit));
    }
    for (size_t k = 0; k < length; k++) {
        correlations[k] = mf_moments_correlation(&moments[k]);
    }
    return MFSS_OK;
}

mfss_status mfss_result_history_shape(const mfss_result *result, size_t *index, size_t *steps,
                                      double *dt) {
    MF_REQUIRE(result);
    const mf_history *history = &result->history;
    MF_OUTPUT(index, history->solved ? result->evidence.runs[history->run].sample : 0);
    MF_OUTPUT(steps, history->solved ? history->steps : 0);
    MF_OUTPUT(dt, (double)history->stride * result->response_shape.dt);
    return MFSS_OK;
}

mfss_status mfss_result_history(const mfss_result *result, double *high_fidelity,
                                double *low_fidelity, size_t length) {
    size_t steps;
    MF_TRY(mfss_result_history_shape(result, NULL, &steps, NULL));
    MF_REQUIRE(high_fidelity);
    MF_REQUIRE(low_fidelity);
    MF_TRY(mf_check_length("the histories", length, steps));
    memcpy(high_fidelity, result->history.high_fidelity, length * sizeof(double));
    memcpy(low_fidelity, result->history.low_fidelity, length * sizeof(double));
    return MFSS_OK;
}
