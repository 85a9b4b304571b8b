#include "coordinator/observer/observer.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "agents/post.h"
#include "coordinator/observer/digest.h"
#include "coordinator/observer/ending.h"

static void mirror_unit(holon_observer_t *observer, const holon_unit_def_t *unit) {
    for (int i = 0; i < unit->signal_count; i++) {
        observer->signals[unit->offset + i] = unit->signals[i].initial;
        observer->hashed[unit->offset + i] =
            unit->signals[i].name != NULL && i != unit->status.time;
    }
}

holon_observer_t *holon_observer_new(const holon_scenario_t *scenario, holon_time_t duration,
                                     holon_listener_t listener) {
    holon_observer_t *observer = holon_alloc(1, sizeof *observer);
    *observer =
        (holon_observer_t){.scenario = scenario,
                           .listener = listener,
                           .signals = holon_alloc(scenario->signal_count, sizeof(double)),
                           .end = duration,
                           .goals = holon_alloc(scenario->goal_count, sizeof(holon_goal_status_t)),
                           .hashed = holon_alloc(scenario->signal_count, sizeof(bool)),
                           .last_planned = holon_last_planned(scenario)};
    mirror_unit(observer, scenario->top);
    for (int i = 0; i < scenario->unit_count; i++) {
        mirror_unit(observer, scenario->units[i]);
        observer->longest_scan = holon_later(observer->longest_scan, scenario->units[i]->scan);
    }
    observer->digest = holon_digest_new(observer->signals, scenario->signal_count);
    holon_judge_init(&observer->judge, scenario, observer->signals);
    observer->every_scan = observer->judge.reads_unit_time;
    observer->every_scan |= holon_metrics_init(&observer->metrics, scenario, observer->signals);
    holon_production_init(&observer->production, scenario);
    holon_agreement_init(&observer->agreement, scenario);
    return observer;
}

void holon_observer_destroy(holon_observer_t **observer) {
    holon_observer_t *self = *observer;
    if (self == NULL) {
        return;
    }
    for (int i = 0; i < self->scenario->goal_count; i++) {
        free(self->goals[i].reason);
    }
    holon_metrics_free(&self->metrics);
    holon_production_free(&self->production);
    holon_agreement_free(&self->agreement);
    holon_judge_free(&self->judge);
    holon_digest_destroy(&self->digest);
    free(self->hashed);
    free(self->goals);
    free(self->signals);
    free(self);
    *observer = NULL;
}

void holon_observer_say(holon_observer_t *observer, Holon__Note__Severity severity, const char *who,
                        const char *format, ...) {
    char text[2 * HOLON_MAX_TEXT_BYTES];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    observer->defective |= severity == HOLON__NOTE__SEVERITY__DEFECT;
    observer->broken |= severity == HOLON__NOTE__SEVERITY__FATAL;
    if (observer->listener.line != NULL) {
        observer->listener.line(observer->listener.context,
                                &(holon_line_t){observer->time, severity, who, text});
    }
}

static double *own_signal(const holon_observer_t *observer, int signal) {
    return &observer->signals[observer->scenario->top->offset + signal];
}

void holon_observer_change_goal(holon_observer_t *observer, int goal, int demand, double amount) {
    const holon_goal_def_t *def = &observer->scenario->goals[goal];
    double *shown = own_signal(observer, def->demands[demand].signal);
    if (def->is_order && amount > *shown) {
        *own_signal(observer, def->met) = 0;
        *own_signal(observer, def->shortfall) += amount - *shown;
    }
    *shown = amount;
    observer->goals[goal].state = HOLON__NOTE__GOAL_STATUS__STATE__ACCEPTED;
}

void holon_observer_begin(holon_observer_t *observer, holon_time_t time) {
    const holon_scenario_t *scenario = observer->scenario;
    for (; observer->next_event < scenario->event_count &&
           scenario->events[observer->next_event].at <= time;
         observer->next_event++) {
        const holon_event_t *event = &scenario->events[observer->next_event];
        observer->time = holon_later(observer->time, event->at);
        holon_observer_say(observer, HOLON__NOTE__SEVERITY__INFO, "event", "%s", event->text);
        if (event->kind == HOLON_EVENT_GOAL) {
            holon_observer_change_goal(observer, event->goal, event->demand, event->amount);
        }
    }
    observer->time = holon_later(observer->time, time);
}

