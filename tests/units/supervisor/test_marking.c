/* How nets fire and settle. */
#include "units/io/bench.h"

static void weights_take_and_give_several_tokens(void **state) {
    (void)state;
    assert_chart("    nets:\n"
                 "      n:\n"
                 "        places: {a: 5, b: 0}\n"
                 "        transitions:\n"
                 "          t: {from: {a: 2}, to: {b: 3}}\n",
                 {"n.a", "1"}, {"n.b", "6"}, {"n.t.firings", "2"});
}

static void inhibitor_arc_stops_at_its_weight(void **state) {
    (void)state;
    assert_chart("    nets:\n"
                 "      n:\n"
                 "        places: {a: 5, b: 0}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: b, unless: {b: 3}}\n",
                 {"n.b", "3"});
}

static void read_arc_needs_tokens_and_leaves_them(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: 3, b: 0, key: 1}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: b, needs: {key: 2}}\n"
                 "          feed: {to: key, when: rise(x)}\n",
                 {"<0", "01"}, {"n.b", "03"}, {"n.key", "12"});
}

static void capacity_counts_tokens_on_their_way(void **state) {
    (void)state;
    assert_chart("    nets:\n"
                 "      n:\n"
                 "        places: {a: 5, b: {capacity: 2}}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: b, takes: 1s}\n",
                 {"n.a", "333"}, {"n.b", "022"});
}

static void priority_then_file_order_settle_a_conflict(void **state) {
    (void)state;
    assert_chart("    nets:\n"
                 "      n:\n"
                 "        places: {a: 2, b: 0, c: 0, d: 0}\n"
                 "        transitions:\n"
                 "          first: {from: a, to: b}\n"
                 "          second: {from: a, to: c}\n"
                 "          urgent: {from: a, to: d, priority: 1}\n",
                 {"n.b", "1"}, {"n.c", "0"}, {"n.d", "1"});
}

static void one_edge_never_moves_a_token_twice(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: 1, b: 0}\n"
                 "        transitions:\n"
                 "          on: {from: a, to: b, when: rise(x)}\n"
                 "          off: {from: b, to: a, when: rise(x)}\n",
                 {"<0", "1011010"}, {"n.b", "0011100"});
}

static void actions_run_at_each_firing(void **state) {
    (void)state;
    assert_chart("    outputs: {sum: {}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: 3}\n"
                 "        transitions:\n"
                 "          t: {from: a, do: sum = sum + 2}\n",
                 {">0", "66"});
}

static void edge_in_an_action_ends_with_the_first_round(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    outputs: {sum: {}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: 3}\n"
                 "        transitions:\n"
                 "          t: {from: a, when: x, do: sum = sum + (if rise(x) then 1 else 0)}\n",
                 {"<0", "01"}, {">0", "01"});
}

static void after_serves_one_token_at_a_time(void **state) {
    (void)state;
    assert_chart("    nets:\n"
                 "      n:\n"
                 "        places: {a: 3, b: 0}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: b, after: 2s}\n",
                 {"n.a", "3322110"}, {"n.b", "0011223"});
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: 1, b: 0}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: b, after: 2s}\n"
                 "          feed: {to: a, when: rise(x)}\n",
                 {"<0", "0111111"}, {"n.b", "0011222"});
}

static void gate_lets_all_through_once_open(void **state) {
    (void)state;
    assert_chart("    nets:\n"
                 "      n:\n"
                 "        places: {a: 3, b: 0}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: b, gate: 2s}\n",
                 {"n.a", "330"}, {"n.b", "003"});
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: 1, b: 0}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: b, gate: 2s}\n"
                 "          feed: {to: a, when: rise(x)}\n",
                 {"<0", "0111111"}, {"n.b", "0022222"});
}

static void takes_times_each_firing(void **state) {
    (void)state;
    assert_chart("    nets:\n"
                 "      n:\n"
                 "        places: {a: 3, b: 0}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: b, takes: 2s}\n",
                 {"n.a", "000"}, {"n.b", "003"});
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: 1, b: 0}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: b, takes: 2s}\n"
                 "          feed: {to: a, when: rise(x)}\n",
                 {"<0", "0111111"}, {"n.b", "0012222"});
}

static void dwell_times_each_token(void **state) {
    (void)state;
    assert_chart("    nets:\n"
                 "      n:\n"
                 "        places: {a: {tokens: 3, dwell: 2s}, b: 0}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: b}\n",
                 {"n.a", "330"}, {"n.b", "003"});
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: {tokens: 1, dwell: 2s}, b: 0}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: b}\n"
                 "          feed: {to: a, when: rise(x)}\n",
                 {"<0", "0111111"}, {"n.b", "0012222"});
}

static void false_condition_restarts_the_timer(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: 1, b: 0}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: b, when: x, after: 2s}\n",
                 {"<0", "110111"}, {"n.b", "000001"});
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: 1, b: 0}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: b, when: x, gate: 2s}\n",
                 {"<0", "110111"}, {"n.b", "000001"});
}

static void token_borrowed_within_a_round_restarts_the_timer(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: 1, b: 0, spare: 1}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: b, after: 2s}\n"
                 "          take: {from: a, when: rise(x)}\n"
                 "          give: {from: spare, to: a, when: rise(x)}\n",
                 {"<0", "0111"}, {"n.b", "0001"});
}

static void nets_of_a_unit_settle_together(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: 1, b: 0}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: b, when: m.d}\n"
                 "      m:\n"
                 "        places: {c: 1, d: 0}\n"
                 "        transitions: {t: {from: c, to: d, when: x}}\n",
                 {"<0", "01"}, {"n.b", "01"});
}

