#include "units/plant/plant.h"

#include <math.h>
#include <stdlib.h>

#include "model/random.h"
#include "units/plant/delay_line.h"
#include "units/plant/devices.h"
#include "units/plant/ode.h"
#include "units/plant/program.h"
#include "units/supervisor/marking.h"

/* A `delayed` or a `noise` somewhere in the plant. */
typedef struct {
    const holon_block_t *block;
    int value; /* the number of the plant value that it is in, or past the last */
    holon_delay_line_t line;
    holon_random_t random;
} source_t;

typedef struct {
    double supplied; /* as last seen */
    holon_time_t spread_until;
} intake_t;

typedef struct {
    holon_unit_state_t *state;
    const holon_plant_def_t *def;
    double *signals;
    holon_ode_t *ode;
    holon_marking_t *marking;
    holon_device_t *devices;
    holon_instrument_t *instruments;
    intake_t *intakes;
    source_t *sources; /* in the order of the values */
    int source_count;
    const holon_term_t **switches; /* the terms at which a rate can jump */
    int switch_count;
    double *states;
    double *rates;
    holon_program_t *values_program;
    holon_program_t *rates_program;
    bool has_blocks; /* in a value or a rate, or a source anywhere */
    double start;    /* these three are the step's, in seconds */
    double span;
    double end;
    holon_time_t time;
    holon_time_t elapsed; /* since the scan before */
    bool started;
    bool failed;
} plant_t;

static void add_sources(plant_t *plant, const holon_expr_t *expr, int value) {
    const holon_unit_state_t *state = plant->state;
    for (int i = 0; expr != NULL && i < expr->block_count; i++) {
        const holon_block_t *block = &expr->blocks[i];
        if (block->kind != HOLON_BLOCK_DELAYED && block->kind != HOLON_BLOCK_NOISE) {
            continue;
        }
        plant->sources = holon_grow(plant->sources, plant->source_count, sizeof(source_t));
        source_t *source = &plant->sources[plant->source_count++];
        *source = (source_t){.block = block, .value = value};
        if (block->kind == HOLON_BLOCK_NOISE) {
            source->random = holon_random_stream(state->seed, state->def->name, block->name);
        } else {
            holon_delay_line_init(
                &source->line,
                holon_time_from_seconds(holon_term_value(block->delay, plant->signals)),
                state->def->scan,
                block->input->type == HOLON_TYPE_BOOL || block->input->type == HOLON_TYPE_TOKENS);
        }
    }
}

static void add_switch(void *context, const holon_term_t *term) {
    plant_t *plant = context;
    if (holon_op_compares(term->op) || (term->op == HOLON_OP_CALL && term->function->jumps)) {
        plant->switches = holon_grow(plant->switches, plant->switch_count, sizeof(holon_term_t *));
        plant->switches[plant->switch_count++] = term;
    }
}

static void index_expressions(plant_t *plant) {
    const holon_plant_def_t *def = plant->def;
    const holon_unit_def_t *unit = plant->state->def;
    int last = def->values.count;
    for (int i = 0; i < def->values.count; i++) {
        add_sources(plant, def->values.items[i].expr, i);
        holon_term_walk(def->values.items[i].expr->root, add_switch, plant);
    }
    for (int i = 0; i < def->state_count; i++) {
        add_sources(plant, def->states[i].rate, last);
        holon_term_walk(def->states[i].rate->root, add_switch, plant);
    }
    for (int i = 0; i < unit->input_count; i++) {
        add_sources(plant, unit->inputs[i].sensor, last);
    }
    for (int i = 0; i < def->nets.transition_count; i++) {
        const holon_transition_t *transition = &def->nets.transitions[i];
        add_sources(plant, transition->when, last);
        for (int j = 0; j < transition->actions.count; j++) {
            add_sources(plant, transition->actions.items[j].value, last);
        }
    }
}

/* Within a step the time, the states and the transport delays move, and what follows from them. */
static void compile_programs(plant_t *plant) {
    const holon_plant_def_t *def = plant->def;
    bool *moving = holon_alloc(plant->state->def->signal_count, sizeof(bool));
    moving[plant->state->def->status.time] = true;
    for (int i = 0; i < def->state_count; i++) {
        moving[def->states[i].signal] = true;
    }
    for (int i = 0; i < plant->source_count; i++) {
        moving[plant->sources[i].block->signal] = true;
    }
    plant->has_blocks = plant->source_count > 0;
    plant->values_program = holon_program_new(plant->signals, moving);
    for (int i = 0; i < def->values.count; i++) {
        const holon_formula_t *value = &def->values.items[i];
        moving[value->signal] = holon_program_add(
            plant->values_program, &plant->signals[value->signal], value->expr->root);
        plant->has_blocks |= value->expr->block_count > 0;
    }
    plant->rates_program = holon_program_new(plant->signals, moving);
    for (int i = 0; i < def->state_count; i++) {
        holon_program_add(plant->rates_program, &plant->rates[i], def->states[i].rate->root);
        plant->has_blocks |= def->states[i].rate->block_count > 0;
    }
    free(moving);
}

