/* Types, names, declarations, and the instances that are made from them. */
#include <string.h>
#include <strings.h>

#include "support/plc/machine.h"

const plc_type_info_t plc_types[] = {{"BOOL", 'X', 0, 1},
                                     {"SINT", 'B', INT8_MIN, INT8_MAX},
                                     {"INT", 'W', INT16_MIN, INT16_MAX},
                                     {"UINT", 'W', 0, UINT16_MAX},
                                     {"DINT", 'D', INT32_MIN, INT32_MAX},
                                     {"UDINT", 'D', 0, UINT32_MAX},
                                     {"LINT", 'L', INT64_MIN, INT64_MAX},
                                     {"a whole number", 0, INT64_MIN, INT64_MAX},
                                     {"REAL", 'D', 0, 0},
                                     {"LREAL", 'L', 0, 0},
                                     {"a real number", 0, 0, 0},
                                     {"TIME", 0, INT64_MIN, INT64_MAX},
                                     {"no type", 0, 0, 0}};

/* Keywords, matiec's library, and macros of the C that it writes. */
static const char reserved[] =
    " ACTION ANY ARRAY AT BY BYTE CASE CONCAT CONFIGURATION CONSTANT CTD CTU CTUD DATE"
    " DATE_AND_TIME DELETE DERIVATIVE DO DT DWORD ELSE ELSIF EN END_ACTION END_CASE"
    " END_CONFIGURATION END_FOR END_FUNCTION END_FUNCTION_BLOCK END_IF END_PROGRAM END_REPEAT"
    " END_RESOURCE END_STEP END_STRUCT END_TRANSITION END_TYPE END_VAR END_WHILE ENO EOF EXIT FALSE"
    " FIND FOR FROM FUNCTION FUNCTION_BLOCK F_EDGE F_TRIG HYSTERESIS IF INITIAL_STEP INSERT "
    "INTEGRAL"
    " LEFT LEN LWORD MID MUX NON_RETAIN NULL OF ON PID PROGRAM RAMP READ_ONLY READ_WRITE REPEAT"
    " REPLACE RESOURCE RETAIN RETURN RIGHT ROL ROR RS RTC R_EDGE R_TRIG SEMA SHL SHR SR STEP STRING"
    " STRUCT TASK THEN TIME_OF_DAY TO TOD TP TRANSITION TRUE TYPE ULINT UNTIL USINT VAR VAR_ACCESS"
    " VAR_CONFIG VAR_EXTERNAL VAR_GLOBAL VAR_INPUT VAR_IN_OUT VAR_OUTPUT VAR_TEMP WHILE WITH WORD"
    " WSTRING ";

plc_type_t plc_type_named(const char *name) {
    plc_type_t type = PLC_BOOL;
    while (type < PLC_NO_TYPE && strcmp(plc_types[type].name, name) != 0) {
        type++;
    }
    return type;
}

plc_pou_t *plc_pou_named(const plc_t *plc, const char *name) {
    for (int i = 0; i < plc->pou_count; i++) {
        if (strcasecmp(plc->pous[i]->name, name) == 0) {
            return plc->pous[i];
        }
    }
    return NULL;
}

int plc_number_of(const plc_pou_t *pou, const char *name) {
    for (int i = 0; i < pou->count; i++) {
        if (strcasecmp(pou->declarations[i].name, name) == 0) {
            return i;
        }
    }
    return -1;
}

static bool is_reserved(const char *name, size_t length) {
    const char *at = strstr(reserved, name);
    while (at != NULL && (at[-1] != ' ' || at[length] != ' ')) {
        at = strstr(at + 1, name);
    }
    return at != NULL;
}

void plc_check_name(plc_t *plc, const char *name) {
    size_t length = strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
    if (length == 0 || name[length] != '\0' || name[0] <= '9' || name[length - 1] == '_' ||
        strstr(name, "__") != NULL) {
        plc_fail(plc, "'%s' is not a valid name", name);
    }
    if (is_reserved(name, length) || plc_type_named(name) != PLC_NO_TYPE || plc_is_standard(name) ||
        plc_pou_named(plc, name) != NULL) {
        plc_fail(plc, "the name %s is taken", name);
    }
}

void plc_set_type(plc_t *plc, plc_declaration_t *declaration, const char *name) {
    declaration->type = plc_type_named(name);
    declaration->block = plc_pou_named(plc, name);
    if (declaration->type == PLC_NO_TYPE &&
        (declaration->block == NULL || declaration->block->kind != PLC_BLOCK ||
         declaration->length > 0)) {
        plc_fail(plc, "%s is not a type here", name);
    }
}

static void append(plc_t *plc, plc_pou_t *pou, plc_declaration_t declaration) {
    pou->declarations =
        holon_arena_grow(plc->arena, pou->declarations, (size_t)pou->count, sizeof declaration);
    declaration.line = plc->line;
    pou->declarations[pou->count++] = declaration;
}

plc_pou_t *plc_add_pou(plc_t *plc, plc_kind_t kind, const char *name, const char *result) {
    plc_check_name(plc, name);
    plc_pou_t *pou = holon_arena_alloc(plc->arena, 1, sizeof *pou);
    *pou = (plc_pou_t){.name = name, .kind = kind, .number = plc->pou_count};
    if (kind == PLC_FUNCTION) {
        plc_declaration_t declaration = {.name = name};
        plc_set_type(plc, &declaration, result);
        append(plc, pou, declaration);
    }
    plc->pous =
        holon_arena_grow(plc->arena, plc->pous, (size_t)plc->pou_count, sizeof(plc_pou_t *));
    plc->pous[plc->pou_count++] = pou;
    return pou;
}

