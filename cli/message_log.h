/* Messages as JSON Lines, for --messages. */
#pragma once

#include <stdio.h>

#include "proto/harness.pb-c.h"

void holon_log_message(FILE *file, const Holon__Report__Logged *message);
