#include "coordinator/field/stand_in.h"

#include <math.h>
#include <modbus.h>
#include <stdlib.h>

#include "coordinator/field/plants.h"
#include "coordinator/field/responder.h"
#include "coordinator/node/pace.h"

static const int64_t LONGEST_TURN = 100 * HOLON_MILLISECOND;

/* After the end it answers until the units fall silent, but not for ever. */
static const int64_t SILENCE = HOLON_SECOND;
static const int64_t LONGEST_LINGER = 10 * HOLON_SECOND;

/* Units that start together are no further apart than this. */
static const holon_time_t LONGEST_LAG = 2 * HOLON_SECOND;

/* A unit's clock that leaps further has been running without this plant. */
static const holon_time_t LONGEST_LEAP = 60 * HOLON_SECOND;

typedef struct {
    const holon_field_device_t *def;
    holon_lone_plant_t *plant;
    int number; /* among its unit's devices */
    int port;
    int64_t watchdog_at; /* HOLON_NEVER while it is not being written to */
    bool clocked;
    uint32_t clock;    /* as last written */
    holon_time_t time; /* the same, in the plants' time */
} device_t;

struct holon_stand_in {
    holon_observer_t *observer;
    holon_stand_in_options_t options;
    holon_plants_t plants;
    holon_responder_t *responder;
    device_t *devices;
    int device_count;
    bool expects_writes;
    bool started;
    bool finished;
    holon_time_t goal; /* the time that the plants should have reached */
    int64_t ticked;    /* the wall clock when that was last set */
    int64_t heard;
    int64_t finished_at;
};

static bool is_led(const holon_stand_in_t *self) {
    bool led = false;
    for (int i = 0; i < self->device_count; i++) {
        led |= self->devices[i].clocked;
    }
    return led;
}

/* It gives up after a turn, so that a speed beyond the machine leaves the devices answering. */
static void catch_up(holon_stand_in_t *self) {
    int64_t wall = holon_wall();
    if (self->started && !is_led(self)) {
        self->goal = holon_earlier(
            HOLON_LONGEST, self->goal + holon_time_from_seconds(holon_seconds(wall - self->ticked) *
                                                                self->options.speed));
    }
    self->ticked = wall;
    while (!holon_observer_is_over(self->observer, self->plants.next) &&
           self->plants.next <= self->goal && holon_wall() < wall + LONGEST_TURN) {
        holon_plants_step(&self->plants);
    }
    if (!self->finished && holon_observer_is_over(self->observer, self->plants.next)) {
        self->finished = true;
        self->finished_at = wall;
        holon_observer_finish(self->observer);
    }
}

/* Returns the place of a binding among a request's words, or NULL if it is not all there. */
static uint16_t *words_of(const holon_modbus_request_t *request, const holon_binding_t *binding) {
    int first = binding->address - request->span.address;
    return binding->table == request->span.table && first >= 0 &&
                   first + holon_binding_width(binding) <= request->span.count
               ? &request->words[first]
               : NULL;
}

/* A unit that joins at the start shares the plants' time; any other goes on from where they are. */
static void follow_clock(holon_stand_in_t *self, device_t *device, uint32_t clock) {
    holon_time_t leap = (holon_time_t)(clock - device->clock) * HOLON_MILLISECOND;
    bool starts_along = device->time == 0 && self->goal <= leap + LONGEST_LAG;
    bool continues = (device->clocked || starts_along) && leap <= LONGEST_LEAP;
    device->time = continues ? device->time + leap : self->goal;
    device->clock = clock;
    device->clocked = true;
    self->goal = holon_later(self->goal, device->time);
    catch_up(self);
}

static void take_write(holon_stand_in_t *self, device_t *device,
                       const holon_modbus_request_t *request) {
    holon_lone_plant_t *plant = device->plant;
    holon_binding_t clock = holon_clock_binding(device->def);
    if (device->def->clock != HOLON_NO_CLOCK && words_of(request, &clock) != NULL) {
        follow_clock(self, device,
                     (uint32_t)holon_binding_decode(&clock, words_of(request, &clock)));
    }
    bool changed = false;
    for (int i = 0; i < plant->def->output_channels; i++) {
        const holon_wire_t *wire = &plant->def->field.outputs[i];
        const uint16_t *words = words_of(request, &wire->binding);
        if (wire->device == device->number && words != NULL) {
            double value = holon_binding_decode(&wire->binding, words);
            changed |= value != plant->outputs[i];
            plant->outputs[i] = isnan(value) ? wire->rest : value;
        }
    }
    if (changed) {
        holon_plant_apply(plant);
    }
    device->watchdog_at = holon_wall() + self->options.watchdog;
}

/* Returns false if a sensor has failed and its format has no way to say so. */
static bool show(const device_t *device, bool outputs, const holon_modbus_request_t *request) {
    const holon_unit_def_t *def = device->plant->def;
    const double *values = outputs ? device->plant->outputs : device->plant->inputs;
    bool sound = true;
    for (int i = 0; i < (outputs ? def->output_channels : def->input_channels); i++) {
        const holon_wire_t *wire = &(outputs ? def->field.outputs : def->field.inputs)[i];
        uint16_t words[2];
        if (wire->device != device->number || wire->binding.table != request->span.table) {
            continue;
        }
        holon_binding_encode(&wire->binding, values[i], words);
        for (int j = 0; j < holon_binding_width(&wire->binding); j++) {
            int place = wire->binding.address + j - request->span.address;
            if (place >= 0 && place < request->span.count) {
                request->words[place] = words[j];
                sound &= !isnan(values[i]) || wire->binding.format == HOLON_FORMAT_F32;
            }
        }
    }
    return sound;
}

