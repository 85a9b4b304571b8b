/* The clock of virtual time. It steps the units that have something to do at the earliest moment,
 * and moves on only when no message for that moment is in flight. */
#pragma once

#include "coordinator/crew.h"
#include "coordinator/observer/observer.h"

typedef struct holon_simulation holon_simulation_t;

/* Takes over the crew. The observer must outlive it. */
holon_simulation_t *holon_simulation_new(holon_crew_t crew, holon_observer_t *observer);
void holon_simulation_destroy(holon_simulation_t **simulation);

/* Unless this is called before the first step, units leave out the scans in which nothing can
 * happen. Their signals must then not be changed from outside. */
void holon_simulation_set_thrift(holon_simulation_t *simulation, Holon__Order__Step__Thrift thrift);

/* Returns the time of the next instant. */
holon_time_t holon_simulation_next(const holon_simulation_t *simulation);

/* Runs one instant. Once the run is over it has the observer finish instead, and returns false. */
bool holon_simulation_step(holon_simulation_t *simulation);
