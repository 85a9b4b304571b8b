/* The API's commands. Each is called with the console's lock held, waits for the units' answers,
 * and is entered in the history with its user. */
#pragma once

#include "console/internal.h"

void holon_post_command(holon_console_t *console, const holon_call_t *call,
                        holon_response_t *response);
void holon_post_setting(holon_console_t *console, const holon_call_t *call,
                        holon_response_t *response);
void holon_post_goal(holon_console_t *console, const holon_call_t *call,
                     holon_response_t *response);
void holon_post_emergency_stop(holon_console_t *console, const holon_call_t *call,
                               holon_response_t *response);
void holon_post_acknowledge(holon_console_t *console, const holon_call_t *call,
                            holon_response_t *response);
void holon_post_pace(holon_console_t *console, const holon_call_t *call,
                     holon_response_t *response);
