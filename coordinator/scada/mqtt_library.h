/* libmosquitto, loaded only by a unit that publishes. With OpenSSL, it would add 2 MiB to every
 * other unit, and a sixth to the time that each takes to start. */
#pragma once

#include <mosquitto.h>

#define HOLON_MOSQUITTO_CALLS(CALL)                                                                \
    CALL(connack_string);                                                                          \
    CALL(connect);                                                                                 \
    CALL(connect_async);                                                                           \
    CALL(connect_callback_set);                                                                    \
    CALL(destroy);                                                                                 \
    CALL(disconnect);                                                                              \
    CALL(lib_init);                                                                                \
    CALL(log_callback_set);                                                                        \
    CALL(loop);                                                                                    \
    CALL(new);                                                                                     \
    CALL(publish);                                                                                 \
    CALL(publish_callback_set);                                                                    \
    CALL(socket);                                                                                  \
    CALL(strerror);                                                                                \
    CALL(tls_set);                                                                                 \
    CALL(username_pw_set);                                                                         \
    CALL(want_write);                                                                              \
    CALL(will_set)

#define HOLON_MOSQUITTO_MEMBER(name) __typeof__(&mosquitto_##name) name

/* The library's functions, less their prefix. */
typedef struct {
    HOLON_MOSQUITTO_CALLS(HOLON_MOSQUITTO_MEMBER);
} holon_mosquitto_t;

/* Loads and starts the library, once for the process. Returns NULL and appends why if it cannot. */
const holon_mosquitto_t *holon_mosquitto_load(char *error, size_t size);
