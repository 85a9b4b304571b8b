/* File order and position give the order of execution, and the coils' executionOrderId repeats it.
 * Boxes and the variables that they write carry none: Beremiz runs all that have one ahead of every
 * coil, which would take them out of their rungs. */
#include "workbench/export/ladder/xml_body.h"

#include <stdlib.h>
#include <string.h>

#include "workbench/report/html.h"

enum { MARGIN = 20, LINE_HEIGHT = 20, LINE_CHARACTERS = 100 };

typedef holon_ladder_element_t element_t;

typedef struct {
    FILE *out;
    int top; /* of what is being written */
    int last_id;
    int last_order;
} sheet_t;

void holon_ladder_xml_text(FILE *out, const char *tag, const char *text) {
    char *lines = holon_copy_text(text);
    (void)fprintf(out, "<%s><xhtml:p>", tag);
    char *line = lines;
    for (char *end = strchr(line, '\n'); end != NULL; end = strchr(line, '\n')) {
        *end = '\0';
        holon_html_text(out, line);
        (void)fputc('\n', out);
        line = end + 1;
    }
    holon_html_text(out, line);
    (void)fprintf(out, "</xhtml:p></%s>", tag);
    free(lines);
}

static void write_position(const sheet_t *sheet, int x, int y) {
    (void)fprintf(sheet->out, "<position x=\"%d\" y=\"%d\"/>", MARGIN + x, sheet->top + y);
}

static void write_comment(sheet_t *sheet, const char *text) {
    int height = LINE_HEIGHT * (2 + (int)strlen(text) / LINE_CHARACTERS);
    (void)fprintf(sheet->out, "          <comment localId=\"%d\" width=\"%d\" height=\"%d\">",
                  ++sheet->last_id, HOLON_LADDER_WIDTH, height);
    write_position(sheet, 0, 0);
    holon_ladder_xml_text(sheet->out, "content", text);
    (void)fputs("</comment>\n", sheet->out);
    sheet->top += height + MARGIN / 2;
}

/* The points of a wire run backwards, from the input to the output that feeds it. */
static void write_input(const sheet_t *sheet, const element_t *element,
                        const holon_ladder_pin_t *pin) {
    (void)fprintf(sheet->out, "<connectionPointIn><relPosition x=\"0\" y=\"%d\"/>",
                  pin->y - element->y);
    for (int i = 0; i < pin->wire_count; i++) {
        const holon_ladder_wire_t *wire = &pin->wires[i];
        (void)fprintf(sheet->out, "<connection refLocalId=\"%d\"", wire->from->id);
        if (wire->pin != NULL) {
            (void)fprintf(sheet->out, " formalParameter=\"%s\"", wire->pin);
        }
        (void)fputc('>', sheet->out);
        for (int point = wire->point_count - 1; point >= 0; point--) {
            write_position(sheet, wire->points[point].x, wire->points[point].y);
        }
        (void)fputs("</connection>", sheet->out);
    }
    (void)fputs("</connectionPointIn>", sheet->out);
}

static void write_output(const sheet_t *sheet, const element_t *element,
                         const holon_ladder_pin_t *pin) {
    (void)fprintf(sheet->out,
                  "<connectionPointOut%s><relPosition x=\"%d\" y=\"%d\"/></connectionPointOut>",
                  element->kind == HOLON_LADDER_LEFT_RAIL ? " formalParameter=\"\"" : "",
                  element->width, pin->y - element->y);
}

static void write_pins(const sheet_t *sheet, const element_t *element, bool inputs) {
    bool box = element->kind == HOLON_LADDER_BOX;
    for (int i = 0; i < (inputs ? element->input_count : element->output_count); i++) {
        const holon_ladder_pin_t *pin = inputs ? &element->inputs[i] : &element->outputs[i];
        if (box) {
            (void)fprintf(sheet->out, "\n            <variable formalParameter=\"%s\"%s>",
                          pin->name, pin->negated ? " negated=\"true\"" : "");
        }
        (inputs ? write_input : write_output)(sheet, element, pin);
        (void)fputs(box ? "</variable>" : "", sheet->out);
    }
}

