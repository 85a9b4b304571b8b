/* The settling of the nets in a model: a fixed number of rounds, each as in
 * units/supervisor/marking.c. A delay that is not the constant 0 ends in any later scan. */
#include "workbench/verify/loop/tokens.h"

#include <stdlib.h>

static bool is_grafcet(const holon_loop_builder_t *builder, int transition) {
    const holon_nets_t *nets = &builder->unit->nets;
    return nets->nets[nets->transitions[transition].net].grafcet;
}

static holon_bit_t has_usable(holon_loop_builder_t *builder, const holon_arcs_t *arcs) {
    holon_bit_t enough = HOLON_TRUE;
    for (int i = 0; i < arcs->count; i++) {
        holon_word_t usable = builder->rounds->places[arcs->items[i].place].usable.word;
        enough = holon_both(builder, enough,
                            holon_word_at_least(builder->circuit, usable,
                                                holon_word_constant(arcs->items[i].weight)));
    }
    return enough;
}

static holon_bit_t has_room(holon_loop_builder_t *builder, const holon_transition_t *transition) {
    holon_bit_t room = HOLON_TRUE;
    for (int i = 0; i < transition->to.count; i++) {
        const holon_arc_t *arc = &transition->to.items[i];
        int capacity = builder->unit->nets.places[arc->place].capacity;
        int64_t most =
            (int64_t)capacity - arc->weight + holon_arc_weight(&transition->from, arc->place);
        if (capacity > 0) {
            holon_word_t held =
                holon_word_add(builder->circuit, holon_tokens_word(builder, arc->place),
                               builder->rounds->places[arc->place].reserved.word);
            room = most < 0 ? HOLON_FALSE
                            : holon_both(builder, room,
                                         holon_word_at_least(builder->circuit,
                                                             holon_word_constant(most), held));
        }
    }
    return room;
}

static holon_bit_t is_enabled(holon_loop_builder_t *builder, int number) {
    const holon_transition_t *transition = &builder->unit->nets.transitions[number];
    holon_bit_t enabled = has_usable(builder, &transition->from);
    enabled = holon_both(builder, enabled, has_usable(builder, &transition->needs));
    for (int i = 0; i < transition->unless.count; i++) {
        const holon_arc_t *arc = &transition->unless.items[i];
        enabled = holon_both(builder, enabled,
                             holon_tokens_compare(builder, arc->place, HOLON_OP_LESS, arc->weight));
    }
    if (!is_grafcet(builder, number)) {
        enabled = holon_both(builder, enabled, has_room(builder, transition));
    }
    return holon_both(builder, enabled, holon_holds(builder, transition->when));
}

static void stop_timer(holon_loop_builder_t *builder, holon_transition_model_t *model,
                       holon_bit_t when) {
    model->old = holon_but(builder, model->old, when);
    model->running->now = holon_but(builder, model->running->now, when);
}

/* Also starts and stops the transition's timer, if the check is made at all. */
static holon_bit_t can_fire(holon_loop_builder_t *builder, int number, holon_bit_t checked) {
    holon_transition_model_t *model = &builder->rounds->transitions[number];
    if (checked == HOLON_FALSE) {
        return HOLON_FALSE;
    }
    holon_bit_t enabled = is_enabled(builder, number);
    if (model->running != NULL) {
        model->old = holon_but(builder, model->old, holon_but(builder, checked, enabled));
        model->running->now = holon_choose(builder->circuit, checked, enabled, model->running->now);
        enabled = holon_both(builder, enabled, holon_both(builder, model->old, model->elapses));
    }
    return holon_both(builder, checked, enabled);
}

static holon_place_model_t *change(holon_loop_builder_t *builder, int place) {
    builder->slots[builder->unit->nets.places[place].signal].value.count = 0;
    return &builder->rounds->places[place];
}

static void give(holon_loop_builder_t *builder, int number, holon_word_t amount) {
    holon_place_model_t *place = change(builder, number);
    holon_count_add(builder, place->dwells ? &place->dwelling : &place->usable, amount);
}

static void glimpse(holon_loop_builder_t *builder, holon_bit_t when) {
    builder->outside = true;
    for (int i = 0; i < builder->plan.condition_count; i++) {
        if (builder->rounds->on_places[i]) {
            holon_bit_t seen =
                holon_both(builder, when, holon_holds(builder, builder->plan.conditions[i]));
            builder->model->conditions[i] = holon_any(builder, builder->model->conditions[i], seen);
        }
    }
    builder->outside = false;
}

static bool moves(const holon_transition_t *transition, int place) {
    return holon_arc_weight(&transition->from, place) + holon_arc_weight(&transition->to, place) >
           0;
}

