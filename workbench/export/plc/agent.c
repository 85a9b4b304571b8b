/* Writes the scenario of a unit that has only agents, and negotiates for a PLC over Modbus. */
#include <math.h>
#include <string.h>

#include "model/names.h"
#include "workbench/export/plc/link.h"
#include "workbench/export/plc/map.h"
#include "workbench/export/plc/writers.h"
#include "workbench/literal.h"

typedef struct {
    FILE *out;
    const holon_plc_project_t *project;
    const holon_setting_t *setting;
    const char **terms; /* per signal: how the agents' unit writes it */
} sheet_t;

/* Equipment's names have dots, and the agents' unit has no equipment. */
static const char *flat(const sheet_t *sheet, const char *name) {
    char *copy = holon_arena_format(sheet->project->arena, "%s", name);
    for (char *dot = strchr(copy, '.'); dot != NULL; dot = strchr(dot, '.')) {
        *dot = '_';
    }
    return copy;
}

/* Inside its holon, a unit or a local commodity goes by the last part of its name. */
static const char *local(const char *name) {
    const char *dot = strrchr(name, '.');
    return dot != NULL ? dot + 1 : name;
}

static const char *number(const sheet_t *sheet, double value) {
    char text[64] = "";
    holon_plc_literal(HOLON_PLC_LREAL, value, text, sizeof text);
    return holon_arena_format(sheet->project->arena, "%s", text);
}

static const char *variable_of(const sheet_t *sheet, const char *signal) {
    for (int i = 0; i < sheet->project->point_count; i++) {
        const holon_plc_point_t *point = &sheet->project->points[i];
        if (strcmp(point->role, "to agents") == 0 && strcmp(point->signal, signal) == 0) {
            return point->variable->name;
        }
    }
    return NULL;
}

static void name_term(void *context, const holon_link_term_t *term) {
    const sheet_t *sheet = context;
    double fixed = holon_link_fixed(sheet->setting, term->signal);
    if (isnan(fixed)) {
        sheet->terms[term->signal] = variable_of(sheet, term->name);
    } else if (term->flag) {
        sheet->terms[term->signal] = fixed != 0 ? "true" : "false";
    } else if (isinf(fixed)) {
        sheet->terms[term->signal] = fixed > 0 ? "1 / 0" : "-1 / 0";
    } else {
        sheet->terms[term->signal] = number(sheet, fixed);
    }
}

static void write_term(const sheet_t *sheet, const char *key, int signal, const char *suffix) {
    if (signal != HOLON_NO_SIGNAL) {
        (void)fprintf(sheet->out, "        %s: %s%s\n", key, sheet->terms[signal], suffix);
    }
}

static void write_yields(const sheet_t *sheet, const holon_activity_t *activity, bool used) {
    bool any = false;
    for (int i = 0; i < activity->yield_count; i++) {
        const holon_yield_t *yield = &activity->yields[i];
        if (yield->used == used) {
            (void)fputs(any ? ", " : (used ? "        uses: {" : "        makes: {"), sheet->out);
            (void)fprintf(sheet->out, "%s: %s", local(yield->commodity),
                          sheet->terms[yield->amount]);
            any = true;
        }
    }
    (void)fputs(any ? "}\n" : "", sheet->out);
}

static void write_quoted(const sheet_t *sheet, const char *lead, const char *text) {
    (void)fputs(lead, sheet->out);
    holon_write_yaml_text(sheet->out, text);
    (void)fputc('\n', sheet->out);
}

static void write_activity(const sheet_t *sheet, const holon_activity_t *activity) {
    (void)fprintf(sheet->out, "      %s:\n", flat(sheet, activity->name));
    write_yields(sheet, activity, false);
    write_yields(sheet, activity, true);
    write_term(sheet, "min", activity->min, "");
    if (holon_link_fixed(sheet->setting, activity->max) != INFINITY) {
        write_term(sheet, "max", activity->max, "");
    }
    write_term(sheet, "cost", activity->cost, "");
    write_term(sheet, "cost2", activity->cost2, "");
    write_term(sheet, "fallback", activity->fallback, "");
    write_term(sheet, "actual", activity->actual, "");
    (void)fputs(activity->fallback == HOLON_NO_SIGNAL ? "        fallback: hold\n" : "",
                sheet->out);
    (void)fprintf(sheet->out, "        tolerance: %s\n        patience: %ss\n",
                  number(sheet, activity->tolerance),
                  number(sheet, holon_seconds(activity->patience)));
    write_quoted(sheet, "        unit: ", sheet->setting->unit->signals[activity->rate].unit);
}

static void write_limit(const sheet_t *sheet, const holon_limit_t *limit) {
    static const char *const senses[] = {"<=", ">=", "=="};
    const holon_unit_def_t *unit = sheet->setting->unit;
    (void)fputs("      - ", sheet->out);
    for (int i = 0; i < unit->activity_count; i++) {
        if (limit->coefficients[i] != HOLON_NO_SIGNAL) {
            (void)fprintf(sheet->out, "(%s) * %s + ", sheet->terms[limit->coefficients[i]],
                          flat(sheet, unit->activities[i].name));
        }
    }
    (void)fprintf(sheet->out, "(%s) %s 0\n", sheet->terms[limit->constant], senses[limit->sense]);
}

static void write_operation(const sheet_t *sheet, const holon_operation_t *operation) {
    (void)fprintf(sheet->out, "      %s:\n", operation->name);
    write_term(sheet, "time", operation->time, " * 1s");
    write_term(sheet, "when", operation->available, "");
    write_term(sheet, "done", operation->done, "");
    write_term(sheet, "failed", operation->failed, "");
    if (operation->timeout != HOLON_NEVER) {
        (void)fprintf(sheet->out, "        timeout: %ss\n",
                      number(sheet, holon_seconds(operation->timeout)));
    }
}

