#include "units/recall.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "units/internal.h"
#include "units/recall_monitors.h"

enum { BIT_SAMPLED = 1, BIT_INPUT = 2, BIT_RESULT = 4 };

/* One thing that can be kept. */
typedef struct {
    const char *kind;
    const char *name;
    holon_keep_t level;
    int signal;  /* of a value or a place, or a timer function's result */
    bool always; /* otherwise only if it differs from the file's, so that edits count */
    holon_block_memory_t *memory; /* of a timer */
    holon_loop_state_t *loop;
} slot_t;

struct holon_recall {
    holon_arena_t *arena;
    holon_unit_t *unit;
    holon_names_t *slots; /* by "kind name" */
    holon_kept_t *items;
    int count;
};

static void add(holon_recall_t *recall, slot_t slot) {
    slot_t *kept = memcpy(holon_arena_alloc(recall->arena, 1, sizeof slot), &slot, sizeof slot);
    holon_names_add(recall->slots, holon_arena_format(recall->arena, "%s %s", slot.kind, slot.name),
                    kept);
}

static const slot_t *find(const holon_recall_t *recall, const char *kind, const char *name) {
    char key[2 * HOLON_NAME_BYTES] = "";
    holon_append(key, sizeof key, "%s %s", kind, name);
    return holon_names_get(recall->slots, key);
}

static void add_value(holon_recall_t *recall, int signal, holon_keep_t level, bool always) {
    const char *name = recall->unit->def->signals[signal].name;
    if (name != NULL) {
        add(recall,
            (slot_t){
                .kind = "value", .name = name, .level = level, .signal = signal, .always = always});
    }
}

static void add_hidden(holon_recall_t *recall, const char *owner, const char *what, int signal,
                       holon_keep_t level) {
    add(recall, (slot_t){.kind = "value",
                         .name = holon_arena_format(recall->arena, "%s (%s)", owner, what),
                         .level = level,
                         .signal = signal});
}

static void list_settings(holon_recall_t *recall) {
    const holon_unit_def_t *def = recall->unit->def;
    for (int i = 0; i < def->signal_count; i++) {
        const holon_signal_def_t *signal = &def->signals[i];
        holon_keep_t level = signal->settable && holon_is_plant_name(signal->name)
                                 ? HOLON_KEEP_LIVE
                                 : HOLON_KEEP_COLD;
        if (signal->settable) { /* a setting keeps its name whether or not the file makes it a
                                   formula */
            add(recall, (slot_t){.kind = "value",
                                 .name = signal->name,
                                 .level = level,
                                 .signal = signal->set_through});
        }
    }
    add_value(recall, def->status.emergency, HOLON_KEEP_COLD, false);
    add_value(recall, def->status.withdrawn, HOLON_KEEP_COLD, false);
    add_value(recall, def->status.runtime, HOLON_KEEP_COLD, false);
    add_value(recall, def->status.halted, HOLON_KEEP_LIVE, false);
    add_hidden(recall, "unit", "reset", def->status.reset, HOLON_KEEP_LIVE);
    add_hidden(recall, "unit", "acknowledge", def->status.acknowledge, HOLON_KEEP_LIVE);
    add_hidden(recall, "emergency stop", "pressed", def->status.stop_pressed, HOLON_KEEP_COLD);
}

static void list_io(holon_recall_t *recall) {
    const holon_unit_def_t *def = recall->unit->def;
    for (int i = 0; i < def->output_count; i++) {
        add_value(recall, def->outputs[i].value, HOLON_KEEP_WARM, false);
    }
    for (int i = 0; i < def->input_count; i++) {
        add_hidden(recall, def->inputs[i].name, "simulated", def->inputs[i].by_hand,
                   HOLON_KEEP_LIVE);
        add_hidden(recall, def->inputs[i].name, "condition", def->inputs[i].condition,
                   HOLON_KEEP_LIVE);
    }
    for (int i = 0; i < def->actuator_count; i++) {
        const holon_actuator_t *actuator = &def->actuators[i];
        add_value(recall, actuator->manual, HOLON_KEEP_COLD, false);
        add_value(recall, actuator->fault, HOLON_KEEP_COLD, false);
        add_value(recall, actuator->request, HOLON_KEEP_WARM, false);
        add_value(recall, actuator->position, HOLON_KEEP_LIVE, false);
        add_value(recall, actuator->truth.on, HOLON_KEEP_LIVE, false);
        add_hidden(recall, actuator->name, "order", actuator->operator_order, HOLON_KEEP_LIVE);
        add_hidden(recall, actuator->name, "reset", actuator->reset, HOLON_KEEP_LIVE);
        add_hidden(recall, actuator->name, "condition", actuator->condition, HOLON_KEEP_LIVE);
    }
}

