/* The result of `holon synth`: one JSON object, from which the text is printed too. */
#include <string.h>

#include "cli/common.h"
#include "cli/json.h"
#include "cli/synth.h"
#include "model/text.h"
#include "workbench/json.h"
#include "workbench/synth/rule.h"

static const holon_net_t *net_of(const holon_synth_t *synth) {
    return &synth->result.whole.nets[synth->request.net];
}

static json_t *name_of(const holon_synth_t *synth, const char *name) {
    return holon_json_text(synth->scenario != NULL ? holon_name_within(net_of(synth), name) : name);
}

static json_t *text_or_null(const char *text) {
    return text != NULL ? holon_json_text(text) : json_null();
}

/* Returns the number of the monitor's place, or -1 if it has none any more. */
static int place_of(const holon_synth_t *synth, const holon_monitor_t *monitor) {
    const holon_nets_t *nets = &synth->result.whole;
    for (int i = 0; monitor->place != NULL && i < nets->place_count; i++) {
        if (strcmp(nets->places[i].name, monitor->place) == 0 && !synth->result.removed[i]) {
            return i;
        }
    }
    return -1;
}

static json_t *describe_place(const holon_synth_t *synth, int place) {
    const holon_nets_t *nets = &synth->result.whole;
    json_t *arcs = json_array();
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *it = &nets->transitions[i];
        int gives = holon_arc_weight(&it->to, place);
        if (holon_demand(it, place) > 0 || gives > 0) {
            json_array_append_new(arcs,
                                  json_pack("{so si si si}", "transition", name_of(synth, it->name),
                                            "takes", holon_arc_weight(&it->from, place), "gives",
                                            gives, "needs", holon_demand(it, place)));
        }
    }
    const holon_place_t *it = &nets->places[place];
    return json_pack("{so si so so}", "name", name_of(synth, it->name), "tokens", it->tokens,
                     "constraint", holon_json_text(it->constraint), "arcs", arcs);
}

/* Returns the words for how a constraint is kept, and lists its place or its arcs. */
static const char *add_means(const holon_synth_t *synth, const holon_monitor_t *monitor,
                             json_t *object) {
    const holon_nets_t *nets = &synth->result.whole;
    int place = place_of(synth, monitor);
    if (place >= 0) {
        json_array_append_new(json_object_get(object, "monitors"), describe_place(synth, place));
        return holon_arena_format(synth->arena, "%s, which starts with %d token%s",
                                  holon_name_within(net_of(synth), monitor->place),
                                  nets->places[place].tokens,
                                  holon_plural(nets->places[place].tokens));
    }
    const char *words = "";
    for (int i = 0; i < monitor->guard_count; i++) {
        const holon_guard_t *guard = &monitor->guards[i];
        const char *from = nets->places[guard->arc.place].name;
        const char *to = nets->transitions[guard->transition].name;
        json_array_append_new(
            json_object_get(object, guard->inhibits ? "inhibitor_arcs" : "read_arcs"),
            json_pack("{so so si}", "place", name_of(synth, from), "transition", name_of(synth, to),
                      "weight", guard->arc.weight));
        words = holon_arena_format(
            synth->arena, "%s%s%s arc from %s to %s%s", words, i > 0 ? ", " : "",
            guard->inhibits ? "an inhibitor" : "a read", holon_name_within(net_of(synth), from),
            holon_name_within(net_of(synth), to),
            guard->arc.weight > 1
                ? holon_arena_format(synth->arena, " of weight %d", guard->arc.weight)
                : "");
    }
    return words[0] != '\0' ? words : "the rest of the net; its monitor is redundant and left out";
}

static json_t *list_places(const holon_synth_t *synth, const bool *which) {
    json_t *names = json_array();
    for (int i = 0; i < synth->result.whole.place_count; i++) {
        if (which[i]) {
            json_array_append_new(names, name_of(synth, synth->result.whole.places[i].name));
        }
    }
    return names;
}

