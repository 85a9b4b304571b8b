/* A complex's CURVE keys, in one folder: `public.keys` lists everyone who may connect, and
 * `NAME.secret` is one holder's own. Both are text, and start with their format's version. */
#pragma once

#include "model/scenario.h"
#include "proto/connection.h"

typedef enum {
    HOLON_HOLDER_UNIT,     /* may negotiate, under its own name only */
    HOLON_HOLDER_OPERATOR, /* may look and command */
    HOLON_HOLDER_VIEWER    /* may look */
} holon_holder_role_t;

typedef struct {
    holon_holder_role_t role;
    const char *name;
    const char *key;
} holon_holder_t;

typedef struct {
    holon_arena_t *arena;
    const char *folder;
    holon_names_t *by_name; /* both to a holon_holder_t */
    holon_names_t *by_key;
} holon_keys_t;

/* Reads the list. A folder or list that is not there counts as empty if `may_be_new`. Returns NULL
 * after reporting. */
holon_keys_t *holon_keys_load(const char *folder, bool may_be_new,
                              holon_diagnostics_t *diagnostics);

/* As that, from a text. */
holon_keys_t *holon_keys_parse(const char *folder, const holon_source_t *list,
                               holon_diagnostics_t *diagnostics);
void holon_keys_destroy(holon_keys_t **keys);

/* Returns the path of the list, or with a name that of its secret. */
const char *holon_keys_path(const holon_keys_t *keys, const char *name);

/* Reports the units that have no key. */
bool holon_keys_cover(const holon_keys_t *keys, const holon_scenario_t *scenario,
                      holon_diagnostics_t *diagnostics);

/* Reads a holder's secret. Reports one that others can read, or that does not match the list. */
bool holon_keys_secret(const holon_keys_t *keys, const char *name, holon_key_pair_t *pair,
                       holon_diagnostics_t *diagnostics);

/* Makes a key for a holder who has none, writing its secret and adding it to the list. Returns
 * false after reporting. */
bool holon_keys_add(holon_keys_t *keys, holon_holder_role_t role, const char *name,
                    holon_diagnostics_t *diagnostics);

const char *holon_holder_role_name(holon_holder_role_t role);

/* Returns the folder `keys` beside a scenario file. */
const char *holon_keys_usual_folder(holon_arena_t *arena, const char *scenario_path);
