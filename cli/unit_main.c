/* holon-unit: the process of one production unit. */
#include <string.h>

#include "cli/common.h"
#include "coordinator/deployed.h"
#include "coordinator/launcher/launched.h"
#include "model/suggest.h"

static const holon_option_t launched = {"--launched", NULL, NULL}; /* by `holon`, on its channel */

static void print_line(void *context, const holon_line_t *line) {
    (void)context;
    holon_print_line(stderr, line, 0);
}

static int deploy(const holon_arguments_t *arguments, const holon_scenario_t *scenario) {
    holon_deployment_t deployment = {.scenario = scenario,
                                     .def = holon_scenario_unit(scenario, arguments->operands[1]),
                                     .speed = 1,
                                     .duration = HOLON_LONGEST,
                                     .line = print_line};
    if (deployment.def == NULL) {
        holon_suggestion_t suggestion = {.wanted = arguments->operands[1]};
        holon_suggestion_consider_all(&suggestion, scenario->unit_names);
        holon_complain(arguments, "%s has no unit '%s'%s", scenario->path, suggestion.wanted,
                       holon_suggestion_text(&suggestion));
        return HOLON_EXIT_USAGE;
    }
    if (!holon_argument_number(arguments, &holon_option_speed, 0.001, 1e6, &deployment.speed) ||
        !holon_argument_duration(arguments, &deployment.duration)) {
        return HOLON_EXIT_USAGE;
    }
    deployment.interrupt = holon_watch_signals(true);
    return holon_deployed_serve(&deployment) ? HOLON_EXIT_OK : HOLON_EXIT_FAILED;
}

static int run(const holon_arguments_t *arguments) {
    holon_raise_descriptor_limit();
    if (holon_argument(arguments, &launched) != NULL) {
        bool served = holon_launched_serve(arguments->operands[0], arguments->operands[1],
                                           holon_watch_signals(false));
        return served ? HOLON_EXIT_OK : HOLON_EXIT_FAILED;
    }
    holon_scenario_t *scenario = holon_cli_load(arguments);
    int status = scenario != NULL ? deploy(arguments, scenario) : HOLON_EXIT_USAGE;
    holon_scenario_destroy(&scenario);
    return status;
}

int main(int count, char **words) {
    static const holon_option_t *const options[] = {&holon_option_set, &holon_option_duration,
                                                    &holon_option_speed, &launched, NULL};
    static const holon_program_t program = {
        "holon-unit", "FILE NAME",
        "Runs one unit of a scenario in real time, until it is told to stop.", options, run};
    return holon_program_main(&program, count - 1, words + 1);
}
