/* One unit behind a driver whose channels the test sets and reads. */
#pragma once

#include <string.h>

#include "support/testing.h"
#include "units/unit.h"

enum { BENCH_CHANNELS = 32 };

typedef struct {
    holon_scenario_t *scenario;
    const holon_unit_def_t *def;
    holon_unit_t *unit;
    holon_unit_state_t *state;
    holon_time_t next_scan;
    double inputs[BENCH_CHANNELS];
    double outputs[BENCH_CHANNELS];
} bench_t;

static inline void bench_read(void *self, holon_time_t now, double *inputs) {
    const bench_t *bench = self;
    (void)now;
    memcpy(inputs, bench->inputs, (size_t)bench->def->input_channels * sizeof(double));
}

static inline void bench_write(void *self, holon_time_t now, const double *outputs) {
    bench_t *bench = self;
    (void)now;
    memcpy(bench->outputs, outputs, (size_t)bench->def->output_channels * sizeof(double));
}

/* Starts the unit `u`, with a scan of 1 s, from its keys indented by four spaces. Top-level keys
 * may follow. The bench must not move. */
static inline void bench_start(bench_t *bench, const char *keys) {
    char text[8192] = "holon: 1\nunits:\n  u:\n    scan: 1s\n";
    holon_append(text, sizeof text, "%s", keys);
    *bench = (bench_t){.scenario = load_text(text)};
    bench->def = bench->scenario->units[0];
    bench->unit = holon_unit_new(bench->def, 1);
    bench->state = holon_unit_state(bench->unit);
    holon_unit_set_driver(
        bench->unit, (holon_driver_t){.self = bench, .read = bench_read, .write = bench_write});
}

static inline void bench_stop(bench_t *bench) {
    holon_unit_destroy(&bench->unit);
    holon_scenario_destroy(&bench->scenario);
}

/* Gives the commands of the events that are due, and runs one scan. */
static inline void bench_scan(bench_t *bench) {
    bench->state->note_count = 0;
    holon_unit_advance(bench->unit, bench->next_scan);
    for (int i = 0; i < bench->scenario->event_count; i++) {
        const holon_event_t *event = &bench->scenario->events[i];
        if (event->at > bench->next_scan || event->at <= bench->next_scan - bench->def->scan) {
            continue;
        }
        if (event->kind == HOLON_EVENT_COMMAND) {
            holon_command_apply(&event->command, bench->state);
        } else {
            holon_unit_stop(bench->unit);
        }
        if (event->kind == HOLON_EVENT_RESTART) {
            holon_unit_restart(bench->unit);
        }
    }
    holon_unit_scan(bench->unit);
    bench->next_scan += bench->def->scan;
}

/* Returns a signal by its name within the unit. */
static inline double bench_value(const bench_t *bench, const char *name) {
    char full[HOLON_NAME_BYTES] = "u.";
    holon_append(full, sizeof full, "%s", name);
    int signal = holon_scenario_signal(bench->scenario, full);
    if (signal == HOLON_NO_SIGNAL) {
        fail_msg("no signal '%s'", name);
        return NAN;
    }
    return bench->state->frame.signals[signal - bench->def->offset];
}

/* A row of a timing chart, with one digit per scan. `<2` sets input channel 2, where `?` is a bad
 * value; `>2` checks output channel 2; any other name checks that signal. */
typedef struct {
    const char *name;
    const char *digits;
} chart_row_t;

static inline void check_chart(const char *keys, const chart_row_t *rows) {
    bench_t bench;
    bench_start(&bench, keys);
    for (int scan = 0; rows[0].digits[scan] != '\0'; scan++) {
        for (const chart_row_t *row = rows; row->name != NULL; row++) {
            assert_int_equal(strlen(row->digits), strlen(rows[0].digits));
            if (row->name[0] == '<') {
                bench.inputs[row->name[1] - '0'] =
                    row->digits[scan] == '?' ? (double)NAN : row->digits[scan] - '0';
            }
        }
        bench_scan(&bench);
        for (const chart_row_t *row = rows; row->name != NULL; row++) {
            if (row->name[0] == '<') {
                continue;
            }
            double value = row->name[0] == '>' ? bench.outputs[row->name[1] - '0']
                                               : bench_value(&bench, row->name);
            if (value != row->digits[scan] - '0') {
                fail_msg("%s is %g at %d s, against %s", row->name, value, scan, row->digits);
            }
        }
    }
    bench_stop(&bench);
}

#define assert_chart(keys, ...) check_chart(keys, (const chart_row_t[]){__VA_ARGS__, {NULL, NULL}})
