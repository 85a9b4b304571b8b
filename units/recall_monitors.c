#include "units/recall_monitors.h"

#include <math.h>
#include <string.h>

static double tokens_of(const holon_place_t *place, const holon_kept_t *items, int count) {
    for (int i = 0; i < count; i++) {
        if (strcmp(items[i].kind, "place") == 0 && strcmp(items[i].name, place->name) == 0) {
            return items[i].value;
        }
    }
    return place->tokens;
}

/* Returns the monitor's tokens that are tied up in the unfinished firings of a transition. */
static double tied_up(const holon_nets_t *nets, int monitor, const holon_transition_t *transition,
                      const holon_kept_t *items, int count) {
    double each = holon_arc_weight(&transition->from, monitor);
    for (int i = 0; i < transition->from.count; i++) {
        const holon_arc_t *arc = &transition->from.items[i];
        each += (double)arc->weight * holon_arc_weight(&nets->places[monitor].counted, arc->place);
    }
    double firings = 0;
    for (int i = 0; i < count && each != 0; i++) {
        if (strcmp(items[i].kind, "pending") == 0 && strcmp(items[i].name, transition->name) == 0) {
            firings += items[i].extra;
        }
    }
    return each * firings;
}

static double slack(const holon_nets_t *nets, int monitor, const holon_kept_t *items, int count) {
    const holon_arcs_t *counted = &nets->places[monitor].counted;
    double tokens = nets->places[monitor].bound;
    for (int i = 0; i < counted->count; i++) {
        const holon_arc_t *arc = &counted->items[i];
        tokens -= arc->weight * tokens_of(&nets->places[arc->place], items, count);
    }
    for (int i = 0; i < nets->transition_count; i++) {
        if (nets->transitions[i].timing == HOLON_TIMING_TAKES) {
            tokens -= tied_up(nets, monitor, &nets->transitions[i], items, count);
        }
    }
    return tokens;
}

bool holon_monitors_fit(const holon_nets_t *nets, const holon_kept_t *items, int count, char *why,
                        size_t size) {
    for (int i = 0; i < nets->place_count; i++) {
        if (nets->places[i].constraint != NULL && !(slack(nets, i, items, count) >= 0)) {
            holon_append(why, size, "the marking of net '%s' violates the constraint '%s'",
                         nets->nets[nets->places[i].net].name, nets->places[i].constraint);
            return false;
        }
    }
    return true;
}

void holon_monitors_restore(const holon_nets_t *nets, const holon_kept_t *items, int count,
                            double *signals) {
    for (int i = 0; i < nets->place_count; i++) {
        if (nets->places[i].constraint != NULL) {
            signals[nets->places[i].signal] =
                fmin(fmax(slack(nets, i, items, count), 0), HOLON_MAX_TOKENS);
        }
    }
}
