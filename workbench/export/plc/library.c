/* Takes the blocks that a project needs out of library.st. That file keeps to one layout: a block's
 * heading and each variable are one line, and its body follows the last END_VAR. */
#include "workbench/export/plc/draft.h"

#include <string.h>

extern const char holon_plc_library[];

static const char PREFIX[] = "holon_";
static const char NAME_LETTERS[] = "abcdefghijklmnopqrstuvwxyz_0123456789";

/* Returns the next line, and moves past it. */
static const char *take_line(holon_arena_t *arena, const char **text) {
    size_t length = strcspn(*text, "\n");
    const char *line = holon_arena_text(arena, *text, length);
    *text += length + 1;
    return line;
}

static const char *comment_of(holon_arena_t *arena, const char *line) {
    const char *start = strstr(line, "(* ");
    return start != NULL ? holon_arena_text(arena, start + 3, strlen(start) - 6) : "";
}

static holon_plc_type_t type_at(const char *text) {
    holon_plc_type_t type = HOLON_PLC_BOOL;
    while (strncmp(text, holon_plc_type_name(type), strlen(holon_plc_type_name(type))) != 0) {
        type++;
    }
    return type;
}

static void read_variable(holon_draft_t *draft, holon_plc_pou_t *pou, holon_plc_scope_t scope,
                          const char *line) {
    line += strspn(line, " ");
    const char *type = strstr(line, " : ") + 3;
    const char *initial = strstr(line, ":= ");
    holon_plc_variable_t variable = {.name =
                                         holon_arena_text(draft->arena, line, strcspn(line, " ")),
                                     .type = type_at(type),
                                     .scope = scope,
                                     .comment = comment_of(draft->arena, line)};
    if (initial != NULL) {
        variable.initial = initial[3] == 'T' ? 1 : holon_read_number(initial + 3, NULL);
    }
    if (variable.type == HOLON_PLC_OTHER) {
        variable.length = (int)holon_read_number(strstr(type, "..") + 2, NULL);
        variable.type_name = holon_plc_type_name(type_at(strstr(type, " OF ") + 4));
    }
    holon_draft_member(draft, pou, variable);
}

static void add_needed(holon_draft_t *draft, const char *body) {
    for (const char *at = strstr(body, PREFIX); at != NULL; at = strstr(at + 1, PREFIX)) {
        size_t length = strspn(at, NAME_LETTERS);
        if (at[length] == '(') {
            holon_library_block(draft, holon_arena_text(draft->arena, at, length));
        }
    }
}

static const char *add_block(holon_draft_t *draft, const char *name, const char *text) {
    holon_arena_t *arena = draft->arena;
    const char *heading = take_line(arena, &text);
    bool function = strncmp(heading, "FUNCTION ", 9) == 0;
    holon_plc_pou_t *pou = holon_draft_pou(draft, function ? HOLON_PLC_FUNCTION : HOLON_PLC_BLOCK,
                                           name, comment_of(arena, heading));
    pou->library = true;
    pou->returns = function ? type_at(strstr(heading, " : ") + 3) : HOLON_PLC_OTHER;
    while (strncmp(text, "VAR", 3) == 0) {
        const char *section = take_line(arena, &text);
        holon_plc_scope_t scope =
            strcmp(section, "VAR_INPUT") == 0 ? HOLON_PLC_INPUT : HOLON_PLC_OUTPUT;
        for (const char *line = take_line(arena, &text); line[0] == ' ';
             line = take_line(arena, &text)) {
            read_variable(draft, pou, strcmp(section, "VAR") == 0 ? HOLON_PLC_LOCAL : scope, line);
        }
    }
    pou->text = text;
    holon_names_add(draft->library, name, pou);
    add_needed(draft, text);
    holon_draft_add(draft, pou);
    return name;
}

/* Returns a block's text, from its heading to the end of its body. */
static const char *find_block(holon_draft_t *draft, const char *name) {
    const char *start =
        strstr(holon_plc_library, holon_arena_format(draft->arena, "BLOCK %s ", name));
    start = start != NULL
                ? start - strlen("FUNCTION_")
                : strstr(holon_plc_library, holon_arena_format(draft->arena, "FUNCTION %s ", name));
    start = holon_checked((void *)start);
    return holon_arena_text(draft->arena, start, (size_t)(strstr(start, "END_FUNCTION") - start));
}

const char *holon_library_block(holon_draft_t *draft, const char *name) {
    return holon_names_get(draft->library, name) != NULL
               ? name
               : add_block(draft, name, find_block(draft, name));
}

const char *holon_library_queue(holon_draft_t *draft, int size) {
    const char *name = holon_arena_format(draft->arena, "holon_queue_%d", size);
    if (holon_names_get(draft->library, name) != NULL) {
        return name;
    }
    const char *text = find_block(draft, "holon_queue_@");
    for (const char *mark = strchr(text, '@'); mark != NULL; mark = strchr(text, '@')) {
        text =
            holon_arena_format(draft->arena, "%.*s%d%s", (int)(mark - text), text, size, mark + 1);
    }
    return add_block(draft, name, text);
}