static void list_nets(holon_recall_t *recall, const holon_nets_t *nets, holon_keep_t level) {
    for (int i = 0; i < nets->place_count; i++) {
        if (nets->places[i].constraint != NULL) {
            continue;
        }
        add(recall, (slot_t){.kind = "place",
                             .name = nets->places[i].name,
                             .level = level,
                             .signal = nets->places[i].signal,
                             .always = true});
    }
    for (int i = 0; i < nets->transition_count; i++) {
        add_value(recall, nets->transitions[i].firings, level, false);
    }
}

static void list_control(holon_recall_t *recall) {
    holon_unit_t *unit = recall->unit;
    const holon_unit_def_t *def = unit->def;
    for (int i = 0; i < def->loop_count; i++) {
        add_value(recall, def->loops[i].mode, HOLON_KEEP_COLD, false);
        add(recall, (slot_t){.kind = "integral",
                             .name = def->loops[i].name,
                             .level = HOLON_KEEP_WARM,
                             .loop = &unit->loops[i]});
    }
    for (int i = 0; i < def->alarm_count; i++) {
        const holon_alarm_t *alarm = &def->alarms[i];
        add_value(recall, alarm->unacknowledged, HOLON_KEEP_COLD, false);
        add(recall, (slot_t){.kind = "timer",
                             .name = alarm->name,
                             .level = HOLON_KEEP_WARM,
                             .signal = alarm->active,
                             .memory = &unit->alarms[i]});
    }
    for (int i = 0; i < def->control_block_count; i++) {
        const holon_block_t *block = &def->control_blocks[i];
        /* What changed while the unit was down is no edge. */
        add(recall, (slot_t){.kind = "timer",
                             .name = block->name,
                             .level = block->delay != NULL ? HOLON_KEEP_WARM : HOLON_KEEP_LIVE,
                             .signal = block->signal,
                             .memory = &unit->state.frame.memories[block->memory]});
    }
    for (int i = 0; i < def->plant.state_count; i++) {
        add_value(recall, def->plant.states[i].signal, HOLON_KEEP_LIVE, true);
    }
}

holon_recall_t *holon_recall_new(holon_unit_t *unit) {
    holon_arena_t *arena = holon_arena_new();
    holon_recall_t *recall = holon_arena_alloc(arena, 1, sizeof *recall);
    *recall = (holon_recall_t){.arena = arena, .unit = unit, .slots = holon_names_new(arena)};
    list_io(recall);
    list_control(recall);
    list_nets(recall, &unit->def->nets, HOLON_KEEP_WARM);
    list_nets(recall, &unit->def->plant.nets, HOLON_KEEP_LIVE);
    list_settings(recall); /* last, as a name keeps the level that it is first listed with */
    recall->items = holon_arena_alloc(
        arena, holon_names_count(recall->slots) + holon_marking_most_timers(unit->marking),
        sizeof *recall->items);
    return recall;
}

void holon_recall_destroy(holon_recall_t **recall) {
    if (*recall != NULL) {
        holon_arena_t *arena = (*recall)->arena;
        holon_arena_destroy(&arena);
        *recall = NULL;
    }
}

static holon_time_t time_of_next_scan(const holon_unit_t *unit) {
    return unit->state.frame.now + unit->def->scan;
}

static void capture_timer(void *context, const holon_running_timer_t *timer) {
    holon_recall_t *recall = context;
    recall->items[recall->count++] =
        (holon_kept_t){timer->count > 0 ? "pending" : "after", timer->name,
                       holon_seconds(holon_later(0, timer->due - time_of_next_scan(recall->unit))),
                       timer->count, HOLON_KEEP_WARM};
}

