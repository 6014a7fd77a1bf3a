/* The problem as the rest of the library reads it. */
#ifndef MF_PROBLEM_PROBLEM_H
#define MF_PROBLEM_PROBLEM_H

#include "core/memory.h"
#include "core/notes.h"
#include "problem/brief.h"
#include "problem/callback.h"
#include "problem/means.h"

#define MF_MAX_INPUTS ((size_t)10000000)
#define MF_MAX_PARAMETERS ((size_t)256)
#define MF_MAX_LIMITS ((size_t)10000)
#define MF_MAX_SAMPLES ((size_t)1000000000)
/* A coarse run's index is its sample's plus this, so that none is taken for the solver's. */
#define MF_FIRST_COARSE_INDEX ((size_t)10000000000)

/* Study files depend on these values. */
typedef enum mf_distribution {
    MF_UNIFORM = 0,
    MF_NORMAL = 1,
    MF_LOGNORMAL = 2,
    MF_GUMBEL = 3,
    MF_WEIBULL = 4,
    MF_EXPONENTIAL = 5,
    MF_TRUNCATED_NORMAL = 6,
    MF_QUANTILE = 7,
    MF_HAZARD = 8,
    MF_WHOLE_NUMBER = 9 /* from 0 to one less than it is given */
} mf_distribution;

typedef struct mf_input_group {
    mf_distribution distribution;
    size_t first, count;
    double given[4]; /* the arguments of its `add` call, in order */
    mfss_quantile_function quantile;
    void *user; /* its own, or the hazard */
} mf_input_group;

typedef struct mf_label {
    size_t first, count;
    char *name, *unit;
    bool is_default; /* the library's, which gives way to the caller's */
} mf_label;

/* The load is multiplied by an input over a reference, or by the square of that for a wind. */
typedef struct mf_scaling {
    size_t input;
    double reference; /* 0 for none */
    bool is_wind;
} mf_scaling;

typedef struct mf_copula {
    size_t first, count;
    double *factor;       /* lower Cholesky factor, [count][count] */
    uint64_t fingerprint; /* of the correlation as given */
} mf_copula;

typedef struct mf_term {
    size_t row, channel;
    double weight;
} mf_term;

typedef struct mf_limit {
    char *name, *unit;
    double target_rate; /* 0 for none */
    double aimed_rate;  /* 0 for none; else the threshold is a first guess at its level */
    mfss_limit_kind kind;
    mf_callback custom; /* if set, there are no rows */
    size_t rows, term_count;
    mf_term *terms;  /* the non-zero weights, row by row */
    size_t channels; /* that the weights were given for; 0 for a single channel */
    /* Of a limit on the size of vectors; else 0. Each of these rows is a component, vector by
       vector. The rows above are then the vectors' lengths along some directions, whose worst is
       nearly the size, so that a model of combinations serves this limit too. */
    size_t components, vector_term_count;
    mf_term *vector_terms;
    double threshold, bandwidth;
    double range[2];  /* the levels that runs are aimed at; it holds the threshold */
    bool is_collapse; /* then its threshold is DBL_MAX, and its quantity is borrowed */
    bool ignores_collapse;
    mf_window window; /* as mfss_problem_aim_designs gave it; or zeros */
    mf_mean mean;     /* if it has a kind, this is no limit but a mean's quantity */
} mf_limit;

enum { MF_MAX_ADDED_MODELS = 4, MF_MAX_MODEL_NAME = 63 };

/* `forget`, `tell` and `fit` are NULL if it does not learn. */
typedef struct mf_added_model {
    char name[MF_MAX_MODEL_NAME + 1];
    mfss_step_callback forget, fit;
    mfss_tell_callback tell;
    mfss_callback predict;
    void *user;
} mf_added_model;

/* Records of their own length, as the solver gets them but for the load's scaling. */
typedef struct mf_suite {
    size_t input, count; /* the input is a record's number */
    mf_shape *shapes;
    double **values;
} mf_suite;

