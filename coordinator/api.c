/* The public C API, over a simulation in this process. */
#include "holon/holon.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "coordinator/simulation.h"

struct holon_sim {
    holon_scenario_t *scenario;
    holon_observer_t *observer;
    holon_crew_t crew;
    holon_simulation_t *simulation;
    holon_story_listener_t *listen;
    void *context;
    uint64_t goal_changes;
    bool started;
    bool scanned;
    bool over;
};

const char *holon_version(void) {
    return HOLON_VERSION;
}

static void pass_line(void *context, const holon_line_t *line) {
    const holon_sim_t *sim = context;
    if (sim->listen != NULL) {
        sim->listen(sim->context, holon_seconds(line->time), line->who, line->text);
    }
}

static void note_scan(void *context, const holon_observer_t *observer) {
    (void)observer;
    ((holon_sim_t *)context)->scanned = true;
}

holon_sim_t *holon_sim_open(const char *path, const char *const *settings, char *errors,
                            size_t size) {
    if (path == NULL) {
        if (errors != NULL) {
            (void)snprintf(errors, size, "no scenario file was given\n");
        }
        return NULL;
    }
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_scenario_t *scenario = holon_scenario_load_with(path, settings, diagnostics);
    if (errors != NULL && size > 0) {
        errors[0] = '\0';
        for (int i = 0; i < holon_diagnostics_count(diagnostics); i++) {
            holon_diagnostic_describe(holon_diagnostics_at(diagnostics, i), errors, size);
            holon_append(errors, size, "\n");
        }
    }
    holon_diagnostics_destroy(&diagnostics);
    if (scenario == NULL) {
        return NULL;
    }
    holon_sim_t *sim = holon_alloc(1, sizeof *sim);
    sim->scenario = scenario;
    sim->observer = holon_observer_new(
        scenario, scenario->duration,
        (holon_listener_t){.context = sim, .line = pass_line, .instant = note_scan});
    sim->crew = holon_local_crew_new(scenario, scenario->seed, false);
    sim->simulation = holon_simulation_new(sim->crew, sim->observer);
    holon_simulation_set_thrift(sim->simulation, HOLON__ORDER__STEP__THRIFT__EVERY_SCAN);
    return sim;
}

void holon_sim_close(holon_sim_t **sim) {
    if (*sim != NULL) {
        holon_simulation_destroy(&(*sim)->simulation);
        holon_observer_destroy(&(*sim)->observer);
        holon_scenario_destroy(&(*sim)->scenario);
        free(*sim);
        *sim = NULL;
    }
}

static const holon_unit_def_t *find_unit(const holon_sim_t *sim, const char *name) {
    return name != NULL ? holon_scenario_unit(sim->scenario, name) : NULL;
}

static holon_node_t *unstarted_node(const holon_sim_t *sim, const char *name) {
    const holon_unit_def_t *unit = find_unit(sim, name);
    return unit != NULL && !sim->started ? holon_local_crew_node(&sim->crew, unit->number) : NULL;
}

bool holon_sim_set_strategy(holon_sim_t *sim, const char *unit, const holon_strategy_t *strategy) {
    holon_node_t *node = strategy != NULL ? unstarted_node(sim, unit) : NULL;
    if (node != NULL) {
        node->agency.strategy = *strategy;
    }
    return node != NULL;
}

bool holon_sim_set_driver(holon_sim_t *sim, const char *unit, const holon_driver_t *driver) {
    bool complete = driver != NULL && driver->read != NULL && driver->write != NULL;
    holon_node_t *node = complete ? unstarted_node(sim, unit) : NULL;
    if (node != NULL) {
        holon_unit_set_driver(node->controller.unit, *driver);
    }
    return node != NULL;
}

static int find_channel(const holon_sim_t *sim, const char *unit, const char *name, bool output) {
    const holon_unit_def_t *def = find_unit(sim, unit);
    int count = 0;
    if (def != NULL && name != NULL) {
        count = output ? def->output_channels : def->input_channels;
    }
    for (int i = 0; i < count; i++) {
        if (strcmp(def->signals[holon_channel_signal(def, i, output)].name, name) == 0) {
            return i;
        }
    }
    return -1;
}

int holon_sim_input_channel(const holon_sim_t *sim, const char *unit, const char *name) {
    return find_channel(sim, unit, name, false);
}

int holon_sim_output_channel(const holon_sim_t *sim, const char *unit, const char *name) {
    return find_channel(sim, unit, name, true);
}

