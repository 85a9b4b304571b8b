/* `events`: what happens to the complex from outside. */
#include "model/load/sections.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    holon_loader_t *loader;
    holon_time_t at;
    holon_origin_t origin;
} moment_t;

static holon_event_t *add_event(const moment_t *moment, holon_event_kind_t kind, const char *text) {
    holon_scenario_t *scenario = moment->loader->scenario;
    holon_event_t *event = HOLON_PUSH(moment->loader, scenario->events, scenario->event_count);
    *event = (holon_event_t){
        .at = moment->at, .order = scenario->event_count, .kind = kind, .text = text, .unit = -1};
    event->origin = moment->origin;
    return event;
}

/* `town.water = 120`, or `town = 120` for a goal with one amount. */
static bool add_goal_change(const moment_t *moment, holon_written_t written) {
    holon_loader_t *loader = moment->loader;
    const holon_symbol_t *symbol = holon_lookup(holon_outside_scope(loader), written.target->text);
    if (symbol == NULL || symbol->role != HOLON_ROLE_DEMAND) {
        return false;
    }
    const holon_goal_def_t *goal = &loader->scenario->goals[symbol->number];
    loader->steps += goal->demand_count / 2;
    for (int i = 0; i < goal->demand_count; i++) {
        if (goal->demands[i].signal == symbol->signal || goal->demand_count == 1) {
            holon_event_t *event =
                add_event(moment, HOLON_EVENT_GOAL,
                          holon_arena_format(loader->arena, "%s.%s = %s", goal->name,
                                             goal->demands[i].name, written.value->text));
            event->goal = symbol->number;
            event->demand = i;
            event->amount = holon_goal_amount(loader, goal, written.value);
            return true;
        }
    }
    return false;
}

/* A command to an outline stays as an event for no unit, so that the others have the same numbers
 * in every process. The revision of a goal is made from its event's. */
static bool add_blank(const moment_t *moment, holon_written_t written) {
    bool outline = holon_names_outline(moment->loader, written.target->text);
    if (outline) {
        add_event(moment, HOLON_EVENT_COMMAND, "");
    }
    return outline;
}

static void add_command(void *context, holon_written_t written) {
    const moment_t *moment = context;
    holon_loader_t *loader = moment->loader;
    if (add_blank(moment, written)) {
        return;
    }
    if (written.value != NULL) {
        if (holon_lookup(holon_outside_scope(loader), written.target->text) == NULL) {
            written.target = holon_yaml_new_text(
                loader->scratch, holon_override_name(loader->scratch, written.target->text),
                written.target->origin);
        }
        if (add_blank(moment, written) || add_goal_change(moment, written)) {
            return;
        }
    }
    holon_command_t command;
    const holon_builder_t *unit =
        holon_compile_command(holon_outside_scope(loader), written, &command);
    if (unit != NULL) {
        holon_event_t *event = add_event(moment, HOLON_EVENT_COMMAND, command.text);
        event->unit = unit->def->number;
        event->command = command;
    }
}

static bool is_within(const holon_scenario_t *scenario, int unit, int holon) {
    while (unit > holon) {
        unit = scenario->units[unit]->parent;
    }
    return unit == holon;
}

static void add_unit_events(const moment_t *moment, const holon_yaml_t *list,
                            holon_event_kind_t kind) {
    holon_loader_t *loader = moment->loader;
    for (int i = 0; i < holon_yaml_length(list) && holon_spend(loader, 1, list->origin); i++) {
        const holon_builder_t *unit = holon_find_unit(loader, holon_yaml_item(list, i));
        if (unit != NULL) {
            const char *text =
                holon_arena_format(loader->arena, "%s %s",
                                   kind == HOLON_EVENT_KILL ? "kill" : "restart", unit->def->name);
            add_event(moment, kind, text)->unit = unit->def->number;
        }
    }
}

