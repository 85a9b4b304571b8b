#include "coordinator/node/scanner.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "coordinator/node/watchdog.h"

enum {
    FEWEST_SLOTS = 4,
    MOST_SLOTS = 256,
    RING_BYTES = 1024 * 1024,
    NOTE_SLOTS = 2 * HOLON_MAX_NOTES
};

/* One writer and one reader; the counts only rise. */
typedef struct {
    atomic_size_t written;
    atomic_size_t read;
    size_t size;
} ring_t;

/* What the agents' thread leaves for the next scan. */
typedef struct {
    pthread_mutex_t lock;
    holon_pace_t pace;
    holon_directive_t directive;
    double *rates;
    uint64_t life;
    double *values; /* per signal */
    bool *is_written;
    int *written;
    int written_count;
    bool stopped; /* an emergency stop counts even if a release has been written over it */
    bool capture;
} orders_t;

typedef enum { HOLD_NONE, HOLD_AFTER_SCAN, HOLD_NOW } hold_t;

struct holon_scanner {
    holon_controller_t *controller;
    holon_pace_t pace;
    holon_scanner_options_t options;
    holon_watchdog_t *watchdog;
    bool capturing;
    atomic_bool captured;
    _Atomic hold_t hold;
    sem_t held;
    sem_t released;
    pthread_t thread;
    bool running;
    atomic_bool stopping;
    int timer;
    int wake;
    int news;
    orders_t orders;
    ring_t snapshot_ring;
    holon_snapshot_t snapshots[MOST_SLOTS];
    ring_t note_ring;
    holon_scan_note_t notes[NOTE_SLOTS];
};

static bool has_room(ring_t *ring) {
    return atomic_load(&ring->written) - atomic_load(&ring->read) < ring->size;
}

static void take_orders(holon_scanner_t *scanner) {
    orders_t *orders = &scanner->orders;
    if (pthread_mutex_trylock(&orders->lock) != 0) {
        return;
    }
    scanner->pace = orders->pace;
    holon_controller_direct(scanner->controller, &orders->directive, orders->life);
    for (int i = 0; i < orders->written_count; i++) {
        int signal = orders->written[i];
        holon_signal_write(scanner->controller->state, signal, orders->values[signal]);
        orders->is_written[signal] = false;
    }
    orders->written_count = 0;
    scanner->capturing |= orders->capture;
    orders->capture = false;
    scanner->controller->state->stop_commanded |= orders->stopped;
    orders->stopped = false;
    pthread_mutex_unlock(&orders->lock);
}

/* Notes that find no room stay with the unit until there is some. */
static void publish(holon_scanner_t *scanner) {
    holon_unit_state_t *state = scanner->controller->state;
    int moved = 0;
    for (; moved < state->note_count && has_room(&scanner->note_ring); moved++) {
        scanner->notes[atomic_load(&scanner->note_ring.written) % NOTE_SLOTS] = state->notes[moved];
        atomic_fetch_add(&scanner->note_ring.written, 1);
    }
    state->note_count -= moved;
    memmove(state->notes, state->notes + moved, (size_t)state->note_count * sizeof *state->notes);
    ring_t *ring = &scanner->snapshot_ring;
    if (has_room(ring)) {
        holon_snapshot_t *snapshot = &scanner->snapshots[atomic_load(&ring->written) % ring->size];
        snapshot->time = state->frame.now;
        snapshot->life = scanner->controller->life;
        memcpy(snapshot->signals, state->frame.signals,
               (size_t)state->def->signal_count * sizeof(double));
        atomic_fetch_add(&ring->written, 1);
    }
    (void)eventfd_write(scanner->news, 1);
}

/* With no deadline it still looks again soon, in case it found the orders locked. */
static void sleep_until(const holon_scanner_t *scanner, int64_t deadline) {
    enum { LOOK_AGAIN_MS = 20 };
    struct itimerspec alarm = {.it_value = {deadline / HOLON_SECOND, deadline % HOLON_SECOND}};
    struct pollfd waiting[] = {{.fd = scanner->wake, .events = POLLIN},
                               {.fd = scanner->timer, .events = POLLIN}};
    eventfd_t ignored = 0;
    timerfd_settime(scanner->timer, TFD_TIMER_ABSTIME, &alarm, NULL);
    if (poll(waiting, HOLON_COUNT(waiting), deadline == HOLON_NEVER ? LOOK_AGAIN_MS : -1) > 0 &&
        waiting[0].revents != 0) {
        (void)eventfd_read(scanner->wake, &ignored);
    }
}

/* A reset that was given before the fault was known does not count. */
static void feed_watchdog(holon_scanner_t *scanner) {
    holon_unit_state_t *state = scanner->controller->state;
    if (scanner->watchdog != NULL && holon_watchdog_feed(scanner->watchdog)) {
        holon_halt(state, "its scan hung, and the watchdog tripped");
        state->frame.signals[state->def->status.reset] = 0;
    }
}

