/* Random delays. */
#include "units/io/bench.h"
#include "units/supervisor/timer.h"

static void assert_moments(const char *delay, double mean, double deviation) {
    enum { DRAWS = 20000 };
    char keys[256] = "";
    holon_append(keys, sizeof keys,
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: 1}\n"
                 "        transitions: {t: {from: a, after: '%s'}}\n",
                 delay);
    bench_t bench;
    bench_start(&bench, keys);
    holon_timer_t *timer =
        holon_timer_new(bench.def->nets.transitions[0].delay, "t", false, bench.state);
    double sum = 0;
    double squares = 0;
    for (int i = 0; i < DRAWS; i++) {
        double seconds = holon_seconds(holon_timer_draw(timer, bench.state));
        sum += seconds;
        squares += seconds * seconds;
    }
    assert_near(sum / DRAWS, mean, 0.03 * deviation + 1);
    assert_near(sqrt(squares / DRAWS - pow(sum / DRAWS, 2)), deviation, 0.04 * deviation);
    holon_timer_destroy(&timer);
    bench_stop(&bench);
}

static void delays_have_their_means_and_deviations(void **state) {
    (void)state;
    assert_moments("exponential(1000s)", 1000, 1000);
    assert_moments("uniform(1000s, 2200s)", 1600, 346.4);
    assert_moments("normal(1000s, 100s)", 1000, 100);
    assert_moments("triangular(0s, 300s, 1500s)", 600, 324.0);
}

static void negative_draw_counts_as_zero(void **state) {
    (void)state;
    assert_moments("normal(0s, 1000s)", 398.9, 583.8);
}

static void each_delay_has_a_stream_of_its_own(void **state) {
    (void)state;
    bench_t alone;
    bench_t both;
    bench_start(&alone, "    nets:\n"
                        "      n:\n"
                        "        places: {a: 0}\n"
                        "        transitions:\n"
                        "          t: {to: a, after: exponential(5s)}\n");
    bench_start(&both, "    nets:\n"
                       "      n:\n"
                       "        places: {a: 0, b: 0}\n"
                       "        transitions:\n"
                       "          other: {to: b, after: exponential(5s)}\n"
                       "          t: {to: a, after: exponential(5s)}\n");
    int differences = 0;
    for (int scan = 0; scan < 200; scan++) {
        bench_scan(&alone);
        bench_scan(&both);
        assert_near(bench_value(&both, "n.a"), bench_value(&alone, "n.a"), 0);
        differences += bench_value(&both, "n.a") != bench_value(&both, "n.b");
    }
    assert_true(differences > 50);
    bench_stop(&alone);
    bench_stop(&both);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(delays_have_their_means_and_deviations),
        cmocka_unit_test(negative_draw_counts_as_zero),
        cmocka_unit_test(each_delay_has_a_stream_of_its_own),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
