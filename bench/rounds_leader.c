/* The leader of the contract-net benchmark: the first unit of a scenario, as `holon-unit` would run
 * it, whose first goal is revised as soon as it has been placed. So one round follows another.
 *
 * `rounds_leader FILE SECONDS [KEYS]` prints the rounds a second, and then for each step of the
 * protocol its name, its messages in a round and their mean size. */
#include <stdio.h>
#include <stdlib.h>

#include "coordinator/addresses.h"
#include "coordinator/node/station.h"

enum { WARMING_ROUNDS = 100, TAPPED_ROUNDS = 100, STEPS = HOLON__WORK__STEP__STALE + 1 };

static const int64_t PATIENCE = 20 * HOLON_SECOND;

/* A transport that counts what passes through another. */
typedef struct {
    holon_transport_t inner;
    holon_receiver_t *receiver;
    void *context;
    size_t messages[STEPS];
    size_t bytes[STEPS];
} tap_t;

static void tally(tap_t *tap, const uint8_t *bytes, size_t size) {
    Holon__Envelope *envelope = holon_envelope_decode(bytes, size);
    if (envelope != NULL && envelope->body_case == HOLON__ENVELOPE__BODY_WORK) {
        tap->messages[envelope->work->step]++;
        tap->bytes[envelope->work->step] += size;
    }
    holon_envelope_destroy(&envelope);
}

static void tap_send(void *self, const char *address, const uint8_t *bytes, size_t size) {
    tap_t *tap = self;
    tally(tap, bytes, size);
    tap->inner.send(tap->inner.self, address, bytes, size);
}

static void tap_arrival(void *self, const holon_arrival_t *arrival) {
    tap_t *tap = self;
    tally(tap, arrival->bytes, arrival->size);
    tap->receiver(tap->context, arrival);
}

static bool tap_receive(void *self, holon_receiver_t *receiver, void *context) {
    tap_t *tap = self;
    tap->receiver = receiver;
    tap->context = context;
    return tap->inner.receive(tap->inner.self, tap_arrival, tap);
}

static void tap_trust(void *self, const char *address, const char *key) {
    tap_t *tap = self;
    tap->inner.trust(tap->inner.self, address, key);
}

static bool has_plan(const Holon__Telemetry *telemetry) {
    for (size_t i = 0; i < telemetry->n_notes; i++) {
        if (telemetry->notes[i]->what_case == HOLON__NOTE__WHAT_PLANNED) {
            return true;
        }
    }
    return false;
}

/* Ends the program if no plan comes. */
static void await_plan(holon_station_t *station) {
    holon_time_t deadline = station->now + PATIENCE;
    while (!has_plan(holon_station_turn(station, -1, -1)->telemetry)) {
        if (station->now > deadline) {
            (void)fputs("rounds_leader: the bidders do not answer\n", stderr);
            exit(1);
        }
    }
}

/* Does what the desk does with an operator's change to a goal. */
static void run_rounds(holon_station_t *station, int count) {
    holon_agency_t *agency = &station->agency;
    for (int i = 0; i < count; i++) {
        const Holon__Goal *goal = holon_negotiator_memory(agency->negotiator)->goals[0];
        (void)holon_negotiator_change_goal(agency->negotiator, goal, false, 0);
        agency->deadline = station->now;
        await_plan(station);
    }
}

static void print_rate(holon_station_t *station, double seconds) {
    int64_t start = holon_wall();
    int rounds = 0;
    for (; holon_seconds(holon_wall() - start) < seconds; rounds++) {
        run_rounds(station, 1);
    }
    printf("%.1f\n", rounds / holon_seconds(holon_wall() - start));
}

static void print_traffic(holon_station_t *station) {
    holon_link_t *untapped = station->agency.link;
    holon_node_config_t config = station->config.node;
    tap_t tap = {.inner = config.transport};
    config.transport = (holon_transport_t){&tap, tap_send, tap_receive, .trust = tap_trust};
    station->agency.link = holon_link_new(&config, station->reporter);
    run_rounds(station, TAPPED_ROUNDS);
    holon_link_destroy(&station->agency.link);
    station->agency.link = untapped;
    for (int step = 0; step < STEPS; step++) {
        if (tap.messages[step] > 0) {
            printf("%s %.2f %zu\n",
                   protobuf_c_enum_descriptor_get_value(&holon__work__step__descriptor, step)->name,
                   (double)tap.messages[step] / TAPPED_ROUNDS,
                   tap.bytes[step] / tap.messages[step]);
        }
    }
}

static bool lead(const holon_scenario_t *scenario, double seconds, const char *keys_folder) {
    char error[HOLON_MAX_TEXT_BYTES] = "";
    holon_station_t station;
    holon_station_config_t config = {
        .node = {.scenario = scenario,
                 .def = scenario->units[0],
                 .mode = HOLON_LINK_FIELD,
                 .addresses =
                     holon_deployed_addresses(scenario->arena, scenario, error, sizeof error),
                 .incarnation_base = (uint64_t)holon_clock_read(CLOCK_REALTIME)},
        .keys_folder = keys_folder};
    bool started =
        config.node.addresses != NULL &&
        holon_station_open(&station, &config, error, sizeof error) &&
        holon_station_start(&station, (holon_pace_t){holon_wall(), 1, HOLON_NEVER}, HOLON_LONGEST);
    if (started) {
        await_plan(&station);
        run_rounds(&station, WARMING_ROUNDS);
        print_rate(&station, seconds);
        print_traffic(&station);
    } else {
        (void)fprintf(stderr, "rounds_leader: cannot start: %s\n", error);
    }
    if (config.node.addresses != NULL) {
        holon_station_free(&station);
    }
    return started;
}

int main(int count, char **words) {
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_scenario_t *scenario =
        count > 2 ? holon_scenario_load(words[1], &(holon_load_options_t){0}, diagnostics) : NULL;
    holon_diagnostics_destroy(&diagnostics);
    if (scenario == NULL || scenario->goal_count == 0) {
        (void)fputs("Usage: rounds_leader FILE SECONDS [KEYS], of a scenario with an order\n",
                    stderr);
        return 2;
    }
    bool led = lead(scenario, strtod(words[2], NULL), words[3]);
    holon_scenario_destroy(&scenario);
    return led ? 0 : 1;
}
