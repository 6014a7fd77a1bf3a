/* A quick look at the population through the models, far into its tail: where their worst samples
   are, and how rare each limit seems. */
#ifndef MF_STUDY_PLANNERS_SCREENING_H
#define MF_STUDY_PLANNERS_SCREENING_H

#include "core/order.h"
#include "study/planners/parts.h"

typedef struct mf_screening {
    mf_arena arena;
    const mf_parts *parts;
    mf_ranking ranking;
    uint64_t seed;
    mf_strata *strata; /* NULL if its members are plain samples */
    size_t count;
    uint32_t *samples;
    double *weights, *predicted; /* [count] and [count][models][limits] */
    double *levels;              /* [models][limits]: the predictions that stand for a failure */
    double finest;               /* the rarest probability that it can vouch for */
} mf_screening;

/* Both fill a screening, which must be closed in either case. The first takes Phase I's first
   samples. The second goes on by subset simulation until every limit is reached, or `deepest`. */
mfss_status mf_screen_plainly(const mf_parts *parts, unsigned models, size_t count,
                              mf_screening *screening);
mfss_status mf_screen_deeply(const mf_parts *parts, unsigned models, double deepest,
                             mf_screening *screening);
void mf_screening_close(mf_screening *screening);

/* The chance of failing a limit, as one model sees it; 0 if no member does. */
double mf_screening_chance(const mf_screening *screening, size_t model, size_t limit);
/* Each member's weight if some limit is in doubt there, else 0: a model says that it fails only
   when it explores. Weights are over that limit's chance of failing. They live in the arena. */
mfss_status mf_screening_doubts(mf_screening *screening, double **doubts);

/* The members in falling order of one prediction, in `order`, which has room for them. */
void mf_screening_order(const mf_screening *screening, size_t model, size_t limit,
                        mf_ranked *order);

mfss_status mf_screening_inputs(const mf_screening *screening, size_t member, double *inputs);

#endif
