/* holon console */
#include "cli/commands.h"
#include "cli/console_options.h"
#include "cli/remote.h"

static const holon_option_t history = {
    "--history", "FILE", "where to keep the history; default in ~/.local/state/holon"};
static const holon_option_t retention = {"--retention", "TIME", "how long to keep it; default 7d"};

/* Makes its folder too. */
static const char *usual_history(const holon_remote_t *remote) {
    const char *state = getenv("XDG_STATE_HOME");
    const char *home = getenv("HOME");
    char *name = holon_arena_format(remote->arena, "%.200s", remote->scenario->name);
    for (char *slash = strchr(name, '/'); slash != NULL; slash = strchr(slash, '/')) {
        *slash = '_';
    }
    char *path = state != NULL && state[0] == '/'
                     ? holon_arena_format(remote->arena, "%s/holon/%s.history.db", state, name)
                     : holon_arena_format(remote->arena, "%s/.local/state/holon/%s.history.db",
                                          home != NULL ? home : ".", name);
    for (char *slash = strchr(path + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        (void)mkdir(path, 0700);
        *slash = '/';
    }
    return path;
}

static int attach(const holon_arguments_t *arguments) {
    holon_console_config_t config = {.history = holon_argument(arguments, &history),
                                     .retention = HOLON_USUAL_RETENTION,
                                     .launcher = -1,
                                     .pace = {.speed = 1}};
    const char *time = holon_argument(arguments, &retention);
    if (time != NULL &&
        (!holon_duration_parse(time, &config.retention) || config.retention < HOLON_HOUR)) {
        holon_complain(arguments, "--retention takes a time of 1h or more, such as 30d");
        return HOLON_EXIT_USAGE;
    }
    holon_remote_t remote;
    holon_gate_t gate = {0};
    int status = HOLON_EXIT_USAGE;
    if (holon_remote_open(&remote, arguments) && holon_cli_open_gate(&gate, arguments)) {
        config.scenario = remote.scenario;
        config.units = &remote.config;
        config.gate = &gate;
        config.history = config.history != NULL ? config.history : usual_history(&remote);
        status = holon_cli_serve_console(&config, arguments, true);
    }
    holon_gate_close(&gate);
    holon_remote_close(&remote);
    return status;
}

static const holon_option_t *const options[] = {HOLON_GATE_OPTIONS, &history, &retention,
                                                HOLON_REMOTE_OPTIONS, NULL};

const holon_program_t holon_command_console = {
    "holon console", "FILE", "Serves the operator's web console for a deployed complex.", options,
    attach};
