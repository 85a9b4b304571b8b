/* Bounds that need no search. */
#include "workbench/verify/structure/invariants.h"

static void tighten(int64_t *bound, int64_t most) {
    *bound = *bound < 0 || most < *bound ? most : *bound;
}

void holon_bound_by_structure(holon_arena_t *arena, const holon_nets_t *nets, int *bounds) {
    int64_t *found = holon_arena_alloc(arena, nets->place_count, sizeof *found);
    bool open = false;
    for (int i = 0; i < nets->place_count; i++) {
        const holon_place_t *place = &nets->places[i];
        found[i] = place->capacity > 0 ? place->capacity : -1;
        found[i] = nets->nets[place->net].grafcet ? 1 : found[i];
        open |= bounds[i] < 0;
    }
    holon_invariants_t invariants =
        open ? holon_place_invariants(arena, nets) : (holon_invariants_t){0};
    for (int i = 0; i < invariants.count; i++) {
        const holon_invariant_t *invariant = &invariants.items[i];
        for (int j = 0; j < invariant->count; j++) {
            tighten(&found[invariant->terms[j].index],
                    invariant->tokens / invariant->terms[j].weight);
        }
    }
    for (int i = 0; i < nets->place_count; i++) {
        if (bounds[i] < 0 && found[i] >= 0 && found[i] <= HOLON_MAX_TOKENS) {
            bounds[i] = (int)found[i];
        }
    }
}
