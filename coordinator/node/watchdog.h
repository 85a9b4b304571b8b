/* A thread that makes the outputs safe when the scan has not ended for too long. It shares no lock
 * with the scan or the agents, so it works whichever of them has hung. */
#pragma once

#include <stdatomic.h>

#include "holon/driver.h"
#include "model/duration.h"

typedef struct holon_watchdog holon_watchdog_t;

/* `patience` is in nanoseconds of the machine's clock. Returns NULL and sets errno on failure. */
holon_watchdog_t *holon_watchdog_start(holon_driver_t driver, int64_t patience, int priority);
void holon_watchdog_destroy(holon_watchdog_t **watchdog);

/* Returns true if too long has passed since the last call, as it also has for a whole process that
 * was suspended. */
bool holon_watchdog_feed(holon_watchdog_t *watchdog);

/* Set from just before a trip until the next feed. */
const atomic_bool *holon_watchdog_flag(const holon_watchdog_t *watchdog);

/* Gives the calling thread a real-time priority. Returns 0 or an errno value. */
int holon_set_priority(int priority);
