#include "coordinator/field/fieldbus.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "coordinator/field/image.h"
#include "coordinator/node/pace.h"

struct holon_fieldbus {
    holon_image_t image;
    holon_unit_state_t *state;
    holon_line_thread_t *lines;
    int line_count;
    double *sampled; /* the scan's copy of all that is read */
    size_t sampled_bytes;
    size_t input_bytes;
    size_t output_bytes;
    bool in_step;
};

static void hurry(holon_remote_t *remote) {
    remote->asked++;
    remote->due = holon_earlier(remote->due, holon_wall());
    pthread_cond_signal(&remote->line->wake);
}

static void advance(void *self, holon_time_t now) {
    holon_fieldbus_t *bus = self;
    holon_image_t *image = &bus->image;
    (void)now;
    if (!bus->in_step) {
        return;
    }
    int64_t until = holon_wall() + bus->state->def->runtime.watchdog / 2;
    pthread_mutex_lock(&image->lock);
    for (int i = 0; i < image->remote_count; i++) {
        const holon_remote_t *remote = &image->remotes[i];
        while (remote->online && remote->answered < remote->asked &&
               holon_image_wait(image, &image->exchanged, until)) {
        }
    }
    pthread_mutex_unlock(&image->lock);
}

static void follow_health(holon_remote_t *remote, holon_unit_state_t *state) {
    double *mode = &state->frame.signals[state->def->status.runtime];
    remote->seen_online = remote->online && !remote->loss_untold;
    if (remote->loss_untold) {
        holon_scan_note(state, HOLON_SEVERITY_WARNING, "device %s is lost: %s", remote->def.name,
                        remote->loss.cause);
    } else if (remote->seen_online && remote->told_lost) {
        holon_scan_note(state, HOLON_SEVERITY_INFO, "device %s is back", remote->def.name);
    }
    remote->loss_untold = false;
    remote->told_lost = !remote->seen_online;
    if (!remote->seen_online && remote->def.stop_on_loss && *mode != HOLON_RUNTIME_STOP) {
        *mode = HOLON_RUNTIME_STOP;
        holon_scan_note(state, HOLON_SEVERITY_WARNING,
                        "cannot run without device %s; once that is back, give %s.runtime.run",
                        remote->def.name, state->def->name);
    }
}

static void read_inputs(void *self, holon_time_t now, double *inputs) {
    holon_fieldbus_t *bus = self;
    holon_image_t *image = &bus->image;
    holon_unit_state_t *state = bus->state;
    (void)now;
    pthread_mutex_lock(&image->lock);
    memcpy(bus->sampled, image->inputs, bus->sampled_bytes);
    for (int i = 0; i < image->remote_count; i++) {
        holon_remote_t *remote = &image->remotes[i];
        holon_remote_check_age(remote, holon_wall());
        follow_health(remote, state);
        state->frame.signals[state->def->field.devices[i].online] = remote->seen_online;
        for (int j = 0; !remote->seen_online && j < remote->reads.point_count; j++) {
            bus->sampled[remote->reads.points[j].channel] = NAN;
        }
    }
    pthread_mutex_unlock(&image->lock);
    memcpy(inputs, bus->sampled, bus->input_bytes);
}

static bool switches_coil(const holon_remote_t *remote, const double *before, const double *after) {
    for (int i = 0; i < remote->writes.point_count; i++) {
        const holon_point_t *point = &remote->writes.points[i];
        if (point->binding.table == HOLON_TABLE_COIL &&
            before[point->channel] != after[point->channel]) {
            return true;
        }
    }
    return false;
}

static void write_outputs(void *self, holon_time_t now, const double *outputs) {
    holon_fieldbus_t *bus = self;
    holon_image_t *image = &bus->image;
    pthread_mutex_lock(&image->lock);
    for (int i = 0; i < image->remote_count; i++) {
        holon_remote_t *remote = &image->remotes[i];
        bool polls = bus->in_step && now >= remote->next_poll;
        remote->armed = remote->seen_online && !remote->owes_safe && !image->closing;
        if (image->tripped ||
            (remote->online && (polls || switches_coil(remote, image->outputs, outputs)))) {
            remote->next_poll = now + remote->def.poll;
            hurry(remote);
        }
    }
    memcpy(image->outputs, outputs, bus->output_bytes);
    image->now = now;
    image->scanning = true;
    image->tripped = false;
    pthread_mutex_unlock(&image->lock);
}

