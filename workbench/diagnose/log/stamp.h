/* Times as logs write them. */
#pragma once

#include "workbench/diagnose/log/cells.h"
#include "workbench/diagnose/log/log.h"

enum { HOLON_DAY_SECONDS = 86400 };

/* Seconds since the year 1 do not fit a holon_time_t. */
typedef struct {
    int64_t seconds;
    int32_t nanoseconds; /* from 0 to under a second */
} holon_instant_t;

/* A date, a time of day, or both. */
typedef struct {
    bool has_date;
    bool has_clock;
    bool has_zone;
    bool has_hours;
    bool open_order; /* `day` and `month` are as in 01/02/2024, and may be the other way round */
    int year;
    int month;
    int day;
    int zone; /* seconds east */
    holon_instant_t clock;
} holon_stamp_t;

bool holon_stamp_read(holon_cell_t cell, holon_stamp_t *stamp);

/* Gives the days since 1970. Returns false if there is no such date. */
bool holon_stamp_days(const holon_stamp_t *stamp, holon_date_order_t order, int64_t *days);

/* `unit` is the seconds in 1 of the number. Returns false if it is too large to be a time. */
bool holon_numeral_instant(const holon_numeral_t *numeral, double unit, holon_instant_t *instant);

/* Returns the seconds in a unit such as "ms", or 0. */
double holon_time_unit_of(holon_cell_t word);

holon_instant_t holon_instant_plus(holon_instant_t instant, holon_time_t time);

/* Returns a - b, at most HOLON_NEVER either way. */
holon_time_t holon_instant_minus(holon_instant_t a, holon_instant_t b);
