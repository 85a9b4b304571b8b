#include "support/plc/random_logic.h"

#include "model/memory.h"

#define WRITE(...) holon_append(unit->text, sizeof unit->text, __VA_ARGS__)
#define ONE_OF(...)                                                                                \
    ((const char *[]){                                                                             \
        __VA_ARGS__})[random_unit_pick(unit, HOLON_COUNT(((const char *[]){__VA_ARGS__})))]

/* A net keeps its number of tokens, or has a capacity on every place, or is a GRAFCET. */
typedef enum { CONSERVATIVE, CAPPED, GRAFCET } shape_t;

static bool chance(random_unit_t *unit, int percent) {
    return random_unit_pick(unit, 100) < percent;
}

static void maybe(random_unit_t *unit, int percent, const char *key, const char *value) {
    if (chance(unit, percent)) {
        WRITE(", %s: \"%s\"", key, value);
    }
}

static const char *delay(random_unit_t *unit) {
    return ONE_OF("100ms", "200ms", "250ms", "300ms", "700ms", "30ms", "0s", "wait", "wait",
                  "2 * wait", "if x then 100ms else 400ms");
}

static const char *edge(random_unit_t *unit) {
    return ONE_OF("rise(x)", "fall(x)", "rise(y)", "rise(z)", "fall(y) and not z",
                  "rise(x) or rise(z)", "rise(n0.p1 > 0)", "rise(on_delay(y, 200ms))");
}

static const char *guard(random_unit_t *unit) {
    return ONE_OF("x", "y", "z", "not x", "x and y", "y or z", "level > 1", "n0.p0 < 2",
                  "n0.p0 + n1.p1 >= 2", "not n1.p0", "lamp", "count < 3", "on_delay(x, wait)",
                  "off_delay(n0.p1 > 0, 200ms)", "pulse(z, 300ms)", "n0.t0.firings % 2 == 0");
}

/* Spreads that many tokens over one or two places, from `place` on. */
static void add_arcs(random_unit_t *unit, const char *key, int place, int places, int tokens) {
    int second = tokens > 1 && chance(unit, 60) ? 1 : 0;
    if (tokens > 0) {
        WRITE(", %s: {p%d: %d", key, place % places, tokens - second);
        if (second > 0) {
            WRITE(", p%d: 1", (place + 1) % places);
        }
        WRITE("}");
    }
}

static void add_flow(random_unit_t *unit, shape_t shape, int places, int from, int to) {
    if (shape == GRAFCET) {
        const char *const keys[] = {"from", "to"};
        for (int i = 0; i < 2; i++) {
            int place = i == 0 ? from : to;
            WRITE(", %s: [p%d", keys[i], place);
            if (chance(unit, 20)) {
                WRITE(", p%d", (place + 1) % places);
            }
            WRITE("]");
        }
        return;
    }
    int taken = chance(unit, 70) ? 1 : 2 + random_unit_pick(unit, 2);
    int given = taken;
    if (shape == CAPPED && chance(unit, 50)) {
        taken = random_unit_pick(unit, 3);
        given = taken == 0 ? 1 : random_unit_pick(unit, 3);
    }
    add_arcs(unit, "from", from, places, taken);
    add_arcs(unit, "to", to, places, given);
}

static void add_test_arc(random_unit_t *unit, const char *key, int percent) {
    if (chance(unit, percent)) {
        int net = random_unit_pick(unit, 2);
        int place = random_unit_pick(unit, unit->places[net]);
        WRITE(", %s: {n%d.p%d: %d}", key, net, place, net == 0 && chance(unit, 40) ? 2 : 1);
    }
}

