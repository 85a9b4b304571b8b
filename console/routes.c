/* The JSON API's routes and its queries. docs/console-api.md describes them. */
#include <math.h>
#include <microhttpd.h>

#include "console/commands.h"
#include "console/layout.h"
#include "console/trend.h"
#include "console/views/metrics.h"
#include "console/views/overview.h"
#include "console/views/unit.h"
#include "workbench/json.h"
#include "workbench/scratch.h"

enum { MOST_ROWS = 500, USUAL_SPAN_S = 600, USUAL_BUCKETS = 600 };

/* Returns NaN for what is no number. */
static double query_number(const holon_call_t *call, const char *key, double usual) {
    const char *text = holon_json_text_at(call->query, key);
    char *end = NULL;
    double number = holon_read_number(text, &end);
    return text[0] == '\0' ? usual : *end == '\0' && fabs(number) < 1e15 ? number : NAN;
}

static holon_seen_t *unit_in(holon_console_t *console, const json_t *query, const char *key) {
    const holon_unit_def_t *unit =
        holon_scenario_unit(console->config.scenario, holon_json_text_at(query, key));
    return unit != NULL ? &console->mirror.units[unit->number] : NULL;
}

static void get_model(holon_console_t *console, const holon_call_t *call,
                      holon_response_t *response) {
    (void)call;
    holon_respond_json(response, holon_json_pack(holon_view_model(console)));
}

static void get_state(holon_console_t *console, const holon_call_t *call,
                      holon_response_t *response) {
    (void)call;
    holon_respond_json(response, holon_copy_text(console->state));
}

static void get_unit(holon_console_t *console, const holon_call_t *call,
                     holon_response_t *response) {
    holon_seen_t *seen = unit_in(console, call->query, "name");
    if (seen == NULL) {
        holon_respond_text(response, MHD_HTTP_NOT_FOUND, "'name' is no unit's");
        return;
    }
    holon_seen_watch(seen);
    holon_respond_json(response, holon_json_pack(holon_view_unit(seen)));
}

static void get_layout(holon_console_t *console, const holon_call_t *call,
                       holon_response_t *response) {
    const holon_seen_t *seen = unit_in(console, call->query, "unit");
    int net = seen != NULL ? seen->def->nets.net_count - 1 : -1;
    while (net >= 0 &&
           strcmp(seen->def->nets.nets[net].name, holon_json_text_at(call->query, "net")) != 0) {
        net--;
    }
    if (net < 0 && json_object_size(call->query) > 0) {
        holon_respond_text(response, MHD_HTTP_NOT_FOUND, "'unit' and 'net' name no net");
        return;
    }
    char *text = net >= 0 ? holon_layout_net(seen->def, net)
                          : holon_layout_streams(console->config.scenario);
    holon_respond_json(response, text != NULL ? text : holon_copy_text("{\"too_large\":true}"));
}

static void get_negotiation(holon_console_t *console, const holon_call_t *call,
                            holon_response_t *response) {
    double from = query_number(call, "from", 0);
    if (!(from >= 0)) {
        holon_respond_text(response, MHD_HTTP_BAD_REQUEST, "'from' must be a message's number");
        return;
    }
    holon_respond_json(
        response, holon_json_pack(holon_conversation_view(console->conversation, (uint64_t)from)));
}

static void get_journal(holon_console_t *console, const holon_call_t *call,
                        holon_response_t *response) {
    (void)call;
    json_t *notes = holon_history_read(
        console->history, "SELECT time_s, unit, severity, text FROM notes ORDER BY id DESC LIMIT ?",
        json_pack("[i]", MOST_ROWS));
    json_t *actions = holon_history_read(
        console->history, "SELECT time_s, user, text, ok FROM actions ORDER BY id DESC LIMIT ?",
        json_pack("[i]", MOST_ROWS));
    for (size_t i = 0; i < json_array_size(actions); i++) {
        json_t *action = json_array_get(actions, i);
        json_object_set_new(action, "ok",
                            json_boolean(json_integer_value(json_object_get(action, "ok"))));
    }
    holon_respond_json(response, holon_json_pack(json_pack(
                                     "{so so so}", "notes", notes, "actions", actions, "alarms",
                                     holon_alarms_past(console->alarms, MOST_ROWS))));
}

static FILE *open_body(holon_response_t *response, const char *type) {
    *response = (holon_response_t){.status = MHD_HTTP_OK, .type = type};
    return holon_checked(open_memstream(&response->text, &response->size));
}

static void get_metrics(holon_console_t *console, const holon_call_t *call,
                        holon_response_t *response) {
    (void)call;
    FILE *file = open_body(response, "text/plain; version=0.0.4; charset=utf-8");
    holon_write_metrics(console, file);
    (void)fclose(file);
}

