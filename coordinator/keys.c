#include "coordinator/keys.h"

#include <fcntl.h>

#include "model/schema.h"

static const char LIST_HEADING[] = "holon-keys 1";
static const char SECRET_HEADING[] = "holon-secret 1";
static const char *const ROLES[] = {"unit", "operator", "viewer", NULL};

const char *holon_holder_role_name(holon_holder_role_t role) {
    return ROLES[role];
}

const char *holon_keys_usual_folder(holon_arena_t *arena, const char *scenario_path) {
    const char *slash = strrchr(scenario_path, '/');
    return holon_arena_format(arena, "%.*skeys",
                              slash != NULL ? (int)(slash - scenario_path) + 1 : 0, scenario_path);
}

const char *holon_keys_path(const holon_keys_t *keys, const char *name) {
    return holon_arena_format(keys->arena, "%s/%s%s", keys->folder,
                              name != NULL ? name : "public.keys", name != NULL ? ".secret" : "");
}

static bool is_key(const char *text) {
    uint8_t bytes[32];
    return strlen(text) == HOLON_KEY_BYTES - 1 &&
           strspn(text, "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/"
                        "*?&<>()[]{}@%$#") == HOLON_KEY_BYTES - 1 &&
           zmq_z85_decode(bytes, text) != NULL;
}

/* It becomes part of a file's name. */
static bool is_holder_name(const char *name) {
    bool plain = name[0] != '\0' && name[0] != '.' && name[0] != '#' && strlen(name) < 200;
    for (; *name != '\0'; name++) {
        plain &= (unsigned char)*name > ' ' && *name != '/' && *name != '\x7f';
    }
    return plain;
}

static bool list_holder(holon_keys_t *keys, holon_holder_role_t role, const char *name,
                        const char *key) {
    holon_holder_t *holder = holon_arena_alloc(keys->arena, 1, sizeof *holder);
    *holder = (holon_holder_t){role, holon_arena_format(keys->arena, "%s", name),
                               holon_arena_format(keys->arena, "%s", key)};
    return holon_names_get(keys->by_key, key) == NULL &&
           holon_names_add(keys->by_name, holder->name, holder) &&
           holon_names_add(keys->by_key, holder->key, holder);
}

static void parse_line(holon_keys_t *keys, char *line, holon_origin_t origin,
                       holon_diagnostics_t *diagnostics) {
    char *rest = NULL;
    const char *role = strtok_r(line, " \t", &rest);
    const char *name = strtok_r(NULL, " \t", &rest);
    const char *key = strtok_r(NULL, " \t", &rest);
    if (key == NULL || holon_choice_index(ROLES, role) < 0 || !is_holder_name(name) ||
        strtok_r(NULL, " \t", &rest) != NULL) {
        holon_report(diagnostics, origin,
                     "a line is 'unit', 'operator' or 'viewer', then a name and a public key");
    } else if (!is_key(key)) {
        holon_report(diagnostics, origin, "the key of '%s' is not 40 characters of Z85", name);
    } else if (!list_holder(keys, (holon_holder_role_t)holon_choice_index(ROLES, role), name,
                            key)) {
        holon_report(diagnostics, origin, "the name or the key of '%s' is listed twice", name);
    }
}

/* Returns the next line that is neither blank nor a comment, without its margins; or NULL. */
static char *next_line(char **rest, holon_origin_t *origin) {
    while (*rest != NULL) {
        char *line = strsep(rest, "\n");
        origin->line++;
        line += strspn(line, " \t");
        size_t length = strlen(line);
        while (length > 0 && strchr(" \t", line[length - 1]) != NULL) {
            line[--length] = '\0';
        }
        if (length > 0 && (line[0] != '#' || is_key(line))) { /* Z85 has '#' too */
            return line;
        }
    }
    return NULL;
}

