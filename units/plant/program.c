#include "units/plant/program.h"

#include <math.h>
#include <stdlib.h>

#include "model/memory.h"

typedef enum { ADD, SUBTRACT, MULTIPLY, DIVIDE, ROOT, UNARY, BINARY, TERM } code_t;

typedef struct {
    code_t code;
    bool owns_result;
    double *result;
    const double *a;
    const double *b;
    const holon_term_t *term;
} operation_t;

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

holon_program_t *holon_program_new(double *signals, const bool *moving) {
    holon_program_t *program = holon_alloc(1, sizeof *program);
    program->signals = signals;
    program->moving = moving;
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
    operations_t *list = moves(program, term) ? &program->always : &program->once;
    list->items = holon_grow(list->items, list->count, sizeof operation);
    list->items[list->count++] = operation;
    return operation.result;
}

bool holon_program_add(holon_program_t *program, double *target, const holon_term_t *term) {
    compile(program, term, target);
    return moves(program, term);
}

static void run(const operations_t *operations, const double *signals) {
    for (int i = 0; i < operations->count; i++) {
        const operation_t *op = &operations->items[i];
        switch (op->code) {
        case ADD:
            *op->result = *op->a + *op->b;
            break;
        case SUBTRACT:
            *op->result = *op->a - *op->b;
            break;
        case MULTIPLY:
            *op->result = *op->a * *op->b;
            break;
        case DIVIDE:
            *op->result = *op->a / *op->b;
            break;
        case ROOT:
            *op->result = sqrt(*op->a);
            break;
        case UNARY:
            *op->result = op->term->function->unary(*op->a);
            break;
        case BINARY:
            *op->result = op->term->function->binary(*op->a, *op->b);
            break;
        case TERM:
            *op->result = holon_term_value(op->term, signals);
            break;
        }
    }
}

void holon_program_prepare(const holon_program_t *program) {
    run(&program->once, program->signals);
}

void holon_program_run(const holon_program_t *program) {
    run(&program->always, program->signals);
}
