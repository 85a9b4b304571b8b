/* holon check */
#include "cli/commands.h"
#include "cli/common.h"
#include "cli/json.h"

static void print_errors_as_json(const holon_diagnostics_t *diagnostics) {
    json_t *errors = json_array();
    for (int i = 0; i < holon_diagnostics_count(diagnostics); i++) {
        const holon_diagnostic_t *error = holon_diagnostics_at(diagnostics, i);
        json_array_append_new(errors, json_pack("{so si si so}", "file",
                                                holon_json_text(error->origin.file), "line",
                                                error->origin.line, "column", error->origin.column,
                                                "message", holon_json_text(error->message)));
    }
    holon_json_print(json_pack("{sb so}", "ok", json_array_size(errors) == 0, "errors", errors));
}

static void print_count(const char *separator, int count, const char *one, const char *many) {
    if (count > 0) {
        printf("%s%d %s", separator, count, count == 1 ? one : many);
    }
}

static void print_summary(const holon_scenario_t *scenario) {
    int loops = 0;
    int nets = 0;
    int actuators = 0;
    for (int i = 0; i < scenario->unit_count; i++) {
        loops += scenario->units[i]->loop_count;
        nets += scenario->units[i]->nets.net_count;
        actuators += scenario->units[i]->actuator_count;
    }
    printf("%s: ok", scenario->path);
    print_count(": ", scenario->unit_count, "unit", "units");
    print_count(", ", loops, "loop", "loops");
    print_count(", ", nets, "net", "nets");
    print_count(", ", actuators, "actuator", "actuators");
    print_count(", ", scenario->goal_count, "goal", "goals");
    print_count(", ", scenario->expectation_count, "expectation", "expectations");
    printf("\n");
}

static int check(const holon_arguments_t *arguments) {
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_scenario_t *scenario = holon_cli_try_load(arguments, diagnostics);
    int status = scenario != NULL ? HOLON_EXIT_OK : HOLON_EXIT_USAGE;
    holon_print_diagnostics(diagnostics);
    if (scenario != NULL) {
        holon_print_scenario_warnings(scenario);
    }
    if (holon_has_argument(arguments, &holon_option_json)) {
        print_errors_as_json(diagnostics);
    } else if (scenario != NULL) {
        print_summary(scenario);
    }
    holon_scenario_destroy(&scenario);
    holon_diagnostics_destroy(&diagnostics);
    return status;
}

static const holon_option_t *const options[] = {&holon_option_set, &holon_option_json, NULL};

const holon_program_t holon_command_check = {
    "holon check", "FILE", "Validates a scenario and lists every error in it.", options, check};
