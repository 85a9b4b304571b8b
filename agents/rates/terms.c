#include "agents/rates/terms.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Beyond this a bound is none, and any other number is a mistake. */
static const double LARGEST = 1e15;

void holon_terms_init(holon_terms_t *terms, const holon_unit_def_t *def) {
    int count = def->activity_count;
    int yields = 0;
    for (int i = 0; i < count; i++) {
        yields += def->activities[i].yield_count;
    }
    *terms = (holon_terms_t){
        .def = def, .count = count, .size = 4 * count + yields + def->limit_count * (count + 1)};
    terms->max = terms->numbers = holon_alloc(terms->size, sizeof(double));
    terms->min = terms->max + count;
    terms->cost = terms->min + count;
    terms->cost2 = terms->cost + count;
    terms->yields = terms->cost2 + count;
    terms->limits = terms->yields + yields;
}

void holon_terms_free(holon_terms_t *terms) {
    free(terms->numbers);
}

void holon_terms_copy(holon_terms_t *terms, const holon_terms_t *from) {
    memcpy(terms->numbers, from->numbers, (size_t)terms->size * sizeof(double));
}

void holon_terms_read(holon_terms_t *terms, const double *signals) {
    double *next = terms->yields;
    for (int i = 0; i < terms->count; i++) {
        const holon_activity_t *activity = &terms->def->activities[i];
        terms->max[i] = signals[activity->max];
        terms->min[i] = signals[activity->min];
        terms->cost[i] = signals[activity->cost];
        terms->cost2[i] = signals[activity->cost2];
        for (int j = 0; j < activity->yield_count; j++) {
            *next++ = (activity->yields[j].used ? -1 : 1) * signals[activity->yields[j].amount];
        }
    }
    for (int i = 0; i < terms->def->limit_count; i++) {
        const holon_limit_t *limit = &terms->def->limits[i];
        for (int j = 0; j < terms->count; j++) {
            *next++ =
                limit->coefficients[j] != HOLON_NO_SIGNAL ? signals[limit->coefficients[j]] : 0;
        }
        *next++ = signals[limit->constant];
    }
}

/* Returns false, and zeroes the number, if it makes no sense. */
static bool keep_sound(double *number) {
    bool sound = fabs(*number) < LARGEST;
    *number = sound ? *number : 0;
    return sound;
}

void holon_terms_tidy(holon_terms_t *terms) {
    double *yield = terms->yields;
    for (int i = 0; i < terms->count; i++) {
        bool sound = terms->max[i] > -LARGEST;
        sound &= keep_sound(&terms->min[i]);
        sound &= keep_sound(&terms->cost[i]);
        sound &= keep_sound(&terms->cost2[i]);
        for (int j = 0; j < terms->def->activities[i].yield_count; j++) {
            sound &= keep_sound(yield++);
        }
        terms->cost2[i] = fmax(terms->cost2[i], 0);
        terms->max[i] = terms->max[i] >= LARGEST ? INFINITY : terms->max[i];
        terms->max[i] = sound ? fmax(terms->max[i], fmin(terms->min[i], 0)) : 0;
        terms->min[i] = sound ? fmin(terms->min[i], terms->max[i]) : 0;
    }
    for (double *number = terms->limits; number < terms->numbers + terms->size; number++) {
        if (!keep_sound(number)) {
            holon_terms_withdraw(terms);
        }
    }
}

void holon_terms_withdraw(holon_terms_t *terms) {
    for (int i = 0; i < terms->count; i++) {
        terms->min[i] = terms->max[i] = 0;
    }
    memset(terms->limits, 0,
           (size_t)(terms->numbers + terms->size - terms->limits) * sizeof(double));
}

double holon_terms_cost(const holon_terms_t *terms, const double *rates) {
    double cost = 0;
    for (int i = 0; i < terms->count; i++) {
        cost += (terms->cost[i] + terms->cost2[i] * rates[i]) * rates[i];
    }
    return cost;
}

double holon_terms_direction_cost(const holon_terms_t *terms, const double *direction) {
    double cost = 0;
    for (int i = 0; i < terms->count; i++) {
        cost += (terms->cost[i] + terms->cost2[i] * HOLON_FAR_RATE) * direction[i];
    }
    return cost;
}

void holon_terms_add_flows(const holon_terms_t *terms, const double *rates,
                           holon_amounts_t *flows) {
    const double *yield = terms->yields;
    for (int i = 0; i < terms->count; i++) {
        const holon_activity_t *activity = &terms->def->activities[i];
        for (int j = 0; j < activity->yield_count; j++) {
            holon_amounts_add(flows, activity->yields[j].commodity, *yield++ * rates[i]);
        }
    }
}

bool holon_terms_allow(const holon_terms_t *terms, const double *rates, double slack) {
    bool allowed = true;
    for (int i = 0; i < terms->count; i++) {
        allowed &= rates[i] >= terms->min[i] && rates[i] <= terms->max[i];
    }
    for (int i = 0; i < terms->def->limit_count; i++) {
        const double *limit = holon_terms_limit(terms, i);
        double sum = limit[terms->count];
        double size = 1 + fabs(sum);
        for (int j = 0; j < terms->count; j++) {
            sum += limit[j] * rates[j];
            size += fabs(limit[j] * rates[j]);
        }
        holon_sense_t sense = terms->def->limits[i].sense;
        allowed &= (sense == HOLON_AT_LEAST || sum <= slack * size) &&
                   (sense == HOLON_AT_MOST || sum >= -slack * size);
    }
    return allowed;
}

static bool same_numbers(const double *a, const double *b, long count) {
    bool same = true;
    for (long i = 0; i < count; i++) {
        same &= a[i] == b[i];
    }
    return same;
}

bool holon_terms_equal(const holon_terms_t *a, const holon_terms_t *b) {
    return same_numbers(a->numbers, b->numbers, a->size);
}

bool holon_terms_same_yields(const holon_terms_t *a, const holon_terms_t *b) {
    return same_numbers(a->yields, b->yields, a->limits - a->yields);
}
