#include "model/blocks.h"

/* Returns true while a timer that has started is still running. */
static bool runs(holon_block_memory_t *memory, bool started, holon_time_t delay, holon_time_t now) {
    bool running = started && now - memory->since < delay;
    memory->ends = running ? memory->since + delay : 0;
    return running;
}

bool holon_on_delay(holon_block_memory_t *memory, bool input, holon_time_t delay,
                    holon_time_t now) {
    if (input && !memory->input) {
        memory->since = now;
    }
    memory->input = input;
    return !runs(memory, input, delay, now) && input;
}

static bool off_delay(holon_block_memory_t *memory, bool input, bool output, holon_time_t delay,
                      holon_time_t now) {
    if (!input && memory->input) {
        memory->since = now;
    }
    memory->input = input;
    return runs(memory, !input && output, delay, now) || input;
}

/* As TP in IEC 61131-3: a rising input starts a pulse unless one is running. */
static bool pulse(holon_block_memory_t *memory, bool input, bool output, holon_time_t delay,
                  holon_time_t now) {
    bool running = runs(memory, output, delay, now);
    if (input && !memory->input && !running) {
        memory->since = now;
        running = runs(memory, true, delay, now);
    }
    memory->input = input;
    return running;
}

static bool edge(holon_block_memory_t *memory, bool input, bool rising) {
    bool seen = memory->sampled && input != memory->input && input == rising;
    memory->sampled = true;
    memory->input = input;
    return seen;
}

static void update(const holon_block_t *block, const holon_frame_t *frame, holon_edges_t edges) {
    if (block->kind > HOLON_BLOCK_PULSE || (block->delay == NULL && edges == HOLON_EDGES_KEPT)) {
        return;
    }
    holon_block_memory_t *memory = &frame->memories[block->memory];
    double *result = &frame->signals[block->signal];
    bool input = holon_term_value(block->input, frame->signals) != 0;
    if (block->delay == NULL) {
        *result =
            edges == HOLON_EDGES_SAMPLED && edge(memory, input, block->kind == HOLON_BLOCK_RISE);
        return;
    }
    holon_time_t delay = holon_time_from_seconds(holon_term_value(block->delay, frame->signals));
    if (block->kind == HOLON_BLOCK_ON_DELAY) {
        *result = holon_on_delay(memory, input, delay, frame->now);
    } else if (block->kind == HOLON_BLOCK_OFF_DELAY) {
        *result = off_delay(memory, input, *result != 0, delay, frame->now);
    } else {
        *result = pulse(memory, input, *result != 0, delay, frame->now);
    }
}

void holon_blocks_update(const holon_expr_t *expr, const holon_frame_t *frame,
                         holon_edges_t edges) {
    for (int i = 0; i < expr->block_count; i++) {
        update(&expr->blocks[i], frame, edges);
    }
}

holon_time_t holon_blocks_next_of(const holon_expr_t *expr, const holon_frame_t *frame) {
    holon_time_t next = HOLON_NEVER;
    for (int i = 0; i < expr->block_count; i++) {
        const holon_block_t *block = &expr->blocks[i];
        if (block->kind <= HOLON_BLOCK_FALL && frame->signals[block->signal] != 0) {
            return frame->now;
        }
        if (block->kind > HOLON_BLOCK_FALL && block->kind <= HOLON_BLOCK_PULSE) {
            next = holon_earlier(next,
                                 holon_blocks_next(&frame->memories[block->memory], 1, frame->now));
        }
    }
    return next;
}

holon_time_t holon_blocks_next(const holon_block_memory_t *memories, int count, holon_time_t now) {
    holon_time_t next = HOLON_NEVER;
    for (int i = 0; i < count; i++) {
        next = holon_earlier(next, memories[i].ends > now ? memories[i].ends : HOLON_NEVER);
    }
    return next;
}

void holon_blocks_walk(const holon_expr_t *expr, holon_term_visitor_t *visit, void *context) {
    for (int i = 0; expr != NULL && i < expr->block_count; i++) {
        holon_term_walk(expr->blocks[i].input, visit, context);
        holon_term_walk(expr->blocks[i].delay, visit, context);
    }
}