static void grafcet_fires_rivals_together(void **state) {
    (void)state;
    assert_chart("    nets:\n"
                 "      n:\n"
                 "        kind: grafcet\n"
                 "        places: {a: 1, b: 0, c: 0}\n"
                 "        transitions:\n"
                 "          left: {from: a, to: b}\n"
                 "          right: {from: a, to: c}\n",
                 {"n.a", "0"}, {"n.b", "1"}, {"n.c", "1"});
}

static void grafcet_step_both_set_and_cleared_stays_set(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        kind: grafcet\n"
                 "        places: {a: 1, b: 1, c: 1}\n"
                 "        transitions:\n"
                 "          ab: {from: a, to: b, when: rise(x)}\n"
                 "          bc: {from: b, to: c, when: rise(x)}\n",
                 {"<0", "01"}, {"n.a", "10"}, {"n.b", "11"}, {"n.c", "11"});
}

static void grafcet_action_can_disable_a_candidate(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    outputs: {lock: {type: bool}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        kind: grafcet\n"
                 "        places: {a: 1}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: a, when: rise(x), do: lock.on}\n"
                 "      m:\n"
                 "        places: {c: 1}\n"
                 "        transitions: {t: {from: c, when: x and not lock}}\n",
                 {"<0", "01"}, {"m.c", "11"});
}

static void many_honest_rounds_are_no_fault(void **state) {
    (void)state;
    assert_chart("    nets:\n"
                 "      n:\n"
                 "        places: {a: 5000, b: 0, c: 0}\n"
                 "        transitions:\n"
                 "          t: {from: a, to: {b: 4}}\n"
                 "          pack: {from: b, to: c}\n"
                 "          ship: {from: {c: 20000}}\n",
                 {"mode.halted", "0"}, {"n.ship.firings", "1"});
}

static void net_that_does_not_settle_goes_safe_and_names_its_loop(void **state) {
    (void)state;
    bench_t bench;
    bench_start(&bench, "    outputs: {speed: {value: 7, safe: 2}}\n"
                        "    nets:\n"
                        "      n:\n"
                        "        places: {start: 1, a: 0, b: 0}\n"
                        "        transitions:\n"
                        "          once: {from: start, to: a}\n"
                        "          ab: {from: a, to: b}\n"
                        "          ba: {from: b, to: a}\n");
    bench_scan(&bench);
    assert_near(bench_value(&bench, "mode.halted"), 1, 0);
    assert_near(bench.outputs[0], 2, 0);
    assert_int_equal(bench.state->notes[0].severity, HOLON_SEVERITY_DEFECT);
    assert_non_null(strstr(bench.state->notes[0].text, "keep firing: n.ab, n.ba"));
    bench_stop(&bench);
}

static void rule_cannot_reset_past_a_net_that_does_not_settle(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}}\n"
                 "    outputs: {speed: {value: 7}}\n"
                 "    rules: [{when: mode.halted, do: reset}]\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: 1}\n"
                 "        transitions:\n"
                 "          spin: {from: a, to: a, when: x}\n",
                 {"<0", "01110"}, {">0", "70007"});
}

static void edge_during_a_halt_is_not_saved_for_the_reset(void **state) {
    (void)state;
    assert_chart("    inputs: {x: {type: bool}, y: {type: bool}}\n"
                 "    nets:\n"
                 "      n:\n"
                 "        places: {a: 1, b: 1}\n"
                 "        transitions:\n"
                 "          spin: {from: a, to: a, when: x}\n"
                 "          go: {from: b, when: rise(y)}\n"
                 "events:\n"
                 "  - {at: 3s, do: u.reset}\n",
                 {"<0", "010000"}, {"<1", "001101"}, {"mode.halted", "011000"}, {"n.b", "111110"});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(weights_take_and_give_several_tokens),
        cmocka_unit_test(inhibitor_arc_stops_at_its_weight),
        cmocka_unit_test(read_arc_needs_tokens_and_leaves_them),
        cmocka_unit_test(capacity_counts_tokens_on_their_way),
        cmocka_unit_test(priority_then_file_order_settle_a_conflict),
        cmocka_unit_test(one_edge_never_moves_a_token_twice),
        cmocka_unit_test(actions_run_at_each_firing),
        cmocka_unit_test(edge_in_an_action_ends_with_the_first_round),
        cmocka_unit_test(after_serves_one_token_at_a_time),
        cmocka_unit_test(gate_lets_all_through_once_open),
        cmocka_unit_test(takes_times_each_firing),
        cmocka_unit_test(dwell_times_each_token),
        cmocka_unit_test(false_condition_restarts_the_timer),
        cmocka_unit_test(token_borrowed_within_a_round_restarts_the_timer),
        cmocka_unit_test(nets_of_a_unit_settle_together),
        cmocka_unit_test(grafcet_fires_rivals_together),
        cmocka_unit_test(grafcet_step_both_set_and_cleared_stays_set),
        cmocka_unit_test(grafcet_action_can_disable_a_candidate),
        cmocka_unit_test(many_honest_rounds_are_no_fault),
        cmocka_unit_test(net_that_does_not_settle_goes_safe_and_names_its_loop),
        cmocka_unit_test(rule_cannot_reset_past_a_net_that_does_not_settle),
        cmocka_unit_test(edge_during_a_halt_is_not_saved_for_the_reset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