/* Marks the named units and all the units inside them, and appends their names to `text`. */
static const bool *read_end(holon_loader_t *loader, const holon_yaml_t *list, char *text,
                            size_t size) {
    const holon_scenario_t *scenario = loader->scenario;
    bool *marks = holon_arena_alloc(loader->arena, scenario->unit_count, sizeof *marks);
    for (int i = 0; i < holon_yaml_length(list); i++) {
        const holon_builder_t *unit = holon_find_unit(loader, holon_yaml_item(list, i));
        int first =
            unit != NULL && !marks[unit->def->number] ? unit->def->number : scenario->unit_count;
        for (int j = first; j < scenario->unit_count && is_within(scenario, j, first); j++) {
            marks[j] = true;
            loader->steps += 2;
        }
        holon_append(text, size, "%s%s", i > 0 ? ", " : "", holon_yaml_item(list, i)->text);
    }
    return marks;
}

static void add_link_event(const moment_t *moment, const holon_yaml_t *ends,
                           holon_event_kind_t kind) {
    holon_loader_t *loader = moment->loader;
    int count = holon_yaml_length(ends);
    if (ends == NULL) {
        return;
    }
    if (count < 1 || count > 2) {
        holon_fail(
            loader, ends->origin,
            "name one unit, or the two ends of a link; a group of units goes in its own [...]");
        return;
    }
    const holon_yaml_t *first = holon_yaml_item(ends, 0);
    char text[300] = "";
    holon_event_t *event = add_event(moment, kind, NULL);
    holon_append(text, sizeof text, "%s ", kind == HOLON_EVENT_CUT ? "cut" : "heal");
    if (count == 1 && holon_yaml_length(first) == 1 &&
        strcmp(holon_yaml_item(first, 0)->text, "all") == 0 &&
        holon_names_get(loader->units, "all") == NULL) {
        holon_append(text, sizeof text, "all links");
    } else {
        event->these = read_end(loader, first, text, sizeof text);
        holon_append(text, sizeof text, count == 2 ? " <-> " : " <-> the rest");
        event->those =
            count == 2 ? read_end(loader, holon_yaml_item(ends, 1), text, sizeof text) : NULL;
    }
    event->text = holon_keep(loader, text);
}

static int by_time(const void *left, const void *right) {
    const holon_event_t *a = left;
    const holon_event_t *b = right;
    return a->at != b->at ? (a->at > b->at) - (a->at < b->at) : a->order - b->order;
}

holon_time_t holon_read_at(holon_loader_t *loader, const holon_yaml_t *node) {
    return holon_duration(holon_top_scope(loader), holon_yaml_get(node, "at"), 0);
}

void holon_load_events(holon_loader_t *loader, const holon_yaml_t *events) {
    holon_scenario_t *scenario = loader->scenario;
    for (int i = 0; i < holon_yaml_length(events) && holon_spend(loader, 1, events->origin); i++) {
        const holon_yaml_t *node = holon_yaml_item(events, i);
        moment_t moment = {loader, holon_read_at(loader, node), node->origin};
        int actions = holon_yaml_size(node) - 1 - (holon_yaml_get(node, "description") != NULL);
        if ((holon_yaml_get(node, "at") == NULL || actions < 1) && !node->damaged) {
            holon_fail(loader, node->origin,
                       "an event needs 'at' and one of do, set, kill, restart, cut and heal");
        }
        add_link_event(&moment, holon_yaml_get(node, "heal"), HOLON_EVENT_HEAL);
        add_link_event(&moment, holon_yaml_get(node, "cut"), HOLON_EVENT_CUT);
        add_unit_events(&moment, holon_yaml_get(node, "kill"), HOLON_EVENT_KILL);
        add_unit_events(&moment, holon_yaml_get(node, "restart"), HOLON_EVENT_RESTART);
        holon_for_each_written(loader, holon_yaml_get(node, "do"), add_command, &moment);
        holon_for_each_written(loader, holon_yaml_get(node, "set"), add_command, &moment);
    }
    if (scenario->event_count > 0) {
        qsort(scenario->events, (size_t)scenario->event_count, sizeof(holon_event_t), by_time);
    }
}
