/* A unit with only agents negotiates for a PLC that runs the exported supervisor. They meet in
 * Modbus registers, laid out here as the manual says. */
#include <stdlib.h>
#include <string.h>

#include "support/plc/plc.h"
#include "support/rig.h"
#include "workbench/export/plc/lower.h"
#include "workbench/export/plc/writers.h"

enum { WORDS = 1024, DOUBLE_WORDS = 2048, REGISTERS = 4096 };

typedef struct {
    holon_arena_t *arena;
    holon_scenario_t *original;
    const holon_plc_project_t *project;
    plc_t *plc;
    rig_t rig;
    const holon_field_t *field; /* of the agents' unit */
    uint16_t registers[REGISTERS];
    double flow;
    bool broken;
    bool cut; /* the agents' writes do not arrive */
} station_t;

static holon_binding_t register_of(const holon_plc_variable_t *variable) {
    int number = (int)strtol(variable->address + 3, NULL, 10);
    if (variable->address[2] == 'W') {
        return (holon_binding_t){.address = WORDS + number,
                                 .format = HOLON_FORMAT_I16,
                                 .table = HOLON_TABLE_HOLDING_REGISTER,
                                 .scale = 1};
    }
    return (holon_binding_t){.table = HOLON_TABLE_HOLDING_REGISTER,
                             .address = DOUBLE_WORDS + 2 * number,
                             .scale = 1,
                             .format = variable->type == HOLON_PLC_REAL ? HOLON_FORMAT_F32
                                                                        : HOLON_FORMAT_I32};
}

static void exchange(station_t *station, const char *role) {
    for (int i = 0; i < station->project->point_count; i++) {
        const holon_plc_point_t *point = &station->project->points[i];
        if (strcmp(point->role, role) != 0) {
            continue;
        }
        holon_binding_t binding = register_of(point->variable);
        plc_variable_t *variable = plc_at(station->plc, point->variable->address);
        if (role[0] == 'f') {
            plc_set(variable, holon_binding_decode(&binding, &station->registers[binding.address]));
        } else {
            holon_binding_encode(&binding, plc_get(variable), &station->registers[binding.address]);
        }
    }
}

static void scan_plc(station_t *station) {
    bool running = plc_get(plc_at(station->plc, "%QX0.0")) != 0 && !station->broken;
    double speed = 0.01 * plc_get(plc_at(station->plc, "%QW0"));
    station->flow += 0.1 * ((running ? 0.72 * speed : 0) - station->flow) / 4;
    plc_set(plc_at(station->plc, "%IX0.0"), running);
    plc_set(plc_at(station->plc, "%IW0"), round(100 * station->flow));
    exchange(station, "from agents");
    assert_true(plc_scan(station->plc));
    exchange(station, "to agents");
}

static void read_registers(void *self, int64_t now, double *inputs) {
    station_t *station = self;
    (void)now;
    scan_plc(station);
    for (int i = 0; i < station->rig.scenario->units[0]->input_channels; i++) {
        const holon_binding_t *binding = &station->field->inputs[i].binding;
        inputs[i] = holon_binding_decode(binding, &station->registers[binding->address]);
    }
}

static void write_registers(void *self, int64_t now, const double *outputs) {
    station_t *station = self;
    holon_binding_t clock = holon_clock_binding(&station->field->devices[0]);
    for (int i = 0; i < station->rig.scenario->units[0]->output_channels && !station->cut; i++) {
        const holon_binding_t *binding = &station->field->outputs[i].binding;
        holon_binding_encode(binding, outputs[i], &station->registers[binding->address]);
        holon_binding_encode(&clock, 1000 * holon_seconds(now), &station->registers[clock.address]);
    }
}

