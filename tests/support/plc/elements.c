/* An XML file as a tree. */
#include <expat.h>
#include <string.h>

#include "support/plc/machine.h"

typedef struct {
    plc_t *plc;
    XML_Parser parser;
    plc_element_t *open;
    char *text; /* since the last start tag */
    size_t length;
} reader_t;

static const char *keep(const reader_t *reader, const char *text) {
    return holon_arena_text(reader->plc->arena, text, strlen(text));
}

static void on_start(void *context, const char *name, const char **attributes) {
    reader_t *reader = context;
    plc_element_t *parent = reader->open;
    plc_element_t *element = holon_arena_alloc(reader->plc->arena, 1, sizeof *element);
    size_t count = (size_t)XML_GetSpecifiedAttributeCount(reader->parser);
    *element = (plc_element_t){.name = keep(reader, name),
                               .attributes =
                                   holon_arena_alloc(reader->plc->arena, count + 1, sizeof(char *)),
                               .text = "",
                               .line = (int)XML_GetCurrentLineNumber(reader->parser),
                               .parent = parent};
    for (size_t i = 0; i < count; i++) {
        element->attributes[i] = keep(reader, attributes[i]);
    }
    *(parent->first == NULL ? &parent->first : &parent->last->next) = element;
    parent->last = reader->open = element;
    reader->length = 0;
}

static void on_text(void *context, const char *text, int length) {
    reader_t *reader = context;
    memcpy(reader->text + reader->length, text, (size_t)length);
    reader->length += (size_t)length;
}

static void on_end(void *context, const char *name) {
    (void)name;
    reader_t *reader = context;
    if (reader->open->first == NULL && reader->length > 0) {
        reader->open->text = holon_arena_text(reader->plc->arena, reader->text, reader->length);
    }
    reader->open = reader->open->parent;
}

const plc_element_t *plc_parse_xml(plc_t *plc, const char *xml) {
    plc_element_t *document = holon_arena_alloc(plc->arena, 1, sizeof *document);
    size_t length = strlen(xml);
    reader_t reader = {plc, holon_checked(XML_ParserCreate("UTF-8")), document,
                       holon_arena_alloc(plc->arena, length + 1, 1), 0};
    XML_SetUserData(reader.parser, &reader);
    XML_SetElementHandler(reader.parser, on_start, on_end);
    XML_SetCharacterDataHandler(reader.parser, on_text);
    XML_Parse(reader.parser, xml, (int)length, XML_TRUE);
    enum XML_Error error = XML_GetErrorCode(reader.parser);
    plc->line = (int)XML_GetCurrentLineNumber(reader.parser);
    XML_ParserFree(reader.parser);
    if (error != XML_ERROR_NONE) {
        plc_fail(plc, "%s", XML_ErrorString(error));
    }
    return document->first;
}

const plc_element_t *plc_child(const plc_element_t *element, const char *name) {
    const plc_element_t *child = element->first;
    while (child != NULL && name != NULL && strcmp(child->name, name) != 0) {
        child = child->next;
    }
    return child;
}

const plc_element_t *plc_need_child(plc_t *plc, const plc_element_t *element, const char *name) {
    const plc_element_t *child = plc_child(element, name);
    plc->line = element->line;
    if (child == NULL) {
        plc_fail(plc, "<%s> lacks %s", element->name, name != NULL ? name : "content");
    }
    return child;
}

const char *plc_attribute(const plc_element_t *element, const char *name) {
    for (const char **at = element->attributes; *at != NULL; at += 2) {
        if (strcmp(at[0], name) == 0) {
            return at[1];
        }
    }
    return NULL;
}

const char *plc_need_attribute(plc_t *plc, const plc_element_t *element, const char *name) {
    const char *value = plc_attribute(element, name);
    plc->line = element->line;
    if (value == NULL) {
        plc_fail(plc, "<%s> lacks %s", element->name, name);
    }
    return plc_upper(plc, value);
}

bool plc_attribute_is(const plc_element_t *element, const char *name, const char *value) {
    const char *own = plc_attribute(element, name);
    return own != NULL && strcmp(own, value) == 0;
}
