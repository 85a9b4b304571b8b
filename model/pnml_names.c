/* The names of a PNML file's nodes, and the words that stand for them in expressions. */
#include "model/pnml_reader.h"

#include <string.h>

#include "model/syntax.h"

/* A scenario's names have up to 64 bytes; this leaves room to number the repeats. */
enum { LONGEST_NAME = 64, LONGEST_WORD = 56 };

/* The places, or the transitions. */
typedef struct {
    holon_pnml_reader_t *reader;
    int count;
    const char ***names;
    const char **ids;
    holon_pnml_node_t *nodes;
    holon_names_t *table;
    holon_names_t *repeats; /* a name to the last number that was put after it */
} family_t;

const char *holon_pnml_read_name(holon_arena_t *arena, const holon_xml_t *element) {
    const char *text = holon_xml_label(element, "name");
    if (text == NULL || text[0] == '\0') {
        return NULL;
    }
    char *name = holon_arena_text(arena, text, strlen(text));
    size_t length = 0;
    for (; *text != '\0'; text++) {
        if ((unsigned char)*text > ' ') {
            name[length++] = *text;
        } else if ((unsigned char)text[1] > ' ') {
            name[length++] = ' ';
        }
    }
    name[length] = '\0';
    return name;
}

static const char *word_for(holon_arena_t *arena, const char *name) {
    char word[LONGEST_NAME + 1] = "_";
    size_t length = 1;
    bool gap = false;
    for (size_t size = 1; *name != '\0' && length < LONGEST_WORD - 4; name += size) {
        for (size = 1; size < 4 && (name[size] & 0xC0) == 0x80; size++) {
        }
        char letter[8] = "_";
        memcpy(letter + 1, name, size);
        bool kept = holon_is_name(letter);
        if (kept) {
            if (gap && length > 1) {
                word[length++] = '_';
            }
            memcpy(word + length, name, size);
            length += size;
        }
        gap = !kept;
    }
    return holon_arena_format(arena, "%s", holon_is_name(word + 1) ? word + 1 : word);
}

/* Enters `wanted` for a node, with a number after it if another node has it. */
static const char *claim(const family_t *family, int number, const char *wanted) {
    const char *name = wanted;
    while (!holon_names_add(family->table, name, &family->nodes[number])) {
        int *last = holon_names_get(family->repeats, wanted);
        if (last == NULL) {
            last = holon_arena_alloc(family->reader->scratch, 1, sizeof *last);
            holon_names_add(family->repeats, wanted, last);
        }
        name = holon_arena_format(family->reader->arena, "%s_%d", wanted, ++*last + 1);
    }
    return name;
}

static void drop_repeated_names(const family_t *family) {
    holon_names_t *owners = holon_names_new(family->reader->scratch);
    for (int i = 0; i < family->count; i++) {
        const char *name = *family->names[i];
        if (name != NULL && !holon_names_add(owners, name, (void *)family->names[i])) {
            *(const char **)holon_names_get(owners, name) = NULL;
            *family->names[i] = NULL;
        }
    }
}

/* Names come first, then words, then ids, so none of them hides a more obvious one. */
static holon_names_t *settle(family_t family) {
    family.table = holon_names_new(family.reader->arena);
    family.repeats = holon_names_new(family.reader->scratch);
    drop_repeated_names(&family);
    for (int i = 0; i < family.count; i++) {
        if (*family.names[i] != NULL) {
            claim(&family, i, *family.names[i]);
        }
    }
    for (int i = 0; i < family.count; i++) {
        if (*family.names[i] == NULL) {
            *family.names[i] = claim(&family, i, family.ids[i]);
        }
    }
    for (int i = 0; i < family.count; i++) {
        const char *name = *family.names[i];
        family.nodes[i].word = holon_is_name(name) && strlen(name) <= LONGEST_NAME
                                   ? name
                                   : claim(&family, i, word_for(family.reader->arena, name));
    }
    for (int i = 0; i < family.count; i++) {
        holon_names_add(family.table, family.ids[i], &family.nodes[i]);
    }
    return family.table;
}

void holon_pnml_settle_names(holon_pnml_reader_t *reader) {
    holon_pnml_t *pnml = reader->pnml;
    holon_nets_t *nets = &pnml->nets;
    const char ***names = holon_arena_alloc(
        reader->scratch, (size_t)nets->place_count + nets->transition_count, sizeof *names);
    for (int i = 0; i < nets->place_count; i++) {
        names[i] = &nets->places[i].name;
    }
    pnml->place_names = settle(
        (family_t){reader, nets->place_count, names, pnml->place_ids, .nodes = pnml->places});
    for (int i = 0; i < nets->transition_count; i++) {
        names[i] = &nets->transitions[i].name;
    }
    pnml->transition_names = settle((family_t){reader, nets->transition_count, names,
                                               pnml->transition_ids, .nodes = pnml->transitions});
}

int holon_pnml_place(const holon_pnml_t *pnml, const char *name) {
    const holon_pnml_node_t *node = holon_names_get(pnml->place_names, name);
    return node != NULL ? (int)(node - pnml->places) : -1;
}

int holon_pnml_transition(const holon_pnml_t *pnml, const char *name) {
    const holon_pnml_node_t *node = holon_names_get(pnml->transition_names, name);
    return node != NULL ? (int)(node - pnml->transitions) : -1;
}
