/* What the console's parts share. One thread talks to the units, and each HTTP connection has its
 * own. All of them hold `lock` while they use the rest. */
#pragma once

#include <pthread.h>

#include "console/alarms.h"
#include "console/console.h"
#include "console/conversation.h"
#include "console/history.h"
#include "console/http/server.h"
#include "console/mirror.h"

enum { HOLON_CONSOLE_API_VERSION = 1 };

/* A request on its way to one unit. */
typedef struct holon_errand {
    int unit;
    Holon__Request request;
    int64_t deadline; /* 0 until it is sent */
    bool done;
    bool answered;
    bool ok;
    char text[HOLON_MAX_TEXT_BYTES + 1];
    struct holon_errand *next;
} holon_errand_t;

struct holon_console {
    holon_console_config_t config;
    pthread_mutex_t lock;
    pthread_cond_t changed; /* a tick has passed, an errand is done, or it is closing */
    bool closing;
    int wake;
    holon_client_t *client;
    holon_server_t *server;
    holon_mirror_t mirror;
    holon_history_t *history;
    holon_alarms_t *alarms;
    holon_conversation_t *conversation;
    holon_errand_t *errands;
    uint64_t ticks;
    char *state; /* the overview as JSON, as of the last tick */
};

/* Sends them all at once and waits for their ends. The caller holds the lock. */
void holon_console_send(holon_console_t *console, holon_errand_t *errands, int count);

/* The JSON API, as the server needs it. */
holon_site_t holon_console_site(holon_console_t *console);