static void capture_slot(holon_recall_t *recall, const slot_t *slot) {
    const holon_unit_t *unit = recall->unit;
    holon_kept_t item = {slot->kind, slot->name, unit->signals[slot->signal], 0, slot->level};
    if (slot->loop != NULL) {
        item.value = slot->loop->pid.integral;
        item.extra = slot->loop->pid.output;
    } else if (slot->memory != NULL) {
        bool timing = slot->memory->input != (item.value != 0) || slot->memory->input;
        item.extra = BIT_SAMPLED * slot->memory->sampled + BIT_INPUT * slot->memory->input +
                     BIT_RESULT * (item.value != 0);
        item.value = timing ? holon_seconds(time_of_next_scan(unit) - slot->memory->since) : 0;
    } else if (isnan(item.value) ||
               (!slot->always && item.value == unit->def->signals[slot->signal].initial)) {
        return;
    }
    recall->items[recall->count++] = item;
}

void holon_recall_capture(holon_recall_t *recall) {
    recall->count = 0;
    for (int i = 0; i < holon_names_count(recall->slots); i++) {
        capture_slot(recall, holon_names_value(recall->slots, i));
    }
    holon_marking_each_timer(recall->unit->marking, capture_timer, recall);
}

const holon_kept_t *holon_recall_items(const holon_recall_t *recall, int *count) {
    *count = recall->count;
    return recall->items;
}

/* Returns the number of the net that a place or transition is named after, or -1. */
static int net_of(const holon_nets_t *nets, const char *name) {
    const char *dot = strrchr(name, '.');
    for (int i = 0; dot != NULL && i < nets->net_count; i++) {
        if (strlen(nets->nets[i].name) == (size_t)(dot - name) &&
            strncmp(nets->nets[i].name, name, (size_t)(dot - name)) == 0) {
            return i;
        }
    }
    return -1;
}

static const holon_place_t *place_named(const holon_nets_t *nets, int net, const char *name) {
    for (int i = 0; i < nets->nets[net].place_count; i++) {
        if (strcmp(nets->places[nets->nets[net].first_place + i].name, name) == 0) {
            return &nets->places[nets->nets[net].first_place + i];
        }
    }
    return NULL;
}

/* A place that is gone and a new one that starts marked may be one place renamed, and then the net
 * would have a token too many. */
static const char *new_marked_place(const holon_nets_t *nets, int net, const holon_kept_t *items,
                                    int count) {
    for (int i = 0; i < nets->nets[net].place_count; i++) {
        const holon_place_t *place = &nets->places[nets->nets[net].first_place + i];
        bool known = place->constraint != NULL;
        for (int j = 0; j < count && place->tokens > 0 && !known; j++) {
            known = strcmp(items[j].kind, "place") == 0 && strcmp(items[j].name, place->name) == 0;
        }
        if (place->tokens > 0 && !known) {
            return place->name;
        }
    }
    return NULL;
}

static void check_place(const holon_nets_t *nets, int net, const holon_kept_t *item,
                        const holon_kept_t *items, int count, char *why, size_t size) {
    const holon_place_t *place = place_named(nets, net, item->name);
    int most = nets->nets[net].grafcet ? 1 : HOLON_MAX_TOKENS;
    most = place != NULL && place->capacity > 0 ? place->capacity : most;
    const char *rival = place == NULL ? new_marked_place(nets, net, items, count) : NULL;
    if (place == NULL && item->value > 0) {
        holon_append(why, size, "place '%s' holds tokens, and is gone", item->name);
    } else if (rival != NULL) {
        holon_append(why, size,
                     "place '%s' is gone and the new '%s' starts marked, which would add a token "
                     "to a running net",
                     item->name, rival);
    } else if (!(item->value >= 0 && item->value <= most && item->value == floor(item->value))) {
        holon_append(why, size, "place '%s' holds %g tokens, and can hold %d", item->name,
                     item->value, most);
    }
}

