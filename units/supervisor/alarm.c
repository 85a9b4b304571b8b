#include "units/supervisor/alarm.h"

void holon_alarm_step(const holon_alarm_t *alarm, holon_block_memory_t *memory, bool acknowledged,
                      holon_unit_state_t *state) {
    double *signals = state->frame.signals;
    bool present = holon_on_delay(memory, holon_expr_step(alarm->when, &state->frame) != 0,
                                  alarm->delay, state->frame.now);
    bool was_active = signals[alarm->active] != 0;
    if (holon_take(signals, alarm->acknowledge, 0) != 0 || acknowledged) {
        signals[alarm->unacknowledged] = 0;
    }
    if (present && !was_active) {
        signals[alarm->unacknowledged] = 1;
        holon_scan_note(state, HOLON_SEVERITY_WARNING, "alarm %s (%s): %s", alarm->name,
                        holon_priority_name(alarm->priority), alarm->message);
    }
    signals[alarm->active] = present || (alarm->latches && signals[alarm->unacknowledged] != 0);
    if (was_active && signals[alarm->active] == 0) {
        holon_scan_note(state, HOLON_SEVERITY_INFO, "alarm %s has cleared", alarm->name);
    }
}
