#include "coordinator/launcher/fleet.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "coordinator/launcher/channel.h"
#include "coordinator/node/pace.h"

enum { PATIENCE_SECONDS = 30, STOP_SECONDS = 5 };

static bool fail(holon_fleet_t *fleet, int unit, const char *what, const char *cause) {
    fleet->error[0] = '\0';
    holon_append(fleet->error, sizeof fleet->error, "unit '%s' %s: %s",
                 fleet->config.scenario->units[unit]->name, what, cause);
    return false;
}

/* Returns 0 or an errno value. */
static int spawn(const holon_fleet_t *fleet, int unit, int channel) {
    const holon_scenario_t *scenario = fleet->config.scenario;
    const char *arguments[] = {fleet->config.program,       "--launched", "--", scenario->path,
                               scenario->units[unit]->name, NULL};
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t blocked; /* until it has its own handling: Ctrl-C is the launcher's to deal with */
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGINT);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &blocked);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, channel, HOLON_CHANNEL_DESCRIPTOR);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    int error = posix_spawn(&fleet->processes[unit].pid, fleet->config.program, &actions,
                            &attributes, (char **)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    return error;
}

static bool start_process(holon_fleet_t *fleet, int unit) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        return fail(fleet, unit, "has no channel", strerror(errno));
    }
    int error = spawn(fleet, unit, ends[1]);
    close(ends[1]);
    if (error != 0) {
        close(ends[0]);
        fail(fleet, unit, "cannot be started", fleet->config.program);
        holon_append(fleet->error, sizeof fleet->error, ": %s", strerror(error));
        return false;
    }
    struct timeval patience = {.tv_sec = PATIENCE_SECONDS};
    setsockopt(ends[0], SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    if (!fleet->config.lockstep) {
        setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    }
    fleet->processes[unit].channel = ends[0];
    return true;
}

static void describe_inputs(holon_arena_t *arena, const holon_load_options_t *inputs,
                            Holon__Order__Setup *setup) {
    setup->files = holon_arena_alloc(arena, inputs->source_count, sizeof(Holon__Order__File *));
    for (int i = 0; i < inputs->source_count; i++) {
        Holon__Order__File *file = setup->files[setup->n_files++] =
            holon_arena_alloc(arena, 1, sizeof *file);
        holon__order__file__init(file);
        file->path = (char *)inputs->sources[i].path;
        file->content =
            (ProtobufCBinaryData){inputs->sources[i].size, (uint8_t *)inputs->sources[i].bytes};
    }
    setup->overrides =
        holon_arena_alloc(arena, inputs->override_count, sizeof(Holon__Order__Override *));
    for (int i = 0; i < inputs->override_count; i++) {
        Holon__Order__Override *given = setup->overrides[setup->n_overrides++] =
            holon_arena_alloc(arena, 1, sizeof *given);
        holon__order__override__init(given);
        given->name = (char *)inputs->overrides[i].name;
        given->value = (char *)inputs->overrides[i].value;
    }
}

static void send_setup(holon_fleet_t *fleet, int unit, const double *signals, holon_time_t after) {
    const holon_fleet_config_t *config = &fleet->config;
    holon_arena_t *arena = holon_arena_new();
    Holon__Order__Setup setup = HOLON__ORDER__SETUP__INIT;
    describe_inputs(arena, &config->scenario->inputs, &setup);
    setup.addresses = holon_arena_alloc(arena, config->scenario->unit_count, sizeof(char *));
    for (int i = 0; i < config->scenario->unit_count; i++) {
        setup.addresses[setup.n_addresses++] = fleet->processes[i].address;
    }
    setup.build = HOLON_VERSION;
    setup.seed = config->seed;
    setup.lockstep = config->lockstep;
    setup.log_messages = config->log_messages;
    setup.field = config->field;
    setup.keys_folder = (char *)config->keys_folder;
    setup.end_ns = config->end;
    setup.generation = fleet->processes[unit].generation++;
    setup.resume_after_ns = after;
    setup.signals = (double *)signals;
    setup.n_signals = signals != NULL ? (size_t)config->scenario->units[unit]->signal_count : 0;
    Holon__Order order = HOLON__ORDER__INIT;
    order.setup = &setup;
    holon_fleet_send(fleet, unit, &order);
    holon_arena_destroy(&arena);
}

static bool await_ready(holon_fleet_t *fleet, int unit) {
    const Holon__Report *report = holon_fleet_receive(fleet, unit);
    if (report != NULL && report->error[0] == '\0') {
        return true;
    }
    char end[100] = "";
    holon_fleet_reap(fleet, unit, end, sizeof end);
    return fail(fleet, unit, "did not start", report != NULL ? report->error : end);
}

bool holon_fleet_start(holon_fleet_t *fleet, const holon_fleet_config_t *config) {
    int count = config->scenario->unit_count;
    *fleet = (holon_fleet_t){.config = *config,
                             .processes = holon_alloc(count, sizeof(holon_process_t))};
    for (int i = 0; i < count; i++) {
        fleet->processes[i].channel = fleet->processes[i].reservation = -1;
    }
    if (count > HOLON_MAX_PROCESSES) {
        holon_append(fleet->error, sizeof fleet->error,
                     "%d units pass the limit of %d processes on one machine", count,
                     HOLON_MAX_PROCESSES);
        return false;
    }
    bool started = true;
    for (int i = 0; i < count && started; i++) {
        fleet->processes[i].reservation = holon_address_reserve(fleet->processes[i].address);
        started = fleet->processes[i].reservation >= 0
                      ? start_process(fleet, i)
                      : fail(fleet, i, "gets no port", strerror(errno));
    }
    for (int i = 0; i < count && started; i++) {
        send_setup(fleet, i, NULL, 0);
    }
    for (int i = 0; i < count && started; i++) {
        started = await_ready(fleet, i);
    }
    return started;
}

