#include "units/plant/program.h"

#include <math.h>
#include <stdlib.h>

#include "model/memory.h"

/* Those that end in _ON work on the result of the operation before, which is still in a register;
 * those in _BY have it as their second operand. */
typedef enum {
    ADD,
    SUBTRACT,
    MULTIPLY,
    DIVIDE,
    ROOT,
    ADD_ON,
    SUBTRACT_ON,
    MULTIPLY_ON,
    DIVIDE_ON,
    ROOT_ON,
    SUBTRACT_BY,
    DIVIDE_BY,
    UNARY,
    BINARY,
    TERM,
    END
} code_t;

typedef struct {
    code_t code;
    bool owns_result;
    double *result;
    const double *a;
    const double *b;
    const holon_term_t *term;
} operation_t;

/* An END follows the last. */
typedef struct {
    operation_t *items;
    int count;
} operations_t;

struct holon_program {
    double *signals;
    const bool *moving;
    operations_t once;
    operations_t always;
};

static void end_list(operations_t *list) {
    list->items = holon_grow(list->items, list->count, sizeof *list->items);
    list->items[list->count].code = END;
}

holon_program_t *holon_program_new(double *signals, const bool *moving) {
    holon_program_t *program = holon_alloc(1, sizeof *program);
    program->signals = signals;
    program->moving = moving;
    end_list(&program->once);
    end_list(&program->always);
    return program;
}

static void free_operations(operations_t *operations) {
    for (int i = 0; i < operations->count; i++) {
        if (operations->items[i].owns_result) {
            free(operations->items[i].result);
        }
    }
    free(operations->items);
}

void holon_program_destroy(holon_program_t **program) {
    if (*program != NULL) {
        free_operations(&(*program)->once);
        free_operations(&(*program)->always);
        free(*program);
        *program = NULL;
    }
}

static bool moves(const holon_program_t *program, const holon_term_t *term) {
    bool moving = term->op == HOLON_OP_SIGNAL && program->moving[term->signal];
    for (int i = 0; i < HOLON_COUNT(term->operands) && term->operands[i] != NULL && !moving; i++) {
        moving = moves(program, term->operands[i]);
    }
    return moving;
}

/* A choice is left to the tree, which evaluates only the branch taken. */
static code_t code_of(const holon_term_t *term) {
    switch (term->op) {
    case HOLON_OP_ADD:
        return ADD;
    case HOLON_OP_SUBTRACT:
        return SUBTRACT;
    case HOLON_OP_MULTIPLY:
        return MULTIPLY;
    case HOLON_OP_DIVIDE:
        return DIVIDE;
    case HOLON_OP_CALL:
        if (term->function->unary == NULL) {
            return BINARY;
        }
        return term->function == holon_function_find("sqrt") ? ROOT : UNARY;
    default:
        return TERM;
    }
}

static void append(operations_t *list, operation_t operation) {
    const double *last = list->count > 0 ? list->items[list->count - 1].result : NULL;
    if (last != NULL && operation.code <= ROOT && operation.a == last) {
        operation.code += ADD_ON;
    } else if (last != NULL && operation.code <= DIVIDE && operation.b == last) {
        static const code_t turned[] = {ADD_ON, SUBTRACT_BY, MULTIPLY_ON, DIVIDE_BY};
        operation.code = turned[operation.code];
        operation.b = operation.a;
    }
    list->items[list->count++] = operation;
    end_list(list);
}

/* Returns where its value will be: in `result`, unless that is NULL. */
static const double *compile(holon_program_t *program, const holon_term_t *term, double *result) {
    if (result == NULL && term->op == HOLON_OP_SIGNAL) {
        return &program->signals[term->signal];
    }
    if (result == NULL && term->op == HOLON_OP_CONSTANT) {
        return &term->constant;
    }
    operation_t operation = {.code = code_of(term), .owns_result = result == NULL, .term = term};
    if (operation.code != TERM) {
        operation.a = compile(program, term->operands[0], NULL);
        operation.b = term->operands[1] != NULL ? compile(program, term->operands[1], NULL) : NULL;
    }
    operation.result = result != NULL ? result : holon_alloc(1, sizeof(double));
    append(moves(program, term) ? &program->always : &program->once, operation);
    return operation.result;
}

bool holon_program_add(holon_program_t *program, double *target, const holon_term_t *term) {
    compile(program, term, target);
    return moves(program, term);
}

static void run(const operation_t *op, const double *signals) {
    double last = 0;
    for (;; op++) {
        switch (op->code) {
        case ADD:
            last = *op->a + *op->b;
            break;
        case SUBTRACT:
            last = *op->a - *op->b;
            break;
        case MULTIPLY:
            last = *op->a * *op->b;
            break;
        case DIVIDE:
            last = *op->a / *op->b;
            break;
        case ROOT:
            last = sqrt(*op->a);
            break;
        case ADD_ON:
            last += *op->b;
            break;
        case SUBTRACT_ON:
            last -= *op->b;
            break;
        case MULTIPLY_ON:
            last *= *op->b;
            break;
        case DIVIDE_ON:
            last /= *op->b;
            break;
        case ROOT_ON:
            last = sqrt(last);
            break;
        case SUBTRACT_BY:
            last = *op->b - last;
            break;
        case DIVIDE_BY:
            last = *op->b / last;
            break;
        case UNARY:
            last = op->term->function->unary(*op->a);
            break;
        case BINARY:
            last = op->term->function->binary(*op->a, *op->b);
            break;
        case TERM:
            last = holon_term_value(op->term, signals);
            break;
        case END:
            return;
        default:
            __builtin_unreachable();
        }
        *op->result = last;
    }
}

void holon_program_prepare(const holon_program_t *program) {
    run(program->once.items, program->signals);
}

void holon_program_run(const holon_program_t *program) {
    run(program->always.items, program->signals);
}
