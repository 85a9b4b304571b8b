#include "workbench/verify/space/stubborn.h"

#include <string.h>

/* What a move can have to do with a slot. */
enum { RAISES, LOWERS, WANTS_MORE, WANTS_FEWER, ROLES };

struct holon_stubborn {
    const holon_system_t *system;
    holon_indices_t (*moves)[ROLES]; /* per slot */
    size_t set_bytes;
    const int *marking;
    const uint64_t *enabled;
    uint64_t *set;
    uint64_t *best;
    int *pending;
    int pending_count;
    int seed;
    int64_t cost; /* the enabled moves in the set */
};

/* Any change to what a GRAFCET reads can alter which transitions fire together. */
static void enrol(holon_arena_t *arena, holon_stubborn_t *self, int number) {
    const holon_move_t *move = &self->system->moves[number];
    for (int i = 0; i < move->changes.count; i++) {
        const holon_arc_t *change = &move->changes.items[i];
        holon_system_list(arena, &self->moves[change->place][change->weight > 0 ? RAISES : LOWERS],
                          number);
    }
    for (int i = 0; i < move->range_count; i++) {
        const holon_slot_range_t *range = &move->ranges[i];
        if (range->low > 0 || move->grafcet) {
            holon_system_list(arena, &self->moves[range->slot][WANTS_MORE], number);
        }
        if (range->high != HOLON_OMEGA || move->grafcet) {
            holon_system_list(arena, &self->moves[range->slot][WANTS_FEWER], number);
        }
    }
    for (int i = 0; i < move->reads.count; i++) {
        holon_system_list(arena, &self->moves[move->reads.items[i]][WANTS_MORE], number);
        holon_system_list(arena, &self->moves[move->reads.items[i]][WANTS_FEWER], number);
    }
}

holon_stubborn_t *holon_stubborn_new(holon_arena_t *arena, const holon_system_t *system) {
    holon_stubborn_t *self = holon_arena_alloc(arena, 1, sizeof *self);
    self->system = system;
    self->moves = holon_arena_alloc(arena, system->slot_count, sizeof *self->moves);
    self->set_bytes = (system->move_count + 63) / 64 * sizeof(uint64_t);
    self->set = holon_arena_alloc(arena, self->set_bytes, 1);
    self->best = holon_arena_alloc(arena, self->set_bytes, 1);
    self->pending = holon_arena_alloc(arena, system->move_count, sizeof(int));
    for (int i = 0; i < system->move_count; i++) {
        enrol(arena, self, i);
    }
    return self;
}

static void include(holon_stubborn_t *self, const holon_indices_t *moves) {
    for (int i = 0; i < moves->count; i++) {
        int move = moves->items[i];
        if (holon_has_move(self->set, move)) {
            continue;
        }
        self->set[move / 64] |= UINT64_C(1) << move % 64;
        self->pending[self->pending_count++] = move;
        if (holon_has_move(self->enabled, move)) {
            /* A set with an earlier seed in it is unlikely to beat that seed's own. */
            self->cost += move < self->seed ? self->system->move_count : 1;
        }
    }
}

static void include_writers(holon_stubborn_t *self, const holon_indices_t *slots) {
    for (int i = 0; i < slots->count; i++) {
        include(self, &self->moves[slots->items[i]][RAISES]);
        include(self, &self->moves[slots->items[i]][LOWERS]);
    }
}

/* The moves that could disable this one, or that it could disable. */
static void include_rivals(holon_stubborn_t *self, const holon_move_t *move) {
    for (int i = 0; i < move->changes.count; i++) {
        const holon_arc_t *change = &move->changes.items[i];
        include(self, &self->moves[change->place][change->weight > 0 ? WANTS_FEWER : WANTS_MORE]);
    }
    for (int i = 0; i < move->range_count; i++) {
        const holon_slot_range_t *range = &move->ranges[i];
        if (range->low > 0 || move->grafcet) {
            include(self, &self->moves[range->slot][LOWERS]);
        }
        if (range->high != HOLON_OMEGA || move->grafcet) {
            include(self, &self->moves[range->slot][RAISES]);
        }
    }
    include_writers(self, &move->reads);
}

static int64_t price_of(const holon_stubborn_t *self, const holon_indices_t *moves) {
    int64_t price = 0;
    for (int i = 0; i < moves->count; i++) {
        if (!holon_has_move(self->set, moves->items[i])) {
            price += holon_has_move(self->enabled, moves->items[i]) ? self->system->move_count : 1;
        }
    }
    return price;
}

/* The moves that could remove one of the obstacles to this one. */
static void include_enablers(holon_stubborn_t *self, const holon_move_t *move) {
    const holon_indices_t *cheapest = NULL;
    int64_t least = INT64_MAX;
    for (int i = 0; i < move->range_count; i++) {
        const holon_slot_range_t *range = &move->ranges[i];
        int tokens = self->marking[range->slot];
        if (tokens >= range->low && tokens <= range->high) {
            continue;
        }
        const holon_indices_t *moves =
            &self->moves[range->slot][tokens < range->low ? RAISES : LOWERS];
        int64_t price = price_of(self, moves);
        if (price < least) {
            least = price;
            cheapest = moves;
        }
    }
    if (cheapest != NULL) {
        include(self, cheapest);
    } else {
        include_writers(self, &move->reads);
    }
}

/* Gives up once the set costs `enough`. */
static void close_set(holon_stubborn_t *self, int seed, int64_t enough) {
    memset(self->set, 0, self->set_bytes);
    self->seed = seed;
    self->cost = self->pending_count = 0;
    include(self, &(holon_indices_t){&seed, 1});
    bool has_grafcet = false;
    for (int i = 0; i < self->pending_count && self->cost < enough; i++) {
        const holon_move_t *move = &self->system->moves[self->pending[i]];
        if (move->grafcet && !has_grafcet) {
            has_grafcet = true;
            include(self, &self->system->together);
        }
        if (move->grafcet || holon_has_move(self->enabled, self->pending[i])) {
            include_rivals(self, move);
        } else {
            include_enablers(self, move);
        }
    }
}

void holon_stubborn_reduce(holon_stubborn_t *stubborn, const int *marking, uint64_t *enabled) {
    int64_t least = INT64_MAX;
    stubborn->marking = marking;
    stubborn->enabled = enabled;
    for (int seed = 0; seed < stubborn->system->move_count && least > 1; seed++) {
        if (!holon_has_move(enabled, seed)) {
            continue;
        }
        close_set(stubborn, seed, least);
        if (stubborn->cost < least) {
            least = stubborn->cost;
            memcpy(stubborn->best, stubborn->set, stubborn->set_bytes);
        }
    }
    for (size_t i = 0; i < stubborn->set_bytes / sizeof *enabled; i++) {
        enabled[i] &= stubborn->best[i];
    }
}
