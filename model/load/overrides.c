/* `--set name=value`: values given on the command line in place of the file's. */
#include "model/load/loader.h"

#include <string.h>

const char *holon_override_name(holon_arena_t *arena, const char *name) {
    static const char *const sections[] = {"units.", "goals.", "params.", "deliver.", "make."};
    char *result = holon_arena_format(arena, "%s", name);
    char *end = result;
    while (*name != '\0') {
        size_t length = strcspn(name, ".");
        length += name[length] == '.';
        bool skipped = false;
        for (int i = 0; i < HOLON_COUNT(sections); i++) {
            skipped |= strncmp(name, sections[i], strlen(sections[i])) == 0;
        }
        end = skipped ? end : mempcpy(end, name, length);
        name += length;
    }
    *end = '\0';
    return result;
}

void holon_read_overrides(holon_loader_t *loader) {
    const holon_load_options_t *options = loader->options;
    holon_override_t *kept =
        holon_arena_alloc(loader->arena, options->override_count, sizeof *kept);
    for (int i = options->override_count - 1; i >= 0; i--) { /* the last one given wins */
        kept[i] = (holon_override_t){holon_keep(loader, options->overrides[i].name),
                                     holon_keep(loader, options->overrides[i].value)};
        holon_origin_t origin = {
            holon_arena_format(loader->arena, "--set %s=%s", kept[i].name, kept[i].value), 0, 0};
        holon_names_add(loader->overrides, holon_override_name(loader->scratch, kept[i].name),
                        holon_yaml_new_text(loader->scratch, kept[i].value, origin));
    }
    loader->scenario->inputs.overrides = kept;
    loader->scenario->inputs.override_count = options->override_count;
}

const holon_yaml_t *holon_overridden(holon_builder_t *unit, const char *name,
                                     const holon_yaml_t *node) {
    holon_loader_t *loader = unit->loader;
    if (holon_names_count(loader->overrides) == 0) {
        return node;
    }
    const char *full = holon_override_name(
        loader->scratch, holon_arena_format(loader->scratch, "%s%s%s", unit->def->name,
                                            unit == loader->top ? "" : ".", name));
    holon_names_add(loader->settable, full, NULL);
    const holon_yaml_t *given = holon_names_get(loader->overrides, full);
    return given != NULL ? given : node;
}

void holon_check_overrides_used(holon_loader_t *loader) {
    for (int i = 0; i < holon_names_count(loader->overrides); i++) {
        const char *name = holon_names_name(loader->overrides, i);
        const holon_yaml_t *value = holon_names_value(loader->overrides, i);
        if (holon_names_find(loader->settable, name) < 0) {
            holon_fail_unknown(loader, holon_yaml_new_text(loader->scratch, name, value->origin),
                               loader->settable, "the scenario has nothing to set under the name");
        }
    }
}
