/* The errors found in a user's files, each with its place and cause. */
#pragma once

#include <stdbool.h>

#include "model/memory.h"

/* Reading stops being useful after this many errors. */
enum { HOLON_MAX_DIAGNOSTICS = 100 };

/* Lines and columns count from 1, columns in characters. Line 0 means the file as a whole. */
typedef struct {
    const char *file;
    int line;
    int column;
} holon_origin_t;

typedef struct {
    holon_origin_t origin;
    const char *message;
} holon_diagnostic_t;

typedef struct holon_diagnostics holon_diagnostics_t;

holon_diagnostics_t *holon_diagnostics_new(void);
void holon_diagnostics_destroy(holon_diagnostics_t **diagnostics);

/* Adds an error in order of file, line and column. A repeat, such as a mistake in a type that
 * several units take, is kept once. */
void holon_report(holon_diagnostics_t *diagnostics, holon_origin_t origin, const char *format, ...)
    HOLON_PRINTF(3, 4);
void holon_vreport(holon_diagnostics_t *diagnostics, holon_origin_t origin, const char *format,
                   va_list arguments) HOLON_PRINTF(3, 0);

int holon_diagnostics_count(const holon_diagnostics_t *diagnostics);
const holon_diagnostic_t *holon_diagnostics_at(const holon_diagnostics_t *diagnostics, int index);

/* True if an error stands at that place, or further errors are dropped. */
bool holon_diagnostics_cover(const holon_diagnostics_t *diagnostics, holon_origin_t origin);

/* True once further errors are dropped. */
bool holon_diagnostics_full(const holon_diagnostics_t *diagnostics);

/* Appends "file:line:column: what is wrong". */
void holon_diagnostic_describe(const holon_diagnostic_t *diagnostic, char *text, size_t size);
