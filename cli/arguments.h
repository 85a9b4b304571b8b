/* Command lines: one table per command drives the parsing, the help and "did you mean". */
#pragma once

#include <stdio.h>

#include "model/scenario.h"

enum {
    HOLON_EXIT_OK = 0,
    HOLON_EXIT_UNMET = 1, /* an expectation or a required property failed */
    HOLON_EXIT_USAGE = 2, /* bad usage or input */
    HOLON_EXIT_FAILED = 3 /* a limit was reached or the run failed */
};

typedef struct {
    const char *name;  /* "--seed" */
    const char *value; /* what it takes, "N"; NULL for a switch */
    const char *help;  /* NULL hides it */
} holon_option_t;

typedef struct holon_arguments holon_arguments_t;

typedef struct {
    const char *name;     /* "holon sim" */
    const char *operands; /* "FILE NAME"; one in brackets is optional */
    const char *summary;
    const holon_option_t *const *options; /* ends with NULL */
    int (*run)(const holon_arguments_t *arguments);
} holon_program_t;

typedef struct {
    const holon_option_t *option;
    const char *value;
} holon_given_t;

struct holon_arguments {
    const holon_program_t *program;
    const char **operands;
    int operand_count;
    holon_given_t *given;
    int given_count;
};

/* Options that several commands share. */
extern const holon_option_t holon_option_set;
extern const holon_option_t holon_option_json;
extern const holon_option_t holon_option_duration;
extern const holon_option_t holon_option_speed;
extern const holon_option_t holon_option_output;

/* Parses the words after the command's name and runs it, or prints its help or what is wrong.
 * Returns the exit status. */
int holon_program_main(const holon_program_t *program, int count, char **words);

/* Returns the option's last value, "" for a switch, or NULL if it was not given. */
const char *holon_argument(const holon_arguments_t *arguments, const holon_option_t *option);

static inline bool holon_has_argument(const holon_arguments_t *arguments,
                                      const holon_option_t *option) {
    return holon_argument(arguments, option) != NULL;
}

/* Returns all the values of an option in order, and then NULL. The list lives in the arena. */
const char **holon_argument_values(const holon_arguments_t *arguments, const holon_option_t *option,
                                   holon_arena_t *arena);

/* These leave the result alone if the option is absent. They complain and return false if its value
 * is wrong. */
bool holon_argument_number(const holon_arguments_t *arguments, const holon_option_t *option,
                           double low, double high, double *number);
bool holon_argument_integer(const holon_arguments_t *arguments, const holon_option_t *option,
                            int64_t low, int64_t high, int64_t *integer);
bool holon_argument_duration(const holon_arguments_t *arguments, holon_time_t *duration);

/* `words` ends with NULL, and `choice` is a position in it. */
bool holon_argument_choice(const holon_arguments_t *arguments, const holon_option_t *option,
                           const char *const *words, int *choice);

/* Prints "holon sim: ..." on standard error. */
void holon_complain(const holon_arguments_t *arguments, const char *format, ...) HOLON_PRINTF(2, 3);
