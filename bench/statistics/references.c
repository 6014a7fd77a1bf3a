/* Reference probabilities by brute force, with none of the library's estimators.

       references PROBLEM SAMPLES [EVERY [POOL]]

   takes that many plain samples, of a problem whose limits are peaks. With EVERY, it solves all of
   the 2% with the largest stratification variable, one in sqrt(EVERY) of the next 12%, and one in
   EVERY of the rest. It prints each limit's probability and its COV. The file POOL gets the solved
   samples, for pool.h. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "pool.h"

enum { PILOT = 20000, BLOCK = 1000 };

static void solve(const known_case *own, size_t index, double *inputs, double *quantities) {
    static double *response;
    size_t count = mfss_problem_input_count(own->problem);
    mfss_sample *sample = NULL;
    check(mfss_problem_draw_inputs(own->problem, POOL_SEED, index, 1, inputs, count) ||
          mfss_sample_create(own->problem, inputs, count, index, 0, 0, 0, &sample));
    size_t length = mfss_sample_output_length(sample);
    response = response ? response : malloc(length * sizeof *response);
    check(mfss_sample_solve(sample, response, length) ||
          mfss_sample_quantities(sample, response, length, quantities,
                                 mfss_problem_limit_count(own->problem)));
    mfss_sample_destroy(sample);
}

int main(int count, char **arguments) {
    if (count < 3) {
        fputs("usage: references PROBLEM SAMPLES [EVERY [POOL]]\n", stderr);
        return EXIT_FAILURE;
    }
    known_case own = open_case(arguments[1]);
    size_t samples = strtoull(arguments[2], NULL, 10) / BLOCK * BLOCK, solved = 0;
    size_t every = count > 3 ? strtoull(arguments[3], NULL, 10) : 1;
    size_t limits = mfss_problem_limit_count(own.problem);
    static double values[PILOT];
    FILE *pool = count > 4 ? fopen(arguments[4], "w") : NULL;
    double *inputs = malloc(mfss_problem_input_count(own.problem) * sizeof *inputs);
    check(!inputs || (count > 4 && !pool) || !every ||
          mfss_problem_stratification_values(own.problem, 0, 0, values, PILOT));
    qsort(values, PILOT, sizeof *values, descending);
    double top = values[PILOT / 50], middle = values[PILOT / 7];
    double sums[MOST_LIMITS] = {0}, squares[MOST_LIMITS] = {0}, quantities[MOST_LIMITS];
    for (size_t index = 0; index < samples; index++) {
        if ((every > 1 || pool) && index % BLOCK == 0) {
            check(mfss_problem_stratification_values(own.problem, POOL_SEED, index, values, BLOCK));
        }
        double value = values[index % BLOCK];
        size_t stride = value > top      ? 1
                        : value > middle ? (size_t)ceil(sqrt((double)every))
                                         : every;
        if (index % stride == 0) {
            solve(&own, index, inputs, quantities);
            solved++;
            unsigned exceeded = 0;
            for (size_t i = 0; i < limits; i++) {
                double weight = quantities[i] > own.thresholds[i] ? (double)stride : 0;
                sums[i] += weight, squares[i] += weight * weight;
                exceeded |= (unsigned)(weight > 0) << i;
            }
            check(pool && fprintf(pool, "%zu %zu %.17g %u\n", index, stride, value, exceeded) < 0);
        }
    }
    for (size_t i = 0; i < limits; i++) {
        printf("%s, limit %zu: %.4e, COV %.4f, from %zu solver runs; the figure in use is %.4e\n",
               arguments[1], i, sums[i] / (double)samples, sqrt(squares[i]) / sums[i], solved,
               own.truth[i]);
    }
    check(pool && fclose(pool));
    free(inputs);
    close_case(&own);
    return EXIT_SUCCESS;
}
