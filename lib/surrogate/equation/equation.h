/* The difference equation: the surrogate's other form. kernels/difference.h has its terms.

   A solver's histories have no noise, so least squares on each step finds the weights. Which terms
   there are, and the constants inside them, are searched for. See docs/surrogate.md. */
#ifndef MF_SURROGATE_EQUATION_EQUATION_H
#define MF_SURROGATE_EQUATION_EQUATION_H

#include "kernels/difference.h"
#include "surrogate/reduction.h"

/* The room for a search; a fitted equation uses a small part of it. */
enum { MF_MAX_NODES = 2048, MF_MAX_TERMS = 768, MF_MAX_SENSORS = 64 };
/* The first two steps are regressed on 1 and on this many of each of their inputs. */
enum { MF_START_INPUTS = 48, MF_START_TERMS = 1 + 2 * MF_START_INPUTS };

typedef struct mf_equation {
    size_t coordinates, inputs, loads; /* the other inputs are parameters */
    size_t sensor_count, node_count, term_count;
    float sensors[MF_MAX_SENSORS * MF_MAX_COORDINATES];
    float bounds[MF_MAX_COORDINATES];
    float start[MF_START_TERMS][2 * MF_MAX_COORDINATES];
    mf_node nodes[MF_MAX_NODES];
    uint32_t terms[MF_MAX_TERMS];
    float weights[MF_MAX_TERMS][MF_MAX_COORDINATES];
} mf_equation;

static inline uint32_t mf_first_node(const mf_equation *equation) {
    return (uint32_t)(1 + equation->coordinates + equation->inputs);
}

/* NULL for a signal that is given. */
static inline const mf_node *mf_node_of(const mf_equation *equation, uint32_t signal) {
    return signal < mf_first_node(equation) ? NULL
                                            : &equation->nodes[signal - mf_first_node(equation)];
}

/* With no terms; NULL if the arena has failed. */
mf_equation *mf_equation_take(const mf_reduction *reduction, mf_arena *arena);

/* The node's signal: that of an equal node if there is one, and 0 if there is no room. */
uint32_t mf_add_node(mf_equation *equation, mf_node node);
/* Does nothing for a term that it has, or if there is no room. */
void mf_add_term(mf_equation *equation, uint32_t signal);
/* Drops the nodes that no term reads. */
void mf_prune(mf_equation *equation);
/* The signal that `signal` would be if it read `replacement` wherever it reads `original`. */
uint32_t mf_substitute(mf_equation *equation, uint32_t signal, uint32_t original,
                       uint32_t replacement);

void mf_equation_encode(const mf_equation *equation, mf_writer *writer);

void mf_equation_decode(mf_reader *reader, mf_equation *equation);

/* From inputs to coordinates, both with their samples abreast. */
mfss_status mf_equation_predict(const mf_equation *equation, size_t steps, const float *x,
                                float *q);

typedef struct mf_equation_training {
    size_t rounds;
    bool persists; /* while its error is large, it takes more rounds and is then polished */
    uint64_t seed;
    size_t threads;
    mf_progress progress;
} mf_equation_training;

/* The equation has its sizes and sensors. It goes on from its terms, if it has any. */
mfss_status mf_equation_train(mf_equation *equation, const mf_sequences *sequences,
                              const mf_equation_training *training);

#endif
