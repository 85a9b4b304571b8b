/* The complex in Prometheus's text format. */
#pragma once

#include "console/internal.h"

void holon_write_metrics(const holon_console_t *console, FILE *file);
