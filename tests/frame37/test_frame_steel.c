/* The steel's curve and its fatigue, on a bar of unit area. Strains are in yield strains. */
#include "support/check.h"

#include "section.h"

static const double HARDENING = 0.001, YIELD_STRAIN = 0.002;

typedef struct bar {
    section_shape shape;
    section_state state;
} bar;

static bar new_bar(float linear_range) {
    bar made = {.shape = {.area = lanes_of(1),
                          .hardening = (float)HARDENING,
                          .linear_range = linear_range,
                          .fatigue_scale = (float)(YIELD_STRAIN / 0.191)}};
    for (int i = 0; i < FRAME_FIBRES; i++) {
        made.shape.fibre_area[i] = lanes_of(1.0f / FRAME_FIBRES);
    }
    section_start(&made.shape, &made.state);
    return made;
}

static double stress_at(const bar *tried, double strain) {
    section_strain trial = {.axial = lanes_of((float)strain)};
    return section_resist(&tried->shape, &tried->state, &trial, false).axial[0];
}

static void move_to(bar *moved, double strain) {
    section_strain converged = {.axial = lanes_of((float)strain)};
    section_commit(&moved->shape, &moved->state, &converged);
}

/* Menegotto and Pinto's curve, from a reversal towards the asymptote on the side `direction`. */
static double published_stress(double from_strain, double from_stress, double direction,
                               double extreme, double strain) {
    double b = HARDENING;
    double corner_strain = (direction * (1 - b) + from_strain - from_stress) / (1 - b);
    double corner_stress = direction + b * (corner_strain - direction);
    double excursion = fabs(extreme - corner_strain);
    double r = 15 * (1 - 0.925 * excursion / (0.15 + excursion));
    double x = (strain - from_strain) / (corner_strain - from_strain);
    return from_stress +
           (corner_stress - from_stress) * (b * x + (1 - b) * x / pow(1 + pow(x, r), 1 / r));
}

static void series_match_the_c_library(void **state) {
    (void)state;
    for (int i = -300; i <= 300; i++) {
        float x = 0.0997f * (float)i, angle = x / 20;
        assert_near(lanes_exp2(lanes_of(x))[0] / exp2((double)x), 1, 4e-6);
        assert_near(lanes_log2(lanes_of(exp2f(x)))[0], x, 4e-6);
        assert_near(lanes_angle(lanes_of(cosf(angle)), lanes_of(sinf(angle)), lanes_of(1))[0],
                    angle, 1e-6);
    }
}

static void first_loading_follows_the_curve(void **state) {
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        bar steel = new_bar(0.5f);
        for (int i = 1; i < 200; i++) {
            double strain = sign * 0.002 * i * i;
            assert_near(stress_at(&steel, strain), published_stress(0, 0, sign, sign, strain),
                        2e-5);
            move_to(&steel, strain);
        }
    }
}

static void reversals_round_the_curve(void **state) {
    (void)state;
    const double peaks[] = {0.8, -0.3, 5, 4, 7, -3, 2, -6};
    bar steel = new_bar(0);
    double strain = 0, stress = 0, lowest = -1, highest = 1;
    for (size_t i = 0; i < sizeof peaks / sizeof *peaks; i++) {
        double from = strain, from_stress = stress, direction = i % 2 ? -1 : 1;
        for (int step = 1; step <= 20; step++) {
            strain = from + (peaks[i] - from) * step / 20;
            stress =
                published_stress(from, from_stress, direction, i % 2 ? lowest : highest, strain);
            stress_at(&steel, -strain); /* a trial must leave no trace */
            assert_near(stress_at(&steel, strain), stress, 1e-4);
            move_to(&steel, strain);
        }
        lowest = fmin(lowest, strain);
        highest = fmax(highest, strain);
    }
}

static double life(double range) {
    return pow(range * YIELD_STRAIN / 0.191, -1 / 0.458);
}

static void constant_cycles_break_at_their_life(void **state) {
    (void)state;
    for (int range = 5; range <= 40; range *= 2) {
        bar steel = new_bar(0.5f);
        int half_cycles = 0;
        while (!steel.state.broken && half_cycles < 10000) {
            move_to(&steel, ++half_cycles % 2 ? range : 0);
        }
        assert_near(half_cycles, 2 * life(range) + 0.5, 0.6);
        assert_near(fabs(stress_at(&steel, 30)), 1e-8, 0.2e-8);
    }
}

static void one_pull_breaks_at_half_a_cycle(void **state) {
    (void)state;
    double breaking = 0.191 * pow(2, 0.458) / YIELD_STRAIN;
    bar steel = new_bar(0.5f);
    move_to(&steel, 0.999 * breaking);
    assert_false(steel.state.broken);
    move_to(&steel, 1.001 * breaking);
    assert_true(steel.state.broken);
}

static void rainflow_takes_small_cycles_out_of_large_ones(void **state) {
    (void)state;
    const double peaks[] = {10, 6, 20, -10, -4, -15, 0};
    bar steel = new_bar(0.5f);
    for (size_t i = 0; i < sizeof peaks / sizeof *peaks; i++) {
        move_to(&steel, peaks[i]);
    }
    double damage = 1 / life(4) + 1 / life(6) + 0.5 / life(20) + 0.5 / life(35);
    assert_near(steel.state.fatigue[0].damage[0], damage, 1e-4 * damage);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(series_match_the_c_library),
        cmocka_unit_test(first_loading_follows_the_curve),
        cmocka_unit_test(reversals_round_the_curve),
        cmocka_unit_test(constant_cycles_break_at_their_life),
        cmocka_unit_test(one_pull_breaks_at_half_a_cycle),
        cmocka_unit_test(rainflow_takes_small_cycles_out_of_large_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
