#include "model/random.h"
#include "support/testing.h"
#include "workbench/diagnose/ranking.h"

enum { UNITS = 4, TICKS = 60, TRIALS = 3000 };

typedef struct {
    int start;
    int length;
} period_t;

static const char *const names[UNITS] = {"0", "1", "2", "3"};

static period_t period_at(const bool active[TICKS], int tick) {
    int start = tick;
    int end = tick;
    while (active[tick] && start > 0 && active[start - 1]) {
        start--;
    }
    while (end < TICKS && active[end]) {
        end++;
    }
    return (period_t){start, end - start};
}

static void bridge(bool active[TICKS], int pause) {
    for (int tick = 0, last = -1; tick < TICKS; tick++) {
        for (int i = last + 1; active[tick] && last >= 0 && tick - last - 1 <= pause && i < tick;
             i++) {
            active[i] = true;
        }
        last = active[tick] ? tick : last;
    }
}

/* Of periods that are equally long, the earlier leads. */
static bool leads(bool active[UNITS][TICKS], int unit, int tick) {
    period_t own = period_at(active[unit], tick);
    bool leading = own.length > 0;
    for (int i = 0; i < UNITS; i++) {
        period_t other = period_at(active[i], tick);
        leading &=
            other.length < own.length || (other.length == own.length && other.start >= own.start);
    }
    return leading;
}

static void check_rank(bool active[UNITS][TICKS], const holon_unit_rank_t *rank) {
    int unit = rank->name[0] - '0';
    int busy = 0;
    int leading = 0;
    int periods = 0;
    holon_time_t longest = 0;
    for (int tick = 0; tick < TICKS; tick++) {
        period_t period = period_at(active[unit], tick);
        busy += active[unit][tick];
        leading += leads(active, unit, tick);
        periods += period.length > 0 && period.start == tick;
        longest = holon_later(longest, period.length * HOLON_SECOND);
    }
    assert_int_equal(rank->periods, periods);
    assert_int_equal(rank->longest_active, longest);
    assert_near(rank->active_share * TICKS, busy, 1e-4);
    assert_near(rank->bottleneck_share * TICKS, leading, 1e-4);
}

static void streamed_shares_equal_those_found_with_hindsight(void **state) {
    (void)state;
    holon_random_t random = holon_random_stream(1, "ranking", "periods");
    for (int trial = 0; trial < TRIALS; trial++) {
        bool active[UNITS][TICKS];
        double now[UNITS] = {0};
        int pause = trial % 3;
        holon_ranking_t *ranking = holon_ranking_new(names, UNITS, pause * HOLON_SECOND);
        for (int tick = 0; tick < TICKS; tick++) {
            for (int i = 0; i < UNITS; i++) {
                now[i] = holon_random_below(&random, 2 + trial % 11) == 0 ? 1 - now[i] : now[i];
                active[i][tick] = now[i] > 0;
            }
            holon_ranking_step(ranking, (100 + tick) * HOLON_SECOND, now);
        }
        holon_ranking_step(ranking, (100 + TICKS) * HOLON_SECOND, now);
        holon_unit_rank_t ranks[UNITS];
        holon_ranking_finish(ranking, ranks);
        holon_ranking_destroy(&ranking);
        for (int i = 0; i < UNITS; i++) {
            bridge(active[i], pause);
        }
        for (int i = 0; i < UNITS; i++) {
            check_rank(active, &ranks[i]);
            assert_true(i == 0 || ranks[i].utilisation <= ranks[i - 1].utilisation);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(streamed_shares_equal_those_found_with_hindsight)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
