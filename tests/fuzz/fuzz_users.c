/* The reader of the console's list of users. */
#include "fuzz.h"

#include <string.h>

#include "console/http/users.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    holon_arena_t *arena = holon_arena_new();
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_names_t *users =
        holon_users_parse(arena, &(holon_source_t){"users", (const char *)data, size}, diagnostics);
    promise((users == NULL) == (holon_diagnostics_count(diagnostics) > 0),
            "a list is either read or reported");
    for (int i = 0; users != NULL && i < holon_names_count(users); i++) {
        const holon_user_t *user = holon_names_value(users, i);
        promise(strlen(user->name) < HOLON_USER_NAME_BYTES && strchr(user->name, ':') == NULL,
                "a name can be sent by HTTP Basic");
        promise(strncmp(user->hash, "$argon2", strlen("$argon2")) == 0, "a hash is Argon2's");
    }
    holon_diagnostics_destroy(&diagnostics);
    holon_arena_destroy(&arena);
    return 0;
}
