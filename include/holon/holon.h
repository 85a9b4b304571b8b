/* Holon as a library: load a scenario, step it in virtual time, read and write its signals, and
 * plug in a bidding strategy or an I/O driver. Simulations share nothing, so each thread may have
 * its own. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "holon/driver.h"
#include "holon/strategy.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct holon_sim holon_sim_t;

typedef enum {
    HOLON_SIM_RUNNING,
    HOLON_SIM_PASSED, /* it has ended, and every expectation held */
    HOLON_SIM_UNMET,  /* it has ended, and some expectation failed */
    HOLON_SIM_FAILED  /* a model diverged or a net did not settle */
} holon_sim_status_t;

const char *holon_version(void);

/* Loads a scenario. `settings` is NULL, or a NULL-ended list of "name=value" as for --set. On
 * errors it returns NULL and writes them to `errors`, one "file:line:column: what" a line. */
holon_sim_t *holon_sim_open(const char *path, const char *const *settings, char *errors,
                            size_t size);
void holon_sim_close(holon_sim_t **sim);

/* Both copy the struct, and return false for an unknown unit or once the simulation has started.
 * The driver replaces the unit's simulated plant. */
bool holon_sim_set_strategy(holon_sim_t *sim, const char *unit, const holon_strategy_t *strategy);
bool holon_sim_set_driver(holon_sim_t *sim, const char *unit, const holon_driver_t *driver);

/* Return the position of a unit's channel in a driver's arrays, or -1. The names are those of its
 * inputs and outputs, and for actuators `pump.running`, `valve.closed`, `pump.output`. */
int holon_sim_input_channel(const holon_sim_t *sim, const char *unit, const char *name);
int holon_sim_output_channel(const holon_sim_t *sim, const char *unit, const char *name);

/* Has each line of the story passed to `listen`. */
typedef void holon_story_listener_t(void *context, double time_s, const char *who,
                                    const char *text);
void holon_sim_listen(holon_sim_t *sim, holon_story_listener_t *listen, void *context);

/* Runs up to and including the next scan of any unit. */
holon_sim_status_t holon_sim_step(holon_sim_t *sim);

/* Runs all that is due up to and including a time; INFINITY runs to the end. */
holon_sim_status_t holon_sim_run_until(holon_sim_t *sim, double time_s);

double holon_sim_time(const holon_sim_t *sim);

/* Returns the handle of a signal by its full name, or -1. Handles are the numbers below the count.
 */
int holon_sim_signal(const holon_sim_t *sim, const char *name);
int holon_sim_signal_count(const holon_sim_t *sim);

/* Writes a signal's full name, and returns false for a handle that has none. */
bool holon_sim_signal_name(const holon_sim_t *sim, int signal, char *name, size_t size);

/* Returns a signal as the last scan left it; NaN for a bad handle. A condition is 0 or 1. */
double holon_sim_read(const holon_sim_t *sim, int signal);

/* Sets, from the next scan, whatever an event's `set` could. Returns false for any other signal. */
bool holon_sim_write(holon_sim_t *sim, int signal, double value);

/* Gives a command such as "north.pump.break", as an event's `do` would. Returns false if there is
 * no such command. */
bool holon_sim_command(holon_sim_t *sim, const char *command);

#ifdef __cplusplus
}
#endif
