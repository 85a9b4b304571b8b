#include "support/referee.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/rig.h"

enum {
    MOST_RUNS = 16,            /* of one task */
    MOST_MESSAGES = 5000,      /* at one instant */
    MOST_INSTANTS = 5000,      /* in one second */
    STEADY = 3000,             /* how long the goals must stay reached */
    GIVE_UP = 10 * TRIAL_CALM, /* when they must be */
};

/* One unit's finished work on a task. */
typedef struct {
    int unit;
    uint64_t attempt;
    double start;
    double end;
} run_t;

typedef struct {
    run_t runs[MOST_RUNS];
    int run_count;
    uint64_t recorded; /* the attempt that counts */
} task_t;

typedef struct {
    int rate; /* its signal */
    int life;
    uint64_t epoch;
    double committed_at;
    double replaced_at; /* when an agreement was made without it, or infinity */
    double busy_until;
} account_t;

typedef struct {
    rig_t rig; /* first, since it is the listener's context */
    trial_t trial;
    trial_kind_t kind;
    bool keeps_majority;
    int unit_of[TRIAL_UNITS]; /* by the scenario's number */
    account_t accounts[TRIAL_UNITS];
    task_t tasks[TRIAL_ORDERS][TRIAL_ITEMS][TRIAL_STEPS];
    char breach[300];
} referee_t;

static double milliseconds(holon_time_t time) {
    return (double)time / HOLON_MILLISECOND;
}

static double now(const referee_t *referee) {
    return milliseconds(referee->rig.observer->time);
}

static void require(referee_t *referee, bool holds, int unit, const char *breach) {
    if (!holds && referee->breach[0] == '\0') {
        holon_append(referee->breach, sizeof referee->breach, "%s (%s at %g s)", breach,
                     unit >= 0 ? referee->trial.units[unit].name : "all", now(referee) / 1000);
    }
}

static double rate_of(const referee_t *referee, int unit) {
    int signal = referee->accounts[unit].rate;
    return signal != HOLON_NO_SIGNAL ? referee->rig.observer->signals[signal] : 0;
}

static void on_committed(referee_t *referee, int unit, const Holon__Note__Committed *committed) {
    account_t *account = &referee->accounts[unit];
    int life = trial_life(&referee->trial, unit, now(referee));
    require(referee, life != account->life || committed->epoch > account->epoch, unit,
            "a committed epoch does not rise");
    require(referee,
            committed->n_rates == 0 || committed->rates[0] <= referee->trial.units[unit].capacity,
            unit, "more than the capacity is promised");
    account->life = life;
    account->epoch = committed->epoch;
    account->committed_at = now(referee);
    account->replaced_at = INFINITY;
}

/* An agreement shares out all the demand, so no share from before it may still be running. */
static void on_agreed(referee_t *referee, uint64_t epoch) {
    double began = INFINITY;
    for (int i = 0; i < referee->trial.unit_count; i++) {
        const account_t *account = &referee->accounts[i];
        began = account->epoch == epoch ? fmin(began, account->committed_at) : began;
    }
    for (int i = 0; isfinite(began) && i < referee->trial.unit_count; i++) {
        account_t *account = &referee->accounts[i];
        if (account->epoch != epoch && account->committed_at <= began) {
            account->replaced_at = fmin(account->replaced_at, now(referee));
        }
    }
}

static void on_instant(void *context, const holon_observer_t *observer) {
    (void)observer;
    referee_t *referee = context;
    for (int i = 0; i < referee->trial.unit_count; i++) {
        double rate = rate_of(referee, i);
        require(referee, rate >= 0 && rate <= referee->trial.units[i].capacity, i,
                "a rate exceeds the capacity");
        require(referee, rate == 0 || now(referee) <= referee->accounts[i].replaced_at, i,
                "a share is given away while it still runs");
    }
}

/* True if the piece that counts has come from the task before, in time for a start. */
static bool has_arrived(const referee_t *referee, const task_t *before, int unit, double start) {
    const trial_t *trial = &referee->trial;
    bool arrived = false;
    for (int i = 0; i < before->run_count; i++) {
        const run_t *run = &before->runs[i];
        int way = trial->units[run->unit].top != trial->units[unit].top ? trial->transport : 0;
        arrived |= (!referee->keeps_majority || run->attempt == before->recorded) &&
                   start >= run->end + way - 1e-6;
    }
    return arrived;
}

static void on_finished(referee_t *referee, task_t *task, run_t run) {
    account_t *account = &referee->accounts[run.unit];
    require(referee, run.start >= account->busy_until, run.unit, "two operations run at once");
    account->busy_until = run.end;
    for (int i = 0; i < task->run_count; i++) {
        require(referee, task->runs[i].end <= run.start, run.unit, "two units share one task");
    }
    require(referee, task->run_count < MOST_RUNS, run.unit, "a task is made again and again");
    if (task->run_count < MOST_RUNS) {
        task->runs[task->run_count++] = run;
    }
}

static void on_recorded(referee_t *referee, task_t *task, int unit, uint64_t attempt) {
    bool finished = false;
    for (int i = 0; i < task->run_count; i++) {
        finished |= task->runs[i].attempt == attempt;
    }
    require(referee, finished, unit, "a task counts that nobody finished");
    require(referee, !referee->keeps_majority || task->recorded == 0 || task->recorded == attempt,
            unit, "a task is completed twice");
    task->recorded = attempt;
}

