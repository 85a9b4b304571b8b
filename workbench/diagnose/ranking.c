#include "workbench/diagnose/ranking.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/memory.h"

/* An agreed rate meets its limit only as closely as the agreement has converged. */
static const double FULL = 0.999;

typedef struct {
    const char *name;
    double utilisation;
    double worked_s;
    holon_time_t since;  /* the start of the open period, or HOLON_NEVER */
    holon_time_t paused; /* since when that has been idle, or HOLON_NEVER */
    holon_time_t active;
    holon_time_t longest;
    holon_time_t leading;
    int64_t periods;
} unit_t;

/* The part of a finished period in which it is the longest so far. */
typedef struct {
    int unit;
    holon_time_t from;
    holon_time_t to;
    holon_time_t length; /* of the whole period */
} claim_t;

struct holon_ranking {
    unit_t *units;
    int count;
    claim_t *claims; /* that an open period may yet take over; at most one per unit */
    int claim_count;
    holon_time_t bridged;
    holon_time_t start;
    holon_time_t now;
};

holon_ranking_t *holon_ranking_new(const char *const *names, int count, holon_time_t bridged) {
    holon_ranking_t *ranking = holon_alloc(1, sizeof *ranking);
    *ranking = (holon_ranking_t){.units = holon_alloc(count, sizeof(unit_t)),
                                 .count = count,
                                 .claims = holon_alloc(count, sizeof(claim_t)),
                                 .bridged = bridged,
                                 .start = HOLON_NEVER};
    for (int i = 0; i < count; i++) {
        ranking->units[i] = (unit_t){.name = names[i], .since = HOLON_NEVER, .paused = HOLON_NEVER};
    }
    return ranking;
}

void holon_ranking_destroy(holon_ranking_t **ranking) {
    if (*ranking != NULL) {
        free((*ranking)->units);
        free((*ranking)->claims);
        free(*ranking);
        *ranking = NULL;
    }
}

/* The period takes over from shorter ones, and begins to count where longer ones end. */
static void claim(holon_ranking_t *ranking, claim_t period) {
    holon_time_t start = period.from;
    int kept = 0;
    for (int i = 0; i < ranking->claim_count; i++) {
        claim_t other = ranking->claims[i];
        if (other.length < period.length) {
            other.to = holon_later(other.from, holon_earlier(other.to, start));
        } else {
            bool twin = other.length == period.length && other.to == period.to;
            period.from = holon_later(period.from, twin ? other.from : other.to);
        }
        if (other.to > start) {
            ranking->claims[kept++] = other;
        } else {
            ranking->units[other.unit].leading += other.to - other.from;
        }
    }
    if (period.from < period.to) {
        ranking->claims[kept++] = period;
    }
    ranking->claim_count = kept;
}

/* A period counts for nothing if an open one began no later and has lasted beyond it. */
static bool is_covered(const holon_ranking_t *ranking, claim_t period) {
    for (int i = 0; i < ranking->count; i++) {
        const unit_t *other = &ranking->units[i];
        holon_time_t end = holon_earlier(other->paused, ranking->now);
        if (other->since <= period.from && end >= period.to && end - other->since > period.length) {
            return true;
        }
    }
    return false;
}

static void close_period(holon_ranking_t *ranking, int number) {
    unit_t *unit = &ranking->units[number];
    claim_t period = {number, unit->since, unit->paused, unit->paused - unit->since};
    unit->since = unit->paused = HOLON_NEVER;
    if (period.length > 0) {
        unit->periods++;
        unit->active += period.length;
        unit->longest = holon_later(unit->longest, period.length);
        if (!is_covered(ranking, period)) {
            claim(ranking, period);
        }
    }
}

/* Closes the periods that have paused since before a time, in the order in which they did. */
static void close_paused(holon_ranking_t *ranking, holon_time_t before) {
    for (;;) {
        int first = -1;
        holon_time_t earliest = before;
        for (int i = 0; i < ranking->count; i++) {
            if (ranking->units[i].paused < earliest) {
                earliest = ranking->units[i].paused;
                first = i;
            }
        }
        if (first < 0) {
            return;
        }
        close_period(ranking, first);
    }
}

void holon_ranking_step(holon_ranking_t *ranking, holon_time_t now, const double *utilisations) {
    double passed_s = holon_seconds(now - ranking->now);
    ranking->start = holon_earlier(ranking->start, now);
    ranking->now = now;
    close_paused(ranking, now - ranking->bridged);
    for (int i = 0; i < ranking->count; i++) {
        unit_t *unit = &ranking->units[i];
        unit->worked_s += unit->utilisation * passed_s;
        unit->utilisation = utilisations[i] > 0 ? fmin(utilisations[i], 1) : 0;
        if (unit->utilisation >= FULL) {
            unit->since = holon_earlier(unit->since, now);
            unit->paused = HOLON_NEVER;
        } else if (unit->since != HOLON_NEVER) {
            unit->paused = holon_earlier(unit->paused, now);
        }
    }
}

static int compare_ranks(const void *first, const void *second) {
    const holon_unit_rank_t *a = first;
    const holon_unit_rank_t *b = second;
    if (a->utilisation != b->utilisation) {
        return a->utilisation > b->utilisation ? -1 : 1;
    }
    if (a->longest_active != b->longest_active) {
        return a->longest_active > b->longest_active ? -1 : 1;
    }
    return strcmp(a->name, b->name);
}

static holon_unit_rank_t rank_of(const holon_ranking_t *ranking, const unit_t *unit) {
    double span_s = holon_seconds(holon_later(ranking->now - ranking->start, 1));
    holon_unit_rank_t rank = {.name = unit->name,
                              .utilisation = round(unit->worked_s / span_s * 1e9) / 1e9,
                              .active_share = holon_seconds(unit->active) / span_s,
                              .bottleneck_share = holon_seconds(unit->leading) / span_s,
                              .periods = unit->periods,
                              .mean_active_s =
                                  holon_seconds(unit->active) / fmax((double)unit->periods, 1),
                              .longest_active = unit->longest,
                              .rank_by_longest = 1};
    for (int i = 0; i < ranking->count; i++) {
        rank.rank_by_longest += ranking->units[i].longest > unit->longest;
    }
    return rank;
}

void holon_ranking_finish(holon_ranking_t *ranking, holon_unit_rank_t *ranks) {
    for (int i = 0; i < ranking->count; i++) {
        unit_t *unit = &ranking->units[i];
        if (unit->since != HOLON_NEVER) {
            unit->paused = holon_earlier(unit->paused, ranking->now);
        }
    }
    close_paused(ranking, HOLON_NEVER);
    for (; ranking->claim_count > 0; ranking->claim_count--) {
        const claim_t *last = &ranking->claims[ranking->claim_count - 1];
        ranking->units[last->unit].leading += last->to - last->from;
    }
    for (int i = 0; i < ranking->count; i++) {
        ranks[i] = rank_of(ranking, &ranking->units[i]);
    }
    qsort(ranks, ranking->count, sizeof *ranks, compare_ranks);
}
