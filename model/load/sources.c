/* Reads a scenario's files and joins what `include` names into one tree. */
#include "model/load/loader.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_TOTAL_BYTES = 4 * HOLON_MAX_FILE_BYTES };

typedef struct chain {
    const char *path;
    const struct chain *includer;
    int depth;
} chain_t;

typedef struct {
    holon_loader_t *loader;
    holon_yaml_t *root;
    holon_names_t *entries; /* "section/name" to its key, to find what two files both define */
    holon_names_t *files;
} joiner_t;

static bool include_file(joiner_t *joiner, const holon_source_t *source, const chain_t *includer);

/* Removes "./" and "x/../" by the text alone, so that a unit process, which reads no files, finds
 * the same names. */
static char *normalise(holon_arena_t *arena, const char *path) {
    char *result = holon_arena_format(arena, "%s", path);
    size_t root = path[0] == '/';
    size_t used = root;
    for (const char *part = path + strspn(path, "/"); *part != '\0'; part += strspn(part, "/")) {
        size_t length = strcspn(part, "/");
        bool up = length == 2 && strncmp(part, "..", 2) == 0;
        if (up && used > root) {
            for (used--; used > root && result[used - 1] != '/'; used--) {
            }
        } else if (length != 1 || part[0] != '.') {
            memcpy(result + used, part, length);
            used += length;
            result[used++] = part[length];
            root = up ? used : root;
        }
        part += length;
    }
    result[used > 0 && result[used - 1] == '\0' ? used - 1 : used] = '\0';
    return result;
}

static const char *read_source(holon_loader_t *loader, const char *path, holon_source_t *source) {
    holon_load_options_t *kept = &loader->scenario->inputs;
    const holon_load_options_t *given = loader->options;
    size_t total = 0;
    for (int i = 0; i < kept->source_count; i++) {
        total += kept->sources[i].size;
        if (strcmp(kept->sources[i].path, path) == 0) {
            *source = kept->sources[i];
            return NULL;
        }
    }
    if (kept->source_count >= HOLON_MAX_FILES || total > MAX_TOTAL_BYTES) {
        return "the scenario passes the limit of 256 files or 16 MiB";
    }
    const char *problem = given->source_count == 0 ? holon_source_read(loader->arena, path, source)
                                                   : "No such file or directory";
    for (int i = 0; i < given->source_count && problem != NULL; i++) {
        const holon_source_t *other = &given->sources[i];
        if (strcmp(other->path, path) == 0 && other->size > HOLON_MAX_FILE_BYTES) {
            problem = "it is larger than the limit of 4 MiB";
        } else if (strcmp(other->path, path) == 0) {
            *source = (holon_source_t){holon_keep(loader, path),
                                       holon_arena_text(loader->arena, other->bytes, other->size),
                                       other->size};
            problem = NULL;
        }
    }
    if (problem == NULL) {
        holon_source_t *sources = (holon_source_t *)kept->sources;
        *HOLON_PUSH(loader, sources, kept->source_count) = *source;
        kept->sources = sources;
    }
    return problem;
}

bool holon_load_source(holon_loader_t *loader, const holon_yaml_t *mention,
                       holon_source_t *source) {
    const char *slash = strrchr(mention->origin.file, '/');
    int folder =
        slash != NULL && mention->text[0] != '/' ? (int)(slash - mention->origin.file) + 1 : 0;
    char *path =
        holon_arena_format(loader->scratch, "%.*s%s", folder, mention->origin.file, mention->text);
    for (char *at = strchr(path + folder, '\\'); at != NULL; at = strchr(at, '\\')) {
        *at = '/'; /* as written on Windows */
    }
    path = normalise(loader->scratch, path);
    const char *problem = read_source(loader, path, source);
    if (problem != NULL) {
        holon_fail(loader, mention->origin, "cannot read '%s': %s", path, problem);
    }
    return problem == NULL;
}

static bool check_version(holon_loader_t *loader, const holon_yaml_t *tree) {
    const holon_yaml_t *version = holon_yaml_get(tree, "holon");
    if (version != NULL && strcmp(version->text, "1") != 0 && strcmp(version->text, "1.0") != 0) {
        holon_fail(loader, version->origin,
                   "format version '%s' is not known; this release reads 'holon: %d'",
                   version->text, HOLON_FORMAT_VERSION);
        return false;
    }
    return true;
}

static bool is_new(joiner_t *joiner, const char *section, holon_yaml_t *key) {
    const char *name = holon_arena_format(joiner->loader->scratch, "%s/%s", section, key->text);
    if (holon_names_add(joiner->entries, name, key)) {
        return true;
    }
    const holon_yaml_t *first = holon_names_get(joiner->entries, name);
    holon_fail(joiner->loader, key->origin, "'%s' is already defined at %s:%d", key->text,
               first->origin.file, first->origin.line);
    return false;
}

