#include "model/pnml_xml.h"

#include <expat.h>
#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "model/names.h"

static const char blanks[] = " \t\r\n";

typedef struct {
    holon_arena_t *arena;
    holon_diagnostics_t *diagnostics;
    XML_Parser parser;
    const char *path;
    int lines_before;
    holon_names_t *words; /* each name of an element or attribute is stored once */
    holon_xml_t document;
    holon_xml_t *open[HOLON_MAX_XML_NESTING + 2];
    holon_xml_t *last[HOLON_MAX_XML_NESTING + 2]; /* the latest child of each */
    int depth;
    int skipped; /* levels inside a part that is left out */
    int elements;
    char *text; /* since the last tag */
    size_t length;
    bool refused;
} builder_t;

static holon_origin_t here(const builder_t *builder) {
    return (holon_origin_t){builder->path,
                            (int)XML_GetCurrentLineNumber(builder->parser) + builder->lines_before,
                            (int)XML_GetCurrentColumnNumber(builder->parser) + 1};
}

HOLON_PRINTF(2, 3) static void refuse(builder_t *builder, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    holon_vreport(builder->diagnostics, here(builder), format, arguments);
    va_end(arguments);
    builder->refused = true;
    XML_StopParser(builder->parser, XML_FALSE);
}

static const char *local_name(builder_t *builder, const char *name) {
    const char *colon = strrchr(name, ':');
    name = colon != NULL && strncmp(name, "xml", 3) != 0 ? colon + 1 : name;
    char *word = holon_names_get(builder->words, name);
    if (word == NULL) {
        word = holon_arena_text(builder->arena, name, strlen(name));
        holon_names_add(builder->words, word, word);
    }
    return word;
}

static const char *trimmed(holon_arena_t *arena, const char *text, size_t length) {
    for (; length > 0 && strchr(blanks, text[0]) != NULL; length--) {
        text++;
    }
    while (length > 0 && strchr(blanks, text[length - 1]) != NULL) {
        length--;
    }
    return length > 0 ? holon_arena_text(arena, text, length) : "";
}

static const char **copy_attributes(builder_t *builder, const char **attributes) {
    size_t count = 0;
    while (attributes[count] != NULL) {
        count += 2;
    }
    const char **copy = holon_arena_alloc(builder->arena, count + 1, sizeof *copy);
    for (size_t i = 0; i < count; i += 2) {
        copy[i] = local_name(builder, attributes[i]);
        copy[i + 1] = trimmed(builder->arena, attributes[i + 1], strlen(attributes[i + 1]));
    }
    return copy;
}

static bool is_left_out(const builder_t *builder, const holon_xml_t *element) {
    if (strcmp(element->name, "toolspecific") == 0) {
        const char *tool = holon_xml_attribute(element, "tool");
        return tool == NULL || strcasecmp(tool, "holon") != 0;
    }
    return strcmp(builder->open[builder->depth]->name, "graphics") == 0 &&
           strcmp(element->name, "position") != 0;
}

static void keep_text(builder_t *builder) {
    const char *text = trimmed(builder->arena, builder->text, builder->length);
    if (text[0] != '\0') {
        builder->open[builder->depth]->text = text;
    }
    builder->length = 0;
}

static void open_element(void *context, const char *name, const char **attributes) {
    builder_t *builder = context;
    if (builder->depth + builder->skipped >= HOLON_MAX_XML_NESTING) {
        refuse(builder, "the elements pass the limit of %d levels", HOLON_MAX_XML_NESTING);
        return;
    }
    if (builder->skipped > 0 ||
        is_left_out(builder,
                    &(holon_xml_t){.name = local_name(builder, name), .attributes = attributes})) {
        builder->skipped++;
        return;
    }
    if (++builder->elements > HOLON_MAX_XML_ELEMENTS) {
        refuse(builder, "the file passes the limit of %d elements", HOLON_MAX_XML_ELEMENTS);
        return;
    }
    holon_xml_t *element = holon_arena_alloc(builder->arena, 1, sizeof *element);
    *element = (holon_xml_t){.name = local_name(builder, name),
                             .attributes = copy_attributes(builder, attributes),
                             .text = "",
                             .origin = here(builder)};
    keep_text(builder);
    holon_xml_t *before = builder->last[builder->depth];
    *(before != NULL ? &before->next : &builder->open[builder->depth]->first) = element;
    builder->last[builder->depth++] = element;
    builder->open[builder->depth] = element;
    builder->last[builder->depth] = NULL;
}

static void close_element(void *context, const char *name) {
    builder_t *builder = context;
    (void)name;
    if (builder->skipped > 0) {
        builder->skipped--;
    } else if (!builder->refused) {
        keep_text(builder);
        builder->depth--;
    }
}

static void add_text(void *context, const char *text, int length) {
    builder_t *builder = context;
    if (builder->skipped == 0) {
        memcpy(builder->text + builder->length, text, (size_t)length);
        builder->length += (size_t)length;
    }
}

