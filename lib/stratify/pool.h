/* A pool: a weighted sample of the inputs, thinned from a population. A population is plain samples
   and the levels of subset simulation above them, as an mf_strata holds them. A sum over the pool
   of weight times anything is an unbiased estimate of that thing's mean. */
#ifndef MF_STRATIFY_POOL_H
#define MF_STRATIFY_POOL_H

#include "core/random.h"
#include "stratify/strata.h"

/* A member's group is that of the plain sample that it descends from. Groups are independent, so
   the scatter of their sums is the pool's variance, whatever the correlation along chains. */
enum { MF_GROUPS = 128 };

/* A band holds half a decade of rarity: the probability that the sorting value is exceeded. */
enum { MF_BANDS_A_DECADE = 2, MF_BANDS = 14 * MF_BANDS_A_DECADE };
size_t mf_band_of(double rarity);

/* A point in standard normal space: the draw of this number, or a move by it from its parent. */
typedef struct mf_state {
    uint32_t draw;
    uint32_t parent; /* 1 + its place in the lineage; 0 for a plain sample */
    double stride;
} mf_state;

typedef struct mf_pool {
    size_t count, state_count;
    uint32_t *samples; /* the numbers that callbacks see */
    uint32_t *states;  /* places in the lineage */
    uint8_t *groups;
    double *weights;
    double *variables; /* the stratification variable; with none, the rarity as a normal variable */
    mf_state *lineage; /* the members and their ancestors, parents first */
} mf_pool;

/* How many members to keep, and where. */
typedef struct mf_thinning {
    size_t members;
    double squares[MF_BANDS]; /* each band's part of the mean square of what will be summed */
    double even_share;        /* of the members, which go evenly to all bands */
    bool is_by_variable;      /* the population was sorted by the stratification variable */
} mf_thinning;

/* Systematic sampling along the sorting value, with Neyman's allocation to the bands. A state that
   a chain stayed in is one member. The pool's arrays are in the arena. */
mfss_status mf_thin(const mf_strata *population, const mf_thinning *thinning, mf_random *random,
                    mf_arena *arena, mf_pool *pool);

/* The pool of so many samples from each stratum, which begin at `starts`, in the order that a study
   gives its pool of this number. */
mfss_status mf_stratified_pool(const mf_strata *strata, uint64_t seed, uint64_t number,
                               const size_t *starts, mf_arena *arena, mf_pool *pool);

/* The independent normals behind a member's inputs, and those inputs. */
mfss_status mf_member_normals(const mf_pool *pool, const mfss_problem *problem, uint64_t seed,
                              size_t member, double *normals);
mfss_status mf_member_inputs(const mf_pool *pool, const mfss_problem *problem, uint64_t seed,
                             size_t member, double *inputs);

/* The variance of the sum of `count` independent groups' sums. */
double mf_variance_of_groups(const double *sums, size_t count);

void mf_pool_encode(const mf_pool *pool, mf_writer *writer);
void mf_pool_decode(mf_reader *reader, mf_arena *arena, mf_pool *pool);

/* ---- Between this folder's files. ---- */

/* Takes room for that many members. */
mfss_status mf_pool_take(size_t count, mf_arena *arena, mf_pool *pool);
/* Gives the members their states and groups, from their samples. */
mfss_status mf_trace_lineage(const mf_strata *population, mf_arena *arena, mf_pool *pool);

#endif
