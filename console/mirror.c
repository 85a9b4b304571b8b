#include "console/mirror.h"

#include <math.h>

enum {
    STALE_AFTER_MS = 2000,
    GIVE_UP_MS = 3000,
    RETRY_MS = 1000,
    WATCH_MS = 3000,
    GRACE_MS = 5000
};

static double unix_time(void) {
    return (double)zclock_time() / 1000;
}

void holon_mirror_init(holon_mirror_t *mirror, const holon_scenario_t *scenario,
                       bool scenario_clock) {
    *mirror = (holon_mirror_t){.scenario = scenario,
                               .units = holon_alloc(scenario->unit_count, sizeof(holon_seen_t)),
                               .scenario_clock = scenario_clock,
                               .now = scenario_clock ? 0 : unix_time(),
                               .started = zclock_mono()};
    for (int i = 0; i < scenario->unit_count; i++) {
        mirror->units[i] = (holon_seen_t){.def = scenario->units[i],
                                          .problem = "it has not answered yet",
                                          .next_note = 1,
                                          .next_message = 1};
    }
}

static void forget_status(holon_seen_t *seen) {
    if (seen->status != NULL) {
        holon__status__free_unpacked(seen->status, NULL);
    }
}

void holon_mirror_free(holon_mirror_t *mirror) {
    for (int i = 0; i < mirror->scenario->unit_count; i++) {
        forget_status(&mirror->units[i]);
    }
    free(mirror->units);
}

void holon_mirror_ask(holon_mirror_t *mirror, holon_client_t *client) {
    int64_t now = zclock_mono();
    for (int i = 0; i < mirror->scenario->unit_count; i++) {
        holon_seen_t *seen = &mirror->units[i];
        if (seen->asked != 0 && now - seen->asked < GIVE_UP_MS) {
            continue;
        }
        Holon__Request__Look look = HOLON__REQUEST__LOOK__INIT;
        Holon__Request request = HOLON__REQUEST__INIT;
        look.signals = true;
        look.timers = now < seen->watched_until;
        look.notes_from = seen->next_note;
        look.messages_from = seen->next_message;
        request.what_case = HOLON__REQUEST__WHAT_LOOK;
        request.look = &look;
        seen->look_id = holon_client_ask(client, i, &request);
        seen->asked = now;
    }
}

/* Without the notes and messages, which are read once. */
static Holon__Status *copy_status(const Holon__Status *status) {
    Holon__Status lasting = *status;
    lasting.n_notes = lasting.n_messages = 0;
    return holon_checked(holon_message_clone(&lasting.base, NULL));
}

static void set_problem(holon_seen_t *seen, const char *problem) {
    (void)snprintf(seen->problem, sizeof seen->problem, "%s", problem);
}

static const char *doubt(const holon_seen_t *seen) {
    if (seen->signals == NULL) {
        return "it runs other logic than the console's file; start the console on the new one";
    }
    if (seen->status->scans == 0) {
        return "it is starting";
    }
    holon_time_t behind = seen->status->time_ns - seen->status->signals->time_ns;
    if (behind > 3 * seen->def->scan && zclock_mono() - seen->scanned > STALE_AFTER_MS) {
        return "its scan has stopped";
    }
    return seen->status->runtime == HOLON__STATUS__RUNTIME__OFFLINE ? "its control is not running"
                                                                    : NULL;
}

bool holon_mirror_take(holon_mirror_t *mirror, int unit, const Holon__Status *status) {
    holon_seen_t *seen = &mirror->units[unit];
    bool restarted = seen->status != NULL && seen->status->process != status->process;
    bool fits = status->signals != NULL &&
                holon_unit_fits(seen->def, status->layout, status->signals->n_values);
    if (seen->status == NULL || seen->status->scans != status->scans) {
        seen->scanned = zclock_mono();
    }
    forget_status(seen);
    seen->status = copy_status(status);
    seen->signals = fits ? seen->status->signals->values : NULL;
    seen->heard = zclock_mono();
    seen->asked = 0;
    seen->next_note = restarted ? 1 : status->next_note;
    seen->next_message = restarted ? 1 : status->next_message;
    seen->offset = mirror->scenario_clock ? 0 : unix_time() - holon_seconds(status->time_ns);
    mirror->now = fmax(mirror->now, holon_seen_time(seen, status->time_ns));
    const char *problem = doubt(seen);
    set_problem(seen, problem != NULL ? problem : "");
    return !restarted;
}

void holon_mirror_fail(holon_mirror_t *mirror, int unit, const char *problem) {
    mirror->units[unit].asked = zclock_mono() - GIVE_UP_MS + RETRY_MS;
    set_problem(&mirror->units[unit], problem[0] != '\0' ? problem : "it gives no status");
}

void holon_mirror_age(holon_mirror_t *mirror) {
    mirror->now = mirror->scenario_clock ? mirror->now : unix_time();
    for (int i = 0; i < mirror->scenario->unit_count; i++) {
        holon_seen_t *seen = &mirror->units[i];
        if (!holon_seen_is_stale(seen) && zclock_mono() - seen->heard > STALE_AFTER_MS) {
            set_problem(seen, "it does not answer");
        }
    }
}

void holon_seen_watch(holon_seen_t *seen) {
    seen->watched_until = zclock_mono() + WATCH_MS;
}

bool holon_mirror_has_lost(const holon_mirror_t *mirror, int unit) {
    const holon_seen_t *seen = &mirror->units[unit];
    return holon_seen_is_stale(seen) && zclock_mono() - mirror->started > GRACE_MS;
}

const holon_seen_t *holon_mirror_leader(const holon_mirror_t *mirror) {
    const holon_indices_t *top = &mirror->scenario->top->children;
    const holon_seen_t *best = NULL;
    for (int i = 0; i < top->count; i++) {
        const holon_seen_t *seen = &mirror->units[top->items[i]];
        if (seen->status == NULL) {
            continue;
        }
        if (!holon_seen_is_stale(seen) && strcmp(seen->status->leader, seen->def->name) == 0) {
            return seen;
        }
        best =
            best == NULL || (holon_seen_is_stale(best) && !holon_seen_is_stale(seen)) ? seen : best;
    }
    return best;
}

double holon_seen_value(const holon_seen_t *seen, int signal) {
    return seen->signals != NULL && fabs(seen->signals[signal]) < HOLON_UNLIMITED
               ? seen->signals[signal]
               : NAN;
}

double holon_seen_good_value(const holon_seen_t *seen, int signal) {
    for (int i = 0; i < seen->def->input_count; i++) {
        if (seen->def->inputs[i].value == signal &&
            holon_seen_flag(seen, seen->def->inputs[i].bad)) {
            return NAN;
        }
    }
    return holon_seen_value(seen, signal);
}
