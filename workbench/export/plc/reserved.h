/* The words that cannot name anything in a PLC project. */
#pragma once

#include <stdbool.h>

/* `word` is in upper case. */
bool holon_plc_is_reserved(const char *word);