typedef struct {
    const holon_loop_builder_t *builder;
    const holon_transition_t *fired;
    bool affected;
} influence_t;

static void look_at_term(void *context, const holon_term_t *term) {
    influence_t *influence = context;
    if (term->op == HOLON_OP_SIGNAL) {
        const holon_slot_t *slot = &influence->builder->slots[term->signal];
        influence->affected |=
            slot->start == HOLON_START_PLACE
                ? moves(influence->fired, slot->place)
                : influence->fired->actions.count > 0 || term->signal == influence->fired->firings;
    }
}

static bool affects(const holon_loop_builder_t *builder, const holon_transition_t *fired,
                    const holon_transition_t *other) {
    const holon_arcs_t *all[] = {&other->from, &other->to, &other->unless, &other->needs};
    influence_t influence = {builder, fired, false};
    for (int kind = 0; kind < HOLON_COUNT(all); kind++) {
        for (int i = 0; i < all[kind]->count; i++) {
            influence.affected |= moves(fired, all[kind]->items[i].place);
        }
    }
    holon_expr_walk(other->when, look_at_term, &influence);
    return influence.affected;
}

static void finish_firing(holon_loop_builder_t *builder, int number, holon_bit_t fires) {
    const holon_nets_t *nets = &builder->unit->nets;
    const holon_transition_t *transition = &nets->transitions[number];
    holon_transition_model_t *models = builder->rounds->transitions;
    if (builder->slots[transition->firings].value.count > 0) {
        holon_put(builder, transition->firings, fires,
                  holon_any_value(builder, transition->firings));
    }
    holon_give_commands(builder, &transition->actions, fires, -1, transition->origin);
    if (models[number].timing == HOLON_TIMING_AFTER) {
        stop_timer(builder, &models[number], fires);
    }
    for (int i = 0; i < nets->transition_count; i++) {
        if (models[i].running != NULL && affects(builder, transition, &nets->transitions[i])) {
            stop_timer(builder, &models[i], holon_but(builder, fires, is_enabled(builder, i)));
        }
    }
    builder->model->fired[number] = holon_any(builder, builder->model->fired[number], fires);
    holon_add_sight(builder, (holon_sight_t){HOLON_SIGHT_FIRING, fires, .rises = transition->name});
    glimpse(builder, fires);
}

static void fire(holon_loop_builder_t *builder, int number, holon_bit_t fires) {
    const holon_transition_t *transition = &builder->unit->nets.transitions[number];
    holon_transition_model_t *model = &builder->rounds->transitions[number];
    for (int i = 0; i < transition->from.count; i++) {
        const holon_arc_t *arc = &transition->from.items[i];
        holon_count_take(builder, &change(builder, arc->place)->usable,
                         holon_word_if(fires, arc->weight));
    }
    for (int i = 0; i < transition->to.count; i++) {
        const holon_arc_t *arc = &transition->to.items[i];
        if (model->timing == HOLON_TIMING_TAKES) {
            holon_count_add(builder, &builder->rounds->places[arc->place].reserved,
                            holon_word_if(fires, arc->weight));
        } else {
            give(builder, arc->place, holon_word_if(fires, arc->weight));
        }
    }
    if (model->timing == HOLON_TIMING_TAKES) {
        holon_count_add(builder, &model->under_way, holon_word_if(fires, 1));
    }
    finish_firing(builder, number, fires);
}

/* Returns whether the step has changed. */
static holon_bit_t update_step(holon_loop_builder_t *builder, int step, holon_bit_t set,
                               holon_bit_t cleared) {
    holon_bit_t active = holon_tokens_word(builder, step).bits[0];
    holon_bit_t ends = holon_but(builder, cleared, set);
    holon_bit_t begins = holon_but(builder, set, active);
    holon_count_take(builder, &change(builder, step)->usable, holon_word_if(ends, 1));
    give(builder, step, holon_word_if(begins, 1));
    return holon_any(builder, begins, ends);
}

static holon_bit_t fire_together(holon_loop_builder_t *builder, const int *order,
                                 const holon_bit_t *candidates) {
    const holon_nets_t *nets = &builder->unit->nets;
    holon_bit_t *set = holon_alloc(2 * (size_t)nets->place_count, sizeof *set);
    holon_bit_t *cleared = set + nets->place_count;
    holon_bit_t changed = HOLON_FALSE;
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *transition = &nets->transitions[i];
        for (int j = 0; is_grafcet(builder, i) && j < transition->from.count + transition->to.count;
             j++) {
            holon_bit_t *mark = j < transition->from.count
                                    ? &cleared[transition->from.items[j].place]
                                    : &set[transition->to.items[j - transition->from.count].place];
            *mark = holon_any(builder, *mark, candidates[i]);
        }
    }
    for (int i = 0; i < nets->place_count; i++) {
        if (set[i] != HOLON_FALSE || cleared[i] != HOLON_FALSE) {
            changed = holon_any(builder, changed, update_step(builder, i, set[i], cleared[i]));
        }
    }
    for (int i = 0; i < nets->transition_count; i++) {
        if (is_grafcet(builder, order[i]) && candidates[order[i]] != HOLON_FALSE) {
            finish_firing(builder, order[i], candidates[order[i]]);
            can_fire(builder, order[i], candidates[order[i]]);
        }
    }
    free(set);
    return changed;
}