void holon_observer_frame(holon_observer_t *observer, int unit,
                          const Holon__Telemetry__Frame *frame) {
    int offset = observer->scenario->units[unit]->offset;
    double *signals = observer->signals + offset;
    const bool *hashed = observer->hashed + offset;
    const uint32_t *changed = frame->signals;
    const double *values = frame->values;
    holon_time_t time = frame->time_ns;
    holon_change_t *next = holon_digest_room(observer->digest, frame->n_signals);
    for (size_t i = 0, count = frame->n_signals; i < count; i++) {
        uint32_t signal = changed[i];
        double value = signals[signal] = values[i];
        *next = (holon_change_t){time, offset + (int64_t)signal, isnan(value) ? NAN : value};
        next += hashed[signal];
    }
    observer->digest->end = next;
    observer->scanned = true;
}

static void tell_agreement(holon_observer_t *observer) {
    const holon_agreement_t *agreement = &observer->agreement;
    char text[HOLON_MAX_TEXT_BYTES] = "";
    holon_agreement_describe(agreement, text, sizeof text);
    observer->agreement_untold = false;
    holon_observer_say(observer, HOLON__NOTE__SEVERITY__INFO,
                       observer->scenario->units[agreement->leader]->name,
                       "leads an agreement in %u rounds: %s", agreement->terms->rounds, text);
}

void holon_goal_describe(const Holon__Note__GoalStatus *status, char *text, size_t size) {
    static const char *const words[] = {"is accepted", "is met", "is out of reach"};
    holon_append(text, size, "%s%s%s", words[status->state], status->reason[0] != '\0' ? ": " : "",
                 status->reason);
}

static void tell_goal(holon_observer_t *observer, const holon_goal_def_t *goal,
                      const Holon__Note__GoalStatus *news) {
    bool met = news->state == HOLON__NOTE__GOAL_STATUS__STATE__MET;
    double late = goal->is_order ? *own_signal(observer, goal->late) : 0;
    char text[2 * HOLON_MAX_TEXT_BYTES] = "";
    holon_goal_describe(news, text, sizeof text);
    if (met && late > 0) {
        holon_append(text, sizeof text, ", %.6g s late", late);
    }
    holon_observer_say(
        observer, met && late == 0 ? HOLON__NOTE__SEVERITY__INFO : HOLON__NOTE__SEVERITY__WARNING,
        goal->name, "%s", text);
}

static void take_goal_status(holon_observer_t *observer, const Holon__Note__GoalStatus *news) {
    int number = holon_names_find(observer->production.goals, news->name);
    if (number < 0) {
        return;
    }
    const holon_goal_def_t *goal = &observer->scenario->goals[number];
    holon_goal_status_t *status = &observer->goals[number];
    bool accepted = news->state == HOLON__NOTE__GOAL_STATUS__STATE__ACCEPTED;
    bool same = status->reported && status->state == news->state &&
                strcmp(status->reason, news->reason) == 0;
    bool empty = goal->is_order && news->shortfall == 0 &&
                 observer->production.goal_ends[number] == HOLON_NEVER;
    if (!same && !accepted && !empty) {
        tell_goal(observer, goal, news);
    }
    free(status->reason);
    *status = (holon_goal_status_t){news->state, true, holon_copy_text(news->reason)};
    if (!accepted || goal->is_order) {
        *own_signal(observer, goal->met) = news->state == HOLON__NOTE__GOAL_STATUS__STATE__MET;
        *own_signal(observer, goal->shortfall) = news->shortfall;
    }
    if (!same) {
        observer->last_progress = holon_later(observer->last_progress, observer->time);
    }
}

static void take_work(holon_observer_t *observer, int unit, const Holon__Note__Worked *worked) {
    const holon_scenario_t *scenario = observer->scenario;
    int number = holon_names_find(observer->production.goals, worked->task->goal);
    holon_time_t carrying = scenario->transport.usual;
    for (int i = 0; i < scenario->transport.route_count; i++) {
        carrying = holon_later(carrying, scenario->transport.routes[i].takes);
    }
    observer->last_progress = holon_later(observer->last_progress, worked->end_ns + carrying);
    if (!holon_production_note(&observer->production, unit, worked)) {
        holon_observer_say(observer, HOLON__NOTE__SEVERITY__DEFECT, worked->task->goal,
                           "%s on %s %u was completed twice; most of the top-level units must have "
                           "been down at once",
                           worked->task->operation, worked->task->product, worked->task->item);
    }
    if (number >= 0 && observer->production.goal_ends[number] != HOLON_NEVER) {
        *own_signal(observer, scenario->goals[number].late) = holon_seconds(
            holon_later(0, observer->production.goal_ends[number] - scenario->goals[number].due));
    }
}

