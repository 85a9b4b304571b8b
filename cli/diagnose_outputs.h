/* What `holon diagnose` gives beside the states: the ranking of units, the report and the net. */
#pragma once

#include <jansson.h>

#include "cli/arguments.h"
#include "workbench/diagnose/units.h"

extern const holon_option_t holon_option_log_report;
extern const holon_option_t holon_option_log_net;
extern const holon_option_t holon_option_log_active;

/* Complains and returns false if --active fits no signal. */
bool holon_diagnose_rank(const holon_arguments_t *arguments, holon_log_t *log,
                         const holon_diagnosis_t *diagnosis, holon_ranked_units_t *units);
json_t *holon_diagnose_ranking_json(const holon_ranked_units_t *units);
void holon_diagnose_print_ranking(const holon_ranked_units_t *units);

/* Writes the files of --report and --net, and returns an exit status. */
int holon_diagnose_write_files(const holon_arguments_t *arguments,
                               const holon_diagnosis_t *diagnosis,
                               const holon_ranked_units_t *units);
