/* A project in PLCopen TC6 XML 2.01: its header, declarations and configuration. */
#include <string.h>

#include "workbench/export/ladder/xml_body.h"
#include "workbench/export/plc/writers.h"
#include "workbench/report/html.h"

typedef holon_plc_variable_t variable_t;

static void write_type(FILE *out, const char *name) {
    for (int type = 0; type < HOLON_PLC_OTHER; type++) {
        if (strcmp(name, holon_plc_type_name((holon_plc_type_t)type)) == 0) {
            (void)fprintf(out, "<%s/>", name);
            return;
        }
    }
    (void)fprintf(out, "<derived name=\"%s\"/>", name);
}

static void write_documentation(FILE *out, const char *comment) {
    if (comment != NULL && comment[0] != '\0') {
        holon_ladder_xml_text(out, "documentation", comment);
    }
}

static void write_variable(FILE *out, const variable_t *variable, bool external) {
    (void)fprintf(out, "            <variable name=\"%s\"", variable->name);
    if (variable->address != NULL && !external) {
        (void)fprintf(out, " address=\"%s\"", variable->address);
    }
    (void)fputs("><type>", out);
    if (variable->length > 0) {
        (void)fprintf(out, "<array><dimension lower=\"1\" upper=\"%d\"/><baseType>",
                      variable->length);
    }
    write_type(out, variable->type_name);
    (void)fputs(variable->length > 0 ? "</baseType></array></type>" : "</type>", out);
    if (!external && variable->type != HOLON_PLC_OTHER &&
        (variable->initial != 0 || variable->constant)) {
        char value[96] = "";
        holon_plc_literal(variable->type, variable->initial, value, sizeof value);
        (void)fprintf(out, "<initialValue><simpleValue value=\"%s\"/></initialValue>", value);
    }
    write_documentation(out, variable->comment);
    (void)fputs("</variable>\n", out);
}

static void write_lists(FILE *out, const char *tag, holon_plc_scope_t scope,
                        const variable_t *const *variables, int count) {
    bool external = strcmp(tag, "externalVars") == 0;
    for (holon_plc_group_t group = 0; group < HOLON_PLC_GROUPS; group++) {
        int listed = 0;
        for (int i = 0; i < count; i++) {
            if (variables[i]->scope != scope || holon_plc_group(variables[i], external) != group) {
                continue;
            }
            if (listed++ == 0) {
                (void)fprintf(out, "          <%s%s>\n", tag,
                              group == HOLON_PLC_CONSTANT ? " constant=\"true\"" : "");
            }
            write_variable(out, variables[i], external);
        }
        if (listed > 0) {
            (void)fprintf(out, "          </%s>\n", tag);
        }
    }
}

static void write_pou(FILE *out, const holon_plc_project_t *project, const holon_plc_pou_t *pou) {
    static const char *const kinds[] = {[HOLON_PLC_FUNCTION] = "function",
                                        [HOLON_PLC_BLOCK] = "functionBlock",
                                        [HOLON_PLC_PROGRAM] = "program"};
    holon_arena_t *arena = holon_arena_new();
    holon_ladder_t ladder = holon_ladder_lay_out(arena, project, pou);
    (void)fprintf(out, "      <pou name=\"%s\" pouType=\"%s\">\n        <interface>\n", pou->name,
                  kinds[pou->kind]);
    if (pou->kind == HOLON_PLC_FUNCTION) {
        (void)fprintf(out, "          <returnType><%s/></returnType>\n",
                      holon_plc_type_name(pou->returns));
    }
    write_lists(out, "inputVars", HOLON_PLC_INPUT, ladder.variables, ladder.variable_count);
    write_lists(out, "outputVars", HOLON_PLC_OUTPUT, ladder.variables, ladder.variable_count);
    write_lists(out, "externalVars", HOLON_PLC_GLOBAL, ladder.variables, ladder.variable_count);
    write_lists(out, "localVars", HOLON_PLC_LOCAL, ladder.variables, ladder.variable_count);
    (void)fputs("        </interface>\n", out);
    holon_ladder_xml_body(out, &ladder);
    (void)fputs("        ", out);
    write_documentation(out, pou->comment);
    (void)fputs("\n      </pou>\n", out);
    holon_arena_destroy(&arena);
}

/* The schema demands a date. A fixed one keeps two exports of one scenario equal. */
static void write_header(FILE *out, const holon_plc_project_t *project) {
    (void)fputs("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n"
                "<project xmlns=\"http://www.plcopen.org/xml/tc6_0201\" "
                "xmlns:xhtml=\"http://www.w3.org/1999/xhtml\">\n"
                "  <fileHeader companyName=\"Holon\" productName=\"Holon\" "
                "productVersion=\"" HOLON_VERSION "\" creationDateTime=\"1970-01-01T00:00:00\"/>\n"
                "  <contentHeader name=\"",
                out);
    holon_html_text(out, project->unit);
    (void)fputs("\">\n    ", out);
    holon_html_element(out, "Comment", "", "%s", project->comment);
    (void)fputs("\n    <coordinateInfo>\n"
                "      <fbd><scaling x=\"10\" y=\"10\"/></fbd>\n"
                "      <ld><scaling x=\"10\" y=\"10\"/></ld>\n"
                "      <sfc><scaling x=\"10\" y=\"10\"/></sfc>\n"
                "    </coordinateInfo>\n  </contentHeader>\n",
                out);
}

static void write_configuration(FILE *out, const holon_plc_project_t *project) {
    char interval[96] = "";
    holon_plc_literal(HOLON_PLC_TIME, holon_seconds(project->scan), interval, sizeof interval);
    (void)fprintf(out,
                  "  <instances>\n    <configurations>\n      <configuration name=\"%s\">\n"
                  "        <resource name=\"%s\">\n"
                  "          <task name=\"%s\" interval=\"%s\" priority=\"0\">\n"
                  "            <pouInstance name=\"%s\" typeName=\"%s\"/>\n"
                  "          </task>\n        </resource>\n",
                  project->configuration, project->resource, project->task, interval,
                  project->instance, project->pous[project->pou_count - 1]->name);
    write_lists(out, "globalVars", HOLON_PLC_GLOBAL, (const variable_t *const *)project->globals,
                project->global_count);
    (void)fputs("      </configuration>\n    </configurations>\n  </instances>\n", out);
}

void holon_plc_write_xml(FILE *out, const holon_plc_project_t *project) {
    write_header(out, project);
    (void)fputs("  <types>\n    <dataTypes/>\n    <pous>\n", out);
    for (int i = 0; i < project->pou_count; i++) {
        write_pou(out, project, project->pous[i]);
    }
    (void)fputs("    </pous>\n  </types>\n", out);
    write_configuration(out, project);
    (void)fputs("</project>\n", out);
}
