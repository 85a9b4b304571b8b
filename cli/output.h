/* Files that a command writes. A path of NULL or "-" is standard output. Each function complains
 * and returns false if it fails. */
#pragma once

#include <string.h>

#include "cli/arguments.h"

typedef struct {
    const holon_arguments_t *arguments;
    const char *path;
    FILE *file;
} holon_output_file_t;

static inline bool holon_is_dash(const char *path) {
    return path != NULL && strcmp(path, "-") == 0;
}

/* True if a path leads to the regular file that is open as `file`, which may be NULL. */
bool holon_is_open_as(const char *path, FILE *file);

/* True if both paths lead to one regular file. */
bool holon_is_same_file(const char *a, const char *b);

/* Refuses a file that is there. */
bool holon_output_create(holon_output_file_t *output, const holon_arguments_t *arguments,
                         const char *path);

/* Refuses a file that the command reads: an operand, or part of `scenario`, which may be NULL. */
bool holon_output_spares_inputs(const holon_arguments_t *arguments, const char *path,
                                const holon_scenario_t *scenario);

/* Refuses only such a file. */
bool holon_output_replace(holon_output_file_t *output, const holon_arguments_t *arguments,
                          const char *path, const holon_scenario_t *scenario);

/* Does nothing if it is not open. */
bool holon_output_close(holon_output_file_t *output);

/* Replaces the file by a text that is already whole. Returns the exit status. */
int holon_output_save(const holon_arguments_t *arguments, const char *path,
                      const holon_scenario_t *scenario, const char *text);
