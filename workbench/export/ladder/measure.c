#include "workbench/export/ladder/measure.h"

#include <string.h>

enum { GRID = HOLON_LADDER_GRID, PITCH = HOLON_LADDER_PITCH, HEAD = HOLON_LADDER_HEAD };

static int text_width(const char *text) {
    int width = ((int)strlen(text) * 73 + 9) / 10;
    return (width + PITCH - 1) / PITCH * PITCH;
}

holon_ladder_size_t holon_ladder_label_size(const holon_plc_variable_t *variable) {
    bool located = variable->address != NULL;
    int width = holon_ladder_larger(text_width(variable->name),
                                    located ? text_width(variable->address) : 0);
    return (holon_ladder_size_t){holon_ladder_larger(width, 2 * PITCH) + PITCH,
                                 located ? 4 * GRID : 3 * GRID, GRID};
}

holon_ladder_size_t holon_ladder_operand_size(const holon_ladder_operand_t *operand, bool output) {
    if (operand->circuit != NULL) {
        return holon_ladder_size(operand->circuit);
    }
    if (output && operand->variable->type == HOLON_PLC_BOOL) {
        return holon_ladder_label_size(operand->variable);
    }
    bool located = operand->variable != NULL && operand->variable->address != NULL;
    int address = located ? text_width(operand->variable->address) : 0;
    int width = holon_ladder_larger(text_width(operand->text), address);
    return (holon_ladder_size_t){width + 2 * PITCH, located ? 3 * GRID : GRID, GRID};
}

/* The size of one side of a box, under its EN or ENO. */
static holon_ladder_size_t side_size(const holon_ladder_operand_t *operands, int count,
                                     bool output) {
    holon_ladder_size_t side = {0, 0, GRID};
    for (int i = 0; i < count; i++) {
        holon_ladder_size_t size = holon_ladder_operand_size(&operands[i], output);
        side.width = holon_ladder_larger(side.width, size.width);
        side.below += size.above + size.below;
    }
    return side;
}

static int names_width(const holon_ladder_operand_t *operands, int count) {
    int width = text_width("ENO");
    for (int i = 0; i < count; i++) {
        width = holon_ladder_larger(width, text_width(operands[i].name));
    }
    return width;
}

holon_ladder_columns_t holon_ladder_columns(const holon_ladder_term_t *box) {
    int body =
        names_width(box->inputs, box->input_count) + names_width(box->outputs, box->output_count);
    body = holon_ladder_larger(body, text_width(box->type));
    if (box->variable != NULL) {
        body = holon_ladder_larger(body + PITCH, text_width(box->variable->name));
    }
    int outputs = side_size(box->outputs, box->output_count, true).width;
    return (holon_ladder_columns_t){side_size(box->inputs, box->input_count, false).width + GRID,
                                    body, outputs + GRID};
}

int holon_ladder_lift(const holon_ladder_term_t *box) {
    return box->output_count == 0 ? PITCH : 0;
}

static holon_ladder_size_t box_size(const holon_ladder_term_t *box) {
    holon_ladder_columns_t columns = holon_ladder_columns(box);
    int below = holon_ladder_larger(side_size(box->inputs, box->input_count, false).below,
                                    side_size(box->outputs, box->output_count, true).below);
    int above = HEAD + (box->variable != NULL ? PITCH : GRID);
    int lift = holon_ladder_lift(box);
    return (holon_ladder_size_t){columns.inputs + columns.body + columns.outputs, above + lift,
                                 holon_ladder_larger(below, GRID + PITCH) - lift};
}

holon_ladder_size_t holon_ladder_size(const holon_ladder_term_t *term) {
    if (term->kind == HOLON_LADDER_TERM_BOX) {
        return box_size(term);
    }
    if (term->kind == HOLON_LADDER_TERM_CONTACT || term->kind == HOLON_LADDER_TERM_COIL) {
        return holon_ladder_label_size(term->variable);
    }
    holon_ladder_size_t whole = {0, 0, 0};
    for (int i = 0; i < term->count; i++) {
        holon_ladder_size_t size = holon_ladder_size(term->items[i]);
        if (term->kind == HOLON_LADDER_TERM_SERIES || i == 0) {
            whole.width += size.width;
            whole.above = holon_ladder_larger(whole.above, size.above);
            whole.below = holon_ladder_larger(whole.below, size.below);
        } else {
            whole.width = holon_ladder_larger(whole.width, size.width);
            whole.below += size.above + size.below;
        }
    }
    return whole;
}
