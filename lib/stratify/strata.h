/* Phase I's samples, sorted into strata.

   Samples come in levels. Level 0 is plain sampling. Each later level is a set of Markov chains
   that start from the samples above the last level's cut, and stay above it. A sample belongs to
   a stratum unless it lies above its own level's cut, where the next level stands in for it. Cuts
   are also bounds, so all samples of a stratum are equally likely. */
#ifndef MF_STRATIFY_STRATA_H
#define MF_STRATIFY_STRATA_H

#include <mfss/stratifier.h>

#include "core/bytes.h"
#include "core/parallel.h"
#include "problem/problem.h"

/* Each level of subset simulation is a stratum more. */
enum { MF_MAX_PLAIN_STRATA = 200, MF_MAX_LEVELS = 16 };
/* A chain is usually as long as the factor by which each level is rarer. */
enum { MF_CHAIN_LENGTH = 10, MF_LONGEST_CHAIN = 64 };
enum { MF_MAX_STRATA = MF_MAX_PLAIN_STRATA + MF_MAX_LEVELS };

typedef struct mf_strata_settings {
    size_t count;
    mfss_bounds_rule rule;
    double rarest;
    bool has_bounds; /* if so, there are count - 1 and the rule is not used */
    double bounds[MF_MAX_PLAIN_STRATA];
} mf_strata_settings;

static const mf_strata_settings MF_DEFAULT_STRATA = {.count = 10, .rarest = 1e-3};

mfss_status mf_set_strata(mf_strata_settings *settings, size_t count, mfss_bounds_rule rule);
mfss_status mf_set_bounds(mf_strata_settings *settings, const double *bounds, size_t count);
mfss_status mf_set_rarest(mf_strata_settings *settings, double probability);

typedef struct mf_stratum {
    double low, high, probability;
    size_t samples;
    double independent_samples; /* fewer, where they come in chains */
} mf_stratum;

/* What an estimate needs of Phase I. */
typedef struct mf_partition {
    size_t count;
    mf_stratum *strata;
    double *covariance; /* of the strata's probabilities, [count][count] */
} mf_partition;

typedef struct mf_level {
    size_t first, chains, length; /* sample first + step * chains + chain */
    double stride;                /* of the chains' proposals */
    double cut;                   /* infinite for the last level */
} mf_level;

static inline size_t mf_level_end(const mf_level *level) {
    return level->first + level->chains * level->length;
}

/* A chain's sample: the state that it proposed a move from, and the state that it ended in. A
   state is named by the sample that first reached it. */
typedef struct mf_move {
    uint32_t from, state;
} mf_move;

typedef struct mf_strata {
    mf_arena arena;
    uint64_t seed, inputs_fingerprint; /* the fingerprint is 0 if the caller gave the values */
    size_t level_count, sample_count;
    size_t first;       /* the draw behind the first sample; 0 in Phase I */
    size_t renumbering; /* format 2 added this to the numbers of some chains' samples */
    mf_level levels[MF_MAX_LEVELS];
    double *values; /* one a sample */
    mf_move *moves; /* one a sample beyond level 0 */
    mf_partition partition;
    size_t *starts;    /* of each stratum in `members` */
    uint32_t *members; /* by state, so a state that a chain stayed in is there more than once */
} mf_strata;

/* Takes over `values`, which came from mf_alloc, on success only. `problem` gave them under `seed`,
   or is NULL; without it there is no subset simulation. */
mfss_status mf_strata_build(const mf_strata_settings *settings, const mfss_problem *problem,
                            uint64_t seed, double *values, size_t count, mf_concurrency concurrency,
                            const mf_progress *progress, mf_strata **strata);
/* A population with no strata: `size` plain samples from number `first` on, and so many levels of
   about as many above them, by the problem's variable. */
mfss_status mf_populate(const mfss_problem *problem, uint64_t seed, size_t first, size_t size,
                        size_t levels, mf_concurrency concurrency, const mf_progress *progress,
                        mf_strata **population);
void mf_strata_destroy(mf_strata *strata);

static inline size_t mf_plain_count(const mf_strata *strata) {
    return strata->levels[0].chains;
}

/* A sample's place in `values`, and the sample at a place. */
static inline size_t mf_strata_place(const mf_strata *strata, size_t sample) {
    sample -= strata->first;
    return sample < mf_plain_count(strata) ? sample : sample - strata->renumbering;
}

static inline uint32_t mf_strata_sample(const mf_strata *strata, size_t place) {
    size_t renumbering = place < mf_plain_count(strata) ? 0 : strata->renumbering;
    return (uint32_t)(strata->first + place + renumbering);
}

static inline bool mf_strata_hold(const mf_strata *strata, size_t sample) {
    size_t plain = mf_plain_count(strata);
    return sample < plain || mf_strata_place(strata, sample) - plain < strata->sample_count - plain;
}

static inline double mf_strata_value(const mf_strata *strata, size_t sample) {
    return strata->values[mf_strata_place(strata, sample)];
}

size_t mf_stratum_of(const mf_partition *partition, double value);
/* Fills `samples` from position `first` of the stratum's order under `seed`. */
void mf_strata_draw(const mf_strata *strata, size_t stratum, uint64_t seed, size_t first,
                    size_t count, uint32_t *samples);
/* Any sample's inputs, and the independent normals behind them. `strata` may be NULL for a plain
   sample. */
mfss_status mf_sample_normals(const mf_strata *strata, const mfss_problem *problem, uint64_t seed,
                              size_t index, double *normals);
mfss_status mf_sample_inputs(const mf_strata *strata, const mfss_problem *problem, uint64_t seed,
                             size_t index, double *inputs);

/* The plain values come first, and may be left out; then the decoder is given them. */
void mf_strata_encode(const mf_strata *strata, bool with_plain_values, mf_writer *writer);
mfss_status mf_strata_decode(mf_reader *reader, const double *plain_values, size_t plain_count,
                             mf_strata **strata);

/* ---- Between this folder's files. ---- */

/* The value with about `above` of the others strictly above it, and never none; NaN if all are
   equal. Reorders `values`. */
double mf_cut_value(double *values, size_t count, size_t above);
/* Writes at most settings->count - 1 increasing bounds, leaving no stratum empty. */
mfss_status mf_place_bounds(const mf_strata_settings *settings, const double *values, size_t count,
                            double *bounds, size_t *bound_count);
/* How many chains a level has, for this many plain samples. */
size_t mf_subset_chains(size_t plain_count);
/* Turns `noise` into the proposal of a move from `state`. */
void mf_propose(const double *state, double stride, double *noise, size_t count);
/* Adds levels of about `chains` chains above level 0's cut, until the top one has the probability
   `rarest`. */
mfss_status mf_subset_simulate(mf_strata *strata, const mfss_problem *problem, size_t chains,
                               double rarest, mf_concurrency concurrency,
                               const mf_progress *progress);
/* Sorts the samples into strata, given the bounds up to level 0's cut. */
mfss_status mf_strata_index(mf_strata *strata, const double *bounds, size_t bound_count);

#endif
