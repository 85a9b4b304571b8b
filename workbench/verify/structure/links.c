#include "workbench/verify/structure/links.h"

static void push(holon_arena_t *arena, holon_indices_t *list, int index) {
    list->items = holon_arena_grow(arena, list->items, list->count, sizeof *list->items);
    list->items[list->count++] = index;
}

static void join(holon_arena_t *arena, holon_links_t *links, int place, int transition) {
    holon_indices_t *known = &links->transitions[place];
    if (known->count == 0 || known->items[known->count - 1] != transition) {
        push(arena, known, transition);
        push(arena, &links->places[transition], place);
    }
}

/* In a GRAFCET, a transition that fires at the same moment may clear the step that this one reads.
 */
static bool stays(const holon_nets_t *nets, const holon_transition_t *transition,
                  const holon_arc_t *read) {
    return !nets->nets[transition->net].grafcet &&
           read->weight > holon_arc_weight(&transition->from, read->place);
}

holon_links_t holon_links_find(holon_arena_t *arena, const holon_nets_t *nets, holon_link_t kind) {
    holon_links_t links = {holon_arena_alloc(arena, nets->transition_count, sizeof *links.places),
                           holon_arena_alloc(arena, nets->place_count, sizeof *links.transitions)};
    bool before = kind == HOLON_LINK_TAKES || kind == HOLON_LINK_REQUIRES;
    for (int t = 0; t < nets->transition_count; t++) {
        const holon_transition_t *transition = &nets->transitions[t];
        const holon_arcs_t *moved = before ? &transition->from : &transition->to;
        for (int i = 0; i < moved->count; i++) {
            join(arena, &links, moved->items[i].place, t);
        }
        for (int i = 0; i < transition->needs.count; i++) {
            const holon_arc_t *read = &transition->needs.items[i];
            if (kind == HOLON_LINK_REQUIRES ||
                (kind == HOLON_LINK_LEAVES && stays(nets, transition, read))) {
                join(arena, &links, read->place, t);
            }
        }
    }
    return links;
}
