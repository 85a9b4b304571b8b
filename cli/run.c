/* holon run */
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/companion.h"
#include "cli/process.h"
#include "cli/session.h"
#include "cli/table.h"
#include "coordinator/addresses.h"
#include "coordinator/field/sides.h"
#include "coordinator/launcher/rehearsal.h"

static const holon_option_t field = {"--field", NULL,
                                     "drive the units' Modbus devices, not their simulated plants"};

static const holon_option_t no_console = {"--no-console", NULL, "serve no web console"};

static void announce(holon_session_t *session, const holon_fleet_t *fleet) {
    for (int i = 0; i < session->scenario->unit_count; i++) {
        holon_observer_say(session->observer, HOLON__NOTE__SEVERITY__INFO,
                           session->scenario->units[i]->name, "started as process %d at %s",
                           (int)fleet->processes[i].pid, fleet->processes[i].address);
    }
}

static json_t *list_processes(const holon_fleet_t *fleet) {
    json_t *pids = json_object();
    for (int i = 0; i < fleet->config.scenario->unit_count; i++) {
        json_object_set_new(pids, fleet->config.scenario->units[i]->name,
                            json_integer(fleet->processes[i].pid));
    }
    return pids;
}

/* The next line, which would raise the signal, may be hours away. */
static void notice_closed_pipe(void) {
    struct pollfd output = {.fd = STDOUT_FILENO};
    if (poll(&output, 1, 0) > 0 && (output.revents & POLLERR) != 0) {
        (void)raise(SIGPIPE);
    }
}

static holon_run_status_t watch(holon_session_t *session, holon_fleet_t *fleet,
                                holon_companion_t *companion, double speed, int interrupt) {
    const char *terminal = getenv("TERM");
    bool live = !session->json && isatty(STDOUT_FILENO) &&
                (terminal == NULL || strcmp(terminal, "dumb") != 0);
    holon_table_t table = {0};
    session->before_printing = holon_table_erase;
    session->context = &table;
    holon_rehearsal_t *rehearsal = holon_rehearsal_new(fleet, session->observer, speed);
    holon_run_status_t status = HOLON_RUN_GOING;
    int directory = holon_directory_open(session->scenario);
    const char **addresses = holon_alloc(session->scenario->unit_count, sizeof *addresses);
    for (int i = 0; i < session->scenario->unit_count; i++) {
        addresses[i] = fleet->processes[i].address;
    }
    while (status == HOLON_RUN_GOING) {
        if (live) {
            holon_table_draw(&table, session->observer, fleet, session->who_width);
        }
        (void)fflush(stdout);
        notice_closed_pipe();
        holon_directory_answer(directory, session->scenario, addresses);
        holon_companion_turn(companion, rehearsal, session->observer);
        status = holon_rehearsal_turn(rehearsal, interrupt);
    }
    close(directory);
    free(addresses);
    holon_rehearsal_destroy(&rehearsal);
    holon_table_erase(&table);
    session->before_printing = NULL;
    session->context = NULL;
    return status;
}

/* With --json, standard output is the result's alone. */
static void announce_console(const holon_session_t *session, const char *url) {
    if (session->json) {
        (void)fprintf(stderr, "The console is at %s\n", url);
    } else {
        holon_observer_say(session->observer, HOLON__NOTE__SEVERITY__INFO, "run",
                           "the console is at %s", url);
    }
}

static int rehearse(holon_session_t *session, holon_companion_t *companion, double speed) {
    holon_fleet_t fleet;
    int interrupt = holon_watch_signals(HOLON_STOP_ON_ANY);
    session->field = holon_has_argument(session->arguments, &field);
    if (session->field) {
        holon_judge_one_side(&session->observer->judge, false);
    }
    if (!holon_session_launch(session, &fleet, false)) {
        return HOLON_EXIT_FAILED;
    }
    announce(session, &fleet);
    if (holon_companion_start(companion, session->arguments, &fleet, speed)) {
        announce_console(session, companion->gate.url);
    }
    bool interrupted = watch(session, &fleet, companion, speed, interrupt) == HOLON_RUN_INTERRUPTED;
    json_t *extra =
        json_pack("{so sb}", "processes", list_processes(&fleet), "interrupted", interrupted);
    fleet.parting = interrupted ? session->observer->signals : NULL;
    if (holon_session_land(session, &fleet) && interrupted) {
        holon_observer_say(session->observer, HOLON__NOTE__SEVERITY__INFO, "run",
                           "interrupted; every unit has stopped with its outputs safe");
    }
    return holon_session_conclude(session, extra);
}

static int run(const holon_arguments_t *arguments) {
    holon_session_t session;
    double speed = 1;
    if (!holon_argument_number(arguments, &holon_option_speed, 0.001, 1e6, &speed)) {
        return HOLON_EXIT_USAGE;
    }
    holon_companion_t companion = {0};
    bool with_console = !holon_has_argument(arguments, &no_console);
    if (!with_console && holon_has_argument(arguments, &holon_option_console)) {
        holon_complain(arguments, "give --console or --no-console, not both");
        return HOLON_EXIT_USAGE;
    }
    int status = HOLON_EXIT_USAGE;
    if (!with_console ||
        holon_companion_open(&companion, arguments)) { /* before any file is replaced */
        status = holon_session_open(&session, arguments) ? rehearse(&session, &companion, speed)
                                                         : status;
        holon_session_close(&session);
    }
    holon_companion_close(&companion);
    holon_release_pipe_signal();
    return status;
}

static const holon_option_t *const options[] = {&holon_option_speed,
                                                &holon_option_duration,
                                                &holon_option_seed,
                                                &holon_option_set,
                                                &holon_option_keys,
                                                &holon_option_trace,
                                                &holon_option_messages,
                                                &field,
                                                &holon_option_json,
                                                HOLON_GATE_OPTIONS,
                                                &no_console,
                                                NULL};

const holon_program_t holon_command_run = {
    "holon run", "FILE", "Runs a scenario in real time, with one process per unit.", options, run};
