/* holon deploy */
#include <string.h>

#include "cli/commands.h"
#include "cli/common.h"
#include "cli/service.h"
#include "workbench/scratch.h"

extern const char holon_bundle_installer[];

static const holon_option_t folder_option = {"-o", "DIR", "the folder to write the bundles in"};

static void add_file(holon_bundles_t *bundles, const char *host, const char *path,
                     holon_bundle_file_t content) {
    holon_bundle_file_t *file = holon_arena_alloc(bundles->arena, 1, sizeof *file);
    *file = content;
    holon_names_add(bundles->files, holon_arena_format(bundles->arena, "%s/%s", host, path), file);
}

/* Adds a unit's service, or with no unit the host's target. */
static void add_systemd_file(holon_bundles_t *bundles, const char *host,
                             const holon_unit_def_t *unit) {
    holon_arena_t *arena = bundles->arena;
    holon_buffer_t buffer;
    FILE *file = holon_buffer_open(&buffer);
    if (unit != NULL) {
        holon_service_print(file, bundles, unit);
    } else {
        holon_service_print_target(file, bundles, host);
    }
    const char *text = holon_buffer_keep(&buffer, arena);
    const char *name = unit != NULL ? holon_service_name(bundles, unit)
                                    : holon_arena_format(arena, "holon-%s.target", bundles->label);
    add_file(bundles, host, holon_arena_format(arena, "systemd/%s", name),
             (holon_bundle_file_t){text, buffer.size, 0644});
}

/* Adds a holder's secret, or with no name the public list. */
static void add_key_file(holon_bundles_t *bundles, const char *host, const char *name) {
    const char *path = holon_keys_path(bundles->keys, name);
    holon_key_pair_t pair;
    holon_source_t source;
    if (name != NULL && !holon_keys_secret(bundles->keys, name, &pair, bundles->diagnostics)) {
        return;
    }
    if (!holon_source_load(bundles->arena, path, &source, bundles->diagnostics)) {
        return;
    }
    add_file(bundles, host, holon_arena_format(bundles->arena, "keys%s", strrchr(path, '/')),
             (holon_bundle_file_t){source.bytes, source.size, name != NULL ? 0600 : 0644});
}

static void add_host(holon_bundles_t *bundles, const char *host) {
    const char *script = holon_arena_format(bundles->arena, "#!/bin/sh\ncomplex=%s\n%s",
                                            bundles->label, holon_bundle_installer);
    add_file(bundles, host, "install.sh", (holon_bundle_file_t){script, strlen(script), 0755});
    for (int i = 0; i < bundles->scenario->inputs.source_count; i++) {
        const holon_source_t *source = &bundles->sources[i];
        add_file(bundles, host, source->path,
                 (holon_bundle_file_t){source->bytes, source->size, 0644});
    }
    add_systemd_file(bundles, host, NULL);
    if (bundles->keys != NULL) {
        add_key_file(bundles, host, NULL);
    }
}

static bool plan(holon_bundles_t *bundles) {
    const holon_scenario_t *scenario = bundles->scenario;
    holon_names_t *hosts = holon_names_new(bundles->arena);
    if (!holon_bundles_find_hosts(bundles) || !holon_bundles_place_sources(bundles) ||
        (bundles->keys != NULL &&
         !holon_keys_cover(bundles->keys, scenario, bundles->diagnostics))) {
        return false;
    }
    for (int i = 0; i < scenario->unit_count; i++) {
        const char *host = bundles->hosts[i];
        if (holon_names_add(hosts, host, NULL)) {
            add_host(bundles, host);
        }
        add_systemd_file(bundles, host, scenario->units[i]);
        if (bundles->keys != NULL) {
            add_key_file(bundles, host, scenario->units[i]->name);
        }
    }
    return holon_diagnostics_count(bundles->diagnostics) == 0;
}

static void print_summary(const holon_bundles_t *bundles, const char *folder) {
    for (int i = 0; i < bundles->scenario->unit_count; i++) {
        printf("%s/%s  %s\n", folder, bundles->hosts[i],
               holon_service_name(bundles, bundles->scenario->units[i]));
    }
    printf("Copy each folder to its host, and run its install.sh there as root.%s\n",
           bundles->keys != NULL ? " They hold secret keys." : "");
}

static int deploy(const holon_arguments_t *arguments) {
    const char *folder = holon_argument(arguments, &folder_option);
    if (folder == NULL || folder[0] == '\0') {
        holon_complain(arguments, "say where the bundles go, with -o DIR");
        return HOLON_EXIT_USAGE;
    }
    holon_scenario_t *scenario = holon_cli_load(arguments);
    if (scenario == NULL) {
        return HOLON_EXIT_USAGE;
    }
    holon_arena_t *arena = scenario->arena;
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    const char *keys_folder = holon_cli_keys_folder(arguments, arena);
    holon_keys_t *keys =
        keys_folder != NULL ? holon_keys_load(keys_folder, false, diagnostics) : NULL;
    const char *label = holon_service_label(arena, scenario->name);
    holon_bundles_t bundles = {.arena = arena,
                               .diagnostics = diagnostics,
                               .scenario = scenario,
                               .keys = keys,
                               .label = label,
                               .home = holon_arena_format(arena, "/etc/holon/%s", label),
                               .files = holon_names_new(arena)};
    bool written = holon_diagnostics_count(diagnostics) == 0 && plan(&bundles) &&
                   holon_bundles_write(&bundles, folder);
    if (written) {
        print_summary(&bundles, folder);
    }
    holon_flush_diagnostics(&diagnostics);
    holon_keys_destroy(&keys);
    holon_scenario_destroy(&scenario);
    return written ? HOLON_EXIT_OK : HOLON_EXIT_USAGE;
}

static const holon_option_t *const options[] = {&folder_option, &holon_option_keys,
                                                &holon_option_set, NULL};

const holon_program_t holon_command_deploy = {
    "holon deploy", "FILE",
    "Writes a bundle for each host: scenario, keys and systemd units.\n"
    "The hosts are those in the units' addresses. It replaces nothing but earlier bundles.",
    options, deploy};