/* The commodities that the unit itself keeps `local` have its name in front. */
static void write_locals(const sheet_t *sheet) {
    const holon_unit_def_t *unit = sheet->setting->unit;
    holon_arena_t *arena = sheet->project->arena;
    holon_names_t *listed = holon_names_new(arena);
    for (int i = 0; i < unit->activity_count; i++) {
        for (int j = 0; j < unit->activities[i].yield_count; j++) {
            const char *commodity = unit->activities[i].yields[j].commodity;
            const char *own = holon_arena_format(arena, "%s.%s", unit->name, local(commodity));
            if (strcmp(commodity, own) == 0 && holon_names_add(listed, commodity, NULL)) {
                (void)fputs(holon_names_count(listed) == 1 ? "    local: [" : ", ", sheet->out);
                (void)fputs(local(commodity), sheet->out);
            }
        }
    }
    (void)fputs(holon_names_count(listed) > 0 ? "]\n" : "", sheet->out);
}

static void write_offers(const sheet_t *sheet) {
    const holon_unit_def_t *unit = sheet->setting->unit;
    write_locals(sheet);
    for (int i = 0; i < unit->activity_count; i++) {
        (void)fputs(i == 0 ? "    activities:\n" : "", sheet->out);
        write_activity(sheet, &unit->activities[i]);
    }
    for (int i = 0; i < unit->limit_count; i++) {
        (void)fputs(i == 0 ? "    limits:\n" : "", sheet->out);
        write_limit(sheet, &unit->limits[i]);
    }
    for (int i = 0; i < unit->operation_count; i++) {
        (void)fputs(i == 0 ? "    operations:\n" : "", sheet->out);
        write_operation(sheet, &unit->operations[i]);
    }
    const char *withdrawn = variable_of(sheet, HOLON_LINK_WITHDRAWN);
    (void)fprintf(sheet->out,
                  "    rules:\n      - {do: operator.capacity = %s}\n      - {when: %s, do: "
                  "operator.withdraw}\n"
                  "      - {when: not %s, do: operator.resume}\n",
                  variable_of(sheet, HOLON_LINK_CAPACITY), withdrawn, withdrawn);
}

/* The name in the agents' unit of what it sends the PLC. */
static const char *source_of(const sheet_t *sheet, const char *signal) {
    const holon_unit_def_t *unit = sheet->setting->unit;
    for (int i = 0; i < unit->activity_count; i++) {
        if (strcmp(unit->signals[unit->activities[i].rate].name, signal) == 0) {
            return holon_arena_format(sheet->project->arena, "%s.rate",
                                      flat(sheet, unit->activities[i].name));
        }
    }
    for (int i = 0; i < unit->operation_count; i++) {
        if (strcmp(unit->signals[unit->operations[i].active].name, signal) == 0) {
            return holon_arena_format(sheet->project->arena, "%s.active", unit->operations[i].name);
        }
    }
    return signal;
}

static bool is_clock(const holon_plc_point_t *point) {
    return point->variable->type == HOLON_PLC_DINT;
}

static void write_channels(const sheet_t *sheet, bool output) {
    (void)fputs(output ? "    outputs:\n" : "    inputs:\n", sheet->out);
    for (int i = 0; i < sheet->project->point_count; i++) {
        const holon_plc_point_t *point = &sheet->project->points[i];
        if (strcmp(point->role, output ? "from agents" : "to agents") == 0 && !is_clock(point)) {
            (void)fprintf(sheet->out, "      %s: {type: %s%s%s}\n", point->variable->name,
                          point->variable->type == HOLON_PLC_INT ? "bool" : "real",
                          output ? ", value: " : "", output ? source_of(sheet, point->signal) : "");
        }
    }
}

static void write_wiring(const sheet_t *sheet) {
    int clock = 0;
    (void)fputs("    io:\n", sheet->out);
    for (int i = 0; i < sheet->project->point_count; i++) {
        const holon_plc_point_t *point = &sheet->project->points[i];
        holon_binding_t binding;
        if (strstr(point->role, "agents") == NULL ||
            !holon_plc_binding(point->variable, &binding)) {
            continue;
        }
        if (is_clock(point)) {
            clock = binding.address;
        } else {
            (void)fprintf(sheet->out, "      %s: {holding_register: %d, format: %s}\n",
                          point->variable->name, binding.address,
                          holon_modbus_formats[binding.format]);
        }
    }
    (void)fprintf(sheet->out, "    devices:\n      plc: {tcp: \"127.0.0.1:502\", clock: %d}\n",
                  clock);
}

void holon_plc_write_agents(FILE *out, const holon_plc_project_t *project,
                            const holon_setting_t *setting) {
    const holon_unit_def_t *unit = setting->unit;
    const char *name = local(unit->name);
    sheet_t sheet = {out, project, setting,
                     holon_arena_alloc(project->arena, unit->signal_count, sizeof(char *))};
    holon_link_each_term(project->arena, unit, name_term, &sheet);
    (void)fprintf(out,
                  "# The agents of %s, for a PLC that runs its exported supervisor. Include this "
                  "file in place of\n"
                  "# the unit, and give the PLC's address as deploy: {%s: {devices: {plc: {tcp: "
                  "\"HOST:502\"}}}}.\n"
                  "holon: 1\n\nunits:\n  %s:\n    scan: %ss\n",
                  unit->name, name, name, number(&sheet, holon_seconds(unit->scan)));
    write_quoted(&sheet, "    site: ", unit->site);
    if (unit->address != NULL) {
        write_quoted(&sheet, "    address: ", unit->address);
    }
    write_channels(&sheet, false);
    write_channels(&sheet, true);
    write_offers(&sheet);
    write_wiring(&sheet);
}
