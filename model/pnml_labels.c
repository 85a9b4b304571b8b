/* The labels of places, transitions and arcs, in the dialects of the editors. */
#include "model/pnml_reader.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "model/schema.h"

void holon_pnml_refuse(holon_pnml_reader_t *reader, const holon_xml_t *element, const char *format,
                       ...) {
    va_list arguments;
    va_start(arguments, format);
    holon_vreport(reader->diagnostics, element->origin, format, arguments);
    va_end(arguments);
    reader->failed = true;
}

void holon_pnml_check_labels(holon_pnml_reader_t *reader, const holon_xml_t *element) {
    static const char *const labels[] = {"hlinitialMarking", "hlinscription", "declaration",
                                         "condition", "colorset"};
    for (int i = 0; i < HOLON_COUNT(labels) && !reader->plain; i++) {
        const holon_xml_t *label = holon_xml_child(element, labels[i]);
        if (label != NULL && (label->first != NULL || label->text[0] != '\0')) {
            holon_pnml_refuse(reader, label,
                              "coloured (high-level) nets are not supported, and <%s> belongs to "
                              "one; unfold it into a place/transition net",
                              label->name);
        }
    }
}

static void note_timing(const holon_pnml_reader_t *reader, const holon_xml_t *element, bool timed) {
    if (timed && reader->pnml->unread_timing.line == 0) {
        reader->pnml->unread_timing = element->origin;
    }
}

/* Returns the whole number that fills `length` bytes, or -1. */
static int whole_number(const char *text, size_t length) {
    char *end = NULL;
    long long number = strtoll(text, &end, 10);
    if (end == text || number < 0 || number > HOLON_MAX_TOKENS) {
        return -1;
    }
    end += *end == '.' ? 1 + strspn(end + 1, "0") % 3 : 0; /* 1.0, but 1.000 may be a thousand */
    return end + strspn(end, " ") == text + length ? (int)number : -1;
}

/* PIPE writes "Default,1,Red,0". That is a plain net while only one colour is used. */
static int coloured_number(holon_pnml_reader_t *reader, const holon_xml_t *element,
                           const char *text) {
    int total = 0;
    while (*text != '\0') {
        size_t name = strcspn(text, ",");
        const char *digits = text + name + (text[name] == ',');
        size_t length = strcspn(digits, ",");
        int count = whole_number(digits, length);
        if (count < 0 || isdigit((unsigned char)text[0])) {
            return -1;
        }
        if (count > 0) {
            const char *colour = holon_arena_text(reader->scratch, text, name);
            reader->colour = reader->colour != NULL ? reader->colour : colour;
            if (strcmp(colour, reader->colour) != 0) {
                holon_pnml_refuse(reader, element,
                                  "coloured nets are not supported, and this one has the token "
                                  "colours '%s' and '%s'",
                                  reader->colour, colour);
                return 1;
            }
            if (total > 0) {
                return -1;
            }
            total = count;
        }
        text = digits + length + strspn(digits + length, ", ");
    }
    return total;
}

/* Returns `least` if the label is absent or empty. */
static int number_label(holon_pnml_reader_t *reader, const holon_xml_t *element, const char *name,
                        int least) {
    const char *text = holon_xml_label(element, name);
    const holon_xml_t *label = holon_xml_child(element, name);
    if (text == NULL || text[0] == '\0') {
        for (const holon_xml_t *part = label != NULL ? label->first : NULL; part != NULL;
             part = part->next) {
            if (strcmp(part->name, "graphics") != 0 && (part->first || part->attributes[0])) {
                holon_pnml_refuse(reader, part, "<%s> in <%s> is not supported; give a number",
                                  part->name, name);
            }
        }
        return least;
    }
    label = label != NULL ? label : element;
    int number = strchr(text, ',') != NULL ? coloured_number(reader, label, text)
                                           : whole_number(text, strlen(text));
    if (number < least) {
        holon_pnml_refuse(reader, label, "'%s' must be a whole number from %d to %d, not '%.60s'",
                          name, least, HOLON_MAX_TOKENS, text);
    }
    return number < least ? least : number;
}

