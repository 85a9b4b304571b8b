/* Edges and timers: the functions of an expression that remember earlier scans. */
#pragma once

#include "model/duration.h"
#include "model/expr.h"

/* All zero at the start. */
typedef struct {
    bool sampled;
    bool input;
    holon_time_t since;
    holon_time_t ends; /* when a timer that is running changes its result; 0 if none is */
} holon_block_memory_t;

/* Everything that evaluating one unit's expressions reads and writes. */
typedef struct {
    double *signals;
    holon_block_memory_t *memories;
    holon_time_t now;
} holon_frame_t;

/* What an update does to the edges. Each of the three functions below chooses one. */
typedef enum { HOLON_EDGES_SAMPLED, HOLON_EDGES_ENDED, HOLON_EDGES_KEPT } holon_edges_t;

void holon_blocks_update(const holon_expr_t *expr, const holon_frame_t *frame, holon_edges_t edges);

/* Updates the blocks of `expr`, which may be NULL. Call it once per scan. The first sample of a
 * signal is never an edge, so a button that is held at start-up starts nothing. */
static inline void holon_blocks_sample(const holon_expr_t *expr, const holon_frame_t *frame) {
    if (expr != NULL && expr->block_count > 0) {
        holon_blocks_update(expr, frame, HOLON_EDGES_SAMPLED);
    }
}

/* Updates them again within the same scan: edges end, and timers see what has changed since. */
static inline void holon_blocks_resample(const holon_expr_t *expr, const holon_frame_t *frame) {
    if (expr != NULL && expr->block_count > 0) {
        holon_blocks_update(expr, frame, HOLON_EDGES_ENDED);
    }
}

/* Updates the timers and leaves the edges as they are. */
static inline void holon_blocks_refresh(const holon_expr_t *expr, const holon_frame_t *frame) {
    if (expr != NULL && expr->block_count > 0) {
        holon_blocks_update(expr, frame, HOLON_EDGES_KEPT);
    }
}

/* Returns when sampling them again would change one even though no signal has changed: now for an
 * edge that is up, the end of a timer that runs, or HOLON_NEVER. */
holon_time_t holon_blocks_next_of(const holon_expr_t *expr, const holon_frame_t *frame);

/* Returns the first time after `now` at which one of these timers ends, or HOLON_NEVER. */
holon_time_t holon_blocks_next(const holon_block_memory_t *memories, int count, holon_time_t now);

/* Walks all that the blocks of an expression read: their inputs and their delays. */
void holon_blocks_walk(const holon_expr_t *expr, holon_term_visitor_t *visit, void *context);

/* Samples the blocks and returns the value. */
static inline double holon_expr_step(const holon_expr_t *expr, const holon_frame_t *frame) {
    holon_blocks_sample(expr, frame);
    return holon_expr_value(expr, frame->signals);
}

/* As holon_expr_step(), giving `absent` for an expression that is NULL. */
static inline double holon_expr_step_or(const holon_expr_t *expr, const holon_frame_t *frame,
                                        double absent) {
    return expr != NULL ? holon_expr_step(expr, frame) : absent;
}

/* Returns true once `input` has been true for `delay`. */
bool holon_on_delay(holon_block_memory_t *memory, bool input, holon_time_t delay, holon_time_t now);