static void evaluate_values(const plant_t *plant) {
    if (!plant->state->plain) {
        holon_program_run(plant->values_program);
        return;
    }
    for (int i = 0; i < plant->def->values.count; i++) {
        const holon_formula_t *value = &plant->def->values.items[i];
        plant->signals[value->signal] = holon_expr_value(value->expr, plant->signals);
    }
}

/* Puts the signals at a moment inside the scan. The end of the scan stays just short of the next,
 * so that `time < 5` does not switch inside the step that ends at 5. */
static void set_moment(plant_t *plant, double elapsed, const double *states) {
    double time = plant->start + elapsed;
    plant->signals[plant->state->def->status.time] =
        time < plant->end ? time : plant->end * (1 - 0x1p-52);
    for (int i = 0; i < plant->def->state_count; i++) {
        plant->signals[plant->def->states[i].signal] = states[i];
    }
    for (int i = 0; i < plant->source_count; i++) {
        const source_t *source = &plant->sources[i];
        if (source->block->kind == HOLON_BLOCK_DELAYED) {
            plant->signals[source->block->signal] =
                holon_delay_line_output(&source->line, elapsed / plant->span);
        }
    }
    evaluate_values(plant);
}

static void rates_at(void *context, double elapsed, const double *states, double *rates) {
    plant_t *plant = context;
    set_moment(plant, elapsed, states);
    holon_program_run(plant->rates_program);
    for (int i = 0; i < plant->def->state_count; i++) {
        rates[i] = plant->state->plain
                       ? holon_expr_value(plant->def->states[i].rate, plant->signals)
                       : plant->rates[i];
    }
}

static uint64_t branches_taken(void *context) {
    const plant_t *plant = context;
    uint64_t digest = 0;
    for (int i = 0; i < plant->switch_count; i++) {
        const holon_term_t *term = plant->switches[i];
        double branch = holon_term_value(term, plant->signals);
        if (term->operands[1] != NULL &&
            term->op == HOLON_OP_CALL) { /* mod: which tooth of the saw */
            branch = floor(holon_term_value(term->operands[0], plant->signals) /
                           holon_term_value(term->operands[1], plant->signals));
        }
        digest = digest * 1000003 + (fabs(branch) < 1e18 ? (uint64_t)(int64_t)branch : 0);
    }
    return digest;
}

static void report_failure(plant_t *plant, holon_ode_result_t result) {
    static const char *const causes[] = {
        [HOLON_ODE_NOT_A_NUMBER] = "has a rate that is not a number; look for a root or a division "
                                   "at zero, and give it a 'min'",
        [HOLON_ODE_DIVERGED] = "diverges; it grows without bound",
        [HOLON_ODE_STIFF] = "is too stiff: it changes far faster than the scan; shorten the scan, "
                            "or make it a value"};
    holon_scan_note(plant->state, HOLON_SEVERITY_FATAL, "at %.6g s the state '%s' %s",
                    holon_seconds(plant->time) + result.elapsed,
                    plant->def->states[result.state].name, causes[result.status]);
    plant->failed = true;
}

/* What a stream's source sent over one of its scans comes in evenly over as long a time. */
static void take_in_streams(const plant_t *plant) {
    double *signals = plant->signals;
    for (int i = 0; i < plant->def->inlet_count; i++) {
        signals[plant->def->inlets[i].signal] = 0;
    }
    for (int i = 0; i < plant->def->inlet_count; i++) {
        const holon_inlet_t *inlet = &plant->def->inlets[i];
        intake_t *intake = &plant->intakes[i];
        if (signals[inlet->supplied] != intake->supplied) {
            intake->supplied = signals[inlet->supplied];
            intake->spread_until = plant->time + inlet->source_scan;
        }
        double rate =
            (intake->supplied - signals[inlet->received]) /
            holon_seconds(holon_later(plant->elapsed, intake->spread_until - plant->time));
        signals[inlet->signal] += rate;
        signals[inlet->received] += rate * holon_seconds(plant->elapsed);
    }
}

