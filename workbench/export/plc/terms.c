/* Expressions, edges, timers and commands as rungs. */
#include "workbench/export/plc/lowering.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* The TIME of many PLCs ends after 24 days. */
static const double LONGEST_TIMER = 20 * 86400.0;

bool holon_suits_timer(double seconds) {
    return holon_time_from_seconds(seconds) > 0 && seconds <= LONGEST_TIMER;
}

static holon_plc_value_t lower_term(holon_lowering_t *lowering, const holon_expr_t *expr,
                                    const holon_term_t *term);

/* True if a value cannot be NaN, short of an overflow. */
static bool is_sound(holon_plc_value_t value) {
    static const char *const closed[] = {"ADD", "SUB", "MUL", "SEL", "MIN", "MAX", "ABS", "DIV"};
    if (value->type != HOLON_PLC_REAL && value->type != HOLON_PLC_LREAL) {
        return true;
    }
    if (value->op != HOLON_PLC_CALL) {
        return value->op == HOLON_PLC_LITERAL || value->variable->finite;
    }
    bool sound = strstr(value->function, "_TO_") != NULL;
    for (int i = 0; i < HOLON_COUNT(closed); i++) {
        sound |= strcmp(value->function, closed[i]) == 0;
    }
    for (int i = 0; i < value->count; i++) {
        sound &= is_sound(value->operands[i]);
    }
    return sound;
}

/* DIV is only for a fixed divisor: with a zero, text and ladder give different results. */
static holon_plc_value_t lower_division(holon_lowering_t *lowering, const holon_term_t *divisor,
                                        holon_plc_value_t a, holon_plc_value_t b) {
    holon_draft_t *draft = lowering->draft;
    return fabs(holon_setting_value(lowering->setting, divisor)) > 0
               ? holon_plc_operate(draft, HOLON_OP_DIVIDE, a, b)
               : holon_plc_call(draft, holon_library_block(draft, "holon_divide"), a, b);
}

static holon_plc_value_t lower_call(holon_lowering_t *lowering, const holon_function_t *function,
                                    holon_plc_value_t a, holon_plc_value_t b) {
    static const char *const standard[][2] = {
        {"abs", "ABS"}, {"min", "MIN"}, {"max", "MAX"},   {"sqrt", "SQRT"}, {"pow", "EXPT"},
        {"exp", "EXP"}, {"ln", "LN"},   {"log", "LN"},    {"log10", "LOG"}, {"sin", "SIN"},
        {"cos", "COS"}, {"tan", "TAN"}, {"asin", "ASIN"}, {"acos", "ACOS"}, {"atan", "ATAN"}};
    bool hides_nan = (strcmp(function->name, "min") == 0 || strcmp(function->name, "max") == 0) &&
                     !(is_sound(a) && is_sound(b));
    for (int i = 0; i < HOLON_COUNT(standard) && !hides_nan; i++) {
        if (strcmp(function->name, standard[i][0]) == 0) {
            return holon_plc_call(lowering->draft, standard[i][1], a, b);
        }
    }
    return holon_plc_call(
        lowering->draft,
        holon_library_block(lowering->draft, HOLON_TEXT(lowering, "holon_%s", function->name)), a,
        b);
}

static holon_plc_value_t lower_operation(holon_lowering_t *lowering, const holon_expr_t *expr,
                                         const holon_term_t *term) {
    holon_draft_t *draft = lowering->draft;
    holon_plc_value_t operands[HOLON_COUNT(term->operands)] = {0};
    for (int i = 0; i < HOLON_COUNT(operands) && term->operands[i] != NULL; i++) {
        operands[i] = lower_term(lowering, expr, term->operands[i]);
    }
    switch (term->op) {
    case HOLON_OP_CONSTANT:
        return holon_plc_number(draft,
                                term->type == HOLON_TYPE_BOOL ? HOLON_PLC_BOOL : HOLON_PLC_LREAL,
                                term->constant);
    case HOLON_OP_SIGNAL:
        return holon_slot_value(lowering, term->signal);
    case HOLON_OP_CALL:
        return lower_call(lowering, term->function, operands[0], operands[1]);
    case HOLON_OP_IF:
        return holon_plc_if(draft, operands[0], operands[1], operands[2]);
    case HOLON_OP_NOT:
        return holon_plc_not(draft, operands[0]);
    case HOLON_OP_NEGATE:
        return holon_plc_operate(draft, HOLON_OP_MULTIPLY,
                                 holon_plc_number(draft, HOLON_PLC_LREAL, -1), operands[0]);
    case HOLON_OP_DIVIDE:
        return lower_division(lowering, term->operands[1], operands[0], operands[1]);
    case HOLON_OP_AND:
        return holon_plc_and(draft, operands[0], operands[1]);
    case HOLON_OP_OR:
        return holon_plc_or(draft, operands[0], operands[1]);
    default:
        return holon_plc_operate(draft, term->op, operands[0], operands[1]);
    }
}

