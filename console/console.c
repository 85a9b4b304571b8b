/* The thread that talks to the units: it polls them, and carries the operators' commands. */
#include <errno.h>
#include <poll.h>
#include <sys/eventfd.h>

#include "console/internal.h"
#include "console/views/overview.h"

enum { TICK_MS = 250, COMMAND_PATIENCE_MS = 5000 };

holon_console_t *holon_console_new(const holon_console_config_t *config, char *error, size_t size) {
    holon_console_t *console = holon_alloc(1, sizeof *console);
    console->config = *config;
    pthread_mutex_init(&console->lock, NULL);
    pthread_cond_init(&console->changed, NULL);
    console->wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    holon_mirror_init(&console->mirror, config->scenario, config->scenario_clock);
    console->history = holon_history_open(config->history, config->scenario, config->retention,
                                          config->scenario_clock, error, size);
    if (console->history != NULL) {
        if (config->scenario_clock) { /* it may be paused, and samples must come after the gap */
            console->mirror.now = holon_history_resumes_at(console->history);
        }
        console->client = holon_checked(holon_client_new(config->units));
        console->alarms = holon_alarms_new(console->history);
        console->conversation = holon_conversation_new();
        console->state = holon_json_pack(holon_view_overview(console));
        console->server =
            holon_server_start(config->gate, holon_console_site(console), error, size);
    }
    if (console->server == NULL) {
        holon_console_destroy(&console);
    }
    return console;
}

void holon_console_destroy(holon_console_t **console) {
    holon_console_t *self = *console;
    pthread_mutex_lock(&self->lock);
    self->closing = true;
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
    holon_server_destroy(&self->server);
    holon_conversation_destroy(&self->conversation);
    holon_alarms_destroy(&self->alarms);
    holon_client_destroy(&self->client);
    holon_history_close(&self->history);
    holon_mirror_free(&self->mirror);
    close(self->wake);
    pthread_cond_destroy(&self->changed);
    pthread_mutex_destroy(&self->lock);
    free(self->state);
    free(self);
    *console = NULL;
}

void holon_console_send(holon_console_t *console, holon_errand_t *errands, int count) {
    for (int i = 0; i < count && !console->closing; i++) {
        errands[i].next = console->errands;
        console->errands = &errands[i];
    }
    (void)eventfd_write(console->wake, 1);
    for (int i = 0; i < count; i++) {
        while (!errands[i].done && !console->closing) {
            pthread_cond_wait(&console->changed, &console->lock);
        }
        if (!errands[i].done) {
            holon_append(errands[i].text, sizeof errands[i].text, "the console is closing");
        }
    }
}

static void end_errand(holon_errand_t *errand, const Holon__Reply *reply, const char *problem) {
    errand->done = true;
    errand->answered = reply != NULL;
    errand->ok = reply != NULL && reply->ok;
    holon_append(errand->text, sizeof errand->text, "%s", reply != NULL ? reply->text : problem);
}

/* An errand leaves the list before its owner can see that it is done. */
static void sweep_errands(holon_console_t *console) {
    for (holon_errand_t **link = &console->errands; *link != NULL;) {
        if ((*link)->done) {
            *link = (*link)->next;
            pthread_cond_broadcast(&console->changed);
        } else {
            link = &(*link)->next;
        }
    }
}

static void run_errands(holon_console_t *console) {
    int64_t now = zclock_mono();
    for (holon_errand_t *errand = console->errands; errand != NULL; errand = errand->next) {
        if (errand->deadline == 0) {
            errand->request.id = holon_client_ask(console->client, errand->unit, &errand->request);
            errand->deadline = now + COMMAND_PATIENCE_MS;
        } else if (now > errand->deadline) {
            holon_client_hang_up(console->client, errand->unit);
            end_errand(errand, NULL, "it does not answer");
        }
    }
    sweep_errands(console);
}

static void take_status(holon_console_t *console, int unit, const Holon__Status *status) {
    const holon_seen_t *seen = &console->mirror.units[unit];
    if (!holon_mirror_take(&console->mirror, unit, status)) {
        return;
    }
    for (size_t i = 0; i < status->n_notes; i++) {
        const Holon__Note *note = status->notes[i];
        holon_conversation_add_note(console->conversation, seen, note);
        if (note->what_case == HOLON__NOTE__WHAT_TEXT) {
            holon_history_add_note(console->history, holon_seen_time(seen, note->time_ns),
                                   seen->def->name, note, status->process,
                                   status->next_note - status->n_notes + i);
        }
    }
    for (size_t i = 0; i < status->n_messages; i++) {
        holon_conversation_add_message(console->conversation, seen, status->messages[i]);
    }
}

static void take_answer(void *context, int unit, const Holon__Reply *reply, const char *problem) {
    holon_console_t *console = context;
    holon_seen_t *seen = &console->mirror.units[unit];
    pthread_mutex_lock(&console->lock);
    for (holon_errand_t *errand = console->errands; errand != NULL; errand = errand->next) {
        if (errand->unit == unit && errand->deadline != 0 &&
            (reply == NULL || reply->id == errand->request.id)) {
            end_errand(errand, reply, problem);
        }
    }
    sweep_errands(console);
    if (reply == NULL) {
        holon_mirror_fail(&console->mirror, unit, problem);
    } else if (reply->id == seen->look_id && reply->status != NULL) {
        take_status(console, unit, reply->status);
    } else if (reply->id == seen->look_id) {
        holon_mirror_fail(&console->mirror, unit, reply->text);
    }
    pthread_mutex_unlock(&console->lock);
}

static void tick(holon_console_t *console) {
    holon_mirror_age(&console->mirror);
    holon_history_record(console->history, &console->mirror);
    holon_alarms_update(console->alarms, &console->mirror);
    holon_history_commit(console->history, console->mirror.now);
    free(console->state);
    console->state = holon_json_pack(holon_view_overview(console));
    console->ticks++;
    pthread_cond_broadcast(&console->changed);
    holon_mirror_ask(&console->mirror, console->client);
}

void holon_console_run(holon_console_t *console, int interrupt) {
    int64_t next_tick = 0;
    while (poll(&(struct pollfd){.fd = interrupt, .events = POLLIN}, 1, 0) <= 0) {
        eventfd_t ignored = 0;
        (void)eventfd_read(console->wake, &ignored);
        pthread_mutex_lock(&console->lock);
        run_errands(console);
        if (zclock_mono() >= next_tick) {
            next_tick = zclock_mono() + TICK_MS;
            tick(console);
        }
        pthread_mutex_unlock(&console->lock);
        holon_client_wait(console->client, (int)holon_later(0, next_tick - zclock_mono()),
                          console->wake, take_answer, console);
    }
}
