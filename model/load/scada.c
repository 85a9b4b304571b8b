#include "model/load/scada.h"

#include <stdlib.h>
#include <string.h>

static const char *const HOST_CHARACTERS =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_:";

holon_host_port_t holon_read_host_port(holon_loader_t *loader, const holon_yaml_t *node,
                                       int usual_port) {
    holon_host_port_t result = {"127.0.0.1", usual_port};
    if (node == NULL) {
        return result;
    }
    bool bracketed = node->text[0] == '[';
    const char *start = node->text + bracketed;
    size_t length = strcspn(start, bracketed ? "]" : ":");
    const char *rest = start + length + (start[length] == ']');
    const char *host = holon_arena_text(loader->arena, start, length);
    long port = usual_port;
    if (rest[0] != '\0') {
        bool digits = rest[0] == ':' && rest[1 + strspn(rest + 1, "0123456789")] == '\0';
        port = digits ? strtol(rest + 1, NULL, 10) : 0;
    }
    if (length == 0 || strspn(host, HOST_CHARACTERS) != length ||
        strspn(host, "0123456789") == length || port < 1 || port > UINT16_MAX ||
        (bracketed && start[length] != ']')) {
        holon_fail(loader, node->origin,
                   "write it as 127.0.0.1:%d or [::1]:%d, with a port from 1 to 65535", usual_port,
                   usual_port);
        return result;
    }
    return (holon_host_port_t){host, (int)port};
}

static holon_indices_t find_bad_flags(holon_builder_t *unit, int signal) {
    const holon_unit_def_t *def = unit->def;
    const holon_expr_t *source =
        holon_term_expr(unit->loader, holon_signal_term(unit->loader, signal, HOLON_TYPE_REAL));
    holon_spend(unit->loader, def->derived.count + def->loop_count + def->actuator_count,
                def->origin);
    for (int i = 0; i < def->derived.count; i++) {
        if (def->derived.items[i].signal == signal && def->derived.items[i].expr != NULL) {
            source = def->derived.items[i].expr;
        }
    }
    holon_indices_t flags = holon_bad_flags(unit, source);
    for (int i = 0; i < def->loop_count; i++) {
        if (def->loops[i].pv == signal) {
            *HOLON_PUSH(unit->loader, flags.items, flags.count) = def->loops[i].bad;
        }
    }
    return flags;
}

static const holon_reading_t *find_feedback(const holon_unit_def_t *def, int signal) {
    for (int i = 0; i < def->actuator_count; i++) {
        const holon_reading_t *feedback = &def->actuators[i].feedback;
        if (signal == feedback->on || signal == feedback->off || signal == feedback->moving) {
            return feedback;
        }
    }
    return NULL;
}

holon_exposed_t holon_expose(holon_builder_t *unit, int signal) {
    holon_signal_def_t def = unit->def->signals[signal];
    return (holon_exposed_t){def.name,
                             def.unit,
                             def.type,
                             signal,
                             find_bad_flags(unit, signal),
                             find_feedback(unit->def, signal)};
}

int holon_exposable_signal(const holon_builder_t *unit, const char *name) {
    const holon_symbol_t *symbol = holon_names_get(unit->symbols, name);
    return symbol != NULL && symbol->kind != HOLON_SYMBOL_GROUP ? symbol->signal : HOLON_NO_SIGNAL;
}

void holon_report_unexposable(const holon_builder_t *unit, const holon_yaml_t *name, bool verb) {
    if (holon_names_get(unit->symbols, name->text) != NULL) {
        holon_fail(unit->loader, name->origin, "'%s' has no value of its own; name a signal of it",
                   name->text);
    } else {
        holon_report_unknown(holon_control_scope(unit->pieces[0]), name->text, name->origin, verb);
    }
}
