/* Writes nets as PNML of the place/transition type of ISO/IEC 15909-2. */
#pragma once

#include "workbench/export/net_sheet.h"

/* Gives positions to the nodes that have none. */
void holon_net_write_pnml(FILE *out, holon_net_sheet_t *sheet);

/* Writes all of `nets` as one net. `original` is as for holon_net_sheet_new(); nodes that it lacks,
 * such as monitors, are put in a row below the drawing. */
void holon_pnml_write(FILE *out, const holon_nets_t *nets, const holon_pnml_t *original);
