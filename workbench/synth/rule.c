#include "workbench/synth/rule.h"

#include <stdio.h>

#include "model/monitor_admissible.h"
#include "workbench/scratch.h"

typedef struct {
    FILE *file;
    const holon_nets_t *nets;
    const holon_net_t *net;
    const char *separator; /* before the next part */
} writer_t;

static const char *name_of(const writer_t *writer, int place) {
    return holon_name_within(writer->net, writer->nets->places[place].name);
}

static void write_test(writer_t *writer, int place, int weight, bool below) {
    (void)fprintf(writer->file, "%s%s%s", writer->separator, below && weight == 1 ? "not " : "",
                  name_of(writer, place));
    if (weight != 1) {
        (void)fprintf(writer->file, " %s %d", below ? "<" : ">=", weight);
    }
    writer->separator = " and ";
}

static void write_conditions(writer_t *writer, const holon_transition_t *it) {
    for (int i = 0; i < it->from.count; i++) {
        int place = it->from.items[i].place;
        write_test(writer, place, holon_demand(it, place), false);
    }
    for (int i = 0; i < it->needs.count; i++) {
        if (holon_arc_weight(&it->from, it->needs.items[i].place) == 0) {
            write_test(writer, it->needs.items[i].place, it->needs.items[i].weight, false);
        }
    }
    for (int i = 0; i < it->unless.count; i++) {
        write_test(writer, it->unless.items[i].place, it->unless.items[i].weight, true);
    }
    for (int i = 0; i < it->to.count; i++) {
        int place = it->to.items[i].place;
        int capacity = writer->nets->places[place].capacity;
        if (capacity > 0 && holon_incidence(it, place) > 0) {
            write_test(writer, place, capacity - holon_incidence(it, place) + 1, true);
        }
    }
    if (it->when != NULL) {
        (void)fprintf(writer->file, "%s(%s)", writer->separator, it->when->text);
    } else if (writer->separator[0] == '\0') {
        (void)fputs("true", writer->file);
    }
}

static void write_changes(writer_t *writer, const holon_transition_t *it, const holon_arcs_t *arcs,
                          int sign) {
    for (int i = 0; i < arcs->count; i++) {
        int change = sign * holon_incidence(it, arcs->items[i].place);
        if (change > 0) {
            (void)fprintf(writer->file, "%s%s %s %d", writer->separator,
                          name_of(writer, arcs->items[i].place), sign > 0 ? "+=" : "-=", change);
            writer->separator = ", ";
        }
    }
}

const char *holon_rule_text(holon_arena_t *arena, const holon_nets_t *nets, int net,
                            const holon_transition_t *transition) {
    holon_buffer_t buffer;
    writer_t writer = {holon_buffer_open(&buffer), nets, &nets->nets[net], ""};
    (void)fputs("if ", writer.file);
    write_conditions(&writer, transition);
    (void)fprintf(writer.file, " then fire %s", holon_name_within(writer.net, transition->name));
    writer.separator = ": ";
    write_changes(&writer, transition, &transition->from, -1);
    write_changes(&writer, transition, &transition->to, 1);
    return holon_buffer_keep(&buffer, arena);
}
