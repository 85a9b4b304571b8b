#include "workbench/verify/space/system.h"

typedef struct {
    holon_arena_t *arena;
    holon_system_t *system;
    holon_guard_condition_t scope;
    bool *watched; /* per place: it matters whether its tokens have arrived */
    int *claimed;  /* per place: the slot that also counts the tokens on their way to it */
} builder_t;

void holon_system_list(holon_arena_t *arena, holon_indices_t *list, int index) {
    if (list->count == 0 || list->items[list->count - 1] != index) {
        list->items = holon_arena_grow(arena, list->items, list->count, sizeof(int));
        list->items[list->count++] = index;
    }
}

static void add_range(builder_t *builder, holon_move_t *move, int slot, int low, int high) {
    move->ranges =
        holon_arena_grow(builder->arena, move->ranges, move->range_count, sizeof *move->ranges);
    move->ranges[move->range_count++] = (holon_slot_range_t){slot, low, high};
    builder->system->tested[slot] |= move->grafcet || high != HOLON_OMEGA;
}

static void add_change(builder_t *builder, holon_move_t *move, int slot, int by) {
    holon_arcs_t *changes = &move->changes;
    if (by != 0) {
        changes->items =
            holon_arena_grow(builder->arena, changes->items, changes->count, sizeof(holon_arc_t));
        changes->items[changes->count++] = (holon_arc_t){slot, by};
    }
}

static void list_reads(builder_t *builder, const holon_guard_condition_t *condition,
                       const holon_term_t *term, holon_indices_t *reads) {
    if (term == NULL) {
        return;
    }
    int place = holon_guard_place(condition, term);
    if (place >= 0) {
        builder->watched[place] = true;
        holon_system_list(builder->arena, reads, place);
    }
    for (int i = 0; i < HOLON_COUNT(term->operands); i++) {
        list_reads(builder, condition, term->operands[i], reads);
    }
}

static void map_signals(builder_t *builder, const holon_nets_t *nets) {
    int count = 0;
    for (int i = 0; i < nets->place_count; i++) {
        count = nets->places[i].signal >= count ? nets->places[i].signal + 1 : count;
    }
    int *places = holon_arena_alloc(builder->arena, count, sizeof(int));
    for (int i = 0; i < count; i++) {
        places[i] = -1;
    }
    for (int i = 0; i < nets->place_count; i++) {
        if (nets->places[i].signal >= 0) {
            places[nets->places[i].signal] = i;
        }
    }
    builder->scope.places = places;
    builder->scope.signal_count = count;
}

static void require(builder_t *builder, holon_move_t *move, const holon_arcs_t *arcs) {
    for (int i = 0; i < arcs->count; i++) {
        int place = arcs->items[i].place;
        add_range(builder, move, place, arcs->items[i].weight, HOLON_OMEGA);
        move->waits |= builder->system->nets->places[place].dwell != NULL;
        builder->watched[place] |= move->grafcet;
    }
}

static void add_guards(builder_t *builder, int number) {
    const holon_nets_t *nets = builder->system->nets;
    const holon_transition_t *transition = &nets->transitions[number];
    holon_move_t *move = &builder->system->moves[number];
    *move = (holon_move_t){.transition = number,
                           .grafcet = nets->net_count > 0 && nets->nets[transition->net].grafcet,
                           .waits = transition->timing != HOLON_TIMING_NONE,
                           .when = builder->scope};
    require(builder, move, &transition->from);
    require(builder, move, &transition->needs);
    for (int i = 0; i < transition->unless.count; i++) {
        const holon_arc_t *arc = &transition->unless.items[i];
        add_range(builder, move, arc->place, 0, arc->weight - 1);
        builder->watched[arc->place] = true;
    }
    move->when.root = transition->when != NULL ? transition->when->root : NULL;
    list_reads(builder, &move->when, move->when.root, &move->reads);
    for (int i = 0; i < move->reads.count; i++) {
        builder->system->tested[move->reads.items[i]] = true;
    }
    if (move->grafcet) {
        holon_system_list(builder->arena, &builder->system->together, number);
    }
}

static bool is_split(const builder_t *builder, const holon_transition_t *transition) {
    for (int i = 0; transition->timing == HOLON_TIMING_TAKES && i < transition->to.count; i++) {
        if (builder->watched[transition->to.items[i].place]) {
            return true;
        }
    }
    return false;
}

