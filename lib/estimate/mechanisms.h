/* What the guided method adds to its plain loop. None of it can bias an estimate. A share of 0
   switches one off, as `bench/run designs` does to measure what it is worth. */
#ifndef MF_ESTIMATE_MECHANISMS_H
#define MF_ESTIMATE_MECHANISMS_H

typedef struct mf_mechanisms {
    double defensive_share, defensive_share_in_training, defence_per_gross_error;
    double gross_errors, gross_spread, gross_rarity;
    double even_share_of_pool, share_of_band_above;
    double training_share, exploring_share_in_training, exploring_share, doubtful_share;
    double least_model_weight, training_on_coarse_runs;
} mf_mechanisms;

static const mf_mechanisms MF_MECHANISMS = {
    /* Of a wave's draws, the share that goes evenly to each decade of rarity. */
    .defensive_share = 0.08,
    /* The same in a wave that only trains, whose models may be far out. */
    .defensive_share_in_training = 0.5,
    /* It is at least this many times the share of the runs that showed a gross error. */
    .defence_per_gross_error = 15,
    /* However good a model has been, the draws allow for this share of gross errors. */
    .gross_errors = 0.05,
    /* Their logistic scale is the model's own plus this, in deviations of rarity. */
    .gross_spread = 0.07,
    /* For events beyond this many deviations, that scale shrinks as the square. */
    .gross_rarity = 3.1,
    /* Of a pool, the share that goes evenly to each band of rarity. */
    .even_share_of_pool = 0.15,
    /* A band is taken to hold at least this part of the failures of the next, as a new fit moves
       them. */
    .share_of_band_above = 0.1,
    /* Of the budget, the share that only trains the models. */
    .training_share = 0.3,
    /* Of such a wave's runs, the share that explores the scalar inputs. */
    .exploring_share_in_training = 0.5,
    /* The same in a wave that counts. */
    .exploring_share = 0.12,
    /* Of the runs that explore, the share that goes where a model is unsure. The others are wide.
     */
    .doubtful_share = 0.5,
    /* A model with less than this share of the models' weight is losing, and is dropped. Its errors
       are about three times the leader's. */
    .least_model_weight = 0.12,
    /* Whether some coarse runs train the learned models. */
    .training_on_coarse_runs = 1};

#endif
