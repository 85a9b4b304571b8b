#include "workbench/report/series.h"

#include <math.h>
#include <stdlib.h>

#include "model/memory.h"

/* Its points are in order of time. */
struct holon_bucket {
    holon_point_t points[HOLON_BUCKET_POINTS];
    int count;
};

void holon_series_free(holon_series_t *series) {
    free(series->buckets);
    *series = (holon_series_t){0};
}

/* Appends a point, and drops those that are no longer first, last, lowest, highest or first bad. */
static void take_point(holon_bucket_t *bucket, holon_point_t point) {
    holon_point_t *points = bucket->points;
    int low = -1;
    int high = -1;
    int bad = -1;
    for (int i = 0; i <= bucket->count; i++) {
        double value = i < bucket->count ? points[i].value : point.value;
        if (isnan(value)) {
            bad = bad < 0 ? i : bad;
        } else {
            low = low < 0 || value < points[low].value ? i : low;
            high = high < 0 || value > points[high].value ? i : high;
        }
    }
    int kept = 0;
    for (int i = 0; i < bucket->count; i++) {
        if (i == 0 || i == low || i == high || i == bad) {
            points[kept++] = points[i];
        }
    }
    points[kept] = point;
    bucket->count = kept + 1;
}

static bool belongs(const holon_series_t *series, const holon_bucket_t *bucket, holon_time_t time) {
    return bucket->points[0].time >> series->doublings == time >> series->doublings;
}

static void double_width(holon_series_t *series) {
    int last = 0;
    series->doublings++;
    for (int i = 1; i < series->count; i++) {
        const holon_bucket_t *next = &series->buckets[i];
        if (belongs(series, &series->buckets[last], next->points[0].time)) {
            for (int j = 0; j < next->count; j++) {
                take_point(&series->buckets[last], next->points[j]);
            }
        } else {
            series->buckets[++last] = *next;
        }
    }
    series->count = last + 1;
}

static holon_bucket_t *bucket_at(holon_series_t *series, holon_time_t time) {
    while (series->count == 0 || !belongs(series, &series->buckets[series->count - 1], time)) {
        if (series->count < HOLON_SERIES_BUCKETS) {
            series->buckets = holon_grow(series->buckets, series->count, sizeof(holon_bucket_t));
            return &series->buckets[series->count++];
        }
        double_width(series);
    }
    return &series->buckets[series->count - 1];
}

static holon_time_t held(const holon_series_t *series, holon_time_t end) {
    return series->count == 0 || isnan(series->latest.value) ? 0 : end - series->latest.time;
}

void holon_series_add(holon_series_t *series, holon_time_t time, double value) {
    double before = series->latest.value;
    value = isfinite(value) ? value : NAN;
    if (series->count > 0 && (value == before || (isnan(value) && isnan(before)))) {
        return;
    }
    series->area = holon_series_area(series, time);
    series->good += held(series, time);
    series->rises += value > 0 && !(before > 0);
    series->latest = (holon_point_t){time, value};
    take_point(bucket_at(series, time), series->latest);
}

holon_point_t *holon_series_points(const holon_series_t *series, int *count) {
    holon_point_t *points = holon_alloc(series->count * HOLON_BUCKET_POINTS, sizeof *points);
    *count = 0;
    for (int i = 0; i < series->count; i++) {
        for (int j = 0; j < series->buckets[i].count; j++) {
            points[(*count)++] = series->buckets[i].points[j];
        }
    }
    return points;
}

void holon_series_range(const holon_series_t *series, double *low, double *high) {
    for (int i = 0; i < series->count; i++) {
        for (int j = 0; j < series->buckets[i].count; j++) {
            *low = fmin(*low, series->buckets[i].points[j].value);
            *high = fmax(*high, series->buckets[i].points[j].value);
        }
    }
}

double holon_series_area(const holon_series_t *series, holon_time_t end) {
    holon_time_t span = held(series, end);
    return series->area + (span > 0 ? series->latest.value * holon_seconds(span) : 0);
}
