#include "coordinator/observer/trace.h"

#include <stdlib.h>

#include "coordinator/observer/utilisation.h"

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

void holon_trace_row(holon_trace_t *trace, const holon_observer_t *observer) {
    (void)fprintf(trace->file, "%.15g", holon_seconds(observer->time));
    for (int i = 0; i < trace->count; i++) {
        cell_t *cell = &trace->cells[i];
        double value = cell->unit != NULL
                           ? holon_utilisation(cell->unit, observer->signals + cell->unit->offset)
                           : observer->signals[cell->signal];
        if (cell->length == 0 || value != cell->value) {
            cell->value = value;
            cell->length =
                snprintf(cell->text, sizeof cell->text, ",%.12g", value + 0.0); /* no "-0" */
        }
        (void)fwrite_unlocked(cell->text, 1, (size_t)cell->length, trace->file);
    }
    (void)fputc('\n', trace->file);
}
