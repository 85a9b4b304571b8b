/* The commands of `holon`, one file each. */
#pragma once

#include "cli/arguments.h"

extern const holon_program_t holon_command_new;
extern const holon_program_t holon_command_import;
extern const holon_program_t holon_command_export;
extern const holon_program_t holon_command_schema;
extern const holon_program_t holon_command_check;
extern const holon_program_t holon_command_diagnose;
extern const holon_program_t holon_command_verify;
extern const holon_program_t holon_command_synth;
extern const holon_program_t holon_command_sim;
extern const holon_program_t holon_command_sweep;
extern const holon_program_t holon_command_run;
extern const holon_program_t holon_command_plant;
extern const holon_program_t holon_command_status;
extern const holon_program_t holon_command_set;
extern const holon_program_t holon_command_goal;
extern const holon_program_t holon_command_reload;
extern const holon_program_t holon_command_keys;
extern const holon_program_t holon_command_deploy;
extern const holon_program_t holon_command_console;
extern const holon_program_t holon_command_user;
