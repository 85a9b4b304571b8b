#include "coordinator/observer/trace.h"

#include <stdlib.h>

#include "coordinator/observer/utilisation.h"
#include "units/lookout.h"

enum { CELL_BYTES = 28 };

/* Most signals stand still most of the time, so each keeps its text. */
typedef struct {
    const holon_unit_def_t *unit; /* whose utilisation it shows; NULL if it shows a signal */
    int signal;
    int length;
    double value;
    char text[CELL_BYTES];
} cell_t;

struct holon_trace {
    FILE *file;
    cell_t *cells;
    int count;
    bool thin;
    holon_time_t unwritten; /* the time of the last row if it was left out, or 0 */
};

static void add_utilisations(holon_trace_t *trace, const holon_scenario_t *scenario) {
    int working = 0;
    for (int i = 0; i < scenario->unit_count; i++) {
        working += holon_has_utilisation(scenario->units[i]);
    }
    for (int i = 0; i < scenario->unit_count && working > 1; i++) {
        if (holon_has_utilisation(scenario->units[i])) {
            (void)fprintf(trace->file, ",%s.operator.utilisation", scenario->units[i]->name);
            trace->cells[trace->count++].unit = scenario->units[i];
        }
    }
}

holon_trace_t *holon_trace_new(const holon_scenario_t *scenario, FILE *file,
                               bool with_utilisation) {
    holon_trace_t *trace = holon_alloc(1, sizeof *trace);
    trace->file = file;
    trace->cells = holon_alloc(scenario->signal_count + scenario->unit_count, sizeof *trace->cells);
    (void)fputs("time", file);
    for (int i = 0; i < scenario->signal_count; i++) {
        char name[HOLON_NAME_BYTES]; /* a name has no comma or quote, and cannot start a formula */
        if (holon_scenario_signal_name(scenario, i, name, sizeof name)->listed) {
            (void)fprintf(file, ",%s", name);
            trace->cells[trace->count++].signal = i;
        }
    }
    if (with_utilisation) {
        add_utilisations(trace, scenario);
    }
    (void)fputc('\n', file);
    return trace;
}

void holon_trace_destroy(holon_trace_t **trace) {
    if (*trace != NULL) {
        free((*trace)->cells);
        free(*trace);
        *trace = NULL;
    }
}

/* Returns true if any has changed. */
static bool update_cells(holon_trace_t *trace, const double *signals) {
    bool changed = false;
    for (int i = 0; i < trace->count; i++) {
        cell_t *cell = &trace->cells[i];
        double value = cell->unit != NULL
                           ? holon_utilisation(cell->unit, signals + cell->unit->offset)
                           : signals[cell->signal];
        if (cell->length == 0 || holon_bits_of(value + 0.0) != holon_bits_of(cell->value)) {
            cell->value = value + 0.0; /* no "-0" */
            cell->length = snprintf(cell->text, sizeof cell->text, ",%.12g", cell->value);
            changed = true;
        }
    }
    return changed;
}

static void write_row(holon_trace_t *trace, holon_time_t time) {
    (void)fprintf(trace->file, "%.15g", holon_seconds(time));
    for (int i = 0; i < trace->count; i++) {
        (void)fwrite_unlocked(trace->cells[i].text, 1, (size_t)trace->cells[i].length, trace->file);
    }
    (void)fputc('\n', trace->file);
    trace->unwritten = 0;
}

void holon_trace_row(holon_trace_t *trace, const holon_observer_t *observer) {
    if (update_cells(trace, observer->signals) || !trace->thin || observer->time == 0) {
        write_row(trace, observer->time);
    } else {
        trace->unwritten = observer->time;
    }
}

void holon_trace_thin(holon_trace_t *trace) {
    trace->thin = true;
}

void holon_trace_finish(holon_trace_t *trace) {
    if (trace != NULL && trace->unwritten > 0) {
        write_row(trace, trace->unwritten);
    }
}
