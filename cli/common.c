#include "cli/common.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "coordinator/addresses.h"
#include "coordinator/keys.h"
#include "model/suggest.h"

const holon_option_t holon_option_keys = {"--keys", "DIR", "encrypt with the keys in that folder"};

holon_scenario_t *holon_cli_try_load(const holon_arguments_t *arguments,
                                     holon_diagnostics_t *diagnostics) {
    holon_arena_t *arena = holon_arena_new();
    holon_scenario_t *scenario = holon_scenario_load_with(
        arguments->operands[0], holon_argument_values(arguments, &holon_option_set, arena),
        diagnostics);
    holon_arena_destroy(&arena);
    return scenario;
}

holon_scenario_t *holon_cli_load(const holon_arguments_t *arguments) {
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_scenario_t *scenario = holon_cli_try_load(arguments, diagnostics);
    holon_flush_diagnostics(&diagnostics);
    return scenario;
}

const holon_unit_def_t *holon_cli_unit(const holon_arguments_t *arguments,
                                       const holon_scenario_t *scenario, const char *name) {
    const holon_unit_def_t *unit = holon_scenario_unit(scenario, name);
    if (unit == NULL) {
        holon_suggestion_t suggestion = {.wanted = name};
        holon_suggestion_consider_all(&suggestion, scenario->unit_names);
        holon_complain(arguments, "%s has no unit '%s'%s", scenario->path, name,
                       holon_suggestion_text(&suggestion));
    }
    return unit;
}

const char *holon_cli_keys_folder(const holon_arguments_t *arguments, holon_arena_t *arena) {
    const char *given = holon_argument(arguments, &holon_option_keys);
    const char *usual = holon_keys_usual_folder(arena, arguments->operands[0]);
    return given != NULL || access(usual, F_OK) != 0 ? given : usual;
}

const char **holon_cli_addresses(const holon_arguments_t *arguments, holon_arena_t *arena,
                                 const holon_scenario_t *scenario, const char *keys_folder) {
    char error[600] = "";
    const char **addresses = holon_deployed_addresses(arena, scenario, error, sizeof error);
    const char *remote = addresses != NULL && keys_folder == NULL
                             ? holon_first_remote_address(addresses, scenario->unit_count)
                             : NULL;
    if (remote != NULL) {
        holon_append(
            error, sizeof error,
            "%s is beyond loopback, so the complex needs keys; make them with 'holon keys %s'",
            remote, scenario->path);
    }
    if (error[0] != '\0') {
        holon_complain(arguments, "%s", error);
    }
    return error[0] == '\0' ? addresses : NULL;
}

void holon_print_diagnostics(const holon_diagnostics_t *diagnostics) {
    for (int i = 0; i < holon_diagnostics_count(diagnostics); i++) {
        char line[PATH_MAX + 1000] = "";
        holon_diagnostic_describe(holon_diagnostics_at(diagnostics, i), line, sizeof line);
        (void)fprintf(stderr, "%s\n", line);
    }
    if (holon_diagnostics_full(diagnostics)) {
        (void)fprintf(stderr, "stopped after %d errors\n", HOLON_MAX_DIAGNOSTICS);
    }
}

void holon_flush_diagnostics(holon_diagnostics_t **diagnostics) {
    holon_print_diagnostics(*diagnostics);
    holon_diagnostics_destroy(diagnostics);
}

static void print_warning(holon_origin_t origin, const char *message) {
    char place[PATH_MAX + 100] = "";
    holon_diagnostic_describe(&(holon_diagnostic_t){origin, "warning"}, place, sizeof place);
    (void)fprintf(stderr, "%s: %s\n", place, message);
}

void holon_print_warnings(const holon_diagnostics_t *warnings) {
    for (int i = 0; i < holon_diagnostics_count(warnings); i++) {
        const holon_diagnostic_t *warning = holon_diagnostics_at(warnings, i);
        print_warning(warning->origin, warning->message);
    }
}

void holon_print_scenario_warnings(const holon_scenario_t *scenario) {
    for (int i = 0; i < scenario->warning_count; i++) {
        print_warning(scenario->warnings[i].origin, scenario->warnings[i].message);
    }
}

void holon_print_text(FILE *file, const char *text) {
    while (*text != '\0') {
        size_t length = 0;
        while ((unsigned char)text[length] >= ' ' && text[length] != '\x7f') {
            length++;
        }
        (void)fprintf(file, "%.*s%s", (int)length, text, text[length] != '\0' ? " " : "");
        text += length + (text[length] != '\0');
    }
}

void holon_print_padded(FILE *file, const char *name, int width) {
    int padding = width - holon_text_length(name);
    (void)fprintf(file, "%s%*s", name, padding > 0 ? padding : 0, "");
}

void holon_print_line(FILE *file, const holon_line_t *line, int who_width) {
    (void)fprintf(file, "%9.2f s  ", holon_seconds(line->time));
    holon_print_padded(file, line->who, who_width);
    (void)fputs("  ", file);
    holon_print_text(file, line->text);
    (void)fputc('\n', file);
}
