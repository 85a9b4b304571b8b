/* The XML of a PNML file as a tree. Names lose their namespace prefix, and the parts that belong to
 * other tools are left out. No entity is expanded and no other file is opened. */
#pragma once

#include "model/text.h"

enum { HOLON_MAX_XML_NESTING = 200, HOLON_MAX_XML_ELEMENTS = 8000000 };

typedef struct holon_xml holon_xml_t;

struct holon_xml {
    const char *name;
    const char **attributes; /* names and values in turn, up to a NULL */
    const char *text;        /* trimmed */
    holon_origin_t origin;
    holon_xml_t *first;
    holon_xml_t *next;
};

/* Returns the root, or reports why there is none. */
const holon_xml_t *holon_xml_parse(holon_arena_t *arena, const holon_source_t *source,
                                   holon_diagnostics_t *diagnostics);

/* These take NULL for an element that is absent, and return NULL for what is absent. */
const holon_xml_t *holon_xml_child(const holon_xml_t *element, const char *name);
const char *holon_xml_attribute(const holon_xml_t *element, const char *name);

/* Returns a label however it is written: in <text> or <value>, bare, or as an attribute. */
const char *holon_xml_label(const holon_xml_t *element, const char *name);
