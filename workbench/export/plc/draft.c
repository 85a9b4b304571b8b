#include "workbench/export/plc/draft.h"

#include <string.h>
#include <strings.h>

#include "workbench/export/plc/identifier.h"

#define PUSH(draft, items, count)                                                                  \
    ((items) =                                                                                     \
         holon_arena_grow((draft)->arena, (items), (size_t)(count), sizeof(__typeof__(*(items)))), \
     &(items)[(count)++])

holon_draft_t holon_draft_start(holon_arena_t *arena) {
    holon_plc_project_t *project = holon_arena_alloc(arena, 1, sizeof *project);
    project->arena = arena;
    return (holon_draft_t){arena, project, holon_names_new(arena),
                           .library = holon_names_new(arena)};
}

const char *holon_draft_name(holon_draft_t *draft, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *wanted = holon_arena_vformat(draft->arena, format, arguments);
    va_end(arguments);
    /* That prefix is the library's, however it was spelt. */
    const char *plain = holon_plc_stem(draft->arena, wanted);
    return holon_plc_identifier(draft->arena, draft->taken,
                                strncasecmp(plain, "holon", 5) == 0
                                    ? holon_arena_format(draft->arena, "my_%s", wanted)
                                    : wanted);
}

static holon_plc_variable_t *make_variable(holon_draft_t *draft, holon_plc_variable_t variable) {
    variable.version = ++draft->clock;
    variable.type_name =
        variable.type_name != NULL ? variable.type_name : holon_plc_type_name(variable.type);
    return memcpy(holon_arena_alloc(draft->arena, 1, sizeof variable), &variable, sizeof variable);
}

holon_plc_variable_t *holon_draft_variable(holon_draft_t *draft, const char *name,
                                           holon_plc_type_t type, const char *comment) {
    return *PUSH(draft, draft->variables, draft->variable_count) = make_variable(
               draft, (holon_plc_variable_t){.name = name, .type = type, .comment = comment});
}

holon_plc_variable_t *holon_draft_instance(holon_draft_t *draft, const char *name,
                                           const char *block, const char *comment) {
    holon_plc_variable_t *instance = holon_draft_variable(draft, name, HOLON_PLC_OTHER, comment);
    instance->type_name = block;
    return instance;
}

holon_plc_variable_t *holon_draft_member(holon_draft_t *draft, holon_plc_pou_t *pou,
                                         holon_plc_variable_t variable) {
    variable.user = pou;
    return *PUSH(draft, pou->variables, pou->variable_count) = make_variable(draft, variable);
}

holon_plc_pou_t *holon_draft_pou(holon_draft_t *draft, holon_plc_pou_kind_t kind, const char *name,
                                 const char *comment) {
    holon_plc_pou_t *pou = holon_arena_alloc(draft->arena, 1, sizeof *pou);
    *pou = (holon_plc_pou_t){.kind = kind, .name = name, .comment = comment};
    return pou;
}

void holon_draft_add(holon_draft_t *draft, holon_plc_pou_t *pou) {
    *PUSH(draft, draft->project->pous, draft->project->pou_count) = pou;
}

const char *holon_draft_use(holon_draft_t *draft, holon_plc_pou_t *pou,
                            holon_plc_variable_t *variable) {
    bool listed = variable->user == pou;
    for (int i = 0; !listed && variable->user != NULL && i < pou->variable_count; i++) {
        listed = pou->variables[i] == variable;
    }
    if (!listed) {
        *PUSH(draft, pou->variables, pou->variable_count) = variable;
        /* Only a program may have located variables of its own. */
        if (variable->user != NULL ||
            (variable->address != NULL && pou->kind != HOLON_PLC_PROGRAM)) {
            variable->scope = HOLON_PLC_GLOBAL;
        }
    }
    variable->user = pou;
    return variable->name;
}

void holon_draft_finish(holon_draft_t *draft) {
    holon_plc_project_t *project = draft->project;
    /* An input that nothing reads is still wired. */
    for (int i = 0; i < project->point_count; i++) {
        holon_plc_variable_t *variable = (holon_plc_variable_t *)project->points[i].variable;
        if (variable->user == NULL) {
            holon_draft_use(draft, project->pous[project->pou_count - 1], variable);
        }
    }
    for (int i = 0; i < draft->variable_count; i++) {
        if (draft->variables[i]->scope == HOLON_PLC_GLOBAL) {
            *PUSH(draft, project->globals, project->global_count) = draft->variables[i];
        }
    }
}

