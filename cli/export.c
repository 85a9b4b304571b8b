/* holon export */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "cli/commands.h"
#include "cli/common.h"
#include "cli/export.h"
#include "cli/output.h"
#include "cli/search_options.h"
#include "workbench/export/net_drawing.h"
#include "workbench/export/net_pnml.h"
#include "workbench/scratch.h"

typedef struct {
    const char *name;
    const char *extension;
    /* Whether a unit has anything to write in this format. */
    bool (*suits)(const holon_unit_def_t *unit);
    /* Returns the exit status, and complains if that is not success. */
    int (*write)(FILE *out, const holon_export_t *subject);
} format_t;

static const holon_option_t option_format = {
    "--format", "NAME",
    "st, ld, ladder-html, map, agents, pnml, svg or dot; by default the output's extension tells"};
static const holon_option_t option_unit = {"--unit", "NAME", "the unit, if there are several"};
static const holon_option_t option_net = {"--net", "NAME",
                                          "one net; by default all those of the unit's supervisor"};

enum { LIST_BYTES = 400 };

static void list(char listed[LIST_BYTES], const char *name) {
    holon_append(listed, LIST_BYTES, "%s%s", listed[0] != '\0' ? ", " : "", name);
}

static bool has_nets(const holon_unit_def_t *unit) {
    return unit->nets.net_count > 0 || unit->plant.nets.net_count > 0;
}

static holon_net_sheet_t *named_sheet(const holon_export_t *subject, const char *name) {
    const holon_nets_t *groups[] = {&subject->unit->nets, &subject->unit->plant.nets};
    char listed[LIST_BYTES] = "";
    for (int i = 0; i < HOLON_COUNT(groups); i++) {
        for (int net = 0; net < groups[i]->net_count; net++) {
            if (strcmp(groups[i]->nets[net].name, name) == 0) {
                return holon_net_sheet_new(subject->arena, groups[i], net, NULL);
            }
            list(listed, groups[i]->nets[net].name);
        }
    }
    holon_complain(subject->arguments, "unit '%s' has no net '%s'; it has %s", subject->unit->name,
                   name, listed);
    return NULL;
}

static holon_net_sheet_t *sheet_of(const holon_export_t *subject) {
    const holon_unit_def_t *unit = subject->unit;
    const char *name = holon_argument(subject->arguments, &option_net);
    if (unit == NULL) {
        return holon_net_sheet_new(subject->arena, &subject->pnml.nets, 0, &subject->pnml);
    }
    if (!has_nets(unit)) {
        holon_complain(subject->arguments, "unit '%s' has no nets", unit->name);
        return NULL;
    }
    if (name != NULL) {
        return named_sheet(subject, name);
    }
    return holon_net_sheet_new(subject->arena,
                               unit->nets.net_count > 0 ? &unit->nets : &unit->plant.nets,
                               HOLON_ALL_NETS, NULL);
}

static int write_pnml(FILE *out, const holon_export_t *subject) {
    holon_net_sheet_t *sheet = sheet_of(subject);
    if (sheet == NULL) {
        return HOLON_EXIT_USAGE;
    }
    holon_net_write_pnml(out, sheet);
    return HOLON_EXIT_OK;
}

static int drawn(const holon_export_t *subject, bool written) {
    if (!written) {
        holon_complain(subject->arguments, "Graphviz could not draw the net");
    }
    return written ? HOLON_EXIT_OK : HOLON_EXIT_FAILED;
}

static int write_dot(FILE *out, const holon_export_t *subject) {
    holon_net_sheet_t *sheet = sheet_of(subject);
    return sheet != NULL ? drawn(subject, holon_net_write_dot(out, sheet)) : HOLON_EXIT_USAGE;
}

static int write_svg(FILE *out, const holon_export_t *subject) {
    holon_net_sheet_t *sheet = sheet_of(subject);
    if (sheet != NULL && sheet->node_count + sheet->arc_count > HOLON_MAX_PICTURE_ITEMS) {
        holon_complain(subject->arguments,
                       "the net passes a picture's limit of %d nodes and arcs; write it as dot",
                       HOLON_MAX_PICTURE_ITEMS);
        return HOLON_EXIT_FAILED;
    }
    return sheet != NULL ? drawn(subject, holon_net_write_svg(out, sheet)) : HOLON_EXIT_USAGE;
}

static bool has_control(const holon_unit_def_t *unit) {
    return unit->nets.net_count + unit->input_channels + unit->output_channels + unit->rule_count >
           0;
}

static bool has_offers(const holon_unit_def_t *unit) {
    return unit->activity_count + unit->operation_count > 0;
}

static const format_t formats[] = {
    {"st", ".st", has_control, holon_export_text},
    {"ld", ".xml", has_control, holon_export_ladder},
    {"ladder-html", ".html", has_control, holon_export_page},
    {"map", ".csv", has_control, holon_export_map},
    {"agents", ".yaml", has_offers, holon_export_agents},
    {"pnml", ".pnml", has_nets, write_pnml},
    {"svg", ".svg", has_nets, write_svg},
    {"dot", ".dot", has_nets, write_dot},
};

