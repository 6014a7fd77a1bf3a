/* What the runs rule out with no model's help. A run whose inputs have s times their deviation
   meets a flat boundary at b deviations with the chance Phi(-b / s), in any dimension; and a
   boundary that curves around the safe side at least as often (Landau and Shepp, 1970). */
#include "core/normal.h"
#include "estimate/estimate.h"
#include "estimate/tuning.h"

/* 1 for a run that is not wide in all inputs. */
static double spread_of(const mf_evidence *evidence, size_t run) {
    size_t wave = evidence->runs[run].wave;
    const mf_wave_plan *plan = wave ? &evidence->waves[wave - 1]->plan : NULL;
    return plan && run < plan->first_run + plan->wide_runs ? plan->spread : 1;
}

typedef struct trials {
    const mf_evidence *evidence;
    size_t limit;
    double level;
    bool counts_wide_failures; /* else a run beyond the level is left out */
} trials;

static double expected_hits(const trials *own, double distance, double *seen) {
    const mf_evidence *evidence = own->evidence;
    double hits = 0;
    *seen = 0;
    for (size_t r = 0; r < evidence->run_count; r++) {
        double spread = spread_of(evidence, r);
        bool exceeds = evidence->severity[r * evidence->limits + own->limit] > own->level;
        if (mf_has_response(&evidence->runs[r]) &&
            (!exceeds || (own->counts_wide_failures && spread > 1))) {
            hits += mf_normal_cdf(-distance / spread);
            *seen += exceeds;
        }
    }
    return hits;
}

/* The chance of no more than `seen` of so many expected hits. */
static double poisson_cdf(double seen, double expected) {
    double term = exp(-expected), sum = term;
    for (size_t k = 1; (double)k <= seen; k++) {
        term *= expected / (double)k;
        sum += term;
    }
    return sum;
}

static double bound(const trials *own, double tail) {
    double near = -MF_FURTHEST_INPUT, far = MF_FURTHEST_INPUT, seen;
    for (int halving = 0; halving < 24; halving++) {
        double middle = (near + far) / 2, expected = expected_hits(own, middle, &seen);
        *(poisson_cdf(seen, expected) < tail ? &near : &far) = middle;
    }
    return mf_normal_cdf(-near);
}

double mf_missed_probability(const mf_evidence *evidence, size_t limit, double level, double tail) {
    return bound(&(trials){evidence, limit, level, false}, tail);
}

double mf_bound_without_models(const mf_evidence *evidence, size_t limit, double level,
                               double tail) {
    return bound(&(trials){evidence, limit, level, true}, tail);
}
