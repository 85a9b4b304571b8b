/* The signals of a log, their latest values, and how a row changes them. */
#pragma once

#include "model/names.h"
#include "workbench/diagnose/log/rows.h"

enum { HOLON_MAX_LOG_WORDS = 100000 };

typedef struct holon_log_signals holon_log_signals_t;

/* They live in the arena of the rows. Reports and returns NULL if the log has none. */
holon_log_signals_t *holon_log_signals_new(holon_rows_t *rows);

const holon_names_t *holon_log_signals_names(const holon_log_signals_t *signals);
const char *holon_log_signals_word(const holon_log_signals_t *signals, double value);

/* Forgets the values. `wanted` is NULL for all. */
void holon_log_signals_reset(holon_log_signals_t *signals, const bool *wanted);

/* Returns the signal of the current row of a log with a row per sample, which may be a new one, or
 * -1 if the row has none. */
int holon_log_signals_of_row(holon_log_signals_t *signals);

/* Takes the values of the current row. */
void holon_log_signals_read(holon_log_signals_t *signals);

/* Gives the values, and the changes since it was last called. */
void holon_log_signals_tell(holon_log_signals_t *signals, holon_moment_t *moment);
