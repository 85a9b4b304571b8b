#include "console/views/metrics.h"

#include <math.h>

#include "workbench/json.h"

static void write_heading(FILE *file, const char *name, const char *help) {
    bool counts = strstr(name, "_total") != NULL;
    (void)fprintf(file, "# HELP %s %s\n# TYPE %s %s\n", name, help, name,
                  counts ? "counter" : "gauge");
}

/* `labels` holds names and values in turn, and ends with NULL. */
static void write_sample(FILE *file, const char *name, const char *const *labels, double value) {
    (void)fputs(name, file);
    for (int i = 0; labels[i] != NULL; i += 2) {
        (void)fprintf(file, "%c%s=\"", i == 0 ? '{' : ',', labels[i]);
        for (const char *at = labels[i + 1]; *at != '\0'; at++) {
            (void)fprintf(file, "%s%c", strchr("\\\"", *at) != NULL ? "\\" : "",
                          *at == '\n' ? ' ' : *at);
        }
        (void)fputc('"', file);
    }
    (void)(isfinite(value) ? fprintf(file, "} %.15g\n", value) : fputs("} NaN\n", file));
}

static void write_units(const holon_mirror_t *mirror, FILE *file) {
    static const char *const metrics[][2] = {
        {"holon_unit_up", "1 if the unit answers with fresh values."},
        {"holon_unit_running", "1 if its run-time mode is run."},
        {"holon_scans_total", "Scans since its process started."},
        {"holon_overruns_total", "Scans that were late or left out."},
        {"holon_scan_lateness_p99_seconds", "The 99th percentile of its scans' lateness."},
        {"holon_dropped_messages_total", "Messages that it has refused."}};
    for (int metric = 0; metric < HOLON_COUNT(metrics); metric++) {
        write_heading(file, metrics[metric][0], metrics[metric][1]);
        for (int i = 0; i < mirror->scenario->unit_count; i++) {
            const holon_seen_t *seen = &mirror->units[i];
            const char *labels[] = {"unit", seen->def->name, NULL};
            const Holon__Status *status = seen->status;
            if (!holon_seen_is_stale(seen)) {
                double values[] = {1,
                                   status->runtime == HOLON__STATUS__RUNTIME__RUN,
                                   (double)status->scans,
                                   (double)status->overruns,
                                   holon_seconds(status->usual_lateness_ns),
                                   (double)status->dropped};
                write_sample(file, metrics[metric][0], labels, values[metric]);
            } else if (metric == 0) {
                write_sample(file, metrics[metric][0], labels, 0);
            }
        }
    }
}

static void write_signals(const holon_mirror_t *mirror, FILE *file) {
    write_heading(file, "holon_signal", "A signal's value; NaN for a bad input.");
    for (int i = 0; i < mirror->scenario->unit_count; i++) {
        const holon_seen_t *seen = &mirror->units[i];
        for (int j = 0; j < seen->def->signal_count && !holon_seen_is_stale(seen); j++) {
            if (seen->def->signals[j].listed) {
                write_sample(file, "holon_signal",
                             (const char *[]){"unit", seen->def->name, "signal",
                                              seen->def->signals[j].name, NULL},
                             holon_seen_good_value(seen, j));
            }
        }
    }
}

static void write_alarms(const holon_alarms_t *alarms, FILE *file) {
    json_t *list = holon_alarms_list(alarms);
    write_heading(file, "holon_alarms_active", "Alarms whose cause is there.");
    for (int priority = 0; priority <= HOLON_PRIORITY_CRITICAL; priority++) {
        const char *name = holon_priority_name(priority);
        int count = 0;
        for (size_t i = 0; i < json_array_size(list); i++) {
            const json_t *row = json_array_get(list, i);
            count += json_is_null(json_object_get(row, "cleared_s")) &&
                     strcmp(holon_json_text_at(row, "priority"), name) == 0;
        }
        write_sample(file, "holon_alarms_active", (const char *[]){"priority", name, NULL}, count);
    }
    json_decref(list);
}

void holon_write_metrics(const holon_console_t *console, FILE *file) {
    const holon_seen_t *leader = holon_mirror_leader(&console->mirror);
    write_units(&console->mirror, file);
    write_heading(file, "holon_goal_shortfall", "The rate, or the items, that a goal still lacks.");
    for (size_t i = 0;
         leader != NULL && !holon_seen_is_stale(leader) && i < leader->status->n_goal_states; i++) {
        const Holon__Note__GoalStatus *goal = leader->status->goal_states[i];
        write_sample(file, "holon_goal_shortfall", (const char *[]){"goal", goal->name, NULL},
                     goal->shortfall);
    }
    write_alarms(console->alarms, file);
    write_signals(&console->mirror, file);
}
