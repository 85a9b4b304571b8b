/* A value over time, in bounded memory. Each value holds until the next, so only changes are kept.
 * Time is cut into buckets, and a bucket keeps its first, last, lowest and highest change and its
 * first bad one. When too many buckets are in use their width doubles, so no peak is ever lost. */
#pragma once

#include "model/duration.h"

enum { HOLON_SERIES_BUCKETS = 1000, HOLON_BUCKET_POINTS = 5 };

typedef struct {
    holon_time_t time;
    double value; /* NaN while it is bad */
} holon_point_t;

typedef struct holon_bucket holon_bucket_t;

/* Start with all zero. The figures are exact, whatever was thinned. */
typedef struct {
    holon_bucket_t *buckets;
    int count;
    int doublings; /* a bucket is 2 to this power nanoseconds wide */
    holon_point_t latest;
    double area;       /* value times seconds, up to the latest change */
    holon_time_t good; /* the time with a good value, likewise */
    int64_t rises;     /* changes to above zero, counting a start there */
} holon_series_t;

void holon_series_free(holon_series_t *series);

/* Times start at zero and never go back. A value that is not finite is bad. */
void holon_series_add(holon_series_t *series, holon_time_t time, double value);

/* Returns the changes that were kept, in order, to be released with free(). */
holon_point_t *holon_series_points(const holon_series_t *series, int *count);

/* Widens `low` and `high` to take in every good value. */
void holon_series_range(const holon_series_t *series, double *low, double *high);

/* Returns the integral of the good values up to `end`, in value times seconds. */
double holon_series_area(const holon_series_t *series, holon_time_t end);