bool holon_recall_fits(const holon_recall_t *recall, const holon_kept_t *items, int count,
                       char *why, size_t size) {
    const holon_nets_t *nets = &recall->unit->def->nets;
    why[0] = '\0';
    for (int i = 0; i < count && why[0] == '\0'; i++) {
        bool is_place = strcmp(items[i].kind, "place") == 0;
        int net =
            is_place || strcmp(items[i].kind, "pending") == 0 ? net_of(nets, items[i].name) : -1;
        if (net >= 0 && is_place) {
            check_place(nets, net, &items[i], items, count, why, size);
        } else if (net >= 0 && place_named(nets, net, items[i].name) == NULL &&
                   !holon_marking_can_carry(recall->unit->marking, items[i].name)) {
            holon_append(why, size,
                         "tokens are on their way through '%s', which no longer has 'takes'",
                         items[i].name);
        }
    }
    return why[0] == '\0' && holon_monitors_fit(nets, items, count, why, size);
}

static void restore_slot(holon_unit_t *unit, const slot_t *slot, const holon_kept_t *item,
                         holon_time_t next_scan) {
    if (slot->loop != NULL) {
        slot->loop->pid.integral = item->value;
        slot->loop->pid.output = item->extra;
    } else if (slot->memory != NULL) {
        int bits = item->extra >= 0 && item->extra < 2 * BIT_RESULT ? (int)item->extra : 0;
        *slot->memory =
            (holon_block_memory_t){.sampled = (bits & BIT_SAMPLED) != 0,
                                   .input = (bits & BIT_INPUT) != 0,
                                   .since = next_scan - holon_time_from_seconds(item->value)};
        unit->signals[slot->signal] = (bits & BIT_RESULT) != 0;
    } else {
        unit->signals[slot->signal] = item->value;
    }
}

/* A stored number that is no mode or drive would index past an array. */
static void keep_in_range(double *signals, const holon_unit_def_t *def, int signal, int low,
                          int high) {
    if (!(signals[signal] >= low && signals[signal] <= high)) {
        signals[signal] = def->signals[signal].initial;
    }
}

void holon_recall_restore(holon_recall_t *recall, const holon_kept_t *items, int count,
                          holon_keep_t level, holon_time_t next_scan) {
    holon_unit_t *unit = recall->unit;
    const holon_unit_def_t *def = unit->def;
    for (int i = 0; i < count; i++) {
        const slot_t *slot = find(recall, items[i].kind, items[i].name);
        if (slot != NULL && slot->level <= level && isfinite(items[i].value + items[i].extra)) {
            restore_slot(unit, slot, &items[i], next_scan);
        }
    }
    for (int i = 0; i < count && level >= HOLON_KEEP_WARM; i++) {
        bool pending = strcmp(items[i].kind, "pending") == 0 && items[i].extra >= 1 &&
                       items[i].extra <= HOLON_MAX_TOKENS;
        if (pending || strcmp(items[i].kind, "after") == 0) {
            holon_marking_put_timer(
                unit->marking,
                &(holon_running_timer_t){items[i].name,
                                         next_scan + holon_time_from_seconds(items[i].value),
                                         pending ? (int)items[i].extra : 0});
        }
    }
    if (level >= HOLON_KEEP_WARM && count > 0) {
        holon_marking_resume(unit->marking);
        holon_monitors_restore(&def->nets, items, count, unit->signals);
    }
    if (level >= HOLON_KEEP_LIVE) {
        holon_monitors_restore(&def->plant.nets, items, count, unit->signals);
    }
    holon_unit_forget(unit);
    keep_in_range(unit->signals, def, def->status.runtime, HOLON_RUNTIME_RUN, HOLON_RUNTIME_TEST);
    for (int i = 0; i < def->loop_count; i++) {
        keep_in_range(unit->signals, def, def->loops[i].mode, HOLON_LOOP_MANUAL,
                      HOLON_LOOP_CASCADE);
        unit->loops[i].mode = (holon_loop_mode_t)unit->signals[def->loops[i].mode];
    }
    for (int i = 0; i < def->actuator_count; i++) {
        keep_in_range(unit->signals, def, def->actuators[i].request, HOLON_DRIVE_BACK,
                      HOLON_DRIVE_AHEAD);
        unit->actuators[i].manual = unit->signals[def->actuators[i].manual] != 0;
    }
}

