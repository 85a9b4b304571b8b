/* Puts monitors among the places of their nets. */
#include <stdlib.h>

#include "model/monitor.h"

static void renumber(holon_arcs_t *arcs, const int *numbers) {
    for (int i = 0; i < arcs->count; i++) {
        arcs->items[i].place = numbers[arcs->items[i].place];
    }
}

static void renumber_arcs(holon_nets_t *nets, const int *numbers) {
    for (int i = 0; i < nets->place_count; i++) {
        renumber(&nets->places[i].counted, numbers);
    }
    for (int i = 0; i < nets->transition_count; i++) {
        holon_transition_t *it = &nets->transitions[i];
        holon_arcs_t *sides[] = {&it->from, &it->to, &it->needs, &it->unless};
        for (int side = 0; side < HOLON_COUNT(sides); side++) {
            renumber(sides[side], numbers);
        }
    }
    for (int i = 0; i < nets->net_count; i++) {
        for (int j = 0; j < nets->nets[i].monitor_count; j++) {
            holon_monitor_t *monitor = &nets->nets[i].monitors[j];
            for (int k = 0; k < monitor->guard_count; k++) {
                monitor->guards[k].arc.place = numbers[monitor->guards[k].arc.place];
            }
        }
    }
}

void holon_monitors_gather(holon_nets_t *nets) {
    if (nets->place_count == 0) {
        return;
    }
    holon_place_t *old = holon_copy(nets->places, (size_t)nets->place_count, sizeof *old);
    int *numbers = holon_alloc((size_t)nets->place_count, sizeof *numbers);
    int *counts = holon_alloc((size_t)nets->net_count, sizeof *counts);
    for (int i = 0; i < nets->place_count; i++) {
        numbers[i] = counts[old[i].net]++;
    }
    for (int i = 0, first = 0; i < nets->net_count; first += counts[i++]) {
        nets->nets[i].first_place = first;
        nets->nets[i].place_count = counts[i];
    }
    for (int i = 0; i < nets->place_count; i++) {
        numbers[i] += nets->nets[old[i].net].first_place;
        nets->places[numbers[i]] = old[i];
    }
    renumber_arcs(nets, numbers);
    free(counts);
    free(numbers);
    free(old);
}
