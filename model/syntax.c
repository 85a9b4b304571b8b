#include "model/syntax.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "model/duration.h"

typedef struct {
    holon_arena_t *arena;
    holon_diagnostics_t *diagnostics;
    const holon_yaml_t *node;
    const char *at;
    int depth;
    int terms;
    bool failed;
} parser_t;

typedef struct {
    const char *spelling;
    holon_op_t op;
    int level; /* higher binds tighter */
} operator_t;

enum { LEVEL_OR, LEVEL_AND, LEVEL_NOT, LEVEL_COMPARE, LEVEL_SUM, LEVEL_PRODUCT, LEVEL_SIGNED };

static const operator_t operators[] = {
    {"or", HOLON_OP_OR, LEVEL_OR},
    {"and", HOLON_OP_AND, LEVEL_AND},
    {"<=", HOLON_OP_LESS_EQUAL, LEVEL_COMPARE},
    {"≤", HOLON_OP_LESS_EQUAL, LEVEL_COMPARE},
    {">=", HOLON_OP_GREATER_EQUAL, LEVEL_COMPARE},
    {"≥", HOLON_OP_GREATER_EQUAL, LEVEL_COMPARE},
    {"==", HOLON_OP_EQUAL, LEVEL_COMPARE},
    {"!=", HOLON_OP_NOT_EQUAL, LEVEL_COMPARE},
    {"<>", HOLON_OP_NOT_EQUAL, LEVEL_COMPARE},
    {"<", HOLON_OP_LESS, LEVEL_COMPARE},
    {">", HOLON_OP_GREATER, LEVEL_COMPARE},
    {"+", HOLON_OP_ADD, LEVEL_SUM},
    {"-", HOLON_OP_SUBTRACT, LEVEL_SUM},
    {"−", HOLON_OP_SUBTRACT, LEVEL_SUM},
    {"–", HOLON_OP_SUBTRACT, LEVEL_SUM}, /* the dash that a word processor makes of a minus */
    {"*", HOLON_OP_MULTIPLY, LEVEL_PRODUCT},
    {"/", HOLON_OP_DIVIDE, LEVEL_PRODUCT},
    {"%", HOLON_OP_CALL, LEVEL_PRODUCT},
};

static holon_syntax_t *parse_level(parser_t *parser, int level);

/* Bytes of UTF-8 count as letters, but for the blocks that hold signs, dashes and quotes. */
static bool is_letter(const char *at) {
    unsigned char byte = (unsigned char)*at;
    if (byte < 0x80) {
        return isalpha(byte) || byte == '_';
    }
    return byte != 0xE2 && (byte != 0xC2 || (unsigned char)at[1] == 0xB5 /* micro */ ||
                            (unsigned char)at[1] == 0xBA || (unsigned char)at[1] == 0xAA);
}

static size_t word_length(const char *text) {
    size_t length = 0;
    while (is_letter(text + length) || (length > 0 && isdigit((unsigned char)text[length]))) {
        length++;
    }
    return length;
}

static bool is_keyword(const char *text, size_t length) {
    static const char *const keywords[] = {"and", "or", "not", "if", "then", "else"};
    for (int i = 0; i < HOLON_COUNT(keywords); i++) {
        if (strlen(keywords[i]) == length && strncasecmp(keywords[i], text, length) == 0) {
            return true;
        }
    }
    return false;
}

bool holon_is_name(const char *text) {
    size_t length = word_length(text);
    return length > 0 && text[length] == '\0' && !is_keyword(text, length) &&
           strcasecmp(text, "true") != 0 && strcasecmp(text, "false") != 0;
}

HOLON_PRINTF(2, 3) static holon_syntax_t *fail(parser_t *parser, const char *format, ...) {
    if (!parser->failed) {
        va_list arguments;
        va_start(arguments, format);
        holon_vreport(parser->diagnostics,
                      holon_yaml_origin_at(parser->node, (int)(parser->at - parser->node->text)),
                      format, arguments);
        va_end(arguments);
    }
    parser->failed = true;
    return NULL;
}

static void skip_space(parser_t *parser) {
    parser->at += strspn(parser->at, " \t\n");
}

static bool accept(parser_t *parser, const char *spelling) {
    skip_space(parser);
    size_t length = strlen(spelling);
    if (parser->failed || strncasecmp(parser->at, spelling, length) != 0 ||
        (is_letter(spelling) && word_length(parser->at) != length)) {
        return false;
    }
    parser->at += length;
    return true;
}

