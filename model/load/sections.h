/* The keys of a unit and of a scenario, each in a file of its own. units.c and loader.c call them
 * in order: `declare` in the first pass, `compile` in the second, and `finish` for what needs the
 * logic that refers to it. */
#pragma once

#include "model/load/compile.h"
#include "model/modbus.h"

/* io.c */

void holon_declare_io(holon_piece_t *piece);
void holon_compile_io(const holon_piece_t *piece);
void holon_compile_emergency_stop(const holon_piece_t *piece);

/* Returns what an input's value must be before its scale and its threshold. */
holon_want_t holon_raw_want(const holon_input_t *input);

/* Returns the `bad` signal of each input that an expression reads. */
holon_indices_t holon_bad_flags(holon_builder_t *unit, const holon_expr_t *expr);

/* actuators.c, loops.c */

void holon_declare_actuators(holon_piece_t *piece);
void holon_compile_actuators(const holon_piece_t *piece);
void holon_finish_actuators(const holon_piece_t *piece);
void holon_declare_loops(holon_piece_t *piece);
void holon_compile_loops(const holon_piece_t *piece);
void holon_finish_loops(const holon_piece_t *piece);
void holon_order_loops(holon_builder_t *unit);

/* alarms.c */

void holon_declare_alarms(holon_piece_t *piece);
void holon_compile_alarms(const holon_piece_t *piece);
holon_alarm_t *holon_declare_alarm(holon_builder_t *unit, const char *name, holon_origin_t origin);
void holon_configure_alarm(holon_scope_t scope, holon_alarm_t *alarm, const holon_yaml_t *node);

/* Returns an item's own value of a key, or else its section's. */
const holon_yaml_t *holon_own_or_common(const holon_yaml_t *own, const holon_yaml_t *common,
                                        const char *key);

/* Gives an alarm the signal that raises it, its priority and its latch. */
void holon_configure_comparison(holon_builder_t *unit, holon_alarm_t *alarm, int condition,
                                const holon_yaml_t *own, const holon_yaml_t *common);

/* nets.c, constraints.c, plant.c */

void holon_declare_nets(holon_scope_t scope, const holon_yaml_t *map, holon_nets_t *nets);
void holon_compile_nets(holon_scope_t scope, const holon_yaml_t *map, holon_nets_t *nets,
                        int first);
void holon_compile_constraints(holon_builder_t *unit);
void holon_declare_plant(holon_piece_t *piece);
void holon_compile_plant(const holon_piece_t *piece);

/* activities.c, limits.c, work.c, operator.c */

void holon_declare_activities(holon_piece_t *piece);
void holon_compile_activities(const holon_piece_t *piece);
void holon_compile_limits(const holon_piece_t *piece);
void holon_declare_operations(holon_piece_t *piece);
void holon_compile_operations(const holon_piece_t *piece);
void holon_load_products(holon_loader_t *loader, const holon_yaml_t *products);
void holon_load_transport(holon_loader_t *loader, const holon_yaml_t *node);
void holon_declare_operator(holon_builder_t *unit);
void holon_compile_operator(const holon_piece_t *piece);

/* Leaves in the unit's definition what can be set and commanded while it runs. */
void holon_publish_controls(const holon_builder_t *unit);

/* watch.c, shadow.c, model_check.c */

void holon_declare_watch(const holon_piece_t *piece);
void holon_compile_watch(const holon_piece_t *piece);
void holon_declare_shadow(const holon_piece_t *piece);
void holon_compile_shadow(const holon_piece_t *piece);
void holon_declare_model_check(const holon_piece_t *piece);
void holon_compile_model_check(const holon_piece_t *piece);

/* deploy.c, devices.c, field.c, plc.c */

const holon_yaml_t *holon_apply_deploy(holon_loader_t *loader, const char *unit,
                                       const holon_yaml_t *node);
void holon_check_deploy(holon_loader_t *loader);
void holon_compile_address(const holon_piece_t *piece);
void holon_declare_runtime(holon_builder_t *unit);
void holon_compile_runtime(const holon_piece_t *piece);
void holon_declare_devices(const holon_piece_t *piece);
void holon_compile_devices(const holon_piece_t *piece);
void holon_compile_field(const holon_piece_t *piece);
void holon_compile_plc(const holon_piece_t *piece);

/* serve.c, mqtt.c. They come last, when it is known what an operator may set. */

void holon_load_serve(holon_builder_t *unit);
void holon_load_mqtt(holon_builder_t *unit);

/* binding.c */

/* Reads a map with the schema's BINDING_KEYS. Returns false after an error. */
bool holon_read_binding(holon_scope_t scope, const holon_yaml_t *node, holon_binding_t *binding);

/* Reads a map's `scale` and `offset`. Returns false after an error. */
bool holon_read_scaling(holon_scope_t scope, const holon_yaml_t *node, double *scale,
                        double *offset);

/* units.c */

/* Declares the scenario's own names and every unit's. */
void holon_declare_units(holon_loader_t *loader, const holon_yaml_t *root);
void holon_compile_units(holon_loader_t *loader);

/* goals.c */

void holon_load_goals(holon_loader_t *loader, const holon_yaml_t *goals);
void holon_check_order_sizes(holon_loader_t *loader);
double holon_goal_amount(holon_loader_t *loader, const holon_goal_def_t *goal,
                         const holon_yaml_t *node);

/* What no unit of the file offers may come from one that joins later, so only a near miss of a
 * known name is reported. */
void holon_check_offered(holon_loader_t *loader, const holon_names_t *known,
                         const holon_yaml_t *name, const char *complaint);

/* streams.c, events.c, expectations.c, study.c, settings.c */

void holon_declare_streams(holon_loader_t *loader, const holon_yaml_t *streams);
void holon_compile_streams(holon_loader_t *loader, const holon_yaml_t *streams);
void holon_load_events(holon_loader_t *loader, const holon_yaml_t *events);
holon_time_t holon_read_at(holon_loader_t *loader, const holon_yaml_t *node);
void holon_load_expectations(holon_loader_t *loader, const holon_yaml_t *list);
void holon_load_study(holon_loader_t *loader, const holon_yaml_t *root);
void holon_load_settings(holon_loader_t *loader, const holon_yaml_t *root);