void holon_sim_listen(holon_sim_t *sim, holon_story_listener_t *listen, void *context) {
    sim->listen = listen;
    sim->context = context;
}

static holon_sim_status_t status_of(const holon_sim_t *sim) {
    if (!sim->over) {
        return HOLON_SIM_RUNNING;
    }
    if (sim->observer->broken || sim->observer->defective) {
        return HOLON_SIM_FAILED;
    }
    return sim->observer->judge.failures > 0 ? HOLON_SIM_UNMET : HOLON_SIM_PASSED;
}

static void run_instant(holon_sim_t *sim) {
    sim->started = true;
    sim->over = !holon_simulation_step(sim->simulation);
    if (!sim->over &&
        holon_observer_is_over(sim->observer, holon_simulation_next(sim->simulation))) {
        sim->over = !holon_simulation_step(sim->simulation);
    }
}

holon_sim_status_t holon_sim_step(holon_sim_t *sim) {
    for (sim->scanned = false; !sim->over && !sim->scanned;) {
        run_instant(sim);
    }
    return status_of(sim);
}

holon_sim_status_t holon_sim_run_until(holon_sim_t *sim, double time_s) {
    while (!sim->over &&
           holon_simulation_next(sim->simulation) <= holon_time_from_seconds(time_s)) {
        run_instant(sim);
    }
    return status_of(sim);
}

double holon_sim_time(const holon_sim_t *sim) {
    return holon_seconds(sim->observer->time);
}

int holon_sim_signal(const holon_sim_t *sim, const char *name) {
    return name != NULL ? holon_scenario_signal(sim->scenario, name) : HOLON_NO_SIGNAL;
}

int holon_sim_signal_count(const holon_sim_t *sim) {
    return sim->scenario->signal_count;
}

static bool is_handle(const holon_sim_t *sim, int signal) {
    return signal >= 0 && signal < sim->scenario->signal_count;
}

bool holon_sim_signal_name(const holon_sim_t *sim, int signal, char *name, size_t size) {
    return is_handle(sim, signal) && name != NULL && size > 0 &&
           holon_scenario_signal_name(sim->scenario, signal, name, size)->name != NULL;
}

double holon_sim_read(const holon_sim_t *sim, int signal) {
    return is_handle(sim, signal) ? sim->observer->signals[signal] : NAN;
}

static bool write_goal(holon_sim_t *sim, int signal, double amount) {
    const holon_scenario_t *scenario = sim->scenario;
    for (int i = 0; i < scenario->goal_count; i++) {
        const holon_goal_def_t *goal = &scenario->goals[i];
        for (int j = 0; j < goal->demand_count; j++) {
            if (goal->demands[j].signal != signal || !holon_goal_accepts(goal, amount)) {
                continue;
            }
            holon_sim_run_until(sim, 0); /* the agents come to life with the first scan */
            uint64_t revision = (uint64_t)sim->observer->time + (uint64_t)scenario->event_count +
                                2 + ++sim->goal_changes;
            for (int k = 0; k < scenario->top->children.count; k++) {
                holon_agency_set_goal(
                    &holon_local_crew_node(&sim->crew, scenario->top->children.items[k])->agency, i,
                    j, amount, revision);
            }
            holon_observer_change_goal(sim->observer, i, j, amount);
            return true;
        }
    }
    return false;
}

bool holon_sim_write(holon_sim_t *sim, int signal, double value) {
    if (!is_handle(sim, signal) || !isfinite(value)) {
        return false;
    }
    const holon_unit_def_t *unit = holon_scenario_owner(sim->scenario, signal);
    const holon_signal_def_t *def = &unit->signals[signal - unit->offset];
    if (unit == sim->scenario->top) {
        return write_goal(sim, signal - unit->offset, value);
    }
    if (def->settable) {
        holon_signal_write(holon_local_crew_node(&sim->crew, unit->number)->controller.state,
                           def->set_through, value);
    }
    return def->settable;
}

bool holon_sim_command(holon_sim_t *sim, const char *command) {
    const holon_unit_def_t *unit = NULL;
    const holon_unit_verb_t *verb =
        command != NULL ? holon_scenario_verb(sim->scenario, command, &unit) : NULL;
    if (verb != NULL) {
        holon_signal_write(holon_local_crew_node(&sim->crew, unit->number)->controller.state,
                           verb->signal, verb->value);
    }
    return verb != NULL;
}
