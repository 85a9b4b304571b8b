/* holon sim */
#include <inttypes.h>

#include "cli/commands.h"
#include "cli/fluid.h"
#include "cli/progress.h"
#include "cli/report.h"
#include "coordinator/simulation.h"

enum { STORY_LINES = 60 };

static const holon_option_t processes = {
    "--processes", NULL, "one process per unit, in lock-step; the result is the same"};
static const holon_option_t plain = {"--plain", NULL,
                                     "evaluate everything in every scan; the result is the same"};
static const holon_option_t sparse = {"--sparse", NULL,
                                      "trace only the scans in which a signal changes"};
static const holon_option_t verbose = {"--verbose", NULL, "tell the whole story, however long"};

/* What follows a simulation besides its session. */
typedef struct {
    holon_progress_t progress;
    holon_report_t *report; /* or NULL */
} onlookers_t;

static void erase_progress(void *context) {
    holon_progress_erase(&((onlookers_t *)context)->progress);
}

static void keep_line(void *context, const holon_line_t *line) {
    holon_report_line(((onlookers_t *)context)->report, line);
}

static int simulate(holon_session_t *session, onlookers_t *onlookers) {
    holon_fleet_t fleet;
    bool separate = holon_has_argument(session->arguments, &processes);
    if (separate && !holon_session_launch(session, &fleet, true)) {
        return HOLON_EXIT_FAILED;
    }
    session->lines_left = holon_has_argument(session->arguments, &verbose) ? INT_MAX : STORY_LINES;
    if (holon_has_argument(session->arguments, &holon_option_fluid)) {
        return holon_fluid_simulate(session, onlookers->report, &onlookers->progress);
    }
    holon_crew_t crew = separate ? holon_fleet_crew(&fleet)
                                 : holon_local_crew_new(session->scenario, session->seed,
                                                        session->message_file.file != NULL);
    holon_simulation_t *simulation = holon_simulation_new(crew, session->observer);
    if (holon_has_argument(session->arguments, &plain)) {
        holon_simulation_set_thrift(simulation, HOLON__ORDER__STEP__THRIFT__PLAIN);
    }
    if (session->trace != NULL && holon_has_argument(session->arguments, &sparse)) {
        holon_trace_thin(session->trace);
    } else if (session->trace != NULL) {
        session->observer->every_scan = true;
    }
    while (holon_simulation_step(simulation)) {
        holon_report_sample(onlookers->report);
        holon_progress_show(&onlookers->progress, session->observer->time, session->observer->end);
    }
    holon_progress_erase(&onlookers->progress);
    holon_trace_finish(session->trace);
    if (separate) {
        holon_session_land(session, &fleet);
    }
    holon_simulation_destroy(&simulation);
    holon_report_write(onlookers->report);
    char hash[sizeof(uint64_t) * 2 + 1] = "";
    holon_append(hash, sizeof hash, "%016" PRIx64, holon_observer_hash(session->observer));
    return holon_session_conclude(session, json_pack("{ss}", "trace_hash", hash));
}

static int sim(const holon_arguments_t *arguments) {
    if (holon_has_argument(arguments, &holon_option_fluid) &&
        holon_has_argument(arguments, &processes)) {
        holon_complain(arguments, "--fluid runs in one process; leave out --processes");
        return HOLON_EXIT_USAGE;
    }
    holon_session_t session;
    onlookers_t onlookers = {0};
    int status = HOLON_EXIT_USAGE;
    if (holon_session_open(&session, arguments) && holon_report_open(&onlookers.report, &session)) {
        onlookers.progress = holon_progress_start();
        /* Rows of a trace or a log on the terminal would run into the line. */
        onlookers.progress.wanted &=
            session.trace_file.file != stdout && session.message_file.file != stdout;
        session.before_printing = erase_progress;
        session.on_line = keep_line;
        session.context = &onlookers;
        status = simulate(&session, &onlookers);
    }
    holon_report_destroy(&onlookers.report);
    holon_session_close(&session);
    return status;
}

static const holon_option_t *const options[] = {&holon_option_duration,
                                                &holon_option_seed,
                                                &holon_option_set,
                                                &holon_option_trace,
                                                &holon_option_messages,
                                                &holon_option_report,
                                                &holon_option_plot,
                                                &holon_option_fluid,
                                                &sparse,
                                                &processes,
                                                &plain,
                                                &verbose,
                                                &holon_option_json,
                                                NULL};

const holon_program_t holon_command_sim = {
    "holon sim", "FILE", "Simulates a scenario in virtual time and judges its expectations.",
    options, sim};
