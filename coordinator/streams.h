/* Carries streams from plant to plant. They are part of the simulated process, not of the network,
 * so they pass through whoever runs the simulation and are never lost or cut. */
#pragma once

#include "model/scenario.h"
#include "proto/harness.pb-c.h"

typedef struct holon_streams holon_streams_t;

holon_streams_t *holon_streams_new(const holon_scenario_t *scenario);
void holon_streams_destroy(holon_streams_t **streams);

/* Records all that a source has sent so far. */
void holon_streams_set(holon_streams_t *streams, int stream, double sent);

/* Puts the totals of the streams into a unit among an order's writes. */
void holon_streams_attach(const holon_streams_t *streams, int unit, Holon__Order *order);
