/* A sweep's result as text and as JSON. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/json.h"
#include "cli/sweep.h"
#include "workbench/study/summary.h"

enum { MOST_SETTINGS = 200, MOST_PROBLEMS = 5 };

static const char **heading_cells(const holon_study_t *study) {
    const holon_scenario_t *scenario = study->scenario;
    const char **cells = holon_arena_alloc(
        study->arena, study->factor_count + scenario->metric_count + 1, sizeof *cells);
    for (int i = 0; i < study->factor_count; i++) {
        cells[i] = study->factors[i].name;
    }
    for (int i = 0; i < scenario->metric_count; i++) {
        const holon_metric_t *metric = &scenario->metrics[i];
        cells[study->factor_count + i] =
            holon_arena_format(study->arena, "%s%s%s", metric->name,
                               metric->unit[0] != '\0' ? ", " : "", metric->unit);
    }
    cells[study->factor_count + scenario->metric_count] = "";
    return cells;
}

static void print_table(const holon_study_t *study, const holon_best_t *best) {
    const char **rows[MOST_SETTINGS + 1] = {heading_cells(study)};
    int widths[HOLON_MAX_FACTORS + HOLON_MAX_METRICS] = {0};
    int columns = study->factor_count + study->scenario->metric_count;
    int count = 1 + (study->setting_count < MOST_SETTINGS ? study->setting_count : MOST_SETTINGS);
    for (int i = 0; i < count; i++) {
        rows[i] = i > 0 ? holon_study_cells(study, i - 1, best) : rows[0];
        for (int j = 0; j < columns; j++) {
            widths[j] = holon_text_length(rows[i][j]) > widths[j] ? holon_text_length(rows[i][j])
                                                                  : widths[j];
        }
    }
    for (int i = 0; i < count && columns > 0; i++) {
        for (int j = 0; j < columns; j++) {
            printf("%*s", 2 + widths[j] - holon_text_length(rows[i][j]), "");
            holon_print_text(stdout, rows[i][j]);
        }
        printf("%s%s\n", rows[i][columns][0] != '\0' ? "  " : "", rows[i][columns]);
    }
    if (study->setting_count > MOST_SETTINGS) {
        printf("  ... and %d more settings; --json gives them all\n",
               study->setting_count - MOST_SETTINGS);
    }
}

void holon_sweep_print(const holon_sweep_t *sweep) {
    const holon_study_t *study = &sweep->study;
    holon_best_t best = holon_study_best(study);
    char text[4000] = "";
    print_table(study, &best);
    holon_append(text, sizeof text, "%s: ", study->scenario->name);
    holon_study_headline(study, text, sizeof text);
    holon_print_text(stdout, text);
    if (study->scenario->metric_count == 0) {
        printf(". It has no 'metrics' to compare");
    } else if (study->seeds.count > 1) {
        printf("; ± is the 95 %% confidence interval");
    }
    printf(".\n");
    if (study->has_aim) {
        text[0] = '\0';
        holon_best_describe(study, &best, text, sizeof text);
        holon_print_text(stdout, text);
        printf("\n");
    }
}

void holon_sweep_print_problems(const holon_study_t *study) {
    int count = 0;
    for (int i = 0; i < study->run_count; i++) {
        if (study->runs[i].status > HOLON_RUN_OK && count++ < MOST_PROBLEMS) {
            char text[2000] = "";
            holon_append(text, sizeof text, "%s: run %d (", study->scenario->path, i + 1);
            holon_study_describe(study, i / study->seeds.count, text, sizeof text);
            holon_append(text, sizeof text, ", seed %s): %s", holon_study_seed(study, i),
                         study->runs[i].note);
            holon_print_text(stderr, text);
            (void)fputc('\n', stderr);
        }
    }
    if (count > MOST_PROBLEMS) {
        (void)fprintf(stderr, "... and %d more runs went wrong\n", count - MOST_PROBLEMS);
    }
}

static json_t *json_value(const char *text) {
    double number = 0;
    if (!holon_value_number(text, &number)) {
        return holon_json_text(text);
    }
    return number == floor(number) && fabs(number) <= 0x1p53 ? json_integer((json_int_t)number)
                                                             : json_real(number);
}

static json_t *json_values(const holon_study_t *study, int setting) {
    json_t *values = json_object();
    for (int i = 0; i < study->factor_count; i++) {
        json_object_set_new(values, study->factors[i].name,
                            json_value(holon_study_value(study, setting, i)));
    }
    return values;
}

static json_t *json_estimate(const holon_study_t *study, int setting, int metric) {
    holon_estimate_t estimate = holon_study_estimate(study, setting, metric);
    return json_pack("{si so so so so}", "n", estimate.count, "mean",
                     holon_json_number(estimate.mean), "deviation",
                     holon_json_number(estimate.deviation), "low",
                     holon_json_number(estimate.mean - estimate.half_width), "high",
                     holon_json_number(estimate.mean + estimate.half_width));
}

static json_t *json_setting(const holon_study_t *study, int setting) {
    json_t *metrics = json_object();
    for (int i = 0; i < study->scenario->metric_count; i++) {
        json_object_set_new(metrics, study->scenario->metrics[i].name,
                            json_estimate(study, setting, i));
    }
    return json_pack("{so si si si so}", "values", json_values(study, setting), "runs",
                     study->seeds.count, "unmet",
                     holon_study_tally(study, setting, HOLON_RUN_UNMET), "failed",
                     holon_study_tally(study, setting, HOLON_RUN_FAILED), "metrics", metrics);
}

static json_t *json_best(const holon_study_t *study) {
    holon_best_t best = holon_study_best(study);
    if (best.setting < 0) {
        return json_null();
    }
    json_t *ties = json_array();
    for (int i = 0; i < best.tie_count; i++) {
        json_array_append_new(ties, json_values(study, best.ties[i]));
    }
    json_t *object =
        json_pack("{ss ss so so}", "metric", study->scenario->metrics[study->aim.metric].name,
                  "direction", study->aim.lowest ? "min" : "max", "values",
                  json_values(study, best.setting), "ties", ties);
    json_object_update_new(object, json_estimate(study, best.setting, study->aim.metric));
    return object;
}

void holon_sweep_print_json(const holon_sweep_t *sweep) {
    const holon_study_t *study = &sweep->study;
    json_t *seeds = json_array();
    json_t *settings = json_array();
    for (int i = 0; i < study->seeds.count; i++) {
        json_array_append_new(seeds, json_value(study->seeds.items[i]));
    }
    for (int i = 0; i < study->setting_count; i++) {
        json_array_append_new(settings, json_setting(study, i));
    }
    holon_json_print(json_pack("{sb sb si si si si so so so}", "ok",
                               holon_study_tally(study, -1, HOLON_RUN_OK) == study->run_count,
                               "fluid", study->fluid, "runs", study->run_count, "resumed",
                               sweep->store.resumed, "unmet",
                               holon_study_tally(study, -1, HOLON_RUN_UNMET), "failed",
                               holon_study_tally(study, -1, HOLON_RUN_FAILED), "seeds", seeds,
                               "settings", settings, "best", json_best(study)));
}