static void join_section(joiner_t *joiner, holon_yaml_entry_t section) {
    holon_arena_t *scratch = joiner->loader->scratch;
    holon_yaml_t *joined = holon_yaml_get(joiner->root, section.key->text);
    /* A key such as `transport` may be a single value in another file, which joins with nothing. */
    if (joined != NULL && joined->kind == HOLON_YAML_TEXT && !is_new(joiner, "", section.key)) {
        return;
    }
    if (joined == NULL) {
        joined = holon_yaml_new(scratch, section.value->kind, section.value->origin);
        holon_yaml_add(scratch, joiner->root, (holon_yaml_entry_t){section.key, joined});
    }
    if (joined->kind != section.value->kind) {
        holon_fail(joiner->loader, section.key->origin,
                   "'%s' is a list in one file and a map in another", section.key->text);
        return;
    }
    for (int i = 0; i < section.value->count; i++) {
        holon_yaml_entry_t entry = section.value->entries[i];
        if (entry.key == NULL || is_new(joiner, section.key->text, entry.key)) {
            holon_yaml_add(scratch, joined, entry);
        }
    }
}

static void add_value(joiner_t *joiner, holon_yaml_entry_t entry) {
    if (holon_yaml_get(joiner->root, entry.key->text) != NULL) {
        holon_warn(joiner->loader, entry.key->origin,
                   "this has no effect, as an earlier file gives it as a map or a list");
    }
    holon_yaml_add(joiner->loader->scratch, joiner->root, entry);
}

static bool follow_include(joiner_t *joiner, const holon_yaml_t *mention, const chain_t *chain) {
    holon_loader_t *loader = joiner->loader;
    holon_source_t source;
    if (chain->depth >= HOLON_MAX_INCLUDE_DEPTH) {
        holon_fail(loader, mention->origin, "includes pass the limit of %d levels",
                   HOLON_MAX_INCLUDE_DEPTH);
        return false;
    }
    if (!holon_load_source(loader, mention, &source)) {
        return false;
    }
    for (const chain_t *link = chain; link != NULL; link = link->includer) {
        if (strcmp(link->path, source.path) == 0) {
            holon_fail(loader, mention->origin, "include cycle: '%s' ends up including itself",
                       source.path);
            return false;
        }
    }
    /* Two files may both include a third; it is read once. */
    return !holon_names_add(joiner->files, source.path, NULL) ||
           include_file(joiner, &source, chain);
}

static holon_yaml_t *parse_file(holon_loader_t *loader, const holon_source_t *source, bool main) {
    const char *text = holon_source_decode(loader->scratch, source, loader->diagnostics);
    holon_yaml_t *tree = text != NULL ? holon_yaml_parse(loader->scratch, source->path, text,
                                                         &loader->file_nodes, loader->diagnostics)
                                      : NULL;
    loader->exhausted |= loader->file_nodes > HOLON_MAX_NODES;
    if (tree == NULL || !check_version(loader, tree)) {
        return NULL;
    }
    loader->expanded_nodes += tree->weight;
    tree = holon_shape_check(loader->scratch, holon_scenario_shape(), tree, loader->diagnostics);
    if (tree != NULL && main && holon_yaml_get(tree, "holon") == NULL) {
        holon_fail(loader, tree->origin, "a scenario starts with 'holon: %d'",
                   HOLON_FORMAT_VERSION);
    }
    return tree;
}

static bool include_file(joiner_t *joiner, const holon_source_t *source, const chain_t *includer) {
    const holon_yaml_t *tree = parse_file(joiner->loader, source, includer == NULL);
    chain_t chain = {normalise(joiner->loader->scratch, source->path), includer,
                     includer != NULL ? includer->depth + 1 : 0};
    bool whole = tree != NULL;
    joiner->root->lossy |= whole && tree->lossy;
    for (int i = 0; tree != NULL && i < tree->count; i++) {
        holon_yaml_entry_t entry = tree->entries[i];
        const char *key = entry.key->text;
        bool about_this_file = strcmp(key, "holon") == 0 || strcmp(key, "name") == 0 ||
                               strcmp(key, "description") == 0;
        if (strcmp(key, "include") == 0) {
            for (int j = 0; j < holon_yaml_length(entry.value) &&
                            holon_spend(joiner->loader, 1, entry.key->origin);
                 j++) {
                whole &= follow_include(joiner, holon_yaml_item(entry.value, j), &chain);
            }
        } else if (entry.value->kind == HOLON_YAML_MAP || entry.value->kind == HOLON_YAML_LIST) {
            join_section(joiner, entry);
        } else if (entry.value->kind == HOLON_YAML_TEXT && (includer == NULL || !about_this_file) &&
                   is_new(joiner, "", entry.key)) {
            add_value(joiner, entry);
        }
    }
    return whole;
}

const holon_yaml_t *holon_load_tree(holon_loader_t *loader, const char *path) {
    holon_source_t source;
    const char *problem = read_source(loader, path, &source);
    if (problem != NULL) {
        holon_fail(loader, (holon_origin_t){path, 0, 0}, "cannot read the file: %s", problem);
        return NULL;
    }
    joiner_t joiner = {.loader = loader,
                       .root = holon_yaml_new(loader->scratch, HOLON_YAML_MAP,
                                              (holon_origin_t){source.path, 1, 1}),
                       .entries = holon_names_new(loader->scratch),
                       .files = holon_names_new(loader->scratch)};
    return include_file(&joiner, &source, NULL) && !loader->exhausted ? joiner.root : NULL;
}
