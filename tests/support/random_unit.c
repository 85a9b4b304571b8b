#include "support/random_unit.h"

#include "model/memory.h"

#define ADD(unit, ...) holon_append((unit)->text, sizeof(unit)->text, __VA_ARGS__)

/* Actuator i is of kind (i + n0's places) % 4. */
static const struct {
    const char *name;
    const char *commands[3];
    const char *signals[3];
} kinds[] = {
    {"motor", {"start", "stop", "start"}, {"running", "stopped", "permitted"}},
    {"spring_valve", {"open", "close", "open"}, {"opened", "closed", "moving"}},
    {"double_valve", {"open", "close", "open"}, {"opened", "opening", "closing"}},
    {"reversing_motor", {"forward", "stop", "reverse"}, {"running", "forward", "reverse"}}};

int random_unit_pick(random_unit_t *unit, int count) {
    return holon_random_below(&unit->random, count);
}

static bool one_in(random_unit_t *unit, int count) {
    return random_unit_pick(unit, count) == 0;
}

static int kind_of(const random_unit_t *unit, int actuator) {
    return (actuator + unit->places[0]) % HOLON_COUNT(kinds);
}

static void add_fact(random_unit_t *unit) {
    static const char *const plain[] = {"x",          "y",          "x",    "y",
                                        "level < 1",  "level >= 2", "lamp", "horn",
                                        "count == 1", "count > 1",  "worry"};
    static const char *const common[] = {"output", "fault", "requested"};
    int choice = random_unit_pick(unit, unit->actuators > 0 ? 7 : 5);
    if (choice < 3) {
        ADD(unit, "%s", plain[random_unit_pick(unit, HOLON_COUNT(plain))]);
    } else if (choice < 5) {
        int net = random_unit_pick(unit, 2);
        ADD(unit, "n%d.p%d", net, random_unit_pick(unit, unit->places[net]));
        ADD(unit, "%s", one_in(unit, 4) ? " + n0.p0 == 2" : "");
    } else {
        int actuator = random_unit_pick(unit, unit->actuators);
        const char *const *names = choice == 5 ? common : kinds[kind_of(unit, actuator)].signals;
        ADD(unit, "a%d.%s", actuator, names[random_unit_pick(unit, 3)]);
    }
}

static void add_condition(random_unit_t *unit, bool blocks) {
    static const char *const names[] = {"rise", "fall", "on_delay", "off_delay", "pulse"};
    for (int i = 0, count = 1 + random_unit_pick(unit, 2); i < count; i++) {
        int block = blocks && one_in(unit, 3) ? random_unit_pick(unit, unit->timed ? 5 : 2) : -1;
        ADD(unit, "%s", i == 0 ? "" : (one_in(unit, 3) ? " or " : " and "));
        ADD(unit, "%s%s(", one_in(unit, 3) ? "not " : "", block >= 0 ? names[block] : "");
        add_fact(unit);
        if (block >= 2) {
            ADD(unit, ", %d00ms", random_unit_pick(unit, 4));
        }
        ADD(unit, ")");
    }
}

void random_unit_condition(random_unit_t *unit) {
    ADD(unit, "(");
    add_condition(unit, false);
    ADD(unit, ") and ");
    add_fact(unit);
}

static void add_keyed_condition(random_unit_t *unit, const char *key) {
    ADD(unit, "%s: \"", key);
    add_condition(unit, true);
    ADD(unit, "\"");
}

static void add_command(random_unit_t *unit) {
    static const char *const plain[] = {"lamp.on", "lamp.off", "lamp = not lamp", "count = 0",
                                        "count = count + 1"};
    if (unit->actuators > 0 && !one_in(unit, 3)) {
        int actuator = random_unit_pick(unit, unit->actuators);
        ADD(unit, "a%d.%s", actuator,
            kinds[kind_of(unit, actuator)].commands[random_unit_pick(unit, 3)]);
    } else {
        ADD(unit, "%s", plain[random_unit_pick(unit, HOLON_COUNT(plain))]);
    }
}