static void add_step(random_unit_t *unit, shape_t shape, int places, int number) {
    int from = number < places ? number : random_unit_pick(unit, places);
    int to = number < places ? (number + 1) % places : random_unit_pick(unit, places);
    bool timed = chance(unit, 50);
    WRITE("          t%d: {priority: %d", number, random_unit_pick(unit, 3));
    add_flow(unit, shape, places, from, to);
    if (chance(unit, to <= from && !timed ? 85 : 20)) {
        maybe(unit, 100, "when", edge(unit));
    } else {
        maybe(unit, 60, "when", guard(unit));
    }
    if (timed) {
        const char *kind =
            shape == GRAFCET ? ONE_OF("after", "gate") : ONE_OF("after", "gate", "takes", "takes");
        maybe(unit, 100, kind, delay(unit));
    }
    add_test_arc(unit, "needs", 12);
    add_test_arc(unit, "unless", 15);
    maybe(unit, 25, "do",
          ONE_OF("count = (count + 1) % 5", "lamp = not lamp", "lamp.on", "count = n0.p0"));
    WRITE("}\n");
}

static void add_shaped_net(random_unit_t *unit, int net, shape_t shape) {
    int places = unit->places[net];
    WRITE("      n%d:\n        kind: %s\n        places:\n", net,
          shape == GRAFCET ? "grafcet" : "petri");
    for (int i = 0; i < places; i++) {
        int most = shape == GRAFCET ? 1 : 4;
        int tokens = i == 0 ? 1 + random_unit_pick(unit, most) : chance(unit, 25);
        WRITE("          p%d: {tokens: %d", i, tokens);
        if (shape == CAPPED || (shape == CONSERVATIVE && chance(unit, 25))) {
            WRITE(", capacity: %d", (tokens > 0 ? tokens : 1) + random_unit_pick(unit, 4));
        }
        maybe(unit, 20, "dwell", delay(unit));
        WRITE("}\n");
    }
    WRITE("        transitions:\n");
    for (int i = places + random_unit_pick(unit, 4) - 1; i >= 0; i--) {
        add_step(unit, shape, places, i);
    }
}

void random_logic_nets(random_unit_t *unit, uint64_t seed) {
    *unit = (random_unit_t){.random = holon_random_stream(seed, "u", "random nets")};
    unit->places[0] = 2 + random_unit_pick(unit, 5);
    unit->places[1] = 2 + random_unit_pick(unit, 3);
    WRITE("holon: 1\nduration: 1h\nevents: [{at: 1s, set: {u.wait: 500ms}}]\nunits:\n  u:\n"
          "    params: {wait: 200ms}\n"
          "    inputs: {x: {type: bool}, y: {type: bool}, z: {type: bool}, level: {}}\n"
          "    outputs:\n      lamp: {type: bool}\n      count: {type: int}\n"
          "      fired: {type: int, value: n0.t1.firings + n1.t0.firings}\n");
    for (int net = 0; net < 2; net++) {
        for (int i = 0; i < unit->places[net]; i++) {
            WRITE("      show_%d_%d: {type: int, value: n%d.p%d}\n", net, i, net, i);
        }
    }
    WRITE("%s    nets:\n", chance(unit, 30) ? "    rules: [{when: rise(z), do: reset}]\n" : "");
    add_shaped_net(unit, 0, (shape_t)random_unit_pick(unit, 2));
    add_shaped_net(unit, 1, (shape_t)random_unit_pick(unit, 3));
}

static void add_number(random_unit_t *unit, int depth) {
    if (depth == 0) {
        WRITE("%s",
              ONE_OF("a", "b", "a", "whole", "gain", "2", "0.5", "(-1.5)", "(a - 1)", "time"));
    } else if (chance(unit, 40)) {
        WRITE("%s(", ONE_OF("abs", "floor", "ceil", "round", "trunc", "sign", "sqrt", "exp", "ln",
                            "log2", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "sinh",
                            "cosh", "tanh", "-"));
        add_number(unit, 0);
        WRITE(")");
    } else {
        bool call = chance(unit, 40);
        WRITE("(%s",
              call ? ONE_OF("min(", "max(", "mod(", "pow(", "atan2(0.01 + ", "hypot(", "clamp(b, ")
                   : ONE_OF("(", "(", "(if x then b else ", "(if a > b then 1 else "));
        add_number(unit, depth - 1);
        WRITE("%s", call ? ", " : ONE_OF(" + ", " - ", " * ", " / "));
        add_number(unit, 0);
        WRITE("))");
    }
}

