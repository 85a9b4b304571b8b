/* What the parts of the PNML reader share. */
#pragma once

#include "model/pnml.h"
#include "model/pnml_xml.h"

typedef struct {
    holon_arena_t *arena;
    holon_arena_t *scratch; /* freed when reading ends */
    holon_diagnostics_t *diagnostics;
    holon_pnml_t *pnml;
    const char *colour; /* the one kind of token seen so far, or NULL */
    bool plain;         /* the file says that its high-level labels only repeat the plain ones */
    bool failed;
} holon_pnml_reader_t;

typedef enum {
    HOLON_PNML_NORMAL,
    HOLON_PNML_INHIBITOR,
    HOLON_PNML_READ,
    HOLON_PNML_BOTH_WAYS,
    HOLON_PNML_NO_ARC
} holon_pnml_arc_t;

/* pnml_labels.c: the editors' ways to say the same thing. */

void holon_pnml_refuse(holon_pnml_reader_t *reader, const holon_xml_t *element, const char *format,
                       ...) HOLON_PRINTF(3, 4);

/* Refuses the labels of a net, page, node or arc that only a high-level net has. */
void holon_pnml_check_labels(holon_pnml_reader_t *reader, const holon_xml_t *element);

void holon_pnml_read_place(holon_pnml_reader_t *reader, const holon_xml_t *element,
                           holon_place_t *place);
void holon_pnml_read_transition(holon_pnml_reader_t *reader, const holon_xml_t *element,
                                holon_transition_t *transition);
holon_pnml_node_t holon_pnml_read_node(holon_pnml_reader_t *reader, const holon_xml_t *element);
holon_pnml_arc_t holon_pnml_read_arc(holon_pnml_reader_t *reader, const holon_xml_t *element,
                                     bool from_place, int *weight);

/* pnml_names.c */

/* Returns an element's name on one line, or NULL if it has none. */
const char *holon_pnml_read_name(holon_arena_t *arena, const holon_xml_t *element);

/* Makes the names unique, and gives every node its word. */
void holon_pnml_settle_names(holon_pnml_reader_t *reader);
