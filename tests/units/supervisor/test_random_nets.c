/* Random nets against a plain implementation of the rounds, firing by firing. */
#include "model/random.h"
#include "units/io/bench.h"
#include "units/supervisor/marking.h"

enum { NETS = 1500, SCANS = 40, PLACES = 5, TRANSITIONS = 8, LONGEST = 3, MOST_FIRINGS = 600 };
enum { FROM, TO, NEEDS, UNLESS, ARC_KINDS };
enum { ALWAYS, HIGH, RISE, EMPTY, CONDITIONS };
enum { STOPPED = -1 };

typedef struct {
    int arcs[ARC_KINDS][PLACES];
    int condition;
    int priority;
    holon_timing_t timing;
    int delay;
    int due;
    int arrivals[SCANS + LONGEST];
} transition_t;

typedef struct {
    int tokens;
    int capacity;
    int dwell;
    int coming;
    int ripening[SCANS + LONGEST];
} place_t;

typedef struct {
    place_t places[PLACES];
    transition_t transitions[TRANSITIONS];
    int now;
    bool input;
    bool edge;
    int log[MOST_FIRINGS + TRANSITIONS];
    int logged;
    int followed;
} net_t;

static void give(net_t *net, int number, int count) {
    place_t *place = &net->places[number];
    place->tokens += count;
    place->ripening[net->now + place->dwell] += count;
}

static bool is_enabled(const net_t *net, const transition_t *transition) {
    for (int i = 0; i < PLACES; i++) {
        const place_t *place = &net->places[i];
        int usable = place->tokens;
        for (int later = 1; later <= LONGEST; later++) {
            usable -= place->ripening[net->now + later];
        }
        int after =
            place->tokens + place->coming + transition->arcs[TO][i] - transition->arcs[FROM][i];
        if (usable < transition->arcs[FROM][i] || usable < transition->arcs[NEEDS][i] ||
            (transition->arcs[UNLESS][i] > 0 && place->tokens >= transition->arcs[UNLESS][i]) ||
            (place->capacity > 0 && after > place->capacity)) {
            return false;
        }
    }
    const bool holds[CONDITIONS] = {true, net->input, net->edge, net->places[0].tokens == 0};
    return holds[transition->condition];
}

static bool can_fire(const net_t *net, transition_t *transition) {
    if (!is_enabled(net, transition)) {
        transition->due = STOPPED;
        return false;
    }
    if (transition->timing != HOLON_TIMING_AFTER && transition->timing != HOLON_TIMING_GATE) {
        return true;
    }
    if (transition->due == STOPPED) {
        transition->due = net->now + transition->delay;
    }
    return net->now >= transition->due;
}

static void fire(net_t *net, int number) {
    transition_t *transition = &net->transitions[number];
    bool takes = transition->timing == HOLON_TIMING_TAKES;
    for (int i = 0; i < PLACES; i++) {
        net->places[i].tokens -= transition->arcs[FROM][i];
        net->places[i].coming += takes ? transition->arcs[TO][i] : 0;
        give(net, i, takes ? 0 : transition->arcs[TO][i]);
    }
    transition->arrivals[net->now + transition->delay] += takes;
    for (int i = 0; i < TRANSITIONS; i++) {
        if (!is_enabled(net, &net->transitions[i]) ||
            (i == number && transition->timing == HOLON_TIMING_AFTER)) {
            net->transitions[i].due = STOPPED;
        }
    }
    net->log[net->logged++] = number;
}

static void run_round(net_t *net) {
    bool candidates[TRANSITIONS];
    for (int i = 0; i < TRANSITIONS; i++) {
        candidates[i] = can_fire(net, &net->transitions[i]);
    }
    for (int priority = 2; priority >= 0; priority--) {
        for (int i = 0; i < TRANSITIONS; i++) {
            if (candidates[i] && net->transitions[i].priority == priority &&
                can_fire(net, &net->transitions[i])) {
                fire(net, i);
            }
        }
    }
    net->edge = false;
}

/* Returns false if the net does not settle. */
static bool settle(net_t *net) {
    for (int i = 0; i < TRANSITIONS; i++) {
        for (int j = 0; j < PLACES; j++) {
            int count = net->transitions[i].arrivals[net->now] * net->transitions[i].arcs[TO][j];
            net->places[j].coming -= count;
            give(net, j, count);
        }
    }
    net->logged = net->followed = 0;
    for (int before = -1; before != net->logged && net->logged < MOST_FIRINGS;) {
        before = net->logged;
        run_round(net);
    }
    return net->logged < MOST_FIRINGS;
}

/* Every transition gives as many tokens as it takes, so their sum is a place invariant. The first
 * ones form a ring, since wholly random nets die within a few firings. */
