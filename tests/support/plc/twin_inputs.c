/* What twins are fed with: the course of a simulation, or chance. */
#include <stdlib.h>
#include <string.h>

#include "support/plc/twin.h"
#include "support/rig.h"

/* Stands between a simulated unit and its plant. */
typedef struct {
    twin_t *twin;
    holon_driver_t plant;
    const holon_controller_t *controller;
    int next_event;
} tap_t;

static void widen(twin_range_t *range, double value) {
    if (isfinite(value)) {
        *range = (twin_range_t){fmin(range->low, value), fmax(range->high, value)};
    }
}

static void pass_on_event(const tap_t *tap, const holon_command_t *command) {
    const holon_unit_def_t *def = tap->controller->def;
    double value = holon_expr_value(command->value, tap->controller->state->frame.signals);
    for (int i = 0; i < tap->twin->link_count; i++) {
        twin_link_t *link = &tap->twin->links[i];
        if (link->role == TWIN_SETTING &&
            def->signals[link->index].set_through == command->signal && !isnan(value)) {
            twin_give(link, value);
        } else if (link->role == TWIN_COMMAND &&
                   def->verbs[link->index].signal == command->signal) {
            double own = def->verbs[link->index].value;
            link->due |= own == value || (isnan(own) && isnan(value));
        }
    }
}

static void tap_read(void *self, int64_t now, double *inputs) {
    tap_t *tap = self;
    twin_t *twin = tap->twin;
    const holon_controller_t *controller = tap->controller;
    const double *signals = controller->state->frame.signals;
    tap->plant.read(tap->plant.self, now, inputs);
    for (; tap->next_event < controller->next_event; tap->next_event++) {
        const holon_event_t *event = &controller->scenario->events[tap->next_event];
        if (event->kind == HOLON_EVENT_COMMAND && event->unit == controller->def->number) {
            pass_on_event(tap, &event->command);
        }
    }
    for (int i = 0; i < twin->link_count; i++) {
        twin_link_t *link = &twin->links[i];
        if (link->role == TWIN_INPUT) {
            twin->inputs[link->index] = inputs[link->index];
            widen(&twin->export->channels[link->index], inputs[link->index]);
        } else if (link->role == TWIN_FROM_AGENTS) {
            twin_give(link, signals[link->index]);
        }
        if (link->role == TWIN_FROM_AGENTS || link->role == TWIN_SETTING) {
            widen(&twin->export->signals[link->index], signals[link->index]);
        }
    }
    twin_scan(twin);
}

static void tap_advance(void *self, int64_t now) {
    const tap_t *tap = self;
    tap->plant.advance(tap->plant.self, now);
}

static void tap_write(void *self, int64_t now, const double *outputs) {
    const tap_t *tap = self;
    tap->plant.write(tap->plant.self, now, outputs);
}

static void tap_destroy(void *self) {
    tap_t *tap = self;
    tap->plant.destroy(tap->plant.self);
    free(tap);
}

void twin_follow(twin_t **twins, int count, double seconds) {
    rig_t rig;
    rig_start(&rig, load_file(twins[0]->export->scenario->path), NULL);
    for (int i = 0; i < count; i++) {
        const holon_controller_t *controller =
            &holon_local_crew_node(&rig.crew, twins[i]->export->def->number)->controller;
        tap_t *tap = holon_alloc(1, sizeof *tap);
        *tap = (tap_t){twins[i], holon_unit_release_driver(controller->unit), controller, 0};
        holon_unit_set_driver(controller->unit, (holon_driver_t){tap, tap_advance, tap_read,
                                                                 tap_write, tap_destroy, NULL});
    }
    rig_run(&rig, seconds);
    rig_stop(&rig);
}

typedef struct {
    twin_t *twin;
    holon_random_t random;
    int calm;    /* a value changes about once in so many scans */
    bool faulty; /* in this spell sensors fail and feedback is arbitrary */
} shaker_t;

static bool one_in(shaker_t *shaker, int count) {
    return holon_random_below(&shaker->random, count) == 0;
}