static void on_worked(referee_t *referee, int unit, const Holon__Note__Worked *worked) {
    int goal = worked->task->goal[1] - '0';
    int item = (int)worked->task->item - 1;
    int step = (int)worked->task->step - 1;
    const trial_order_t *order = &referee->trial.orders[goal];
    assert_in_range(item, 0, order->count - 1);
    assert_in_range(step, 0, order->step_count - 1);
    task_t *task = &referee->tasks[goal][item][step];
    run_t run = {unit, worked->attempt, milliseconds(worked->start_ns),
                 milliseconds(worked->end_ns)};
    if (worked->stage == HOLON__NOTE__WORKED__STAGE__RECORDED) {
        on_recorded(referee, task, unit, worked->attempt);
    } else if (worked->stage == HOLON__NOTE__WORKED__STAGE__FINISHED) {
        int takes = referee->trial.units[unit].takes[worked->task->operation[2] - '0'];
        require(referee, takes > 0 && run.end - run.start >= takes - 1e-3, unit,
                "an operation is cut short");
        on_finished(referee, task, run);
    } else {
        require(referee, run.start >= order->release && run.start >= order->ordered[item], unit,
                "a task starts before its release");
        require(referee, step == 0 || has_arrived(referee, task - 1, unit, run.start), unit,
                "a task starts before its piece has arrived");
        require(referee, !referee->keeps_majority || task->recorded == 0, unit,
                "a task that is done starts again");
    }
}

static void on_note(void *context, int number, const Holon__Note *note) {
    referee_t *referee = context;
    int unit = referee->unit_of[number];
    if (note->what_case == HOLON__NOTE__WHAT_COMMITTED) {
        on_committed(referee, unit, note->committed);
    } else if (note->what_case == HOLON__NOTE__WHAT_AGREED) {
        on_agreed(referee, note->agreed->epoch);
    } else if (note->what_case == HOLON__NOTE__WHAT_WORKED) {
        on_worked(referee, unit, note->worked);
    } else if (note->what_case == HOLON__NOTE__WHAT_TEXT) {
        Holon__Note__Severity worst = referee->kind == TRIAL_LOSS_ALONE
                                          ? HOLON__NOTE__SEVERITY__INFO
                                          : HOLON__NOTE__SEVERITY__WARNING;
        require(referee, note->severity <= worst, unit, note->text);
    }
}

static bool rates_are_best(const referee_t *referee) {
    bool best = true;
    for (int i = 0; i < referee->trial.unit_count; i++) {
        best &= fabs(rate_of(referee, i) - trial_optimum(&referee->trial, i)) < 1e-4;
    }
    return best;
}

static bool orders_are_done(const referee_t *referee) {
    static const char *const signals[TRIAL_ORDERS] = {"o0.done", "o1.done"};
    bool done = true;
    for (int i = 0; referee->trial.has_orders && i < TRIAL_ORDERS; i++) {
        const trial_order_t *order = &referee->trial.orders[i];
        for (int j = 0; j < order->count * order->step_count; j++) {
            done &= referee->tasks[i][j / order->step_count][j % order->step_count].recorded != 0;
        }
        done = done && rig_value(&referee->rig, signals[i]) != 0;
    }
    return done;
}

static void run_second(referee_t *referee, int until) {
    rig_t *rig = &referee->rig;
    for (int instants = 0; referee->breach[0] == '\0' &&
                           milliseconds(holon_simulation_next(rig->simulation)) <= until;
         instants++) {
        uint64_t before = rig->observer->messages;
        bool goes_on = holon_simulation_step(rig->simulation);
        require(referee, goes_on, -1, "the run breaks off");
        require(referee,
                rig->observer->messages - before < MOST_MESSAGES && instants < MOST_INSTANTS, -1,
                "the agents spin");
    }
}

static void run(referee_t *referee) {
    int unsettled = TRIAL_CALM;
    for (int time = 0; referee->breach[0] == '\0' && time <= unsettled + STEADY; time += 1000) {
        run_second(referee, time);
        if (time >= TRIAL_CALM && !(rates_are_best(referee) && orders_are_done(referee))) {
            unsettled = time;
            require(referee, time < GIVE_UP, -1,
                    rates_are_best(referee) ? "an order is lost" : "the rates miss the optimum");
        }
    }
}

static void start(referee_t *referee) {
    holon_scenario_t *scenario = load_text(referee->trial.text);
    for (int i = 0; i < referee->trial.unit_count; i++) {
        const char *name = referee->trial.units[i].name;
        char rate[64] = "";
        holon_append(rate, sizeof rate, "%s.run.rate", name);
        referee->unit_of[holon_scenario_unit(scenario, name)->number] = i;
        referee->accounts[i] =
            (account_t){.rate = holon_scenario_signal(scenario, rate), .replaced_at = INFINITY};
    }
    referee->keeps_majority = trial_keeps_majority(&referee->trial);
    rig_start(&referee->rig, scenario, &(holon_listener_t){.instant = on_instant, .note = on_note});
}

bool referee_judge(uint64_t seed, trial_kind_t kind, bool verbose) {
    referee_t *referee = holon_alloc(1, sizeof *referee);
    referee->kind = kind;
    trial_draw(&referee->trial, seed, kind);
    start(referee);
    run(referee);
    bool held = referee->breach[0] == '\0';
    if (!held) {
        (void)printf("seed %d: %s\n", (int)seed, referee->breach);
    }
    if (!held && verbose) {
        (void)printf("%s\n%s\n", referee->trial.text, referee->rig.story);
    }
    rig_stop(&referee->rig);
    free(referee);
    return held;
}