struct mfss_problem {
    mf_arena arena; /* names, terms and factors */
    mf_input_group *groups;
    mf_copula *copulas;
    size_t *parameters;
    mf_limit *limits; /* and then the means, which limit_count includes */
    size_t group_count, copula_count, parameter_count, limit_count;
    size_t group_capacity, copula_capacity, parameter_capacity, limit_capacity;
    size_t input_count;
    mf_label *labels;
    size_t label_count, label_capacity;
    mfss_hazard *hazard; /* or NULL */
    size_t hazard_input;
    mf_brief brief;
    mf_scaling scaling;
    /* The common shapes, in which the study and its models hold every sample; see shapes.c. */
    mf_shape load_shape, response_shape;
    mf_shape declared_shape; /* of the solver's history, with 0 for what follows the load */
    size_t scalar_outputs;   /* the last channels of response_shape; each never changes in a run */
    const mf_suite *suite;   /* or NULL; the load owns it */
    bool replaced_a_load;    /* whose inputs have stayed */
    mf_callback load, variable, solver, cheap_model;
    mf_added_model added[MF_MAX_ADDED_MODELS];
    size_t added_count;
    bool variable_is_batch, variable_uses_load, reentrant, is_deterministic;
    /* Uniform inputs come from normals by a kernel that is quicker, but differs in the last bits.
       Plain draws are the same either way. */
    bool has_quick_uniforms;
};

mfss_status mf_problem_copy(const mfss_problem *source, mfss_problem **copy);
/* Appends inputs with this name, and takes over the load that they drive, on failure too. */
mfss_status mf_problem_adopt_load_with(mfss_problem *problem, mf_input_group inputs,
                                       const char *name, mf_shape shape, mf_callback load);
/* Of what the caller may not have meant. */
void mf_problem_warn(const mfss_problem *problem, mf_notes *warnings);
mfss_status mf_add_named_inputs(mfss_problem *problem, size_t count, mf_input_group group,
                                const char *name);
mfss_status mf_label_inputs(mfss_problem *problem, mf_label label, const char *name,
                            const char *unit);
const mf_input_group *mf_group_of(const mfss_problem *problem, size_t input);
/* Whether two samples are likely to have the same inputs, and the solver then the same response. */
bool mf_inputs_repeat(const mfss_problem *problem);
/* An intensity that leaves the load as it is must act in the solver, so the models get it as a
   parameter. This calls the load's callback. */
mfss_status mf_show_hazard_to_models(mfss_problem *problem);

/* What a sample's load is multiplied by. */
static inline double mf_load_factor(mf_scaling scaling, const double *inputs) {
    double ratio = scaling.reference > 0 ? inputs[scaling.input] / scaling.reference : 1;
    return scaling.is_wind ? ratio * ratio : ratio;
}

/* That it has inputs, and enough of them for its built-in models. */
mfss_status mf_problem_check_inputs(const mfss_problem *problem);
/* That it has a response and limit states that fit it. */
mfss_status mf_problem_check_limits(const mfss_problem *problem);
mfss_status mf_problem_check_solver(const mfss_problem *problem);
/* That it has a stratification variable, and what that needs. */
mfss_status mf_problem_check_variable(const mfss_problem *problem);

/* Of what decides a sample's inputs and a response's quantities; thresholds and names are not. */
uint64_t mf_inputs_fingerprint(const mfss_problem *problem);
uint64_t mf_limits_fingerprint(const mfss_problem *problem);

/* How much may run at once: `threads` of re-entrant work, or `workers` of the caller's
   callbacks. */
typedef struct mf_concurrency {
    size_t threads, workers;
} mf_concurrency;

/* How many threads may draw inputs and call `model` (which may be NULL), and the load if asked. */
size_t mf_callback_threads(const mfss_problem *problem, const mf_callback *model, bool with_load,
                           mf_concurrency concurrency);

/* The inputs that each mean something by themselves, unlike a load's noise: all of them in a
   problem with no load, and otherwise the parameters, the intensity and the smaller groups. Returns
   their count. Format 2 took fewer, and its stored features depend on that. */
