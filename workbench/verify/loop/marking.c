/* The latches that hold the nets' marking and timers in a model. */
#include "workbench/verify/loop/tokens.h"

#include "workbench/verify/structure/invariants.h"

/* Counts with no bound are exact at least this far. */
enum { LEAST_OPEN_COUNT = 15 };

/* Of the invariants that a model is given, and of their weights and bounds. */
enum { MOST_INVARIANTS = 64, HEAVIEST = 10000 };

static bool lasts(const holon_loop_builder_t *builder, const holon_delay_t *delay) {
    return delay != NULL && (delay->distribution != HOLON_DELAY_FIXED ||
                             !(holon_fixed_value(builder, delay->arguments[0]->root) <= 0));
}

static int open_width(const holon_nets_t *nets) {
    int most = LEAST_OPEN_COUNT;
    for (int i = 0; i < nets->place_count; i++) {
        most = nets->places[i].tokens >= most ? nets->places[i].tokens + 1 : most;
    }
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *transition = &nets->transitions[i];
        const holon_arcs_t *tests[] = {&transition->from, &transition->needs, &transition->unless};
        for (int kind = 0; kind < HOLON_COUNT(tests); kind++) {
            for (int j = 0; j < tests[kind]->count; j++) {
                most = tests[kind]->items[j].weight > most ? tests[kind]->items[j].weight : most;
            }
        }
    }
    return holon_word_width(most);
}

static int bound_of(const holon_loop_builder_t *builder, int number) {
    const holon_place_t *place = &builder->unit->nets.places[number];
    int bound = builder->plan.bounds[number];
    if (builder->unit->nets.nets[place->net].grafcet) {
        return 1;
    }
    return bound < 0 && place->capacity > 0 ? place->capacity : bound;
}

static void start_place(holon_loop_builder_t *builder, int number) {
    const holon_place_t *place = &builder->unit->nets.places[number];
    holon_place_model_t *model = &builder->rounds->places[number];
    int bound = bound_of(builder, number);
    model->dwells = lasts(builder, place->dwell);
    model->usable = holon_count_new(builder, bound, model->dwells ? 0 : place->tokens);
    model->dwelling = holon_count_new(builder, model->dwells ? bound : 0, place->tokens);
    model->reserved = holon_count_new(builder, 0, 0);
    builder->model->at_home = holon_both(
        builder, builder->model->at_home,
        holon_word_is(builder->circuit, holon_tokens_word(builder, number), place->tokens));
}

/* All the firings under way can end, so the places that they fill bound them. */
static void start_carrying(holon_loop_builder_t *builder, const holon_transition_t *transition,
                           holon_transition_model_t *model) {
    int bound = transition->to.count > 0 ? -1 : 0;
    for (int i = 0; i < transition->to.count; i++) {
        const holon_arc_t *arc = &transition->to.items[i];
        holon_place_model_t *place = &builder->rounds->places[arc->place];
        int room = place->usable.bound;
        bound = room >= 0 && (bound < 0 || room / arc->weight < bound) ? room / arc->weight : bound;
        if (builder->unit->nets.places[arc->place].capacity > 0 && place->reserved.bound == 0) {
            place->reserved = holon_count_new(builder, room, 0);
        }
    }
    model->under_way = holon_count_new(builder, bound, 0);
}

static holon_word_t add_times(holon_circuit_t *circuit, holon_word_t sum, holon_word_t word,
                              int64_t factor) {
    return holon_word_add(circuit, sum, holon_word_times(circuit, word, (int)factor));
}

/* Adds the tokens that are on their way to a place, times a factor. */
static holon_word_t add_coming(holon_loop_builder_t *builder, holon_word_t sum, int place,
                               int64_t factor) {
    const holon_nets_t *nets = &builder->unit->nets;
    for (int i = 0; i < nets->transition_count; i++) {
        sum = add_times(builder->circuit, sum, builder->rounds->transitions[i].under_way.word,
                        factor * holon_arc_weight(&nets->transitions[i].to, place));
    }
    return sum;
}

