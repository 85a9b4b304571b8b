#include "coordinator/launcher/rehearsal.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "coordinator/launcher/channel.h"
#include "coordinator/node/pace.h"
#include "coordinator/streams.h"
#include "model/heap.h"

enum { TURN_MS = 100, MOST_FAILED_STARTS = 5 };

static const int64_t HUNG_AFTER = 5 * HOLON_SECOND;
static const int64_t LOST_AFTER = HOLON_SECOND;
static const int64_t START_DELAY = 10 * HOLON_MILLISECOND;

typedef struct {
    holon_time_t next_frame; /* all its scans before this have come */
    holon_time_t clock;      /* and all its notes before this */
    int64_t in_flight;       /* to it; negative if an arrival is reported before its sending */
    int64_t heard;
    int failed_starts; /* in a row, with no scan in between */
    double *signals;   /* as last reported, which is ahead of the observer */
    bool order_owed;   /* the pace or an inflow has changed since its last order */
    bool busy;
} watch_t;

struct holon_rehearsal {
    holon_fleet_t *fleet;
    holon_observer_t *observer;
    const holon_scenario_t *scenario;
    holon_streams_t *streams;
    holon_pace_t pace;
    bool paused;
    holon_time_t window;
    watch_t *watches;
    double *signals;
    struct pollfd *waiting;
    holon_heap_t backlog; /* frames and notes that wait for the slowest unit */
    uint64_t serial;
    int64_t last_turn;
    int64_t last_traffic;
};

static void send_order(holon_rehearsal_t *rehearsal, int unit) {
    Holon__Order__Pace pace = HOLON__ORDER__PACE__INIT;
    Holon__Order order = HOLON__ORDER__INIT;
    pace.origin_ns = rehearsal->pace.origin;
    pace.speed = rehearsal->pace.speed;
    pace.horizon_ns = rehearsal->pace.horizon;
    order.pace = &pace;
    holon_streams_attach(rehearsal->streams, unit, &order);
    holon_fleet_send(rehearsal->fleet, unit, &order);
    rehearsal->watches[unit].order_owed = false;
}

holon_rehearsal_t *holon_rehearsal_new(holon_fleet_t *fleet, holon_observer_t *observer,
                                       double speed) {
    const holon_scenario_t *scenario = observer->scenario;
    holon_rehearsal_t *rehearsal = holon_alloc(1, sizeof *rehearsal);
    holon_time_t window = holon_earlier(scenario->negotiation.heartbeat, HOLON_SECOND);
    *rehearsal = (holon_rehearsal_t){
        .fleet = fleet,
        .observer = observer,
        .scenario = scenario,
        .streams = holon_streams_new(scenario),
        .pace = {holon_wall() + START_DELAY, speed, speed > 1 ? window : HOLON_NEVER},
        .window = window,
        .watches = holon_alloc(scenario->unit_count, sizeof(watch_t)),
        .signals = holon_copy(observer->signals, scenario->signal_count, sizeof(double)),
        .waiting = holon_alloc(scenario->unit_count + 1, sizeof(struct pollfd)),
        .last_turn = holon_wall()};
    for (int i = 0; i < scenario->unit_count; i++) {
        rehearsal->watches[i] = (watch_t){
            .heard = holon_wall(), .signals = rehearsal->signals + scenario->units[i]->offset};
        send_order(rehearsal, i);
    }
    return rehearsal;
}

void holon_rehearsal_destroy(holon_rehearsal_t **rehearsal) {
    holon_rehearsal_t *self = *rehearsal;
    if (self == NULL) {
        return;
    }
    for (int i = 0; i < self->backlog.count; i++) {
        holon_message_free(self->backlog.entries[i].item);
    }
    holon_heap_free(&self->backlog);
    holon_streams_destroy(&self->streams);
    free(self->watches);
    free(self->signals);
    free(self->waiting);
    free(self);
    *rehearsal = NULL;
}

/* Within an instant, commitments come before the agreement that they lead to. */
static void defer(holon_rehearsal_t *rehearsal, int unit, holon_time_t time,
                  const ProtobufCMessage *message) {
    bool commits = message->descriptor == &holon__note__descriptor &&
                   ((const Holon__Note *)message)->what_case == HOLON__NOTE__WHAT_COMMITTED;
    uint64_t rank = (uint64_t)!commits << 32 | (uint32_t)unit;
    holon_heap_push(&rehearsal->backlog,
                    (holon_due_t){time, rank, rehearsal->serial++, holon_message_copy(message)});
}

