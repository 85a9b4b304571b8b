/* A member that sends heartbeats but answers no question. The test carries the agents' letters. */
#include "agents/negotiator.h"
#include "support/rig.h"

enum { UNITS = 3, MUTE = 1 };

typedef struct {
    rig_t rig; /* only for the units' signals */
    holon_strategy_t strategy;
    holon_ledger_t ledgers[UNITS];
    holon_negotiator_t *agents[UNITS];
    holon_time_t now;
    bool mute;
} bench_t;

static void start(bench_t *bench, const char *goal) {
    char text[1000] = "";
    holon_append(text, sizeof text,
                 "holon: 1\n"
                 "types:\n"
                 "  station:\n"
                 "    params: {price: 0}\n"
                 "    activities: {supply: {makes: {water: 1}, max: 50, cost: price}}\n"
                 "    operations: {turn: 1s}\n"
                 "units:\n"
                 "  a: {type: station, params: {price: 1}}\n"
                 "  b: {type: station, params: {price: 2}}\n"
                 "  c: {type: station, params: {price: 3}}\n"
                 "products: {shaft: [turn]}\n"
                 "goals: {wanted: %s}\n",
                 goal);
    holon_scenario_t *scenario = load_text(text);
    *bench = (bench_t){.mute = true};
    rig_start(&bench->rig, scenario, NULL);
    rig_run(&bench->rig, 0);
    for (int i = 0; i < UNITS; i++) {
        holon_ledger_init(&bench->ledgers[i]);
        holon_agent_config_t config = {.unit = scenario->units[i],
                                       .settings = &scenario->negotiation,
                                       .complex = scenario->name,
                                       .holon = "",
                                       .peers = scenario->top->members,
                                       .goals = scenario->goals,
                                       .goal_count = scenario->goal_count,
                                       .transport = &scenario->transport,
                                       .ledger = &bench->ledgers[i],
                                       .strategy = &bench->strategy,
                                       .incarnation = 1};
        bench->agents[i] = holon_negotiator_new(&config, 0);
        holon_negotiator_observe(bench->agents[i], 0,
                                 bench->rig.observer->signals + scenario->units[i]->offset);
    }
}

static void stop(bench_t *bench) {
    for (int i = 0; i < UNITS; i++) {
        holon_negotiator_destroy(&bench->agents[i]);
        holon_ledger_free(&bench->ledgers[i]);
    }
    rig_stop(&bench->rig);
}

static void carry(bench_t *bench, int sender, const holon_letter_t *letter) {
    Holon__Envelope *envelope = holon_envelope_decode(letter->bytes, letter->size);
    if (!bench->mute || sender != MUTE || envelope->body_case == HOLON__ENVELOPE__BODY_HEARTBEAT) {
        holon_negotiator_receive(bench->agents[letter->recipient[0] - 'a'], bench->now, envelope);
    }
    holon_envelope_destroy(&envelope);
}

static void run(bench_t *bench, double seconds) {
    for (; holon_seconds(bench->now) <= seconds; bench->now += 10 * HOLON_MILLISECOND) {
        for (int i = 0; i < UNITS; i++) {
            holon_negotiator_tick(bench->agents[i], bench->now);
            holon_post_t *post = holon_negotiator_post(bench->agents[i]);
            for (int j = 0; j < post->count; j++) {
                if (post->letters[j].recipient != NULL) {
                    carry(bench, i, &post->letters[j]);
                }
            }
            holon_post_clear(post);
        }
    }
}

static double rate_of(const bench_t *bench, int unit) {
    holon_directive_t directive = holon_negotiator_directive(bench->agents[unit]);
    return bench->now < directive.valid_until ? directive.rates[0] : 0;
}

static void a_mute_member_is_left_out_of_the_rates_until_it_answers(void **state) {
    (void)state;
    bench_t bench;
    start(&bench, "{deliver: {water: 90}}");
    for (int second = 17; second < 100; second++) {
        run(&bench, second);
        assert_near(rate_of(&bench, 0), 50, 0);
        assert_near(rate_of(&bench, MUTE), 0, 0);
        assert_near(rate_of(&bench, 2), 40, 0);
    }
    bench.mute = false;
    run(&bench, 200);
    assert_near(rate_of(&bench, MUTE), 40, 0);
    assert_near(rate_of(&bench, 2), 0, 0);
    stop(&bench);
}

static void a_mute_member_does_not_hold_up_the_orders(void **state) {
    (void)state;
    bench_t bench;
    start(&bench, "{make: {shaft: 6}}");
    run(&bench, 21);
    assert_int_equal(holon_names_count(bench.ledgers[2].entries), 6);
    stop(&bench);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mute_member_is_left_out_of_the_rates_until_it_answers),
        cmocka_unit_test(a_mute_member_does_not_hold_up_the_orders),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