static holon_bit_t keeps_invariant(holon_loop_builder_t *builder,
                                   const holon_invariant_t *invariant) {
    holon_word_t sum = {0};
    int most = 0;
    for (int i = 0; i < invariant->count; i++) {
        int bound = builder->rounds->places[invariant->terms[i].index].usable.bound;
        if (bound < 0 || invariant->terms[i].weight > HEAVIEST || bound > HEAVIEST) {
            return HOLON_TRUE;
        }
        most = bound > most ? bound : most;
    }
    for (int i = 0; i < invariant->count && most > 1; i++) {
        holon_weight_t term = invariant->terms[i];
        const holon_place_model_t *place = &builder->rounds->places[term.index];
        sum = add_times(builder->circuit, sum, place->usable.word, term.weight);
        sum = add_times(builder->circuit, sum, place->dwelling.word, term.weight);
        sum = add_coming(builder, sum, term.index, term.weight);
    }
    return most > 1 ? holon_word_is(builder->circuit, sum, invariant->tokens) : HOLON_TRUE;
}

/* A prover finds sums of binary counts hard to discover, so it is told those of the structure. */
static holon_bit_t is_sane(holon_loop_builder_t *builder) {
    holon_invariants_t invariants = holon_place_invariants(builder->arena, &builder->unit->nets);
    holon_bit_t sane = HOLON_TRUE;
    for (int i = 0; i < invariants.count && i < MOST_INVARIANTS; i++) {
        sane = holon_both(builder, sane, keeps_invariant(builder, &invariants.items[i]));
    }
    for (int i = 0; i < builder->unit->nets.place_count; i++) {
        const holon_place_model_t *place = &builder->rounds->places[i];
        if (place->usable.bound > 1) {
            holon_word_t held =
                holon_word_add(builder->circuit, place->usable.word, place->dwelling.word);
            sane = holon_both(builder, sane,
                              holon_word_at_least(builder->circuit,
                                                  holon_word_constant(place->usable.bound), held));
        }
        if (place->reserved.bound > 1) {
            holon_word_t coming = add_coming(builder, (holon_word_t){0}, i, 1);
            sane = holon_both(builder, sane,
                              holon_word_at_least(builder->circuit, coming, place->reserved.word));
            sane = holon_both(builder, sane,
                              holon_word_at_least(builder->circuit, place->reserved.word, coming));
        }
    }
    return sane;
}

void holon_rounds_start(holon_loop_builder_t *builder) {
    const holon_nets_t *nets = &builder->unit->nets;
    holon_arena_t *arena = builder->arena;
    holon_rounds_t *rounds = builder->rounds = holon_arena_alloc(arena, 1, sizeof *rounds);
    rounds->places = holon_arena_alloc(arena, nets->place_count, sizeof *rounds->places);
    rounds->transitions =
        holon_arena_alloc(arena, nets->transition_count, sizeof *rounds->transitions);
    rounds->on_places = holon_arena_alloc(arena, builder->plan.condition_count, sizeof(bool));
    rounds->open_width = open_width(nets);
    for (int i = 0; i < builder->plan.condition_count; i++) {
        rounds->on_places[i] =
            holon_subject_of(builder->plan.setting->scenario, builder->plan.conditions[i])
                .places_only;
    }
    for (int i = 0; i < nets->place_count; i++) {
        start_place(builder, i);
    }
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *transition = &nets->transitions[i];
        holon_transition_model_t *model = &rounds->transitions[i];
        model->timing = lasts(builder, transition->delay) ? transition->timing : HOLON_TIMING_NONE;
        if (model->timing == HOLON_TIMING_TAKES) {
            start_carrying(builder, transition, model);
        } else if (model->timing != HOLON_TIMING_NONE) {
            model->running = holon_keep_bit(builder, false, false);
            model->old = model->running->before;
            model->elapses = holon_circuit_input(builder->circuit);
        }
    }
    builder->model->sane = is_sane(builder);
}