/* Tokens go round a ring, or jump in it. An edge or a delay closes it, so most nets settle. */
static void add_transition(random_unit_t *unit, int net, int number, bool grafcet) {
    static const char *const delays[] = {"after", "gate", "takes"};
    int places = unit->places[net];
    int from = number < places ? number : random_unit_pick(unit, places);
    int to = number < places ? (number + 1) % places : random_unit_pick(unit, places);
    int weight = !grafcet && number >= places && one_in(unit, 3) ? 2 : 1;
    int delay = unit->timed && one_in(unit, 2) ? random_unit_pick(unit, grafcet ? 2 : 3) : -1;
    ADD(unit, "          t%d: {from: {p%d: %d}, to: {p%d: %d}, ", number, from, weight, to, weight);
    if (to <= from && (delay < 0 || delay == 1)) {
        ADD(unit, "when: %s(%s)", one_in(unit, 2) ? "rise" : "fall", number % 2 == 0 ? "x" : "y");
    } else {
        add_keyed_condition(unit, "when");
    }
    if (delay >= 0) {
        ADD(unit, ", %s: %d00ms", delays[delay], 1 + random_unit_pick(unit, 3));
    }
    if (one_in(unit, 4)) {
        const char *arc = one_in(unit, 3) ? "needs" : "unless";
        ADD(unit, ", %s: n%d.p%d", arc, 1 - net, random_unit_pick(unit, unit->places[1 - net]));
    }
    if (one_in(unit, 4)) {
        ADD(unit, ", do: ");
        add_command(unit);
    }
    ADD(unit, ", priority: %d}\n", random_unit_pick(unit, 2));
}

static void add_net(random_unit_t *unit, int net) {
    bool grafcet = net == 1 && one_in(unit, 2);
    ADD(unit, "      n%d:\n        kind: %s\n        places:\n", net,
        grafcet ? "grafcet" : "petri");
    for (int i = 0; i < unit->places[net]; i++) {
        ADD(unit, "          p%d: {tokens: %d", i,
            i == 0 ? 1 + random_unit_pick(unit, grafcet ? 1 : 3) : 0);
        if (!grafcet && i > 0 && one_in(unit, 3)) {
            ADD(unit, ", capacity: %d", 1 + random_unit_pick(unit, 2));
        }
        ADD(unit, "%s}\n", unit->timed && one_in(unit, 5) ? ", dwell: 200ms" : "");
    }
    ADD(unit, "        transitions:\n");
    for (int i = 0, count = unit->places[net] + random_unit_pick(unit, 3); i < count; i++) {
        add_transition(unit, net, i, grafcet);
    }
}

static void add_actuator(random_unit_t *unit, int number) {
    int travel = random_unit_pick(unit, 4);
    ADD(unit, "      a%d: {kind: %s, travel: %d00ms, timeout: %d00ms", number,
        kinds[kind_of(unit, number)].name, travel, 2 + random_unit_pick(unit, 4));
    if (one_in(unit, 2)) {
        add_keyed_condition(unit, ", permissives");
    }
    if (one_in(unit, 4)) {
        add_keyed_condition(unit, ", alarms");
    }
    ADD(unit, "}\n");
}

void random_unit_write(random_unit_t *unit, uint64_t seed, bool timed, int most_actuators) {
    *unit =
        (random_unit_t){.random = holon_random_stream(seed, "u", "random unit"), .timed = timed};
    unit->actuators = random_unit_pick(unit, most_actuators + 1);
    unit->places[0] = 2 + random_unit_pick(unit, 4);
    unit->places[1] = 2 + random_unit_pick(unit, 2);
    ADD(unit, "holon: 1\nduration: 1h\nunits:\n  u:\n"
              "    inputs: {x: {type: bool}, y: {type: bool}, level: {}}\n"
              "    outputs:\n      lamp: {type: bool}\n      count: {type: int, max: 3}\n"
              "      horn: {type: bool, ");
    add_keyed_condition(unit, "value");
    ADD(unit, "}\n    alarms:\n      worry: {latch: %s, delay: %d00ms, ",
        one_in(unit, 2) ? "true" : "false", timed ? random_unit_pick(unit, 3) : 0);
    add_keyed_condition(unit, "when");
    ADD(unit, "}\n%s    nets:\n",
        one_in(unit, 6) ? "    emergency_stop: x and y and level >= 2\n" : "");
    add_net(unit, 0);
    add_net(unit, 1);
    ADD(unit, "%s", unit->actuators > 0 ? "    actuators:\n" : "");
    for (int i = 0; i < unit->actuators; i++) {
        add_actuator(unit, i);
    }
    ADD(unit, "    rules:\n      - {when: rise(level >= 2), do: [lamp = y, count = 0]}\n");
    for (int i = 0, count = 2 + 2 * unit->actuators; i < count; i++) {
        ADD(unit, "      - {");
        add_keyed_condition(unit, "when");
        ADD(unit, ", do: ");
        add_command(unit);
        ADD(unit, "}\n");
    }
}
