/* What `serve` and `mqtt` share: a place on the network, and signals with their quality. */
#pragma once

#include "model/load/sections.h"

/* Reads HOST, HOST:PORT or [IPv6]:PORT. A node that is NULL or wrong gives loopback. */
holon_host_port_t holon_read_host_port(holon_loader_t *loader, const holon_yaml_t *node,
                                       int usual_port);

/* Returns the signal that has this name in the unit, or HOLON_NO_SIGNAL. */
int holon_exposable_signal(const holon_builder_t *unit, const char *name);

/* Reports a name that is no signal; with `verb`, as an unknown command. */
void holon_report_unexposable(const holon_builder_t *unit, const holon_yaml_t *name, bool verb);

/* Returns a signal with all that can make its value bad. */
holon_exposed_t holon_expose(holon_builder_t *unit, int signal);
