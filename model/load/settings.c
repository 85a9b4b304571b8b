/* The scenario's own settings: its name, duration, seed, network and negotiation. */
#include "model/load/sections.h"

#include <math.h>
#include <string.h>

typedef struct {
    holon_loader_t *loader;
    const char *prefix;
    const holon_yaml_t *node;
} section_t;

static const holon_yaml_t *setting(const section_t *section, const char *key) {
    holon_loader_t *loader = section->loader;
    return holon_overridden(loader->top,
                            holon_arena_format(loader->scratch, "%s%s", section->prefix, key),
                            holon_yaml_get(section->node, key));
}

static double fraction(const section_t *section, const char *key, double absent) {
    return holon_fraction(holon_top_scope(section->loader), setting(section, key), absent);
}

static void load_network(holon_scope_t scope, const section_t *section, holon_network_t *network) {
    network->latency = holon_duration(scope, setting(section, "latency"), 0);
    network->jitter = holon_duration(scope, setting(section, "jitter"), 0);
    network->loss = fraction(section, "loss", 0);
    network->duplicates = fraction(section, "duplicates", 0);
}

static int holarchy_depth(const holon_scenario_t *scenario) {
    int deepest = 0;
    for (int i = 0; i < scenario->unit_count; i++) {
        int depth = 0;
        for (int unit = scenario->units[i]->parent; unit >= 0;
             unit = scenario->units[unit]->parent) {
            depth++;
        }
        deepest = depth > deepest ? depth : deepest;
    }
    return deepest;
}

/* An inner lease ends before the outer one that it depends on, so each level gets more. */
static void load_timing(holon_scope_t scope, const section_t *section, holon_scenario_t *scenario) {
    enum { BEATS_PER_LEASE = 10, FEWEST_BEATS = 4, RETRIES_PER_BEAT = 4, BEATS_PER_LEVEL = 3 };
    holon_negotiation_t *negotiation = &scenario->negotiation;
    holon_time_t round_trip =
        2 * holon_earlier(scenario->network.latency + scenario->network.jitter, HOLON_HOUR);
    int beats = BEATS_PER_LEASE + BEATS_PER_LEVEL * holarchy_depth(scenario);
    const holon_yaml_t *lease = setting(section, "lease");
    holon_time_t given = holon_period(scope, lease, 10 * HOLON_MILLISECOND, 0);
    negotiation->heartbeat =
        holon_period(scope, setting(section, "heartbeat"), HOLON_MILLISECOND,
                     given > 0 ? given / beats : holon_later(HOLON_SECOND / 2, round_trip));
    negotiation->lease =
        given > 0 ? given : beats * holon_earlier(negotiation->heartbeat, HOLON_LONGEST / beats);
    negotiation->retry =
        holon_later(negotiation->heartbeat / RETRIES_PER_BEAT, round_trip + HOLON_MILLISECOND);
    if (given > 0 && given / FEWEST_BEATS < negotiation->heartbeat) {
        holon_fail(section->loader, lease->origin, "the lease must last at least %d heartbeats",
                   FEWEST_BEATS);
    }
}

/* The schema has not seen a word that comes from --set. */
static bool needs_quorum(const section_t *section) {
    const holon_yaml_t *quorum = setting(section, "quorum");
    bool none = quorum != NULL && strcmp(quorum->text, "none") == 0;
    if (quorum != NULL && !none && strcmp(quorum->text, "majority") != 0) {
        holon_fail(section->loader, quorum->origin, "'quorum' must be majority or none");
    }
    return !none;
}

static void load_negotiation(holon_scope_t scope, const section_t *section,
                             holon_scenario_t *scenario) {
    holon_negotiation_t *negotiation = &scenario->negotiation;
    load_timing(scope, section, scenario);
    negotiation->settle = holon_duration(scope, setting(section, "settle"), 5 * HOLON_SECOND);
    negotiation->deadband = fraction(section, "deadband", 0.02);
    negotiation->min_gain = fraction(section, "min_gain", 0.002);
    negotiation->max_rounds = holon_integer(scope, setting(section, "max_rounds"), 1, 100000, 1000);
    negotiation->effort = holon_number_within(scope, setting(section, "effort"), 0, 1000, 1);
    negotiation->needs_quorum = needs_quorum(section);
}

static const char *name_from_path(holon_loader_t *loader, const char *path) {
    const char *base = strrchr(path, '/') != NULL ? strrchr(path, '/') + 1 : path;
    return holon_arena_text(loader->arena, base, strcspn(base, "."));
}

static uint64_t read_seed(holon_scope_t scope, const holon_yaml_t *node) {
    double seed = holon_number_within(scope, node, 0, 0x1p53, 1);
    if (node != NULL && seed != floor(seed)) {
        holon_fail(holon_loader_of(scope.piece), node->origin, "%g must be a whole number", seed);
    }
    return (uint64_t)seed;
}

void holon_load_settings(holon_loader_t *loader, const holon_yaml_t *root) {
    holon_scenario_t *scenario = loader->scenario;
    holon_scope_t scope = holon_top_scope(loader);
    section_t top = {loader, "", root};
    scenario->name = holon_keep(
        loader, holon_yaml_get_text(root, "name", name_from_path(loader, scenario->path)));
    scenario->description = holon_keep(loader, holon_yaml_get_text(root, "description", ""));
    scenario->duration = holon_duration(scope, setting(&top, "duration"), HOLON_NEVER);
    scenario->seed = read_seed(scope, setting(&top, "seed"));
    load_network(scope, &(section_t){loader, "network.", holon_yaml_get(root, "network")},
                 &scenario->network);
    load_negotiation(
        scope, &(section_t){loader, "negotiation.", holon_yaml_get(root, "negotiation")}, scenario);
}