static void write_attributes(sheet_t *sheet, const element_t *element) {
    FILE *out = sheet->out;
    if (element->kind == HOLON_LADDER_BOX) {
        (void)fprintf(out, " typeName=\"%s\"", element->text);
        if (element->variable != NULL) {
            (void)fprintf(out, " instanceName=\"%s\"", element->variable->name);
        }
    }
    if (element->kind == HOLON_LADDER_COIL) {
        (void)fprintf(out, " executionOrderId=\"%d\"", ++sheet->last_order);
    }
    if (element->storage != HOLON_PLC_COIL) {
        (void)fprintf(out, " storage=\"%s\"", element->storage == HOLON_PLC_SET ? "set" : "reset");
    }
    (void)fprintf(out, "%s width=\"%d\" height=\"%d\">",
                  element->negated ? " negated=\"true\"" : "", element->width, element->height);
}

static void write_element(sheet_t *sheet, const element_t *element) {
    static const struct {
        const char *tag;
        const char *text_tag;
    } forms[] = {
        [HOLON_LADDER_LEFT_RAIL] = {"leftPowerRail", NULL},
        [HOLON_LADDER_RIGHT_RAIL] = {"rightPowerRail", NULL},
        [HOLON_LADDER_CONTACT] = {"contact", "variable"},
        [HOLON_LADDER_COIL] = {"coil", "variable"},
        [HOLON_LADDER_BOX] = {"block", NULL},
        [HOLON_LADDER_SOURCE] = {"inVariable", "expression"},
        [HOLON_LADDER_TARGET] = {"outVariable", "expression"},
    };
    FILE *out = sheet->out;
    bool box = element->kind == HOLON_LADDER_BOX;
    (void)fprintf(out, "          <%s localId=\"%d\"", forms[element->kind].tag, element->id);
    write_attributes(sheet, element);
    write_position(sheet, element->x, element->y);
    (void)fputs(box ? "<inputVariables>" : "", out);
    write_pins(sheet, element, true);
    (void)fputs(box ? "</inputVariables><inOutVariables/><outputVariables>" : "", out);
    write_pins(sheet, element, false);
    (void)fputs(box ? "</outputVariables>" : "", out);
    if (forms[element->kind].text_tag != NULL) {
        holon_html_element(out, forms[element->kind].text_tag, "", "%s", element->text);
    }
    (void)fprintf(out, "</%s>\n", forms[element->kind].tag);
}

/* Beremiz ignores where a rail's pins are, and spreads them evenly from 20 below its top to 20
 * above its foot. So a rail ends there. */
static element_t trim_rail(element_t element) {
    enum { OVERHANG = 20 };
    bool left = element.kind == HOLON_LADDER_LEFT_RAIL;
    const holon_ladder_pin_t *pins = left ? element.outputs : element.inputs;
    int count = left ? element.output_count : element.input_count;
    if ((left || element.kind == HOLON_LADDER_RIGHT_RAIL) && count > 0) {
        int top = pins[0].y;
        int foot = top;
        for (int i = 1; i < count; i++) {
            top = pins[i].y < top ? pins[i].y : top;
            foot = pins[i].y > foot ? pins[i].y : foot;
        }
        element.y = top - OVERHANG;
        element.height = foot - top + 2 * OVERHANG;
    }
    return element;
}

static void write_network(sheet_t *sheet, holon_arena_t *arena, const holon_plc_rung_t *rung,
                          const holon_ladder_network_t *network) {
    if (rung->section != NULL && !network->continued) {
        write_comment(sheet, holon_arena_format(arena, "=== %s ===", rung->section));
    }
    write_comment(sheet,
                  holon_arena_format(arena, "Rung %d%s: %s", network->rung + 1,
                                     network->continued ? ", continued" : "", rung->comment));
    for (int i = 0; i < network->element_count; i++) {
        element_t element = trim_rail(*network->elements[i]);
        write_element(sheet, &element);
    }
    sheet->top += network->height + MARGIN;
}

void holon_ladder_xml_body(FILE *out, const holon_ladder_t *ladder) {
    if (ladder->pou->text != NULL) {
        (void)fputs("        <body>", out);
        holon_ladder_xml_text(out, "ST", ladder->pou->text);
        (void)fputs("</body>\n", out);
        return;
    }
    holon_arena_t *arena = holon_arena_new();
    sheet_t sheet = {.out = out, .top = MARGIN, .last_id = ladder->last_id};
    (void)fputs("        <body><LD>\n", out);
    for (int i = 0; i < ladder->network_count; i++) {
        const holon_ladder_network_t *network = &ladder->networks[i];
        write_network(&sheet, arena, &ladder->pou->rungs[network->rung], network);
    }
    (void)fputs("        </LD></body>\n", out);
    holon_arena_destroy(&arena);
}
