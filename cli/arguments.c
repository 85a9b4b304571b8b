#include "cli/arguments.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/suggest.h"

const holon_option_t holon_option_set = {
    "--set", "NAME=VALUE", "replace a parameter, marking or goal amount; may be repeated"};
const holon_option_t holon_option_json = {"--json", NULL, "print the result as one JSON object"};
const holon_option_t holon_option_duration = {"--duration", "TIME",
                                              "how long to run, such as 90s or 8min, or 'forever'"};
const holon_option_t holon_option_speed = {"--speed", "N", "run N times faster than real time"};
const holon_option_t holon_option_output = {"-o", "OUT", "the file to write"};

void holon_complain(const holon_arguments_t *arguments, const char *format, ...) {
    va_list values;
    va_start(values, format);
    (void)fprintf(stderr, "%s: ", arguments->program->name);
    (void)vfprintf(stderr, format, values);
    (void)fputc('\n', stderr);
    va_end(values);
}

static void print_help(const holon_program_t *program) {
    printf("Usage: %s%s%s [OPTIONS]\n\n%s\n\nOptions:\n", program->name,
           program->operands[0] != '\0' ? " " : "", program->operands, program->summary);
    for (const holon_option_t *const *option = program->options; *option != NULL; option++) {
        char form[80] = "";
        holon_append(form, sizeof form, "%s %s", (*option)->name,
                     (*option)->value != NULL ? (*option)->value : "");
        if ((*option)->help != NULL) {
            printf("  %-22s %s\n", form, (*option)->help);
        }
    }
    printf("  %-22s %s\n  %-22s %s\n", "--help", "show this", "--version", "show the release");
}

static const holon_option_t *find_option(const holon_arguments_t *arguments, const char *word) {
    char name[80] = "";
    holon_append(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    holon_suggestion_t suggestion = {.wanted = name};
    for (const holon_option_t *const *option = arguments->program->options; *option != NULL;
         option++) {
        if (strcmp((*option)->name, name) == 0 ||
            (*option == &holon_option_output && strcmp(name, "--output") == 0)) {
            return *option;
        }
        holon_suggestion_consider(&suggestion, (*option)->name);
    }
    holon_complain(arguments, "unknown option '%s'%s", name,
                   suggestion.best != NULL ? holon_suggestion_text(&suggestion) : "; see --help");
    return NULL;
}

/* Returns the number of words that it used, or 0 after complaining. */
static int take_option(holon_arguments_t *arguments, char **words) {
    const holon_option_t *option = find_option(arguments, words[0]);
    const char *attached = strchr(words[0], '=');
    if (option == NULL) {
        return 0;
    }
    if (option->value == NULL && attached != NULL) {
        holon_complain(arguments, "%s takes no value", option->name);
        return 0;
    }
    if (option->value != NULL && attached == NULL && words[1] == NULL) {
        holon_complain(arguments, "%s needs a value: %s %s", option->name, option->name,
                       option->value);
        return 0;
    }
    bool separate = option->value != NULL && attached == NULL;
    const char *value = attached != NULL ? attached + 1 : "";
    arguments->given[arguments->given_count++] =
        (holon_given_t){option, separate ? words[1] : value};
    return separate ? 2 : 1;
}

static bool check_operands(const holon_arguments_t *arguments) {
    const char *form = arguments->program->operands;
    int most = form[0] != '\0';
    int optional = 0;
    for (const char *at = form; *at != '\0'; at++) {
        most += *at == ' ';
        optional += *at == '[';
    }
    if (arguments->operand_count < most - optional ||
        (arguments->operand_count > most && strstr(form, "...") == NULL)) {
        holon_complain(arguments, "usage: %s %s [OPTIONS]; see --help", arguments->program->name,
                       form);
        return false;
    }
    return true;
}

/* Returns the exit status, or -1 to go on and run the command. */
static int parse(holon_arguments_t *arguments, int count, char **words) {
    bool options_ended = false;
    for (int i = 0, used = 1; i < count; i += used) {
        used = 1;
        if (options_ended || words[i][0] != '-' || words[i][1] == '\0') {
            arguments->operands[arguments->operand_count++] = words[i];
        } else if (strcmp(words[i], "--") == 0) {
            options_ended = true;
        } else if (strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0) {
            print_help(arguments->program);
            return HOLON_EXIT_OK;
        } else if (strcmp(words[i], "--version") == 0) {
            printf("%.*s %s\n", (int)strcspn(arguments->program->name, " "),
                   arguments->program->name, HOLON_VERSION);
            return HOLON_EXIT_OK;
        } else {
            used = take_option(arguments, &words[i]);
        }
        if (used == 0) {
            return HOLON_EXIT_USAGE;
        }
    }
    return check_operands(arguments) ? -1 : HOLON_EXIT_USAGE;
}

int holon_program_main(const holon_program_t *program, int count, char **words) {
    holon_arguments_t arguments = {.program = program,
                                   .operands = holon_alloc(count, sizeof(char *)),
                                   .given = holon_alloc(count, sizeof(holon_given_t))};
    int status = parse(&arguments, count, words);
    status = status < 0 ? program->run(&arguments) : status;
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == HOLON_EXIT_OK) {
        holon_complain(&arguments, "cannot write to standard output");
        status = HOLON_EXIT_FAILED;
    }
    free(arguments.operands);
    free(arguments.given);
    return status;
}

