#include "coordinator/node/controller.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void holon_controller_init(holon_controller_t *controller, const holon_scenario_t *scenario,
                           const holon_unit_def_t *def, uint64_t seed) {
    *controller = (holon_controller_t){.scenario = scenario,
                                       .def = def,
                                       .unit = holon_unit_new(def, seed),
                                       .life = 1,
                                       .revive_at = HOLON_NEVER,
                                       .rates = holon_alloc(def->activity_count, sizeof(double))};
    controller->state = holon_unit_state(controller->unit);
}

void holon_controller_free(holon_controller_t *controller) {
    holon_unit_destroy(&controller->unit);
    free(controller->rates);
}

static bool is_offline(const holon_controller_t *controller) {
    return controller->state->frame.signals[controller->def->status.offline] != 0;
}

void holon_controller_resume(holon_controller_t *controller, const double *signals,
                             holon_time_t after, holon_time_t revive_at) {
    const holon_scenario_t *scenario = controller->scenario;
    bool killed = false;
    for (; controller->next_event < scenario->event_count &&
           scenario->events[controller->next_event].at <= after;
         controller->next_event++) {
        const holon_event_t *event = &scenario->events[controller->next_event];
        if (event->unit == controller->def->number && event->kind != HOLON_EVENT_COMMAND) {
            killed = event->kind == HOLON_EVENT_KILL;
        }
    }
    memcpy(controller->state->frame.signals, signals,
           (size_t)controller->def->signal_count * sizeof(double));
    controller->revive_at = killed ? HOLON_NEVER : revive_at;
    controller->next_scan = after + controller->def->scan;
    holon_unit_advance(controller->unit, after);
    holon_unit_stop(controller->unit);
}

void holon_controller_direct(holon_controller_t *controller, const holon_directive_t *directive,
                             uint64_t life) {
    memcpy(controller->rates, directive->rates,
           (size_t)controller->def->activity_count * sizeof(double));
    controller->valid_until = directive->valid_until;
    controller->leased_until = directive->leased_until;
    controller->mode = directive->mode;
    controller->operation = directive->operation;
    controller->directed_life = life;
}

static void restart(holon_controller_t *controller) {
    holon_unit_stop(controller->unit);
    holon_unit_restart(controller->unit);
    controller->life++;
    controller->revive_at = HOLON_NEVER;
}

static void apply_events(holon_controller_t *controller, holon_time_t now) {
    const holon_scenario_t *scenario = controller->scenario;
    for (; controller->next_event < scenario->event_count &&
           scenario->events[controller->next_event].at <= now;
         controller->next_event++) {
        const holon_event_t *event = &scenario->events[controller->next_event];
        if (event->unit != controller->def->number) {
            continue;
        }
        if (event->kind == HOLON_EVENT_COMMAND) {
            holon_command_apply(&event->command, controller->state);
        } else if (event->kind == HOLON_EVENT_KILL) {
            holon_unit_stop(controller->unit);
            controller->revive_at = HOLON_NEVER;
        } else {
            restart(controller);
        }
    }
}

/* The lease is enforced here, so it ends on time even if the agents have hung. */
static void apply_directive(const holon_controller_t *controller, holon_time_t now) {
    const holon_unit_def_t *def = controller->def;
    double *signals = controller->state->frame.signals;
    bool directed = controller->directed_life == controller->life && !is_offline(controller);
    for (int i = 0; i < def->activity_count; i++) {
        const holon_activity_t *activity = &def->activities[i];
        double rate = directed ? controller->rates[i] : 0;
        if (directed && now >= controller->valid_until && activity->fallback != HOLON_NO_SIGNAL) {
            rate = isfinite(signals[activity->fallback]) ? signals[activity->fallback] : 0;
        }
        signals[activity->rate] = rate;
    }
    for (int i = 0; i < def->operation_count; i++) {
        signals[def->operations[i].active] =
            directed && i == controller->operation && now < controller->leased_until;
    }
    for (int mode = 0; mode < HOLON_MODE_COUNT; mode++) {
        signals[def->status.modes[mode]] =
            mode == (int)(directed ? controller->mode : HOLON_MODE_STOPPED);
    }
}

void holon_controller_scan(holon_controller_t *controller) {
    holon_time_t now = controller->next_scan;
    holon_unit_advance(controller->unit, now);
    if (now >= controller->revive_at) {
        restart(controller);
    }
    apply_events(controller, now);
    apply_directive(controller, now);
    holon_unit_scan(controller->unit);
    controller->next_scan += controller->def->scan;
}

bool holon_controller_follows(const holon_controller_t *controller,
                              const holon_directive_t *directive) {
    bool same = controller->valid_until == directive->valid_until &&
                controller->leased_until == directive->leased_until &&
                controller->mode == directive->mode &&
                controller->operation == directive->operation;
    for (int i = 0; i < controller->def->activity_count; i++) {
        same &= controller->rates[i] == directive->rates[i];
    }
    return same;
}

holon_time_t holon_controller_next(holon_controller_t *controller) {
    const holon_scenario_t *scenario = controller->scenario;
    int *own = &controller->own_event;
    *own = *own > controller->next_event ? *own : controller->next_event;
    while (*own < scenario->event_count && scenario->events[*own].unit != controller->def->number) {
        ++*own;
    }
    holon_time_t next = *own < scenario->event_count ? scenario->events[*own].at : HOLON_NEVER;
    const holon_time_t ends[] = {controller->revive_at, controller->valid_until,
                                 controller->leased_until};
    for (int i = 0; i < HOLON_COUNT(ends); i++) {
        next = holon_earlier(next, ends[i] > controller->state->frame.now ? ends[i] : HOLON_NEVER);
    }
    return next;
}
