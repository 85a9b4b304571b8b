#include "workbench/study/page.h"

#include <string.h>

#include "workbench/report/html.h"
#include "workbench/study/plots.h"
#include "workbench/study/summary.h"

enum { MOST_SETTINGS = 1000 };

static void write_values(FILE *out, const char *name, const holon_values_t *values) {
    enum { MOST_LISTED = 8 };
    char text[400] = "";
    for (int i = 0; i < values->count; i++) {
        if (values->count > MOST_LISTED && i == 3) {
            holon_append(text, sizeof text, ", …");
            i = values->count - 1;
        }
        holon_append(text, sizeof text, "%s%s", i > 0 ? ", " : "", values->items[i]);
    }
    holon_html_fact(out, name, "%s", text);
}

static void write_summary(FILE *out, const holon_study_t *study, const holon_best_t *best) {
    bool good = holon_study_tally(study, -1, HOLON_RUN_OK) == study->run_count;
    char text[4000] = "";
    if (study->has_aim) {
        holon_best_describe(study, best, text, sizeof text);
        holon_html_element(out, "p", "verdict", "%s", text);
    }
    text[0] = '\0';
    holon_study_headline(study, text, sizeof text);
    holon_html_element(out, "p", good ? "" : "verdict failure", "%s%s.", good ? "" : "✕ ", text);
    (void)fputs("<dl>", out);
    for (int i = 0; i < study->factor_count; i++) {
        write_values(out, study->factors[i].name, &study->factors[i].values);
    }
    write_values(out, "Seeds", &study->seeds);
    for (int i = 0; i < study->fixed_count; i++) {
        holon_html_fact(out, study->fixed[i].name, "%s", study->fixed[i].value);
    }
    if (study->duration >= 0) {
        holon_html_fact(out, "Duration", "%.10g s", holon_seconds(study->duration));
    }
    (void)fputs("</dl>", out);
}

static void write_plots(FILE *out, const holon_study_t *study, const holon_best_t *best) {
    bool whole = true;
    if (study->scenario->metric_count == 0) {
        return;
    }
    (void)fputs("<div class=\"pairs\">", out);
    for (int i = 0; i < study->scenario->metric_count; i++) {
        whole &= holon_study_plots_write(out, study, i, best->setting);
    }
    (void)fputs("</div>", out);
    holon_html_element(out, "p", "note", "%s%s%s",
                       study->seeds.count > 1
                           ? "A point is a mean, and its bar the 95 % confidence interval."
                           : "With one seed there are no confidence intervals.",
                       best->setting >= 0 ? " The ring marks the best setting." : "",
                       whole ? "" : " The settings are too many to plot them all.");
}

static void add_heading(char *headings, size_t size, const char *name, const char *unit) {
    size_t start = strlen(headings);
    holon_append(headings, size, ">%s%s%s", name, unit[0] != '\0' ? ", " : "", unit);
    for (char *at = strchr(headings + start, '|'); at != NULL; at = strchr(at, '|')) {
        *at = '/';
    }
    holon_append(headings, size, "|");
}

static const char *headings_of(const holon_study_t *study) {
    const holon_scenario_t *scenario = study->scenario;
    size_t size = sizeof "Remark";
    for (int i = 0; i < study->factor_count; i++) {
        size += strlen(study->factors[i].name) + 2;
    }
    for (int i = 0; i < scenario->metric_count; i++) {
        size += strlen(scenario->metrics[i].name) + strlen(scenario->metrics[i].unit) + 4;
    }
    char *headings = holon_arena_alloc(study->arena, size, 1);
    for (int i = 0; i < study->factor_count; i++) {
        add_heading(headings, size, study->factors[i].name, "");
    }
    for (int i = 0; i < scenario->metric_count; i++) {
        add_heading(headings, size, scenario->metrics[i].name, scenario->metrics[i].unit);
    }
    holon_append(headings, size, "Remark");
    return headings;
}

static void write_means(FILE *out, const holon_study_t *study, const holon_best_t *best) {
    holon_html_table_t table = {
        .out = out,
        .id = "settings",
        .caption = study->seeds.count > 1 ? "Means and their 95 % confidence intervals" : NULL,
        .headings = headings_of(study),
        .most = MOST_SETTINGS};
    for (int setting = 0; setting < study->setting_count; setting++) {
        bool good = holon_study_tally(study, setting, HOLON_RUN_OK) == study->seeds.count;
        holon_html_row(&table, good ? "" : "failure");
        const char **cells =
            setting < MOST_SETTINGS ? holon_study_cells(study, setting, best) : NULL;
        for (; cells != NULL && *cells != NULL; cells++) {
            holon_html_cell(&table, "%s", *cells);
        }
    }
    holon_html_table_end(&table);
}

static void write_problems(FILE *out, const holon_study_t *study, const holon_best_t *best) {
    holon_html_table_t table = {
        .out = out, .id = "lines", .headings = ">Run|Setting|>Seed|Status|What went wrong"};
    (void)best;
    for (int i = 0; i < study->run_count; i++) {
        char setting[600] = "";
        if (study->runs[i].status == HOLON_RUN_OK) {
            continue;
        }
        holon_study_describe(study, i / study->seeds.count, setting, sizeof setting);
        holon_html_row(&table, "");
        holon_html_cell(&table, "%d", i + 1);
        holon_html_cell(&table, "%s", setting);
        holon_html_cell(&table, "%s", holon_study_seed(study, i));
        holon_html_cell(&table, "%s", holon_run_statuses[study->runs[i].status]);
        holon_html_cell(&table, "%s", study->runs[i].note);
    }
    holon_html_table_end(&table);
}

static const struct {
    const char *id;
    const char *heading;
    void (*write)(FILE *out, const holon_study_t *study, const holon_best_t *best);
} sections[] = {
    {"summary", "Summary", write_summary},
    {"plots", "Plots", write_plots},
    {"means", "Settings", write_means},
    {"problems", "Runs that went wrong", write_problems},
};

void holon_study_page_write(FILE *out, const holon_study_t *study) {
    holon_best_t best = holon_study_best(study);
    holon_html_part_t parts[HOLON_COUNT(sections)];
    holon_html_begin(out, holon_arena_format(study->arena, "A study of %s", study->scenario->name));
    for (int i = 0; i < HOLON_COUNT(sections); i++) {
        sections[i].write(holon_html_part(&parts[i], sections[i].id, sections[i].heading), study,
                          &best);
    }
    holon_html_parts_write(out, parts, HOLON_COUNT(parts));
    holon_html_end(out);
}
