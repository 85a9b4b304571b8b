/* Reads the blocks and the configuration of a PLCopen project. */
#include <string.h>

#include "support/plc/machine.h"

static plc_value_t constant_in(plc_t *plc, const plc_element_t *element, const char *attribute,
                               plc_type_t type) {
    plc->token = plc_tokens(plc, plc_need_attribute(plc, element, attribute), element->line);
    plc_value_t value = plc_parse_constant(plc, type);
    plc_expect(plc, "");
    return value;
}

static void read_type(plc_t *plc, const plc_element_t *holder, plc_declaration_t *declaration) {
    const plc_element_t *type = plc_need_child(plc, holder, NULL);
    if (strcmp(type->name, "array") == 0) {
        const plc_element_t *range = plc_need_child(plc, type, "dimension");
        declaration->first = constant_in(plc, range, "lower", PLC_DINT).whole;
        declaration->length =
            constant_in(plc, range, "upper", PLC_DINT).whole - declaration->first + 1;
        if (declaration->length < 1) {
            plc_fail(plc, "an array has no elements");
        }
        type = plc_need_child(plc, plc_need_child(plc, type, "baseType"), NULL);
    }
    bool derived = strcmp(type->name, "derived") == 0;
    plc_set_type(plc, declaration, derived ? plc_need_attribute(plc, type, "name") : type->name);
}

static void read_section(plc_t *plc, plc_pou_t *pou, const plc_element_t *list,
                         plc_section_t section) {
    for (const plc_element_t *at = list->first; at != NULL; at = at->next) {
        plc_declaration_t declaration = {.name = plc_need_attribute(plc, at, "name"),
                                         .section = section,
                                         .constant = plc_attribute_is(list, "constant", "true"),
                                         .address = plc_attribute(at, "address")};
        read_type(plc, plc_need_child(plc, at, "type"), &declaration);
        const plc_element_t *initial = plc_child(at, "initialValue");
        if (section == PLC_EXTERNAL && (initial != NULL || declaration.address != NULL)) {
            plc_fail(plc, "the external %s has a value or an address", declaration.name);
        }
        if (initial != NULL) {
            declaration.initial = constant_in(plc, plc_need_child(plc, initial, "simpleValue"),
                                              "value", declaration.type);
        }
        plc_declare(plc, pou, declaration, at == list->first);
    }
}

static void read_sections(plc_t *plc, plc_pou_t *pou, const plc_element_t *holder) {
    static const char *const names[] = {"localVars", "inputVars", "outputVars", "externalVars",
                                        "globalVars"};
    for (const plc_element_t *at = holder->first; at != NULL; at = at->next) {
        for (int section = 0; section < HOLON_COUNT(names); section++) {
            if (strcmp(at->name, names[section]) == 0) {
                read_section(plc, pou, at, (plc_section_t)section);
            }
        }
    }
}

static void read_pou(plc_t *plc, const plc_element_t *element) {
    const plc_element_t *interface = plc_need_child(plc, element, "interface");
    plc_kind_t kind = plc_attribute_is(element, "pouType", "program") ? PLC_PROGRAM : PLC_BLOCK;
    const char *result = NULL;
    if (plc_attribute_is(element, "pouType", "function")) {
        kind = PLC_FUNCTION;
        result = plc_need_child(plc, plc_need_child(plc, interface, "returnType"), NULL)->name;
    }
    plc_pou_t *pou = plc_add_pou(plc, kind, plc_need_attribute(plc, element, "name"), result);
    read_sections(plc, pou, interface);
    const plc_element_t *body = plc_need_child(plc, element, "body");
    pou->ladder = plc_child(body, "LD");
    if (pou->ladder == NULL) {
        const plc_element_t *text = plc_need_child(plc, plc_need_child(plc, body, "ST"), NULL);
        pou->text = plc_tokens(plc, text->text, text->line);
    }
}

static const plc_element_t *named_child(plc_t *plc, const plc_element_t *parent, const char *kind) {
    const plc_element_t *child = plc_need_child(plc, parent, kind);
    plc_check_name(plc, plc_need_attribute(plc, child, "name"));
    return child;
}

void plc_read_xml(plc_t *plc, const char *xml) {
    const plc_element_t *project = plc_parse_xml(plc, xml);
    const plc_element_t *pous = plc_need_child(plc, plc_need_child(plc, project, "types"), "pous");
    for (const plc_element_t *at = pous->first; at != NULL; at = at->next) {
        read_pou(plc, at);
    }
    const plc_element_t *instances = plc_need_child(plc, project, "instances");
    const plc_element_t *configuration =
        named_child(plc, plc_need_child(plc, instances, "configurations"), "configuration");
    const plc_element_t *resource = named_child(plc, configuration, "resource");
    read_sections(plc, &plc->configuration, configuration);
    read_sections(plc, &plc->configuration, resource);
    const plc_element_t *task = named_child(plc, resource, "task");
    plc->interval = constant_in(plc, task, "interval", PLC_TIME).whole;
    plc->program = plc_pou_named(
        plc, plc_need_attribute(plc, named_child(plc, task, "pouInstance"), "typeName"));
}
