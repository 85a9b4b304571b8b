/* The formats of `holon export` that come from a PLC project. */
#include "cli/common.h"
#include "cli/export.h"
#include "cli/search_options.h"
#include "workbench/export/plc/lower.h"
#include "workbench/export/plc/writers.h"

/* Past this, a place's bound comes from its capacity or an invariant. */
enum { MOST_STATES = 20000000 };

static holon_plc_project_t *lower(const holon_export_t *subject, holon_setting_t *setting) {
    holon_indices_t freed = {0};
    if (subject->unit == NULL) {
        holon_complain(subject->arguments,
                       "a PLC needs a unit; name this net in a scenario with 'file'");
        return NULL;
    }
    if (!holon_cli_read_free(subject->arguments, subject->arena, subject->scenario, &freed)) {
        return NULL;
    }
    *setting = holon_setting_of(subject->arena, subject->scenario, subject->unit, freed);
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_budget_t budget = {.max_states = MOST_STATES, .max_bytes = (size_t)1 << 30};
    holon_plc_project_t *project = holon_plc_lower(subject->arena, setting, &budget, diagnostics);
    holon_flush_diagnostics(&diagnostics);
    return project;
}

static int export_with(FILE *out, const holon_export_t *subject,
                       void (*write)(FILE *, const holon_plc_project_t *)) {
    holon_setting_t setting;
    const holon_plc_project_t *project = lower(subject, &setting);
    if (project == NULL) {
        return HOLON_EXIT_USAGE;
    }
    if (project->addresses_chosen) {
        holon_complain(subject->arguments,
                       "note: unit '%s' has no 'plc' addresses, so they are numbered in order",
                       project->unit);
    }
    write(out, project);
    return HOLON_EXIT_OK;
}

int holon_export_text(FILE *out, const holon_export_t *subject) {
    return export_with(out, subject, holon_plc_write_text);
}

int holon_export_ladder(FILE *out, const holon_export_t *subject) {
    return export_with(out, subject, holon_plc_write_xml);
}

int holon_export_page(FILE *out, const holon_export_t *subject) {
    return export_with(out, subject, holon_plc_write_page);
}

int holon_export_map(FILE *out, const holon_export_t *subject) {
    return export_with(out, subject, holon_plc_write_map);
}

int holon_export_agents(FILE *out, const holon_export_t *subject) {
    holon_setting_t setting;
    const holon_plc_project_t *project = lower(subject, &setting);
    if (project == NULL) {
        return HOLON_EXIT_USAGE;
    }
    if (setting.unit->activity_count + setting.unit->operation_count == 0) {
        holon_complain(subject->arguments, "unit '%s' has no activities or operations to negotiate",
                       project->unit);
        return HOLON_EXIT_USAGE;
    }
    holon_plc_write_agents(out, project, &setting);
    return HOLON_EXIT_OK;
}