static int start(void **state) {
    station_t *station = *state = holon_alloc(1, sizeof *station);
    station->arena = holon_arena_new();
    station->original = load_file("scenarios/plc/waterworks.yaml");
    holon_setting_t setting = holon_setting_of(station->arena, station->original,
                                               station->original->units[0], (holon_indices_t){0});
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    station->project = holon_plc_lower(station->arena, &setting, &(holon_budget_t){0}, diagnostics);
    holon_diagnostics_destroy(&diagnostics);
    char *texts[2] = {NULL, NULL};
    size_t sizes[2];
    FILE *program = open_memstream(&texts[0], &sizes[0]);
    FILE *complex = open_memstream(&texts[1], &sizes[1]);
    holon_plc_write_text(program, station->project);
    holon_plc_write_agents(complex, station->project, &setting);
    (void)fputs("  south: {activities: {supply: {makes: {water: 1}, max: 50, cost: 1.4}}}\n"
                "  well: {activities: {supply: {makes: {water: 1}, max: 45, cost: 2}}}\n"
                "goals: {town: {deliver: {water: 90}}}\nduration: 1h\n",
                complex);
    assert_int_equal(fclose(program) | fclose(complex), 0);
    station->plc = plc_load_text(texts[0]);
    if (plc_error(station->plc) != NULL) {
        fail_msg("%s", plc_error(station->plc));
    }
    rig_start(&station->rig, load_text(texts[1]), NULL);
    station->field = &station->rig.scenario->units[0]->field;
    holon_unit_set_driver(
        holon_local_crew_node(&station->rig.crew, 0)->controller.unit,
        (holon_driver_t){.self = station, .read = read_registers, .write = write_registers});
    free(texts[0]);
    free(texts[1]);
    rig_run(&station->rig, 90);
    return 0;
}

static int stop(void **state) {
    station_t *station = *state;
    rig_stop(&station->rig);
    plc_destroy(&station->plc);
    holon_scenario_destroy(&station->original);
    holon_arena_destroy(&station->arena);
    free(station);
    return 0;
}

static void command(station_t *station, const char *name) {
    for (int i = 0; i < station->project->point_count; i++) {
        const holon_plc_point_t *point = &station->project->points[i];
        if (strcmp(point->role, "command") == 0 && strcmp(point->signal, name) == 0) {
            plc_set(plc_at(station->plc, point->variable->address), point->code);
        }
    }
}

static void peers_take_over_from_a_tripped_pump_until_it_is_reset(void **state) {
    station_t *station = *state;
    assert_near(station->flow, 60, 0.5);
    assert_near(rig_value(&station->rig, "south.supply.rate"), 30, 1e-6);
    station->broken = true;
    assert_near(rig_at(&station->rig, 120, "south.supply.rate"), 50, 1e-6);
    assert_near(rig_value(&station->rig, "well.supply.rate"), 40, 1e-6);
    station->broken = false;
    command(station, "pump.reset");
    assert_near(rig_at(&station->rig, 220, "well.supply.rate"), 0, 1e-6);
    assert_near(station->flow, 60, 0.5);
}

static void an_emergency_stop_in_the_plc_withdraws_the_offer(void **state) {
    station_t *station = *state;
    command(station, "emergency_stop");
    assert_near(rig_at(&station->rig, 95, "well.supply.rate"), 40, 1e-6);
    assert_near(plc_get(plc_at(station->plc, "%QX0.0")), 0, 0);
}

static void the_plc_takes_its_fallback_a_lease_after_the_agents_fall_silent(void **state) {
    station_t *station = *state;
    station->cut = true;
    rig_run(&station->rig, 94.9);
    assert_near(plc_get(plc_at(station->plc, "%QX0.0")), 1, 0);
    rig_run(&station->rig, 95.5);
    assert_near(plc_get(plc_at(station->plc, "%QX0.0")), 0, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(peers_take_over_from_a_tripped_pump_until_it_is_reset,
                                        start, stop),
        cmocka_unit_test_setup_teardown(an_emergency_stop_in_the_plc_withdraws_the_offer, start,
                                        stop),
        cmocka_unit_test_setup_teardown(
            the_plc_takes_its_fallback_a_lease_after_the_agents_fall_silent, start, stop)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
