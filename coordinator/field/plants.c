#include "coordinator/field/plants.h"

#include <stdlib.h>

#include "units/plant/devices.h"

static void drive(holon_lone_plant_t *plant) {
    const holon_unit_def_t *def = plant->def;
    holon_frame_t *frame = &holon_unit_state(plant->unit)->frame;
    holon_driver_t driver = holon_unit_driver(plant->unit);
    for (int i = 0; i < def->output_count; i++) {
        frame->signals[def->outputs[i].value] = plant->outputs[i];
    }
    for (int i = 0; i < def->actuator_count; i++) {
        const holon_actuator_t *actuator = &def->actuators[i];
        bool any = false;
        for (int coil = 0; coil < holon_actuator_coils(actuator); coil++) {
            frame->signals[actuator->coils[coil]] =
                plant->outputs[actuator->first_coil + coil] != 0;
            any |= plant->outputs[actuator->first_coil + coil] != 0;
        }
        frame->signals[actuator->output] = any;
    }
    driver.write(driver.self, frame->now, plant->outputs);
}

/* An instrument is read once a step, but a contact follows its device at once. */
void holon_plant_apply(holon_lone_plant_t *plant) {
    drive(plant);
    for (int i = 0; i < plant->def->actuator_count; i++) {
        holon_device_contacts(&plant->def->actuators[i],
                              holon_unit_state(plant->unit)->frame.signals, plant->inputs);
    }
}

static void step_plant(const holon_plants_t *plants, holon_lone_plant_t *plant) {
    const holon_scenario_t *scenario = plants->observer->scenario;
    const holon_unit_def_t *def = plant->def;
    holon_unit_state_t *state = holon_unit_state(plant->unit);
    holon_driver_t driver = holon_unit_driver(plant->unit);
    holon_time_t now = plant->next_step;
    holon_unit_advance(plant->unit, now);
    for (;
         plant->next_event < scenario->event_count && scenario->events[plant->next_event].at <= now;
         plant->next_event++) {
        const holon_event_t *event = &scenario->events[plant->next_event];
        if (event->kind == HOLON_EVENT_COMMAND && event->unit == def->number) {
            holon_command_apply(&event->command, state);
        }
    }
    holon_formulas_step(&def->params, &state->frame);
    driver.read(driver.self, now, plant->inputs);
    drive(plant);
    plant->next_step += def->scan;

    Holon__Telemetry__Frame frame = HOLON__TELEMETRY__FRAME__INIT;
    frame.time_ns = now;
    frame.n_signals = frame.n_values = (size_t)def->signal_count;
    frame.signals = plants->numbers;
    frame.values = state->frame.signals;
    holon_observer_frame(plants->observer, def->number, &frame);
    for (int i = 0; i < state->note_count; i++) {
        holon_observer_say(plants->observer, (Holon__Note__Severity)state->notes[i].severity,
                           def->name, "%s", state->notes[i].text);
    }
    state->note_count = 0;
}

static void carry_streams(const holon_plants_t *plants) {
    const holon_scenario_t *scenario = plants->observer->scenario;
    for (int i = 0; i < scenario->stream_count; i++) {
        const holon_stream_t *stream = &scenario->streams[i];
        const holon_lone_plant_t *source = &plants->items[stream->source];
        const holon_lone_plant_t *target = &plants->items[stream->target];
        if (source->unit != NULL && target->unit != NULL) {
            holon_signal_write(holon_unit_state(target->unit),
                               target->def->plant.inlets[stream->inlet].supplied,
                               holon_unit_state(source->unit)->frame.signals[stream->sent]);
        }
    }
}

void holon_plants_step(holon_plants_t *plants) {
    holon_time_t now = plants->next;
    plants->next = HOLON_NEVER;
    holon_observer_begin(plants->observer, now);
    for (int i = 0; i < plants->observer->scenario->unit_count; i++) {
        holon_lone_plant_t *plant = &plants->items[i];
        if (plant->next_step == now) {
            step_plant(plants, plant);
        }
        plants->next = holon_earlier(plants->next, plant->next_step);
    }
    carry_streams(plants);
    holon_observer_end(plants->observer);
}

void holon_plants_init(holon_plants_t *plants, holon_observer_t *observer, uint64_t seed) {
    const holon_scenario_t *scenario = observer->scenario;
    *plants = (holon_plants_t){.observer = observer,
                               .items = holon_alloc(scenario->unit_count, sizeof *plants->items),
                               .numbers = holon_alloc(scenario->signal_count, sizeof(uint32_t))};
    for (int i = 0; i < scenario->signal_count; i++) {
        plants->numbers[i] = (uint32_t)i;
    }
    for (int i = 0; i < scenario->unit_count; i++) {
        const holon_unit_def_t *def = scenario->units[i];
        holon_lone_plant_t *plant = &plants->items[i];
        *plant = (holon_lone_plant_t){.def = def, .next_step = HOLON_NEVER};
        if (!holon_unit_drives_field(def)) {
            continue;
        }
        plant->unit = holon_unit_new(def, seed);
        plant->inputs = holon_alloc(def->input_channels, sizeof(double));
        plant->outputs = holon_alloc(def->output_channels, sizeof(double));
        plant->next_step = 0;
        for (int j = 0; j < def->output_channels; j++) {
            plant->outputs[j] = def->field.outputs[j].rest;
        }
    }
    holon_plants_step(plants);
}

void holon_plants_free(holon_plants_t *plants) {
    for (int i = 0; i < plants->observer->scenario->unit_count; i++) {
        holon_unit_destroy(&plants->items[i].unit);
        free(plants->items[i].inputs);
        free(plants->items[i].outputs);
    }
    free(plants->items);
    free(plants->numbers);
}
