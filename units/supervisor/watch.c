#include "units/supervisor/watch.h"

#include <stdlib.h>

#include "units/supervisor/watcher.h"

struct holon_watch {
    holon_unit_state_t *state;
    holon_watcher_t *watcher;
    double *values;
};

static void note_deviation(void *context, const holon_deviation_t *deviation) {
    const holon_watch_t *watch = context;
    char text[HOLON_NOTE_BYTES] = "";
    holon_deviation_describe(watch->state->def->watch.routine, deviation, text, sizeof text);
    holon_scan_note(watch->state, HOLON_SEVERITY_WARNING, "%s", text);
}

holon_watch_t *holon_watch_new(holon_unit_state_t *state) {
    const holon_routine_t *routine = state->def->watch.routine;
    if (routine == NULL) {
        return NULL;
    }
    holon_watch_t *watch = holon_alloc(1, sizeof *watch);
    *watch = (holon_watch_t){state, holon_watcher_new(routine, note_deviation, watch),
                             holon_alloc(routine->signal_count, sizeof(double))};
    return watch;
}

void holon_watch_destroy(holon_watch_t **watch) {
    if (*watch != NULL) {
        holon_watcher_destroy(&(*watch)->watcher);
        free((*watch)->values);
        free(*watch);
        *watch = NULL;
    }
}

void holon_watch_step(holon_watch_t *watch, bool runs) {
    if (watch == NULL) {
        return;
    }
    const holon_watch_def_t *def = &watch->state->def->watch;
    double *signals = watch->state->frame.signals;
    if (runs && (def->watching == HOLON_NO_SIGNAL || signals[def->watching] != 0)) {
        for (int i = 0; i < def->routine->signal_count; i++) {
            watch->values[i] = signals[def->signals[i]];
        }
        holon_watcher_step(watch->watcher, watch->state->frame.now, watch->values);
    } else {
        holon_watcher_reset(watch->watcher);
    }
    holon_watch_status_t status = holon_watcher_status(watch->watcher);
    signals[def->state] =
        status.state != HOLON_NO_STATE ? def->routine->states[status.state].id : -1;
    signals[def->stuck] = status.stuck;
    signals[def->unexpected] = status.astray;
    signals[def->timing] = (status.late && !status.stuck) || status.hasty;
}

holon_time_t holon_watch_next(const holon_watch_t *watch) {
    return watch != NULL ? holon_watcher_next(watch->watcher, watch->state->frame.now)
                         : HOLON_NEVER;
}