enum { MF_MAX_SCALARS = 4096, MF_USUAL_SCALARS = 128 };
size_t mf_scalar_inputs(const mfss_problem *problem, bool is_of_format_2,
                        uint32_t inputs[MF_MAX_SCALARS]);
size_t mf_scalar_count(const mfss_problem *problem);

/* ---- Inputs, in place, [rows][input_count]. ---- */

void mf_draw_normals(const mfss_problem *problem, uint64_t seed, size_t first, size_t rows,
                     double *values);
void mf_correlate_normals(const mfss_problem *problem, double *values, size_t rows);
/* Values of one input of the group. */
mfss_status mf_values_from_normals(const mf_input_group *group, double *values, size_t count);
mfss_status mf_inputs_from_normals(const mfss_problem *problem, double *values, size_t rows);

/* ---- Limits. Inside the library a quantity is a severity: negated for a "below" limit, so that
   larger is always worse. ---- */

/* Copies the name and the terms. A limit goes before all means. */
mfss_status mf_add_limit(mfss_problem *problem, const char *name, mf_limit limit);
/* That they are [rows][channels], finite, and have no row of zeros. */
mfss_status mf_check_weights(size_t rows, size_t channels, const double *weights);

static inline double mf_limit_sign(const mf_limit *limit) {
    return limit->kind == MFSS_LIMIT_BELOW ? -1 : 1;
}

static inline size_t mf_history_channels(const mfss_problem *problem) {
    return problem->response_shape.channels - problem->scalar_outputs;
}

/* Whether it reads scalar outputs; it then reads no history. */
static inline bool mf_reads_scalars(const mfss_problem *problem, const mf_limit *limit) {
    return limit->term_count && limit->terms[0].channel >= mf_history_channels(problem);
}

/* A limit's severity is the worst of its parts: its vectors, or else its rows, each with both signs
   if both count. */
size_t mf_limit_parts(const mf_limit *limit);
/* For a limit that has several. */
void mf_part_severities(const mf_limit *limit, mf_shape shape, const double *response,
                        double *parts);
/* One row's severity, from its extremes and last value. */
double mf_row_severity(const mf_limit *limit, double least, double most, double last);
/* The first limit that reads the same quantity in the same way, whatever its threshold. Only the
   first few are compared. */
size_t mf_first_with_quantity(const mfss_problem *problem, size_t limit);
/* Gives each collapse limit its quantity, after a change of the limits or of the response. */
mfss_status mf_lend_quantities(mfss_problem *problem);

/* In place of the steps that a run lasted before it collapsed. */
static const size_t MF_STANDS = SIZE_MAX;

/* Every limit's severity for a response to this sample, and unless `sides` is NULL the sign of the
   response there. A collapse is infinitely severe. A limit that ignores it reads the response,
   which has been through mf_hold_last_step; with no step at all, its severity is minus infinity. */
mfss_status mf_severities(const mfss_sample *sample, const double *response, size_t collapse,
                          double *severities, int8_t *sides);
/* The same for a response of any steps and step, which a custom limit gets with the load that the
   sample shows. */
mfss_status mf_severities_in(const mfss_sample *sample, mf_shape shape, const double *response,
                             size_t collapse, double *severities, int8_t *sides);
/* Changes a history that was resampled from `source`, as little as will give each limit the peak
   that it has there. Both have the solver's channels, without scalar outputs. */
mfss_status mf_restore_peaks(const mfss_problem *problem, const double *source, size_t source_steps,
                             double *history, size_t steps);
/* Cuts `steps` back to before any NaN or infinity, and fills all later ones with the last of
   them. */
void mf_hold_last_step(mf_shape shape, size_t *steps, double *response);
/* How many steps are worth training on: those before the response runs away past every limit. */
size_t mf_steps_before_runaway(const mfss_problem *problem, const double *response, size_t steps);

/* ---- Samples. ---- */

enum { MF_REASON_SIZE = 256 };

/* What the public getters show. Whatever is 0 is shown in the problem's common shape. */
typedef struct mf_shown {
    const double *load;
    mf_shape load_shape, response_shape;
} mf_shown;