static void add_end(builder_t *builder, int number) {
    holon_system_t *system = builder->system;
    const holon_arcs_t *to = &system->nets->transitions[number].to;
    int flying = system->slot_count++;
    holon_move_t *end = &system->moves[system->move_count++];
    *end = (holon_move_t){.transition = number, .ends = true};
    add_change(builder, &system->moves[number], flying, 1);
    add_range(builder, end, flying, 1, HOLON_OMEGA);
    add_change(builder, end, flying, -1);
    for (int i = 0; i < to->count; i++) {
        int place = to->items[i].place;
        add_change(builder, end, place, to->items[i].weight);
        if (system->nets->places[place].capacity > 0 && builder->claimed[place] == place) {
            builder->claimed[place] = system->slot_count;
            system->initial[system->slot_count++] = system->initial[place];
        }
    }
}

static void add_flow(builder_t *builder, holon_move_t *move, int place, bool split) {
    const holon_nets_t *nets = builder->system->nets;
    int taken = holon_arc_weight(&nets->transitions[move->transition].from, place);
    int given = holon_arc_weight(&nets->transitions[move->transition].to, place);
    if (move->grafcet) {
        add_change(builder, move, place, given > 0 ? 1 : -1);
        builder->system->is_step[place] = true;
        return;
    }
    add_change(builder, move, place, split ? -taken : given - taken);
    if (builder->claimed[place] != place) {
        add_change(builder, move, builder->claimed[place], given - taken);
    }
    int capacity = nets->places[place].capacity;
    if (capacity > 0 && given > 0) {
        add_range(builder, move, builder->claimed[place], 0, capacity - given + taken);
    }
}

static void add_flows(builder_t *builder, holon_move_t *move) {
    const holon_transition_t *transition = &builder->system->nets->transitions[move->transition];
    bool split = is_split(builder, transition);
    int64_t gain = 0;
    for (int i = 0; i < transition->from.count; i++) {
        add_flow(builder, move, transition->from.items[i].place, split);
        gain -= transition->from.items[i].weight;
    }
    for (int i = 0; i < transition->to.count; i++) {
        if (holon_arc_weight(&transition->from, transition->to.items[i].place) == 0) {
            add_flow(builder, move, transition->to.items[i].place, split);
        }
        gain += transition->to.items[i].weight;
    }
    builder->system->can_grow |= gain > 0 && !move->grafcet;
}

static void add_moves(builder_t *builder, const holon_nets_t *nets) {
    for (int i = 0; i < nets->transition_count; i++) {
        add_guards(builder, i);
    }
    for (int i = 0; i < nets->transition_count; i++) {
        if (is_split(builder, &nets->transitions[i])) {
            add_end(builder, i);
        }
    }
    for (int i = 0; i < nets->transition_count; i++) {
        add_flows(builder, &builder->system->moves[i]);
    }
}

const holon_system_t *holon_system_new(holon_arena_t *arena, const holon_nets_t *nets,
                                       const holon_question_t *question) {
    size_t most_slots = 2 * (size_t)nets->place_count + nets->transition_count;
    holon_system_t *system = holon_arena_alloc(arena, 1, sizeof *system);
    *system = (holon_system_t){
        .nets = nets,
        .slot_count = nets->place_count,
        .initial = holon_arena_alloc(arena, most_slots, sizeof(int)),
        .moves = holon_arena_alloc(arena, 2 * (size_t)nets->transition_count, sizeof(holon_move_t)),
        .move_count = nets->transition_count,
        .is_step = holon_arena_alloc(arena, most_slots, sizeof(bool)),
        .tested = holon_arena_alloc(arena, most_slots, sizeof(bool))};
    builder_t builder = {.arena = arena,
                         .system = system,
                         .scope.constants = question->constants,
                         .watched = holon_arena_alloc(arena, nets->place_count, sizeof(bool)),
                         .claimed = holon_arena_alloc(arena, nets->place_count, sizeof(int))};
    map_signals(&builder, nets);
    for (int i = 0; i < nets->place_count; i++) {
        system->initial[i] = nets->places[i].tokens;
        builder.claimed[i] = i;
    }
    if (question->target != NULL) {
        system->target = builder.scope;
        system->target.root = question->target->root;
        system->target.offset = question->target_offset;
        list_reads(&builder, &system->target, system->target.root, &(holon_indices_t){0});
    }
    add_moves(&builder, nets);
    return system;
}
