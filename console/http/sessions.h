/* Who is logged in, and who has guessed too often. Any thread may call these; times are in seconds
 * on a steady clock. */
#pragma once

#include <stdint.h>

#include "console/http/users.h"

enum {
    HOLON_TOKEN_BYTES = 65,
    HOLON_MOST_FAILURES = 5,       /* from one address, in a minute */
    HOLON_MOST_USER_FAILURES = 20, /* for one user from anywhere, in a minute */
    HOLON_SESSION_S = 12 * 3600
};

typedef struct holon_sessions holon_sessions_t;

holon_sessions_t *holon_sessions_new(const holon_names_t *users);
void holon_sessions_destroy(holon_sessions_t **sessions);

/* Checks a password. With NULL, `locked` tells if it was not even tried. */
const holon_user_t *holon_sessions_verify(holon_sessions_t *sessions, const char *address,
                                          const char *name, const char *password, int64_t now,
                                          bool *locked);

void holon_sessions_open(holon_sessions_t *sessions, const holon_user_t *user, int64_t now,
                         char token[HOLON_TOKEN_BYTES]);

/* Both take NULL for no token. */
const holon_user_t *holon_sessions_find(holon_sessions_t *sessions, const char *token, int64_t now);
void holon_sessions_close(holon_sessions_t *sessions, const char *token);
