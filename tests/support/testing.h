/* cmocka, and scenarios written inside a test. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "model/scenario.h"

#define assert_near(actual, expected, tolerance)                                                   \
    check_near((actual), (expected), (tolerance), #actual, __FILE__, __LINE__)

void check_near(double actual, double expected, double tolerance, const char *what,
                const char *file, int line);

/* Loads a whole file's text under the name "test.yaml". Returns NULL if it has errors, and then
 * writes them as "line:column: message" lines. */
holon_scenario_t *try_load_text(const char *text, char *errors, size_t size);

/* As that, for a file with options, which may be NULL. */
holon_scenario_t *try_load(const char *path, const holon_load_options_t *options, char *errors,
                           size_t size);

/* As that, and fails the test if there is an error. */
holon_scenario_t *load_text(const char *text);
holon_scenario_t *load_file(const char *path);

/* Returns how many random cases to try: HOLON_TRIALS if that is set, for a longer search, and
 * half the usual number under the sanitizers. */
int trial_count(int usual);