static const holon_xml_t *own_part(const holon_xml_t *element) {
    return holon_xml_child(element, "toolspecific");
}

void holon_pnml_read_place(holon_pnml_reader_t *reader, const holon_xml_t *element,
                           holon_place_t *place) {
    const char *sort = holon_xml_label(element, "type");
    if (sort != NULL && holon_xml_child(holon_xml_child(element, "type"), "structure") != NULL &&
        !reader->plain && strcasecmp(sort, "dot") != 0) {
        holon_pnml_refuse(reader, element,
                          "coloured nets are not supported, and this place has the type '%s'",
                          sort);
    }
    const char *invariant = holon_xml_attribute(element, "invariant");
    note_timing(reader, element, invariant != NULL && strstr(invariant, "inf") == NULL);
    bool short_form = holon_xml_label(element, "initialMarking") == NULL;
    place->tokens = number_label(reader, element, short_form ? "marking" : "initialMarking", 0);
    bool theirs = holon_xml_label(element, "capacity") != NULL;
    place->capacity = number_label(reader, theirs ? element : own_part(element), "capacity", 0);
    if (place->capacity > 0 && place->tokens > place->capacity) {
        holon_pnml_refuse(reader, element,
                          "this place starts with %d tokens, above its capacity of %d",
                          place->tokens, place->capacity);
    }
}

static bool flag_label(holon_pnml_reader_t *reader, const holon_xml_t *element, const char *name) {
    const char *text = holon_xml_label(own_part(element), name);
    bool flag = true;
    if (text != NULL && !holon_flag_parse(text, &flag)) {
        holon_pnml_refuse(reader, element, "'%s' must be true or false", name);
    }
    return flag;
}

static bool differs(const holon_xml_t *element, const char *label, const char *usual) {
    const char *text = holon_xml_label(element, label);
    return text != NULL && text[0] != '\0' && strcasecmp(text, usual) != 0;
}

void holon_pnml_read_transition(holon_pnml_reader_t *reader, const holon_xml_t *element,
                                holon_transition_t *transition) {
    if (differs(element, "guard", "true")) {
        holon_pnml_refuse(reader, element,
                          "guards on data are not supported; give the transition a 'when' in a "
                          "scenario");
    }
    note_timing(reader, element,
                differs(element, "timed", "false") || differs(element, "urgent", "false") ||
                    (differs(element, "priority", "0") && differs(element, "priority", "1")) ||
                    holon_xml_child(element, "delay") != NULL);
    transition->controllable =
        flag_label(reader, element, "controllable") && !differs(element, "player", "0");
    transition->unobservable = !flag_label(reader, element, "observable");
}

static bool coordinate(const holon_xml_t *element, const char *name, double *value) {
    enum { FARTHEST = 10000000 };
    const char *text = holon_xml_attribute(element, name);
    char *end = NULL;
    *value = text != NULL ? holon_read_number(text + (text[0] == '-'), &end) : 0;
    *value = text != NULL && text[0] == '-' ? -*value : *value;
    return text != NULL && end != text && fabs(*value) < FARTHEST;
}

static const holon_yaml_t *read_settings(holon_arena_t *arena, const holon_xml_t *part) {
    holon_yaml_t *map = holon_yaml_new(arena, HOLON_YAML_MAP, part->origin);
    holon_yaml_t *commands = holon_yaml_new(arena, HOLON_YAML_LIST, part->origin);
    for (const holon_xml_t *item = part->first; item != NULL; item = item->next) {
        holon_yaml_entry_t entry = {
            holon_yaml_new_text(arena, holon_arena_format(arena, "%s", item->name), item->origin),
            holon_yaml_new_text(arena, holon_arena_format(arena, "%s", item->text), item->origin)};
        if (strcmp(item->name, "do") == 0) {
            holon_yaml_add(arena, commands, (holon_yaml_entry_t){NULL, entry.value});
            entry.value = commands;
        }
        if (entry.value != commands || commands->count == 1) {
            holon_yaml_add(arena, map, entry);
        }
    }
    return map;
}

