/* scan_race SCENARIO PLAIN.so: times the scan of the scenario's one unit, and the function `scan`
 * of the library, on the same changing inputs. It fails if their outputs differ. */
#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "model/random.h"
#include "model/scenario.h"
#include "units/unit.h"

enum { HEATS = 41, SCANS = 1000, CHANGING_ONE_IN = 10 };

typedef void plain_scan_t(const double *inputs, double *outputs);

typedef struct {
    const holon_unit_def_t *def;
    holon_random_t random;
    double *inputs;
    double *outputs;
    holon_unit_t *unit;  /* or NULL */
    plain_scan_t *plain; /* or NULL; with neither, only the changing of inputs is timed */
    int64_t scans;
    double seconds[HEATS];
} runner_t;

static void read_inputs(void *self, int64_t now, double *inputs) {
    const runner_t *runner = self;
    (void)now;
    memcpy(inputs, runner->inputs, (size_t)runner->def->input_channels * sizeof *inputs);
}

static void write_outputs(void *self, int64_t now, const double *outputs) {
    const runner_t *runner = self;
    (void)now;
    memcpy(runner->outputs, outputs, (size_t)runner->def->output_channels * sizeof *outputs);
}

/* One input of every ten changes: a switch turns over, and a measurement takes a new value. */
static void change_inputs(runner_t *runner) {
    for (int first = 0; first < runner->def->input_count; first += CHANGING_ONE_IN) {
        int i = first + holon_random_below(&runner->random, CHANGING_ONE_IN);
        runner->inputs[i] = runner->def->inputs[first].type == HOLON_TYPE_BOOL
                                ? 1 - runner->inputs[i]
                                : 30 + 30 * holon_random_uniform(&runner->random);
    }
}

static double processor_seconds(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

static void run_heat(runner_t *runner, int heat) {
    double start = processor_seconds();
    for (int i = 0; i < SCANS; i++) {
        change_inputs(runner);
        if (runner->unit != NULL) {
            holon_unit_advance(runner->unit, runner->scans++ * runner->def->scan);
            holon_unit_scan(runner->unit);
        } else if (runner->plain != NULL) {
            runner->plain(runner->inputs, runner->outputs);
        }
    }
    runner->seconds[heat] = (processor_seconds() - start) / SCANS;
}

static int by_size(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median_microseconds(runner_t *runner) {
    qsort(runner->seconds, HEATS, sizeof(double), by_size);
    return runner->seconds[HEATS / 2] * 1e6;
}

static void start(runner_t *runner, const holon_unit_def_t *def, bool holon) {
    *runner = (runner_t){.def = def,
                         .inputs = holon_alloc(def->input_channels, sizeof(double)),
                         .outputs = holon_alloc(def->output_channels, sizeof(double)),
                         .unit = holon ? holon_unit_new(def, 0) : NULL};
    if (holon) {
        holon_unit_set_driver(
            runner->unit,
            (holon_driver_t){.self = runner, .read = read_inputs, .write = write_outputs});
    }
}

static bool agree(const runner_t *one, const runner_t *other) {
    bool same = true;
    for (int i = 0; i < one->def->output_channels; i++) {
        same &= fabs(one->outputs[i] - other->outputs[i]) < 1e-6;
    }
    return same;
}

int main(int argc, char **argv) {
    enum { IDLE, PLAIN_C, HOLON, EVERYTHING, RUNNERS };
    static runner_t runners[RUNNERS];
    const holon_scenario_t *scenario =
        argc == 3 ? holon_scenario_load(argv[1], NULL, holon_diagnostics_new()) : NULL;
    void *library = scenario != NULL ? dlopen(argv[2], RTLD_NOW) : NULL;
    if (library == NULL) {
        (void)fputs("usage: scan_race SCENARIO PLAIN.so\n", stderr);
        return 2;
    }
    for (int i = 0; i < RUNNERS; i++) {
        start(&runners[i], scenario->units[0], i >= HOLON);
    }
    runners[PLAIN_C].plain = (plain_scan_t *)dlsym(library, "scan");
    holon_unit_state(runners[EVERYTHING].unit)->plain = true;
    for (int heat = 0; heat < HEATS; heat++) {
        for (int i = 0; i < RUNNERS; i++) {
            run_heat(&runners[i], heat);
        }
        if (!agree(&runners[HOLON], &runners[PLAIN_C])) {
            (void)fputs("the outputs differ\n", stderr);
            return 1;
        }
    }
    double idle = median_microseconds(&runners[IDLE]);
    double plain = median_microseconds(&runners[PLAIN_C]) - idle;
    double holon = median_microseconds(&runners[HOLON]) - idle;
    const holon_unit_def_t *def = scenario->units[0];
    printf("%d transitions, %d rules and %d loops; a tenth of %d inputs change in each scan\n",
           def->nets.transition_count, def->rule_count, def->loop_count, def->input_count);
    printf("  Holon %.1f µs, or %.1f µs evaluating everything; plain C %.1f µs\n", holon,
           median_microseconds(&runners[EVERYTHING]) - idle, plain);
    printf("  %.1f times the time of plain C (target: at most 3)\n", holon / plain);
    return 0;
}
