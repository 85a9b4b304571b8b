/* Structured Text as tokens, and the compiler's walk over them. */
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/plc/machine.h"

static const char digits[] = "0123456789";
static const char word_bytes[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";

const char *plc_upper(plc_t *plc, const char *text) {
    char *upper = holon_arena_text(plc->arena, text, strlen(text));
    for (char *at = upper; *at != '\0'; at++) {
        *at = (char)toupper((unsigned char)*at);
    }
    return upper;
}

static const char *skip_comment(plc_t *plc, const char *at) {
    for (at += 2; at[0] != '*' || at[1] != ')'; at++) {
        if (*at == '\0') {
            plc_fail(plc, "a comment has no end");
        }
        if (at[0] == '(' && at[1] == '*') {
            plc_fail(plc, "a nested comment");
        }
        plc->line += *at == '\n';
    }
    return at + 2;
}

static const char *skip_blanks(plc_t *plc, const char *at) {
    while (isspace((unsigned char)*at) || (at[0] == '(' && at[1] == '*')) {
        plc->line += *at == '\n';
        at = *at == '(' ? skip_comment(plc, at) : at + 1;
    }
    return at;
}

static const char *read_number(plc_t *plc, const char *at, plc_token_t *token) {
    const char *dot = at + (*at == '-') + strspn(at + (*at == '-'), digits);
    char *end = NULL;
    errno = 0;
    if (*dot == '.' && isdigit((unsigned char)dot[1])) {
        token->type = PLC_ANY_REAL;
        token->value.real = strtod(at, &end);
        /* matiec reads every literal as a REAL. */
        errno = token->value.real == 0 || isnormal((float)token->value.real) ? 0 : ERANGE;
    } else {
        token->type = PLC_ANY_INT;
        token->value.whole = strtoll(at, &end, 10);
    }
    if (errno != 0 || end == at || strspn(end, word_bytes) > 0) {
        plc_fail(plc, "a malformed number");
    }
    return end;
}

static const char *read_duration(plc_t *plc, const char *at, plc_token_t *token) {
    static const char *const units[] = {"D", "H", "M", "S", "MS"};
    static const double lengths[] = {864e11, 36e11, 6e10, 1e9, 1e6};
    int unit = 0;
    token->type = PLC_TIME;
    do {
        size_t figure = strspn(at, "0123456789.");
        size_t letters = strspn(at + figure, "DHMS");
        while (unit < HOLON_COUNT(units) && (strlen(units[unit]) != letters ||
                                             strncmp(at + figure, units[unit], letters) != 0)) {
            unit++;
        }
        if (figure == 0 || unit == HOLON_COUNT(units) ||
            (strspn(at, digits) < figure && isdigit((unsigned char)at[figure + letters]))) {
            plc_fail(plc, "a malformed duration");
        }
        token->value.whole += llround(strtod(at, NULL) * lengths[unit++]);
        at += figure + letters;
    } while (isdigit((unsigned char)*at));
    return at;
}

static const char *read_word(plc_t *plc, const char *at, plc_token_t *token) {
    const char *end = at + strspn(at, word_bytes);
    const char *word = holon_arena_text(plc->arena, at, (size_t)(end - at));
    if (*end == '#' && (strcmp(word, "T") == 0 || strcmp(word, "TIME") == 0)) {
        return read_duration(plc, end + 1, token);
    }
    if (*end == '#') {
        end = read_number(plc, end + 1, token);
        token->type =
            plc_typed(plc_cell(plc, token->type, token->value), plc_type_named(word))->type;
    } else if (strcmp(word, "TRUE") == 0 || strcmp(word, "FALSE") == 0) {
        token->type = PLC_BOOL;
        token->value.whole = word[0] == 'T';
    } else {
        token->is_word = true;
    }
    return end;
}

static const char *read_token(plc_t *plc, const char *at, plc_token_t *token) {
    static const char *const pairs[] = {":=", "=>", "<=", ">=", "<>", "**", ".."};
    if (isdigit((unsigned char)*at)) {
        return read_number(plc, at, token);
    }
    if (strspn(at, word_bytes) > 0) {
        return read_word(plc, at, token);
    }
    if (*at == '%') {
        return at + 1 + strspn(at + 1, "IQMXBWDL0123456789.");
    }
    for (int i = 0; i < HOLON_COUNT(pairs); i++) {
        if (strncmp(at, pairs[i], 2) == 0) {
            return at + 2;
        }
    }
    if (strchr("+-*/<>=&()[],;:.", *at) == NULL || strncmp(at, "//", 2) == 0) {
        plc_fail(plc, "a stray character");
    }
    return at + 1;
}

const plc_token_t *plc_tokens(plc_t *plc, const char *text, int line) {
    plc_token_t *tokens = NULL;
    const char *at = plc_upper(plc, text);
    plc->line = line;
    for (size_t count = 0;; count++) {
        at = skip_blanks(plc, at);
        tokens = holon_arena_grow(plc->arena, tokens, count, sizeof *tokens);
        tokens[count] = (plc_token_t){.text = "", .line = plc->line, .type = PLC_NO_TYPE};
        if (*at == '\0') {
            return tokens;
        }
        const char *end = read_token(plc, at, &tokens[count]);
        tokens[count].text = holon_arena_text(plc->arena, at, (size_t)(end - at));
        at = end;
    }
}

const plc_token_t *plc_next(plc_t *plc) {
    plc->line = plc->token->line;
    if (plc_sees(plc, "")) {
        plc_fail(plc, "the text ends early");
    }
    return plc->token++;
}

bool plc_sees(const plc_t *plc, const char *text) {
    return plc->token->text[0] == text[0] && strcmp(plc->token->text, text) == 0;
}

bool plc_accept(plc_t *plc, const char *text) {
    bool seen = plc_sees(plc, text);
    if (seen && text[0] != '\0') {
        plc_next(plc);
    }
    return seen;
}

void plc_expect(plc_t *plc, const char *text) {
    if (!plc_accept(plc, text)) {
        plc->line = plc->token->line;
        plc_fail(plc, "expected '%s' before '%s'", text, plc->token->text);
    }
}

const char *plc_word(plc_t *plc) {
    const plc_token_t *token = plc_next(plc);
    if (!token->is_word) {
        plc_fail(plc, "expected a name, not '%s'", token->text);
    }
    return token->text;
}
