/* Two of the test structures as `bench/run estimands` needs them: with no variable and no limit,
   and `collapse` with its strength as one more input. */
#include "cases.h"
#include "structure.h"

/* For Python, which adds what is asked. The problem is never freed. */
mfss_problem *open_bare_structure(int has_strength);
/* Of `collapse`, among these plain samples. */
int count_collapses(double strength, size_t first, size_t count);

static int make_load(void *user, const mfss_sample *sample, double *load) {
    (void)user;
    quake(1, mfss_sample_inputs(sample), load);
    return 0;
}

static int solve_as(void *problem, const mfss_sample *sample, double *response) {
    mfss_sample *own;
    check(mfss_sample_create(problem, mfss_sample_inputs(sample), STEPS, 0, 0, 0, 0, &own));
    check(mfss_sample_solve(own, response, mfss_sample_output_length(sample)));
    mfss_sample_destroy(own);
    return 0;
}

/* The strength multiplies the yield drift. It collapses at the same drift whatever that is. */
static size_t steps_standing(double strength, const double *load, double *response) {
    static const double stiffness[3] = {200, 170, 120}, gravity[3] = {0.14, 0.1, 0.06};
    double yield = 0.059 * strength;
    double drift[3] = {0}, rate[3] = {0}, elastic[3] = {0}, shear[4] = {0};
    for (size_t t = 0; t < STEPS; t++, response += 3) {
        for (int s = 0; s < SUBSTEPS; s++) {
            for (int i = 0; i < 3; i++) {
                elastic[i] = clip(elastic[i] + QUAKE_STEP * rate[i], yield);
                shear[i] = stiffness[i] *
                           (0.98 * elastic[i] + (0.02 - gravity[i]) * drift[i] + 0.012 * rate[i]);
            }
            sway(3, load[t], shear, drift, rate);
        }
        if (fmax(fmax(fabs(drift[0]), fabs(drift[1])), fabs(drift[2])) > 0.35) {
            return t;
        }
        record(3, drift, response);
    }
    return STEPS;
}

static int solve_with_strength(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    size_t steps =
        steps_standing(mfss_sample_inputs(sample)[STEPS], mfss_sample_load(sample), response);
    return steps < STEPS ? (int)mfss_sample_set_collapsed(sample, steps) : 0;
}

int count_collapses(double strength, size_t first, size_t count) {
    mfss_problem *problem = open_bare_structure(1);
    double inputs[STEPS], load[STEPS], response[3 * STEPS];
    int collapses = 0;
    for (size_t n = first; n < first + count; n++) {
        check(mfss_problem_draw_inputs(problem, 1000, n, 1, inputs, STEPS));
        quake(1, inputs, load);
        collapses += steps_standing(strength, load, response) < STEPS;
    }
    mfss_problem_destroy(problem);
    return collapses;
}

mfss_problem *open_bare_structure(int has_strength) {
    mfss_problem *problem = NULL;
    check(mfss_problem_create(&problem) || mfss_problem_add_normal_inputs(problem, STEPS, 0, 1) ||
          mfss_problem_set_load(problem, 1, STEPS, QUAKE_DT, make_load, NULL) ||
          mfss_problem_set_reentrant(problem, 1) ||
          (has_strength ? mfss_problem_set_high_fidelity(problem, 3, STEPS, QUAKE_DT,
                                                         solve_with_strength, NULL)
                        : mfss_problem_set_high_fidelity(problem, 6, STEPS, QUAKE_DT, solve_as,
                                                         open_case("degrading").problem)));
    return problem;
}