static holon_syntax_t *unexpected(parser_t *parser, const char *wanted) {
    static const struct {
        const char *found;
        const char *advice;
    } habits[] = {{"&", "write 'and'"},
                  {"|", "write 'or'"},
                  {"!", "write 'not'"},
                  {"=", "write '==' to compare"},
                  {"“", "write straight quotes"},
                  {"‘", "write straight quotes"},
                  {"?", "write 'if ... then ... else ...'"}};
    skip_space(parser);
    const char *at = parser->at;
    if (*at == '\0') {
        return fail(parser, "the expression ends where %s should follow", wanted);
    }
    if (*at == ',' && at > parser->node->text && isdigit((unsigned char)at[-1]) &&
        isdigit((unsigned char)at[1])) {
        return fail(parser, "a number has a decimal comma; write a decimal point");
    }
    for (int i = 0; i < HOLON_COUNT(habits); i++) {
        if (strncmp(at, habits[i].found, strlen(habits[i].found)) == 0) {
            return fail(parser, "unexpected '%s'; %s", habits[i].found, habits[i].advice);
        }
    }
    return fail(parser, "expected %s, but found '%.*s'", wanted, (int)strcspn(at, " \t\n"), at);
}

static void expect(parser_t *parser, const char *spelling, const char *wanted) {
    if (!accept(parser, spelling)) {
        unexpected(parser, wanted);
    }
}

static holon_syntax_t *make(parser_t *parser, holon_op_t op, const char *at) {
    if (++parser->terms > HOLON_MAX_TERMS) {
        fail(parser, "the expression passes the limit of %d terms", HOLON_MAX_TERMS);
    }
    holon_syntax_t *syntax = holon_arena_alloc(parser->arena, 1, sizeof *syntax);
    syntax->op = op;
    syntax->offset = (int)(at - parser->node->text);
    return syntax;
}

static holon_syntax_t *attach(parser_t *parser, holon_syntax_t *parent, holon_syntax_t *operand) {
    parent->operands =
        holon_arena_grow(parser->arena, parent->operands, parent->count, sizeof(holon_syntax_t *));
    parent->operands[parent->count++] = operand;
    return parent;
}

static holon_syntax_t *parse_nested(parser_t *parser, int level) {
    if (parser->failed || parser->depth >= HOLON_MAX_EXPRESSION_NESTING) {
        return fail(parser, "the expression passes the limit of %d levels of nesting",
                    HOLON_MAX_EXPRESSION_NESTING);
    }
    parser->depth++;
    holon_syntax_t *syntax = parse_level(parser, level);
    parser->depth--;
    return syntax;
}

/* 700 * 0.001 is just above 0.7, which would make `time >= 700ms` true one scan late. */
static double as_on_the_clock(double seconds) {
    return seconds < holon_seconds(HOLON_LONGEST) ? holon_seconds(holon_time_from_seconds(seconds))
                                                  : seconds;
}

static holon_syntax_t *parse_number(parser_t *parser) {
    holon_syntax_t *syntax = make(parser, HOLON_OP_CONSTANT, parser->at);
    char *end = NULL;
    syntax->type = HOLON_TYPE_REAL;
    syntax->constant = holon_read_number(parser->at, &end);

    const char *unit = end + strspn(end, " ");
    size_t length = word_length(unit);
    double seconds = holon_duration_unit(unit, length);
    if (!isfinite(syntax->constant * fmax(seconds, 1))) {
        return fail(parser, "this number is too large");
    }
    parser->at = end;
    if (seconds > 0) {
        syntax->type = HOLON_TYPE_DURATION;
        syntax->constant = as_on_the_clock(syntax->constant * seconds);
        parser->at = unit + length;
    } else if (length > 0 && !is_keyword(unit, length)) {
        return fail(parser,
                    "'%.*s' cannot follow a number; a duration takes ms, s, min, h or d, and a "
                    "product needs '*'",
                    (int)length, unit);
    }
    return syntax;
}