/* Several units may have channels in one station. */
static int handle(void *context, const holon_modbus_request_t *request) {
    holon_stand_in_t *self = context;
    bool found = false;
    bool sound = true;
    catch_up(self);
    for (int i = 0; i < self->device_count; i++) {
        device_t *device = &self->devices[i];
        if (device->port != request->port || device->def->station != request->station) {
            continue;
        }
        found = true;
        if (request->writes) {
            take_write(self, device, request);
        } else {
            sound &= show(device, false, request) && show(device, true, request);
        }
    }
    self->heard = holon_wall();
    self->started |= found && (request->writes || !self->expects_writes);
    if (!found) {
        return HOLON_NO_SUCH_STATION;
    }
    return sound ? 0 : MODBUS_EXCEPTION_SLAVE_OR_SERVER_FAILURE;
}

static void watch_device(const holon_stand_in_t *self, device_t *device) {
    holon_lone_plant_t *plant = device->plant;
    if (holon_wall() < device->watchdog_at || self->finished) {
        return;
    }
    device->watchdog_at = HOLON_NEVER;
    device->clocked = false;
    for (int i = 0; i < plant->def->output_channels; i++) {
        if (plant->def->field.outputs[i].device == device->number) {
            plant->outputs[i] = plant->def->field.outputs[i].rest;
        }
    }
    holon_plant_apply(plant);
    holon_observer_say(self->observer, HOLON__NOTE__SEVERITY__WARNING, plant->def->name,
                       "nobody writes to device %s; its watchdog has made its outputs safe",
                       device->def->name);
}

bool holon_stand_in_turn(holon_stand_in_t *stand_in, int interrupt) {
    bool behind = !stand_in->finished && stand_in->plants.next <= stand_in->goal;
    bool going = holon_responder_serve(stand_in->responder, behind ? 0 : LONGEST_TURN, interrupt);
    catch_up(stand_in);
    for (int i = 0; i < stand_in->device_count; i++) {
        watch_device(stand_in, &stand_in->devices[i]);
    }
    int64_t last = holon_earlier(stand_in->heard + SILENCE, stand_in->finished_at + LONGEST_LINGER);
    return going && !stand_in->observer->broken && !(stand_in->finished && holon_wall() > last);
}

static bool add_devices(holon_stand_in_t *self, holon_lone_plant_t *plant, char *error,
                        size_t size) {
    const holon_field_t *field = &plant->def->field;
    for (int i = 0; holon_unit_drives_field(plant->def) && i < field->device_count; i++) {
        const holon_field_device_t *def = &field->devices[i];
        int port =
            holon_responder_add(self->responder, def, self->options.beyond_loopback, error, size);
        if (port < 0) {
            return false;
        }
        self->devices = holon_grow(self->devices, self->device_count, sizeof *self->devices);
        self->devices[self->device_count++] = (device_t){
            .def = def, .plant = plant, .number = i, .port = port, .watchdog_at = HOLON_NEVER};
        self->expects_writes |= def->clock != HOLON_NO_CLOCK;
        for (int j = 0; j < plant->def->output_channels; j++) {
            self->expects_writes |= field->outputs[j].device == i;
        }
    }
    return true;
}

static bool can_serve(const holon_scenario_t *scenario, char *error, size_t size) {
    for (int i = 0; i < scenario->stream_count; i++) {
        const holon_unit_def_t *source = scenario->units[scenario->streams[i].source];
        const holon_unit_def_t *target = scenario->units[scenario->streams[i].target];
        if (holon_unit_drives_field(source) != holon_unit_drives_field(target)) {
            holon_append(error, size,
                         "a stream joins %s and %s, and only one of them has 'devices'",
                         source->name, target->name);
            return false;
        }
    }
    for (int i = 0; i < scenario->unit_count; i++) {
        if (holon_unit_drives_field(scenario->units[i])) {
            return true;
        }
    }
    holon_append(error, size, "no unit of the scenario has 'devices' that it drives");
    return false;
}

holon_stand_in_t *holon_stand_in_new(holon_observer_t *observer, holon_stand_in_options_t options,
                                     char *error, size_t size) {
    if (!can_serve(observer->scenario, error, size)) {
        return NULL;
    }
    holon_stand_in_t *self = holon_alloc(1, sizeof *self);
    *self = (holon_stand_in_t){
        .observer = observer, .options = options, .responder = holon_responder_new(handle, self)};
    holon_plants_init(&self->plants, observer, options.seed);
    for (int i = 0; i < observer->scenario->unit_count && self != NULL; i++) {
        if (!add_devices(self, &self->plants.items[i], error, size)) {
            holon_stand_in_destroy(&self);
        }
    }
    return self;
}

void holon_stand_in_destroy(holon_stand_in_t **stand_in) {
    holon_stand_in_t *self = *stand_in;
    if (self != NULL) {
        holon_responder_destroy(&self->responder);
        holon_plants_free(&self->plants);
        free(self->devices);
        free(self);
        *stand_in = NULL;
    }
}
