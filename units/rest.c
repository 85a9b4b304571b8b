#include "units/rest.h"

#include <stdlib.h>

#include "units/closed_nets.h"
#include "units/internal.h"
#include "units/plant/plant.h"
#include "units/snapshot.h"
#include "units/unit_times.h"

/* After this many scans in a row that changed signals, memory is no longer copied in the hope that
 * the next will not. */
enum { BUSY_SCANS = 8 };

struct holon_rest {
    holon_unit_t *unit;
    holon_snapshot_t memory;
    uint64_t moves;
    int busy;
    holon_unit_times_t times;
    bool closed;
};

static void list_memory(holon_rest_t *rest) {
    const holon_unit_t *unit = rest->unit;
    const holon_unit_def_t *def = unit->def;
    holon_snapshot_t *memory = &rest->memory;
    holon_snapshot_add(memory, &rest->moves, 1, sizeof rest->moves);
    holon_snapshot_add(memory, unit->state.frame.memories, def->block_count,
                       sizeof(holon_block_memory_t));
    holon_snapshot_add(memory, unit->inputs, def->input_count, sizeof *unit->inputs);
    holon_snapshot_add(memory, unit->loops, def->loop_count, sizeof *unit->loops);
    holon_snapshot_add(memory, unit->actuators, def->actuator_count, sizeof *unit->actuators);
    holon_snapshot_add(memory, unit->alarms, def->alarm_count, sizeof *unit->alarms);
    holon_snapshot_add(memory, unit->output_channels, def->output_channels, sizeof(double));
    holon_plant_list_memory(unit->driver, memory);
}

holon_rest_t *holon_rest_new(holon_unit_t *unit) {
    const holon_unit_def_t *def = unit->def;
    if (def->shadow != NULL || def->model_check != NULL || !holon_plant_can_rest(unit->driver)) {
        return NULL;
    }
    holon_rest_t *rest = holon_alloc(1, sizeof *rest);
    *rest = (holon_rest_t){.unit = unit, .busy = BUSY_SCANS, .closed = holon_nets_are_closed(def)};
    list_memory(rest);
    if (!holon_unit_times_init(&rest->times, def)) {
        holon_rest_destroy(&rest);
    }
    return rest;
}

void holon_rest_destroy(holon_rest_t **rest) {
    if (*rest != NULL) {
        holon_snapshot_free(&(*rest)->memory);
        holon_unit_times_free(&(*rest)->times);
        free(*rest);
        *rest = NULL;
    }
}

static holon_time_t next_timer(const holon_rest_t *rest) {
    const holon_unit_t *unit = rest->unit;
    const holon_unit_def_t *def = unit->def;
    holon_time_t now = unit->state.frame.now;
    holon_time_t next = holon_unit_times_next(&rest->times, &unit->state, unit->rules);
    next =
        holon_earlier(next, holon_blocks_next(unit->state.frame.memories, def->block_count, now));
    next = holon_earlier(next, holon_blocks_next(unit->alarms, def->alarm_count, now));
    for (int i = 0; i < def->input_count; i++) {
        next = holon_earlier(next, holon_blocks_next(&unit->inputs[i].change, 1, now));
    }
    for (int i = 0; i < def->actuator_count; i++) {
        next = holon_earlier(next, holon_blocks_next(&unit->actuators[i].dispute, 1, now));
    }
    for (int i = 0; i < def->loop_count; i++) {
        next = holon_earlier(next, unit->loops[i].pid.running ? unit->loops[i].due : HOLON_NEVER);
    }
    next = holon_earlier(next, holon_watch_next(unit->watch));
    return holon_earlier(next, holon_plant_next(unit->driver));
}

holon_wake_t holon_rest_judge(holon_rest_t *rest, bool still) {
    const holon_unit_t *unit = rest->unit;
    const holon_status_signals_t *status = &unit->def->status;
    bool compared = rest->busy < BUSY_SCANS;
    rest->busy = still ? 0 : rest->busy + compared;
    if (rest->busy == BUSY_SCANS) {
        return (holon_wake_t){0, HOLON_NEVER};
    }
    rest->moves = holon_marking_moves(unit->marking) + holon_plant_moves(unit->driver);
    /* A unit that is stopped or in test holds its timers back scan by scan. */
    if (!holon_snapshot_renew(&rest->memory) || !compared || !still ||
        unit->runtime != HOLON_RUNTIME_RUN) {
        return (holon_wake_t){0, HOLON_NEVER};
    }
    bool nets_run = unit->def->nets.net_count > 0 && unit->signals[status->halted] == 0 &&
                    unit->signals[status->offline] == 0;
    holon_time_t nets = nets_run ? holon_marking_next(unit->marking) : HOLON_NEVER;
    return rest->closed ? (holon_wake_t){next_timer(rest), nets}
                        : (holon_wake_t){holon_earlier(next_timer(rest), nets), HOLON_NEVER};
}

void holon_rest_until(holon_rest_t *rest, holon_time_t time) {
    holon_plant_skip(rest->unit->driver, time);
}

uint64_t *holon_rest_run_nets(holon_rest_t *rest, holon_time_t now, holon_wake_t *wake) {
    holon_unit_t *unit = rest->unit;
    const holon_unit_def_t *def = unit->def;
    unit->state.frame.now = now;
    unit->signals[def->status.time] = holon_seconds(now);
    const char *problem = holon_marking_settle_alone(unit->marking);
    if (problem != NULL) {
        holon_unit_halt_nets(unit, problem);
        return NULL;
    }
    uint64_t *written = holon_marking_written(unit->marking);
    for (int i = 0; i < def->derived.count; i++) {
        holon_formula_step(&def->derived.items[i], &unit->state.frame);
        holon_set_add(written, def->derived.items[i].signal);
    }
    wake->closed_nets = holon_marking_next(unit->marking);
    return written;
}