static holon_syntax_t *parse_name(parser_t *parser) {
    holon_syntax_t *syntax = make(parser, HOLON_OP_SIGNAL, parser->at);
    size_t length = word_length(parser->at);
    while (parser->at[length] == '.' && is_letter(parser->at + length + 1)) {
        length += 1 + word_length(parser->at + length + 1);
    }
    syntax->name = holon_arena_text(parser->arena, parser->at, length);
    parser->at += length;
    if (!accept(parser, "(")) {
        return syntax;
    }
    syntax->op = HOLON_OP_CALL;
    if (!accept(parser, ")")) {
        do {
            attach(parser, syntax, parse_nested(parser, LEVEL_OR));
        } while (accept(parser, ","));
        expect(parser, ")", "')'");
    }
    return syntax;
}

static holon_syntax_t *parse_if(parser_t *parser, const char *start) {
    holon_syntax_t *syntax = make(parser, HOLON_OP_IF, start);
    attach(parser, syntax, parse_nested(parser, LEVEL_OR));
    expect(parser, "then", "'then'");
    attach(parser, syntax, parse_nested(parser, LEVEL_OR));
    expect(parser, "else", "'else'");
    return attach(parser, syntax, parse_nested(parser, LEVEL_OR));
}

static holon_syntax_t *parse_atom(parser_t *parser) {
    skip_space(parser);
    const char *start = parser->at;
    if (accept(parser, "(")) {
        holon_syntax_t *inner = parse_nested(parser, LEVEL_OR);
        expect(parser, ")", "')'");
        return inner;
    }
    if (accept(parser, "if")) {
        return parse_if(parser, start);
    }
    bool truth = accept(parser, "true");
    if (truth || accept(parser, "false")) {
        holon_syntax_t *syntax = make(parser, HOLON_OP_CONSTANT, start);
        syntax->type = HOLON_TYPE_BOOL;
        syntax->constant = truth;
        return syntax;
    }
    if (isdigit((unsigned char)start[*start == '.'])) {
        return parse_number(parser);
    }
    if (is_letter(start) && !is_keyword(start, word_length(start))) {
        return parse_name(parser);
    }
    return unexpected(parser, "a number or a name");
}

static holon_syntax_t *parse_signed(parser_t *parser) {
    const char *start = parser->at;
    if (accept(parser, "-") || accept(parser, "−") || accept(parser, "–")) {
        return attach(parser, make(parser, HOLON_OP_NEGATE, start),
                      parse_nested(parser, LEVEL_SIGNED));
    }
    if (accept(parser, "+")) {
        return parse_nested(parser, LEVEL_SIGNED);
    }
    holon_syntax_t *base = parse_atom(parser);
    if (!accept(parser, "^") && !accept(parser, "**")) {
        return base;
    }
    holon_syntax_t *power = attach(parser, make(parser, HOLON_OP_CALL, start), base);
    power->name = "pow";
    return attach(parser, power, parse_nested(parser, LEVEL_SIGNED));
}

static const operator_t *accept_operator(parser_t *parser, int level) {
    for (int i = 0; i < HOLON_COUNT(operators); i++) {
        if (operators[i].level == level && accept(parser, operators[i].spelling)) {
            return &operators[i];
        }
    }
    return NULL;
}

static holon_syntax_t *parse_level(parser_t *parser, int level) {
    skip_space(parser);
    const char *start = parser->at;
    if (level == LEVEL_SIGNED) {
        return parse_signed(parser);
    }
    if (level == LEVEL_NOT && accept(parser, "not")) {
        return attach(parser, make(parser, HOLON_OP_NOT, start), parse_nested(parser, LEVEL_NOT));
    }
    holon_syntax_t *left = parse_level(parser, level + 1);
    for (int chained = 0;; chained++) {
        const operator_t *found = accept_operator(parser, level);
        if (found == NULL) {
            return left;
        }
        if (level == LEVEL_COMPARE && chained > 0) {
            return fail(parser, "comparisons cannot be chained; write 'a < b and b < c'");
        }
        left = attach(parser, make(parser, found->op, start), left);
        left->name = found->op == HOLON_OP_CALL ? "mod" : NULL;
        attach(parser, left, parse_level(parser, level + 1));
    }
}

const holon_syntax_t *holon_syntax_parse(holon_arena_t *arena, const holon_yaml_t *text,
                                         holon_diagnostics_t *diagnostics) {
    parser_t parser = {.arena = arena, .diagnostics = diagnostics, .node = text, .at = text->text};
    const holon_syntax_t *syntax = parse_level(&parser, LEVEL_OR);
    skip_space(&parser);
    if (*parser.at != '\0') {
        unexpected(&parser, "an operator");
    }
    return parser.failed ? NULL : syntax;
}
