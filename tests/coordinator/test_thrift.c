/* A simulation that evaluates only what has changed, and jumps over scans, must give all that the
 * plain one does. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/random_unit.h"
#include "support/rig.h"
#include "support/trial.h"
#include "units/lookout.h"

#define ADD(unit, ...) holon_append((unit)->text, sizeof(unit)->text, __VA_ARGS__)
#define ANY(unit, list) ((list)[random_unit_pick(unit, HOLON_COUNT(list))])

typedef struct {
    int64_t plain;
    int64_t jumping;
} instants_t;

typedef struct {
    int64_t all;
    int64_t between_scans; /* each tells the events up to it, so these too must be the same */
} tally_t;

static bool has_scan(const holon_scenario_t *scenario, holon_time_t time) {
    bool any = false;
    for (int i = 0; i < scenario->unit_count; i++) {
        any |= time % scenario->units[i]->scan == 0;
    }
    return any;
}

static holon_scenario_t *load_with_model(const char *text) {
    static const char model[] =
        "holon_model: 1\ndebounce: 0.25s\nsignals: [u.x, u.y]\nstates:\n"
        "  - {id: 0, values: [0, 0], shortest: 1s, longest: 2.01s, stuck: 3s}\n"
        "  - {id: 1, values: [1, 0], shortest: 0.5s, longest: 1.4s}\n"
        "  - {id: 2, values: [1, 1], shortest: 0.1s, longest: none}\n"
        "sequences: [{states: [0, 1, 2]}]\n";
    holon_source_t sources[] = {{"test.yaml", text, strlen(text)},
                                {"good.model", model, strlen(model)}};
    char errors[2000];
    holon_scenario_t *scenario =
        try_load("test.yaml", &(holon_load_options_t){.sources = sources, .source_count = 2},
                 errors, sizeof errors);
    assert_string_equal(errors, "");
    return scenario;
}

/* Counts the instants. */
static tally_t run(rig_t *rig, const char *text, holon_time_t duration,
                   Holon__Order__Step__Thrift thrift) {
    rig_start(rig, load_with_model(text), NULL);
    rig->observer->end = duration;
    holon_simulation_set_thrift(rig->simulation, thrift);
    tally_t tally = {0};
    while (holon_simulation_step(rig->simulation)) {
        tally.all++;
        tally.between_scans += !has_scan(rig->scenario, rig->observer->time);
    }
    return tally;
}

static const char *difference(const rig_t *one, const rig_t *other) {
    const holon_observer_t *a = one->observer;
    const holon_observer_t *b = other->observer;
    for (int i = 0; i < one->scenario->expectation_count; i++) {
        if (a->judge.outcomes[i].verdict != b->judge.outcomes[i].verdict ||
            a->judge.outcomes[i].time != b->judge.outcomes[i].time) {
            return "verdict";
        }
    }
    for (int i = 0; i < one->scenario->metric_count; i++) {
        if (holon_bits_of(holon_metric_value(a, i)) != holon_bits_of(holon_metric_value(b, i))) {
            return "metric";
        }
    }
    if (holon_observer_hash(a) != holon_observer_hash(b)) {
        return "trace_hash";
    }
    if (strcmp(one->story, other->story) != 0) {
        return "story";
    }
    return a->messages != b->messages || a->time != b->time ? "end or count of messages" : NULL;
}

static void compare(const char *text, holon_time_t duration, instants_t *instants) {
    static rig_t plain;
    static rig_t jumping;
    tally_t slow = run(&plain, text, duration, HOLON__ORDER__STEP__THRIFT__PLAIN);
    tally_t fast = run(&jumping, text, duration, HOLON__ORDER__STEP__THRIFT__JUMPS);
    instants->plain += slow.all;
    instants->jumping += fast.all;
    const char *problem = slow.between_scans != fast.between_scans
                              ? "count of instants between scans"
                              : difference(&plain, &jumping);
    rig_stop(&plain);
    rig_stop(&jumping);
    if (problem != NULL) {
        (void)fputs(text, stderr);
        fail_msg("the %s differs", problem);
    }
}

