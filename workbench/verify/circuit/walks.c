#include "workbench/verify/circuit/walks.h"

#include <stdlib.h>

#include "model/memory.h"
#include "model/random.h"

enum { LANES = 64, SHORT_WALK = 12, LONG_WALK = 192, PATIENCE = 48, LONGEST_RUN = 1000 };
enum { MOST_ROUNDS = 2000, NODE_STEPS = 8 };

typedef struct {
    int before;
    int length;
    uint8_t *pins; /* a bit for each input in this step, then for each latch after it */
} step_t;

struct holon_walks {
    const holon_circuit_t *circuit;
    holon_arena_t *arena;
    holon_random_t random;
    int *pins; /* the nodes of the inputs, then those of the latches */
    int input_count;
    int pin_count;
    step_t *steps;
    int step_count;
    int *starts; /* the steps that showed something new */
    int start_count;
    int *shown; /* per bit, a step in which it is true, or 0 */
    int rounds;
    int idle_rounds;
    uint64_t *words; /* per node, its value in each lane */
    uint64_t *trail; /* the pins of each step of this round, after those that it began with */
    struct {
        int step; /* the last that is in the tree, and its row of the trail */
        int row;
    } lanes[LANES];
};

static int add_step(holon_walks_t *walks, int before, int length) {
    walks->steps = holon_grow(walks->steps, walks->step_count, sizeof(step_t));
    uint8_t *pins = holon_arena_alloc(walks->arena, walks->pin_count / 8 + 1, 1);
    walks->steps[walks->step_count] = (step_t){before, length, pins};
    return walks->step_count++;
}

static void add_start(holon_walks_t *walks, int step) {
    walks->starts = holon_grow(walks->starts, walks->start_count, sizeof(int));
    walks->starts[walks->start_count++] = step;
    walks->idle_rounds = 0;
}

static void add_pins(holon_walks_t *walks, holon_gate_kind_t kind) {
    for (int i = 0; i < walks->circuit->count; i++) {
        if (walks->circuit->gates[i].kind == kind) {
            walks->pins[walks->pin_count++] = i;
        }
    }
}

holon_walks_t *holon_walks_new(const holon_circuit_t *circuit) {
    holon_walks_t *walks = holon_alloc(1, sizeof *walks);
    walks->circuit = circuit;
    walks->arena = holon_arena_new();
    walks->random = holon_random_stream(1, "verify", "walks");
    walks->pins = holon_arena_alloc(walks->arena, circuit->count, sizeof(int));
    add_pins(walks, HOLON_GATE_INPUT);
    walks->input_count = walks->pin_count;
    add_pins(walks, HOLON_GATE_LATCH);
    walks->shown = holon_arena_alloc(walks->arena, 2 * (size_t)circuit->count, sizeof(int));
    walks->words = holon_arena_alloc(walks->arena, circuit->count, sizeof(uint64_t));
    size_t trail = (size_t)(LONG_WALK + 1) * walks->pin_count + 1;
    walks->trail = holon_arena_alloc(walks->arena, trail, sizeof(uint64_t));
    add_start(walks, add_step(walks, 0, 0));
    return walks;
}

void holon_walks_destroy(holon_walks_t **walks) {
    if (*walks != NULL) {
        holon_arena_destroy(&(*walks)->arena);
        free((*walks)->steps);
        free((*walks)->starts);
        free(*walks);
        *walks = NULL;
    }
}

static bool pin_value(const holon_walks_t *walks, int step, int pin) {
    return (walks->steps[step].pins[pin / 8] >> (pin % 8) & 1) != 0;
}

static uint64_t *trail_row(const holon_walks_t *walks, int row) {
    return &walks->trail[(size_t)row * walks->pin_count];
}

static uint64_t word_of(const holon_walks_t *walks, holon_bit_t bit) {
    return walks->words[bit >> 1] ^ -(uint64_t)(bit & 1);
}

static void start_lane(holon_walks_t *walks, int lane, int step) {
    walks->lanes[lane].step = step;
    walks->lanes[lane].row = 0;
    for (int pin = 0; pin < walks->pin_count; pin++) {
        walks->trail[pin] &= ~((uint64_t)1 << lane);
        walks->trail[pin] |= (uint64_t)pin_value(walks, step, pin) << lane;
    }
}

/* Puts a lane's steps up to `row` into the tree. */
static int keep_lane(holon_walks_t *walks, int lane, int row) {
    while (walks->lanes[lane].row < row) {
        const uint64_t *pins = trail_row(walks, ++walks->lanes[lane].row);
        int before = walks->lanes[lane].step;
        int step = add_step(walks, before, walks->steps[before].length + 1);
        for (int pin = 0; pin < walks->pin_count; pin++) {
            walks->steps[step].pins[pin / 8] |= (pins[pin] >> lane & 1) << (pin % 8);
        }
        walks->lanes[lane].step = step;
        if (walks->lanes[lane].row == row && walks->steps[step].length < LONGEST_RUN) {
            add_start(walks, step);
        }
    }
    return walks->lanes[lane].step;
}