static void scan(holon_scanner_t *scanner, int64_t lateness) {
    holon_controller_t *controller = scanner->controller;
    holon_time_t period = controller->def->scan;
    holon_time_t missed = scanner->options.skips
                              ? (holon_time_t)((double)lateness * scanner->pace.speed) / period
                              : 0;
    feed_watchdog(scanner);
    controller->next_scan += missed * period;
    /* A scan that wakes from a hang must not switch on again what the watchdog has switched off. */
    holon_unit_heed(controller->unit,
                    scanner->watchdog != NULL ? holon_watchdog_flag(scanner->watchdog) : NULL);
    holon_controller_scan(controller);
    holon_unit_heed(controller->unit, NULL);
    if (scanner->capturing) {
        holon_recall_capture(scanner->options.recall);
        scanner->capturing = false;
        scanner->captured = true;
    }
    bool overran = holon_wall() > holon_pace_wall(&scanner->pace, controller->next_scan);
    holon_timing_record(scanner->options.timing, lateness, (uint64_t)missed + overran);
    publish(scanner);
}

static void wait_for(sem_t *semaphore) {
    while (sem_wait(semaphore) != 0) {
    }
}

static void *run(void *context) {
    holon_scanner_t *scanner = context;
    holon_controller_t *controller = scanner->controller;
    int refusal = holon_set_priority(scanner->options.priority);
    if (refusal != 0) {
        holon_scan_note(controller->state, HOLON_SEVERITY_WARNING,
                        "cannot take its real-time priority: %s", strerror(refusal));
    }
    while (!atomic_load(&scanner->stopping)) {
        take_orders(scanner);
        bool held = controller->next_scan > scanner->options.end ||
                    (scanner->options.lossless && !has_room(&scanner->snapshot_ring));
        int64_t deadline =
            held ? HOLON_NEVER : holon_pace_wall(&scanner->pace, controller->next_scan);
        int64_t lateness = holon_wall() - deadline;
        if (lateness >= 0) {
            scan(scanner, lateness);
        }
        if (scanner->hold == HOLD_NOW || (scanner->hold == HOLD_AFTER_SCAN && lateness >= 0)) {
            sem_post(&scanner->held);
            wait_for(&scanner->released);
        } else if (lateness < 0) {
            if (deadline == HOLON_NEVER) { /* it waits; it has not hung */
                feed_watchdog(scanner);
            }
            sleep_until(scanner, deadline);
        }
    }
    return NULL;
}

static void allocate(holon_scanner_t *scanner) {
    const holon_controller_t *controller = scanner->controller;
    const holon_unit_def_t *def = controller->def;
    size_t fitting = RING_BYTES / ((size_t)def->signal_count * sizeof(double));
    scanner->snapshot_ring.size =
        (size_t)holon_earlier(holon_later((int64_t)fitting, FEWEST_SLOTS), MOST_SLOTS);
    for (size_t i = 0; i < scanner->snapshot_ring.size; i++) {
        scanner->snapshots[i].signals = holon_alloc(def->signal_count, sizeof(double));
    }
    orders_t *orders = &scanner->orders;
    orders->rates = holon_copy(controller->rates, def->activity_count, sizeof(double));
    orders->directive = (holon_directive_t){.rates = orders->rates,
                                            .valid_until = controller->valid_until,
                                            .mode = controller->mode,
                                            .operation = -1};
    orders->life = controller->directed_life;
    orders->values = holon_alloc(def->signal_count, sizeof(double));
    orders->is_written = holon_alloc(def->signal_count, sizeof(bool));
    orders->written = holon_alloc(def->signal_count, sizeof(int));
}

static void release(holon_scanner_t *scanner) {
    for (size_t i = 0; i < scanner->snapshot_ring.size; i++) {
        free(scanner->snapshots[i].signals);
    }
    free(scanner->orders.rates);
    free(scanner->orders.values);
    free(scanner->orders.is_written);
    free(scanner->orders.written);
}

/* Returns 0 or an errno value. */
static int start_threads(holon_scanner_t *scanner) {
    const holon_controller_t *controller = scanner->controller;
    holon_driver_t driver = holon_unit_driver(controller->unit);
    if (scanner->timer < 0 || scanner->wake < 0 || scanner->news < 0) {
        return errno;
    }
    if (driver.trip != NULL) {
        double patience = (double)controller->def->runtime.watchdog /
                          (scanner->pace.speed < 1 ? scanner->pace.speed : 1);
        scanner->watchdog = holon_watchdog_start(
            driver, holon_time_from_seconds(patience / HOLON_SECOND), scanner->options.priority);
        if (scanner->watchdog == NULL) {
            return errno;
        }
    }
    return pthread_create(&scanner->thread, NULL, run, scanner);
}