const char *holon_argument(const holon_arguments_t *arguments, const holon_option_t *option) {
    for (int i = arguments->given_count - 1; i >= 0; i--) {
        if (arguments->given[i].option == option) {
            return arguments->given[i].value;
        }
    }
    return NULL;
}

const char **holon_argument_values(const holon_arguments_t *arguments, const holon_option_t *option,
                                   holon_arena_t *arena) {
    const char **values = holon_arena_alloc(arena, arguments->given_count + 1, sizeof *values);
    for (int i = 0, count = 0; i < arguments->given_count; i++) {
        if (arguments->given[i].option == option) {
            values[count++] = arguments->given[i].value;
        }
    }
    return values;
}

bool holon_argument_number(const holon_arguments_t *arguments, const holon_option_t *option,
                           double low, double high, double *number) {
    const char *text = holon_argument(arguments, option);
    char *end = NULL;
    double value = text != NULL ? holon_read_number(text, &end) : *number;
    if (text != NULL && (end == text || *end != '\0' || !(value >= low && value <= high))) {
        holon_complain(arguments, "%s takes a number from %.16g to %.16g, not '%s'", option->name,
                       low, high, text);
        return false;
    }
    *number = value;
    return true;
}

bool holon_argument_integer(const holon_arguments_t *arguments, const holon_option_t *option,
                            int64_t low, int64_t high, int64_t *integer) {
    double value = (double)*integer;
    if (!holon_argument_number(arguments, option, (double)low, (double)high, &value)) {
        return false;
    }
    if (value != floor(value)) {
        holon_complain(arguments, "%s takes a whole number, not '%s'", option->name,
                       holon_argument(arguments, option));
        return false;
    }
    *integer = (int64_t)value;
    return true;
}

bool holon_argument_duration(const holon_arguments_t *arguments, holon_time_t *duration) {
    const char *text = holon_argument(arguments, &holon_option_duration);
    if (text != NULL && strcmp(text, "forever") == 0) {
        *duration = HOLON_LONGEST;
    } else if (text != NULL && !holon_duration_parse(text, duration)) {
        holon_complain(
            arguments,
            "--duration takes a number with a unit (ms, s, min, h or d), such as 90s, not '%s'",
            text);
        return false;
    }
    return true;
}

bool holon_argument_choice(const holon_arguments_t *arguments, const holon_option_t *option,
                           const char *const *words, int *choice) {
    const char *given = holon_argument(arguments, option);
    char listed[200] = "";
    for (int i = 0; given != NULL && words[i] != NULL; i++) {
        if (strcmp(given, words[i]) == 0) {
            *choice = i;
            return true;
        }
        const char *before = words[i + 1] != NULL ? ", " : " or ";
        holon_append(listed, sizeof listed, "%s%s", i > 0 ? before : "", words[i]);
    }
    if (given != NULL) {
        holon_complain(arguments, "%s takes %s, not '%s'", option->name, listed, given);
    }
    return given == NULL;
}
