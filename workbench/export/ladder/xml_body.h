/* The body of a block in PLCopen XML. */
#pragma once

#include <stdio.h>

#include "workbench/export/ladder/layout.h"

/* Writes `<tag>` around text that may have several lines, in the XHTML that PLCopen asks for. */
void holon_ladder_xml_text(FILE *out, const char *tag, const char *text);

void holon_ladder_xml_body(FILE *out, const holon_ladder_t *ladder);
