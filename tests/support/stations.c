#include "support/stations.h"

#include <unistd.h>

#include "support/testing.h"

void open_station(holon_station_t *station, holon_scenario_t *scenario) {
    char error[200] = "";
    const holon_unit_def_t *def = holon_scenario_unit(scenario, "u");
    const char **addresses =
        holon_arena_alloc(scenario->arena, scenario->unit_count, sizeof *addresses);
    addresses[def->number] = holon_arena_format(scenario->arena, "ipc://@holon-test-%d-%lld",
                                                getpid(), (long long)holon_wall());
    holon_station_config_t config = {
        .node = {
            .scenario = scenario, .def = def, .mode = HOLON_LINK_FIELD, .addresses = addresses}};
    assert_true(holon_station_open(station, &config, error, sizeof error));
}
