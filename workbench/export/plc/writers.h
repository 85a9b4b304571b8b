/* The forms in which a PLC project is written. */
#pragma once

#include <stdio.h>

#include "workbench/export/plc/project.h"
#include "workbench/verify/loop/setting.h"

/* IEC 61131-3 Structured Text: every block, the program and the configuration. */
void holon_plc_write_text(FILE *out, const holon_plc_project_t *project);

/* PLCopen TC6 XML 2.01, with the rungs as ladder. */
void holon_plc_write_xml(FILE *out, const holon_plc_project_t *project);

/* The same ladder as one page for printing, with a table of symbols. */
void holon_plc_write_page(FILE *out, const holon_plc_project_t *project);

/* The located variables and the commands as CSV, with their Modbus addresses. */
void holon_plc_write_map(FILE *out, const holon_plc_project_t *project);

/* The scenario of a unit with only agents, which negotiates for the PLC. */
void holon_plc_write_agents(FILE *out, const holon_plc_project_t *project,
                            const holon_setting_t *setting);