/* Sets `rest` to the text after the heading, or returns false after reporting. */
static bool read_heading(holon_arena_t *arena, const holon_source_t *source, const char *heading,
                         char **rest, holon_origin_t *origin, holon_diagnostics_t *diagnostics) {
    *origin = (holon_origin_t){source->path, 0, 1};
    *rest = holon_source_decode(arena, source, diagnostics);
    if (*rest == NULL) {
        return false;
    }
    const char *line = next_line(rest, origin);
    if (line == NULL || strcmp(line, heading) != 0) {
        holon_report(diagnostics, *origin, "this release reads key files that start with '%s'",
                     heading);
        return false;
    }
    return true;
}

holon_keys_t *holon_keys_parse(const char *folder, const holon_source_t *list,
                               holon_diagnostics_t *diagnostics) {
    holon_arena_t *arena = holon_arena_new();
    holon_keys_t *keys = holon_arena_alloc(arena, 1, sizeof *keys);
    *keys = (holon_keys_t){arena, holon_arena_format(arena, "%s", folder), holon_names_new(arena),
                           holon_names_new(arena)};
    int errors = holon_diagnostics_count(diagnostics);
    char *rest = NULL;
    holon_origin_t origin;
    if (read_heading(arena, list, LIST_HEADING, &rest, &origin, diagnostics)) {
        for (char *line = next_line(&rest, &origin); line != NULL;
             line = next_line(&rest, &origin)) {
            parse_line(keys, line, origin, diagnostics);
        }
    }
    if (holon_diagnostics_count(diagnostics) > errors) {
        holon_keys_destroy(&keys);
    }
    return keys;
}

holon_keys_t *holon_keys_load(const char *folder, bool may_be_new,
                              holon_diagnostics_t *diagnostics) {
    holon_arena_t *arena = holon_arena_new();
    holon_source_t list = {holon_arena_format(arena, "%s/public.keys", folder), LIST_HEADING,
                           strlen(LIST_HEADING)};
    const char *problem = may_be_new && access(list.path, F_OK) != 0
                              ? NULL
                              : holon_source_read(arena, list.path, &list);
    if (problem != NULL) {
        holon_report(diagnostics, (holon_origin_t){list.path, 0, 0},
                     "cannot read the keys: %s; 'holon keys' makes them", problem);
    }
    holon_keys_t *keys = problem == NULL ? holon_keys_parse(folder, &list, diagnostics) : NULL;
    holon_arena_destroy(&arena);
    return keys;
}

void holon_keys_destroy(holon_keys_t **keys) {
    if (*keys != NULL) {
        holon_arena_t *arena = (*keys)->arena;
        holon_arena_destroy(&arena);
        *keys = NULL;
    }
}

bool holon_keys_cover(const holon_keys_t *keys, const holon_scenario_t *scenario,
                      holon_diagnostics_t *diagnostics) {
    for (int i = 0; i < scenario->unit_count; i++) {
        const holon_holder_t *holder = holon_names_get(keys->by_name, scenario->units[i]->name);
        if (holder == NULL || holder->role != HOLON_HOLDER_UNIT) {
            holon_report(diagnostics, (holon_origin_t){holon_keys_path(keys, NULL), 0, 0},
                         "it has no key for the unit '%s'; run 'holon keys' again",
                         scenario->units[i]->name);
            return false;
        }
    }
    return true;
}

