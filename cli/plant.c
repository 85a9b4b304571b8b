/* holon plant */
#include "cli/commands.h"
#include "cli/process.h"
#include "cli/session.h"
#include "coordinator/field/sides.h"
#include "coordinator/field/stand_in.h"

static const holon_option_t watchdog = {
    "--watchdog", "TIME", "make a device's outputs safe after this long with no write; default 3s"};
static const holon_option_t beyond_loopback = {"--public", NULL,
                                               "also listen at addresses beyond loopback"};

static void announce(const holon_session_t *session) {
    for (int i = 0; i < session->scenario->unit_count; i++) {
        const holon_unit_def_t *unit = session->scenario->units[i];
        for (int j = 0; holon_unit_drives_field(unit) && j < unit->field.device_count; j++) {
            const holon_field_device_t *device = &unit->field.devices[j];
            char place[sizeof device->place] = "";
            holon_device_describe(device, place, sizeof place);
            holon_observer_say(session->observer, HOLON__NOTE__SEVERITY__INFO, unit->name,
                               "device %s is station %d at %s", device->name, device->station,
                               place);
        }
    }
}

static int serve(holon_session_t *session, holon_stand_in_options_t options) {
    char error[600] = "";
    int interrupt = holon_watch_signals(HOLON_STOP_ON_ANY);
    holon_raise_descriptor_limit();
    session->observer->end = holon_earlier(session->observer->end, HOLON_LONGEST);
    holon_judge_one_side(&session->observer->judge, true);
    options.seed = session->seed;
    holon_stand_in_t *stand_in =
        holon_stand_in_new(session->observer, options, error, sizeof error);
    if (stand_in == NULL) {
        holon_complain(session->arguments, "%s", error);
        return HOLON_EXIT_USAGE;
    }
    announce(session);
    do {
        (void)fflush(stdout);
    } while (holon_stand_in_turn(stand_in, interrupt));
    holon_stand_in_destroy(&stand_in);
    return holon_session_conclude(session, json_object());
}

static int run(const holon_arguments_t *arguments) {
    holon_session_t session;
    const char *patience = holon_argument(arguments, &watchdog);
    holon_stand_in_options_t options = {.speed = 1,
                                        .watchdog = 3 * HOLON_SECOND,
                                        .beyond_loopback =
                                            holon_has_argument(arguments, &beyond_loopback)};
    if (!holon_argument_number(arguments, &holon_option_speed, 0.001, 1e6, &options.speed)) {
        return HOLON_EXIT_USAGE;
    }
    if (patience != NULL &&
        (!holon_duration_parse(patience, &options.watchdog) || options.watchdog == 0)) {
        holon_complain(arguments, "--watchdog takes a time above 0, such as 500ms");
        return HOLON_EXIT_USAGE;
    }
    int status =
        holon_session_open(&session, arguments) ? serve(&session, options) : HOLON_EXIT_USAGE;
    holon_session_close(&session);
    return status;
}

static const holon_option_t *const options[] = {
    &holon_option_speed, &holon_option_duration, &holon_option_seed,
    &holon_option_set,   &holon_option_trace,    &watchdog,
    &beyond_loopback,    &holon_option_json,     NULL};

const holon_program_t holon_command_plant = {
    "holon plant", "FILE", "Serves a scenario's simulated plant as its Modbus devices.", options,
    run};
