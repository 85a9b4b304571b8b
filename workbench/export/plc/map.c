/* The table of a PLC project's addresses. */
#include "workbench/export/plc/map.h"

#include <stdlib.h>

#include "workbench/export/plc/writers.h"

bool holon_plc_binding(const holon_plc_variable_t *variable, holon_binding_t *binding) {
    enum { FIRST_MEMORY_WORD = 1024, FIRST_MEMORY_DOUBLE_WORD = 2048 };
    char area = variable->address[1];
    char size = variable->address[2];
    char *rest = NULL;
    int number = (int)strtol(variable->address + 3, &rest, 10);
    *binding = (holon_binding_t){
        HOLON_TABLE_HOLDING_REGISTER, number,
        variable->type == HOLON_PLC_UINT ? HOLON_FORMAT_U16 : HOLON_FORMAT_I16, .scale = 1};
    if (size == 'X') {
        binding->table = area == 'I' ? HOLON_TABLE_DISCRETE_INPUT : HOLON_TABLE_COIL;
        binding->address = 8 * number + (rest[0] == '.' ? rest[1] - '0' : 0);
    } else if (area == 'I') {
        binding->table = HOLON_TABLE_INPUT_REGISTER;
    } else if (area == 'M' && size == 'W') {
        binding->address += FIRST_MEMORY_WORD;
    } else if (area == 'M') {
        binding->address = FIRST_MEMORY_DOUBLE_WORD + 2 * number;
        binding->format = variable->type == HOLON_PLC_REAL ? HOLON_FORMAT_F32 : HOLON_FORMAT_I32;
    }
    return size == 'X' || size == 'W' || area == 'M';
}

/* Names have no comma or quote, and start with no sign that a spreadsheet would run. */
void holon_plc_write_map(FILE *out, const holon_plc_project_t *project) {
    (void)fputs(
        "role,signal,variable,address,type,code,modbus_table,modbus_address,modbus_format\n", out);
    for (int i = 0; i < project->point_count; i++) {
        const holon_plc_point_t *point = &project->points[i];
        const holon_plc_variable_t *variable = point->variable;
        holon_binding_t binding;
        (void)fprintf(out, "%s,%s,%s,%s,%s,", point->role, point->signal, variable->name,
                      variable->address, variable->type_name);
        if (point->code > 0) {
            (void)fprintf(out, "%d", point->code);
        }
        if (holon_plc_binding(variable, &binding)) {
            (void)fprintf(
                out, ",%s,%d,%s\n", holon_modbus_tables[binding.table], binding.address,
                holon_table_has_bits(binding.table) ? "" : holon_modbus_formats[binding.format]);
        } else {
            (void)fputs(",,,\n", out);
        }
    }
}