/* Takes one step with the inputs that stand in a row of the trail, and notes what is new. */
static void advance(holon_walks_t *walks, int row, uint64_t lanes) {
    const holon_circuit_t *circuit = walks->circuit;
    uint64_t *pins = trail_row(walks, row);
    for (int pin = 0; pin < walks->pin_count; pin++) {
        walks->words[walks->pins[pin]] = trail_row(walks, row - (pin >= walks->input_count))[pin];
    }
    for (int i = 0; i < circuit->count; i++) {
        const holon_circuit_gate_t *gate = &circuit->gates[i];
        if (gate->kind == HOLON_GATE_AND) {
            walks->words[i] = word_of(walks, gate->a) & word_of(walks, gate->b);
        }
    }
    for (int pin = walks->input_count; pin < walks->pin_count; pin++) {
        pins[pin] = word_of(walks, circuit->gates[walks->pins[pin]].a);
    }
    for (holon_bit_t bit = 0; bit < 2 * circuit->count; bit++) {
        if (walks->shown[bit] == 0 && (word_of(walks, bit) & lanes) != 0) {
            walks->shown[bit] = keep_lane(walks, __builtin_ctzll(word_of(walks, bit) & lanes), row);
        }
    }
}

/* Inputs change at every second step in some lanes, and at every 64th in others. */
static uint64_t draw_changes(holon_walks_t *walks) {
    uint64_t changes = UINT64_MAX;
    for (int steady = 0; steady < 60; steady += 10) {
        changes &= holon_random_next(&walks->random) | ~(UINT64_MAX >> steady);
    }
    return changes;
}

static void walk_round(holon_walks_t *walks) {
    for (int lane = 0; lane < LANES; lane++) {
        int recent = 1 + (walks->start_count - 1) / (1 << (2 * (lane % 4)));
        int age = holon_random_below(&walks->random, recent);
        start_lane(walks, lane, walks->starts[walks->start_count - 1 - age]);
    }
    walks->idle_rounds++;
    int length = ++walks->rounds % PATIENCE == 0 ? LONG_WALK : SHORT_WALK;
    for (int row = 1; row <= length; row++) {
        for (int pin = 0; pin < walks->input_count; pin++) {
            trail_row(walks, row)[pin] = trail_row(walks, row - 1)[pin] ^ draw_changes(walks);
        }
        advance(walks, row, UINT64_MAX);
    }
}

int holon_walks_seek(holon_walks_t *walks, holon_bit_t bit, holon_meter_t *meter) {
    while (walks->shown[bit] == 0 && bit != HOLON_FALSE && walks->idle_rounds < PATIENCE &&
           walks->rounds < MOST_ROUNDS && !holon_meter_stopped(meter)) {
        walk_round(walks);
        holon_meter_spend(meter, (uint64_t)NODE_STEPS * SHORT_WALK * walks->circuit->count);
    }
    return walks->shown[bit] == 0 ? -1 : walks->shown[bit];
}

static int pin_of_latch(const holon_walks_t *walks, int node) {
    int low = walks->input_count;
    for (int high = walks->pin_count - 1; low < high;) {
        int middle = (low + high) / 2;
        if (walks->pins[middle] < node) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

int holon_walks_find(const holon_walks_t *walks, const holon_bit_t *bits, int count) {
    int *pins = holon_alloc(count + 1, sizeof(int));
    for (int i = 0; i < count; i++) {
        pins[i] = pin_of_latch(walks, bits[i] / 2);
    }
    int found = -1;
    for (int step = 0; step < walks->step_count && found < 0; step++) {
        int met = 0;
        while (met < count && pin_value(walks, step, pins[met]) == (bits[met] % 2 == 0)) {
            met++;
        }
        found = met == count ? step : -1;
    }
    free(pins);
    return found;
}

int holon_walks_extend(holon_walks_t *walks, int step, const bool *values) {
    start_lane(walks, 0, step);
    for (int pin = 0; pin < walks->input_count; pin++) {
        trail_row(walks, 1)[pin] = values[walks->pins[pin]];
    }
    advance(walks, 1, 1);
    return keep_lane(walks, 0, 1);
}

int holon_walks_length(const holon_walks_t *walks, int step) {
    return walks->steps[step].length;
}

holon_circuit_run_t holon_walks_run(const holon_walks_t *walks, int step) {
    holon_circuit_run_t run = {.steps = walks->steps[step].length, .width = walks->circuit->count};
    run.values = holon_alloc((size_t)run.steps * run.width, sizeof(bool));
    for (; step != 0; step = walks->steps[step].before) {
        bool *row = &run.values[(size_t)(walks->steps[step].length - 1) * run.width];
        for (int pin = 0; pin < walks->input_count; pin++) {
            row[walks->pins[pin]] = pin_value(walks, step, pin);
        }
    }
    holon_run_replay(&run, walks->circuit, 0);
    return run;
}