static void use_all(holon_draft_t *draft, holon_plc_value_t value) {
    if (value->op == HOLON_PLC_READ) {
        holon_draft_use(draft, draft->pou, value->variable);
    }
    for (int i = 0; i < value->count; i++) {
        use_all(draft, value->operands[i]);
    }
}

static void note_write(holon_draft_t *draft, holon_plc_variable_t *variable) {
    holon_draft_use(draft, draft->pou, variable);
    variable->version = ++draft->clock;
}

static bool can_join(const holon_plc_rung_t *rung, const char *comment, holon_plc_value_t when) {
    const holon_plc_action_t *last = &rung->actions[rung->action_count - 1];
    bool joins =
        rung->comment == comment && !holon_plc_reads(when, last->variable) &&
        (rung->condition == when || (holon_plc_is(when, 1) && holon_plc_is(rung->condition, 1)));
    for (int i = 0; i < last->pin_count && joins; i++) {
        joins = last->pins[i].variable == NULL || !holon_plc_reads(when, last->pins[i].variable);
    }
    return joins;
}

static void act(holon_draft_t *draft, const char *comment, holon_plc_value_t when,
                holon_plc_action_t action) {
    holon_plc_pou_t *pou = draft->pou;
    if (holon_plc_is(when, 0) && action.kind != HOLON_PLC_COIL) {
        return;
    }
    if (pou->rung_count == 0 || draft->section != NULL ||
        !can_join(&pou->rungs[pou->rung_count - 1], comment, when)) {
        *PUSH(draft, pou->rungs, pou->rung_count) =
            (holon_plc_rung_t){.section = draft->section, .comment = comment, .condition = when};
        draft->section = NULL;
        use_all(draft, when);
    }
    holon_plc_rung_t *rung = &pou->rungs[pou->rung_count - 1];
    *PUSH(draft, rung->actions, rung->action_count) = action;
    if (action.value != NULL) {
        use_all(draft, action.value);
    }
    for (int i = 0; i < action.pin_count; i++) {
        if (action.pins[i].value != NULL) {
            use_all(draft, action.pins[i].value);
        } else {
            note_write(draft, action.pins[i].variable);
        }
    }
    note_write(draft, action.variable);
}

void holon_draft_assign(holon_draft_t *draft, const char *comment, holon_plc_value_t when,
                        holon_plc_variable_t *variable, holon_plc_value_t value) {
    value = holon_plc_convert(draft, value, variable->type);
    if (variable->type != HOLON_PLC_BOOL) {
        act(draft, comment, when, (holon_plc_action_t){HOLON_PLC_MOVE, variable, .value = value});
    } else if (value->op == HOLON_PLC_LITERAL) {
        act(draft, comment, when,
            (holon_plc_action_t){value->number != 0 ? HOLON_PLC_SET : HOLON_PLC_RESET,
                                 .variable = variable});
    } else if (!holon_plc_is(when, 0)) {
        act(draft, comment, holon_plc_if(draft, when, value, holon_plc_read(draft, variable)),
            (holon_plc_action_t){HOLON_PLC_COIL, .variable = variable});
    }
}

void holon_pins_give(holon_pins_t *pins, const char *name, holon_plc_value_t value) {
    if (value != NULL) {
        pins->items[pins->count++] = (holon_plc_pin_t){name, value, NULL};
    }
}

void holon_pins_take(holon_pins_t *pins, const char *name, holon_plc_variable_t *variable) {
    if (variable != NULL) {
        pins->items[pins->count++] = (holon_plc_pin_t){name, NULL, variable};
    }
}

void holon_draft_run(holon_draft_t *draft, const char *comment, holon_plc_value_t when,
                     holon_plc_variable_t *instance, const holon_pins_t *pins) {
    holon_plc_action_t action = {HOLON_PLC_RUN, instance,
                                 .pin_count = pins != NULL ? pins->count : 0};
    action.pins = holon_arena_alloc(draft->arena, action.pin_count, sizeof *action.pins);
    for (int i = 0; i < action.pin_count; i++) {
        action.pins[i] = pins->items[i];
    }
    act(draft, comment, when, action);
}