/* Half of the values lie on a grid, so that they often equal a limit. */
static double draw(shaker_t *shaker, twin_range_t range) {
    if (range.high <= range.low) {
        range = (twin_range_t){0, 3};
    }
    double share = one_in(shaker, 2) ? holon_random_below(&shaker->random, 7) / 6.0
                                     : 1.2 * holon_random_uniform(&shaker->random) - 0.1;
    return range.low + share * (range.high - range.low);
}

static void shake_input(shaker_t *shaker, const twin_link_t *link) {
    double *input = &shaker->twin->inputs[link->index];
    if (!one_in(shaker, shaker->calm)) {
        return;
    }
    if (link->declared->type == HOLON_PLC_BOOL) {
        *input = *input == 0;
    } else if (shaker->faulty && one_in(shaker, 8)) {
        *input = one_in(shaker, 4) ? INFINITY : NAN;
    } else {
        *input = draw(shaker, shaker->twin->export->channels[link->index]);
    }
}

static void answer_coils(shaker_t *shaker, const holon_actuator_t *actuator) {
    double *contacts = &shaker->twin->inputs[actuator->first_contact];
    const double *coils = &shaker->twin->outputs[actuator->first_coil];
    bool ahead = coils[0] != 0;
    bool back = holon_actuator_coils(actuator) == 2 ? coils[1] != 0 : !ahead;
    if (!holon_actuator_is_valve(actuator)) {
        contacts[0] = ahead || (actuator->kind == HOLON_REVERSING_MOTOR && back);
    } else if (ahead || back) {
        bool leaving = contacts[ahead ? 1 : 0] != 0;
        contacts[0] = ahead && !leaving;
        contacts[1] = back && !leaving;
    }
}

static void shake_value(shaker_t *shaker, twin_link_t *link) {
    const holon_signal_def_t *signal = &shaker->twin->export->def->signals[link->index];
    double value = draw(shaker, shaker->twin->export->signals[link->index]);
    if (signal->type == HOLON_TYPE_BOOL) {
        value = one_in(shaker, 2);
    } else if (signal->type == HOLON_TYPE_DURATION &&
               shaker->twin->export->signals[link->index].high == 0) {
        value = fabs(value) / 4;
    }
    twin_give(link, value);
}

/* Commands that put things back in service are the likelier, or little would ever run. */
static void shake_command(shaker_t *shaker, twin_link_t *link) {
    const char *verb = strrchr(link->name, '.') != NULL ? strrchr(link->name, '.') + 1 : link->name;
    int rarity = strcmp(verb, "emergency_stop") == 0 || strcmp(verb, "manual") == 0 ? 3 : 1;
    bool restores = strcmp(link->name, "reset") == 0 || strcmp(link->name, "release") == 0;
    link->due |= one_in(shaker, restores ? 10 * shaker->calm : 60 * shaker->calm * rarity);
}

static void shake_scan(shaker_t *shaker) {
    twin_t *twin = shaker->twin;
    const holon_unit_def_t *def = twin->export->def;
    for (int i = 0; i < twin->link_count; i++) {
        twin_link_t *link = &twin->links[i];
        if (link->role == TWIN_INPUT &&
            (link->index < def->input_count || (shaker->faulty && one_in(shaker, 3)))) {
            shake_input(shaker, link);
        } else if (link->role == TWIN_COMMAND) {
            shake_command(shaker, link);
        } else if ((link->role == TWIN_FROM_AGENTS || link->role == TWIN_SETTING) &&
                   one_in(shaker, 8 * shaker->calm)) {
            shake_value(shaker, link);
        }
    }
    for (int i = 0; i < def->actuator_count; i++) {
        if (one_in(shaker, shaker->faulty ? 12 : 1)) {
            answer_coils(shaker, &def->actuators[i]);
        }
    }
    twin_scan(twin);
}

void twin_shake(twin_t *twin, uint64_t seed, int scans) {
    static const int calms[] = {2, 3, 5, 10, 40};
    shaker_t shaker = {twin, holon_random_stream(seed, "twin", "shake"), 2, false};
    for (int i = 0; i < scans; i++) {
        if (i == 0 || one_in(&shaker, 15 * shaker.calm)) {
            shaker.calm = calms[holon_random_below(&shaker.random, scans > 1000 ? 5 : 4)];
            shaker.faulty = one_in(&shaker, 3);
            twin->silent = one_in(&shaker, 4);
        }
        shake_scan(&shaker);
    }
}
