#include "workbench/json_schema.h"

#include <string.h>

#include "model/schema.h"

static json_t *describe(const holon_shape_t *shape, json_t *definitions);

/* "a deviation alarm" is defined as "deviation_alarm". */
static json_t *describe_section(const holon_shape_t *section, json_t *definitions) {
    char name[64] = "";
    holon_append(name, sizeof name, "%s", strchr(section->title, ' ') + 1);
    for (char *space = strchr(name, ' '); space != NULL; space = strchr(space, ' ')) {
        *space = '_';
    }
    if (json_object_get(definitions, name) == NULL) {
        json_t *properties = json_object();
        json_object_set_new(definitions, name,
                            json_pack("{s[ss] sb so}", "type", "object", "null",
                                      "additionalProperties", false, "properties", properties));
        for (const holon_key_t *key = section->keys; key->name != NULL; key++) {
            json_t *property = describe(key->shape, definitions);
            json_object_set_new(property, "description", json_string(key->help));
            json_object_set_new(properties, key->name, property);
        }
    }
    return json_pack("{ss+}", "$ref", "#/$defs/", name);
}

static json_t *describe_choice(const holon_shape_t *shape) {
    json_t *choices = json_array();
    for (const char *const *choice = shape->choices; *choice != NULL; choice++) {
        json_array_append_new(choices, json_string(*choice));
    }
    return json_pack("{so}", "enum", choices);
}

static json_t *describe(const holon_shape_t *shape, json_t *definitions) {
    switch (shape->kind) {
    case HOLON_SHAPE_SECTION:
        return describe_section(shape, definitions);
    case HOLON_SHAPE_CHOICE:
        return describe_choice(shape);
    case HOLON_SHAPE_FLAG:
        return json_pack("{ss}", "type", "boolean");
    case HOLON_SHAPE_NAMED:
    case HOLON_SHAPE_TABLE:
        return json_pack("{s[ss] so}", "type", "object", "null", "additionalProperties",
                         describe(shape->item, definitions));
    case HOLON_SHAPE_LIST:
        return json_pack("{s[{ss so} o]}", "anyOf", "type", "array", "items",
                         describe(shape->item, definitions), describe(shape->item, definitions));
    case HOLON_SHAPE_EITHER:
        return json_pack("{s[oo]}", "anyOf", describe(shape->item, definitions),
                         describe(shape->other, definitions));
    default:
        return json_pack("{s[ssss]}", "type", "string", "number", "boolean", "null");
    }
}

json_t *holon_json_schema(void) {
    json_t *schema =
        json_pack("{ss ss ss}", "$schema", "https://json-schema.org/draft/2020-12/schema", "title",
                  "Holon scenario", "type", "object");
    json_t *definitions = json_object();
    json_object_update_new(schema, describe(holon_scenario_shape(), definitions));
    json_object_set_new(schema, "$defs", definitions);
    return schema;
}