/* A shadow's outputs are read back, after its inputs. Its scan gives no write, so the lines hear
 * from here that it goes on; their plans hold nothing to send. */
static void read_as_shadow(void *self, holon_time_t now, double *inputs) {
    holon_fieldbus_t *bus = self;
    const holon_unit_def_t *def = bus->state->def;
    read_inputs(self, now, inputs);
    for (int i = 0; i < def->output_channels; i++) {
        bus->state->frame.signals[def->shadow->outputs[i].sampled] =
            bus->sampled[def->input_channels + i];
    }
    write_outputs(self, now, bus->image.safe);
}

static void demand_safe_outputs(holon_image_t *image, bool *reason) {
    pthread_mutex_lock(&image->lock);
    for (int i = 0; i < image->remote_count && !*reason; i++) {
        holon_remote_t *remote = &image->remotes[i];
        remote->armed = remote->seen_online = false;
        remote->owes_safe = true;
        remote->due = remote->online ? 0 : 1; /* those that answer go first */
        pthread_cond_signal(&remote->line->wake);
    }
    *reason = true;
    pthread_mutex_unlock(&image->lock);
}

static void trip(void *self) {
    holon_image_t *image = &((holon_fieldbus_t *)self)->image;
    demand_safe_outputs(image, &image->tripped);
}

bool holon_fieldbus_close(holon_fieldbus_t *bus) {
    holon_image_t *image = &bus->image;
    demand_safe_outputs(image, &image->closing);
    for (int i = 0; i < bus->line_count; i++) {
        if (bus->lines[i].running) {
            pthread_join(bus->lines[i].thread, NULL);
        }
        bus->lines[i].running = false;
        holon_modbus_client_destroy(&bus->lines[i].client);
    }
    bool safe = true;
    for (int i = 0; i < image->remote_count; i++) {
        safe &= image->remotes[i].left_safe || image->remotes[i].writes.point_count == 0;
    }
    return safe;
}

static void destroy(void *self) {
    holon_fieldbus_t *bus = self;
    holon_image_t *image = &bus->image;
    holon_fieldbus_close(bus);
    for (int i = 0; i < bus->line_count; i++) {
        pthread_cond_destroy(&bus->lines[i].wake);
    }
    for (int i = 0; i < image->remote_count; i++) {
        holon_plan_free(&image->remotes[i].reads);
        holon_plan_free(&image->remotes[i].writes);
    }
    pthread_cond_destroy(&image->exchanged);
    pthread_mutex_destroy(&image->lock);
    free(image->remotes);
    free(image->inputs);
    free(image->outputs);
    free(image->safe);
    free(bus->sampled);
    free(bus->lines);
    free(bus);
}

static holon_line_thread_t *line_for(holon_fieldbus_t *bus, const holon_field_device_t *device) {
    for (int i = 0; i < bus->image.remote_count; i++) {
        if (holon_devices_share_line(&bus->image.remotes[i].def, device)) {
            return bus->image.remotes[i].line;
        }
    }
    holon_line_thread_t *line = &bus->lines[bus->line_count++];
    line->image = &bus->image;
    line->client = holon_modbus_client_new(device, bus->state->def->shadow != NULL);
    pthread_cond_init(&line->wake, NULL);
    return line;
}

static double *rest_values(const holon_wire_t *wires, int count) {
    double *values = holon_alloc(count, sizeof *values);
    for (int i = 0; i < count; i++) {
        values[i] = wires[i].rest;
    }
    return values;
}

/* Returns what is read: the inputs, and in a shadow the outputs after them. The caller frees it. */
static holon_wire_t *wires_to_read(const holon_unit_def_t *def, int *count) {
    *count = def->input_channels + (def->shadow != NULL ? def->output_channels : 0);
    holon_wire_t *wires = holon_alloc(*count, sizeof *wires);
    for (int i = 0; i < *count; i++) {
        bool input = i < def->input_channels;
        wires[i] = input ? def->field.inputs[i] : def->field.outputs[i - def->input_channels];
        wires[i].rest = input ? wires[i].rest : NAN;
    }
    return wires;
}

