#include <stdlib.h>

#include "model/random.h"
#include "support/testing.h"
#include "workbench/report/axis.h"
#include "workbench/report/series.h"

enum { TRIALS = 60, MOST_SAMPLES = 60000 };

static bool same(double a, double b) {
    return a == b || (isnan(a) && isnan(b));
}

/* A wandering value with spikes, bad spells, long silences and several changes at one time. */
static int invent_changes(holon_random_t *random, holon_point_t *changes, holon_series_t *series) {
    int samples = 1 + holon_random_below(random, MOST_SAMPLES >> holon_random_below(random, 8));
    holon_time_t scan = 1 + holon_random_below(random, 1000000000);
    holon_time_t time = 0;
    double level = 0;
    int count = 0;
    for (int i = 0; i < samples; i++) {
        int luck = holon_random_below(random, 1000);
        level += luck % 2 == 0 ? holon_random_normal(random) : 0;
        double value = luck < 5 ? 1000 * holon_random_normal(random) : level;
        value = luck > 994 ? NAN : value;
        holon_series_add(series, time, value);
        if (count == 0 || !same(value, changes[count - 1].value)) {
            changes[count++] = (holon_point_t){time, value};
        }
        time += scan * holon_random_below(random, luck == 500 ? 5000 : 3);
    }
    return count;
}

typedef struct {
    double first;
    double low;
    double high;
    double last;
    bool bad;
} digest_t;

/* Sums up the points from `*at` that lie in one bucket, and moves past them. */
static digest_t digest(const holon_point_t *points, int count, int *at, int doublings) {
    holon_time_t bucket = points[*at].time >> doublings;
    digest_t found = {points[*at].value, INFINITY, -INFINITY, 0, false};
    for (; *at < count && points[*at].time >> doublings == bucket; (*at)++) {
        found.low = fmin(found.low, points[*at].value);
        found.high = fmax(found.high, points[*at].value);
        found.last = points[*at].value;
        found.bad |= isnan(points[*at].value);
    }
    return found;
}

static void check_buckets(const holon_series_t *series, const holon_point_t *changes, int count) {
    int kept_count = 0;
    holon_point_t *kept = holon_series_points(series, &kept_count);
    assert_in_range(kept_count, 1, HOLON_SERIES_BUCKETS * HOLON_BUCKET_POINTS);
    int at = 0;
    for (int i = 0; i < count && at < kept_count; i++) {
        at += changes[i].time == kept[at].time && same(changes[i].value, kept[at].value);
    }
    assert_int_equal(at, kept_count); /* nothing is invented or out of order */
    at = 0;
    for (int i = 0; i < count;) {
        assert_true(at < kept_count && kept[at].time == changes[i].time);
        digest_t all = digest(changes, count, &i, series->doublings);
        digest_t thin = digest(kept, kept_count, &at, series->doublings);
        assert_true(all.low == thin.low && all.high == thin.high && all.bad == thin.bad);
        assert_true(same(all.first, thin.first) && same(all.last, thin.last));
    }
    free(kept);
}

static void check_figures(const holon_series_t *series, const holon_point_t *changes, int count) {
    holon_time_t end = changes[count - 1].time + HOLON_SECOND;
    double area = 0;
    double good = 0;
    int rises = 0;
    for (int i = 0; i < count; i++) {
        double span = holon_seconds((i + 1 < count ? changes[i + 1].time : end) - changes[i].time);
        area += isnan(changes[i].value) ? 0 : changes[i].value * span;
        good += isnan(changes[i].value) || i + 1 == count ? 0 : span;
        rises += changes[i].value > 0 && (i == 0 || !(changes[i - 1].value > 0));
    }
    assert_near(holon_series_area(series, end), area, 1e-3);
    assert_near(holon_seconds(series->good), good, 1e-6);
    assert_int_equal(series->rises, rises);
}

static void thinning_keeps_the_peaks_edges_and_gaps_of_every_bucket(void **state) {
    (void)state;
    holon_point_t *changes = holon_alloc(MOST_SAMPLES, sizeof *changes);
    int thinned = 0;
    for (int seed = 0; seed < TRIALS; seed++) {
        holon_random_t random = holon_random_stream(seed, "series", "changes");
        holon_series_t series = {0};
        int count = invent_changes(&random, changes, &series);
        check_buckets(&series, changes, count);
        check_figures(&series, changes, count);
        holon_time_t width = INT64_C(1) << series.doublings;
        assert_true(width == 1 ||
                    width <= 2 * changes[count - 1].time / (HOLON_SERIES_BUCKETS - 1));
        thinned += series.doublings > 0;
        holon_series_free(&series);
    }
    assert_in_range(thinned, TRIALS / 4, TRIALS - 1);
    free(changes);
}

static void an_axis_covers_any_range_with_a_few_distinct_ticks(void **state) {
    (void)state;
    holon_random_t random = holon_random_stream(1, "axis", "ranges");
    for (int trial = 0; trial < 20000; trial++) {
        double low = holon_random_normal(&random) * pow(10, holon_random_below(&random, 580) - 290);
        double high = low + fabs(low) * pow(10, 3 - holon_random_below(&random, 22));
        holon_axis_t axis = holon_axis_fit(low, high, 5);
        assert_in_range(axis.ticks, 2, 8);
        assert_true(axis.low <= low + axis.step / 500 && axis.high >= high - axis.step / 500);
        for (int i = 1; i < axis.ticks; i++) {
            char labels[2][32] = {"", ""};
            holon_axis_label(&axis, i - 1, labels[0], sizeof labels[0]);
            holon_axis_label(&axis, i, labels[1], sizeof labels[1]);
            assert_string_not_equal(labels[0], labels[1]);
        }
    }
    holon_axis_t usual = holon_axis_fit(3, 97, 5);
    assert_true(usual.low == 0 && usual.step == 20 && usual.high == 100);
    assert_in_range(holon_axis_fit(INFINITY, -INFINITY, 5).ticks, 2, 8);
    assert_in_range(holon_axis_fit(-1.7e308, 1.7e308, 5).ticks, 2, 8);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(thinning_keeps_the_peaks_edges_and_gaps_of_every_bucket),
        cmocka_unit_test(an_axis_covers_any_range_with_a_few_distinct_ticks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