static void add_input(random_unit_t *unit, const char *name, const char *type) {
    WRITE("      %s: {type: %s", name, type);
    WRITE("%s", chance(unit, 30) ? ", scale: {from: [0.5, 2.5], to: [0, 4]}" : "");
    WRITE("%s", chance(unit, 30) ? ", valid: [0, 2.9]" : "");
    if (type[0] == 'b') {
        WRITE(", %s: 1.5", ONE_OF("above", "below"));
    }
    maybe(unit, 30, "hysteresis", ONE_OF("0.5", "0.2", "1"));
    maybe(unit, 30, "debounce", ONE_OF("100ms", "250ms"));
    WRITE("%s}\n", !chance(unit, 30) ? "" : (type[0] == 'b' ? ", on_bad: true" : ", on_bad: 2"));
}

static void add_loop(random_unit_t *unit, const char *name, const char *wiring) {
    WRITE("      %s: {%s, kp: \"%s\"", name, wiring, ONE_OF("2", "0.5", "-1", "gain", "1 + b"));
    maybe(unit, 75, "ti", ONE_OF("2s", "500ms", "1s + gain"));
    maybe(unit, 40, "td", ONE_OF("200ms", "1s"));
    maybe(unit, 50, "min", ONE_OF("0", "-2", "b - 3"));
    maybe(unit, 50, "max", ONE_OF("3", "5", "2 + b"));
    maybe(unit, 30, "enable", ONE_OF("x", "not full", "on_delay(x, 200ms)"));
    maybe(unit, 20, "filter", "4");
    maybe(unit, 25, "weight", "0.5");
    maybe(unit, 25, "ramp", "1.5");
    maybe(unit, 25, "feedforward", ONE_OF("b", "0.3 * whole"));
    maybe(unit, 25, "bias", "1");
    maybe(unit, 25, "rate_limit", "4");
    maybe(unit, 25, "deadband", "0.25");
    maybe(unit, 25, "period", "300ms");
    maybe(unit, 15, "mode", ONE_OF("manual", "auto"));
    maybe(unit, 30, "on_bad", "safe");
    WRITE("%s}\n", chance(unit, 30) ? ", deviation: {limit: 1, delay: 300ms}" : "");
}

static void add_loop_rules(random_unit_t *unit) {
    WRITE("    rules:\n");
    for (int i = random_unit_pick(unit, 4); i >= 0; i--) {
        WRITE("      - {when: \"%s\"",
              ONE_OF("rise(full)", "fall(x)", "rise(whole == 2)", "a.bad"));
        maybe(unit, 100, "do",
              ONE_OF("inner.manual", "inner.auto", "outer.auto", "inner.out = b", "outer.sp = a",
                     "outer.sp.restore", "inner.kp = 3", "inner.kp.restore", "outer.ti = 1s",
                     "outer.td = 300ms", "acknowledge", "high.acknowledge", "held = a + held / 2"));
        WRITE("}\n");
    }
    if (chance(unit, 40)) {
        WRITE("    operator:\n      rules:\n        - {when: \"on_delay(full, 300ms)\", do: %s}\n"
              "        - {when: rise(x), do: [operator.capacity = b / 3, inner.auto]}\n",
              ONE_OF("inner.manual", "operator.withdraw", "emergency_stop", "outer.sp = 1"));
    }
}