/* Returns whether another round is needed. The last one only finds that out. */
static holon_bit_t run_round(holon_loop_builder_t *builder, const int *order, holon_bit_t runs,
                             bool last) {
    int count = builder->unit->nets.transition_count;
    holon_bit_t *candidates = holon_alloc(count, sizeof *candidates);
    for (int i = 0; i < count; i++) {
        candidates[i] = can_fire(builder, i, runs);
    }
    holon_bit_t changed = fire_together(builder, order, candidates);
    for (int i = 0; i < count && builder->circuit->count < HOLON_MAX_GATES; i++) {
        holon_bit_t fires = is_grafcet(builder, order[i])
                                ? HOLON_FALSE
                                : can_fire(builder, order[i], candidates[order[i]]);
        if (fires != HOLON_FALSE && !last) {
            fire(builder, order[i], fires);
        }
        changed = holon_any(builder, changed, fires);
    }
    free(candidates);
    return changed;
}

static void release_tokens(holon_loop_builder_t *builder, holon_bit_t when) {
    const holon_nets_t *nets = &builder->unit->nets;
    holon_circuit_t *circuit = builder->circuit;
    for (int i = 0; i < nets->place_count; i++) {
        holon_place_model_t *place = change(builder, i);
        if (place->dwells) {
            holon_count_add(builder, &place->usable,
                            holon_count_release(builder, &place->dwelling, when));
        }
    }
    for (int i = 0; i < nets->transition_count; i++) {
        const holon_transition_t *transition = &nets->transitions[i];
        holon_transition_model_t *model = &builder->rounds->transitions[i];
        if (model->timing != HOLON_TIMING_TAKES) {
            continue;
        }
        holon_word_t ending = holon_count_release(builder, &model->under_way, when);
        for (int j = 0; j < transition->to.count; j++) {
            const holon_arc_t *arc = &transition->to.items[j];
            holon_word_t amount = holon_word_times(circuit, ending, arc->weight);
            holon_count_take(builder, &builder->rounds->places[arc->place].reserved, amount);
            give(builder, arc->place, amount);
        }
        holon_add_sight(
            builder,
            (holon_sight_t){HOLON_SIGHT_FIRING, holon_not(holon_word_is(circuit, ending, 0)),
                            .rises =
                                holon_arena_format(builder->arena, "%s (ends)", transition->name)});
    }
}

static void commit(const holon_loop_builder_t *builder) {
    for (int i = 0; i < builder->unit->nets.place_count; i++) {
        holon_count_commit(&builder->rounds->places[i].usable);
        holon_count_commit(&builder->rounds->places[i].dwelling);
        holon_count_commit(&builder->rounds->places[i].reserved);
    }
    for (int i = 0; i < builder->unit->nets.transition_count; i++) {
        holon_count_commit(&builder->rounds->transitions[i].under_way);
    }
}

void holon_rounds_settle(holon_loop_builder_t *builder, holon_bit_t sampled, holon_bit_t settles) {
    const holon_nets_t *nets = &builder->unit->nets;
    int *order = holon_firing_order(nets);
    glimpse(builder, HOLON_TRUE);
    release_tokens(builder, settles);
    glimpse(builder, HOLON_TRUE);
    holon_bit_t runs = settles;
    for (int round = 0; round < builder->plan.rounds && runs != HOLON_FALSE; round++) {
        holon_update_t update = round == 0 ? HOLON_UPDATE_SAMPLE : HOLON_UPDATE_RESAMPLE;
        for (int i = 0; i < nets->transition_count; i++) {
            const holon_transition_t *transition = &nets->transitions[i];
            holon_update_blocks(builder, transition->when, update, round == 0 ? sampled : runs);
            holon_update_commands(builder, &transition->actions, update,
                                  round == 0 ? sampled : runs);
        }
        runs = run_round(builder, order, runs, round == builder->plan.rounds - 1);
    }
    builder->model->unsettled = holon_both(builder, runs, builder->model->sane);
    commit(builder);
    free(order);
}
