#include "cli/fluid.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "cli/fluid_run.h"

static const struct {
    const char *key;
    const char *words;
} limits[] = {[HOLON_FLOW_TOKENS] = {"tokens", "tokens in "},
              [HOLON_FLOW_ROOM] = {"room", "room in "},
              [HOLON_FLOW_INHIBITOR] = {"unless", "unless "},
              [HOLON_FLOW_DELAY] = {"delay", "its delay"},
              [HOLON_FLOW_CONDITION] = {"when", "its condition"}};

static const char *full_name(holon_arena_t *arena, const holon_fluid_flow_t *flow,
                             const char *name) {
    return holon_arena_format(arena, "%s.%s", flow->unit->name, name);
}

static json_t *flows_as_json(holon_arena_t *arena, const holon_fluid_flow_t *flows, int count) {
    json_t *firings = json_object();
    json_t *rates = json_object();
    json_t *limited = json_object();
    for (const holon_fluid_flow_t *flow = flows; flow < flows + count; flow++) {
        const char *name = full_name(arena, flow, flow->transition->name);
        json_object_set_new(firings, name, holon_json_number(flow->firings));
        json_object_set_new(rates, name, holon_json_number(flow->rate));
        json_object_set_new(
            limited, name,
            json_pack("{ss ss*}", "by", limits[flow->limit].key, "place",
                      flow->place != NULL ? full_name(arena, flow, flow->place) : NULL));
    }
    return json_pack("{sb so so so}", "fluid", true, "firings", firings, "flows", rates, "limits",
                     limited);
}

static void print_flows(holon_arena_t *arena, const holon_fluid_flow_t *flows, int count,
                        bool all) {
    enum { MOST_ROWS = 60 };
    int rows = all || count < MOST_ROWS ? count : MOST_ROWS;
    printf("%13s  %13s  transition: what limits it\n", "firings", "final flow/s");
    for (const holon_fluid_flow_t *flow = flows; flow < flows + rows; flow++) {
        printf("%13.2f  %13.6g  %s: %s%s\n", flow->firings, flow->rate,
               full_name(arena, flow, flow->transition->name), limits[flow->limit].words,
               flow->place != NULL ? flow->place : "");
    }
    if (rows < count) {
        printf("%13s... and %d more transitions; --verbose shows them\n", "", count - rows);
    }
}

static int conclude(holon_session_t *session, const holon_fluid_t *fluid, bool verbose) {
    holon_arena_t *arena = holon_arena_new();
    int count = 0;
    holon_fluid_flow_t *flows = holon_fluid_flows(fluid, &count);
    json_t *extra = flows_as_json(arena, flows, count);
    json_object_set_new(extra, "trace_hash",
                        json_sprintf("%016" PRIx64, holon_observer_hash(session->observer)));
    if (session->observer->broken) {
        json_object_del(extra, "flows");
        json_object_del(extra, "limits");
    } else if (!session->json) {
        print_flows(arena, flows, count, verbose);
    }
    free(flows);
    holon_arena_destroy(&arena);
    return holon_session_conclude(session, extra);
}

bool holon_fluid_vet(const holon_scenario_t *scenario, holon_time_t end) {
    holon_diagnostics_t *errors = holon_diagnostics_new();
    holon_diagnostics_t *warnings = holon_diagnostics_new();
    holon_fluid_t *fluid = holon_fluid_new(scenario, end, errors, warnings);
    bool runs = fluid != NULL;
    holon_print_diagnostics(errors);
    holon_print_warnings(warnings);
    holon_fluid_destroy(&fluid);
    holon_diagnostics_destroy(&warnings);
    holon_diagnostics_destroy(&errors);
    return runs;
}

int holon_fluid_simulate(holon_session_t *session, holon_report_t *report,
                         holon_progress_t *progress) {
    holon_observer_t *observer = session->observer;
    holon_diagnostics_t *errors = holon_diagnostics_new();
    holon_diagnostics_t *warnings = holon_diagnostics_new();
    holon_fluid_run_t *run = holon_fluid_run_new(observer, errors, warnings);
    bool verbose = session->lines_left == INT_MAX;
    int status = HOLON_EXIT_USAGE;
    if (run == NULL) {
        holon_print_diagnostics(errors);
    } else {
        holon_observer_say(observer, HOLON__NOTE__SEVERITY__INFO, "fluid",
                           "the nets run as continuous ones%s",
                           session->scenario->expectation_count > 0
                               ? "; expectations are for whole tokens, and are not judged"
                               : "");
        while (holon_fluid_run_step(run)) {
            holon_report_sample(report);
            holon_progress_show(progress, observer->time, observer->end);
        }
        holon_progress_erase(progress);
        holon_report_write(report);
        holon_print_warnings(warnings);
        status = conclude(session, holon_fluid_run_nets(run), verbose);
    }
    holon_fluid_run_destroy(&run);
    holon_diagnostics_destroy(&warnings);
    holon_diagnostics_destroy(&errors);
    return status;
}