void random_logic_loops(random_unit_t *unit, uint64_t seed) {
    *unit = (random_unit_t){.random = holon_random_stream(seed, "u", "random loops")};
    WRITE("holon: 1\nduration: 1h\nevents:\n  - {at: 1s, set: {u.gain: 2%s}}\nunits:\n  u:\n"
          "    params: {gain: 1.5, twice: 2 * gain}\n    inputs:\n      x: {type: bool}\n",
          ONE_OF("", ", u.outer.sp: 2", ", u.inner.kp: 1", ", u.inner.out: 1"));
    add_input(unit, "a", "real");
    add_input(unit, "b", "real");
    add_input(unit, "whole", "int");
    add_input(unit, "full", "bool");
    WRITE("    outputs:\n      valve: {safe: 0.5%s}\n      held: {}\n      first: {value: "
          "outer.out}\n"
          "      aim: {value: inner.working_sp + twice}\n"
          "      limited: {type: bool, value: inner.saturated or not outer.active}\n",
          ONE_OF("", ", min: 0, max: 4"));
    for (int i = 0; i < 4; i++) {
        WRITE("      f%d: {%s, safe: 1, value: \"", i,
              ONE_OF("type: real", "min: -1, max: 2", "type: int, min: -100, max: 100"));
        add_number(unit, 1 + random_unit_pick(unit, 2));
        WRITE("\"}\n");
    }
    WRITE("    alarms:\n      high: {when: a > 2, latch: %s, delay: 200ms}\n%s    loops:\n",
          ONE_OF("true", "false"), chance(unit, 20) ? "    emergency_stop: x and a > 2.7\n" : "");
    add_loop(unit, "outer", ONE_OF("pv: a, sp: 1.5", "pv: a + b / 2, sp: whole, safe: 1"));
    add_loop(unit, "inner",
             ONE_OF("pv: b, sp: outer.out, out: valve", "pv: b, sp: gain, out: valve",
                    "pv: b, sp: 1, cascade: outer, out: valve"));
    add_loop_rules(unit);
}

static const char *fact(random_unit_t *unit) {
    if (chance(unit, 45)) {
        return ONE_OF("x", "y", "z", "level > mark", "ready", "steady", "pushed", "sum > 2");
    }
    return ONE_OF("m.output", "m.running", "m.fault", "m.manual", "v.output", "v.opening",
                  "v.closed", "v.moving", "v.permitted", "r.forward", "r.reverse", "r.requested",
                  "r.auto", "lamp", "horn", "bell", "speed > 1", "worry", "worry.unacknowledged",
                  "n.a > 1", "n.b", "n.c", "n.go.firings % 3 == 1", "mode.emergency", "mode.halted",
                  "mode.producing", "c.active", "c.out > 1", "c.manual", "armed", "level.bad",
                  "make.rate > 1", "operator.withdrawn", "time % 2 < 1", "x == y");
}

static void add_tangled(random_unit_t *unit, const char *before, const char *after) {
    WRITE("%s\"", before);
    for (int i = random_unit_pick(unit, 2); i >= 0; i--) {
        WRITE("%s", chance(unit, 30) ? "not " : "");
        if (chance(unit, 20)) {
            WRITE("%s(", ONE_OF("on_delay", "off_delay", "pulse"));
            WRITE("%s, ", fact(unit));
            WRITE("%s)", ONE_OF("200ms", "35ms", "0s", "wait"));
        } else {
            WRITE("%s(", chance(unit, 20) ? ONE_OF("rise", "fall") : "");
            WRITE("%s)", fact(unit));
        }
        WRITE("%s", i > 0 ? ONE_OF(" and ", " or ") : "");
    }
    WRITE("\"%s", after);
}

static void add_orders(random_unit_t *unit) {
    WRITE(", do: [");
    for (int i = random_unit_pick(unit, 2); i >= 0; i--) {
        WRITE("\"%s\"%s",
              chance(unit, 10)
                  ? ONE_OF("reset", "release", "acknowledge", "m.reset", "m.manual", "m.auto",
                           "c.manual", "c.auto", "emergency_stop")
                  : ONE_OF("m.start", "m.stop", "v.open", "v.close", "r.forward", "r.reverse",
                           "r.stop", "lamp = not lamp", "lamp = rise(z)", "armed = ready",
                           "armed = not armed", "mark = level", "speed = sum", "c.sp = n.a",
                           "wait = 300ms", "lamp = on_delay(y, 200ms)"),
              i > 0 ? ", " : "]}\n");
    }
}