static void add_extras(random_unit_t *unit) {
    static const char *const rules[] = {
        "{when: time > mark and y, do: lamp.on}",
        "{when: 'on_delay(time >= 7.5s, mark)', do: count = 2}",
        ("{when: lamp, do: mark = 9s}\n      - {when: time < mark, do: count = 1}\n"
         "      - {when: x, do: mark = 2s}"),
        "{when: 'mod(time, 5s) < 1s', do: lamp.off}",
        "{when: rise(x), do: mark = time}\n      - {when: time - mark > 1.3s, do: lamp.on}",
        "{when: y, do: count = floor(time / 3)}",
        ("{when: x, do: count = 9}\n      - {when: count - time < 2, do: lamp.on}\n"
         "      - {when: x, do: count = 30}"),
        "{when: 'mark + time >= 15.5s', do: lamp = count + time < 17}",
        "{when: rise(count == 1), do: lamp = not lamp}",
        "{when: 'pulse(x, 2s) and not lamp', do: count = count + 1}"};
    static const char *const plants[] = {
        "{}",
        "{states: {h: {min: 0, max: 2, rate: if lamp then 1 else -2}}, sensors: {level: h}}",
        "{states: {h: {max: 3, rate: if time > 6.25s then 4 else 0}}, sensors: {level: h}}",
        "{sensors: {y: 'off_delay(lamp, 1.3s)'}}",
        "{sensors: {y: 'delayed(lamp, 0.73s)'}}",
        ("{sensors: {y: belt.end}, nets: {belt: {places: {start: 1, end: 0}, transitions: {\n"
         "      go: {from: start, to: end, when: x or lamp, after: exponential(1s)},\n"
         "      back: {from: end, to: start, takes: 'uniform(0.1s, 2s)'}}}}}")};
    static const char *const others[] = {
        "", "", "    loops: {hold: {pv: level, sp: 1, kp: 1, ti: 5s, period: 1s, enable: lamp}}\n",
        "    operator: {rules: [{when: 'on_delay(y, 1s)', do: mark = 3s}]}\n"};
    ADD(unit, "      - %s\n    scan: 20ms\n    params: {mark: 4s}\n", ANY(unit, rules));
    ADD(unit, "    plant: %s\n", ANY(unit, plants));
    ADD(unit, "%s", ANY(unit, others));
    ADD(unit, "  other: {scan: 130ms, inputs: {z: {type: bool, debounce: 700ms}}}\n");
}

static void add_events(random_unit_t *unit, const char *const *choices, int count) {
    ADD(unit, "events:\n");
    for (int i = 0, at = 0; i < 20; i++) {
        at += random_unit_pick(unit, 1900);
        ADD(unit, "  - {at: %dms, %s}\n", at, choices[random_unit_pick(unit, count)]);
    }
}

static void add_expectations(random_unit_t *unit, const char *signal) {
    ADD(unit, "expect:\n  - {always: 'not on_delay(%s, 2.05s)'}\n", signal);
    ADD(unit, "  - {always: 'time < 5.01s or not fall(%s)'}\n", signal);
    ADD(unit, "  - {always: 'not %s or time < 11.5s'}\n", signal);
    ADD(unit, "  - {at: %dms, that: %s}\n", random_unit_pick(unit, 20000), signal);
    ADD(unit, "  - {finally: 'time > 19.99s and off_delay(%s, 3s)'}\n", signal);
    ADD(unit, "%s", random_unit_pick(unit, 20) == 0 ? "  - {always: u.time < 7.77s}\n" : "");
    ADD(unit, "metrics:\n  a: {average: 'if on_delay(%s, 0.33s) then 1 else 0'}\n", signal);
    ADD(unit, "  b: {integral: 'if fall(%s) or time - 2s > 15.01s then 1 else 0'}\n", signal);
    ADD(unit, "  c: {final: '(if %s then 1 else 2) / time'}\n", signal);
}

