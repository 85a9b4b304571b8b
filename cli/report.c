#include "cli/report.h"

#include <stdlib.h>
#include <string.h>

#include "model/suggest.h"
#include "workbench/report/page.h"

const holon_option_t holon_option_report = {"--report", "FILE.html",
                                            "write a page with charts and figures of the run"};
const holon_option_t holon_option_plot = {"--plot", "SIGNAL",
                                          "choose a trend of the report; may be repeated"};

struct holon_report {
    const holon_session_t *session;
    holon_recording_t *recording;
    uint64_t epoch; /* of the agreement that was recorded last */
    holon_time_t agreed_at;
};

static void complain_of_signal(const holon_session_t *session, const char *wanted) {
    holon_arena_t *arena = holon_arena_new();
    holon_suggestion_t suggestion = {.wanted = wanted};
    for (int i = 0; i < session->scenario->signal_count && !holon_suggestion_spent(&suggestion);
         i++) {
        char name[HOLON_NAME_BYTES];
        holon_scenario_signal_name(session->scenario, i, name, sizeof name);
        if (name[0] != '\0') {
            holon_suggestion_consider(&suggestion, holon_arena_text(arena, name, strlen(name)));
        }
    }
    holon_complain(session->arguments, "--plot: %s has no signal '%s'%s", session->scenario->path,
                   wanted, holon_suggestion_text(&suggestion));
    holon_arena_destroy(&arena);
}

static bool find_plotted(const holon_session_t *session, holon_indices_t *plotted) {
    const holon_arguments_t *arguments = session->arguments;
    for (int i = 0; i < arguments->given_count; i++) {
        if (arguments->given[i].option != &holon_option_plot) {
            continue;
        }
        int signal = holon_scenario_signal(session->scenario, arguments->given[i].value);
        if (signal == HOLON_NO_SIGNAL) {
            complain_of_signal(session, arguments->given[i].value);
            return false;
        }
        if (plotted->count == HOLON_MOST_TRENDS) {
            holon_complain(arguments, "--plot may be given at most %d times", HOLON_MOST_TRENDS);
            return false;
        }
        plotted->items[plotted->count++] = signal;
        session->observer->every_scan |= holon_scenario_is_time(session->scenario, signal);
    }
    return true;
}

bool holon_report_open(holon_report_t **report, holon_session_t *session) {
    const holon_arguments_t *arguments = session->arguments;
    const char *path = holon_argument(arguments, &holon_option_report);
    int signals[HOLON_MOST_TRENDS];
    holon_indices_t plotted = {signals, 0};
    *report = NULL;
    if (path == NULL && holon_has_argument(arguments, &holon_option_plot)) {
        holon_complain(arguments, "--plot chooses the trends of a report; add --report FILE.html");
        return false;
    }
    if (path == NULL) {
        return true;
    }
    if (holon_is_dash(path) || holon_is_open_as(path, stdout) ||
        holon_is_open_as(path, session->trace_file.file) ||
        holon_is_open_as(path, session->message_file.file)) {
        holon_complain(arguments, "--report needs a file of its own, but other output goes to '%s'",
                       path);
        return false;
    }
    if (!find_plotted(session, &plotted) ||
        !holon_output_replace(&session->report_file, arguments, path, session->scenario)) {
        return false;
    }
    *report = holon_alloc(1, sizeof **report);
    **report = (holon_report_t){.session = session,
                                .recording = holon_recording_new(session->scenario, plotted),
                                .agreed_at = HOLON_NEVER};
    return true;
}

void holon_report_destroy(holon_report_t **report) {
    if (*report != NULL) {
        holon_recording_destroy(&(*report)->recording);
        free(*report);
        *report = NULL;
    }
}

void holon_report_line(holon_report_t *report, const holon_line_t *line) {
    if (report != NULL) {
        holon_recording_tell(report->recording, line->time, (int)line->severity, line->who,
                             line->text);
    }
}

static void record_agreement(holon_report_t *report, const holon_observer_t *observer) {
    const holon_scenario_t *scenario = observer->scenario;
    const Holon__Note__Agreed *terms = observer->agreement.terms;
    double *rates = holon_alloc(report->recording->activity_count, sizeof *rates);
    holon_shortfall_t *shortfalls = holon_alloc(terms->n_shortfall, sizeof *shortfalls);
    for (int i = 0, count = 0; i < scenario->unit_count; i++) {
        for (int j = 0; j < scenario->units[i]->activity_count; j++) {
            rates[count++] = observer->agreement.parties[i].agreed[j];
        }
    }
    for (size_t i = 0; i < terms->n_shortfall; i++) {
        shortfalls[i] =
            (holon_shortfall_t){terms->shortfall[i]->commodity, terms->shortfall[i]->value};
    }
    holon_recording_agree(
        report->recording, observer->time, observer->signals,
        &(holon_agreed_t){terms->cost, rates, shortfalls, (int)terms->n_shortfall});
    report->epoch = terms->epoch;
    report->agreed_at = observer->agreement.time;
    free(shortfalls);
    free(rates);
}

