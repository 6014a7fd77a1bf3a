/* The cheap models' and the ground motion's kernels, on plain arrays, for kernels.py. */
#include "kernels/difference.h"
#include "kernels/impulses.h"
#include "kernels/kriging.h"
#include "kernels/oscillators.h"

enum { STOREYS = 6, GIVEN = STOREYS + 2, NODES = 3 * STOREYS, MOST_POINTS = 512 };

/* The terms are 1, q and x, and then for each storey its rate, a degrading spring, and its lag. */
void run_equation(size_t convoys, size_t steps, const float *weights, const float *x, float *q) {
    static _Alignas(64) float signals[(GIVEN + NODES) * MF_ABREAST],
        memory[NODES * MF_NODE_MEMORY * MF_ABREAST];
    mf_node nodes[NODES];
    uint32_t terms[GIVEN + NODES], schedule[1 + 2 * NODES];
    float bounds[STOREYS];
    for (uint32_t s = 0; s < STOREYS; s++) {
        nodes[s] = (mf_node){.operation = MF_RATE, .a = 1 + s};
        nodes[STOREYS + s] = (mf_node){MF_SPRING, 1 + s, .constants = {0.5F, 0, 0, 0.01F, 0.02F}};
        nodes[STOREYS + STOREYS + s] = (mf_node){.operation = MF_LAG, .a = GIVEN + STOREYS + s};
        bounds[s] = 100;
    }
    for (uint32_t k = 0; k < GIVEN + NODES; k++) {
        terms[k] = k;
    }
    mf_difference_job job = {STOREYS, 1,       NODES,  GIVEN + NODES, nodes,  NULL,
                             terms,   weights, bounds, signals,       memory, schedule};
    for (size_t n = 0; n < convoys * steps * MF_ABREAST; n += steps * MF_ABREAST) {
        MF_ACTIVE_KERNELS(mf_difference)->simulate(&job, steps, x + n, q + n * STOREYS);
    }
}

/* The smallest bank, with one input and four outputs. */
void run_oscillators(size_t groups, size_t steps, const mf_oscillator_arrays *weights,
                     const float *x, float *y) {
    static _Alignas(64) float tape[512 * MF_ABREAST];
    mf_oscillator_job job = {MF_BANK_STEP, 1, 4, *weights, tape};
    for (size_t n = 0; n < groups * steps * MF_ABREAST; n += steps * MF_ABREAST) {
        MF_ACTIVE_KERNELS(mf_oscillator_bank)->predict(&job, steps, x + n, false, y + 4 * n);
    }
}

void run_kriging(size_t blocks, size_t points, size_t width, double *known, double *weights,
                 const double *x, double *values) {
    static double scratch[MOST_POINTS * MF_KRIGING_BLOCK];
    double norms[MOST_POINTS] = {0};
    for (size_t n = 0; n < points * width; n++) {
        norms[n / width] += known[n] * known[n];
    }
    mf_posterior posterior = {{4, 1, 0.5}, points, width, NULL, norms, NULL, NULL};
    posterior.x = known, posterior.weights = weights;
    for (size_t n = 0; n < blocks * MF_KRIGING_BLOCK; n += MF_KRIGING_BLOCK) {
        MF_ACTIVE_KERNELS(mf_kriging_kernel)
            ->predict(&posterior, x + n * width, 0, scratch, values + n);
    }
}

void run_impulses(size_t groups, const mf_impulses *impulses, const double *noise, double *sums,
                  double *squares) {
    for (size_t n = 0; n < groups * MF_IMPULSES; n += MF_IMPULSES) {
        MF_ACTIVE_KERNELS(mf_impulse_kernel)->ring(impulses++, noise + n, sums + n, squares + n);
    }
}