/* A value gets a rung of its own, again wherever what it reads has changed. */
static holon_plc_value_t name_value(holon_lowering_t *lowering, const holon_named_term_t *named,
                                    holon_plc_value_t value) {
    holon_plc_part_t *part = holon_names_get(lowering->values, named->name);
    if (part == NULL) {
        const holon_unit_def_t *unit = lowering->unit;
        const char *name = NULL;
        for (int i = 0; i < unit->signal_count && name == NULL; i++) {
            name = unit->signals[i].name == named->name ? lowering->slots[i].name : NULL;
        }
        part = holon_arena_alloc(lowering->draft->arena, 1, sizeof *part);
        part->result = holon_draft_variable(
            lowering->draft,
            name != NULL ? name : holon_draft_name(lowering->draft, "%s", named->name), value->type,
            named->name);
        holon_names_add(lowering->values, named->name, part);
    }
    uint64_t key = holon_plc_key(value);
    if (part->key != key) {
        holon_draft_assign(lowering->draft,
                           HOLON_TEXT(lowering, "%s: %s", named->name, named->text),
                           lowering->always, part->result, value);
        part->key = key;
    }
    return holon_plc_read(lowering->draft, part->result);
}

static holon_plc_value_t lower_term(holon_lowering_t *lowering, const holon_expr_t *expr,
                                    const holon_term_t *term) {
    double fixed =
        term->type == HOLON_TYPE_BOOL ? holon_setting_value(lowering->setting, term) : NAN;
    if (!isnan(fixed)) {
        return holon_plc_flag(lowering->draft, fixed != 0);
    }
    holon_plc_value_t value = lower_operation(lowering, expr, term);
    for (int i = 0; i < expr->named_count && value->op > HOLON_PLC_NOT; i++) {
        if (expr->named[i].term == term) {
            return name_value(lowering, &expr->named[i], value);
        }
    }
    return value;
}

holon_plc_value_t holon_lower_expr(holon_lowering_t *lowering, const holon_expr_t *expr) {
    return expr != NULL ? lower_term(lowering, expr, expr->root) : lowering->always;
}

static const char *const block_names[] = {"rise", "fall", "on_delay", "off_delay", "pulse"};

/* `seconds` is NaN for a delay that can change. */
static bool is_standard(holon_block_kind_t kind, double seconds) {
    return (kind == HOLON_BLOCK_ON_DELAY || kind == HOLON_BLOCK_OFF_DELAY) &&
           holon_suits_timer(seconds);
}

static holon_plc_part_t *new_block(holon_lowering_t *lowering, holon_block_kind_t kind,
                                   double seconds, const char *stem, const char *comment) {
    static const char *const words[] = {"rose", "fell", "delayed", "held", "pulse"};
    holon_draft_t *draft = lowering->draft;
    const char *type = kind == HOLON_BLOCK_ON_DELAY ? "TON" : "TOF";
    bool edge = kind < HOLON_BLOCK_ON_DELAY;
    if (!is_standard(kind, seconds)) {
        type = holon_library_block(
            draft, edge ? "holon_edge" : HOLON_TEXT(lowering, "holon_%s", block_names[kind]));
    }
    holon_plc_part_t *part = holon_arena_alloc(draft->arena, 1, sizeof *part);
    part->result = holon_helper(lowering, HOLON_PLC_BOOL, comment, "%s_%s", stem, words[kind]);
    part->instance = holon_draft_instance(
        draft, holon_draft_name(draft, "%s_%s", stem, edge ? "edge" : "timer"), type, comment);
    return part;
}

