#include "support/rig.h"

#include <stdio.h>
#include <string.h>

static void keep_line(void *context, const holon_line_t *line) {
    rig_t *rig = context;
    holon_append(rig->story, sizeof rig->story, "%g %s %s\n", holon_seconds(line->time), line->who,
                 line->text);
}

void rig_start(rig_t *rig, holon_scenario_t *scenario, const holon_listener_t *listener) {
    holon_listener_t own = listener != NULL ? *listener : (holon_listener_t){0};
    own.context = rig;
    own.line = keep_line;
    rig->story[0] = '\0';
    rig->scenario = scenario;
    rig->observer =
        holon_observer_new(scenario, holon_earlier(scenario->duration, HOLON_LONGEST), own);
    rig->crew = holon_local_crew_new(scenario, scenario->seed, own.message != NULL);
    rig->simulation = holon_simulation_new(rig->crew, rig->observer);
    holon_simulation_set_thrift(rig->simulation, HOLON__ORDER__STEP__THRIFT__EVERY_SCAN);
}

void rig_start_unit(rig_t *rig, const char *format, ...) {
    char text[16384] = "holon: 1\nunits:\n  u:\n";
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text + strlen(text), sizeof text - strlen(text), format, arguments);
    va_end(arguments);
    rig_start(rig, load_text(text), NULL);
}

void rig_stop(rig_t *rig) {
    holon_simulation_destroy(&rig->simulation);
    holon_observer_destroy(&rig->observer);
    holon_scenario_destroy(&rig->scenario);
}

void rig_run(rig_t *rig, double seconds) {
    while (holon_simulation_next(rig->simulation) <= holon_time_from_seconds(seconds) &&
           holon_simulation_step(rig->simulation)) {
    }
}

double rig_value(const rig_t *rig, const char *name) {
    int signal = holon_scenario_signal(rig->scenario, name);
    if (signal == HOLON_NO_SIGNAL) {
        fail_msg("no signal '%s'", name);
        return NAN;
    }
    return rig->observer->signals[signal];
}

double rig_at(rig_t *rig, double seconds, const char *name) {
    rig_run(rig, seconds);
    return rig_value(rig, name);
}

void assert_story_has(const rig_t *rig, const char *text) {
    if (strstr(rig->story, text) == NULL) {
        fail_msg("'%s' is not in the story:\n%s", text, rig->story);
    }
}
