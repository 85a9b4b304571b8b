#include "units/time_reads.h"

#include <math.h>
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

/* Returns true if `moving` meets `bound` at one moment. */
static bool find_moment(const holon_time_reads_t *reads, const holon_term_t *moving,
                        const holon_term_t *bound, holon_turning_point_t *moment) {
    bool adds = moving->op == HOLON_OP_ADD;
    *moment = (holon_turning_point_t){.base = bound};
    for (int side = 0; side < 2 && (adds || moving->op == HOLON_OP_SUBTRACT); side++) {
        const holon_term_t *other = moving->operands[1 - side];
        if (is_time(reads, moving->operands[side]) && stands_still(reads, other)) {
            *moment = !adds && side == 1 ? (holon_turning_point_t){other, bound, -1}
                                         : (holon_turning_point_t){bound, other, adds ? -1 : 1};
        }
    }
    return (is_time(reads, moving) || moment->offset != NULL) && stands_still(reads, bound);
}

static void add_term(holon_time_reads_t *reads, const holon_term_t *term) {
    if (term == NULL) {
        return;
    }
    for (int side = 0; side < 2 && holon_op_compares(term->op); side++) {
        holon_turning_point_t moment;
        if (find_moment(reads, term->operands[side], term->operands[1 - side], &moment)) {
            reads->moments = holon_grow(reads->moments, reads->moment_count, sizeof moment);
            reads->moments[reads->moment_count++] = moment;
            return;
        }
    }
    reads->loose += is_time(reads, term);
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

bool holon_time_reads_excuse(holon_time_reads_t *reads, const holon_expr_t *expr) {
    holon_time_reads_t own = {.time = reads->time, .steady = reads->steady};
    add_term(&own, expr != NULL ? expr->root : NULL);
    holon_time_reads_free(&own);
    reads->loose -= own.loose;
    return own.loose > 0;
}

void holon_time_reads_walk(const holon_time_reads_t *reads, holon_term_visitor_t *visit,
                           void *context) {
    for (int i = 0; i < reads->moment_count; i++) {
        holon_term_walk(reads->moments[i].base, visit, context);
        holon_term_walk(reads->moments[i].offset, visit, context);
    }
}

/* A sum with a huge offset is rounded too coarsely to tell when it turns, so that may be now. */
static holon_time_t time_of(const holon_turning_point_t *moment, const double *signals,
                            holon_time_t now) {
    double base = holon_term_value(moment->base, signals);
    if (moment->offset == NULL) {
        return holon_time_from_seconds(base);
    }
    double offset = holon_term_value(moment->offset, signals);
    double seconds = base + moment->sign * offset;
    bool coarse = fabs(offset) > holon_seconds(HOLON_LONGEST) && fabs(seconds) < fabs(offset) / 2;
    return coarse ? now : holon_time_from_seconds(seconds);
}

holon_time_t holon_time_reads_next(const holon_time_reads_t *reads, const double *signals,
                                   holon_time_t now, holon_time_t margin) {
    holon_time_t next = reads->loose > 0 ? now : HOLON_NEVER;
    for (int i = 0; i < reads->moment_count; i++) {
        holon_time_t moment = time_of(&reads->moments[i], signals, now);
        if (now <= moment + margin + ROUNDING) {
            next = holon_earlier(next, moment - margin - ROUNDING);
        }
    }
    return next;
}
