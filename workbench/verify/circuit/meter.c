#include "workbench/verify/circuit/meter.h"

enum { STEPS_PER_REPORT = 1 << 22, STEPS_PER_STATE = 1000000 };

holon_meter_t holon_meter(const holon_budget_t *budget, const char *what, uint64_t allowed) {
    bool endless = budget->max_states > (UINT64_MAX - allowed) / STEPS_PER_STATE;
    allowed = endless ? UINT64_MAX : allowed + budget->max_states * STEPS_PER_STATE;
    return (holon_meter_t){.budget = *budget, .what = what, .allowed = allowed};
}

static void stop_if(holon_meter_t *meter, bool passed, holon_limit_met_t limit) {
    if (passed && !holon_meter_stopped(meter)) {
        meter->limit = limit;
    }
}

void holon_meter_spend(holon_meter_t *meter, uint64_t steps) {
    bool due = meter->spent / STEPS_PER_REPORT != (meter->spent + steps) / STEPS_PER_REPORT;
    meter->spent += steps;
    if (due && meter->budget.progress != NULL) {
        meter->budget.progress(meter->budget.context, meter->what, meter->done);
    }
    stop_if(meter, meter->spent > meter->allowed,
            meter->budget.max_states != 0 ? HOLON_LIMIT_STATES : HOLON_LIMIT_EFFORT);
}

void holon_meter_states(holon_meter_t *meter, double states) {
    uint64_t most = meter->budget.max_states;
    stop_if(meter, most != 0 && states > (double)most, HOLON_LIMIT_STATES);
}

void holon_meter_bytes(holon_meter_t *meter, size_t bytes) {
    size_t most = meter->budget.max_bytes;
    stop_if(meter, most != 0 && bytes > most, HOLON_LIMIT_MEMORY);
}
