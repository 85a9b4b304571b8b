/* Edges and timers in a model. A timer runs out in any scan after the one that started it. */
#include "workbench/verify/loop/builder.h"

#include <math.h>

enum { NOT_UPDATED = -1, CHANGED = -2 };

struct holon_block_state {
    holon_kept_t *input;
    holon_kept_t *output; /* of an edge: it has been sampled */
    holon_bit_t result;
    holon_bit_t instant; /* its delay is zero */
    holon_bit_t elapses; /* in this scan, if it is old */
    holon_bit_t old;     /* it has been timing since an earlier scan */
    holon_bit_t last;    /* the input of every update so far in this scan */
    bool steady;         /* its delay never changes */
};

static holon_block_state_t *new_state(holon_loop_builder_t *builder, holon_block_kind_t kind,
                                      double delay) {
    holon_block_state_t *state = holon_arena_alloc(builder->arena, 1, sizeof *state);
    state->input = holon_keep_bit(builder, false, false);
    state->output = holon_keep_bit(builder, false, false);
    state->last = NOT_UPDATED;
    state->steady = !isnan(delay);
    if (kind >= HOLON_BLOCK_ON_DELAY) {
        state->instant = state->steady ? holon_time_from_seconds(delay) == 0
                                       : holon_circuit_input(builder->circuit);
        state->elapses = holon_circuit_input(builder->circuit);
        state->old = kind == HOLON_BLOCK_PULSE
                         ? HOLON_TRUE
                         : state->input->before ^ (kind != HOLON_BLOCK_ON_DELAY);
    }
    return state;
}

static holon_bit_t is_over(const holon_loop_builder_t *builder, const holon_block_state_t *state) {
    return holon_any(builder, state->instant, holon_both(builder, state->old, state->elapses));
}

static holon_bit_t timer_output(const holon_loop_builder_t *builder, holon_block_state_t *state,
                                holon_block_kind_t kind, holon_bit_t input, holon_bit_t when) {
    holon_bit_t output = state->output->now;
    if (kind == HOLON_BLOCK_PULSE) {
        holon_bit_t running = holon_but(builder, output, is_over(builder, state));
        holon_bit_t starts =
            holon_but(builder, holon_but(builder, input, state->input->now), running);
        state->old = holon_but(builder, state->old, holon_both(builder, starts, when));
        return holon_any(builder, running, holon_but(builder, starts, state->instant));
    }
    holon_bit_t timing = kind == HOLON_BLOCK_ON_DELAY ? input : holon_not(input);
    state->old = holon_but(builder, state->old, holon_but(builder, when, timing));
    if (kind == HOLON_BLOCK_OFF_DELAY) {
        return holon_any(builder, input, holon_but(builder, output, is_over(builder, state)));
    }
    return holon_both(
        builder, input,
        holon_any(builder, is_over(builder, state), state->steady ? output : HOLON_FALSE));
}

static void update_timer(holon_loop_builder_t *builder, holon_block_state_t *state,
                         holon_block_kind_t kind, holon_bit_t input, holon_bit_t when) {
    if (input == state->last) {
        return;
    }
    holon_bit_t output = timer_output(builder, state, kind, input, when);
    state->result = state->output->now =
        holon_choose(builder->circuit, when, output, state->output->now);
    state->input->now = holon_choose(builder->circuit, when, input, state->input->now);
    state->last = state->last == NOT_UPDATED ? input : CHANGED;
}

/* An edge that is not sampled belongs to logic that rests, and sees no change meanwhile. */
static void sample_edge(holon_loop_builder_t *builder, holon_block_state_t *state, bool rising,
                        holon_bit_t input, holon_bit_t when) {
    holon_bit_t before = state->input->before;
    state->result =
        holon_both(builder, state->output->before,
                   rising ? holon_but(builder, input, before) : holon_but(builder, before, input));
    state->output->now = when;
    state->input->now = input;
}

/* Blocks that get the same input once a scan are one. Each use of a value makes such a copy. */
static const char *key_of(holon_loop_builder_t *builder, const holon_block_t *block, bool only,
                          holon_bit_t input, holon_bit_t when, double delay) {
    return only && !isnan(delay)
               ? holon_arena_format(builder->arena, "%d %d %d %a", block->kind, input, when, delay)
               : holon_arena_format(builder->arena, "%d %d", builder->outside, block->memory);
}

static void update_block(holon_loop_builder_t *builder, const holon_block_t *block,
                         holon_update_t update, holon_bit_t when) {
    int slot = holon_slot_of(builder, block->signal);
    bool edge = block->delay == NULL;
    if (edge && update == HOLON_UPDATE_REFRESH) {
        return;
    }
    if (holon_fixed_value(builder, block->input) == 0 ||
        (edge && update == HOLON_UPDATE_RESAMPLE)) {
        holon_put_bit(builder, slot, HOLON_FALSE);
        return;
    }
    holon_bit_t input = holon_value_truth(builder->algebra, holon_evaluate(builder, block->input));
    double delay = edge ? 0 : holon_fixed_value(builder, block->delay);
    const char *key =
        key_of(builder, block, edge || update == HOLON_UPDATE_ONLY, input, when, delay);
    holon_block_state_t *state = holon_names_get(builder->blocks, key);
    if (state == NULL) {
        state = new_state(builder, block->kind, delay);
        holon_names_add(builder->blocks, key, state);
    }
    if (edge) {
        sample_edge(builder, state, block->kind == HOLON_BLOCK_RISE, input, when);
    } else {
        update_timer(builder, state, block->kind, input, when);
    }
    holon_put_bit(builder, slot, state->result);
}

void holon_update_blocks(holon_loop_builder_t *builder, const holon_expr_t *expr,
                         holon_update_t update, holon_bit_t when) {
    for (int i = 0; expr != NULL && i < expr->block_count; i++) {
        update_block(builder, &expr->blocks[i], update, when);
    }
}

void holon_update_commands(holon_loop_builder_t *builder, const holon_commands_t *commands,
                           holon_update_t update, holon_bit_t when) {
    for (int i = 0; i < commands->count; i++) {
        holon_update_blocks(builder, commands->items[i].value, update, when);
    }
}

holon_bit_t holon_delayed_bit(holon_loop_builder_t *builder, holon_bit_t input,
                              holon_time_t delay) {
    if (delay == 0) {
        return input;
    }
    holon_block_state_t *state = new_state(builder, HOLON_BLOCK_ON_DELAY, holon_seconds(delay));
    update_timer(builder, state, HOLON_BLOCK_ON_DELAY, input, HOLON_TRUE);
    return state->result;
}
