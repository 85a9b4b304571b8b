#include "support/testing.h"

#include <stdlib.h>
#include <string.h>

void check_near(double actual, double expected, double tolerance, const char *what,
                const char *file, int line) {
    if (!(fabs(actual - expected) <= tolerance)) {
        print_error("%s is %.12g, not %.12g within %g\n", what, actual, expected, tolerance);
        _fail(file, line);
    }
}

holon_scenario_t *try_load(const char *path, const holon_load_options_t *options, char *errors,
                           size_t size) {
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_scenario_t *scenario = holon_scenario_load(path, options, diagnostics);
    errors[0] = '\0';
    for (int i = 0; i < holon_diagnostics_count(diagnostics); i++) {
        const holon_diagnostic_t *error = holon_diagnostics_at(diagnostics, i);
        holon_append(errors, size, "%d:%d: %s\n", error->origin.line, error->origin.column,
                     error->message);
    }
    holon_diagnostics_destroy(&diagnostics);
    return scenario;
}

holon_scenario_t *try_load_text(const char *text, char *errors, size_t size) {
    holon_source_t source = {"test.yaml", text, strlen(text)};
    return try_load(source.path, &(holon_load_options_t){.sources = &source, .source_count = 1},
                    errors, size);
}

holon_scenario_t *load_text(const char *text) {
    char errors[2000];
    holon_scenario_t *scenario = try_load_text(text, errors, sizeof errors);
    assert_string_equal(errors, "");
    return scenario;
}

holon_scenario_t *load_file(const char *path) {
    char errors[2000];
    holon_scenario_t *scenario = try_load(path, NULL, errors, sizeof errors);
    assert_string_equal(errors, "");
    return scenario;
}

int trial_count(int usual) {
    const char *more = getenv("HOLON_TRIALS");
    const char *sanitized = getenv("HOLON_SANITIZED");
    bool slow = sanitized != NULL && sanitized[0] == '1';
    return more != NULL ? (int)strtol(more, NULL, 10) : (slow ? usual / 2 : usual);
}