static void count_traffic(holon_rehearsal_t *rehearsal, int unit, const Holon__Report *report) {
    for (size_t i = 0; i < report->n_sent; i++) {
        rehearsal->watches[report->sent[i]->unit].in_flight++;
    }
    rehearsal->watches[unit].in_flight -= report->arrivals;
    if (report->n_sent + report->arrivals > 0) {
        rehearsal->last_traffic = holon_wall();
    }
}

static void take_report(holon_rehearsal_t *rehearsal, int unit, const Holon__Report *report) {
    watch_t *watch = &rehearsal->watches[unit];
    const Holon__Telemetry *telemetry = report->telemetry;
    for (size_t i = 0; i < telemetry->n_frames; i++) {
        const Holon__Telemetry__Frame *frame = telemetry->frames[i];
        for (size_t j = 0; j < frame->n_signals; j++) {
            watch->signals[frame->signals[j]] = frame->values[j];
        }
        defer(rehearsal, unit, frame->time_ns, &frame->base);
        watch->failed_starts = 0;
    }
    for (size_t i = 0; i < telemetry->n_notes; i++) {
        defer(rehearsal, unit, telemetry->notes[i]->time_ns, &telemetry->notes[i]->base);
    }
    for (int i = 0; telemetry->n_frames > 0 && i < rehearsal->scenario->stream_count; i++) {
        const holon_stream_t *stream = &rehearsal->scenario->streams[i];
        if (stream->source == unit) {
            holon_streams_set(rehearsal->streams, i, watch->signals[stream->sent]);
            rehearsal->watches[stream->target].order_owed = true;
        }
    }
    count_traffic(rehearsal, unit, report);
    holon_observer_traffic(rehearsal->observer, report);
    watch->next_frame = holon_later(watch->next_frame, report->next_ns);
    watch->busy = report->busy;
    watch->clock = holon_later(watch->clock, report->clock_ns);
    watch->heard = holon_wall();
}

static void restart(holon_rehearsal_t *rehearsal, int unit, const char *symptom) {
    const holon_unit_def_t *def = rehearsal->scenario->units[unit];
    holon_fleet_t *fleet = rehearsal->fleet;
    watch_t *watch = &rehearsal->watches[unit];
    char end[100] = "";
    holon_fleet_reap(fleet, unit, end, sizeof end);
    while (++watch->failed_starts <= MOST_FAILED_STARTS) {
        if (holon_fleet_restart(fleet, unit, watch->next_frame > 0 ? watch->signals : NULL,
                                watch->next_frame - def->scan)) {
            holon_observer_say(rehearsal->observer, HOLON__NOTE__SEVERITY__WARNING, def->name,
                               "%s%s; restarted as process %d", symptom, end,
                               (int)fleet->processes[unit].pid);
            watch->heard = holon_wall();
            send_order(rehearsal, unit);
            return;
        }
    }
    holon_observer_say(rehearsal->observer, HOLON__NOTE__SEVERITY__FATAL, def->name,
                       "%s, and it cannot be kept running. %s", end, fleet->error);
}

static void attend(holon_rehearsal_t *rehearsal, int unit, bool readable) {
    const Holon__Report *report = readable ? holon_fleet_receive(rehearsal->fleet, unit) : NULL;
    if (report != NULL) {
        take_report(rehearsal, unit, report);
    } else if (readable) {
        restart(rehearsal, unit, "");
    } else if (rehearsal->last_turn - rehearsal->watches[unit].heard > HUNG_AFTER) {
        restart(rehearsal, unit, "it hung, so ");
    }
}

/* Gives the observer every instant that all units have passed. */
static void replay(holon_rehearsal_t *rehearsal, holon_time_t complete_before) {
    holon_observer_t *observer = rehearsal->observer;
    holon_heap_t *backlog = &rehearsal->backlog;
    while (holon_heap_next(backlog) < complete_before &&
           !holon_observer_is_over(observer, holon_heap_next(backlog))) {
        holon_time_t time = holon_heap_next(backlog);
        holon_observer_begin(observer, time);
        while (holon_heap_next(backlog) == time) {
            holon_due_t entry = holon_heap_pop(backlog);
            int unit = (int)(uint32_t)entry.rank;
            if (((const ProtobufCMessage *)entry.item)->descriptor == &holon__note__descriptor) {
                holon_observer_note(observer, unit, entry.item);
            } else {
                holon_observer_frame(observer, unit, entry.item);
            }
            holon_message_free(entry.item);
        }
        holon_observer_end(observer);
    }
}

