#include "coordinator/simulation.h"

#include <stdlib.h>

#include "coordinator/streams.h"
#include "model/heap.h"

/* More waves than any negotiation needs; it would be an endless exchange. */
enum { MOST_WAVES = 10000000 };

enum { DUE_TIMER, DUE_MESSAGE };

struct holon_simulation {
    holon_crew_t crew;
    holon_observer_t *observer;
    holon_streams_t *streams;
    holon_heap_t agenda; /* the rank is the wave and the unit */
    holon_time_t *wakes; /* per unit; an entry for any other time is out of date */
    int *stepped;
    Holon__Order order;
    Holon__Order__Step step;

    /* The observer sees an instant with a scan when it wants one, though no unit steps in it. */
    holon_time_t *periods; /* the units' different scan times */
    int period_count;
    holon_time_t wanted;
    holon_time_t end;
    holon_time_t next_look; /* follows from those two */
};

static void plan(holon_simulation_t *simulation, holon_moment_t moment, uint32_t unit,
                 uint64_t kind) {
    holon_heap_push(&simulation->agenda,
                    (holon_due_t){moment.time, (uint64_t)moment.wave << 32 | unit, kind, NULL});
}

static void add_period(holon_simulation_t *simulation, holon_time_t period) {
    for (int i = 0; i < simulation->period_count; i++) {
        if (simulation->periods[i] == period) {
            return;
        }
    }
    simulation->periods[simulation->period_count++] = period;
}

holon_simulation_t *holon_simulation_new(holon_crew_t crew, holon_observer_t *observer) {
    int count = observer->scenario->unit_count;
    holon_simulation_t *simulation = holon_alloc(1, sizeof *simulation);
    *simulation = (holon_simulation_t){.crew = crew,
                                       .observer = observer,
                                       .streams = holon_streams_new(observer->scenario),
                                       .wakes = holon_alloc(count, sizeof(holon_time_t)),
                                       .stepped = holon_alloc(count, sizeof(int)),
                                       .order = HOLON__ORDER__INIT,
                                       .step = HOLON__ORDER__STEP__INIT,
                                       .periods = holon_alloc(count, sizeof(holon_time_t))};
    simulation->order.step = &simulation->step;
    simulation->step.thrift = HOLON__ORDER__STEP__THRIFT__JUMPS;
    for (int i = 0; i < count; i++) {
        add_period(simulation, observer->scenario->units[i]->scan);
        plan(simulation, (holon_moment_t){0, 0}, (uint32_t)i, DUE_TIMER);
    }
    return simulation;
}

void holon_simulation_destroy(holon_simulation_t **simulation) {
    holon_simulation_t *self = *simulation;
    if (self == NULL) {
        return;
    }
    self->crew.destroy(self->crew.self);
    holon_streams_destroy(&self->streams);
    holon_heap_free(&self->agenda);
    free(self->periods);
    free(self->wakes);
    free(self->stepped);
    free(self);
    *simulation = NULL;
}

void holon_simulation_set_thrift(holon_simulation_t *simulation,
                                 Holon__Order__Step__Thrift thrift) {
    simulation->step.thrift = thrift;
}

holon_time_t holon_simulation_next(const holon_simulation_t *simulation) {
    return holon_earlier(holon_heap_next(&simulation->agenda), simulation->next_look);
}

static holon_time_t first_scan_from(const holon_simulation_t *simulation, holon_time_t time) {
    holon_time_t first = HOLON_NEVER;
    for (int i = 0; i < simulation->period_count; i++) {
        first = holon_earlier(first, holon_round_up(time, simulation->periods[i]));
    }
    return first;
}

/* The observer also sees the last scan of the run. */
static void plan_look(holon_simulation_t *simulation, holon_time_t now) {
    const holon_observer_t *observer = simulation->observer;
    if (observer->wanted == simulation->wanted && observer->end == simulation->end &&
        now < simulation->next_look) {
        return;
    }
    simulation->wanted = observer->wanted;
    simulation->end = observer->end;
    holon_time_t last = 0;
    for (int i = 0; i < simulation->period_count; i++) {
        last = holon_later(last, observer->end - observer->end % simulation->periods[i]);
    }
    simulation->next_look =
        first_scan_from(simulation, holon_later(holon_earlier(observer->wanted, last), now + 1));
}

/* Takes all the first unit's entries for this moment off the agenda. Returns it, or -1 if none of
 * them was current. */
