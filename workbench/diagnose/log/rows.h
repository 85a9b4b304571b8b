/* The rows of a log that have a time, in the order of the file. */
#pragma once

#include "workbench/diagnose/log/layout.h"
#include "workbench/diagnose/log/stamp.h"

typedef struct {
    holon_arena_t *arena;
    holon_lines_t *lines;
    holon_layout_t layout;
    holon_date_order_t dates;
    bool either_way; /* time may run backwards past midnight */
    int needed;      /* the cells that are split off each row */

    holon_line_t line;
    holon_cell_t *cells;
    holon_stamp_t stamp;
    holon_instant_t time;

    int64_t count;
    int64_t midnights; /* in seconds, for a time of day alone */
    int first_zone;
    int stray_line; /* a row with values but no time, which only the end of the log excuses */
    const char *stray_time;
    int left_out;
    int first_left_out;
    int cut_line;
    bool open_dates;    /* some are written like 01/02/2024 */
    bool guessed_dates; /* and either order gives the same intervals */
} holon_rows_t;

/* Finds the layout and the order of day and month. Reports and returns false if it cannot. */
bool holon_rows_open(holon_rows_t *rows, const holon_log_options_t *options);

void holon_rows_rewind(holon_rows_t *rows);

/* Returns false at the end or after an error. */
bool holon_rows_next(holon_rows_t *rows);

/* Fills `cells` from `line`. */
void holon_rows_split(holon_rows_t *rows);

/* True if the row has cells beyond the header's, from `at` on. That is reported. */
bool holon_rows_overflow(holon_rows_t *rows, const char *at);

void holon_rows_describe(const holon_rows_t *rows, char *text, size_t size);
