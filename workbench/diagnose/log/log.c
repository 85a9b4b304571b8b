#include "workbench/diagnose/log/log.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "model/text.h"
#include "workbench/diagnose/log/signals.h"
#include "workbench/diagnose/log/sort.h"

enum { MAX_PLAIN_SECONDS = 100000000 };

/* How far one reading of the log has come. */
typedef struct {
    bool started;
    bool ahead; /* the current row belongs to the next moment */
    holon_time_t time;
    holon_time_t step; /* the latest between two rows */
    holon_time_t shift;
    int line;
    int backward_rows;
} pass_t;

struct holon_log {
    holon_rows_t rows;
    holon_log_signals_t *signals;
    holon_backwards_t backwards;
    holon_sorter_t *sorter; /* NULL if the rows are read as they stand */
    holon_instant_t zero;
    pass_t pass;
};

typedef struct {
    int64_t rises;
    int64_t falls;
    bool signal_falls; /* time runs backwards within one signal */
} order_t;

static order_t survey_order(holon_log_t *log) {
    holon_rows_t *rows = &log->rows;
    order_t order = {.signal_falls = rows->layout.name < 0};
    holon_instant_t before = {0};
    holon_instant_t *latest = NULL;
    int known = 0;
    for (holon_rows_rewind(rows); holon_rows_next(rows); before = rows->time) {
        holon_time_t step = rows->count > 1 ? holon_instant_minus(rows->time, before) : 0;
        order.rises += step > 0;
        order.falls += step < 0;
        int signal = rows->layout.name >= 0 ? holon_log_signals_of_row(log->signals) : -1;
        if (signal == known) {
            latest = holon_grow(latest, (size_t)known++, sizeof(*latest));
            latest[signal] = rows->time;
        } else if (signal >= 0 && signal < known) {
            order.signal_falls |= holon_instant_minus(rows->time, latest[signal]) < 0;
            latest[signal] = rows->time;
        }
    }
    free(latest);
    return order;
}

static void sort_rows(holon_log_t *log, bool newest_first) {
    holon_rows_t *rows = &log->rows;
    log->sorter = holon_sorter_new(rows->lines);
    for (holon_rows_rewind(rows); holon_rows_next(rows);) {
        int number = rows->line.number;
        holon_sorter_add(log->sorter, &(holon_row_place_t){.seconds = rows->time.seconds,
                                                           .nanoseconds = rows->time.nanoseconds,
                                                           .rank = newest_first ? -number : number,
                                                           .offset = rows->line.offset,
                                                           .length = rows->line.length,
                                                           .number = number});
    }
    holon_sorter_sort(log->sorter);
}

/* Samples that are listed signal by signal are sorted unasked, as their order is not in doubt. */
static void put_in_order(holon_log_t *log) {
    bool asked = log->backwards == HOLON_BACKWARDS_SORT;
    if (asked || log->rows.layout.name >= 0) {
        order_t order = survey_order(log);
        if (order.falls > 0 && (asked || !order.signal_falls)) {
            sort_rows(log, order.signal_falls && order.falls > order.rises);
        }
    }
}

holon_log_t *holon_log_open(const char *path, const holon_log_options_t *options,
                            holon_diagnostics_t *diagnostics) {
    holon_log_t *log = holon_alloc(1, sizeof(*log));
    holon_rows_t *rows = &log->rows;
    log->backwards = options->backwards;
    rows->arena = holon_arena_new();
    const char *name =
        holon_arena_format(rows->arena, "%s", strcmp(path, "-") == 0 ? "standard input" : path);
    rows->lines = holon_lines_open(path, name, diagnostics);
    if (rows->lines != NULL && holon_rows_open(rows, options)) {
        log->signals = holon_log_signals_new(rows);
    }
    if (log->signals != NULL) {
        put_in_order(log);
    }
    if (log->signals == NULL || !holon_log_rewind(log, NULL)) {
        holon_log_close(&log);
    }
    return log;
}

void holon_log_close(holon_log_t **log) {
    if (*log != NULL) {
        holon_sorter_destroy(&(*log)->sorter);
        holon_lines_close(&(*log)->rows.lines);
        holon_arena_destroy(&(*log)->rows.arena);
        free(*log);
        *log = NULL;
    }
}

bool holon_log_rewind(holon_log_t *log, const bool *wanted) {
    if (log->sorter != NULL) {
        holon_sorter_rewind(log->sorter);
    } else {
        holon_rows_rewind(&log->rows);
    }
    holon_log_signals_reset(log->signals, wanted);
    log->pass = (pass_t){0};
    return !holon_lines_failed(log->rows.lines);
}

