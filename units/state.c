#include "units/state.h"

#include <stdio.h>

void holon_scan_note(holon_unit_state_t *state, holon_severity_t severity, const char *format,
                     ...) {
    if (state->note_count == HOLON_MAX_NOTES) {
        holon_scan_note_t *last = &state->notes[HOLON_MAX_NOTES - 1];
        if (severity < HOLON_SEVERITY_DEFECT && last->severity < HOLON_SEVERITY_DEFECT) {
            (void)snprintf(last->text, sizeof last->text, "more happened than can be listed");
        }
        if (severity < HOLON_SEVERITY_DEFECT || severity < last->severity) {
            return;
        }
        state->note_count--;
    }
    holon_scan_note_t *note = &state->notes[state->note_count++];
    char whole[HOLON_NOTE_BYTES + 1];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(whole, sizeof whole, format, arguments);
    va_end(arguments);
    *note = (holon_scan_note_t){.time = state->frame.now, .severity = severity};
    holon_append(note->text, sizeof note->text, "%s", whole);
}

static bool sample(const holon_expr_t *expr, const holon_frame_t *frame) {
    if (expr == NULL || expr->block_count == 0) {
        return false;
    }
    holon_blocks_sample(expr, frame);
    return holon_blocks_next_of(expr, frame) != HOLON_NEVER;
}

bool holon_action_sample(const holon_expr_t *when, const holon_commands_t *commands,
                         const holon_frame_t *frame) {
    bool restless = sample(when, frame);
    for (int i = 0; i < commands->count; i++) {
        restless |= sample(commands->items[i].value, frame);
    }
    return restless;
}

void holon_signal_write(holon_unit_state_t *state, int signal, double value) {
    state->frame.signals[signal] = value;
    state->stop_commanded |= signal == state->def->status.stop_pressed && value != 0;
}

void holon_command_apply(const holon_command_t *command, holon_unit_state_t *state) {
    holon_signal_write(state, command->signal,
                       holon_expr_value(command->value, state->frame.signals));
}

void holon_commands_apply(const holon_commands_t *commands, holon_unit_state_t *state) {
    for (int i = 0; i < commands->count; i++) {
        holon_command_apply(&commands->items[i], state);
    }
}

void holon_halt(holon_unit_state_t *state, const char *cause) {
    double *halted = &state->frame.signals[state->def->status.halted];
    if (*halted == 0) {
        holon_scan_note(state, HOLON_SEVERITY_WARNING,
                        "in its safe state until it is reset, because %s", cause);
    }
    *halted = 1;
}
