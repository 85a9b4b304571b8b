#include "cli/fluid_run.h"

#include <stdlib.h>

struct holon_fluid_run {
    holon_observer_t *observer;
    holon_fluid_t *fluid;
    bool started;
    Holon__Telemetry__Frame frame;
};

holon_fluid_run_t *holon_fluid_run_new(holon_observer_t *observer, holon_diagnostics_t *errors,
                                       holon_diagnostics_t *warnings) {
    const holon_scenario_t *scenario = observer->scenario;
    holon_fluid_t *fluid = holon_fluid_new(scenario, observer->end, errors, warnings);
    if (fluid == NULL) {
        return NULL;
    }
    holon_fluid_run_t *run = holon_alloc(1, sizeof *run);
    *run = (holon_fluid_run_t){observer, fluid, false, HOLON__TELEMETRY__FRAME__INIT};
    run->frame.signals = holon_alloc(scenario->signal_count, sizeof *run->frame.signals);
    run->frame.values = holon_alloc(scenario->signal_count, sizeof *run->frame.values);
    for (int i = 0; i < scenario->expectation_count; i++) {
        observer->judge.outcomes[i].verdict = HOLON_VERDICT_UNJUDGED;
    }
    return run;
}

void holon_fluid_run_destroy(holon_fluid_run_t **run) {
    if (*run != NULL) {
        holon_fluid_destroy(&(*run)->fluid);
        free((*run)->frame.signals);
        free((*run)->frame.values);
        free(*run);
        *run = NULL;
    }
}

static void show_unit(holon_fluid_run_t *run, const holon_unit_def_t *unit) {
    const double *values = holon_fluid_signals(run->fluid) + unit->offset;
    const double *shown = run->observer->signals + unit->offset;
    Holon__Telemetry__Frame *frame = &run->frame;
    size_t count = 0;
    for (int i = 0; i < unit->signal_count; i++) {
        if (values[i] != shown[i]) {
            frame->signals[count] = (uint32_t)i;
            frame->values[count++] = values[i];
        }
    }
    frame->time_ns = run->observer->time;
    frame->n_signals = frame->n_values = count;
    holon_observer_frame(run->observer, unit->number, frame);
}

/* A metric must see the very end of its warm-up. */
static holon_time_t next_instant(const holon_fluid_run_t *run) {
    const holon_scenario_t *scenario = run->observer->scenario;
    holon_time_t next = holon_fluid_next(run->fluid);
    for (int i = 0; i < scenario->metric_count; i++) {
        if (scenario->metrics[i].warmup > run->observer->time) {
            next = holon_earlier(next, scenario->metrics[i].warmup);
        }
    }
    return next;
}

bool holon_fluid_run_step(holon_fluid_run_t *run) {
    holon_observer_t *observer = run->observer;
    if (observer->broken || (run->started && observer->time == observer->end)) {
        holon_observer_finish(observer);
        return false;
    }
    holon_time_t time = run->started ? next_instant(run) : 0;
    const holon_unit_def_t *unit = NULL;
    const char *problem = holon_fluid_reach(run->fluid, time, &unit);
    run->started = true;
    holon_observer_begin(observer, time);
    for (int i = 0; i < observer->scenario->unit_count; i++) {
        show_unit(run, observer->scenario->units[i]);
    }
    if (problem != NULL) {
        holon_observer_say(observer, HOLON__NOTE__SEVERITY__FATAL, unit->name, "%s", problem);
    }
    holon_observer_end(observer);
    return true;
}

void holon_fluid_run_whole(holon_observer_t *observer) {
    holon_diagnostics_t *errors = holon_diagnostics_new();
    holon_diagnostics_t *warnings = holon_diagnostics_new();
    holon_fluid_run_t *run = holon_fluid_run_new(observer, errors, warnings);
    if (run == NULL) {
        char text[HOLON_NAME_BYTES] = "";
        holon_diagnostic_describe(holon_diagnostics_at(errors, 0), text, sizeof text);
        holon_observer_say(observer, HOLON__NOTE__SEVERITY__FATAL, "fluid", "%s", text);
    }
    while (run != NULL && holon_fluid_run_step(run)) {
    }
    holon_fluid_run_destroy(&run);
    holon_diagnostics_destroy(&warnings);
    holon_diagnostics_destroy(&errors);
}

const holon_fluid_t *holon_fluid_run_nets(const holon_fluid_run_t *run) {
    return run->fluid;
}
