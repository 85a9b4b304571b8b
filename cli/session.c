#include "cli/session.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/message_log.h"
#include "cli/process.h"

const holon_option_t holon_option_seed = {"--seed", "N", "the seed of all random numbers"};
const holon_option_t holon_option_trace = {"--trace", "FILE.csv",
                                           "write every signal at every scan"};

const holon_option_t holon_option_fluid = {
    "--fluid", NULL, "run the nets as continuous ones, for a quick estimate of their flows"};
const holon_option_t holon_option_messages = {"--messages", "FILE",
                                              "log every message as JSON Lines"};

static void make_room(const holon_session_t *session) {
    if (session->before_printing != NULL) {
        session->before_printing(session->context);
    }
}

static void print_line(void *context, const holon_line_t *line) {
    holon_session_t *session = context;
    if (session->on_line != NULL) {
        session->on_line(session->context, line);
    }
    if (line->severity >= HOLON__NOTE__SEVERITY__DEFECT) {
        make_room(session);
        (void)fflush(stdout);
        (void)fprintf(stderr, "%s: at %.10g s, %s: ", session->scenario->path,
                      holon_seconds(line->time), line->who);
        holon_print_text(stderr, line->text);
        (void)fputc('\n', stderr);
    } else if (!session->json && session->lines_left == 0) {
        session->lines_dropped++;
    } else if (!session->json) {
        make_room(session);
        holon_print_line(stdout, line, session->who_width);
        session->lines_left -= session->lines_left != INT_MAX;
    }
}

static void tell_failures(holon_session_t *session) {
    const holon_judge_t *judge = &session->observer->judge;
    for (int i = 0; session->failures_told < judge->failures; i++) {
        const holon_outcome_t *outcome = &judge->outcomes[i];
        if (outcome->verdict != HOLON_VERDICT_FAILED || session->failure_told[i]) {
            continue;
        }
        const holon_expectation_t *expectation = &session->scenario->expectations[i];
        holon_origin_t origin = expectation->condition->origin;
        char text[3000] = "";
        holon_expectation_describe(expectation, text, sizeof text);
        holon_append(text, sizeof text, "\" failed at %.10g s%s%s", holon_seconds(outcome->time),
                     outcome->values[0] != '\0' ? ", with " : "", outcome->values);
        make_room(session);
        (void)fflush(stdout);
        (void)fprintf(stderr, "%s:%d:%d: the expectation \"", origin.file, origin.line,
                      origin.column);
        holon_print_text(stderr, text);
        (void)fputc('\n', stderr);
        session->failure_told[i] = true;
        session->failures_told++;
    }
}

static void log_message(void *context, const Holon__Report__Logged *message) {
    holon_log_message(((holon_session_t *)context)->message_file.file, message);
}

static void after_instant(void *context, const holon_observer_t *observer) {
    holon_session_t *session = context;
    tell_failures(session);
    if (session->trace != NULL) {
        holon_trace_row(session->trace, observer);
    }
}

/* Leaves the output closed if the option is absent. */
static bool open_output(const holon_session_t *session, const holon_option_t *option,
                        holon_output_file_t *output) {
    const char *path = holon_argument(session->arguments, option);
    if (path != NULL && holon_is_open_as(path, session->trace_file.file)) {
        holon_complain(session->arguments, "%s needs a file of its own, but the trace goes to '%s'",
                       option->name, path);
        return false;
    }
    return path == NULL ||
           holon_output_replace(output, session->arguments, path, session->scenario);
}

static int widest_name(const holon_scenario_t *scenario) {
    enum { WIDEST = 24 };
    int width = (int)strlen("event");
    for (int i = 0; i < scenario->unit_count + scenario->goal_count; i++) {
        const char *name = i < scenario->unit_count
                               ? scenario->units[i]->name
                               : scenario->goals[i - scenario->unit_count].name;
        int own = holon_text_length(name);
        width = own > width && own <= WIDEST ? own : width;
    }
    return width;
}

bool holon_session_open(holon_session_t *session, const holon_arguments_t *arguments) {
    *session = (holon_session_t){.arguments = arguments,
                                 .json = holon_has_argument(arguments, &holon_option_json),
                                 .lines_left = INT_MAX};
    session->scenario = holon_cli_load(arguments);
    if (session->scenario == NULL) {
        return false;
    }
    int64_t seed = (int64_t)session->scenario->seed;
    holon_time_t duration = session->scenario->duration;
    if (!holon_argument_integer(arguments, &holon_option_seed, 0, INT64_C(1) << 53, &seed) ||
        !holon_argument_duration(arguments, &duration) ||
        !open_output(session, &holon_option_trace, &session->trace_file) ||
        !open_output(session, &holon_option_messages, &session->message_file)) {
        return false;
    }
    session->seed = (uint64_t)seed;
    session->who_width = widest_name(session->scenario);
    session->failure_told = holon_alloc(session->scenario->expectation_count, sizeof(bool));
    session->trace = session->trace_file.file != NULL
                         ? holon_trace_new(session->scenario, session->trace_file.file,
                                           !holon_has_argument(arguments, &holon_option_fluid))
                         : NULL;
    session->observer = holon_observer_new(
        session->scenario, duration,
        (holon_listener_t){.context = session,
                           .line = print_line,
                           .instant = after_instant,
                           .message = session->message_file.file != NULL ? log_message : NULL});
    return true;
}

