/* Where a PLC's located variables stand in its Modbus server, as OpenPLC lays that out. */
#pragma once

#include "model/modbus.h"
#include "workbench/export/plc/project.h"

/* Returns false for an address that the server does not show. */
bool holon_plc_binding(const holon_plc_variable_t *variable, holon_binding_t *binding);