static void integrate(plant_t *plant) {
    const holon_plant_def_t *def = plant->def;
    double span = plant->span = holon_seconds(plant->elapsed);
    plant->start = holon_seconds(plant->time);
    plant->end = holon_seconds(plant->time + plant->elapsed);
    take_in_streams(plant);
    holon_program_prepare(plant->values_program);
    holon_program_prepare(plant->rates_program);
    for (int i = 0; i < def->state_count; i++) {
        plant->states[i] = plant->signals[def->states[i].signal];
    }
    holon_ode_result_t result = def->state_count > 0
                                    ? holon_ode_advance(plant->ode, plant->states, span)
                                    : (holon_ode_result_t){0};
    if (result.status != HOLON_ODE_OK) {
        report_failure(plant, result);
    }
    set_moment(plant, span, plant->states);
    for (int i = 0; i < plant->source_count; i++) {
        source_t *source = &plant->sources[i];
        if (source->block->kind == HOLON_BLOCK_DELAYED) {
            holon_delay_line_end(&source->line,
                                 holon_term_value(source->block->input, plant->signals));
        }
    }
}

static void move_devices(const plant_t *plant, holon_time_t elapsed) {
    const holon_unit_def_t *unit = plant->state->def;
    for (int i = 0; i < unit->actuator_count; i++) {
        holon_device_move(&unit->actuators[i], &plant->devices[i], elapsed, plant->signals);
    }
}

static void advance(void *self, holon_time_t now) {
    plant_t *plant = self;
    const holon_unit_def_t *unit = plant->state->def;
    plant->elapsed = plant->started ? now - plant->time : 0;
    for (int i = 0; !plant->started && i < unit->actuator_count; i++) {
        holon_device_start(&unit->actuators[i], &plant->devices[i], plant->signals);
    }
    if (plant->elapsed > 0 && !plant->failed) {
        integrate(plant);
        move_devices(plant, plant->elapsed);
    }
    plant->started = true;
    plant->time = now;
    plant->signals[unit->status.time] = holon_seconds(now);
}

static void update_source(const plant_t *plant, source_t *source, bool new_scan) {
    const holon_block_t *block = source->block;
    double input = holon_term_value(block->input, plant->signals);
    if (block->kind == HOLON_BLOCK_DELAYED) {
        holon_delay_line_begin(&source->line, input);
        plant->signals[block->signal] = holon_delay_line_output(&source->line, 0);
    } else if (new_scan && !plant->state->noiseless) {
        plant->signals[block->signal] = input * holon_random_normal(&source->random);
    }
}

typedef void block_updater_t(const holon_expr_t *expr, const holon_frame_t *frame);

/* Brings everything that is not a state up to date with the signals. */
static void refresh(plant_t *plant, bool new_scan, block_updater_t *update_blocks) {
    const holon_plant_def_t *def = plant->def;
    if (!plant->has_blocks && !plant->state->plain) {
        holon_program_prepare(plant->values_program);
        holon_program_run(plant->values_program);
        return;
    }
    int source = 0;
    for (int i = 0; i <= def->values.count; i++) {
        for (; source < plant->source_count && plant->sources[source].value == i; source++) {
            update_source(plant, &plant->sources[source], new_scan);
        }
        if (i < def->values.count) {
            update_blocks(def->values.items[i].expr, &plant->state->frame);
            plant->signals[def->values.items[i].signal] =
                holon_expr_value(def->values.items[i].expr, plant->signals);
        }
    }
    for (int i = 0; i < def->state_count; i++) {
        update_blocks(def->states[i].rate, &plant->state->frame);
    }
}

/* The discrete part of the plant reacts twice a scan: to where the states have come, and to the
 * outputs just written. The edges of values and rates are taken at the second, and last a scan. */
static void react(plant_t *plant, bool new_scan) {
    move_devices(plant, 0);
    if (plant->def->nets.transition_count > 0 && !plant->failed) {
        refresh(plant, new_scan, holon_blocks_refresh);
        const char *problem = holon_marking_settle(plant->marking);
        if (problem != NULL) {
            holon_scan_note(plant->state, HOLON_SEVERITY_FATAL, "in the plant, %s", problem);
            plant->failed = true;
        }
        move_devices(plant, 0); /* a transition may have broken one */
        refresh(plant, false, new_scan ? holon_blocks_refresh : holon_blocks_sample);
    } else {
        refresh(plant, new_scan, new_scan ? holon_blocks_refresh : holon_blocks_sample);
    }
}