bool holon_fleet_restart(holon_fleet_t *fleet, int unit, const double *signals,
                         holon_time_t after) {
    if (!start_process(fleet, unit)) {
        return false;
    }
    send_setup(fleet, unit, signals, after);
    return await_ready(fleet, unit);
}

bool holon_fleet_reap(holon_fleet_t *fleet, int unit, char *text, size_t size) {
    holon_process_t *process = &fleet->processes[unit];
    int status = 0;
    close(process->channel);
    process->channel = -1;
    kill(process->pid, SIGKILL); /* it is not waited for yet, so the id is still its own */
    while (waitpid(process->pid, &status, 0) < 0 && errno == EINTR) {
    }
    if (WIFSIGNALED(status)) {
        holon_append(text, size, "process %d died of signal %d", (int)process->pid,
                     WTERMSIG(status));
    } else {
        holon_append(text, size, "process %d exited with status %d", (int)process->pid,
                     WEXITSTATUS(status));
    }
    return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

const Holon__Report *holon_fleet_receive(holon_fleet_t *fleet, int unit) {
    holon_process_t *process = &fleet->processes[unit];
    holon_message_free(process->report);
    process->report = process->channel >= 0
                          ? holon_channel_receive(process->channel, &holon__report__descriptor)
                          : NULL;
    return process->report;
}

void holon_fleet_send(holon_fleet_t *fleet, int unit, const Holon__Order *order) {
    int channel = fleet->processes[unit].channel;
    if (channel >= 0 && !holon_channel_send(channel, &order->base)) {
        shutdown(channel, SHUT_RDWR); /* the next read finds it dead */
    }
}

static void keep_parting(const holon_fleet_t *fleet, int unit, const Holon__Report *report) {
    const holon_unit_def_t *def = fleet->config.scenario->units[unit];
    if (fleet->parting != NULL && report->n_parting == (size_t)def->signal_count) {
        memcpy(fleet->parting + def->offset, report->parting, report->n_parting * sizeof(double));
    }
}

/* The channel closes only when the process has exited. */
static void await_exit(holon_fleet_t *fleet, int unit, int64_t deadline) {
    struct pollfd waiting = {.fd = fleet->processes[unit].channel, .events = POLLIN};
    for (;;) {
        int64_t left = holon_later(deadline - holon_wall(), 0);
        bool ready = poll(&waiting, 1, (int)(left / HOLON_MILLISECOND) + 1) > 0;
        const Holon__Report *report = ready ? holon_fleet_receive(fleet, unit) : NULL;
        if (report != NULL) {
            keep_parting(fleet, unit, report);
        } else if (ready || left == 0) {
            return;
        }
    }
}

int holon_fleet_stop(holon_fleet_t *fleet) {
    int disorderly = 0;
    int count = fleet->processes != NULL ? fleet->config.scenario->unit_count : 0;
    int64_t deadline = holon_wall() + STOP_SECONDS * HOLON_SECOND;
    for (int i = 0; i < count; i++) {
        shutdown(fleet->processes[i].channel, SHUT_WR);
    }
    for (int i = 0; i < count; i++) {
        holon_process_t *process = &fleet->processes[i];
        if (process->channel >= 0) {
            char end[100] = "";
            await_exit(fleet, i, deadline);
            if (!holon_fleet_reap(fleet, i, end, sizeof end) && disorderly++ == 0) {
                fail(fleet, i, "did not stop in order", end);
            }
        }
        if (process->reservation >= 0) {
            close(process->reservation);
        }
        holon_message_free(process->report);
    }
    free(fleet->processes);
    fleet->processes = NULL;
    return disorderly;
}

static void crew_order(void *self, int unit, const Holon__Order *order) {
    holon_fleet_send(self, unit, order);
}

/* A unit may be waiting for a message from one that has died, so the wait watches them all. */
static const Holon__Report *crew_collect(void *self, int unit) {
    enum { LOOK_AROUND_MS = 200 };
    holon_fleet_t *fleet = self;
    struct pollfd own = {.fd = fleet->processes[unit].channel, .events = POLLIN};
    while (poll(&own, 1, LOOK_AROUND_MS) <= 0) {
        for (int i = 0; i < fleet->config.scenario->unit_count; i++) {
            struct pollfd other = {.fd = fleet->processes[i].channel, .events = POLLRDHUP};
            if (poll(&other, 1, 0) > 0) {
                return NULL;
            }
        }
    }
    return holon_fleet_receive(fleet, unit);
}

static void crew_destroy(void *self) {
    holon_fleet_stop(self);
}

holon_crew_t holon_fleet_crew(holon_fleet_t *fleet) {
    return (holon_crew_t){fleet, crew_order, crew_collect, crew_destroy};
}
