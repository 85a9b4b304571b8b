/* A whole unit in virtual time: its two halves, run one after the other at each step. */
#pragma once

#include "coordinator/node/agency.h"
#include "coordinator/node/controller.h"
#include "units/rest.h"

typedef struct {
    holon_controller_t controller;
    holon_reporter_t *reporter;
    holon_agency_t agency;
    holon_rest_t *rest; /* NULL unless it leaves scans out */
    holon_wake_t wake;  /* its next whole scan, and the next of its closed nets alone */
} holon_node_t;

void holon_node_init(holon_node_t *node, const holon_node_config_t *config);
void holon_node_free(holon_node_t *node);

/* Carries out an order's writes and its step. The report lasts until the next step. */
const Holon__Report *holon_node_step(holon_node_t *node, const Holon__Order *order);