static const format_t *choose_format(const holon_arguments_t *arguments) {
    const char *name = holon_argument(arguments, &option_format);
    const char *path = holon_argument(arguments, &holon_option_output);
    const char *extension = path != NULL ? strrchr(path, '.') : NULL;
    char listed[LIST_BYTES] = "";
    for (int i = 0; i < HOLON_COUNT(formats); i++) {
        if (name != NULL ? strcasecmp(name, formats[i].name) == 0
                         : extension != NULL && strcasecmp(extension, formats[i].extension) == 0) {
            return &formats[i];
        }
        list(listed, formats[i].name);
    }
    if (name != NULL) {
        holon_complain(arguments, "--format takes one of %s, not '%s'", listed, name);
    } else {
        holon_complain(arguments, "give --format, one of %s", listed);
    }
    return NULL;
}

static const holon_unit_def_t *choose_unit(const holon_export_t *subject, const format_t *format) {
    const holon_scenario_t *scenario = subject->scenario;
    const char *name = holon_argument(subject->arguments, &option_unit);
    if (name != NULL) {
        return holon_cli_unit(subject->arguments, scenario, name);
    }
    const holon_unit_def_t *found = NULL;
    char listed[LIST_BYTES] = "";
    int count = 0;
    for (int i = 0; i < scenario->unit_count; i++) {
        if (format->suits(scenario->units[i])) {
            found = scenario->units[i];
            list(listed, found->name);
            count++;
        }
    }
    if (count == 0) {
        holon_complain(subject->arguments, "no unit has anything to write as %s", format->name);
    } else if (count > 1) {
        holon_complain(subject->arguments, "give --unit, one of %s", listed);
    }
    return count == 1 ? found : NULL;
}

static bool load_pnml(holon_export_t *subject) {
    const holon_arguments_t *arguments = subject->arguments;
    const holon_option_t *const others[] = {&option_unit, &option_net, &holon_option_set,
                                            &holon_option_free};
    for (int i = 0; i < HOLON_COUNT(others); i++) {
        if (holon_has_argument(arguments, others[i])) {
            holon_complain(arguments, "%s is for a scenario, not a PNML file", others[i]->name);
            return false;
        }
    }
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    bool read =
        holon_pnml_load(subject->arena, arguments->operands[0], &subject->pnml, diagnostics);
    if (read && subject->pnml.unread_timing.line > 0) {
        holon_report(diagnostics, subject->pnml.unread_timing,
                     "note: the editor's times and priorities are left out");
    }
    holon_flush_diagnostics(&diagnostics);
    return read;
}

static bool fits_plc(const holon_export_t *subject) {
    const holon_unit_def_t *unit = subject->unit;
    if (unit->shadow != NULL) {
        holon_complain(subject->arguments,
                       "'%s' is a shadow and must write nothing, but a PLC program would; export "
                       "it from a file without 'shadow'",
                       unit->name);
    } else if (unit->model_check != NULL) {
        holon_complain(subject->arguments,
                       "a PLC cannot run the plant model of '%s', so its alarms would never rise; "
                       "export it from a file without 'model_check'",
                       unit->name);
    }
    return unit->shadow == NULL && unit->model_check == NULL;
}

static bool load(holon_export_t *subject, const format_t *format) {
    if (holon_is_pnml_file(subject->arguments->operands[0])) {
        return load_pnml(subject);
    }
    if (format->suits != has_nets && holon_has_argument(subject->arguments, &option_net)) {
        holon_complain(subject->arguments, "a PLC takes the whole unit; leave out --net");
        return false;
    }
    subject->scenario = holon_cli_load(subject->arguments);
    subject->unit = subject->scenario != NULL ? choose_unit(subject, format) : NULL;
    return subject->unit != NULL && (format->suits == has_nets || fits_plc(subject));
}

/* The text is made first, so a refusal leaves the output file as it was. */
static int save(const holon_export_t *subject, const format_t *format) {
    holon_buffer_t buffer;
    int status = format->write(holon_buffer_open(&buffer), subject);
    char *text = holon_buffer_close(&buffer);
    if (status == HOLON_EXIT_OK) {
        const char *path = holon_argument(subject->arguments, &holon_option_output);
        status = holon_output_save(subject->arguments, path, subject->scenario, text);
    }
    free(text);
    return status;
}

static int run(const holon_arguments_t *arguments) {
    const format_t *format = choose_format(arguments);
    holon_export_t subject = {.arguments = arguments, .arena = holon_arena_new()};
    int status =
        format != NULL && load(&subject, format) ? save(&subject, format) : HOLON_EXIT_USAGE;
    holon_scenario_destroy(&subject.scenario);
    holon_arena_destroy(&subject.arena);
    return status;
}

static const holon_option_t *const options[] = {
    &holon_option_output, &option_format,     &option_unit, &option_net,
    &holon_option_set,    &holon_option_free, NULL};

const holon_program_t holon_command_export = {"holon export", "FILE",
                                              "Writes a unit as a PLC program, or a net as PNML or "
                                              "a picture.\nFILE is a scenario or a PNML file.",
                                              options, run};