typedef struct {
    holon_block_kind_t kind;
    holon_plc_value_t input;
    holon_plc_value_t delay;
    double seconds;
    holon_plc_value_t sample;
} block_call_t;

static void run_block(holon_lowering_t *lowering, holon_plc_part_t *part, const block_call_t *call,
                      holon_plc_value_t when) {
    holon_draft_t *draft = lowering->draft;
    holon_pins_t pins = {0};
    holon_pins_give(&pins, "IN", call->input);
    if (call->kind < HOLON_BLOCK_ON_DELAY) {
        holon_pins_give(&pins, "sample", call->sample);
        holon_pins_take(&pins, call->kind == HOLON_BLOCK_RISE ? "rose" : "fell", part->result);
    } else if (is_standard(call->kind, call->seconds)) {
        holon_pins_give(&pins, "PT", holon_plc_number(draft, HOLON_PLC_TIME, call->seconds));
    } else {
        holon_pins_give(&pins, "delay", holon_plc_convert(draft, call->delay, HOLON_PLC_LREAL));
        holon_pins_give(&pins, "now", holon_slot_value(lowering, lowering->unit->status.time));
    }
    holon_pins_take(&pins, "Q", call->kind >= HOLON_BLOCK_ON_DELAY ? part->result : NULL);
    holon_draft_run(draft, HOLON_TEXT(lowering, "%s", part->result->comment), when, part->instance,
                    &pins);
}

static block_call_t prepare(holon_lowering_t *lowering, const holon_expr_t *expr,
                            const holon_block_t *block) {
    block_call_t call = {.kind = block->kind, .input = lower_term(lowering, expr, block->input)};
    if (block->delay != NULL) {
        call.delay = lower_term(lowering, expr, block->delay);
        call.seconds = holon_setting_value(lowering->setting, block->delay);
    }
    return call;
}

static uint64_t key_of(const block_call_t *call) {
    return holon_plc_key(call->input) + 3 * (call->delay != NULL ? holon_plc_key(call->delay) : 0);
}

static holon_plc_part_t *name_block(holon_lowering_t *lowering, const block_call_t *call,
                                    const char *owner, const char *text) {
    holon_plc_value_t input =
        call->input->op == HOLON_PLC_NOT ? call->input->operands[0] : call->input;
    if (input->op != HOLON_PLC_READ) {
        return new_block(lowering, call->kind, call->seconds, owner,
                         HOLON_TEXT(lowering, "The %s in: %s", block_names[call->kind], text));
    }
    const char *stem =
        HOLON_TEXT(lowering, "%s%s", input->variable->name, input != call->input ? "_off" : "");
    return new_block(lowering, call->kind, call->seconds, stem,
                     HOLON_TEXT(lowering, "The %s of %s%s", block_names[call->kind],
                                input != call->input ? "not " : "", input->variable->name));
}

/* Each use of a value has its own copy of the blocks in it. Those that are given the same share
 * one. */
static void lower_block(holon_lowering_t *lowering, const holon_expr_t *expr,
                        const holon_block_t *block, holon_sampling_t sampling) {
    block_call_t call = prepare(lowering, expr, block);
    call.sample = sampling.sample;
    if (holon_plc_is(call.input, 0)) {
        lowering->slots[block->signal].alias = lowering->never;
        return;
    }
    const char *key = sampling.refreshed && block->delay != NULL
                          ? HOLON_TEXT(lowering, "%d", block->memory)
                          : HOLON_TEXT(lowering, "%s %d %" PRIx64, lowering->draft->pou->name,
                                       block->kind, key_of(&call));
    holon_plc_part_t *part = holon_names_get(lowering->shared, key);
    if (part == NULL) {
        part = name_block(lowering, &call, sampling.owner, expr->text);
        part->key = key_of(&call);
        holon_names_add(lowering->shared, key, part);
        run_block(lowering, part, &call, lowering->always);
    }
    lowering->blocks[block->memory] = part;
    lowering->slots[block->signal].variable = part->result;
}

void holon_lower_blocks(holon_lowering_t *lowering, const holon_expr_t *expr,
                        holon_sampling_t sampling) {
    for (int i = 0; expr != NULL && i < expr->block_count; i++) {
        lower_block(lowering, expr, &expr->blocks[i], sampling);
    }
}

