#include "coordinator/node/watchdog.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "coordinator/node/pace.h"
#include "model/memory.h"

struct holon_watchdog {
    holon_driver_t driver;
    int64_t patience;
    int priority;
    pthread_t thread;
    sem_t stop;
    atomic_int_fast64_t fed;
    atomic_bool tripped;
};

int holon_set_priority(int priority) {
    return priority > 0 ? pthread_setschedparam(pthread_self(), SCHED_FIFO,
                                                &(struct sched_param){.sched_priority = priority})
                        : 0;
}

static void *watch(void *context) {
    holon_watchdog_t *watchdog = context;
    (void)holon_set_priority(watchdog->priority > 0 ? watchdog->priority + 1
                                                    : 0); /* above a scan that spins */
    for (;;) {
        int64_t due = watchdog->fed + watchdog->patience;
        if (holon_wall() >= due) {
            watchdog->tripped = true;
            watchdog->driver.trip(watchdog->driver.self);
            due = holon_wall() + watchdog->patience;
        }
        if (sem_clockwait(&watchdog->stop, CLOCK_MONOTONIC,
                          &(struct timespec){due / HOLON_SECOND, due % HOLON_SECOND}) == 0) {
            return NULL;
        }
    }
}

holon_watchdog_t *holon_watchdog_start(holon_driver_t driver, int64_t patience, int priority) {
    holon_watchdog_t *watchdog = holon_alloc(1, sizeof *watchdog);
    watchdog->driver = driver;
    watchdog->patience = patience;
    watchdog->priority = priority;
    watchdog->fed = holon_wall();
    sem_init(&watchdog->stop, 0, 0);
    int error = pthread_create(&watchdog->thread, NULL, watch, watchdog);
    if (error != 0) {
        free(watchdog);
        errno = error;
        return NULL;
    }
    return watchdog;
}

void holon_watchdog_destroy(holon_watchdog_t **watchdog) {
    if (*watchdog != NULL) {
        sem_post(&(*watchdog)->stop);
        pthread_join((*watchdog)->thread, NULL);
        sem_destroy(&(*watchdog)->stop);
        free(*watchdog);
        *watchdog = NULL;
    }
}

bool holon_watchdog_feed(holon_watchdog_t *watchdog) {
    int64_t now = holon_wall();
    bool starved = now - atomic_exchange(&watchdog->fed, now) > watchdog->patience;
    return atomic_exchange(&watchdog->tripped, false) || starved;
}

const atomic_bool *holon_watchdog_flag(const holon_watchdog_t *watchdog) {
    return &watchdog->tripped;
}
