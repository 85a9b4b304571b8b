/* A deployed unit inside the test's own process. */
#pragma once

#include "coordinator/node/station.h"

/* Opens the scenario's unit "u" at an address of its own. */
void open_station(holon_station_t *station, holon_scenario_t *scenario);
