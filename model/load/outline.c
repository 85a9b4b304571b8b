/* Loading for one unit's process: the units that have no bearing on it stay outlines, with a name,
 * a place in the holarchy, a site and an address, and nothing else. */
#include "model/load/symbols.h"

#include <string.h>

static bool is_inside(const char *name, const char *unit) {
    size_t length = strlen(unit);
    return strncmp(name, unit, length) == 0 && name[length] == '.';
}

/* An inlet needs the scan of its source. */
static bool feeds(const holon_loader_t *loader, const char *source, const char *target) {
    const holon_yaml_t *streams = holon_yaml_get(loader->top->pieces[0]->node, "streams");
    for (int i = 0; streams != NULL && i < streams->count; i++) {
        const holon_yaml_t *stream = streams->entries[i].value;
        if (is_inside(holon_yaml_get_text(stream, "to", ""), target) &&
            is_inside(holon_yaml_get_text(stream, "from", ""), source)) {
            return true;
        }
    }
    return false;
}

/* A holon's parameters say which units it holds, and those units fix its parameters. */
bool holon_may_outline(const holon_loader_t *loader, const char *name, const holon_yaml_t *node) {
    const char *own = loader->options->only_unit;
    return own != NULL && strcmp(name, own) != 0 && !is_inside(name, own) &&
           holon_yaml_get(node, "units") == NULL && !feeds(loader, name, own);
}

bool holon_names_outline(holon_loader_t *loader, const char *name) {
    return holon_is_partial(loader) && holon_split_name(loader, name, &name)->outline;
}
