#include "coordinator/node/scanner.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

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
} orders_t;

struct holon_scanner {
    holon_controller_t *controller;
    holon_pace_t pace;
    holon_time_t end;
    bool lossless;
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

static void *run(void *context) {
    holon_scanner_t *scanner = context;
    holon_controller_t *controller = scanner->controller;
    while (!atomic_load(&scanner->stopping)) {
        take_orders(scanner);
        bool held = controller->next_scan > scanner->end ||
                    (scanner->lossless && !has_room(&scanner->snapshot_ring));
        int64_t deadline =
            held ? HOLON_NEVER : holon_pace_wall(&scanner->pace, controller->next_scan);
        if (holon_wall() < deadline) {
            sleep_until(scanner, deadline);
        } else {
            holon_controller_scan(controller);
            publish(scanner);
        }
    }
    holon_unit_stop(controller->unit);
    return NULL;
}

static void allocate(holon_scanner_t *scanner, const holon_unit_def_t *def) {
    size_t fitting = RING_BYTES / ((size_t)def->signal_count * sizeof(double));
    scanner->snapshot_ring.size =
        (size_t)holon_earlier(holon_later((int64_t)fitting, FEWEST_SLOTS), MOST_SLOTS);
    scanner->note_ring.size = NOTE_SLOTS;
    for (size_t i = 0; i < scanner->snapshot_ring.size; i++) {
        scanner->snapshots[i].signals = holon_alloc(def->signal_count, sizeof(double));
    }
    orders_t *orders = &scanner->orders;
    pthread_mutex_init(&orders->lock, NULL);
    orders->directive.rates = orders->rates = holon_alloc(def->activity_count, sizeof(double));
    orders->values = holon_alloc(def->signal_count, sizeof(double));
    orders->is_written = holon_alloc(def->signal_count, sizeof(bool));
    orders->written = holon_alloc(def->signal_count, sizeof(int));
}

holon_scanner_t *holon_scanner_start(holon_controller_t *controller, holon_pace_t pace,
                                     holon_time_t end, bool lossless) {
    holon_scanner_t *scanner = holon_alloc(1, sizeof *scanner);
    scanner->controller = controller;
    scanner->pace = scanner->orders.pace = pace;
    scanner->end = end;
    scanner->lossless = lossless;
    allocate(scanner, controller->def);
    scanner->timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
    scanner->wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    scanner->news = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    int error = scanner->timer < 0 || scanner->wake < 0 || scanner->news < 0
                    ? errno
                    : pthread_create(&scanner->thread, NULL, run, scanner);
    scanner->running = error == 0;
    if (error != 0) {
        holon_scanner_destroy(&scanner);
        errno = error;
    }
    return scanner;
}

void holon_scanner_stop(holon_scanner_t *scanner) {
    if (scanner->running) {
        atomic_store(&scanner->stopping, true);
        (void)eventfd_write(scanner->wake, 1);
        pthread_join(scanner->thread, NULL);
        scanner->running = false;
    }
}

void holon_scanner_destroy(holon_scanner_t **scanner) {
    holon_scanner_t *self = *scanner;
    if (self == NULL) {
        return;
    }
    holon_scanner_stop(self);
    close(self->timer);
    close(self->wake);
    close(self->news);
    for (size_t i = 0; i < self->snapshot_ring.size; i++) {
        free(self->snapshots[i].signals);
    }
    pthread_mutex_destroy(&self->orders.lock);
    free(self->orders.rates);
    free(self->orders.values);
    free(self->orders.is_written);
    free(self->orders.written);
    free(self);
    *scanner = NULL;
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
