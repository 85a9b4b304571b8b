/* The file of those who may log in: a heading with its format's version, then a line for each with
 * the name, `viewer` or `operator`, and an Argon2id hash of the password. */
#pragma once

#include "model/diagnostics.h"
#include "model/names.h"
#include "model/text.h"

enum { HOLON_USER_NAME_BYTES = 64, HOLON_SHORTEST_PASSWORD = 10, HOLON_LONGEST_PASSWORD = 256 };

typedef struct {
    const char *name;
    bool operates;
    const char *hash;
} holon_user_t;

/* Return the users by name, or NULL after reporting. */
holon_names_t *holon_users_load(holon_arena_t *arena, const char *path,
                                holon_diagnostics_t *diagnostics);
holon_names_t *holon_users_parse(holon_arena_t *arena, const holon_source_t *source,
                                 holon_diagnostics_t *diagnostics);

/* Adds a user or changes one, making the file if need be. Returns false after reporting. */
bool holon_users_put(const char *path, const char *name, bool operates, const char *password,
                     holon_diagnostics_t *diagnostics);

/* Returns the user, or NULL. It takes as long for a name that is not there. */
const holon_user_t *holon_users_verify(const holon_names_t *users, const char *name,
                                       const char *password);