static int order_next(holon_simulation_t *simulation, holon_moment_t now) {
    holon_heap_t *agenda = &simulation->agenda;
    uint64_t rank = agenda->entries[0].rank;
    int unit = (int)(uint32_t)rank;
    Holon__Order__Step *step = &simulation->step;
    step->arrivals = 0;
    while (holon_heap_next(agenda) == now.time && agenda->entries[0].rank == rank) {
        step->arrivals += holon_heap_pop(agenda).serial == DUE_MESSAGE;
    }
    if (step->arrivals == 0 && simulation->wakes[unit] != now.time) {
        return -1;
    }
    step->time_ns = now.time;
    step->wave = now.wave;
    if (simulation->observer->scenario->stream_count > 0) {
        holon_streams_attach(simulation->streams, unit, &simulation->order);
    }
    simulation->crew.order(simulation->crew.self, unit, &simulation->order);
    return unit;
}

static void take_report(holon_simulation_t *simulation, int unit, const Holon__Report *report) {
    holon_observer_t *observer = simulation->observer;
    for (size_t i = 0; i < report->telemetry->n_frames; i++) {
        holon_observer_frame(observer, unit, report->telemetry->frames[i]);
    }
    for (size_t i = 0; i < report->telemetry->n_notes; i++) {
        holon_observer_note(observer, unit, report->telemetry->notes[i]);
    }
    holon_observer_traffic(observer, report);
    for (size_t i = 0; i < report->n_sent; i++) {
        const Holon__Report__Sent *sent = report->sent[i];
        plan(simulation, (holon_moment_t){sent->time_ns, sent->wave}, sent->unit, DUE_MESSAGE);
    }
    if (report->next_ns != simulation->wakes[unit]) {
        simulation->wakes[unit] = report->next_ns;
        plan(simulation, (holon_moment_t){report->next_ns, 0}, (uint32_t)unit, DUE_TIMER);
    }
}

/* All the orders go out before any report is read, so unit processes work side by side. */
static void run_wave(holon_simulation_t *simulation, holon_moment_t now) {
    holon_heap_t *agenda = &simulation->agenda;
    holon_observer_t *observer = simulation->observer;
    int count = 0;
    while (holon_heap_next(agenda) == now.time && agenda->entries[0].rank >> 32 == now.wave) {
        int unit = order_next(simulation, now);
        if (unit >= 0) {
            simulation->stepped[count++] = unit;
        }
    }
    for (int i = 0; i < count; i++) {
        int unit = simulation->stepped[i];
        const Holon__Report *report = simulation->crew.collect(simulation->crew.self, unit);
        if (report == NULL) {
            holon_observer_say(observer, HOLON__NOTE__SEVERITY__FATAL, "lock-step",
                               "cannot go on, since a unit's process has died");
            return;
        }
        take_report(simulation, unit, report);
    }
}

/* A wake that has been moved must not make an instant of its own, as that would tell the events up
 * to it, and which wakes are moved depends on the scans that were left out. */
static void drop_moved_wakes(holon_simulation_t *simulation) {
    holon_heap_t *agenda = &simulation->agenda;
    while (agenda->count > 0 && agenda->entries[0].serial == DUE_TIMER &&
           simulation->wakes[(uint32_t)agenda->entries[0].rank] != agenda->entries[0].time) {
        holon_heap_pop(agenda);
    }
}

bool holon_simulation_step(holon_simulation_t *simulation) {
    holon_observer_t *observer = simulation->observer;
    const holon_scenario_t *scenario = observer->scenario;
    holon_time_t time = holon_simulation_next(simulation);
    if (holon_observer_is_over(observer, time)) {
        holon_observer_finish(observer);
        return false;
    }
    holon_observer_begin(observer, time);
    while (holon_heap_next(&simulation->agenda) == time && !observer->broken) {
        uint32_t wave = (uint32_t)(simulation->agenda.entries[0].rank >> 32);
        run_wave(simulation, (holon_moment_t){time, wave});
        if (wave == MOST_WAVES) {
            holon_observer_say(observer, HOLON__NOTE__SEVERITY__FATAL, "network",
                               "the units exchange messages without end");
        }
    }
    if ((!observer->scanned || observer->every_scan) && !observer->broken &&
        first_scan_from(simulation, time) == time) {
        holon_observer_pass(observer);
    }
    holon_observer_end(observer);
    if (observer->messages > 0) { /* nothing else steps a unit before its wake */
        drop_moved_wakes(simulation);
    }
    plan_look(simulation, time);
    for (int i = 0; i < scenario->stream_count; i++) {
        const holon_stream_t *stream = &scenario->streams[i];
        holon_streams_set(
            simulation->streams, i,
            observer->signals[scenario->units[stream->source]->offset + stream->sent]);
    }
    return true;
}
