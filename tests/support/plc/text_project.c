/* Reads the blocks and the configuration of a project in Structured Text. */
#include <string.h>

#include "support/plc/machine.h"

static void read_type(plc_t *plc, plc_declaration_t *declaration) {
    if (plc_accept(plc, "ARRAY")) {
        plc_expect(plc, "[");
        declaration->first = plc_parse_constant(plc, PLC_DINT).whole;
        plc_expect(plc, "..");
        declaration->length = plc_parse_constant(plc, PLC_DINT).whole - declaration->first + 1;
        plc_expect(plc, "]");
        plc_expect(plc, "OF");
        if (declaration->length < 1) {
            plc_fail(plc, "an array has no elements");
        }
    }
    plc_set_type(plc, declaration, plc_word(plc));
    if (declaration->length == 0 && declaration->section != PLC_EXTERNAL && plc_accept(plc, ":=")) {
        declaration->initial = plc_parse_constant(plc, declaration->type);
    }
}

static void read_section(plc_t *plc, plc_pou_t *pou, plc_section_t section) {
    bool constant = section != PLC_INPUT && section != PLC_OUTPUT && plc_accept(plc, "CONSTANT");
    for (bool opens = true; opens || !plc_accept(plc, "END_VAR"); opens = false) {
        plc_declaration_t declaration = {
            .name = plc_word(plc), .section = section, .constant = constant};
        if ((section == PLC_LOCAL || section == PLC_GLOBAL) && plc_accept(plc, "AT")) {
            declaration.address = plc_next(plc)->text;
        }
        plc_expect(plc, ":");
        read_type(plc, &declaration);
        plc_expect(plc, ";");
        plc_declare(plc, pou, declaration, opens);
    }
}

/* Returns which of the words comes next, or -1. */
static int accept_one(plc_t *plc, const char *const *words, int count) {
    for (int i = 0; i < count; i++) {
        if (plc_accept(plc, words[i])) {
            return i;
        }
    }
    return -1;
}

static void read_sections(plc_t *plc, plc_pou_t *pou) {
    static const char *const words[] = {"VAR", "VAR_INPUT", "VAR_OUTPUT", "VAR_EXTERNAL",
                                        "VAR_GLOBAL"};
    for (int section = accept_one(plc, words, HOLON_COUNT(words)); section >= 0;
         section = accept_one(plc, words, HOLON_COUNT(words))) {
        read_section(plc, pou, (plc_section_t)section);
    }
}

static void read_pou(plc_t *plc, plc_kind_t kind) {
    static const char *const ends[] = {"END_FUNCTION", "END_FUNCTION_BLOCK", "END_PROGRAM"};
    const char *name = plc_word(plc);
    if (kind == PLC_FUNCTION) {
        plc_expect(plc, ":");
    }
    plc_pou_t *pou = plc_add_pou(plc, kind, name, kind == PLC_FUNCTION ? plc_word(plc) : NULL);
    read_sections(plc, pou);
    if (pou->count == 0) {
        plc_fail(plc, "%s has no variables", name);
    }
    const plc_token_t *first = plc->token;
    while (!plc_accept(plc, ends[kind])) {
        plc_next(plc);
    }
    size_t count = (size_t)(plc->token - first);
    plc_token_t *body = holon_arena_alloc(plc->arena, count, sizeof *body);
    memcpy(body, first, count * sizeof *body);
    body[count - 1] = (plc_token_t){.text = "", .line = plc->line, .type = PLC_NO_TYPE};
    pou->text = body;
}

static const char *read_new_name(plc_t *plc, const char *keyword) {
    plc_expect(plc, keyword);
    const char *name = plc_word(plc);
    plc_check_name(plc, name);
    if (plc_number_of(&plc->configuration, name) >= 0) {
        plc_fail(plc, "the name %s is taken", name);
    }
    return name;
}

static void read_configuration(plc_t *plc) {
    read_new_name(plc, "CONFIGURATION");
    read_sections(plc, &plc->configuration);
    read_new_name(plc, "RESOURCE");
    plc_expect(plc, "ON");
    plc_word(plc);
    read_sections(plc, &plc->configuration);
    const char *task = read_new_name(plc, "TASK");
    plc_expect(plc, "(");
    plc_expect(plc, "INTERVAL");
    plc_expect(plc, ":=");
    plc->interval = plc_parse_constant(plc, PLC_TIME).whole;
    plc_expect(plc, ",");
    plc_expect(plc, "PRIORITY");
    plc_expect(plc, ":=");
    plc_parse_constant(plc, PLC_UINT);
    plc_expect(plc, ")");
    plc_expect(plc, ";");
    read_new_name(plc, "PROGRAM");
    plc_expect(plc, "WITH");
    plc_expect(plc, task);
    plc_expect(plc, ":");
    plc->program = plc_pou_named(plc, plc_word(plc));
    plc_expect(plc, ";");
    plc_expect(plc, "END_RESOURCE");
    plc_expect(plc, "END_CONFIGURATION");
}

void plc_read_text(plc_t *plc, const char *text) {
    static const char *const words[] = {"FUNCTION", "FUNCTION_BLOCK", "PROGRAM"};
    plc->token = plc_tokens(plc, text, 1);
    for (int kind = accept_one(plc, words, HOLON_COUNT(words)); kind >= 0;
         kind = accept_one(plc, words, HOLON_COUNT(words))) {
        read_pou(plc, (plc_kind_t)kind);
    }
    if (!plc_sees(plc, "")) {
        read_configuration(plc);
    }
    plc_expect(plc, "");
}