static void invent_transition(transition_t *transition, int number, holon_random_t *random) {
    transition->arcs[FROM][number % PLACES] = 1;
    transition
        ->arcs[TO][number < PLACES ? (number + 1) % PLACES : holon_random_below(random, PLACES)] =
        1;
    if (holon_random_below(random, 4) == 0) {
        int weight = 1 + holon_random_below(random, 2);
        transition->arcs[FROM][holon_random_below(random, PLACES)] += weight;
        transition->arcs[TO][holon_random_below(random, PLACES)] += weight;
    }
    for (int kind = NEEDS; kind <= UNLESS; kind++) {
        int place = holon_random_below(random, 4 * PLACES);
        if (place < PLACES && transition->arcs[FROM][place] == 0 &&
            transition->arcs[NEEDS][place] == 0) {
            transition->arcs[kind][place] = 1 + holon_random_below(random, 3);
        }
    }
    transition->condition = holon_random_below(random, CONDITIONS);
    transition->priority = holon_random_below(random, 3);
    transition->timing = (holon_timing_t)holon_random_below(random, 4);
    transition->delay = 1 + holon_random_below(random, LONGEST);
    transition->due = STOPPED;
}

static void describe_transition(const transition_t *transition, char *text, size_t size) {
    static const char *const arcs[] = {"from", "to", "needs", "unless"};
    static const char *const conditions[] = {"true", "x", "rise(x)", "n.p0 == 0"};
    static const char *const timings[] = {NULL, "after", "gate", "takes"};
    holon_append(text, size, "{when: %s, priority: %d", conditions[transition->condition],
                 transition->priority);
    if (transition->timing != HOLON_TIMING_NONE) {
        holon_append(text, size, ", %s: %ds", timings[transition->timing], transition->delay);
    }
    for (int kind = 0; kind < ARC_KINDS; kind++) {
        holon_append(text, size, ", %s: {", arcs[kind]);
        for (int i = 0; i < PLACES; i++) {
            if (transition->arcs[kind][i] > 0) {
                holon_append(text, size, "p%d: %d, ", i, transition->arcs[kind][i]);
            }
        }
        holon_append(text, size, "}");
    }
    holon_append(text, size, "}\n");
}

static void invent(net_t *net, holon_random_t *random, char *text, size_t size) {
    holon_append(text, size,
                 "    inputs: {x: {type: bool}}\n    nets:\n      n:\n        places:\n");
    for (int i = 0; i < PLACES; i++) {
        place_t *place = &net->places[i];
        place->dwell =
            holon_random_below(random, 3) == 0 ? 1 + holon_random_below(random, LONGEST) : 0;
        give(net, i, holon_random_below(random, 5));
        holon_append(text, size, "          p%d: {tokens: %d", i, place->tokens);
        if (holon_random_below(random, 3) == 0) {
            place->capacity = place->tokens + 1 + holon_random_below(random, 2);
            holon_append(text, size, ", capacity: %d", place->capacity);
        }
        if (place->dwell > 0) {
            holon_append(text, size, ", dwell: %ds", place->dwell);
        }
        holon_append(text, size, "}\n");
    }
    holon_append(text, size, "        transitions:\n");
    for (int i = 0; i < TRANSITIONS; i++) {
        invent_transition(&net->transitions[i], i, random);
        holon_append(text, size, "          t%d: ", i);
        describe_transition(&net->transitions[i], text, size);
    }
}

/* The reference fires only what is enabled, so the same sequence is a legal one. */
static void follow(void *context, int transition) {
    net_t *net = context;
    if (net->followed < net->logged) {
        assert_int_equal(transition, net->log[net->followed]);
    }
    net->followed++;
}

/* Returns the number of tokens, with those on their way. */
static int check_marking(const net_t *net, const bench_t *bench) {
    int sum = 0;
    for (int i = 0; i < PLACES; i++) {
        const place_t *place = &net->places[i];
        int tokens = (int)bench->state->frame.signals[bench->def->nets.places[i].signal];
        assert_int_equal(tokens, place->tokens);
        assert_in_range(tokens, 0, place->capacity > 0 ? place->capacity : HOLON_MAX_TOKENS);
        sum += tokens + place->coming;
    }
    return sum;
}

/* Returns the number of firings in the scans that settled. */
static int try_net(uint64_t seed) {
    holon_random_t random = holon_random_stream(seed, "test", "nets");
    net_t net = {0};
    char text[4096] = "";
    invent(&net, &random, text, sizeof text);
    bench_t bench;
    bench_start(&bench, text);
    holon_marking_t *marking = holon_marking_new(&bench.def->nets, bench.state);
    holon_marking_observe(marking, follow, &net);
    int invariant = check_marking(&net, &bench);
    int firings = 0;
    for (; net.now < SCANS; net.now++) {
        bool input = holon_random_below(&random, 3) > 0;
        net.edge = net.now > 0 && input && !net.input;
        net.input = input;
        bench.state->frame.now = net.now * HOLON_SECOND;
        bench.state->frame.signals[bench.def->inputs[0].value] = input;
        bool settles = settle(&net);
        assert_int_equal(holon_marking_settle(marking) == NULL, settles);
        if (!settles) {
            break;
        }
        assert_int_equal(net.followed, net.logged);
        assert_int_equal(check_marking(&net, &bench), invariant);
        firings += net.logged;
    }
    holon_marking_destroy(&marking);
    bench_stop(&bench);
    return firings;
}

static void every_scan_fires_as_the_reference_and_keeps_the_invariant(void **state) {
    (void)state;
    int firings = 0;
    for (uint64_t seed = 0; seed < NETS; seed++) {
        firings += try_net(seed);
    }
    print_message("%d firings compared\n", firings);
    assert_true(firings > 10 * NETS);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_scan_fires_as_the_reference_and_keeps_the_invariant),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
