#include "model/signal.h"

#include "model/memory.h"

void holon_indices_add(holon_indices_t *list, int index) {
    list->items = holon_grow(list->items, list->count, sizeof *list->items);
    list->items[list->count++] = index;
}

void holon_value_describe(const holon_signal_def_t *signal, double value, char *text, size_t size) {
    if (signal->type == HOLON_TYPE_BOOL) {
        holon_append(text, size, "%s", value != 0 ? "true" : "false");
    } else {
        holon_append(text, size, "%.8g%s%s", value, signal->unit[0] != '\0' ? " " : "",
                     signal->unit);
    }
}
