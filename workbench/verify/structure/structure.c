#include "workbench/verify/structure/structure.h"

static holon_verdict_t covers(holon_arena_t *arena, const holon_invariants_t *invariants, int count,
                              bool grafcet) {
    bool *covered = holon_arena_alloc(arena, count, sizeof *covered);
    for (int i = 0; i < invariants->count; i++) {
        for (int j = 0; j < invariants->items[i].count; j++) {
            int index = invariants->items[i].terms[j].index;
            count -= !covered[index];
            covered[index] = true;
        }
    }
    if (count == 0) {
        return HOLON_YES;
    }
    return invariants->end == HOLON_LIST_COMPLETE && !grafcet ? HOLON_NO : HOLON_UNKNOWN;
}

holon_structure_t holon_structure_find(holon_arena_t *arena, const holon_nets_t *nets) {
    holon_structure_t found = {.shape = holon_shape_find(nets),
                               .place_invariants = holon_place_invariants(arena, nets),
                               .transition_invariants = holon_transition_invariants(arena, nets),
                               .siphons = holon_minimal_siphons(arena, nets),
                               .traps = holon_minimal_traps(arena, nets),
                               .conflicts = holon_conflicts_find(arena, nets)};
    bool grafcet = found.shape.grafcet;
    found.shape.strictly_conservative &= !grafcet;
    found.conservative = found.shape.strictly_conservative
                             ? HOLON_YES
                             : covers(arena, &found.place_invariants, nets->place_count, grafcet);
    found.consistent = covers(arena, &found.transition_invariants, nets->transition_count, grafcet);
    found.complete = found.place_invariants.end == HOLON_LIST_COMPLETE &&
                     found.transition_invariants.end == HOLON_LIST_COMPLETE &&
                     found.siphons.end == HOLON_LIST_COMPLETE &&
                     found.traps.end == HOLON_LIST_COMPLETE;
    return found;
}

static bool crosses(const holon_nets_t *nets, const holon_transition_t *transition, int net) {
    const holon_arcs_t *all[] = {&transition->from, &transition->to, &transition->needs,
                                 &transition->unless};
    for (int kind = 0; kind < HOLON_COUNT(all); kind++) {
        for (int i = 0; i < all[kind]->count; i++) {
            if ((nets->places[all[kind]->items[i].place].net == net) != (transition->net == net)) {
                return true;
            }
        }
    }
    return false;
}

static holon_arcs_t renumbered(holon_arena_t *arena, holon_arcs_t arcs, int first_place) {
    holon_arcs_t copy = {holon_arena_alloc(arena, arcs.count, sizeof *arcs.items), arcs.count};
    for (int i = 0; i < arcs.count; i++) {
        copy.items[i] = (holon_arc_t){arcs.items[i].place - first_place, arcs.items[i].weight};
    }
    return copy;
}

const holon_transition_t *holon_net_alone(holon_arena_t *arena, const holon_nets_t *nets, int net,
                                          holon_nets_t *alone) {
    for (int i = 0; i < nets->transition_count; i++) {
        if (crosses(nets, &nets->transitions[i], net)) {
            return &nets->transitions[i];
        }
    }
    const holon_net_t *own = &nets->nets[net];
    *alone = (holon_nets_t){
        .nets = holon_arena_alloc(arena, 1, sizeof *own),
        .net_count = 1,
        .places = holon_arena_alloc(arena, own->place_count, sizeof *alone->places),
        .place_count = own->place_count,
        .transitions = holon_arena_alloc(arena, own->transition_count, sizeof *alone->transitions),
        .transition_count = own->transition_count};
    *alone->nets = *own;
    alone->nets->first_place = alone->nets->first_transition = 0;
    for (int i = 0; i < own->place_count; i++) {
        alone->places[i] = nets->places[own->first_place + i];
        alone->places[i].net = 0;
    }
    for (int i = 0; i < own->transition_count; i++) {
        holon_transition_t *copy = &alone->transitions[i];
        *copy = nets->transitions[own->first_transition + i];
        copy->net = 0;
        copy->from = renumbered(arena, copy->from, own->first_place);
        copy->to = renumbered(arena, copy->to, own->first_place);
        copy->needs = renumbered(arena, copy->needs, own->first_place);
        copy->unless = renumbered(arena, copy->unless, own->first_place);
    }
    return NULL;
}