static bool next_row(holon_log_t *log) {
    holon_rows_t *rows = &log->rows;
    if (log->sorter == NULL) {
        return holon_rows_next(rows);
    }
    holon_row_place_t place;
    if (!holon_sorter_next(log->sorter, &place)) {
        return false;
    }
    rows->line =
        (holon_line_t){.offset = place.offset, .length = place.length, .number = place.number};
    rows->time = (holon_instant_t){place.seconds, place.nanoseconds};
    if (!holon_lines_fetch(rows->lines, &rows->line)) {
        return false;
    }
    holon_rows_split(rows);
    return true;
}

static void start(holon_log_t *log) {
    const holon_rows_t *rows = &log->rows;
    bool plain =
        rows->layout.numeric && rows->time.seconds >= 0 && rows->time.seconds <= MAX_PLAIN_SECONDS;
    log->zero = plain ? (holon_instant_t){0} : rows->time;
    log->pass.time = holon_instant_minus(rows->time, log->zero);
    log->pass.started = true;
}

static bool refuse_backwards(holon_log_t *log, holon_time_t step) {
    return holon_lines_fail(
        log->rows.lines, log->rows.line.number,
        "time runs backwards here, by %.9g s from line %d; give --backwards sort "
        "if the rows are out of order, --backwards shift if the clock was put "
        "back, or --backwards skip to leave such rows out",
        holon_seconds(-step), log->pass.line);
}

/* Goes to the next row that counts, and sets the time of the pass to it. */
static bool advance(holon_log_t *log) {
    pass_t *pass = &log->pass;
    while (next_row(log)) {
        if (!pass->started) {
            start(log);
        }
        holon_time_t step =
            holon_instant_minus(log->rows.time, log->zero) - (pass->time - pass->shift);
        pass->backward_rows += step < 0;
        if (step < 0 && log->backwards == HOLON_BACKWARDS_SKIP) {
            continue;
        }
        if (step < 0 &&
            (log->backwards != HOLON_BACKWARDS_SHIFT || pass->shift - step > HOLON_NEVER / 2)) {
            return refuse_backwards(log, step);
        }
        if (step < 0) {
            pass->shift += pass->step - step;
            step = pass->step;
        }
        if (step > HOLON_LONGEST - pass->time) {
            return holon_lines_fail(log->rows.lines, log->rows.line.number,
                                    "this time is more than the limit of 20 years after the first; "
                                    "correct it, or give --time-unit");
        }
        pass->time += step;
        pass->step = step > 0 ? step : pass->step;
        pass->line = log->rows.line.number;
        return true;
    }
    return false;
}

bool holon_log_next(holon_log_t *log, holon_moment_t *moment) {
    pass_t *pass = &log->pass;
    if (!pass->ahead && !advance(log)) {
        return false;
    }
    moment->time = pass->time;
    moment->line = pass->line;
    do {
        holon_log_signals_read(log->signals);
        pass->ahead = log->rows.layout.name >= 0 && advance(log);
    } while (pass->ahead && pass->time == moment->time);
    holon_log_signals_tell(log->signals, moment);
    return !holon_lines_failed(log->rows.lines);
}

int holon_log_signal_count(const holon_log_t *log) {
    return holon_names_count(holon_log_signals_names(log->signals));
}

const char *holon_log_signal_name(const holon_log_t *log, int signal) {
    return holon_names_name(holon_log_signals_names(log->signals), signal);
}

const char *holon_log_word(const holon_log_t *log, double value) {
    return holon_log_signals_word(log->signals, value);
}

double holon_log_progress(const holon_log_t *log) {
    return log->sorter != NULL ? holon_sorter_progress(log->sorter)
                               : holon_lines_progress(log->rows.lines);
}

void holon_log_describe(const holon_log_t *log, char *text, size_t size) {
    int count = log->pass.backward_rows;
    holon_rows_describe(&log->rows, text, size);
    if (log->sorter != NULL) {
        holon_append(text, size, ", sorted by time");
    } else if (count > 0 && log->backwards == HOLON_BACKWARDS_SKIP) {
        holon_append(text, size, ", %d backward row%s left out", count, holon_plural(count));
    } else if (count > 0) {
        holon_append(text, size, ", %d jump%s of the clock closed up", count, holon_plural(count));
    }
}

void holon_log_date(const holon_log_t *log, holon_time_t time, char *text, size_t size) {
    const holon_layout_t *layout = &log->rows.layout;
    holon_instant_t instant = holon_instant_plus(log->zero, time);
    time_t seconds = (time_t)(instant.seconds - layout->epoch);
    struct tm parts;
    if ((layout->numeric && !layout->dated) || gmtime_r(&seconds, &parts) == NULL) {
        return;
    }
    if (layout->dated) {
        holon_append(text, size, "%04d-%02d-%02d ", parts.tm_year + 1900, parts.tm_mon + 1,
                     parts.tm_mday);
    }
    holon_append(text, size, "%02d:%02d:%02d", parts.tm_hour, parts.tm_min, parts.tm_sec);
    if (instant.nanoseconds >= HOLON_MILLISECOND) {
        holon_append(text, size, ".%03d", (int)(instant.nanoseconds / HOLON_MILLISECOND));
    }
}
