#include "workbench/json.h"

#include <math.h>
#include <stdlib.h>

#include "model/memory.h"

json_t *holon_json_text(const char *text) {
    json_t *string = json_string(text != NULL ? text : "");
    if (string == NULL && text != NULL) {
        char *plain = holon_copy_text(text);
        for (char *at = plain; *at != '\0'; at++) {
            *at = (char)((unsigned char)*at < 0x80 ? *at : '?');
        }
        string = json_string(plain);
        free(plain);
    }
    return string;
}

json_t *holon_json_number(double value) {
    return isfinite(value) ? json_real(value + 0.0) : json_null();
}

json_t *holon_json_signal(const holon_signal_def_t *signal, double value) {
    if (signal->type == HOLON_TYPE_BOOL) {
        return json_boolean(value != 0);
    }
    bool whole = (signal->type == HOLON_TYPE_INT || signal->type == HOLON_TYPE_TOKENS) &&
                 fabs(value) < 0x1p53 && value == floor(value);
    return whole ? json_integer((json_int_t)value) : holon_json_number(value);
}

char *holon_json_pack(json_t *value) {
    char *text = json_dumps(value, JSON_COMPACT | JSON_REAL_PRECISION(15));
    json_decref(value);
    return holon_checked(text);
}

const char *holon_json_text_at(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text != NULL ? text : "";
}