bool holon_keys_secret(const holon_keys_t *keys, const char *name, holon_key_pair_t *pair,
                       holon_diagnostics_t *diagnostics) {
    holon_origin_t origin = {holon_keys_path(keys, name), 0, 0};
    holon_source_t source;
    struct stat file;
    const char *problem = holon_source_read(keys->arena, origin.file, &source);
    if (problem != NULL) {
        holon_report(diagnostics, origin, "cannot read the secret key: %s", problem);
        return false;
    }
    char *rest = NULL;
    holon_origin_t place;
    if (!read_heading(keys->arena, &source, SECRET_HEADING, &rest, &place, diagnostics)) {
        return false;
    }
    const char *secret = next_line(&rest, &place);
    const holon_holder_t *holder = holon_names_get(keys->by_name, name);
    if (secret == NULL || !is_key(secret) || zmq_curve_public(pair->public_key, secret) != 0) {
        holon_report(diagnostics, place, "a secret key of 40 characters of Z85 should stand here");
    } else if (stat(origin.file, &file) == 0 && (file.st_mode & S_IRWXO) != 0) {
        holon_report(diagnostics, origin,
                     "anyone on this machine can get at this secret; run chmod 600 on it");
    } else if (holder == NULL || strcmp(holder->key, pair->public_key) != 0) {
        holon_report(diagnostics, origin, "this is not the key that public.keys lists for '%s'",
                     name);
    } else {
        memcpy(pair->secret_key, secret, HOLON_KEY_BYTES);
        return true;
    }
    return false;
}

static bool append_to(const char *path, int flags, mode_t mode, const char *text,
                      holon_diagnostics_t *diagnostics) {
    int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC | flags, mode);
    bool written =
        file >= 0 && write(file, text, strlen(text)) == (ssize_t)strlen(text) && fsync(file) == 0;
    if (!written) {
        holon_report(diagnostics, (holon_origin_t){path, 0, 0}, "cannot write it: %s",
                     strerror(errno));
    }
    if (file >= 0) {
        close(file);
    }
    return written;
}

/* Returns what must come before a new line of the list, or NULL if its encoding is too wide. */
static const char *list_opening(const holon_keys_t *keys) {
    holon_source_t list;
    if (holon_source_read(keys->arena, holon_keys_path(keys, NULL), &list) != NULL) {
        return holon_arena_format(keys->arena, "%s\n", LIST_HEADING);
    }
    if (memchr(list.bytes, 0, list.size) != NULL) {
        return NULL;
    }
    return list.size > 0 && list.bytes[list.size - 1] == '\n' ? "" : "\n";
}

bool holon_keys_add(holon_keys_t *keys, holon_holder_role_t role, const char *name,
                    holon_diagnostics_t *diagnostics) {
    holon_origin_t origin = {keys->folder, 0, 0};
    holon_key_pair_t pair;
    if (!is_holder_name(name)) {
        holon_report(diagnostics, origin,
                     "'%s' cannot name a key: a name has 1 to 199 bytes, no space or slash, and "
                     "starts with neither '.' nor '#'",
                     name);
        return false;
    }
    const char *opening = list_opening(keys);
    if (opening == NULL) {
        holon_report(diagnostics, (holon_origin_t){holon_keys_path(keys, NULL), 0, 0},
                     "save it as UTF-8, so that the key of '%s' can be added", name);
        return false;
    }
    if (access(holon_keys_path(keys, name), F_OK) == 0) {
        holon_report(diagnostics, (holon_origin_t){holon_keys_path(keys, name), 0, 0},
                     "public.keys does not list this secret, and it is never replaced; restore its "
                     "line in the list, or remove the file to get a new key");
        return false;
    }
    if ((mkdir(keys->folder, S_IRWXU) != 0 && errno != EEXIST) ||
        zmq_curve_keypair(pair.public_key, pair.secret_key) != 0) {
        holon_report(diagnostics, origin, "cannot make keys here: %s", strerror(errno));
        return false;
    }
    const char *secret =
        holon_arena_format(keys->arena, "%s\n%s\n", SECRET_HEADING, pair.secret_key);
    const char *line = holon_arena_format(keys->arena, "%s%s %s %s\n", opening, ROLES[role], name,
                                          pair.public_key);
    return append_to(holon_keys_path(keys, name), O_EXCL, S_IRUSR | S_IWUSR, secret, diagnostics) &&
           append_to(holon_keys_path(keys, NULL), O_APPEND, S_IRUSR | S_IWUSR | S_IRGRP | S_IROTH,
                     line, diagnostics) &&
           list_holder(keys, role, name, pair.public_key);
}
