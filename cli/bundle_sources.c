/* Where the scenario's files stand in a bundle. They are copied unchanged, so they keep their
 * places relative to one another. */
#include "cli/bundle.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

/* Resolves "." and ".." by the text alone, as the loader does. */
static const char *absolute(holon_arena_t *arena, const char *here, const char *path) {
    char *rest = holon_arena_format(arena, "%s/%s", path[0] == '/' ? "" : here, path);
    char *result = holon_arena_alloc(arena, strlen(rest) + 2, 1);
    for (const char *part = strsep(&rest, "/"); part != NULL; part = strsep(&rest, "/")) {
        char *last = strrchr(result, '/');
        if (strcmp(part, "..") == 0) {
            *(last != NULL ? last : result) = '\0';
        } else if (part[0] != '\0' && strcmp(part, ".") != 0) {
            char *end = result + strlen(result);
            *end = '/';
            memcpy(end + 1, part, strlen(part) + 1);
        }
    }
    return result;
}

/* Places the files as they stand below the first `root` bytes of the main one's path. Returns
 * whether the scenario loads from there. */
static bool try_root(holon_bundles_t *bundles, const char *const *paths, size_t root,
                     holon_diagnostics_t *diagnostics) {
    holon_load_options_t options = bundles->scenario->inputs;
    holon_source_t *installed =
        holon_arena_alloc(bundles->arena, options.source_count, sizeof *installed);
    for (int i = 0; i < options.source_count; i++) {
        if (strncmp(paths[i], paths[0], root + 1) != 0) {
            return false;
        }
        bundles->sources[i] = installed[i] = options.sources[i];
        bundles->sources[i].path =
            holon_arena_format(bundles->arena, "scenario%s", paths[i] + root);
        installed[i].path =
            holon_arena_format(bundles->arena, "%s/%s", bundles->home, bundles->sources[i].path);
    }
    options.sources = installed;
    holon_scenario_t *moved = holon_scenario_load(installed[0].path, &options, diagnostics);
    bool loads = moved != NULL;
    holon_scenario_destroy(&moved);
    return loads;
}

/* Reports the first error of a trial, in the file that the user knows. */
static void report_trial(const holon_bundles_t *bundles, const holon_diagnostics_t *trial) {
    const holon_load_options_t *inputs = &bundles->scenario->inputs;
    holon_origin_t origin = holon_diagnostics_at(trial, 0)->origin;
    const char *file = bundles->scenario->path;
    for (int i = 0; i < inputs->source_count; i++) {
        const char *installed =
            holon_arena_format(bundles->arena, "%s/%s", bundles->home, bundles->sources[i].path);
        file = strcmp(installed, origin.file) == 0 ? inputs->sources[i].path : file;
    }
    origin.file = file;
    holon_report(bundles->diagnostics, origin,
                 "this include would not be found on another host; write it as a relative path");
}

bool holon_bundles_place_sources(holon_bundles_t *bundles) {
    const holon_load_options_t *inputs = &bundles->scenario->inputs;
    const char **paths = holon_arena_alloc(bundles->arena, inputs->source_count, sizeof *paths);
    char here[PATH_MAX];
    if (getcwd(here, sizeof here) == NULL) {
        holon_report(bundles->diagnostics, (holon_origin_t){".", 0, 0},
                     "cannot find the current folder: %s", strerror(errno));
        return false;
    }
    bundles->sources =
        holon_arena_alloc(bundles->arena, inputs->source_count, sizeof *bundles->sources);
    for (int i = 0; i < inputs->source_count; i++) {
        paths[i] = absolute(bundles->arena, here, inputs->sources[i].path);
    }
    /* The deepest root that works: an include may climb above every file and come down again. */
    bool placed = false;
    for (size_t root = strlen(paths[0]); !placed && root-- > 0;) {
        holon_diagnostics_t *trial = holon_diagnostics_new();
        placed = paths[0][root] == '/' && try_root(bundles, paths, root, trial);
        if (!placed && root == 0) {
            report_trial(bundles, trial);
        }
        holon_diagnostics_destroy(&trial);
    }
    return placed;
}
