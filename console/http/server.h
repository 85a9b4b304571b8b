/* HTTP, on libmicrohttpd. It checks Host, Origin and login, serves the page's files and the event
 * stream, and hands the rest to a site. Each connection has its own thread. */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "console/http/gate.h"

typedef struct {
    const char *path;
    const json_t *query; /* an object of strings */
    const json_t *body;  /* a POST's object, which only an operator can send; NULL for a GET */
    const char *user;    /* for the log: "anna at 192.0.2.7" */
} holon_call_t;

typedef struct {
    int status;
    const char *type;
    char *text; /* the server frees it */
    size_t size;
} holon_response_t;

typedef struct {
    void *self;
    void (*answer)(void *self, const holon_call_t *call, holon_response_t *response);
    /* Waits for the events that follow `position`, and returns their text, to be released with
     * free(). NULL ends the stream. */
    char *(*next_events)(void *self, const json_t *query, uint64_t *position);
} holon_site_t;

typedef struct holon_server holon_server_t;

/* Returns NULL with the reason in `error`. */
holon_server_t *holon_server_start(const holon_gate_t *gate, holon_site_t site, char *error,
                                   size_t size);

/* The site must have stopped waiting. */
void holon_server_destroy(holon_server_t **server);

/* Takes over the text. */
void holon_respond_json(holon_response_t *response, char *text);

/* Answers `{"ok": ..., "text": ...}`. */
void holon_respond_text(holon_response_t *response, int status, const char *format, ...)
    HOLON_PRINTF(3, 4);