static void check_address(plc_t *plc, const plc_pou_t *pou, const plc_declaration_t *declaration) {
    const char *address = declaration->address;
    if (pou->kind < PLC_PROGRAM || strlen(address) < 4 || address[0] != '%' ||
        strchr("IQM", address[1]) == NULL || address[2] != plc_types[declaration->type].size ||
        address[3 + strspn(address + 3, "0123456789.")] != '\0') {
        plc_fail(plc, "%s cannot be at %s", declaration->name, address);
    }
    for (int i = 0; i < pou->count; i++) {
        const char *other = pou->declarations[i].address;
        if (other != NULL && strcmp(other, address) == 0) {
            plc_fail(plc, "two variables are at %s", address);
        }
    }
}

void plc_declare(plc_t *plc, plc_pou_t *pou, plc_declaration_t declaration, bool opens) {
    plc_check_name(plc, declaration.name);
    if (plc_number_of(pou, declaration.name) >= 0) {
        plc_fail(plc, "%s is declared twice", declaration.name);
    }
    if ((pou->kind == PLC_CONFIGURATION) != (declaration.section == PLC_GLOBAL) ||
        (pou->kind == PLC_FUNCTION &&
         (declaration.block != NULL || declaration.section == PLC_EXTERNAL))) {
        plc_fail(plc, "%s cannot be declared in %s", declaration.name, pou->name);
    }
    if (declaration.address != NULL) {
        check_address(plc, pou, &declaration);
    }
    if (!opens &&
        (pou->declarations[pou->count - 1].address == NULL) != (declaration.address == NULL)) {
        plc_fail(plc, "located and ordinary variables are in one block");
    }
    append(plc, pou, declaration);
}

static plc_variable_t *find_global(plc_t *plc, const plc_declaration_t *external) {
    int number = plc_number_of(&plc->configuration, external->name);
    plc->line = external->line;
    if (number < 0) {
        plc_fail(plc, "there is no global %s", external->name);
    }
    const plc_declaration_t *global = &plc->configuration.declarations[number];
    if (global->type != external->type || global->block != external->block ||
        global->first != external->first || global->length != external->length ||
        (global->constant && !external->constant)) {
        plc_fail(plc, "%s differs from its global", external->name);
    }
    return plc->globals->variables[number];
}

static plc_variable_t *new_variable(plc_t *plc, const plc_declaration_t *declaration) {
    plc_variable_t *variable = holon_arena_alloc(plc->arena, 1, sizeof *variable);
    variable->declaration = declaration;
    variable->cells =
        holon_arena_alloc(plc->arena, (size_t)declaration->length + 1, sizeof(plc_value_t));
    variable->cells[0] = declaration->initial;
    return variable;
}

static void compile_body(plc_t *plc, plc_instance_t *instance) {
    const plc_token_t *token = plc->token;
    plc_instance_t *scope = plc->scope;
    int line = plc->line;
    int loops = plc->loops;
    plc->scope = instance;
    plc->loops = 0;
    if (instance->pou->ladder != NULL) {
        instance->body = plc_compile_ladder(plc, instance->pou->ladder);
    } else {
        plc->token = instance->pou->text;
        instance->body = plc_parse_statements(plc);
        plc_expect(plc, "");
    }
    plc->token = token;
    plc->scope = scope;
    plc->line = line;
    plc->loops = loops;
}

/* Makes the variables, with those of the blocks inside. Nothing is compiled yet, since a global
 * block may use any other global. */
static plc_instance_t *lay_out(plc_t *plc, plc_pou_t *pou) {
    plc_instance_t *instance = holon_arena_alloc(plc->arena, 1, sizeof *instance);
    instance->pou = pou;
    instance->variables =
        holon_arena_alloc(plc->arena, (size_t)pou->count, sizeof(plc_variable_t *));
    instance->next = plc->instances;
    plc->instances = instance;
    pou->used = true;
    for (int i = 0; i < pou->count; i++) {
        const plc_declaration_t *declaration = &pou->declarations[i];
        if (declaration->section != PLC_EXTERNAL) {
            instance->variables[i] = new_variable(plc, declaration);
            instance->variables[i]->instance =
                declaration->block != NULL ? lay_out(plc, declaration->block) : NULL;
        }
    }
    return instance;
}

static void bind_and_compile(plc_t *plc, plc_instance_t *instance) {
    const plc_pou_t *pou = instance->pou;
    for (int i = 0; i < pou->count; i++) {
        if (pou->declarations[i].section == PLC_EXTERNAL) {
            instance->variables[i] = find_global(plc, &pou->declarations[i]);
        } else if (instance->variables[i]->instance != NULL) {
            bind_and_compile(plc, instance->variables[i]->instance);
        }
    }
    if (pou->kind != PLC_CONFIGURATION) {
        compile_body(plc, instance);
    }
}

plc_instance_t *plc_instantiate(plc_t *plc, plc_pou_t *pou) {
    plc_instance_t *instance = lay_out(plc, pou);
    bind_and_compile(plc, instance);
    return instance;
}

void plc_link(plc_t *plc) {
    if (plc->program == NULL || plc->program->kind != PLC_PROGRAM || plc->interval <= 0) {
        plc_fail(plc, "no task runs a program");
    }
    plc->globals = lay_out(plc, &plc->configuration);
    bind_and_compile(plc, plc->globals);
    plc->running = plc_instantiate(plc, plc->program);
    for (int i = plc->pou_count - 1; i >= 0; i--) {
        if (!plc->pous[i]->used) {
            plc_instantiate(plc, plc->pous[i]);
        }
    }
}