static void open_doctype(void *context, const char *name, const char *system, const char *public,
                         int has_declarations) {
    (void)name;
    (void)system;
    (void)public;
    if (has_declarations) {
        refuse(context, "a DOCTYPE that declares entities or attributes is not read; remove it");
    }
}

static void skip_entity(void *context, const char *name, int is_parameter) {
    (void)is_parameter;
    refuse(context, "the external entity '%s' is not read", name);
}

/* Gives the encoding that an 8-bit file declares, or "" where the bytes tell it better. */
static void declared_encoding(const holon_source_t *source, char *name, size_t size) {
    char head[256] = "";
    memcpy(head, source->bytes, source->size < sizeof head ? source->size : sizeof head - 1);
    head[strcspn(head, ">")] = '\0';
    const char *at = strstr(head, "encoding");
    if (at != NULL && strncmp(head + strspn(head, blanks), "<?xml", strlen("<?xml")) == 0) {
        at += strlen("encoding");
        at += strspn(at, " \t\r\n=\"'");
        if (strncasecmp(at, "utf", 3) != 0 || strncasecmp(at, "utf-7", 5) == 0) {
            holon_append(name, size, "%.*s", (int)strcspn(at, "\"'/ "), at);
        }
    }
}

static const char *decode(holon_arena_t *arena, const holon_source_t *source,
                          holon_diagnostics_t *diagnostics) {
    char encoding[64] = "";
    declared_encoding(source, encoding, sizeof encoding);
    if (encoding[0] == '\0') {
        return holon_source_decode(arena, source, diagnostics);
    }
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        holon_report(diagnostics, (holon_origin_t){source->path, 1, 1},
                     "the encoding '%s' is not known; save the file as UTF-8", encoding);
        return NULL;
    }
    iconv_close(converter);
    return holon_source_decode_as(arena, source, encoding, diagnostics);
}

static bool build(builder_t *builder, const char *text) {
    for (; *text != '\0' && strchr(blanks, *text) != NULL; text++) {
        builder->lines_before += *text == '\n';
    }
    builder->text = holon_alloc(strlen(text) + 1, 1);
    builder->parser = holon_checked(XML_ParserCreate("UTF-8"));
    XML_SetUserData(builder->parser, builder);
    XML_SetElementHandler(builder->parser, open_element, close_element);
    XML_SetCharacterDataHandler(builder->parser, add_text);
    XML_SetStartDoctypeDeclHandler(builder->parser, open_doctype);
    XML_SetSkippedEntityHandler(builder->parser, skip_entity);
    bool read = XML_Parse(builder->parser, text, (int)strlen(text), XML_TRUE) == XML_STATUS_OK;
    if (!read && !builder->refused) {
        holon_report(builder->diagnostics, here(builder), "this is not valid XML: %s%s",
                     XML_ErrorString(XML_GetErrorCode(builder->parser)),
                     XML_GetErrorCode(builder->parser) == XML_ERROR_NO_ELEMENTS
                         ? "; is the file cut short?"
                         : "");
    }
    XML_ParserFree(builder->parser);
    free(builder->text);
    return read;
}

const holon_xml_t *holon_xml_parse(holon_arena_t *arena, const holon_source_t *source,
                                   holon_diagnostics_t *diagnostics) {
    holon_arena_t *scratch = holon_arena_new();
    builder_t builder = {.arena = arena,
                         .diagnostics = diagnostics,
                         .path = source->path,
                         .words = holon_names_new(scratch),
                         .document = {.name = ""}};
    builder.open[0] = &builder.document;
    const char *text = decode(scratch, source, diagnostics);
    bool read = text != NULL && build(&builder, text);
    holon_arena_destroy(&scratch);
    if (read && builder.document.first == NULL) {
        holon_report(diagnostics, (holon_origin_t){source->path, 1, 1}, "this is not PNML");
    }
    return read ? builder.document.first : NULL;
}

const holon_xml_t *holon_xml_child(const holon_xml_t *element, const char *name) {
    const holon_xml_t *child = element != NULL ? element->first : NULL;
    while (child != NULL && strcasecmp(child->name, name) != 0) {
        child = child->next;
    }
    return child;
}

const char *holon_xml_attribute(const holon_xml_t *element, const char *name) {
    for (size_t i = 0; element != NULL && element->attributes[i] != NULL; i += 2) {
        if (strcasecmp(element->attributes[i], name) == 0) {
            return element->attributes[i + 1];
        }
    }
    return NULL;
}

const char *holon_xml_label(const holon_xml_t *element, const char *name) {
    const holon_xml_t *label = holon_xml_child(element, name);
    if (label == NULL) {
        return holon_xml_attribute(element, name);
    }
    const holon_xml_t *inner = holon_xml_child(label, "text");
    inner = inner != NULL ? inner : holon_xml_child(label, "value");
    if (inner != NULL) {
        return inner->text;
    }
    const char *value = holon_xml_attribute(label, "value");
    return value != NULL ? value : label->text;
}