/* What was on its way to a process that died never arrives, and is written off. */
static bool is_quiet(holon_rehearsal_t *rehearsal) {
    bool lost = rehearsal->last_turn - rehearsal->last_traffic > LOST_AFTER;
    bool quiet = true;
    for (int i = 0; i < rehearsal->scenario->unit_count; i++) {
        watch_t *watch = &rehearsal->watches[i];
        watch->in_flight = lost ? 0 : watch->in_flight;
        quiet &= watch->in_flight == 0 && !watch->busy;
    }
    return quiet;
}

/* Time lost at the horizon stays lost; rushing to make it up would starve the agents. */
static void keep_pace(holon_rehearsal_t *rehearsal, holon_time_t slowest) {
    holon_pace_t *pace = &rehearsal->pace;
    bool moves = !rehearsal->paused && pace->horizon != HOLON_NEVER &&
                 slowest + rehearsal->window / 2 > pace->horizon && is_quiet(rehearsal);
    if (moves) {
        pace->origin += holon_later(0, holon_wall() - holon_pace_wall(pace, pace->horizon));
        pace->horizon = slowest + rehearsal->window;
    }
    for (int i = 0; i < rehearsal->scenario->unit_count; i++) {
        watch_t *watch = &rehearsal->watches[i];
        watch->order_owed |= moves;
        /* An order replaces those before it, so nobody need wait for a unit that is not reading. */
        if (watch->order_owed && holon_is_writable(rehearsal->fleet->processes[i].channel)) {
            send_order(rehearsal, i);
        }
    }
}

void holon_rehearsal_set_pace(holon_rehearsal_t *rehearsal, double speed, bool paused) {
    int64_t wall = holon_wall();
    holon_time_t now = holon_later(0, holon_pace_time(&rehearsal->pace, wall));
    holon_time_t horizon = paused ? now : speed > 1 ? now + rehearsal->window : HOLON_NEVER;
    rehearsal->pace =
        (holon_pace_t){wall - holon_time_from_seconds(holon_seconds(now) / speed), speed, horizon};
    rehearsal->paused = paused;
    for (int i = 0; i < rehearsal->scenario->unit_count; i++) {
        rehearsal->watches[i].order_owed = true;
    }
}

/* If this process was itself held up, the units' silence says nothing. */
static void note_turn(holon_rehearsal_t *rehearsal) {
    int64_t now = holon_wall();
    for (int i = 0;
         now - rehearsal->last_turn > HUNG_AFTER / 2 && i < rehearsal->scenario->unit_count; i++) {
        rehearsal->watches[i].heard = now;
    }
    rehearsal->last_turn = now;
}

holon_run_status_t holon_rehearsal_turn(holon_rehearsal_t *rehearsal, int interrupt) {
    int count = rehearsal->scenario->unit_count;
    for (int i = 0; i <= count; i++) {
        rehearsal->waiting[i] = (struct pollfd){
            .fd = i < count ? rehearsal->fleet->processes[i].channel : interrupt, .events = POLLIN};
    }
    if (poll(rehearsal->waiting, (nfds_t)count + 1, TURN_MS) > 0 &&
        rehearsal->waiting[count].revents != 0) {
        return HOLON_RUN_INTERRUPTED;
    }
    note_turn(rehearsal);
    holon_time_t slowest = HOLON_NEVER;
    holon_time_t earliest_clock = HOLON_NEVER;
    for (int i = 0; i < count; i++) {
        attend(rehearsal, i, rehearsal->waiting[i].revents != 0);
        slowest = holon_earlier(slowest, rehearsal->watches[i].next_frame);
        earliest_clock = holon_earlier(earliest_clock, rehearsal->watches[i].clock);
    }
    keep_pace(rehearsal, slowest);
    replay(rehearsal, holon_earlier(slowest, earliest_clock));
    if (holon_observer_is_over(rehearsal->observer, slowest)) {
        replay(rehearsal, slowest);
        holon_observer_finish(rehearsal->observer);
        return HOLON_RUN_OVER;
    }
    return HOLON_RUN_GOING;
}