static void random_units_give_the_same(void **state) {
    static const char *const events[] = {"set: {u.x: true}",
                                         "set: {u.x: false}",
                                         "set: {u.x: true}",
                                         "set: {u.x: false}",
                                         "set: {u.y: true}",
                                         "set: {u.y: false}",
                                         "set: {u.level: 0}",
                                         "set: {u.level: 2}",
                                         "set: {u.mark: 12s}",
                                         "set: {other.z: true}",
                                         "set: {other.z: false}",
                                         "do: u.reset",
                                         "do: u.level.break",
                                         "do: u.level.repair",
                                         "kill: u",
                                         "restart: u",
                                         "restart: u",
                                         "do: u.acknowledge"};
    static random_unit_t unit;
    instants_t instants = {0};
    (void)state;
    for (int seed = 0; seed < trial_count(150); seed++) {
        random_unit_write(&unit, (uint64_t)seed, true, 3);
        add_extras(&unit);
        bool by_hand = strstr(unit.text, "sensors") == NULL;
        const char *usable[HOLON_COUNT(events) + 2];
        int count = 0;
        for (int i = 0; i < HOLON_COUNT(events); i++) {
            if (by_hand || (!strstr(events[i], "u.y:") && !strstr(events[i], "u.level:"))) {
                usable[count++] = events[i];
            }
        }
        if (unit.actuators > 0) {
            usable[count++] = "do: u.a0.stick";
            usable[count++] = "do: u.a0.repair";
        }
        add_events(&unit, usable, count);
        add_expectations(&unit, "u.lamp");
        compare(unit.text, 20 * HOLON_SECOND, &instants);
    }
    assert_true(instants.jumping < instants.plain * 3 / 4);
}

static void add_closed_transition(random_unit_t *unit, int number, int places) {
    static const char *const delays[] = {"after: exponential(0.5s)",
                                         "takes: exponential(pace)",
                                         "after: 0.3s",
                                         "takes: 'normal(0.2s, 0.2s)'",
                                         "after: pace",
                                         "after: time / 10",
                                         "gate: 0.4s"};
    static const char *const guards[] = {"",
                                         "",
                                         "",
                                         ", when: x",
                                         ", when: time > 3s",
                                         ", when: time - pace > 5s",
                                         ", when: n.p0 + n.t0.firings != 3",
                                         ", unless: {p1: 2}",
                                         ", needs: p0",
                                         ", priority: 1"};
    int from = number < places ? number : random_unit_pick(unit, places);
    int to = number < places ? (number + 1) % places : random_unit_pick(unit, places);
    ADD(unit, "          t%d: {from: p%d, to: p%d%s", number, from, to, ANY(unit, guards));
    if (to <= from || random_unit_pick(unit, 2) == 0) {
        ADD(unit, ", %s", ANY(unit, delays));
    }
    ADD(unit, "}\n");
}

/* One in four has more transitions than a word has bits. */
static void write_closed_net(random_unit_t *unit, int seed) {
    static const char *const places[] = {
        "0", "0", "2", "{capacity: 1}", "{tokens: 1, dwell: 0.25s}", "{dwell: exponential(0.1s)}"};
    static const char *const events[] = {"set: {u.x: true}", "set: {u.x: false}",
                                         "set: {u.pace: 0.1s}", "set: {u.pace: 2s}", "do: u.reset"};
    *unit = (random_unit_t){.random = holon_random_stream((uint64_t)seed, "u", "closed")};
    int count = 3 + random_unit_pick(unit, 5) + (seed % 4 == 0 ? 65 : 0);
    ADD(unit, "holon: 1\nseed: %d\nunits:\n  u:\n    scan: 10ms\n    params: {pace: 1s}\n", seed);
    ADD(unit, "    inputs: {x: {type: bool}}\n    values: {sum: n.p0 + n.p1}\n");
    ADD(unit, "    nets:\n      n:\n        places:\n          p0: 2\n");
    for (int i = 1; i < count; i++) {
        ADD(unit, "          p%d: %s\n", i, ANY(unit, places));
    }
    ADD(unit, "        transitions:\n");
    for (int i = 0; i < count + 3; i++) {
        add_closed_transition(unit, i, count);
    }
    add_events(unit, events, HOLON_COUNT(events));
    add_expectations(unit, "u.n.p1");
}

