#include "units/time_reads.h"

#include <stdlib.h>

#include "model/memory.h"

/* A double holds a time of many years to some tens of nanoseconds. */
static const holon_time_t ROUNDING = 1000;

static bool is_time(const holon_time_reads_t *reads, const holon_term_t *term) {
    return term->op == HOLON_OP_SIGNAL && term->signal == reads->time;
}

static bool stands_still(const holon_time_reads_t *reads, const holon_term_t *term) {
    bool still =
        term->op != HOLON_OP_SIGNAL ||
        (term->signal != reads->time && (reads->steady == NULL || reads->steady[term->signal]));
    for (int i = 0; i < HOLON_COUNT(term->operands) && term->operands[i] != NULL; i++) {
        still &= stands_still(reads, term->operands[i]);
    }
    return still;
}

static void add_term(holon_time_reads_t *reads, const holon_term_t *term) {
    if (term == NULL) {
        return;
    }
    for (int side = 0; side < 2 && holon_op_compares(term->op); side++) {
        if (is_time(reads, term->operands[side]) && stands_still(reads, term->operands[1 - side])) {
            reads->moments =
                holon_grow(reads->moments, reads->moment_count, sizeof(holon_term_t *));
            reads->moments[reads->moment_count++] = term->operands[1 - side];
            return;
        }
    }
    reads->always |= is_time(reads, term);
    for (int i = 0; i < HOLON_COUNT(term->operands); i++) {
        add_term(reads, term->operands[i]);
    }
}

void holon_time_reads_add(void *reads, const holon_expr_t *expr) {
    if (expr == NULL) {
        return;
    }
    add_term(reads, expr->root);
    for (int i = 0; i < expr->block_count; i++) {
        add_term(reads, expr->blocks[i].input);
        add_term(reads, expr->blocks[i].delay);
    }
}

void holon_time_reads_free(holon_time_reads_t *reads) {
    free(reads->moments);
}

holon_time_t holon_time_reads_next(const holon_time_reads_t *reads, const double *signals,
                                   holon_time_t now, holon_time_t margin) {
    holon_time_t next = reads->always ? now : HOLON_NEVER;
    for (int i = 0; i < reads->moment_count; i++) {
        holon_time_t moment = holon_time_from_seconds(holon_term_value(reads->moments[i], signals));
        if (now <= moment + margin + ROUNDING) {
            next = holon_earlier(next, moment - margin - ROUNDING);
        }
    }
    return next;
}
