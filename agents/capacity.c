#include "agents/capacity.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void add_output(Holon__Capacity *capacity, const char *commodity, double most, double used) {
    size_t at = 0;
    while (at < capacity->n_outputs && strcmp(capacity->outputs[at]->commodity, commodity) != 0) {
        at++;
    }
    if (at == capacity->n_outputs) {
        capacity->outputs =
            holon_grow(capacity->outputs, capacity->n_outputs++, sizeof(Holon__Capacity__Output *));
        capacity->outputs[at] = holon_alloc(1, sizeof(Holon__Capacity__Output));
        holon__capacity__output__init(capacity->outputs[at]);
        capacity->outputs[at]->commodity = (char *)commodity;
    }
    Holon__Capacity__Output *output = capacity->outputs[at];
    output->most = fmin(output->most + most, HOLON_UNLIMITED);
    output->used = fmin(output->used + used, HOLON_UNLIMITED);
}

void holon_capacity_describe(Holon__Capacity *capacity, const holon_terms_t *terms,
                             const double *rates, const holon_group_t *inner) {
    const double *yield = terms->yields;
    capacity->trades = terms->count > 0;
    capacity->works = terms->def->operation_count > 0;
    for (int i = 0; i < terms->count; i++) {
        const holon_activity_t *activity = &terms->def->activities[i];
        for (int j = 0; j < activity->yield_count; j++, yield++) {
            if (*yield > 0) {
                add_output(capacity, activity->yields[j].commodity, *yield * terms->max[i],
                           *yield * rates[i]);
            }
        }
    }
    for (int i = 0; inner != NULL && i < inner->count; i++) {
        const Holon__Capacity *part =
            inner->members[i].status == HOLON_MEMBER_PRESENT ? inner->members[i].capacity : NULL;
        capacity->trades |= part != NULL && part->trades;
        capacity->works |= part != NULL && part->works;
        capacity->queued += part != NULL ? part->queued : 0;
        for (size_t j = 0; part != NULL && j < part->n_outputs; j++) {
            add_output(capacity, part->outputs[j]->commodity, part->outputs[j]->most,
                       part->outputs[j]->used);
        }
    }
}

void holon_capacity_clear(Holon__Capacity *capacity) {
    for (size_t i = 0; i < capacity->n_outputs; i++) {
        free(capacity->outputs[i]);
    }
    free(capacity->outputs);
}