static void closed_nets_give_the_same(void **state) {
    static random_unit_t unit;
    instants_t instants = {0};
    (void)state;
    for (int seed = 0; seed < trial_count(80); seed++) {
        write_closed_net(&unit, seed);
        compare(unit.text, 20 * HOLON_SECOND, &instants);
    }
    assert_true(instants.jumping < instants.plain / 2);
}

static void negotiations_with_faults_give_the_same(void **state) {
    static trial_t trial;
    instants_t instants = {0};
    (void)state;
    for (int seed = 0; seed < trial_count(16); seed++) {
        trial_draw(&trial, (uint64_t)seed, TRIAL_ALL_FAULTS);
        compare(trial.text, seed % 4 == 0 ? HOLON_NEVER : 45 * HOLON_SECOND, &instants);
    }
    assert_true(instants.jumping < instants.plain);
}

/* The agents time small changes of terms, deliveries that fall short, and operations. */
static void agents_that_keep_time_give_the_same(void **state) {
    static const char *const events[] = {"set: {a.most: 10}",
                                         "set: {a.most: 9.9}",
                                         "set: {a.most: 9.7}",
                                         "set: {a.most: 4}",
                                         "set: {a.share: 1}",
                                         "set: {a.share: 0.5}",
                                         "set: {a.price: 1.01}",
                                         "set: {a.price: 3}",
                                         "set: {a.stuck: true}",
                                         "set: {a.stuck: false}",
                                         "set: {a.bad: true}",
                                         "set: {a.bad: false}",
                                         "set: {need.water: 6}",
                                         "set: {need.water: 13}",
                                         "cut: a",
                                         "heal: a"};
    static random_unit_t unit;
    instants_t instants = {0};
    (void)state;
    for (int seed = 0; seed < trial_count(24); seed++) {
        unit = (random_unit_t){.random = holon_random_stream((uint64_t)seed, "a", "agents")};
        ADD(&unit,
            "holon: 1\nnegotiation: {effort: 0.002, heartbeat: %d00ms, lease: 6s, settle: "
            "%d00ms}\n",
            7 + random_unit_pick(&unit, 9), 3 + random_unit_pick(&unit, 30));
        ADD(&unit, "%s",
            "products: {part: [cut, drill]}\n"
            "goals: {need: {deliver: {water: 13}}, parts: {make: {part: 12}}}\n"
            "units:\n"
            "  a:\n    scan: 30ms\n"
            "    params: {most: 10, share: 1, price: 1, stuck: false, bad: false}\n"
            "    activities:\n"
            "      pump: {makes: {water: 1}, max: most, cost: price, fallback: 2,\n"
            "             actual: share * pump.rate, patience: 0.9s}\n"
            "    operations:\n"
            "      cut: {time: 1s, done: 'on_delay(cut.active and not stuck, 0.8s)', failed: bad,\n"
            "            timeout: 2.2s}\n"
            "      drill: 0.77s\n"
            "  b: {scan: 70ms, activities: {well: {makes: {water: 1}, max: 20, cost: 2}}}\n"
            "  c: {scan: 20ms, operations: {cut: 2.5s, drill: 1.01s}}\n");
        add_events(&unit, events, HOLON_COUNT(events));
        compare(unit.text, 100 * HOLON_SECOND, &instants);
    }
    assert_true(instants.jumping < instants.plain / 2);
}

