/* holon user */
#include <sodium.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/common.h"
#include "console/http/users.h"

enum { LINE_BYTES = HOLON_LONGEST_PASSWORD + 4 };

static void ask(const char *prompt, char line[LINE_BYTES]) {
    struct termios usual;
    bool terminal = tcgetattr(STDIN_FILENO, &usual) == 0;
    if (terminal) {
        struct termios hidden = usual;
        hidden.c_lflag = (hidden.c_lflag & ~(tcflag_t)ECHO) | ECHONL;
        tcsetattr(STDIN_FILENO, TCSAFLUSH, &hidden);
        (void)fputs(prompt, stderr);
    }
    if (fgets(line, LINE_BYTES, stdin) == NULL) {
        line[0] = '\0';
    }
    line[strcspn(line, "\r\n")] = '\0';
    if (terminal) {
        tcsetattr(STDIN_FILENO, TCSAFLUSH, &usual);
    }
}

static int put_user(const holon_arguments_t *arguments) {
    const char *role = arguments->operands[2];
    if (strcmp(role, "viewer") != 0 && strcmp(role, "operator") != 0) {
        holon_complain(arguments, "the role is 'viewer' or 'operator'");
        return HOLON_EXIT_USAGE;
    }
    char password[LINE_BYTES];
    char again[LINE_BYTES] = "";
    ask("Password: ", password);
    if (isatty(STDIN_FILENO)) {
        ask("Again: ", again);
    }
    holon_diagnostics_t *diagnostics = holon_diagnostics_new();
    bool same = !isatty(STDIN_FILENO) || strcmp(password, again) == 0;
    bool done = same && holon_users_put(arguments->operands[0], arguments->operands[1],
                                        strcmp(role, "operator") == 0, password, diagnostics);
    if (!same) {
        holon_complain(arguments, "the two passwords differ");
    }
    sodium_memzero(password, sizeof password);
    sodium_memzero(again, sizeof again);
    holon_flush_diagnostics(&diagnostics);
    return done ? HOLON_EXIT_OK : HOLON_EXIT_USAGE;
}

static const holon_option_t *const options[] = {NULL};

const holon_program_t holon_command_user = {
    "holon user", "FILE NAME ROLE",
    "Adds a user to the console's list, or changes one.\nROLE is viewer or operator. The password "
    "comes from the terminal or standard input.",
    options, put_user};