holon_scanner_t *holon_scanner_start(holon_controller_t *controller, holon_pace_t pace,
                                     const holon_scanner_options_t *options) {
    holon_scanner_t *scanner = holon_alloc(1, sizeof *scanner);
    scanner->controller = controller;
    scanner->pace = scanner->orders.pace = pace;
    scanner->options = *options;
    scanner->note_ring.size = NOTE_SLOTS;
    pthread_mutex_init(&scanner->orders.lock, NULL);
    sem_init(&scanner->held, 0, 0);
    sem_init(&scanner->released, 0, 0);
    allocate(scanner);
    scanner->timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
    scanner->wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    scanner->news = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    int error = start_threads(scanner);
    scanner->running = error == 0;
    if (error != 0) {
        holon_scanner_destroy(&scanner);
        errno = error;
    }
    return scanner;
}

void holon_scanner_destroy(holon_scanner_t **scanner) {
    holon_scanner_t *self = *scanner;
    if (self == NULL) {
        return;
    }
    if (self->running) {
        atomic_store(&self->stopping, true);
        (void)eventfd_write(self->wake, 1);
        pthread_join(self->thread, NULL);
    }
    holon_watchdog_destroy(&self->watchdog);
    close(self->timer);
    close(self->wake);
    close(self->news);
    release(self);
    pthread_mutex_destroy(&self->orders.lock);
    sem_destroy(&self->held);
    sem_destroy(&self->released);
    free(self);
    *scanner = NULL;
}

/* Right after a scan, the holder has the longest time before the next. */
void holon_scanner_hold(holon_scanner_t *scanner) {
    int64_t until = holon_wall() + (scanner->options.lossless ? 0 : HOLON_SECOND);
    scanner->hold = HOLD_AFTER_SCAN;
    if (sem_clockwait(&scanner->held, CLOCK_MONOTONIC,
                      &(struct timespec){until / HOLON_SECOND, until % HOLON_SECOND}) != 0) {
        scanner->hold = HOLD_NOW;
        (void)eventfd_write(scanner->wake, 1);
        wait_for(&scanner->held);
    }
    take_orders(scanner);
}

void holon_scanner_resume(holon_scanner_t *scanner, holon_recall_t *recall) {
    if (scanner->options.recall != recall) {
        release(scanner);
        allocate(scanner);
        scanner->options.recall = recall;
    }
    scanner->hold = HOLD_NONE;
    sem_post(&scanner->released);
}

void holon_scanner_capture(holon_scanner_t *scanner) {
    scanner->captured = false;
    pthread_mutex_lock(&scanner->orders.lock);
    scanner->orders.capture = true;
    pthread_mutex_unlock(&scanner->orders.lock);
}

bool holon_scanner_has_captured(const holon_scanner_t *scanner) {
    return scanner->captured;
}

int holon_scanner_descriptor(const holon_scanner_t *scanner) {
    return scanner->news;
}

void holon_scanner_drain(holon_scanner_t *scanner, const holon_scanner_reader_t *reader) {
    eventfd_t ignored = 0;
    (void)eventfd_read(scanner->news, &ignored);
    ring_t *ring = &scanner->snapshot_ring;
    size_t written = atomic_load(&ring->written);
    for (size_t i = atomic_load(&ring->read); i < written; i++) {
        reader->snapshot(reader->context, &scanner->snapshots[i % ring->size]);
    }
    bool was_full = !has_room(ring);
    atomic_store(&ring->read, written);
    written = atomic_load(&scanner->note_ring.written);
    for (size_t i = atomic_load(&scanner->note_ring.read); i < written; i++) {
        reader->note(reader->context, &scanner->notes[i % NOTE_SLOTS]);
    }
    atomic_store(&scanner->note_ring.read, written);
    if (was_full) {
        (void)eventfd_write(scanner->wake, 1);
    }
}

void holon_scanner_pace(holon_scanner_t *scanner, holon_pace_t pace) {
    pthread_mutex_lock(&scanner->orders.lock);
    scanner->orders.pace = pace;
    pthread_mutex_unlock(&scanner->orders.lock);
    (void)eventfd_write(scanner->wake, 1);
}

void holon_scanner_direct(holon_scanner_t *scanner, const holon_directive_t *directive,
                          uint64_t life) {
    orders_t *orders = &scanner->orders;
    pthread_mutex_lock(&orders->lock);
    memcpy(orders->rates, directive->rates,
           (size_t)scanner->controller->def->activity_count * sizeof(double));
    orders->directive = *directive;
    orders->directive.rates = orders->rates;
    orders->life = life;
    pthread_mutex_unlock(&orders->lock);
}

void holon_scanner_write(holon_scanner_t *scanner, int signal, double value) {
    orders_t *orders = &scanner->orders;
    pthread_mutex_lock(&orders->lock);
    if (!orders->is_written[signal]) {
        orders->is_written[signal] = true;
        orders->written[orders->written_count++] = signal;
    }
    orders->values[signal] = value;
    orders->stopped |= signal == scanner->controller->def->status.stop_pressed && value != 0;
    pthread_mutex_unlock(&orders->lock);
}
