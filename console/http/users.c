#include "console/http/users.h"

#include <errno.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char HEADING[] = "holon-users 1";

static bool is_user_name(const char *name) {
    bool plain = name[0] != '\0' && name[0] != '#' && strlen(name) < HOLON_USER_NAME_BYTES;
    for (; *name != '\0'; name++) {
        plain &= (unsigned char)*name > ' ' && *name != ':' && *name != '\x7f';
    }
    return plain;
}

static bool is_hash(const char *text) {
    return strlen(text) < crypto_pwhash_STRBYTES &&
           crypto_pwhash_str_needs_rehash(text, crypto_pwhash_OPSLIMIT_INTERACTIVE,
                                          crypto_pwhash_MEMLIMIT_INTERACTIVE) >= 0;
}

/* Returns NULL, or what is wrong with the line. */
static const char *take_user(holon_arena_t *arena, holon_names_t *users, char *const words[4]) {
    if (words[2] == NULL || words[3] != NULL || !is_user_name(words[0]) ||
        (strcmp(words[1], "operator") != 0 && strcmp(words[1], "viewer") != 0)) {
        return "a line has a name, 'viewer' or 'operator', and a hash";
    }
    if (!is_hash(words[2])) {
        return "that is no Argon2 hash; 'holon user' makes one from a password";
    }
    holon_user_t *user = holon_arena_alloc(arena, 1, sizeof *user);
    *user = (holon_user_t){words[0], strcmp(words[1], "operator") == 0, words[2]};
    return holon_names_add(users, user->name, user) ? NULL : "that name is listed twice";
}

holon_names_t *holon_users_parse(holon_arena_t *arena, const holon_source_t *source,
                                 holon_diagnostics_t *diagnostics) {
    holon_names_t *users = holon_names_new(arena);
    char *rest = holon_source_decode(arena, source, diagnostics);
    bool sound = rest != NULL && sodium_init() >= 0;
    bool headed = false;
    for (int line = 1; rest != NULL && sound; line++) {
        char *place = NULL;
        char *words[4] = {strtok_r(strsep(&rest, "\n"), " \t", &place)};
        for (int i = 1; i < HOLON_COUNT(words) && words[i - 1] != NULL; i++) {
            words[i] = strtok_r(NULL, " \t", &place);
        }
        if (words[0] == NULL || words[0][0] == '#') {
            continue;
        }
        const char *problem = headed ? take_user(arena, users, words) : NULL;
        if (!headed &&
            (words[2] != NULL ||
             strcmp(holon_arena_format(arena, "%s %s", words[0], words[1] != NULL ? words[1] : ""),
                    HEADING) != 0)) {
            problem = "this release reads a list of users that starts with 'holon-users 1'";
        }
        if (problem != NULL) {
            holon_report(diagnostics, (holon_origin_t){source->path, line, 1}, "%s", problem);
        }
        sound = problem == NULL;
        headed = true;
    }
    return sound ? users : NULL;
}

holon_names_t *holon_users_load(holon_arena_t *arena, const char *path,
                                holon_diagnostics_t *diagnostics) {
    holon_source_t source;
    return holon_source_load(arena, path, &source, diagnostics)
               ? holon_users_parse(arena, &source, diagnostics)
               : NULL;
}

/* Writes the old text but for the user's own line, then the new line; comments are kept. */
static void print_users(FILE *file, char *old, const holon_user_t *user) {
    bool headed = false;
    while (old != NULL && old[0] != '\0') {
        const char *line = strsep(&old, "\n");
        const char *name = line + strspn(line, " \t");
        headed |= name[0] != '\0' && name[0] != '#';
        if (strcspn(name, " \t") != strlen(user->name) ||
            strncmp(name, user->name, strlen(user->name)) != 0) {
            (void)fprintf(file, "%s\n", line);
        }
    }
    if (!headed) {
        (void)fprintf(file, "%s\n", HEADING);
    }
    (void)fprintf(file, "%s %s %s\n", user->name, user->operates ? "operator" : "viewer",
                  user->hash);
}

static bool replace_file(holon_arena_t *arena, const char *path, char *old,
                         const holon_user_t *user) {
    char *draft = holon_arena_format(arena, "%s.XXXXXX", path);
    int descriptor = mkstemp(draft);
    FILE *file = descriptor >= 0 ? fdopen(descriptor, "w") : NULL;
    if (file == NULL) {
        return false;
    }
    print_users(file, old, user);
    bool written = fflush(file) == 0 && fsync(descriptor) == 0;
    if (fclose(file) == 0 && written && rename(draft, path) == 0) {
        return true;
    }
    int error = errno;
    unlink(draft);
    errno = error;
    return false;
}

/* One that is no text would make the whole file unreadable. */
static bool is_text(const char *name) {
    holon_arena_t *arena = holon_arena_new();
    holon_diagnostics_t *ignored = holon_diagnostics_new();
    const char *text =
        holon_source_decode(arena, &(holon_source_t){"", name, strlen(name)}, ignored);
    bool same = text != NULL && strcmp(text, name) == 0;
    holon_diagnostics_destroy(&ignored);
    holon_arena_destroy(&arena);
    return same;
}

bool holon_users_put(const char *path, const char *name, bool operates, const char *password,
                     holon_diagnostics_t *diagnostics) {
    holon_origin_t origin = {path, 0, 0};
    if (!is_user_name(name) || !is_text(name) || strcmp(name, "holon-users") == 0) {
        holon_report(diagnostics, origin,
                     "a name has under %d bytes of UTF-8, and no spaces or ':'",
                     HOLON_USER_NAME_BYTES);
        return false;
    }
    if (strlen(password) < HOLON_SHORTEST_PASSWORD || strlen(password) > HOLON_LONGEST_PASSWORD) {
        holon_report(diagnostics, origin, "a password has from %d to %d bytes",
                     HOLON_SHORTEST_PASSWORD, HOLON_LONGEST_PASSWORD);
        return false;
    }
    holon_arena_t *arena = holon_arena_new();
    holon_source_t source = {path, HEADING, strlen(HEADING)};
    bool done = access(path, F_OK) != 0 || (holon_source_load(arena, path, &source, diagnostics) &&
                                            holon_users_parse(arena, &source, diagnostics) != NULL);
    char hash[crypto_pwhash_STRBYTES];
    if (done &&
        (sodium_init() < 0 ||
         crypto_pwhash_str(hash, password, strlen(password), crypto_pwhash_OPSLIMIT_INTERACTIVE,
                           crypto_pwhash_MEMLIMIT_INTERACTIVE) != 0 ||
         !replace_file(arena, path, holon_source_decode(arena, &source, diagnostics),
                       &(holon_user_t){name, operates, hash}))) {
        holon_report(diagnostics, origin, "cannot write it: %s", strerror(errno));
        done = false;
    }
    holon_arena_destroy(&arena);
    return done;
}

const holon_user_t *holon_users_verify(const holon_names_t *users, const char *name,
                                       const char *password) {
    const holon_user_t *user = holon_names_get(users, name);
    const holon_user_t *tried = user != NULL ? user : holon_names_value(users, 0);
    return strlen(password) <= HOLON_LONGEST_PASSWORD &&
                   crypto_pwhash_str_verify(tried->hash, password, strlen(password)) == 0
               ? user
               : NULL;
}