static bool is_supervised(const holon_synth_t *synth, int number) {
    const holon_nets_t *nets = &synth->result.closed_loop;
    const holon_transition_t *it = &nets->transitions[number];
    const holon_net_t *net = &nets->nets[synth->request.net];
    bool supervised = it->net == synth->request.net;
    for (int i = net->first_place; i < net->first_place + net->place_count && !supervised; i++) {
        supervised = nets->places[i].constraint != NULL &&
                     (holon_demand(it, i) > 0 || holon_incidence(it, i) != 0);
    }
    for (int i = 0; i < net->monitor_count; i++) {
        for (int j = 0; j < net->monitors[i].guard_count; j++) {
            supervised |= net->monitors[i].guards[j].transition == number;
        }
    }
    return supervised;
}

static json_t *list_rules(const holon_synth_t *synth) {
    const holon_nets_t *nets = &synth->result.closed_loop;
    json_t *rules = json_array();
    for (int i = 0; i < nets->transition_count; i++) {
        if (is_supervised(synth, i)) {
            json_array_append_new(
                rules, holon_json_text(holon_rule_text(synth->arena, nets, synth->request.net,
                                                       &nets->transitions[i])));
        }
    }
    return rules;
}

static json_t *describe(const holon_synth_t *synth) {
    const holon_live_t *live = &synth->result.live;
    json_t *object = json_pack(
        "{s[] s[] s[] s[] so so so}", "monitors", "read_arcs", "inhibitor_arcs", "constraints",
        "removed_places", list_places(synth, synth->result.removed), "redundant_places",
        list_places(synth, synth->result.implicit), "rules", list_rules(synth));
    for (int i = 0; i < net_of(synth)->monitor_count; i++) {
        const holon_monitor_t *monitor = &net_of(synth)->monitors[i];
        json_array_append_new(json_object_get(object, "constraints"),
                              json_pack("{so so so so}", "constraint",
                                        holon_json_text(monitor->constraint), "tightened",
                                        text_or_null(monitor->tightened), "reason",
                                        text_or_null(monitor->reason), "kept_by",
                                        holon_json_text(add_means(synth, monitor, object))));
    }
    if (synth->request.live) {
        json_object_update_new(object,
                               json_pack("{si si si sb sb}", "states", live->states, "legal_states",
                                         live->legal, "kept_states", live->kept,
                                         "maximally_permissive", live->kept == live->legal,
                                         "reversible", live->aim == HOLON_AIM_RETURN));
    }
    return object;
}

static void print_line(const char *before, const json_t *text) {
    if (json_is_string(text)) {
        (void)fputs(before, stdout);
        holon_print_text(stdout, json_string_value(text));
        (void)putchar('\n');
    }
}

static void print_list(const char *title, const json_t *list) {
    if (json_array_size(list) > 0) {
        printf("%s\n", title);
    }
    for (size_t i = 0; i < json_array_size(list); i++) {
        print_line("  ", json_array_get(list, i));
    }
}

static void print_live(const holon_live_t *live, size_t monitors) {
    printf("States: %d, of which %d are legal: %s.\n", live->states, live->legal,
           live->aim == HOLON_AIM_RETURN
               ? "the start can be reached again"
               : "the net can go on for ever, though not return to its start");
    if (live->kept < live->legal) {
        printf("%s every legal state. The best supervisor found keeps %d",
               live->proven ? "No linear monitors can keep"
                            : "No linear monitors were found that keep",
               live->kept);
    } else {
        printf("The supervisor keeps all %d", live->kept);
    }
    printf(", with %zu monitor%s. Verified: no deadlock.\n", monitors,
           holon_plural((int64_t)monitors));
}

void holon_synth_print(const holon_synth_t *synth, bool json) {
    json_t *object = describe(synth);
    if (json) {
        holon_json_print(object);
        return;
    }
    const json_t *constraints = json_object_get(object, "constraints");
    for (size_t i = 0; i < json_array_size(constraints); i++) {
        const json_t *item = json_array_get(constraints, i);
        print_line("", json_object_get(item, "constraint"));
        print_line("  tightened to ", json_object_get(item, "tightened"));
        print_line("  because ", json_object_get(item, "reason"));
        print_line("  kept by ", json_object_get(item, "kept_by"));
    }
    print_list("Removed as redundant:", json_object_get(object, "removed_places"));
    print_list("Redundant too; --prune removes them:", json_object_get(object, "redundant_places"));
    print_list("Rules:", json_object_get(object, "rules"));
    if (synth->request.live) {
        print_live(&synth->result.live, json_array_size(json_object_get(object, "monitors")));
    }
    json_decref(object);
}
