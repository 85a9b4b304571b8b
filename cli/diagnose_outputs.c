#include "cli/diagnose_outputs.h"

#include <string.h>

#include "cli/output.h"
#include "workbench/diagnose/report.h"
#include "workbench/diagnose/seen_net.h"
#include "workbench/json.h"

enum { MOST_PRINTED_UNITS = 20 };

const holon_option_t holon_option_log_report = {
    "--report", "FILE.html", "draw the signals, the diagram and the state graph"};
const holon_option_t holon_option_log_net = {"--net", "FILE.pnml", "write the net seen in the log"};
const holon_option_t holon_option_log_active = {
    "--active", "[UNIT=]PATTERN", "rank units that are active while these signals are not 0"};

bool holon_diagnose_rank(const holon_arguments_t *arguments, holon_log_t *log,
                         const holon_diagnosis_t *diagnosis, holon_ranked_units_t *units) {
    const char **patterns =
        holon_argument_values(arguments, &holon_option_log_active, diagnosis->arena);
    bool ranked = holon_rank_units(log, diagnosis, patterns, units);
    if (units->unmatched != NULL) {
        holon_complain(arguments, "--active '%s' fits no signal of %s", units->unmatched,
                       arguments->operands[0]);
    }
    return ranked;
}

json_t *holon_diagnose_ranking_json(const holon_ranked_units_t *units) {
    json_t *list = json_array();
    for (int i = 0; i < units->count; i++) {
        const holon_unit_rank_t *rank = &units->ranks[i];
        json_array_append_new(
            list, json_pack("{so sf sf sI sf sf si sf}", "unit", holon_json_text(rank->name),
                            "utilisation", rank->utilisation, "active_share", rank->active_share,
                            "active_periods", (json_int_t)rank->periods, "mean_active_s",
                            rank->mean_active_s, "longest_active_s",
                            holon_seconds(rank->longest_active), "rank_by_longest_active",
                            rank->rank_by_longest, "bottleneck_share", rank->bottleneck_share));
    }
    return list;
}

void holon_diagnose_print_ranking(const holon_ranked_units_t *units) {
    if (units->count > 0) {
        printf("\nUnits, the busiest first:\n"
               "  utilisation   active   mean period   longest period   the bottleneck   unit\n");
    }
    for (int i = 0; i < units->count && i < MOST_PRINTED_UNITS; i++) {
        const holon_unit_rank_t *rank = &units->ranks[i];
        printf("  %9.1f %% %6.1f %% %11.5g s %14.5g s %14.1f %%   %s\n", 100 * rank->utilisation,
               100 * rank->active_share, rank->mean_active_s, holon_seconds(rank->longest_active),
               100 * rank->bottleneck_share, rank->name);
    }
    if (units->count > MOST_PRINTED_UNITS) {
        printf("  and %d more; --json lists them all\n", units->count - MOST_PRINTED_UNITS);
    }
}

/* True if another option that takes a file names this one, such as the model. */
static bool is_taken(const holon_arguments_t *arguments, const holon_option_t *option) {
    const char *path = holon_argument(arguments, option);
    bool taken = holon_is_dash(path);
    for (int i = 0; i < arguments->given_count; i++) {
        const holon_given_t *other = &arguments->given[i];
        taken |= other->option != option && other->value != NULL &&
                 holon_is_same_file(path, other->value);
    }
    return taken;
}

static bool open_own(holon_output_file_t *output, const holon_arguments_t *arguments,
                     const holon_option_t *option) {
    const char *path = holon_argument(arguments, option);
    if (path != NULL && is_taken(arguments, option)) {
        holon_complain(arguments, "%s needs a file of its own, which '%s' is not", option->name,
                       path);
        return false;
    }
    return path == NULL || holon_output_replace(output, arguments, path, NULL);
}

int holon_diagnose_write_files(const holon_arguments_t *arguments,
                               const holon_diagnosis_t *diagnosis,
                               const holon_ranked_units_t *units) {
    holon_output_file_t output = {0};
    if (!open_own(&output, arguments, &holon_option_log_report)) {
        return HOLON_EXIT_USAGE;
    }
    if (output.file != NULL) {
        holon_log_report_write(output.file, arguments->operands[0], diagnosis, units);
    }
    if (!holon_output_close(&output)) {
        return HOLON_EXIT_FAILED;
    }
    if (!open_own(&output, arguments, &holon_option_log_net)) {
        return HOLON_EXIT_USAGE;
    }
    if (output.file != NULL) {
        holon_seen_net_write(output.file, diagnosis);
    }
    return holon_output_close(&output) ? HOLON_EXIT_OK : HOLON_EXIT_FAILED;
}
