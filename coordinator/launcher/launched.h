/* The life of a unit process that `holon` has started, in lock-step or in real time. */
#pragma once

#include <stdbool.h>

/* Serves the launcher's channel until it closes or `interrupt` is readable, and leaves the outputs
 * safe. Returns false if the unit could not start; the launcher has then been told why. */
bool holon_launched_serve(const char *path, const char *name, int interrupt);
