/* Counts the work of a symbolic search in steps rather than in time, so that its answers repeat. */
#pragma once

#include <stdbool.h>

#include "workbench/verify/budget.h"

typedef struct {
    holon_budget_t budget;
    const char *what; /* the name and the count that progress is reported in */
    uint64_t done;
    uint64_t spent; /* a step is about a nanosecond */
    uint64_t allowed;
    holon_limit_met_t limit; /* the first that was met */
} holon_meter_t;

/* Each state of the budget's limit adds to `allowed`. The count of states alone would not bound the
 * time, as a search can be slow to reach its first; nor does a limit on memory. */
holon_meter_t holon_meter(const holon_budget_t *budget, const char *what, uint64_t allowed);

void holon_meter_spend(holon_meter_t *meter, uint64_t steps);

/* These compare a total with the budget. */
void holon_meter_states(holon_meter_t *meter, double states);
void holon_meter_bytes(holon_meter_t *meter, size_t bytes);

static inline bool holon_meter_stopped(const holon_meter_t *meter) {
    return meter->limit != HOLON_WITHIN_LIMITS;
}