/* The old loop goes on whole, so a change of gains is bumpless as it is for a rule. */
static void take_over_loop(holon_unit_t *unit, int number, const holon_unit_t *old,
                           int old_number) {
    const holon_loop_t *to = &unit->def->loops[number];
    const holon_loop_t *from = &old->def->loops[old_number];
    unit->loops[number] = old->loops[old_number];
    unit->signals[to->out] = old->signals[from->out];
    unit->signals[to->active] = old->signals[from->active];
    unit->signals[to->working_sp] = old->signals[from->working_sp];
    unit->signals[to->settings[HOLON_LOOP_SP].signal] =
        old->signals[from->settings[HOLON_LOOP_SP].signal];
    if (unit->loops[number].pid.running && unit->signals[to->settings[HOLON_LOOP_TI].signal] > 0 &&
        (to->weight != from->weight || to->deadband != from->deadband ||
         (to->feedforward != NULL) != (from->feedforward != NULL))) {
        holon_pid_track(&unit->loops[number].pid, old->signals[from->out]);
    }
}

static void take_over_actuator(holon_unit_t *unit, int number, const holon_unit_t *old,
                               int old_number) {
    const holon_actuator_t *to = &unit->def->actuators[number];
    const holon_actuator_t *from = &old->def->actuators[old_number];
    if (to->kind != from->kind) {
        unit->signals[to->request] = HOLON_DRIVE_OFF;
        return;
    }
    unit->actuators[number] = old->actuators[old_number];
    unit->signals[to->output] = old->signals[from->output];
    for (int i = 0; i < holon_actuator_coils(to); i++) {
        unit->signals[to->coils[i]] = old->signals[from->coils[i]];
    }
    /* Logic that never commanded it before must not take it from the operator, or the other way. */
    unit->signals[to->manual] = old->signals[from->manual];
}

static void take_over_input(holon_unit_t *unit, int number, const holon_unit_t *old,
                            int old_number) {
    unit->inputs[number] = old->inputs[old_number];
    unit->signals[unit->def->inputs[number].value] =
        old->signals[old->def->inputs[old_number].value];
    unit->signals[unit->def->inputs[number].good] = old->signals[old->def->inputs[old_number].good];
}

/* Calls `take` for each pair of the same name. Every definition starts with its name. */
static void match(holon_unit_t *unit, const void *items, int count, const holon_unit_t *old,
                  const void *old_items, int old_count, size_t size,
                  void (*take)(holon_unit_t *, int, const holon_unit_t *, int)) {
    for (int i = 0; i < count; i++) {
        for (int step = 0; step < old_count; step++) {
            int j = (i + step) % old_count;
            if (strcmp(*(const char *const *)((const char *)items + i * size),
                       *(const char *const *)((const char *)old_items + j * size)) == 0) {
                take(unit, i, old, j);
                break;
            }
        }
    }
}

void holon_recall_take_over(holon_recall_t *recall, const holon_recall_t *old,
                            holon_time_t next_scan) {
    holon_unit_t *unit = recall->unit;
    const holon_unit_def_t *to = unit->def;
    const holon_unit_def_t *from = old->unit->def;
    holon_recall_restore(recall, old->items, old->count, HOLON_KEEP_LIVE, next_scan);
    match(unit, to->loops, to->loop_count, old->unit, from->loops, from->loop_count,
          sizeof *to->loops, take_over_loop);
    match(unit, to->actuators, to->actuator_count, old->unit, from->actuators, from->actuator_count,
          sizeof *to->actuators, take_over_actuator);
    match(unit, to->inputs, to->input_count, old->unit, from->inputs, from->input_count,
          sizeof *to->inputs, take_over_input);
    unit->runtime = old->unit->runtime;
    unit->state.stop_commanded = old->unit->state.stop_commanded;
    holon_unit_carry_on(unit, old->unit->state.frame.now);
}
