/* What takes a unit to the plant: its `address`, its `runtime`, and the top-level `deploy`, which
 * gives such keys to units that another file defines. */
#include "model/load/sections.h"

#include <string.h>

const holon_yaml_t *holon_apply_deploy(holon_loader_t *loader, const char *unit,
                                       const holon_yaml_t *node) {
    const holon_yaml_t *all = holon_yaml_get(loader->top->pieces[0]->node, "deploy");
    const holon_yaml_t *own = holon_yaml_get(all, unit);
    loader->steps += holon_yaml_size(all) / 16;
    return own != NULL ? holon_merge(loader, node, own) : node;
}

void holon_check_deploy(holon_loader_t *loader) {
    const holon_yaml_t *all = holon_yaml_get(loader->top->pieces[0]->node, "deploy");
    holon_names_t *addresses = holon_names_new(loader->scratch);
    for (int i = 0; holon_has_next(loader, all, i); i++) {
        holon_find_unit(loader, all->entries[i].key);
    }
    for (int i = 0; i < loader->scenario->unit_count; i++) {
        holon_unit_def_t *unit = loader->scenario->units[i];
        if (unit->address != NULL && !holon_names_add(addresses, unit->address, unit)) {
            holon_fail(loader, unit->origin, "units '%s' and '%s' have the same address, %s",
                       ((const holon_unit_def_t *)holon_names_get(addresses, unit->address))->name,
                       unit->name, unit->address);
        }
    }
}

void holon_declare_runtime(holon_builder_t *unit) {
    static const char *const verbs[] = {"run", "stop", "test"}; /* as holon_runtime_mode_t */
    holon_symbol_t named = {
        .name = "runtime", .origin = {unit->def->origin.file, 0, 0}, .owner = unit};
    unit->def->status.runtime =
        holon_declare_detail(&named, "mode", HOLON_TYPE_INT, HOLON_RUNTIME_RUN);
    unit->def->signals[unit->def->status.runtime].lasting = true;
    for (int mode = 0; mode < HOLON_COUNT(verbs); mode++) {
        holon_declare_verb(unit, "runtime", verbs[mode], unit->def->status.runtime, mode,
                           HOLON_SIDE_OUTSIDE);
    }
}

void holon_compile_address(const holon_piece_t *piece) {
    holon_builder_t *unit = piece->unit;
    const holon_yaml_t *address =
        holon_overridden(unit, "address", holon_yaml_get(piece->node, "address"));
    if (address == NULL) {
        return;
    }
    const char *port = strrchr(address->text, ':');
    bool tcp = strncmp(address->text, "tcp://", 6) == 0 && port > address->text + 6 &&
               port[1] != '\0' && port[1 + strspn(port + 1, "0123456789")] == '\0' &&
               strpbrk(address->text + 6, "/ *;") == NULL;
    if (!tcp && strncmp(address->text, "ipc://", 6) != 0) {
        holon_fail(unit->loader, address->origin,
                   "an address is written as tcp://127.0.0.1:5601 or ipc://PATH");
    }
    unit->def->address = holon_keep(unit->loader, address->text);
}

void holon_compile_runtime(const holon_piece_t *piece) {
    enum { WATCHDOG_SCANS = 5 };
    holon_scope_t scope = holon_control_scope(piece);
    holon_unit_def_t *def = piece->unit->def;
    const holon_yaml_t *node = holon_yaml_get(piece->node, "runtime");
    holon_compile_address(piece);
    def->runtime = (holon_runtime_def_t){
        .warm = strcmp(holon_yaml_get_text(node, "start", "cold"), "warm") == 0,
        .auto_start = holon_flag(holon_yaml_get(node, "auto_start"), false),
        .watchdog = holon_period(scope, holon_yaml_get(node, "watchdog"), 2 * def->scan,
                                 holon_later(HOLON_SECOND, WATCHDOG_SCANS * def->scan)),
        .save_every = holon_period(scope, holon_yaml_get(node, "save_every"), HOLON_MILLISECOND,
                                   HOLON_SECOND),
        .priority = holon_integer(scope, holon_yaml_get(node, "priority"), 1, 98, 0),
        .lock_memory = holon_flag(holon_yaml_get(node, "lock_memory"), false)};
}
