/* Names, numbers and axes as the files write them. */
#include <float.h>
#include <math.h>

#include "report/axis.h"
#include "report/escape.h"
#include "report/phrases.h"
#include "support/check.h"

#define BAD "\xEF\xBF\xBD"

static void assert_written(mf_writer *out, const char *expected) {
    mf_put(out, "", 1, 1);
    assert_string_equal((const char *)out->data, expected);
    mf_writer_free(out);
}

static void names_stay_text(void **state) {
    (void)state;
    static const char *const cases[][4] = {
        /* the name; in JSON; in CSV; in HTML */
        {"", "\"\"", "\"\"", ""},
        {"<b>&", "\"\\u003cb\\u003e\\u0026\"", "\"<b>&\"", "&#60;b&#62;&#38;"},
        {"\"'\\", "\"\\\"'\\\\\"", "\"\"\"'\\\"", "&#34;&#39;\\"},
        {"=A1", "\"=A1\"", "\"'=A1\"", "=A1"},
        {"\t-1", "\"\\u0009-1\"", "\"' -1\"", " -1"},
        {"a-1\n\x1B", "\"a-1\\u000a\\u001b\"", "\"a-1 " BAD "\"", "a-1 " BAD},
        {"é層🏢", "\"é層🏢\"", "\"é層🏢\"", "é層🏢"},
        {"\xE2\x82<", "\"" BAD "\\u003c\"", "\"" BAD "<\"", BAD "&#60;"},
        {"\xC0\xBC\xF0", "\"" BAD BAD BAD "\"", "\"" BAD BAD BAD "\"", BAD BAD BAD}};
    void (*const writers[])(mf_writer *, const char *) = {mf_put_json_string, mf_put_csv_field,
                                                          mf_put_markup};
    mf_writer out = {0};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        for (size_t w = 0; w < 3; w++) {
            writers[w](&out, cases[c][0]);
            assert_written(&out, cases[c][w + 1]);
        }
    }
    mf_put_short_markup(&out, "ééé", 3);
    mf_put_short_markup(&out, "éééé", 3);
    assert_written(&out, "ééééé…");
}

static void numbers_read_well(void **state) {
    (void)state;
    const struct {
        mf_phrase said;
        const char *expected;
    } cases[] = {{mf_say_probability(0), "0"},
                 {mf_say_probability(2.346e-5), "2.35&nbsp;×&nbsp;10<sup>−5</sup>"},
                 {mf_say_probability(9.999e-4), "1.00&nbsp;×&nbsp;10<sup>−3</sup>"},
                 {mf_say_probability(0.05), "0.0500"},
                 {mf_say_probability(0.99997), "0.999970"},
                 {mf_say_probability(1 - 3e-9), "1 − 3.0&nbsp;×&nbsp;10<sup>−9</sup>"},
                 {mf_say_probability(1), "1"},
                 {mf_say_number(-INFINITY, 3), "−∞"},
                 {mf_say_number(NAN, 3), "–"},
                 {mf_say_given(-(0.1 + 0.2)), "−0.3"},
                 {mf_say_count(999), "999"},
                 {mf_say_count(SIZE_MAX), "18,446,744,073,709,551,615"},
                 {mf_say_about(12678), "13,000"},
                 {mf_say_about(INFINITY), "–"},
                 {mf_say_several(1, "run"), "1 run"},
                 {mf_say_several(1000, "run"), "1,000 runs"},
                 {mf_say_percent(0.0234), "2.3%"},
                 {mf_say_percent(-0.3), "−30%"},
                 {mf_say_duration(0.25), "250 ms"},
                 {mf_say_duration(90), "90.0 s"},
                 {mf_say_duration(600), "10.0 min"},
                 {mf_say_duration(9000), "2.5 h"}};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        assert_string_equal(cases[c].said.text, cases[c].expected);
    }
}

static void check_axis(bool logarithmic, double one, double other) {
    mf_axis axis = {.logarithmic = logarithmic};
    mf_axis_cover_all(&axis, (double[]){one, NAN, other, INFINITY}, 4);
    mf_axis_round(&axis, 7);
    assert_in_range(axis.ticks, 2, 9);
    assert_near(mf_axis_tick_place(&axis, 0), 0.5, 0.501);
    assert_near(mf_axis_tick_place(&axis, axis.ticks - 1), 0.5, 0.501);
    if (fabs(one) < 1e300 && (!logarithmic || one > 0)) {
        assert_near(mf_axis_place(&axis, one), 0.5, 0.501);
    }
    mf_writer label = {0};
    mf_put_tick_label(&label, &axis, 0);
    assert_in_range(label.size, 1, logarithmic ? 50 : 12);
    mf_writer_free(&label);
}

static void an_axis_holds_any_values(void **state) {
    (void)state;
    const double values[] = {-DBL_MAX, -3e7,      -1,  0,  DBL_TRUE_MIN, 1e-200, 2e-5,
                             1,        1 + 1e-15, 1.7, 99, 1e9,          DBL_MAX};
    enum { COUNT = sizeof values / sizeof *values };
    for (size_t pair = 0; pair < (size_t)COUNT * COUNT; pair++) {
        check_axis(false, values[pair / COUNT], values[pair % COUNT]);
        check_axis(true, values[pair / COUNT], values[pair % COUNT]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(names_stay_text),
                                       cmocka_unit_test(numbers_read_well),
                                       cmocka_unit_test(an_axis_holds_any_values)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