holon_pnml_node_t holon_pnml_read_node(holon_pnml_reader_t *reader, const holon_xml_t *element) {
    const holon_xml_t *position = holon_xml_child(holon_xml_child(element, "graphics"), "position");
    holon_pnml_node_t node = {0};
    node.placed =
        (coordinate(position, "x", &node.x) && coordinate(position, "y", &node.y)) ||
        (coordinate(element, "positionX", &node.x) && coordinate(element, "positionY", &node.y));
    if (own_part(element) != NULL) {
        node.settings = read_settings(reader->arena, own_part(element));
    }
    return node;
}

static holon_pnml_arc_t arc_kind(holon_pnml_reader_t *reader, const holon_xml_t *element,
                                 const char *type) {
    static const struct {
        const char *name;
        holon_pnml_arc_t kind;
    } kinds[] = {{"", HOLON_PNML_NORMAL},
                 {"normal", HOLON_PNML_NORMAL},
                 {"regular", HOLON_PNML_NORMAL},
                 {"input", HOLON_PNML_NORMAL},
                 {"output", HOLON_PNML_NORMAL},
                 {"timed", HOLON_PNML_NORMAL},
                 {"inhibitor", HOLON_PNML_INHIBITOR},
                 {"inhibition", HOLON_PNML_INHIBITOR},
                 {"inhibit", HOLON_PNML_INHIBITOR},
                 {"tapnInhibitor", HOLON_PNML_INHIBITOR},
                 {"read", HOLON_PNML_READ},
                 {"test", HOLON_PNML_READ},
                 {"biflow", HOLON_PNML_BOTH_WAYS}};
    size_t length = type != NULL ? strlen(type) : 0;
    if (length >= strlen("arc") && strcasecmp(type + length - strlen("arc"), "arc") == 0) {
        length -= strlen("arc");
    }
    for (int i = 0; i < HOLON_COUNT(kinds); i++) {
        if (strlen(kinds[i].name) == length &&
            (length == 0 || strncasecmp(kinds[i].name, type, length) == 0)) {
            return kinds[i].kind;
        }
    }
    holon_pnml_refuse(reader, element,
                      "%.*s arcs are not supported; only normal, inhibitor and read arcs are",
                      (int)length, type);
    return HOLON_PNML_NO_ARC;
}

/* TAPAAL puts an interval of ages where the others put the weight. */
static int arc_weight(holon_pnml_reader_t *reader, const holon_xml_t *element) {
    const char *inscription = holon_xml_label(element, "inscription");
    bool interval = inscription != NULL && inscription[0] != '\0' &&
                    strchr("[(", inscription[0]) != NULL && strchr(inscription, ',') != NULL;
    note_timing(reader, element, interval && strcmp(inscription, "[0,inf)") != 0);
    bool apart = interval || holon_xml_label(element, "weight") != NULL;
    return number_label(reader, element, apart ? "weight" : "inscription", 1);
}

holon_pnml_arc_t holon_pnml_read_arc(holon_pnml_reader_t *reader, const holon_xml_t *element,
                                     bool from_place, int *weight) {
    const char *types[] = {element->name, holon_xml_attribute(element, "type"),
                           holon_xml_label(element, "type"), holon_xml_label(element, "arctype"),
                           holon_xml_label(element, "kind")};
    holon_pnml_arc_t kind = HOLON_PNML_NORMAL;
    for (int i = 0; i < HOLON_COUNT(types) && kind == HOLON_PNML_NORMAL; i++) {
        kind = arc_kind(reader, element, types[i]);
    }
    if (kind == HOLON_PNML_NO_ARC) {
        return kind;
    }
    *weight = arc_weight(reader, element);
    if (holon_xml_child(own_part(element), "read") != NULL) { /* written as an arc each way */
        return from_place ? HOLON_PNML_READ : HOLON_PNML_NO_ARC;
    }
    return kind;
}
