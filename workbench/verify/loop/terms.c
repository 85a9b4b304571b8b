/* Expressions and commands in a model. */
#include "workbench/verify/loop/builder.h"

#include <math.h>

#include "workbench/verify/loop/tokens.h"

double holon_fixed_value(const holon_loop_builder_t *builder, const holon_term_t *term) {
    if (builder->outside) {
        return term->op == HOLON_OP_CONSTANT ? term->constant : NAN;
    }
    return holon_setting_value(builder->plan.setting, term);
}

static int place_of(const holon_loop_builder_t *builder, const holon_term_t *term) {
    int slot = term->op == HOLON_OP_SIGNAL ? holon_slot_of(builder, term->signal) : -1;
    return slot >= 0 && builder->slots[slot].start == HOLON_START_PLACE ? builder->slots[slot].place
                                                                        : -1;
}

static holon_bit_t compare(holon_loop_builder_t *builder, const holon_term_t *term) {
    int place = place_of(builder, term->operands[0]);
    double number = holon_fixed_value(builder, term->operands[1]);
    if (place >= 0 && !isnan(number)) {
        return holon_tokens_compare(builder, place, term->op, number);
    }
    holon_value_t left = holon_evaluate(builder, term->operands[0]);
    return holon_value_compare(builder->algebra, term->op, left,
                               holon_evaluate(builder, term->operands[1]));
}

static holon_bit_t truth(holon_loop_builder_t *builder, const holon_term_t *term) {
    if (term->op == HOLON_OP_NOT) {
        return holon_not(truth(builder, term->operands[0]));
    }
    if (term->op == HOLON_OP_AND || term->op == HOLON_OP_OR) {
        holon_bit_t left = truth(builder, term->operands[0]);
        holon_bit_t right = truth(builder, term->operands[1]);
        return (term->op == HOLON_OP_AND ? holon_both : holon_any)(builder, left, right);
    }
    return holon_op_compares(term->op)
               ? compare(builder, term)
               : holon_value_truth(builder->algebra, holon_evaluate(builder, term));
}

holon_value_t holon_evaluate(holon_loop_builder_t *builder, const holon_term_t *term) {
    if (term->op == HOLON_OP_CONSTANT) {
        return holon_value_constant(builder->algebra, term->constant);
    }
    if (term->op == HOLON_OP_SIGNAL) {
        int slot = holon_slot_of(builder, term->signal);
        return slot >= 0 ? holon_get(builder, slot)
                         : holon_value_unknown(builder->algebra, "another unit's signal", false);
    }
    if (term->op == HOLON_OP_NOT || term->op == HOLON_OP_AND || term->op == HOLON_OP_OR ||
        holon_op_compares(term->op)) {
        return holon_value_of_bit(builder->algebra, truth(builder, term));
    }
    if (term->op == HOLON_OP_IF) {
        holon_bit_t condition = truth(builder, term->operands[0]);
        holon_value_t then = holon_evaluate(builder, term->operands[1]);
        return holon_value_choose(builder->algebra, condition, then,
                                  holon_evaluate(builder, term->operands[2]));
    }
    holon_value_t first = holon_evaluate(builder, term->operands[0]);
    return holon_value_apply(builder->algebra, term, first,
                             term->operands[1] != NULL ? holon_evaluate(builder, term->operands[1])
                                                       : first);
}

holon_bit_t holon_holds(holon_loop_builder_t *builder, const holon_expr_t *expr) {
    return expr != NULL ? truth(builder, expr->root) : HOLON_TRUE;
}

/* A transition's command comes again in every round. */
static void note_command(holon_loop_builder_t *builder, holon_given_command_t given) {
    holon_model_t *model = builder->model;
    for (int i = 0; given.rule < 0 && i < model->command_count; i++) {
        if (model->commands[i].command == given.command) {
            model->commands[i].when = holon_any(builder, model->commands[i].when, given.when);
            return;
        }
    }
    model->commands =
        holon_arena_grow(builder->arena, model->commands, model->command_count, sizeof given);
    model->commands[model->command_count++] = given;
}

void holon_give_commands(holon_loop_builder_t *builder, const holon_commands_t *commands,
                         holon_bit_t when, int rule, holon_origin_t origin) {
    for (int i = 0; i < commands->count && when != HOLON_FALSE; i++) {
        const holon_command_t *command = &commands->items[i];
        holon_value_t value = holon_evaluate(builder, command->value->root);
        holon_put(builder, command->signal, when, value);
        if (command->signal == builder->unit->status.stop_pressed) {
            holon_bit_t presses =
                holon_both(builder, when, holon_value_truth(builder->algebra, value));
            builder->stop_commanded = holon_any(builder, builder->stop_commanded, presses);
        }
        note_command(builder, (holon_given_command_t){command, origin, rule, when});
    }
}