bool holon_session_launch(holon_session_t *session, holon_fleet_t *fleet, bool lockstep) {
    char *program = session->unit_program; /* it stands beside this one */
    ssize_t length = readlink("/proc/self/exe", program, sizeof session->unit_program - 1);
    char *slash = length > 0 ? memrchr(program, '/', (size_t)length) : NULL;
    *(slash != NULL ? slash + 1 : program) = '\0';
    holon_append(program, sizeof session->unit_program, "holon-unit");
    holon_raise_descriptor_limit();
    holon_fleet_config_t config = {.scenario = session->scenario,
                                   .program = program,
                                   .seed = session->seed,
                                   .end = session->observer->end,
                                   .lockstep = lockstep,
                                   .field = session->field,
                                   .keys_folder =
                                       holon_argument(session->arguments, &holon_option_keys),
                                   .log_messages = session->message_file.file != NULL};
    if (!holon_fleet_start(fleet, &config)) {
        holon_complain(session->arguments, "%s", fleet->error);
        holon_fleet_stop(fleet);
        return false;
    }
    return true;
}

bool holon_session_land(holon_session_t *session, holon_fleet_t *fleet) {
    int disorderly = holon_fleet_stop(fleet);
    if (disorderly > 1) {
        holon_append(fleet->error, sizeof fleet->error, "; nor did %d more", disorderly - 1);
    }
    if (disorderly > 0) {
        holon_observer_say(session->observer, HOLON__NOTE__SEVERITY__DEFECT, "launcher", "%s",
                           fleet->error);
    }
    return disorderly == 0;
}

static void print_metrics(const holon_observer_t *observer) {
    for (int i = 0; i < observer->scenario->metric_count; i++) {
        const holon_metric_t *metric = &observer->scenario->metrics[i];
        double value = holon_metric_value(observer, i);
        if (isnan(value)) {
            printf("%11s  %s has no value%s", "metric", metric->name,
                   observer->time < metric->warmup ? "; the run ended within its warm-up" : "");
        } else {
            printf("%11s  %s = %.8g%s", "metric", metric->name, value,
                   metric->unit[0] != '\0' ? " " : "");
            holon_print_text(stdout, metric->unit);
        }
        printf("\n");
    }
}

static void print_verdicts(const holon_session_t *session) {
    static const char *const words[] = {"not reached", "held", "FAILED", "not judged"};
    enum { MOST_LISTED = 12 };
    const holon_scenario_t *scenario = session->scenario;
    int counts[HOLON_COUNT(words)] = {0};
    if (session->lines_dropped > 0) {
        printf("%13s... and %d more lines; --verbose shows them\n", "", session->lines_dropped);
    }
    for (int i = 0; i < scenario->expectation_count; i++) {
        holon_judgement_t verdict = session->observer->judge.outcomes[i].verdict;
        char text[2000] = "";
        counts[verdict]++;
        if (scenario->expectation_count <= MOST_LISTED || verdict == HOLON_VERDICT_FAILED) {
            holon_expectation_describe(&scenario->expectations[i], text, sizeof text);
            printf("%11s  ", words[verdict]);
            holon_print_text(stdout, text);
            printf("\n");
        }
    }
    print_metrics(session->observer);
    holon_print_text(stdout, scenario->name);
    printf(": %s at %.10g s",
           session->observer->time == session->observer->end ? "ended" : "stopped",
           holon_seconds(session->observer->time));
    if (scenario->expectation_count > 0) {
        printf("; %d of %d expectations held", counts[HOLON_VERDICT_HELD],
               scenario->expectation_count);
    }
    if (counts[HOLON_VERDICT_OPEN] > 0) {
        printf(", %d not reached", counts[HOLON_VERDICT_OPEN]);
    }
    if (counts[HOLON_VERDICT_UNJUDGED] > 0) {
        printf(", %d not judged here", counts[HOLON_VERDICT_UNJUDGED]);
    }
    printf("\n");
}

int holon_session_conclude(holon_session_t *session, json_t *extra) {
    const holon_observer_t *observer = session->observer;
    make_room(session);
    tell_failures(session);
    int status = observer->judge.failures > 0 ? HOLON_EXIT_UNMET : HOLON_EXIT_OK;
    if (!holon_output_close(&session->trace_file) || !holon_output_close(&session->message_file) ||
        !holon_output_close(&session->report_file) || observer->broken || observer->defective) {
        status = HOLON_EXIT_FAILED;
    }
    if (session->json) {
        json_t *outcome = holon_json_outcome(observer, status == HOLON_EXIT_OK);
        json_object_update(outcome, extra);
        holon_json_print(outcome);
    } else {
        print_verdicts(session);
    }
    json_decref(extra);
    return status;
}

void holon_session_close(holon_session_t *session) {
    holon_output_close(&session->trace_file);
    holon_output_close(&session->message_file);
    holon_output_close(&session->report_file);
    holon_trace_destroy(&session->trace);
    holon_observer_destroy(&session->observer);
    holon_scenario_destroy(&session->scenario);
    free(session->failure_told);
}