/* The trend points into `names`. Returns false after responding. */
static bool read_trend(holon_console_t *console, const holon_call_t *call, char *names,
                       holon_trend_t *trend, holon_response_t *response) {
    const holon_scenario_t *scenario = console->config.scenario;
    pthread_mutex_lock(&console->lock);
    double now = console->mirror.now;
    pthread_mutex_unlock(&console->lock);
    double to = query_number(call, "to", now);
    *trend = (holon_trend_t){.history = console->config.history,
                             .from = query_number(call, "from", fmax(0, to - USUAL_SPAN_S)),
                             .to = fmin(to, now)};
    if (!(trend->from <= to)) {
        holon_respond_text(response, MHD_HTTP_BAD_REQUEST,
                           "'from' and 'to' must be seconds, in that order");
        return false;
    }
    trend->from = fmin(trend->from, trend->to);
    for (const char *name = strsep(&names, ","); name != NULL; name = strsep(&names, ",")) {
        char full[HOLON_NAME_BYTES];
        int signal = holon_scenario_signal(scenario, name);
        const holon_signal_def_t *def =
            signal != HOLON_NO_SIGNAL && signal < scenario->top->offset
                ? holon_scenario_signal_name(scenario, signal, full, sizeof full)
                : NULL;
        if (def == NULL || !def->listed || trend->count == HOLON_MAX_TREND_SIGNALS) {
            holon_respond_text(
                response, MHD_HTTP_BAD_REQUEST,
                "'signals' must list up to %d signals that have a history, which stops at '%.200s'",
                HOLON_MAX_TREND_SIGNALS, name);
            return false;
        }
        trend->defs[trend->count] = def;
        trend->names[trend->count++] = name;
    }
    return true;
}

static void get_trend(holon_console_t *console, const holon_call_t *call,
                      holon_response_t *response) {
    char *names = holon_copy_text(holon_json_text_at(call->query, "signals"));
    holon_trend_t trend;
    double buckets = query_number(call, "buckets", USUAL_BUCKETS);
    if (isnan(buckets)) {
        holon_respond_text(response, MHD_HTTP_BAD_REQUEST, "'buckets' must be a number");
    } else if (read_trend(console, call, names, &trend, response)) {
        json_t *series =
            holon_trend_series(&trend, (int)fmin(fmax(buckets, 1), HOLON_MAX_TREND_BUCKETS));
        if (series != NULL) {
            holon_respond_json(response,
                               holon_json_pack(json_pack("{sf sf so}", "from", trend.from, "to",
                                                         trend.to, "series", series)));
        } else {
            holon_respond_text(response, MHD_HTTP_INTERNAL_SERVER_ERROR,
                               "the history cannot be read");
        }
    }
    free(names);
}

static void get_csv(holon_console_t *console, const holon_call_t *call,
                    holon_response_t *response) {
    char *names = holon_copy_text(holon_json_text_at(call->query, "signals"));
    holon_trend_t trend;
    if (read_trend(console, call, names, &trend, response)) {
        FILE *file = open_body(response, "text/csv; charset=utf-8");
        const char *problem = holon_trend_write_csv(&trend, file);
        (void)fclose(file);
        if (problem != NULL) {
            free(response->text);
            holon_respond_text(response, MHD_HTTP_UNPROCESSABLE_CONTENT, "%s", problem);
        }
    }
    free(names);
}

/* Those that may take long run without the lock, so that no command waits for them. */
static const struct {
    const char *path;
    void (*answer)(holon_console_t *console, const holon_call_t *call, holon_response_t *response);
    bool posts;
    bool locks;
} routes[] = {{"/api/model", get_model, false, false},
              {"/api/state", get_state, false, true},
              {"/api/unit", get_unit, false, true},
              {"/api/layout", get_layout, false, false},
              {"/api/negotiation", get_negotiation, false, true},
              {"/api/journal", get_journal, false, true},
              {"/api/trend", get_trend, false, false},
              {"/api/trend.csv", get_csv, false, false},
              {"/metrics", get_metrics, false, true},
              {"/api/command", holon_post_command, true, true},
              {"/api/set", holon_post_setting, true, true},
              {"/api/goal", holon_post_goal, true, true},
              {"/api/emergency_stop", holon_post_emergency_stop, true, true},
              {"/api/acknowledge", holon_post_acknowledge, true, true},
              {"/api/pace", holon_post_pace, true, true}};

static void answer(void *self, const holon_call_t *call, holon_response_t *response) {
    holon_console_t *console = self;
    int route = 0;
    while (route < HOLON_COUNT(routes) && strcmp(routes[route].path, call->path) != 0) {
        route++;
    }
    if (route == HOLON_COUNT(routes)) {
        holon_respond_text(response, MHD_HTTP_NOT_FOUND, "there is nothing at that path");
    } else if (routes[route].posts != (call->body != NULL)) {
        holon_respond_text(response, MHD_HTTP_METHOD_NOT_ALLOWED, "that path takes %s",
                           routes[route].posts ? "POST" : "GET");
    } else if (routes[route].locks) {
        pthread_mutex_lock(&console->lock);
        routes[route].answer(console, call, response);
        pthread_mutex_unlock(&console->lock);
    } else {
        routes[route].answer(console, call, response);
    }
}

static char *next_events(void *self, const json_t *query, uint64_t *seen_tick) {
    holon_console_t *console = self;
    char *text = NULL;
    pthread_mutex_lock(&console->lock);
    while (console->ticks == *seen_tick && !console->closing) {
        pthread_cond_wait(&console->changed, &console->lock);
    }
    *seen_tick = console->ticks;
    if (!console->closing) {
        holon_buffer_t buffer;
        FILE *file = holon_buffer_open(&buffer);
        holon_seen_t *seen = unit_in(console, query, "unit");
        (void)fprintf(file, "retry: 1000\nevent: state\ndata: %s\n\n", console->state);
        if (seen != NULL) {
            char *unit = holon_json_pack(holon_view_unit(seen));
            holon_seen_watch(seen);
            (void)fprintf(file, "event: unit\ndata: %s\n\n", unit);
            free(unit);
        }
        text = holon_buffer_close(&buffer);
    }
    pthread_mutex_unlock(&console->lock);
    return text;
}

holon_site_t holon_console_site(holon_console_t *console) {
    return (holon_site_t){console, answer, next_events};
}