void holon_report_sample(holon_report_t *report) {
    if (report == NULL) {
        return;
    }
    const holon_observer_t *observer = report->session->observer;
    const holon_agreement_t *agreement = &observer->agreement;
    holon_recording_sample(report->recording, observer->time, observer->signals);
    if (agreement->terms != NULL &&
        (agreement->terms->epoch != report->epoch || agreement->time != report->agreed_at)) {
        record_agreement(report, observer);
    }
}

static holon_check_t *list_checks(holon_arena_t *arena, const holon_observer_t *observer) {
    static const holon_check_verdict_t verdicts[] = {[HOLON_VERDICT_OPEN] = HOLON_CHECK_NOT_REACHED,
                                                     [HOLON_VERDICT_HELD] = HOLON_CHECK_HELD,
                                                     [HOLON_VERDICT_FAILED] = HOLON_CHECK_FAILED,
                                                     [HOLON_VERDICT_UNJUDGED] =
                                                         HOLON_CHECK_NOT_JUDGED};
    const holon_scenario_t *scenario = observer->scenario;
    holon_check_t *checks = holon_arena_alloc(arena, scenario->expectation_count, sizeof *checks);
    for (int i = 0; i < scenario->expectation_count; i++) {
        const holon_outcome_t *outcome = &observer->judge.outcomes[i];
        char text[2000] = "";
        holon_expectation_describe(&scenario->expectations[i], text, sizeof text);
        checks[i] = (holon_check_t){holon_arena_text(arena, text, strlen(text)),
                                    verdicts[outcome->verdict], outcome->time, outcome->values};
    }
    return checks;
}

static const char **list_goal_states(holon_arena_t *arena, const holon_observer_t *observer) {
    static const char *const words[] = {"accepted", "met", "out of reach"};
    const char **states = holon_arena_alloc(arena, observer->scenario->goal_count, sizeof *states);
    for (int i = 0; i < observer->scenario->goal_count; i++) {
        const holon_goal_status_t *status = &observer->goals[i];
        states[i] = status->reported
                        ? holon_arena_format(arena, "%s%s%s", words[status->state],
                                             status->reason[0] != '\0' ? ": " : "", status->reason)
                        : "waiting";
    }
    return states;
}

static holon_task_done_t *list_tasks(holon_arena_t *arena, const holon_observer_t *observer,
                                     int *count) {
    const holon_scenario_t *scenario = observer->scenario;
    int step_count = 0;
    holon_step_done_t *steps = holon_production_schedule(&observer->production, &step_count);
    holon_task_done_t *tasks = holon_arena_alloc(arena, step_count, sizeof *tasks);
    *count = 0;
    for (int i = 0; i < step_count; i++) {
        const holon_step_done_t *step = &steps[i];
        const holon_unit_def_t *unit = holon_scenario_unit(scenario, step->unit);
        int goal = holon_names_find(observer->production.goals, step->goal);
        if (unit != NULL && goal >= 0) {
            tasks[(*count)++] = (holon_task_done_t){.goal = &scenario->goals[goal],
                                                    .product = step->product,
                                                    .operation = step->operation,
                                                    .unit = unit,
                                                    .item = step->item,
                                                    .step = step->step,
                                                    .start = step->start,
                                                    .end = step->end};
        }
    }
    free(steps);
    return tasks;
}

void holon_report_write(const holon_report_t *report) {
    if (report == NULL) {
        return;
    }
    const holon_observer_t *observer = report->session->observer;
    holon_arena_t *arena = holon_arena_new();
    holon_run_result_t result = {.end = observer->time,
                                 .failed = observer->broken || observer->defective,
                                 .seed = report->session->seed,
                                 .hash = holon_observer_hash(observer),
                                 .messages = observer->messages,
                                 .signals = observer->signals,
                                 .checks = list_checks(arena, observer),
                                 .goal_states = list_goal_states(arena, observer)};
    double metrics[HOLON_MAX_METRICS];
    for (int i = 0; i < observer->scenario->metric_count; i++) {
        metrics[i] = holon_metric_value(observer, i);
    }
    result.metrics = metrics;
    result.tasks = list_tasks(arena, observer, &result.task_count);
    holon_page_write(report->session->report_file.file, report->recording, &result);
    holon_arena_destroy(&arena);
}
