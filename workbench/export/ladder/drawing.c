#include "workbench/export/ladder/drawing.h"

#include <string.h>

#include "workbench/report/html.h"

typedef holon_ladder_element_t element_t;

static void draw_text(FILE *out, const char *style, int x, int y, const char *text) {
    (void)fprintf(out, "<text class=\"%s\" x=\"%d\" y=\"%d\">", style, x, y);
    holon_html_text(out, text);
    (void)fputs("</text>", out);
}

static void trace_wires(FILE *out, const element_t *element) {
    for (int i = 0; i < element->input_count; i++) {
        const holon_ladder_pin_t *pin = &element->inputs[i];
        for (int j = 0; j < pin->wire_count; j++) {
            const holon_ladder_wire_t *wire = &pin->wires[j];
            for (int point = 0; point < wire->point_count; point++) {
                (void)fprintf(out, "%c%d %d", point == 0 ? 'M' : 'L', wire->points[point].x,
                              wire->points[point].y);
            }
        }
    }
}

static void draw_address(FILE *out, const char *style, int x, int y, const element_t *element) {
    if (element->variable != NULL && element->variable->address != NULL) {
        draw_text(out, style, x, y, element->variable->address);
    }
}

static void draw_symbol(FILE *out, const element_t *element) {
    int middle = element->x + element->width / 2;
    (void)fprintf(out, "<path class=\"symbol\" d=\"M%d %d", element->x, element->y + 10);
    if (element->kind == HOLON_LADDER_COIL) {
        (void)fputs("m5 -9q-10 9 0 18m10 -18q10 9 0 18", out);
    } else {
        (void)fputs("h3m0 -9v18m14 -18v18m0 -9h3", out);
        (void)fputs(element->negated ? "m-14 7l8 -14" : "", out);
    }
    (void)fputs("\"/>", out);
    if (element->storage != HOLON_PLC_COIL) {
        draw_text(out, "middle strong", middle, element->y + 14,
                  element->storage == HOLON_PLC_SET ? "S" : "R");
    }
    draw_text(out, "middle", middle, element->y - 4, element->text);
    draw_address(out, "middle strong", middle, element->y - 17, element);
}

/* Returns the sign that a function is known by, or "". */
static const char *sign_of(const char *function) {
    static const char *const signs[][2] = {
        {"GT", " >"}, {"GE", " ≥"},  {"LT", " <"},  {"LE", " ≤"},  {"EQ", " ="},
        {"NE", " ≠"}, {"ADD", " +"}, {"SUB", " −"}, {"MUL", " ×"}, {"DIV", " ÷"},
    };
    for (int i = 0; i < HOLON_COUNT(signs); i++) {
        if (strcmp(function, signs[i][0]) == 0) {
            return signs[i][1];
        }
    }
    return "";
}

static void draw_box(FILE *out, const element_t *box) {
    int middle = box->x + box->width / 2;
    char title[256] = "";
    holon_append(title, sizeof title, "%s%s", box->text, sign_of(box->text));
    (void)fprintf(out, "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\"/>", box->x, box->y,
                  box->width, box->height);
    draw_text(out, "middle strong", middle, box->y + 15, title);
    if (box->variable != NULL) {
        draw_text(out, "middle", middle, box->y - 5, box->variable->name);
    }
    for (int i = 0; i < box->input_count; i++) {
        const holon_ladder_pin_t *pin = &box->inputs[i];
        draw_text(out, "pin", box->x + 4, pin->y + 4, pin->name);
        if (pin->negated) {
            (void)fprintf(out, "<circle cx=\"%d\" cy=\"%d\" r=\"4\"/>", box->x - 4, pin->y);
        }
    }
    for (int i = 0; i < box->output_count; i++) {
        const holon_ladder_pin_t *pin = &box->outputs[i];
        draw_text(out, "pin end", box->x + box->width - 4, pin->y + 4, pin->name);
    }
}

/* A number is shown without its type. */
static void draw_operand(FILE *out, const element_t *element) {
    bool source = element->kind == HOLON_LADDER_SOURCE;
    int x = source ? element->x + element->width - 3 : element->x + 3;
    const char *mark = strchr(element->text, '#');
    bool typed = mark != NULL && strncmp(element->text, "T#", 2) != 0;
    draw_text(out, source ? "end" : "start", x, element->y + 14, typed ? mark + 1 : element->text);
    draw_address(out, source ? "end strong" : "strong", x, element->y + 1, element);
}

static void draw_element(FILE *out, const element_t *element) {
    if (element->kind == HOLON_LADDER_CONTACT || element->kind == HOLON_LADDER_COIL) {
        draw_symbol(out, element);
    } else if (element->kind == HOLON_LADDER_BOX) {
        draw_box(out, element);
    } else if (element->kind == HOLON_LADDER_SOURCE || element->kind == HOLON_LADDER_TARGET) {
        draw_operand(out, element);
    } else {
        (void)fprintf(out, "<path class=\"rail\" d=\"M%d.5 0v%d\"/>", element->x + 1,
                      element->height);
    }
}

void holon_ladder_draw(FILE *out, const holon_ladder_network_t *network) {
    (void)fprintf(out, "<svg class=\"network\" viewBox=\"0 0 %d %d\"><path d=\"", network->width,
                  network->height);
    for (int i = 0; i < network->element_count; i++) {
        trace_wires(out, network->elements[i]);
    }
    (void)fputs("\"/>", out);
    for (int i = 0; i < network->element_count; i++) {
        draw_element(out, network->elements[i]);
    }
    (void)fputs("</svg>\n", out);
}