static void read_inputs(void *self, holon_time_t now, double *inputs) {
    plant_t *plant = self;
    const holon_unit_def_t *unit = plant->state->def;
    (void)now;
    react(plant, true);
    for (int i = 0; i < unit->input_count; i++) {
        holon_blocks_sample(unit->inputs[i].sensor, &plant->state->frame);
        inputs[i] = holon_instrument_read(&unit->inputs[i], &plant->instruments[i], plant->elapsed,
                                          plant->signals);
    }
    for (int i = 0; i < unit->actuator_count; i++) {
        holon_device_contacts(&unit->actuators[i], plant->signals, inputs);
    }
}

static void write_outputs(void *self, holon_time_t now, const double *outputs) {
    plant_t *plant = self;
    const holon_unit_def_t *unit = plant->state->def;
    (void)now;
    for (int i = 0; i < unit->actuator_count; i++) {
        holon_device_drive(&unit->actuators[i], &plant->devices[i], outputs);
    }
    react(plant, false);
    for (int i = 0; i < unit->input_count; i++) {
        holon_blocks_refresh(unit->inputs[i].sensor, &plant->state->frame);
    }
}

static void destroy(void *self) {
    plant_t *plant = self;
    for (int i = 0; i < plant->source_count; i++) {
        holon_delay_line_free(&plant->sources[i].line);
    }
    holon_ode_destroy(&plant->ode);
    holon_marking_destroy(&plant->marking);
    free(plant->sources);
    free(plant->switches);
    free(plant->devices);
    free(plant->instruments);
    free(plant->intakes);
    free(plant->states);
    free(plant->rates);
    holon_program_destroy(&plant->values_program);
    holon_program_destroy(&plant->rates_program);
    free(plant);
}

void holon_plant_resume(holon_driver_t driver) {
    plant_t *plant = driver.self;
    plant->started = plant->failed = false;
    holon_marking_forget(plant->marking);
}

bool holon_plant_can_rest(holon_driver_t driver) {
    const plant_t *plant = driver.self;
    bool noisy = false;
    for (int i = 0; i < plant->source_count; i++) {
        noisy |= plant->sources[i].block->kind == HOLON_BLOCK_NOISE;
    }
    return !noisy && plant->def->inlet_count == 0;
}

void holon_plant_list_memory(holon_driver_t driver, holon_snapshot_t *snapshot) {
    const plant_t *plant = driver.self;
    const holon_unit_def_t *unit = plant->state->def;
    holon_snapshot_add(snapshot, plant->devices, unit->actuator_count, sizeof *plant->devices);
    holon_snapshot_add(snapshot, plant->instruments, unit->input_count, sizeof *plant->instruments);
    holon_snapshot_add(snapshot, holon_ode_memory(plant->ode), plant->def->state_count > 0,
                       sizeof(holon_ode_memory_t));
}

uint64_t holon_plant_moves(holon_driver_t driver) {
    return holon_marking_moves(((const plant_t *)driver.self)->marking);
}

holon_time_t holon_plant_next(holon_driver_t driver) {
    const plant_t *plant = driver.self;
    for (int i = 0; i < plant->source_count; i++) {
        if (plant->sources[i].line.unsettled > 0) {
            return 0;
        }
    }
    return plant->def->nets.transition_count > 0 ? holon_marking_next(plant->marking) : HOLON_NEVER;
}

void holon_plant_skip(holon_driver_t driver, holon_time_t time) {
    ((plant_t *)driver.self)->time = time;
}

holon_driver_t holon_plant_new(holon_unit_state_t *state) {
    const holon_unit_def_t *unit = state->def;
    plant_t *plant = holon_alloc(1, sizeof *plant);
    *plant = (plant_t){
        .state = state,
        .def = &unit->plant,
        .signals = state->frame.signals,
        .ode = holon_ode_new(&unit->plant, (holon_ode_system_t){plant, rates_at, branches_taken}),
        .marking = holon_marking_new(&unit->plant.nets, state),
        .devices = holon_alloc(unit->actuator_count, sizeof(holon_device_t)),
        .instruments = holon_alloc(unit->input_count, sizeof(holon_instrument_t)),
        .intakes = holon_alloc(unit->plant.inlet_count, sizeof(intake_t)),
        .rates = holon_alloc(unit->plant.state_count, sizeof(double)),
        .states = holon_alloc(unit->plant.state_count, sizeof(double))};
    index_expressions(plant);
    compile_programs(plant);
    return (holon_driver_t){plant, advance, read_inputs, write_outputs, destroy, NULL};
}