static void add_tangled_net(random_unit_t *unit) {
    static const char *const steps[] = {"go: {from: a, to: b", "onward: {from: b, to: c",
                                        "back: {from: c, to: a", "drain: {from: store"};
    WRITE("    nets:\n      n:\n        places: {a: %s, b: {dwell: %s}, c: 0, store: %s}\n",
          ONE_OF("1", "3", "200"), ONE_OF("0s", "200ms", "wait"), ONE_OF("1", "40000"));
    WRITE("%s        transitions:\n", ONE_OF("", "        constraints: [b + c <= 2]\n"));
    for (int i = 0; i < HOLON_COUNT(steps); i++) {
        WRITE("          %s", steps[i]);
        if (i >= 2) {
            maybe(unit, 100, "after", ONE_OF("10ms", "200ms"));
        } else {
            maybe(unit, 50, ONE_OF("after", "gate", "takes"), "wait");
        }
        add_tangled(unit, ", when: ", "");
        add_orders(unit);
    }
}

static void add_tangled_equipment(random_unit_t *unit) {
    static const char *const actuators[] = {"m: {kind: motor", "v: {kind: double_valve",
                                            "r: {kind: reversing_motor"};
    WRITE("    actuators:\n");
    for (int i = 0; i < HOLON_COUNT(actuators); i++) {
        WRITE("      %s, timeout: %s", actuators[i], ONE_OF("250ms", "2s"));
        for (int j = random_unit_pick(unit, 3); j > 0; j--) {
            add_tangled(unit, j == 1 ? ", permissives: " : ", alarms: ", "");
        }
        WRITE("}\n");
    }
    add_tangled(unit, "    outputs:\n      horn: {type: bool, value: ", "}\n");
    WRITE("      lamp: {type: bool, safe: %s}\n      speed: {max: 4}\n      drive: {}\n",
          ONE_OF("true", "false"));
    add_tangled(unit, "      bell: {type: bool, safe: true, value: ", "}\n");
    add_tangled(unit, "    alarms:\n      worry: {when: ", ONE_OF("}\n", ", latch: true}\n"));
    add_tangled(
        unit, "    loops:\n      c: {pv: level, sp: make.rate, out: drive, kp: 1, ti: 1s, enable: ",
        "}\n");
    WRITE("    activities:\n      make: {makes: {stuff: 1}, max: if ready then 3 else sum, "
          "fallback: %s}\n",
          ONE_OF("0", "hold", "mark"));
}

void random_logic_tangle(random_unit_t *unit, uint64_t seed) {
    *unit = (random_unit_t){.random = holon_random_stream(seed, "u", "random tangle")};
    WRITE("holon: 1\nduration: 1h\nevents: [{at: 1s, set: {u.mark: 2}}]\n"
          "negotiation: {lease: 1s}\nunits:\n  u:\n    scan: %s\n"
          "    params: {wait: 100ms, mark: 1, armed: false}\n"
          "    inputs: {x: {type: bool}, y: {type: bool}, z: {type: bool}, level: {}}\n",
          ONE_OF("100ms", "100ms", "70ms", "33.3ms"));
    WRITE("    values:\n      ready: %s\n",
          ONE_OF("x and not m.fault", "n.b or lamp", "armed or horn"));
    WRITE("      steady: on_delay(%s, 200ms)\n", ONE_OF("ready", "m.output", "n.c > 0", "y"));
    WRITE("      pushed: rise(%s)\n      sum: level + n.b + speed / 2\n",
          ONE_OF("ready", "z", "steady"));
    if (chance(unit, 40)) {
        WRITE("    emergency_stop: level > 2.4 and %s\n",
              ONE_OF("steady", "pushed", "m.output", "horn", "worry", "n.b", "armed", "c.active"));
    }
    add_tangled_equipment(unit);
    add_tangled_net(unit);
    WRITE("    rules:\n");
    for (int i = 0; i < 6; i++) {
        add_tangled(unit, "      - {when: ", "");
        add_orders(unit);
    }
    add_tangled(unit, "    operator:\n      rules:\n        - {when: ", "");
    WRITE(", do: %s}\n", ONE_OF("m.start", "[m.manual, m.stop]", "reset", "mark = sum",
                                "operator.resume", "lamp.on"));
}
