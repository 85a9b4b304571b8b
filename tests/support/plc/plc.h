/* A PLC for tests. It runs IEC 61131-3 Structured Text and PLCopen ladder, and knows nothing of how
 * they were made. It is stricter than a real one: what matiec rejects, and what controllers do in
 * different ways, is an error here. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct plc plc_t;
typedef struct plc_variable plc_variable_t;

/* Each always returns a PLC; ask it for its error. */
plc_t *plc_load_text(const char *text);
plc_t *plc_load_xml(const char *xml);
void plc_destroy(plc_t **plc);

/* Returns "line N: cause" once loading or a scan has failed, and otherwise NULL. */
const char *plc_error(const plc_t *plc);

/* Returns the task's interval in nanoseconds. */
int64_t plc_interval(const plc_t *plc);

/* Runs the program once, then moves the clock on by the interval. Returns false on an error. */
bool plc_scan(plc_t *plc);

/* Returns the variable at an address such as %QX0.0, or NULL. */
plc_variable_t *plc_at(const plc_t *plc, const char *address);

/* Returns a variable of the first instance of a block, a global if `block` is NULL, or NULL. */
plc_variable_t *plc_find(const plc_t *plc, const char *block, const char *name);

/* A TIME is in seconds. */
double plc_get(const plc_variable_t *variable);

/* Stores the nearest value that the variable's type can hold, and returns it. */
double plc_set(plc_variable_t *variable, double value);
