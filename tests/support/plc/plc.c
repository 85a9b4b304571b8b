#include <math.h>
#include <stdio.h>
#include <string.h>

#include "support/plc/machine.h"

/* As in matiec, a timer only starts in the call that sees the edge, even with a PT of zero. */
static const char timers[] =
    "FUNCTION_BLOCK TON VAR_INPUT IN : BOOL; PT : TIME; END_VAR "
    "VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR VAR before : BOOL; since : TIME; END_VAR "
    "IF NOT IN THEN Q := FALSE; ET := T#0s; ELSIF NOT before THEN since := CLOCK; "
    "ELSIF NOT Q THEN ET := MIN(CLOCK - since, PT); Q := ET >= PT; END_IF; "
    "before := IN; END_FUNCTION_BLOCK "
    "FUNCTION_BLOCK TOF VAR_INPUT IN : BOOL; PT : TIME; END_VAR "
    "VAR_OUTPUT Q : BOOL; ET : TIME; END_VAR VAR before : BOOL; since : TIME; END_VAR "
    "IF IN THEN Q := TRUE; ET := T#0s; ELSIF before THEN since := CLOCK; "
    "ELSIF Q THEN ET := MIN(CLOCK - since, PT); Q := ET < PT; END_IF; "
    "before := IN; END_FUNCTION_BLOCK";

void plc_fail(plc_t *plc, const char *format, ...) {
    int length = snprintf(plc->error, sizeof plc->error, "line %d: ", plc->line);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(plc->error + length, sizeof plc->error - (size_t)length, format, arguments);
    va_end(arguments);
    longjmp(plc->escape, 1);
}

void plc_fault(const plc_node_t *node, const char *cause) {
    node->plc->line = node->line;
    plc_fail(node->plc, "%s", cause);
}

static void compile(plc_t *plc, void (*read)(plc_t *, const char *), const char *source) {
    if (setjmp(plc->escape) == 0) {
        plc_read_text(plc, timers);
        plc->configuration.name = "the configuration";
        read(plc, source);
        plc_link(plc);
    }
}

static plc_t *load(void (*read)(plc_t *, const char *), const char *source) {
    holon_arena_t *arena = holon_arena_new();
    plc_t *plc = holon_arena_alloc(arena, 1, sizeof *plc);
    plc->arena = arena;
    plc->configuration.kind = PLC_CONFIGURATION;
    compile(plc, read, source);
    return plc;
}

plc_t *plc_load_text(const char *text) {
    return load(plc_read_text, text);
}

plc_t *plc_load_xml(const char *xml) {
    return load(plc_read_xml, xml);
}

void plc_destroy(plc_t **plc) {
    if (*plc != NULL) {
        holon_arena_t *arena = (*plc)->arena;
        holon_arena_destroy(&arena);
        *plc = NULL;
    }
}

const char *plc_error(const plc_t *plc) {
    return plc->error[0] != '\0' ? plc->error : NULL;
}

int64_t plc_interval(const plc_t *plc) {
    return plc->interval;
}

bool plc_scan(plc_t *plc) {
    if (plc_error(plc) != NULL) {
        return false;
    }
    if (setjmp(plc->escape) != 0) {
        return false;
    }
    plc->turns = 0;
    plc_run(plc->running->body);
    plc->clock.whole += plc->interval;
    return true;
}

plc_variable_t *plc_at(const plc_t *plc, const char *address) {
    const plc_instance_t *owners[] = {plc->globals, plc->running};
    for (int i = 0; i < HOLON_COUNT(owners); i++) {
        for (int j = 0; j < owners[i]->pou->count; j++) {
            const char *own = owners[i]->pou->declarations[j].address;
            if (own != NULL && strcmp(own, address) == 0) {
                return owners[i]->variables[j];
            }
        }
    }
    return NULL;
}

plc_variable_t *plc_find(const plc_t *plc, const char *block, const char *name) {
    const plc_pou_t *pou = block != NULL ? plc_pou_named(plc, block) : &plc->configuration;
    int number = block == NULL || pou != NULL ? plc_number_of(pou, name) : -1;
    plc_variable_t *found = NULL;
    for (const plc_instance_t *at = plc->instances; number >= 0 && at != NULL; at = at->next) {
        found = at->pou == pou ? at->variables[number] : found;
    }
    return found;
}

double plc_get(const plc_variable_t *variable) {
    plc_type_t type = variable->declaration->type;
    if (plc_is_real(type)) {
        return variable->cells->real;
    }
    return (double)variable->cells->whole / (type == PLC_TIME ? 1e9 : 1);
}

double plc_set(plc_variable_t *variable, double value) {
    plc_type_t type = variable->declaration->type;
    if (plc_is_real(type)) {
        variable->cells->real = type == PLC_REAL ? (double)(float)value : value;
    } else if (isnan(value) || type == PLC_BOOL) {
        variable->cells->whole = value < 0 || value > 0;
    } else {
        double low = fmax((double)plc_types[type].min, -9e18);
        double high = fmin((double)plc_types[type].max, 9e18);
        variable->cells->whole =
            llround(fmin(fmax(value * (type == PLC_TIME ? 1e9 : 1), low), high));
    }
    return plc_get(variable);
}
