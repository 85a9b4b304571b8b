#include "cli/companion.h"

#include <sys/prctl.h>
#include <sys/wait.h>

#include "coordinator/node/pace.h"
#include "workbench/scratch.h"

enum { LISTENER = 3, PACE_SOCKET = 4, MOST_FAILED_STARTS = 3 };

bool holon_companion_open(holon_companion_t *companion, const holon_arguments_t *arguments) {
    return holon_cli_open_gate(&companion->gate, arguments);
}

static void remove_history(const holon_companion_t *companion) {
    static const char *const endings[] = {"", "-wal", "-shm", "-journal"};
    for (int i = 0; i < HOLON_COUNT(endings); i++) {
        unlink(holon_arena_format(companion->gate.arena, "%s%s", companion->config.history,
                                  endings[i]));
    }
    rmdir(companion->folder);
}

/* So that a browser is refused, and not left waiting. */
static void stop_listening(holon_companion_t *companion) {
    close(companion->gate.listener);
    companion->gate.listener = -1;
}

/* It must not hold the units' channels open, or they would not notice their launcher's death. */
static void keep_only(int listener, int pace_socket) {
    listener = fcntl(listener, F_DUPFD, PACE_SOCKET + 1);
    pace_socket = fcntl(pace_socket, F_DUPFD, PACE_SOCKET + 1);
    int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
    dup2(nothing, STDIN_FILENO);
    dup2(nothing, STDOUT_FILENO);
    dup2(listener, LISTENER);
    dup2(pace_socket, PACE_SOCKET);
    closefrom(PACE_SOCKET + 1);
}

static _Noreturn void be_console(holon_companion_t *companion, pid_t launcher, int pace_socket) {
    prctl(PR_SET_NAME, "holon-console");
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    keep_only(companion->gate.listener, pace_socket);
    companion->gate.listener = LISTENER;
    companion->config.launcher = companion->paces ? PACE_SOCKET : -1;
    int status = getppid() == launcher ? holon_cli_serve_console(&companion->config,
                                                                 companion->remote.arguments, false)
                                       : 0;
    if (getppid() != launcher) {
        remove_history(companion);
    }
    _exit(status);
}

static void spawn(holon_companion_t *companion) {
    int pair[2];
    pid_t launcher = getpid();
    companion->restart_at = holon_wall() + HOLON_SECOND;
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, pair) != 0) {
        return;
    }
    pid_t pid = fork();
    if (pid == 0) {
        be_console(companion, launcher, pair[1]);
    }
    close(pair[1]);
    if (pid < 0) {
        close(pair[0]);
        return;
    }
    companion->pid = pid;
    companion->pace_socket = pair[0];
}

bool holon_companion_start(holon_companion_t *companion, const holon_arguments_t *arguments,
                           const holon_fleet_t *fleet, double speed) {
    const holon_scenario_t *scenario = fleet->config.scenario;
    holon_arena_t *arena = companion->gate.arena;
    if (arena == NULL) {
        return false;
    }
    const char **addresses = holon_arena_alloc(arena, scenario->unit_count, sizeof *addresses);
    for (int i = 0; i < scenario->unit_count; i++) {
        addresses[i] = fleet->processes[i].address;
    }
    char *folder = holon_arena_format(arena, "%s/holon-console-XXXXXX", holon_scratch_folder());
    companion->remote = (holon_remote_t){.arguments = arguments, .arena = holon_arena_new()};
    bool known = holon_remote_address(&companion->remote, scenario, addresses,
                                      holon_argument(arguments, &holon_option_keys));
    companion->folder = known ? mkdtemp(folder) : NULL;
    if (companion->folder == NULL) {
        holon_complain(arguments, "the run goes on with no console%s%s",
                       known ? ", as it has no temporary folder: " : "",
                       known ? strerror(errno) : "");
        stop_listening(companion);
        return false;
    }
    companion->paces = !fleet->config.field;
    companion->config =
        (holon_console_config_t){.scenario = scenario,
                                 .units = &companion->remote.config,
                                 .gate = &companion->gate,
                                 .history = holon_arena_format(arena, "%s/history.db", folder),
                                 .retention = HOLON_USUAL_RETENTION,
                                 .scenario_clock = true,
                                 .pace = {.speed = speed}};
    spawn(companion);
    return true;
}

void holon_companion_turn(holon_companion_t *companion, holon_rehearsal_t *rehearsal,
                          holon_observer_t *observer) {
    holon_run_pace_t pace;
    int status = 0;
    if (companion->pid == 0) {
        if (companion->folder != NULL && companion->failures < MOST_FAILED_STARTS &&
            holon_wall() > companion->restart_at) {
            spawn(companion);
        }
        return;
    }
    while (recv(companion->pace_socket, &pace, sizeof pace, 0) == sizeof pace) {
        companion->config.pace = pace;
        holon_rehearsal_set_pace(rehearsal, pace.speed, pace.paused);
    }
    if (waitpid(companion->pid, &status, WNOHANG) == companion->pid) {
        close(companion->pace_socket);
        companion->pid = 0;
        companion->failures += WIFEXITED(status) && WEXITSTATUS(status) != 0;
        if (companion->failures == MOST_FAILED_STARTS) {
            stop_listening(companion);
        }
        holon_observer_say(
            observer, HOLON__NOTE__SEVERITY__WARNING, "run", "the console has ended%s",
            companion->failures < MOST_FAILED_STARTS ? ", and is restarted"
                                                     : "; the run goes on without it");
    }
}

void holon_companion_close(holon_companion_t *companion) {
    if (companion->pid != 0) { /* it has nothing to keep */
        kill(companion->pid, SIGKILL);
        waitpid(companion->pid, NULL, 0);
        close(companion->pace_socket);
    }
    if (companion->folder != NULL) {
        remove_history(companion);
    }
    holon_remote_close(&companion->remote);
    holon_gate_close(&companion->gate);
    *companion = (holon_companion_t){0};
}
