/* What `holon deploy` makes: for each host, the files that run its share of a complex. They are
 * planned in memory, so nothing is written unless all of it is sound. Functions that can fail
 * report why and return false. */
#pragma once

#include <sys/types.h>

#include "coordinator/keys.h"

typedef struct {
    const char *bytes;
    size_t size;
    mode_t mode;
} holon_bundle_file_t;

typedef struct {
    holon_arena_t *arena;
    holon_diagnostics_t *diagnostics;
    const holon_scenario_t *scenario;
    const holon_keys_t *keys; /* or NULL */
    const char *label;        /* the complex's name, fit for a file name */
    const char *home;         /* where a host keeps the scenario and the keys */
    const char **hosts;       /* of each unit */
    holon_source_t *sources;  /* the scenario's, by their paths below `home`; the main one first */
    holon_names_t *files;     /* a path below the output folder to its holon_bundle_file_t */
} holon_bundles_t;

/* Gives each unit its host. It looks up no name, since this may not be one of the plant's hosts. */
bool holon_bundles_find_hosts(holon_bundles_t *bundles);

/* Lays out the scenario's files so that every include still finds its file. */
bool holon_bundles_place_sources(holon_bundles_t *bundles);

/* Writes the files to a folder that is new or empty, or holds nothing but earlier bundles. */
bool holon_bundles_write(const holon_bundles_t *bundles, const char *folder);
