#include "workbench/verify/circuit/descent.h"

#include <stdlib.h>

#include "model/memory.h"
#include "workbench/verify/circuit/frames.h"

enum { NODE_STEPS = 12, MOST_COST = 1 << 20 };

/* With these inputs, every state of the cube steps into the cube of `then`, or makes the target
 * true if there is none. The cube has to be shown out of the frame of `level`. */
typedef struct {
    holon_cube_t cube;
    holon_cube_t inputs;
    int then;
    int level;
} obligation_t;

typedef struct {
    holon_descent_question_t question;
    bool shortest;
    holon_frames_t *frames;
    obligation_t *obligations;
    int count;
    int *open; /* the obligations that are not yet met, by falling level */
    int open_count;
    double total;
    size_t bytes;
    bool *values; /* per node, like the next two */
    int *costs;   /* about how many latches its value rests on */
    bool *wanted;
    holon_bit_t *bits;
} descent_t;

static bool value_of(const descent_t *descent, holon_bit_t bit) {
    return descent->values[bit / 2] != (bit % 2 != 0);
}

static int cost_of(const descent_t *descent, holon_bit_t bit) {
    return descent->wanted[bit / 2] ? 0 : descent->costs[bit / 2];
}

/* Returns the false operand that explains a false AND most cheaply. */
static holon_bit_t cause_of(const descent_t *descent, const holon_circuit_gate_t *gate) {
    if (value_of(descent, gate->a) || value_of(descent, gate->b)) {
        return value_of(descent, gate->a) ? gate->b : gate->a;
    }
    return cost_of(descent, gate->a) <= cost_of(descent, gate->b) ? gate->a : gate->b;
}

static void evaluate_example(descent_t *descent) {
    const holon_circuit_t *circuit = descent->question.circuit;
    holon_frames_example(descent->frames, descent->values);
    for (int i = 0; i < circuit->count; i++) {
        const holon_circuit_gate_t *gate = &circuit->gates[i];
        int cost = gate->kind == HOLON_GATE_LATCH;
        if (gate->kind == HOLON_GATE_AND && descent->question.cone[i]) {
            descent->values[i] = value_of(descent, gate->a) && value_of(descent, gate->b);
            cost = descent->values[i] ? cost_of(descent, gate->a) + cost_of(descent, gate->b)
                                      : cost_of(descent, cause_of(descent, gate));
        }
        descent->costs[i] = cost < MOST_COST ? cost : MOST_COST;
        descent->wanted[i] = false;
    }
    holon_meter_spend(descent->question.meter, NODE_STEPS * (uint64_t)circuit->count);
}

/* Marks enough of the example to give the wanted nodes their values. */
static void want_causes(descent_t *descent) {
    const holon_circuit_t *circuit = descent->question.circuit;
    for (int i = circuit->count - 1; i > 0; i--) {
        const holon_circuit_gate_t *gate = &circuit->gates[i];
        if (!descent->wanted[i] || gate->kind != HOLON_GATE_AND) {
            continue;
        }
        if (descent->values[i]) {
            descent->wanted[gate->a / 2] = descent->wanted[gate->b / 2] = true;
        } else {
            descent->wanted[cause_of(descent, gate) / 2] = true;
        }
    }
}

static holon_cube_t wanted_bits(descent_t *descent, holon_gate_kind_t kind) {
    holon_cube_t cube = {descent->bits, 0};
    for (int i = 0; i < descent->question.circuit->count; i++) {
        if (descent->wanted[i] && descent->question.circuit->gates[i].kind == kind) {
            cube.bits[cube.count++] = 2 * i + !descent->values[i];
        }
    }
    descent->bytes += cube.count * sizeof(holon_bit_t) + sizeof(obligation_t);
    return holon_cube_copy(cube);
}

static void reopen(descent_t *descent, int index, int level) {
    descent->obligations[index].level = level;
    descent->open = holon_grow(descent->open, descent->open_count, sizeof(int));
    int at = descent->open_count++;
    for (; at > 0 && descent->obligations[descent->open[at - 1]].level < level; at--) {
        descent->open[at] = descent->open[at - 1];
    }
    descent->open[at] = index;
}

/* Makes an obligation of the frames' example. Returns a step of the walks that leads into its cube,
 * or -1. */