static void an_event_that_undoes_a_scan_is_no_rest(void **state) {
    static const char *const events[] = {"set: {u.x: true}}, {at: 1.1s, do: u.first.off",
                                         "set: {u.x: true}}, {at: 3s, restart: u}, "
                                         "{at: 3.1s, restart: u"};
    instants_t instants = {0};
    (void)state;
    for (int i = 0; i < HOLON_COUNT(events); i++) {
        char text[1000] = "";
        holon_append(text, sizeof text,
                     "holon: 1\nunits:\n  u:\n    params: {x: false}\n"
                     "    outputs: {first: {type: bool}, second: {type: bool}}\n"
                     "    rules: [{when: first, do: second.on}, {when: x, do: first.on}]\n"
                     "events: [{at: 1s, %s}]\n",
                     events[i]);
        compare(text, 5 * HOLON_SECOND, &instants);
    }
}

static void a_unit_that_watches_itself_gives_the_same(void **state) {
    static const char *const events[] = {"set: {u.x: true}", "set: {u.x: false}",
                                         "set: {u.y: true}", "set: {u.y: false}", "restart: u"};
    static random_unit_t unit;
    instants_t instants = {0};
    (void)state;
    for (int seed = 0; seed < trial_count(10); seed++) {
        unit = (random_unit_t){.random = holon_random_stream((uint64_t)seed, "u", "watch")};
        ADD(&unit, "%s",
            "holon: 1\nunits:\n  u:\n    scan: 20ms\n"
            "    watch: good.model\n    inputs: {x: {type: bool}, y: {type: bool}}\n");
        add_events(&unit, events, HOLON_COUNT(events));
        compare(unit.text, 60 * HOLON_SECOND, &instants);
    }
    assert_true(instants.jumping < instants.plain / 10);
}

/* Each press is up for 9 minutes and down for one. */
static void a_discrete_plant_costs_by_its_events(void **state) {
    static const struct {
        const char *go;
        const char *back;
        const char *more;
    } ways[] = {{"press.start", "on_delay(press.running, 1min)", ""},
                {"[press.start, since = time]", "time - since > 1min", "    params: {since: 0}\n"},
                {"press.start", "press.running and time > since + 1min",
                 "    outputs: {since: {}}\n    rules: [{when: rise(n.down), do: since = time}]\n"},
                {"press.start", "on_delay(press.running, 1min)",
                 "    loops: {heat: {pv: 1, sp: 2, kp: 1, ti: 1s, enable: false}}\n"
                 "metrics:\n  pace: {final: u.n.go.firings / time}\n"
                 "  long: {average: 'if on_delay(u.n.up, 5min) and time > 1h then 1 else 0'}\n"}};
    (void)state;
    for (int i = 0; i < HOLON_COUNT(ways); i++) {
        char text[1000] = "";
        holon_append(text, sizeof text,
                     "holon: 1\nunits:\n  u:\n    scan: 1ms\n"
                     "    actuators: {press: {kind: motor}}\n"
                     "    nets: {n: {places: {up: 1, down: 0}, transitions: {\n"
                     "      go: {from: up, to: down, after: 9min, do: %s},\n"
                     "      back: {from: down, to: up, when: '%s', do: press.stop}}}}\n%s",
                     ways[i].go, ways[i].back, ways[i].more);
        rig_t rig;
        int64_t instants = run(&rig, text, 10 * HOLON_HOUR, HOLON__ORDER__STEP__THRIFT__JUMPS).all;
        assert_int_equal(rig_value(&rig, "u.n.back.firings"), 59);
        assert_in_range(instants, 120, 120 * 8);
        rig_stop(&rig);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_units_give_the_same),
        cmocka_unit_test(closed_nets_give_the_same),
        cmocka_unit_test(negotiations_with_faults_give_the_same),
        cmocka_unit_test(agents_that_keep_time_give_the_same),
        cmocka_unit_test(an_event_that_undoes_a_scan_is_no_rest),
        cmocka_unit_test(a_unit_that_watches_itself_gives_the_same),
        cmocka_unit_test(a_discrete_plant_costs_by_its_events),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