static void build_image(holon_fieldbus_t *bus, const holon_unit_def_t *def) {
    const holon_field_t *field = &def->field;
    int read_count = 0;
    holon_wire_t *read = wires_to_read(def, &read_count);
    bus->sampled = rest_values(read, read_count);
    bus->sampled_bytes = (size_t)read_count * sizeof(double);
    holon_image_t *image = &bus->image;
    *image = (holon_image_t){.remotes = holon_alloc(field->device_count, sizeof(holon_remote_t)),
                             .inputs = rest_values(read, read_count),
                             .outputs = rest_values(field->outputs, def->output_channels),
                             .safe = rest_values(field->outputs, def->output_channels),
                             .speed = 1};
    pthread_mutexattr_t inheriting;
    pthread_mutexattr_init(&inheriting);
    pthread_mutexattr_setprotocol(&inheriting, PTHREAD_PRIO_INHERIT);
    pthread_mutex_init(&image->lock, &inheriting);
    pthread_mutexattr_destroy(&inheriting);
    pthread_cond_init(&image->exchanged, NULL);
    for (int i = 0; i < field->device_count; i++) {
        const holon_field_device_t *device = &field->devices[i];
        holon_remote_t *remote = &image->remotes[i];
        *remote = (holon_remote_t){
            .def = *device, .line = line_for(bus, device), .fresh_at = holon_wall()};
        holon_plan_init(&remote->reads, read, read_count,
                        (holon_plan_options_t){i, false, device->max_gap});
        holon_plan_init(&remote->writes, field->outputs,
                        def->shadow != NULL ? 0 : def->output_channels,
                        (holon_plan_options_t){i, true, 0});
        remote->def.clock = def->shadow != NULL ? HOLON_NO_CLOCK : device->clock;
        image->remote_count++;
    }
    free(read);
}

static void await_first_poll(holon_image_t *image) {
    pthread_mutex_lock(&image->lock);
    for (int i = 0; i < image->remote_count; i++) {
        holon_remote_t *remote = &image->remotes[i];
        while (!remote->tried) {
            holon_image_wait(image, &image->exchanged, remote->fresh_at + remote->def.max_age);
            holon_remote_check_age(remote, holon_wall());
        }
    }
    pthread_mutex_unlock(&image->lock);
}

holon_fieldbus_t *holon_fieldbus_open(holon_unit_state_t *state) {
    const holon_unit_def_t *def = state->def;
    holon_fieldbus_t *bus = holon_alloc(1, sizeof *bus);
    bus->state = state;
    bus->lines = holon_alloc(def->field.device_count, sizeof *bus->lines);
    bus->input_bytes = (size_t)def->input_channels * sizeof(double);
    bus->output_bytes = (size_t)def->output_channels * sizeof(double);
    build_image(bus, def);
    for (int i = 0; i < bus->line_count; i++) {
        int error = pthread_create(&bus->lines[i].thread, NULL, holon_line_run, &bus->lines[i]);
        bus->lines[i].running = error == 0;
        if (error != 0) {
            destroy(bus);
            errno = error;
            return NULL;
        }
    }
    await_first_poll(&bus->image);
    return bus;
}

holon_driver_t holon_fieldbus_driver(holon_fieldbus_t *bus) {
    bool shadow = bus->state->def->shadow != NULL;
    return (holon_driver_t){bus,           advance, shadow ? read_as_shadow : read_inputs,
                            write_outputs, destroy, trip};
}

void holon_fieldbus_attach(holon_fieldbus_t *bus, holon_unit_state_t *state) {
    bus->state = state;
}

void holon_fieldbus_pace(holon_fieldbus_t *bus, double speed, bool in_step) {
    pthread_mutex_lock(&bus->image.lock);
    bus->image.speed = in_step ? 1 : fmax(speed, 1);
    bus->in_step = in_step;
    pthread_mutex_unlock(&bus->image.lock);
}
