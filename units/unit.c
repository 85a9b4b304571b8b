/* Makes, restarts and ends a unit. */
#include "units/unit.h"

#include <stdlib.h>
#include <string.h>

#include "units/internal.h"
#include "units/plant/plant.h"

void holon_unit_forget(holon_unit_t *unit) {
    holon_lookout_stir_all(&unit->channel_lookout);
    holon_marking_forget(unit->marking);
    holon_rules_forget(unit->rules);
}

static void start_control(holon_unit_t *unit) {
    const holon_unit_def_t *def = unit->def;
    memset(unit->inputs, 0, (size_t)def->input_count * sizeof *unit->inputs);
    memset(unit->alarms, 0, (size_t)def->alarm_count * sizeof *unit->alarms);
    for (int i = 0; i < def->loop_count; i++) {
        holon_loop_start(&def->loops[i], &unit->loops[i], unit->signals);
    }
    for (int i = 0; i < def->actuator_count; i++) {
        holon_actuator_start(&def->actuators[i], &unit->actuators[i], unit->signals);
    }
    for (int i = 0; i < def->output_count; i++) {
        unit->output_channels[i] = unit->safe_channels[i] = def->outputs[i].safe;
    }
    holon_marking_reset(unit->marking);
    holon_unit_forget(unit);
    unit->shadow.joined = false;
    holon_watch_step(unit->watch, false);
}

holon_unit_t *holon_unit_new(const holon_unit_def_t *def, uint64_t seed) {
    holon_unit_t *unit = holon_alloc(1, sizeof *unit);
    unit->def = def;
    unit->signals = holon_alloc(def->signal_count, sizeof(double));
    for (int i = 0; i < def->signal_count; i++) {
        unit->signals[i] = def->signals[i].initial;
    }
    unit->state.def = def;
    unit->state.seed = seed;
    unit->state.frame = (holon_frame_t){
        unit->signals, holon_alloc(def->block_count, sizeof(holon_block_memory_t)), 0};
    unit->input_channels = holon_alloc(def->input_channels, sizeof(double));
    unit->output_channels = holon_alloc(def->output_channels, sizeof(double));
    unit->safe_channels = holon_alloc(def->output_channels, sizeof(double));
    unit->inputs = holon_alloc(def->input_count, sizeof *unit->inputs);
    unit->loops = holon_alloc(def->loop_count, sizeof *unit->loops);
    unit->actuators = holon_alloc(def->actuator_count, sizeof *unit->actuators);
    unit->alarms = holon_alloc(def->alarm_count, sizeof *unit->alarms);
    unit->marking = holon_marking_new(&def->nets, &unit->state);
    unit->rules = holon_rules_new(&unit->state);
    holon_lookout_init(&unit->channel_lookout, def->input_count, def->input_count);
    for (int i = 0; i < def->input_count; i++) {
        holon_lookout_watch(&unit->channel_lookout, i, i);
    }
    for (int i = 0; i < def->output_count; i++) {
        if (def->outputs[i].follows != NULL) {
            holon_indices_add(&unit->followers, i);
        }
    }
    unit->watch = holon_watch_new(&unit->state);
    unit->driver = holon_plant_new(&unit->state);
    unit->simulated = true;
    unit->awaited = holon_alloc(def->actuator_count, sizeof *unit->awaited);
    unit->model_check = holon_model_check_new(&unit->state);
    start_control(unit);
    return unit;
}

void holon_unit_set_driver(holon_unit_t *unit, holon_driver_t driver) {
    if (unit->driver.destroy != NULL) {
        unit->driver.destroy(unit->driver.self);
    }
    unit->driver = driver;
    unit->simulated = false;
}

void holon_unit_heed(holon_unit_t *unit, const atomic_bool *tripped) {
    unit->tripped = tripped;
}

holon_driver_t holon_unit_driver(const holon_unit_t *unit) {
    return unit->driver;
}

holon_driver_t holon_unit_release_driver(holon_unit_t *unit) {
    holon_driver_t driver = unit->driver;
    unit->driver = (holon_driver_t){0};
    return driver;
}

void holon_unit_destroy(holon_unit_t **unit) {
    holon_unit_t *self = *unit;
    if (self == NULL) {
        return;
    }
    holon_unit_set_driver(self, (holon_driver_t){0});
    holon_marking_destroy(&self->marking);
    holon_rules_destroy(&self->rules);
    holon_lookout_free(&self->channel_lookout);
    holon_model_check_destroy(&self->model_check);
    free(self->followers.items);
    free(self->awaited);
    holon_watch_destroy(&self->watch);
    free(self->alarms);
    free(self->actuators);
    free(self->loops);
    free(self->inputs);
    free(self->safe_channels);
    free(self->output_channels);
    free(self->input_channels);
    free(self->state.frame.memories);
    free(self->signals);
    free(self);
    *unit = NULL;
}

holon_unit_state_t *holon_unit_state(holon_unit_t *unit) {
    return &unit->state;
}

static bool survives_restart(const holon_unit_def_t *def, int signal) {
    for (int i = 0; i < def->actuator_count; i++) {
        if (def->actuators[i].fault == signal) {
            return true;
        }
    }
    return def->signals[signal].lasting || signal == def->status.time;
}

void holon_unit_restart(holon_unit_t *unit) {
    const holon_unit_def_t *def = unit->def;
    for (int i = 0; i < def->signal_count; i++) {
        if (!survives_restart(def, i)) {
            unit->signals[i] = def->signals[i].initial;
        }
    }
    for (int i = 0; i < def->control_block_count; i++) {
        unit->state.frame.memories[def->control_blocks[i].memory] = (holon_block_memory_t){0};
    }
    start_control(unit);
}
