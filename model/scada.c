#include "model/scada.h"

#include <arpa/inet.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

double holon_exposed_value(const holon_exposed_t *exposed, const double *signals) {
    double value = exposed->signal != HOLON_NO_SIGNAL ? signals[exposed->signal] : 0;
    const holon_reading_t *feedback = exposed->feedback;
    if (feedback != NULL && signals[feedback->on] == 0 && signals[feedback->off] == 0 &&
        signals[feedback->moving] == 0) { /* its contacts are lost, or contradict each other */
        return NAN;
    }
    for (int i = 0; i < exposed->bad.count; i++) {
        if (signals[exposed->bad.items[i]] != 0) {
            return NAN;
        }
    }
    return isfinite(value) ? value : NAN;
}

bool holon_subnet_parse(const char *text, holon_subnet_t *subnet) {
    char address[INET6_ADDRSTRLEN] = "";
    size_t length = strcspn(text, "/");
    if (length >= sizeof address) {
        return false;
    }
    memcpy(address, text, length);
    *subnet = (holon_subnet_t){.bytes = {[10] = 0xff, [11] = 0xff}, .bits = 128};
    bool is_short = inet_pton(AF_INET, address, subnet->bytes + 12) == 1;
    if (!is_short && inet_pton(AF_INET6, address, subnet->bytes) != 1) {
        return false;
    }
    if (text[length] == '\0') {
        return true;
    }
    const char *bits = text + length + 1;
    size_t digits = strspn(bits, "0123456789");
    if (digits == 0 || digits > 3 || bits[digits] != '\0') {
        return false;
    }
    subnet->bits = (int)strtol(bits, NULL, 10) + (is_short ? 96 : 0);
    return subnet->bits <= 128;
}

bool holon_subnet_holds(const holon_subnet_t *subnet, const uint8_t address[HOLON_IP_BYTES]) {
    int whole = subnet->bits / 8;
    int rest = subnet->bits % 8;
    return memcmp(subnet->bytes, address, whole) == 0 &&
           (rest == 0 || (subnet->bytes[whole] ^ address[whole]) >> (8 - rest) == 0);
}

static int compare_place(const void *wanted, const void *point) {
    const holon_binding_t *a = wanted;
    const holon_binding_t *b = &((const holon_served_t *)point)->binding;
    if (a->table != b->table) {
        return (int)a->table - (int)b->table;
    }
    return a->address < b->address ? -1 : a->address >= b->address + holon_binding_width(b);
}

const holon_served_t *holon_serve_find(const holon_serve_def_t *serve, holon_modbus_table_t table,
                                       int address) {
    return bsearch(&(holon_binding_t){.table = table, .address = address}, serve->points,
                   serve->point_count, sizeof *serve->points, compare_place);
}
