/* Time as an integer count of nanoseconds, and durations as people write them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef int64_t holon_time_t;

#define HOLON_MILLISECOND INT64_C(1000000)
#define HOLON_SECOND INT64_C(1000000000)
#define HOLON_HOUR (3600 * HOLON_SECOND)

/* The longest duration, 20 years. Sums of a few such times stay below HOLON_NEVER. */
#define HOLON_LONGEST (HOLON_HOUR * 24 * 365 * 20)

/* Later than any real time; adding a duration to it does not overflow. */
#define HOLON_NEVER (INT64_MAX / 2)

static inline double holon_seconds(holon_time_t time) {
    return (double)time / (double)HOLON_SECOND;
}

static inline holon_time_t holon_earlier(holon_time_t a, holon_time_t b) {
    return a < b ? a : b;
}

static inline holon_time_t holon_later(holon_time_t a, holon_time_t b) {
    return a > b ? a : b;
}

/* Returns the first multiple of a period that is not before `time`; HOLON_NEVER stays so. */
static inline holon_time_t holon_round_up(holon_time_t time, holon_time_t period) {
    return time < HOLON_NEVER ? (time + period - 1) / period * period : HOLON_NEVER;
}

/* Rounds to nanoseconds, within 0 and HOLON_LONGEST. NaN gives 0. */
static inline holon_time_t holon_time_from_seconds(double seconds) {
    if (!(seconds > 0)) {
        return 0;
    }
    if (seconds >= holon_seconds(HOLON_LONGEST)) {
        return HOLON_LONGEST;
    }
    double exact = seconds * (double)HOLON_SECOND;
    holon_time_t whole = (holon_time_t)exact;
    return whole + (exact - (double)whole >= 0.5);
}

/* Returns the seconds in one `ms`, `s`, `min`, `h` or `d`, or 0 for any other text. */
double holon_duration_unit(const char *text, size_t length);

/* Reads a whole text such as "1.5min". Returns false if it is no duration or is too long. */
bool holon_duration_parse(const char *text, holon_time_t *duration);

/* strtod() with a decimal point, whatever the locale of the calling program. */
double holon_read_number(const char *text, char **end);
