/* holon-unit: the process of one production unit. */
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <syslog.h>
#include <unistd.h>

#include "cli/common.h"
#include "cli/process.h"
#include "coordinator/deployed.h"
#include "coordinator/launcher/launched.h"

static const holon_option_t launched = {"--launched", NULL, NULL}; /* by `holon`, on its channel */

static const holon_option_t state = {
    "--state", "DIR", "keep its state there over restarts; default $STATE_DIRECTORY"};

/* The journal adds the time and the name itself, and takes the priority from a prefix. */
static void print_line(void *context, const holon_line_t *line) {
    static const int priorities[] = {LOG_INFO, LOG_WARNING, LOG_ERR, LOG_CRIT};
    (void)context;
    if (getenv("JOURNAL_STREAM") == NULL || isatty(STDERR_FILENO)) {
        holon_print_line(stderr, line, 0);
        return;
    }
    (void)fprintf(stderr, "<%d>", priorities[line->severity]);
    holon_print_text(stderr, line->text);
    (void)fputc('\n', stderr);
}

static int deploy(const holon_arguments_t *arguments, const holon_scenario_t *scenario) {
    const char *state_folder = holon_argument(arguments, &state);
    holon_deployment_t deployment = {
        .scenario = scenario,
        .def = holon_cli_unit(arguments, scenario, arguments->operands[1]),
        .keys_folder = holon_cli_keys_folder(arguments, scenario->arena),
        .state_folder = state_folder != NULL ? state_folder : getenv("STATE_DIRECTORY"),
        .field = true,
        .speed = 1,
        .duration = HOLON_LONGEST,
        .line = print_line};
    if (deployment.def == NULL ||
        !holon_argument_number(arguments, &holon_option_speed, 0.001, 1e6, &deployment.speed) ||
        !holon_argument_duration(arguments, &deployment.duration)) {
        return HOLON_EXIT_USAGE;
    }
    deployment.addresses =
        holon_cli_addresses(arguments, scenario->arena, scenario, deployment.keys_folder);
    if (deployment.addresses == NULL) {
        return HOLON_EXIT_USAGE;
    }
    (void)setvbuf(stderr, NULL, _IOLBF, BUFSIZ); /* a line is one write */
    deployment.interrupt = holon_watch_signals(HOLON_STOP_ON_ANY);
    return holon_deployed_serve(&deployment) ? HOLON_EXIT_OK : HOLON_EXIT_FAILED;
}

static int run(const holon_arguments_t *arguments) {
    holon_raise_descriptor_limit();
    (void)signal(SIGXFSZ, SIG_IGN); /* a store at its size limit is an error to report */
    if (holon_has_argument(arguments, &launched)) {
        bool served = holon_launched_serve(arguments->operands[0], arguments->operands[1],
                                           holon_watch_signals(HOLON_STOP_ON_CLOSED_PIPE));
        return served ? HOLON_EXIT_OK : HOLON_EXIT_FAILED;
    }
    holon_scenario_t *scenario = holon_cli_load(arguments);
    malloc_trim(0); /* what loading has freed */
    int status = scenario != NULL ? deploy(arguments, scenario) : HOLON_EXIT_USAGE;
    holon_scenario_destroy(&scenario);
    return status;
}

int main(int count, char **words) {
    static const holon_option_t *const options[] = {
        &holon_option_keys, &state, &holon_option_set, &holon_option_duration, &holon_option_speed,
        &launched,          NULL};
    static const holon_program_t program = {
        "holon-unit", "FILE NAME",
        "Runs one unit of a scenario in real time, until it is told to stop.", options, run};
    return holon_program_main(&program, count - 1, words + 1);
}