void holon_lower_refresh(holon_lowering_t *lowering, const holon_expr_t *expr,
                         holon_plc_value_t when) {
    bool repeats = lowering->draft->pou->kind != HOLON_PLC_PROGRAM;
    for (int i = 0; expr != NULL && i < expr->block_count; i++) {
        holon_plc_part_t *part = lowering->blocks[expr->blocks[i].memory];
        if (part != NULL && expr->blocks[i].delay != NULL) {
            block_call_t call = prepare(lowering, expr, &expr->blocks[i]);
            if (repeats || part->key != key_of(&call) || !holon_plc_is(when, 1)) {
                run_block(lowering, part, &call, when);
            }
        }
    }
}

holon_plc_value_t holon_lower_step(holon_lowering_t *lowering, const holon_expr_t *expr,
                                   const char *owner) {
    holon_lower_blocks(lowering, expr, (holon_sampling_t){.owner = owner});
    return expr != NULL ? holon_lower_expr(lowering, expr) : NULL;
}

holon_plc_value_t holon_lower_delay(holon_lowering_t *lowering, const char *owner,
                                    const char *comment, holon_plc_value_t input,
                                    holon_time_t delay) {
    block_call_t call = {HOLON_BLOCK_ON_DELAY, input,
                         holon_plc_number(lowering->draft, HOLON_PLC_LREAL, holon_seconds(delay)),
                         holon_seconds(delay), NULL};
    if (delay == 0) {
        return input;
    }
    holon_plc_part_t *part = new_block(lowering, call.kind, call.seconds, owner, comment);
    run_block(lowering, part, &call, lowering->always);
    return holon_plc_read(lowering->draft, part->result);
}

void holon_lower_commands(holon_lowering_t *lowering, const holon_commands_t *commands,
                          const char *comment, holon_plc_value_t when) {
    for (int i = 0; i < commands->count; i++) {
        const holon_command_t *command = &commands->items[i];
        if (command->value->root->op == HOLON_OP_CONSTANT) {
            holon_slot_write_number(lowering, comment, when, command->signal,
                                    command->value->root->constant);
        } else {
            holon_slot_write(lowering, comment, when, command->signal,
                             holon_lower_expr(lowering, command->value));
        }
    }
}

void holon_lower_formula(holon_lowering_t *lowering, const holon_formula_t *formula,
                         const char *comment) {
    holon_plc_variable_t *variable = holon_slot_variable(lowering, formula->signal);
    holon_plc_value_t value = holon_lower_step(lowering, formula->expr, variable->name);
    const holon_plc_slot_t *override = &lowering->slots[formula->override];
    holon_plc_value_t given = holon_plc_read(lowering->draft, override->given);
    holon_plc_value_t set = holon_plc_read(lowering->draft, override->variable);
    holon_draft_assign(lowering->draft, comment, value != NULL ? lowering->always : given, variable,
                       value != NULL ? holon_plc_if(lowering->draft, given, set, value) : set);
}

/* A block may run several times a scan, or not at all, so no value is taken in or out. */
static void forget_values(const holon_lowering_t *lowering) {
    for (int i = 0; i < holon_names_count(lowering->values); i++) {
        ((holon_plc_part_t *)holon_names_value(lowering->values, i))->key = 0;
    }
}

holon_plc_pou_t *holon_enter_block(holon_lowering_t *lowering, const char *suffix,
                                   const char *comment) {
    holon_draft_t *draft = lowering->draft;
    holon_plc_pou_t *outer = draft->pou;
    draft->pou =
        holon_draft_pou(draft, HOLON_PLC_BLOCK,
                        holon_draft_name(draft, "%s_%s", lowering->unit->name, suffix), comment);
    draft->section = NULL;
    forget_values(lowering);
    return outer;
}

holon_plc_variable_t *holon_leave_block(holon_lowering_t *lowering, holon_plc_pou_t *outer) {
    holon_draft_t *draft = lowering->draft;
    holon_plc_pou_t *pou = draft->pou;
    draft->pou = outer;
    draft->section = NULL;
    forget_values(lowering);
    if (pou->rung_count == 0 && pou->text == NULL) {
        return NULL;
    }
    holon_draft_add(draft, pou);
    return holon_draft_instance(draft, holon_draft_name(draft, "run_%s", pou->name), pou->name, "");
}
