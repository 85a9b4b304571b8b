/* Runs a sweep's simulations in a pool of workers, and keeps their results. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/fluid_run.h"
#include "cli/process.h"
#include "cli/progress.h"
#include "cli/sweep.h"
#include "coordinator/batch/pool.h"
#include "coordinator/simulation.h"

typedef struct {
    holon_run_t run; /* but for its note */
    char note[400];
    double figures[HOLON_MAX_METRICS];
} result_t;

typedef struct {
    holon_sweep_t *sweep;
    int *pending; /* each job's run */
    int pending_count;
    int share; /* the shard's runs */
    int done;  /* of the pending */
    const char *problem;
    holon_progress_t progress;

    /* In a worker: the last setting, which the next seed can use again. */
    int setting;
    holon_scenario_t *scenario;
    holon_diagnostics_t *diagnostics;
} batch_t;

static void fail_run(result_t *result, const char *note) {
    result->run.status = HOLON_RUN_FAILED;
    holon_append(result->note, sizeof result->note, "%s", note);
    for (int i = 0; i < HOLON_MAX_METRICS; i++) {
        result->figures[i] = NAN;
    }
}

static void note_defect(void *context, const holon_line_t *line) {
    result_t *result = context;
    if (line->severity >= HOLON__NOTE__SEVERITY__DEFECT && result->note[0] == '\0') {
        holon_append(result->note, sizeof result->note, "at %.10g s, %s: %s",
                     holon_seconds(line->time), line->who, line->text);
    }
}

static void note_expectation(const holon_judge_t *judge, result_t *result) {
    int first = -1;
    for (int i = 0; i < judge->scenario->expectation_count; i++) {
        if (judge->outcomes[i].verdict == HOLON_VERDICT_FAILED &&
            (first < 0 || judge->outcomes[i].time < judge->outcomes[first].time)) {
            first = i;
        }
    }
    const holon_outcome_t *outcome = &judge->outcomes[first];
    holon_append(result->note, sizeof result->note, "the expectation \"");
    holon_expectation_describe(&judge->scenario->expectations[first], result->note,
                               sizeof result->note);
    holon_append(result->note, sizeof result->note, "\" failed at %.10g s%s%s",
                 holon_seconds(outcome->time), outcome->values[0] != '\0' ? ", with " : "",
                 outcome->values);
}

static void simulate(const holon_scenario_t *scenario, uint64_t seed, holon_time_t duration,
                     bool fluid, result_t *result) {
    holon_observer_t *observer = holon_observer_new(
        scenario, duration, (holon_listener_t){.context = result, .line = note_defect});
    if (fluid) {
        holon_fluid_run_whole(observer);
    } else {
        holon_simulation_t *simulation =
            holon_simulation_new(holon_local_crew_new(scenario, seed, false), observer);
        while (holon_simulation_step(simulation)) {
        }
        holon_simulation_destroy(&simulation);
    }
    result->run = (holon_run_t){HOLON_RUN_OK, holon_seconds(observer->time),
                                holon_observer_hash(observer), ""};
    for (int i = 0; i < scenario->metric_count; i++) {
        result->figures[i] = holon_metric_value(observer, i);
    }
    if (observer->broken || observer->defective) {
        fail_run(result, "");
    } else if (observer->judge.failures > 0) {
        result->run.status = HOLON_RUN_UNMET;
        note_expectation(&observer->judge, result);
    }
    holon_observer_destroy(&observer);
}

static void work(void *context, int job, void *result) {
    batch_t *batch = context;
    const holon_study_t *study = &batch->sweep->study;
    int run = batch->pending[job];
    if (batch->setting != run / study->seeds.count) {
        batch->setting = run / study->seeds.count;
        holon_scenario_destroy(&batch->scenario);
        holon_diagnostics_destroy(&batch->diagnostics);
        batch->diagnostics = holon_diagnostics_new();
        batch->scenario = holon_study_load(study, study->scenario->path, batch->setting,
                                           study->scenario, batch->diagnostics);
    }
    if (batch->scenario == NULL) {
        fail_run(result, holon_diagnostics_at(batch->diagnostics, 0)->message);
        return;
    }
    simulate(batch->scenario, strtoull(holon_study_seed(study, run), NULL, 10),
             study->duration >= 0 ? study->duration : batch->scenario->duration, study->fluid,
             result);
}

static bool take(void *context, int job, const void *answer) {
    batch_t *batch = context;
    holon_sweep_t *sweep = batch->sweep;
    result_t result = {0};
    if (answer != NULL) {
        result = *(const result_t *)answer;
    } else {
        fail_run(&result, "its process died twice; it may have run out of memory");
    }
    result.run.note = result.note;
    holon_study_record(&sweep->study, batch->pending[job], result.run, result.figures);
    batch->done++;
    if (sweep->store.file != NULL && batch->problem == NULL) {
        batch->problem = holon_study_store_append(&sweep->store, batch->pending[job]);
    }
    return batch->problem == NULL;
}

static void tick(void *context) {
    batch_t *batch = context;
    holon_progress_bar(&batch->progress, "runs", batch->share - batch->pending_count, batch->done,
                       batch->share);
}

/* Neighbouring runs go to different shards, so each gets its part of the slow settings. */
static void list_pending(batch_t *batch) {
    const holon_study_t *study = &batch->sweep->study;
    holon_shard_t shard = batch->sweep->shard;
    batch->pending = holon_arena_alloc(study->arena, study->run_count, sizeof(int));
    for (int run = shard.index; run < study->run_count; run += shard.count) {
        batch->share++;
        if (study->runs[run].status == HOLON_RUN_PENDING) {
            batch->pending[batch->pending_count++] = run;
        }
    }
}

bool holon_sweep_run(holon_sweep_t *sweep, int jobs) {
    batch_t batch = {.sweep = sweep, .progress = holon_progress_start(), .setting = -1};
    list_pending(&batch);
    if (batch.pending_count < batch.share) {
        holon_complain(sweep->arguments, "resuming; %s holds %d of %d runs", sweep->store.path,
                       batch.share - batch.pending_count, batch.share);
    }
    holon_raise_descriptor_limit();
    holon_pool_t pool = {jobs,
                         batch.pending_count,
                         sizeof(result_t),
                         holon_watch_signals(HOLON_STOP_ON_ANY),
                         &batch,
                         work,
                         take,
                         tick};
    int error = holon_pool_run(&pool);
    close(pool.stop);
    holon_progress_erase(&batch.progress);
    if (error != 0) {
        holon_complain(sweep->arguments, "cannot start a worker: %s", strerror(error));
    }
    if (batch.done < batch.pending_count) {
        holon_complain(sweep->arguments, "stopped after %d of %d runs; %s",
                       batch.share - batch.pending_count + batch.done, batch.share,
                       sweep->store.file != NULL ? "the same command does the rest"
                                                 : "with -o FILE.csv a study can be resumed");
    }
    return holon_sweep_accept(sweep, batch.problem) && batch.done == batch.pending_count;
}