struct mfss_sample {
    const mfss_problem *problem;
    const double *inputs, *load, *response;
    size_t count, index, stratum, worker, attempt, output_length;
    size_t *collapse; /* MF_STANDS, or its steps; NULL in a sample that is no solver's */
    char *reason;     /* why the run failed, [MF_REASON_SIZE]; NULL outside the solver */
    mf_shown shown;
};

/* Calls any model but the solver on one sample or batch, and checks what it wrote. */
mfss_status mf_call(const mf_callback *model, const char *name, mfss_sample sample, double *output,
                    size_t length);
/* Makes the load of each of the sample's rows, if the problem has one, and attaches it. */
mfss_status mf_attach_load(mfss_sample *sample, double *load);

/* ---- A sample's own shapes, and the way from them to the common ones. ---- */

/* Works out the response's common shape, after a change of the load or of the solver. */
mfss_status mf_settle_response_shape(mfss_problem *problem);
/* How many steps of `dt` it takes to hold a history. */
size_t mf_steps_to_hold(mf_shape history, double dt);
/* How many of the common steps are this sample's own. After them, its load is 0 and its response
   holds its last step. */
size_t mf_due_load_steps(const mfss_sample *sample);
size_t mf_due_steps(const mfss_sample *sample);

/* The shape of the history that the solver owes, and the count of all that it writes. */
mf_shape mf_own_response_shape(const mfss_sample *sample);
size_t mf_own_output_length(const mfss_sample *sample);
/* Makes the getters show the solver's view. `load` has room for mf_own_load_length values; if it
   is NULL, the load that is shown stays. */
size_t mf_own_load_length(const mfss_sample *sample);
void mf_show_own_shapes(mfss_sample *sample, double *load);

/* The doubles that hold any response, in its own shape or the common one. */
size_t mf_response_room(const mfss_problem *problem);
/* As far as it can be checked without the sample. */
mfss_status mf_check_response_length(const mfss_problem *problem, size_t length, bool collapsed);
/* Checks the length of what a solver wrote, and copies it into that room, which comes from
   mf_alloc. `collapse` is then its steps if it collapsed, or else MF_STANDS. */
mfss_status mf_copy_response(const mfss_sample *sample, const double *response, size_t length,
                             bool collapsed, double **copy, size_t *collapse);
/* Takes the severities, unless that is NULL, from what the solver wrote in that room. Then turns it
   and `collapse` into the common shape, with the last step held. */
mfss_status mf_take_response(const mfss_sample *sample, double *response, size_t *collapse,
                             double *severities, int8_t *sides);
/* The response of the caller's cheap model, which is called as the solver is, in the common
   shape. */
mfss_status mf_call_cheap_model(const mfss_sample *sample, double *response);

/* Rows at `times`, or if that is NULL at the shape's steps. */
typedef struct mf_series {
    mf_shape shape;
    const double *times, *values;
} mf_series;

/* The series at `steps` steps of `dt`: straight between its rows, held beyond them, and with the
   limits' peaks. */
mfss_status mf_resample_response(const mfss_problem *problem, mf_series series, size_t steps,
                                 double dt, double *history);

/* ---- The stratification variable. ---- */

/* Scratch space for one thread: `rows` samples' inputs and, if needed, loads. */
typedef struct mf_variable_batch {
    size_t rows;
    double *inputs, *load;
} mf_variable_batch;

size_t mf_variable_rows(const mfss_problem *problem);
mf_variable_batch mf_variable_batch_take(const mfss_problem *problem, mf_arena *arena);
/* The values of the batch's first `rows` rows, which are samples `first` on. */
mfss_status mf_evaluate_variable(const mfss_problem *problem, mf_variable_batch batch, size_t first,
                                 size_t rows, size_t worker, double *values);
size_t mf_variable_threads(const mfss_problem *problem, mf_concurrency concurrency);
/* The values of plain samples `first` to `first` + count - 1. */
mfss_status mf_plain_values(const mfss_problem *problem, uint64_t seed, size_t first, size_t count,
                            mf_concurrency concurrency, double *values);

#endif