static int oblige(descent_t *descent, int then, int level) {
    const holon_descent_question_t *question = &descent->question;
    evaluate_example(descent);
    descent->wanted[question->target / 2] = then < 0;
    for (int i = 0; then >= 0 && i < descent->obligations[then].cube.count; i++) {
        int latch = descent->obligations[then].cube.bits[i] / 2;
        descent->wanted[question->circuit->gates[latch].a / 2] = true;
    }
    want_causes(descent);
    holon_cube_t cube = wanted_bits(descent, HOLON_GATE_LATCH);
    descent->obligations = holon_grow(descent->obligations, descent->count, sizeof(obligation_t));
    descent->obligations[descent->count] =
        (obligation_t){cube, wanted_bits(descent, HOLON_GATE_INPUT), then, level};
    reopen(descent, descent->count++, level);
    holon_meter_states(question->meter, ++descent->total);
    holon_meter_bytes(question->meter, descent->bytes);
    if (descent->shortest) {
        return holon_cube_has_start(cube) ? 0 : -1;
    }
    return holon_walks_find(question->walks, cube.bits, cube.count);
}

/* Goes on from a step through the newest obligation to the target. */
static int complete_run(descent_t *descent, int step) {
    for (int at = descent->count - 1; at >= 0; at = descent->obligations[at].then) {
        holon_cube_t inputs = descent->obligations[at].inputs;
        for (int i = 0; i < inputs.count; i++) {
            descent->values[inputs.bits[i] / 2] = inputs.bits[i] % 2 == 0;
        }
        step = holon_walks_extend(descent->question.walks, step, descent->values);
    }
    return step;
}

static void forget_obligations(descent_t *descent) {
    for (int i = 0; i < descent->count; i++) {
        free(descent->obligations[i].cube.bits);
        free(descent->obligations[i].inputs.bits);
    }
    descent->count = descent->open_count = 0;
    descent->bytes = 0;
}

/* Works on the lowest open obligation, and returns as oblige() does. */
static int pursue(descent_t *descent, int top) {
    int index = descent->open[descent->open_count - 1];
    holon_cube_t cube = descent->obligations[index].cube;
    int level = descent->obligations[index].level;
    if (!holon_frames_exclude(descent->frames, level, cube)) {
        holon_verdict_t entered = holon_frames_enter(descent->frames, level, cube);
        if (entered != HOLON_NO) {
            return entered == HOLON_YES ? oblige(descent, index, level - 1) : -1;
        }
        level = holon_frames_learn(descent->frames, level, cube, top);
    }
    descent->open_count--;
    /* Trying it again a level higher finds runs that are longer than there are frames. */
    if (!descent->shortest && level < top) {
        reopen(descent, index, level + 1);
    }
    return -1;
}

/* NO once the target is out of the top frame. */
static holon_verdict_t clear_frame(descent_t *descent, int top, int *step) {
    while (!holon_meter_stopped(descent->question.meter)) {
        int met = -1;
        if (descent->open_count > 0) {
            met = pursue(descent, top);
        } else {
            forget_obligations(descent);
            holon_verdict_t allowed =
                holon_frames_allow(descent->frames, top, descent->question.target);
            if (allowed != HOLON_YES) {
                return allowed;
            }
            met = oblige(descent, -1, top);
        }
        if (met >= 0) {
            *step = complete_run(descent, met);
            return HOLON_YES;
        }
    }
    return HOLON_UNKNOWN;
}

holon_verdict_t holon_descend(const holon_descent_question_t *question, bool shortest, int *step) {
    int nodes = question->circuit->count;
    descent_t descent = {.question = *question,
                         .shortest = shortest,
                         .frames = holon_frames_new(question->circuit, question->cone,
                                                    question->invariants, question->meter),
                         .values = holon_alloc(nodes, sizeof(bool)),
                         .costs = holon_alloc(nodes, sizeof(int)),
                         .wanted = holon_alloc(nodes, sizeof(bool)),
                         .bits = holon_alloc(nodes, sizeof(holon_bit_t))};
    holon_verdict_t verdict = clear_frame(&descent, 0, step);
    for (int top = 0; verdict == HOLON_NO && !holon_frames_close(descent.frames, top); top++) {
        verdict = clear_frame(&descent, top + 1, step);
    }
    forget_obligations(&descent);
    holon_frames_destroy(&descent.frames);
    free(descent.obligations);
    free(descent.open);
    free(descent.values);
    free(descent.costs);
    free(descent.wanted);
    free(descent.bits);
    return verdict;
}
