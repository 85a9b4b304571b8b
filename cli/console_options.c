#include "cli/console_options.h"

#include <sys/resource.h>

#include "cli/common.h"
#include "cli/process.h"

const holon_option_t holon_option_console = {
    "--console", "HOST:PORT", "where the web console listens; default a free port on loopback"};
const holon_option_t holon_option_tls_cert = {"--tls-cert", "FILE",
                                              "the console's certificate, in PEM"};
const holon_option_t holon_option_tls_key = {"--tls-key", "FILE", "that certificate's key"};
const holon_option_t holon_option_users = {"--users", "FILE",
                                           "who may log in to the console; see 'holon user'"};

bool holon_cli_open_gate(holon_gate_t *gate, const holon_arguments_t *arguments) {
    const char *place = holon_argument(arguments, &holon_option_console);
    holon_gate_config_t config = {place != NULL ? place : "127.0.0.1:0",
                                  holon_argument(arguments, &holon_option_tls_cert),
                                  holon_argument(arguments, &holon_option_tls_key),
                                  holon_argument(arguments, &holon_option_users)};
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    bool open = holon_gate_open(gate, &config, diagnostics);
    holon_flush_diagnostics(&diagnostics);
    return open;
}

int holon_cli_serve_console(const holon_console_config_t *config,
                            const holon_arguments_t *arguments, bool attended) {
    enum { BEHIND_THE_UNITS = 5 };
    char error[2000] = "";
    (void)signal(SIGXFSZ, SIG_IGN);
    /* Never on a closed pipe, as a browser may go at any time. */
    int interrupt = holon_watch_signals(attended ? HOLON_STOP_ON_KEYBOARD : 0);
    (void)setpriority(PRIO_PROCESS, 0, BEHIND_THE_UNITS);
    holon_console_t *console = holon_console_new(config, error, sizeof error);
    if (console == NULL) {
        holon_complain(arguments, "%s", error);
        return HOLON_EXIT_USAGE;
    }
    if (attended) {
        printf("The console is at %s\nIts history is in %s\n", config->gate->url, config->history);
        (void)fflush(stdout);
    }
    holon_console_run(console, interrupt);
    holon_console_destroy(&console);
    close(interrupt);
    return HOLON_EXIT_OK;
}