void holon_observer_note(holon_observer_t *observer, int unit, const Holon__Note *note) {
    if (observer->agreement_untold && note->what_case != HOLON__NOTE__WHAT_COMMITTED) {
        tell_agreement(observer);
    }
    if (note->what_case == HOLON__NOTE__WHAT_TEXT) {
        holon_observer_say(observer, note->severity, observer->scenario->units[unit]->name, "%s",
                           note->text);
    } else if (note->what_case == HOLON__NOTE__WHAT_GOAL) {
        take_goal_status(observer, note->goal);
    } else if (note->what_case == HOLON__NOTE__WHAT_WORKED) {
        take_work(observer, unit, note->worked);
    } else if (note->what_case != HOLON__NOTE__WHAT_PLANNED) {
        holon_agreement_note(&observer->agreement, unit, note);
        observer->agreement_untold |= note->what_case == HOLON__NOTE__WHAT_AGREED;
    }
    if (observer->listener.note != NULL) {
        observer->listener.note(observer->listener.context, unit, note);
    }
}

void holon_observer_traffic(holon_observer_t *observer, const Holon__Report *report) {
    observer->messages += report->messages;
    for (size_t i = 0; observer->listener.message != NULL && i < report->n_log; i++) {
        observer->listener.message(observer->listener.context, report->log[i]);
    }
}

static void show_streams(const holon_observer_t *observer) {
    const holon_scenario_t *scenario = observer->scenario;
    for (int i = 0; i < scenario->stream_count; i++) {
        const holon_stream_t *stream = &scenario->streams[i];
        const holon_unit_def_t *target = scenario->units[stream->target];
        *own_signal(observer, stream->shown_sent) =
            observer->signals[scenario->units[stream->source]->offset + stream->sent];
        *own_signal(observer, stream->shown_received) =
            observer->signals[target->offset + target->plant.inlets[stream->inlet].received];
    }
}

void holon_observer_pass(holon_observer_t *observer) {
    const holon_scenario_t *scenario = observer->scenario;
    for (int i = 0; observer->every_scan && i < scenario->unit_count; i++) {
        const holon_unit_def_t *unit = scenario->units[i];
        observer->signals[unit->offset + unit->status.time] =
            holon_seconds(observer->time - observer->time % unit->scan);
    }
    observer->scanned = true;
}

static holon_time_t next_wanted(holon_observer_t *observer) {
    const holon_scenario_t *scenario = observer->scenario;
    holon_time_t next = observer->every_scan ? observer->time : observer->judge.next;
    if (observer->metrics.timed) {
        next = holon_earlier(next, holon_metrics_next(observer));
    }
    if (observer->next_event < scenario->event_count) {
        next = holon_earlier(next, scenario->events[observer->next_event].at);
    }
    return observer->end == HOLON_NEVER ? holon_earlier(next, holon_look_for_end(observer)) : next;
}

void holon_observer_end(holon_observer_t *observer) {
    if (observer->agreement_untold) {
        tell_agreement(observer);
    }
    if (!observer->scanned) {
        holon_metrics_instant(observer, false);
        observer->wanted = observer->time; /* a note may have changed a goal's signals */
        return;
    }
    observer->scanned = false;
    *own_signal(observer, observer->scenario->top->status.time) = holon_seconds(observer->time);
    show_streams(observer);
    holon_metrics_instant(observer, true);
    if (!observer->broken) {
        holon_judge_instant(&observer->judge, observer->time);
    }
    observer->wanted = next_wanted(observer);
    if (observer->listener.instant != NULL) {
        observer->listener.instant(observer->listener.context, observer);
    }
}

bool holon_observer_is_over(const holon_observer_t *observer, holon_time_t next) {
    return observer->broken || next > observer->end;
}

void holon_observer_finish(holon_observer_t *observer) {
    if (!observer->broken) {
        observer->time = observer->end;
        holon_judge_finish(&observer->judge, observer->end);
    }
}

uint64_t holon_observer_hash(const holon_observer_t *observer) {
    return holon_digest_value(observer->digest);
}
