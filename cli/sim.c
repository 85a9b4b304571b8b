/* holon sim */
#include <inttypes.h>

#include "cli/commands.h"
#include "cli/session.h"
#include "coordinator/simulation.h"

enum { STORY_LINES = 60 };

static const holon_option_t processes = {
    "--processes", NULL, "one process per unit, in lock-step; the result is the same"};
static const holon_option_t verbose = {"--verbose", NULL, "tell the whole story, however long"};

static int simulate(holon_session_t *session) {
    holon_fleet_t fleet;
    bool separate = holon_argument(session->arguments, &processes) != NULL;
    if (separate && !holon_session_launch(session, &fleet, true)) {
        return HOLON_EXIT_FAILED;
    }
    session->lines_left =
        holon_argument(session->arguments, &verbose) != NULL ? INT_MAX : STORY_LINES;
    holon_crew_t crew = separate ? holon_fleet_crew(&fleet)
                                 : holon_local_crew_new(session->scenario, session->seed,
                                                        session->message_file.file != NULL);
    holon_simulation_t *simulation = holon_simulation_new(crew, session->observer);
    while (holon_simulation_step(simulation)) {
    }
    if (separate) {
        holon_session_land(session, &fleet);
    }
    holon_simulation_destroy(&simulation);
    char hash[sizeof(uint64_t) * 2 + 1] = "";
    holon_append(hash, sizeof hash, "%016" PRIx64, holon_observer_hash(session->observer));
    return holon_session_conclude(session, json_pack("{ss}", "trace_hash", hash));
}

static int sim(const holon_arguments_t *arguments) {
    holon_session_t session;
    int status = holon_session_open(&session, arguments) ? simulate(&session) : HOLON_EXIT_USAGE;
    holon_session_close(&session);
    return status;
}

static const holon_option_t *const options[] = {&holon_option_duration,
                                                &holon_option_seed,
                                                &holon_option_set,
                                                &holon_option_trace,
                                                &holon_option_messages,
                                                &processes,
                                                &verbose,
                                                &holon_option_json,
                                                NULL};

const holon_program_t holon_command_sim = {
    "holon sim", "FILE", "Simulates a scenario in virtual time and judges its expectations.",
    options, sim};
