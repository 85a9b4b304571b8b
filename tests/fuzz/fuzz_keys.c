/* The reader of a list of public keys. */
#include "fuzz.h"

#include "coordinator/keys.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    holon_keys_t *keys = holon_keys_parse(
        "keys", &(holon_source_t){"public.keys", (const char *)data, size}, diagnostics);
    promise((keys == NULL) == (holon_diagnostics_count(diagnostics) > 0),
            "a list is either read or reported");
    for (int i = 0; keys != NULL && i < holon_names_count(keys->by_name); i++) {
        const holon_holder_t *holder = holon_names_value(keys->by_name, i);
        promise(strlen(holder->key) == HOLON_KEY_BYTES - 1, "a key has its full length");
        promise(holon_names_get(keys->by_key, holder->key) == holder, "a key has one holder");
        promise(strchr(holder->name, '/') == NULL && holder->name[0] != '.',
                "a secret's file is inside the folder");
    }
    holon_keys_destroy(&keys);
    holon_diagnostics_destroy(&diagnostics);
    return 0;
}
