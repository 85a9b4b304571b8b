#include "model/monitor_constraint.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "model/suggest.h"

enum { MOST_PARTS = 100 };

typedef struct {
    holon_arena_t *arena;
    const holon_vocabulary_t *words;
    const holon_yaml_t *text;
    holon_constraints_t *constraints;
    int first; /* of the constraints that this text adds */
    holon_diagnostics_t *diagnostics;
} reader_t;

static const char *name_of(const holon_nets_t *nets, int number, bool transition) {
    return transition ? nets->transitions[number].name : nets->places[number].name;
}

/* Looks for `name` after the first `length` bytes of `scope` and a dot. */
static int find_in(const holon_nets_t *nets, const char *scope, size_t length, const char *name,
                   bool transition) {
    for (int i = 0; i < (transition ? nets->transition_count : nets->place_count); i++) {
        const char *full = name_of(nets, i, transition);
        if (length == 0 ? strcmp(full, name) == 0
                        : strncmp(full, scope, length) == 0 && full[length] == '.' &&
                              strcmp(full + length + 1, name) == 0) {
            return i;
        }
    }
    return -1;
}

int holon_vocabulary_find(const holon_vocabulary_t *words, const char *name, bool transition) {
    const char *scope = words->nets->nets[words->net].name;
    for (int length = (int)strlen(scope); length >= 0; length--) {
        if (length == 0 || scope[length] == '.' || scope[length] == '\0') {
            int found = find_in(words->nets, scope, (size_t)length, name, transition);
            if (found >= 0) {
                return found;
            }
        }
    }
    return words->alias != NULL ? words->alias(words->context, name, transition) : -1;
}

const char *holon_name_within(const holon_net_t *net, const char *name) {
    size_t length = strlen(net->name);
    return strncmp(name, net->name, length) == 0 && name[length] == '.' ? name + length + 1 : name;
}

const char *holon_vocabulary_hint(holon_arena_t *arena, const holon_vocabulary_t *words,
                                  const char *name) {
    const holon_nets_t *nets = words->nets;
    holon_suggestion_t suggestion = {.wanted = name};
    for (int i = 0; i < nets->place_count + nets->transition_count; i++) {
        bool transition = i >= nets->place_count;
        const char *full = name_of(nets, transition ? i - nets->place_count : i, transition);
        if (strcmp(holon_name_within(&nets->nets[words->net], full), name) != 0) {
            holon_suggestion_consider(&suggestion,
                                      holon_name_within(&nets->nets[words->net], full));
        }
    }
    return holon_arena_format(arena, "%s", holon_suggestion_text(&suggestion));
}

holon_constraint_t holon_constraint_new(holon_arena_t *arena, const holon_nets_t *nets) {
    return (holon_constraint_t){
        .places = holon_arena_alloc(arena, (size_t)nets->place_count + 1, sizeof(int64_t)),
        .place_count = nets->place_count,
        .transitions =
            holon_arena_alloc(arena, (size_t)nets->transition_count + 1, sizeof(int64_t))};
}

static holon_constraint_t *add_constraint(const reader_t *reader) {
    holon_constraints_t *list = reader->constraints;
    list->items =
        holon_arena_grow(reader->arena, list->items, (size_t)list->count, sizeof *list->items);
    holon_constraint_t *constraint = &list->items[list->count++];
    *constraint = holon_constraint_new(reader->arena, reader->words->nets);
    constraint->text = reader->text->text;
    return constraint;
}

static bool refuse(const reader_t *reader, int offset, const char *why) {
    holon_report(reader->diagnostics, holon_yaml_origin_at(reader->text, offset), "%s", why);
    return false;
}

static bool refuse_name(const reader_t *reader, int offset, const char *kind, const char *name) {
    return refuse(reader, offset,
                  holon_arena_format(reader->arena, "unknown %s '%s'%s", kind, name,
                                     holon_vocabulary_hint(reader->arena, reader->words, name)));
}

static bool is_variable(const reader_t *reader, const char *name) {
    return holon_vocabulary_find(reader->words, name, false) >= 0 ||
           holon_vocabulary_find(reader->words, name, true) >= 0;
}

static bool constant_of(const reader_t *reader, const holon_syntax_t *syntax, double *value) {
    const holon_vocabulary_t *words = reader->words;
    double parts[2] = {0, 0};
    if (syntax->op == HOLON_OP_CONSTANT) {
        *value = syntax->constant;
        return syntax->type == HOLON_TYPE_INT || syntax->type == HOLON_TYPE_REAL;
    }
    if (syntax->op == HOLON_OP_SIGNAL) {
        return words->constant != NULL && !is_variable(reader, syntax->name) &&
               words->constant(words->context, syntax, value);
    }
    if (syntax->op != HOLON_OP_ADD && syntax->op != HOLON_OP_SUBTRACT &&
        syntax->op != HOLON_OP_MULTIPLY && syntax->op != HOLON_OP_NEGATE) {
        return false;
    }
    for (int i = 0; i < syntax->count; i++) {
        if (!constant_of(reader, syntax->operands[i], &parts[i])) {
            return false;
        }
    }
    *value = syntax->op == HOLON_OP_ADD        ? parts[0] + parts[1]
             : syntax->op == HOLON_OP_SUBTRACT ? parts[0] - parts[1]
             : syntax->op == HOLON_OP_MULTIPLY ? parts[0] * parts[1]
                                               : -parts[0];
    return true;
}

static bool add_number(const reader_t *reader, const holon_syntax_t *syntax, int64_t *sum,
                       double value) {
    if (!(fabs(value) <= HOLON_MAX_TOKENS) || fabs((double)*sum + value) > HOLON_MAX_TOKENS) {
        return refuse(reader, syntax->offset,
                      "the numbers in a constraint can be at most 1000000000");
    }
    if (value != floor(value)) {
        return refuse(reader, syntax->offset,
                      "a constraint takes whole numbers; multiply both sides");
    }
    *sum += (int64_t)value;
    return true;
}

static bool add_variable(const reader_t *reader, const holon_syntax_t *syntax, double factor,
                         holon_constraint_t *sum) {
    int place = holon_vocabulary_find(reader->words, syntax->name, false);
    int transition = holon_vocabulary_find(reader->words, syntax->name, true);
    if (place < 0 && transition < 0) {
        return refuse_name(reader, syntax->offset, "place or transition", syntax->name);
    }
    return add_number(reader, syntax,
                      place >= 0 ? &sum->places[place] : &sum->transitions[transition], factor);
}

/* Adds `factor` times an expression to the left side. */
static bool add_terms(const reader_t *reader, const holon_syntax_t *syntax, double factor,
                      holon_constraint_t *sum) {
    double value = 0;
    if (syntax->op == HOLON_OP_ADD || syntax->op == HOLON_OP_SUBTRACT) {
        return add_terms(reader, syntax->operands[0], factor, sum) &&
               add_terms(reader, syntax->operands[1], syntax->op == HOLON_OP_ADD ? factor : -factor,
                         sum);
    }
    if (syntax->op == HOLON_OP_NEGATE) {
        return add_terms(reader, syntax->operands[0], -factor, sum);
    }
    for (int i = 1; syntax->op == HOLON_OP_MULTIPLY && i >= 0; i--) {
        if (constant_of(reader, syntax->operands[i], &value)) {
            return add_terms(reader, syntax->operands[1 - i], factor * value, sum);
        }
    }
    if (constant_of(reader, syntax, &value)) {
        return add_number(reader, syntax, &sum->bound, -factor * value);
    }
    if (syntax->op == HOLON_OP_SIGNAL) {
        return add_variable(reader, syntax, factor, sum);
    }
    return refuse(reader, syntax->offset,
                  "a constraint must be linear: a sum of places, each times a whole number");
}

static bool read_inequality(const reader_t *reader, const holon_syntax_t *syntax, double sign,
                            bool strict) {
    if (reader->constraints->count - reader->first >= MOST_PARTS) {
        return refuse(reader, syntax->offset, "a constraint can have at most 100 parts");
    }
    holon_constraint_t *constraint = add_constraint(reader);
    if (!add_terms(reader, syntax->operands[0], sign, constraint) ||
        !add_terms(reader, syntax->operands[1], -sign, constraint) ||
        !add_number(reader, syntax, &constraint->bound, strict ? -1 : 0)) {
        return false;
    }
    for (int i = 0; i < reader->words->nets->transition_count; i++) {
        if (constraint->transitions[i] < 0) {
            return refuse(reader, syntax->offset,
                          "a supervisor cannot make a transition fire: put transitions on the "
                          "smaller side, as in 't1 + p3 <= 1'");
        }
    }
    return true;
}

static bool read_comparisons(const reader_t *reader, const holon_syntax_t *syntax) {
    switch (syntax->op) {
    case HOLON_OP_AND:
        return read_comparisons(reader, syntax->operands[0]) &&
               read_comparisons(reader, syntax->operands[1]);
    case HOLON_OP_LESS:
    case HOLON_OP_LESS_EQUAL:
        return read_inequality(reader, syntax, 1, syntax->op == HOLON_OP_LESS);
    case HOLON_OP_GREATER:
    case HOLON_OP_GREATER_EQUAL:
        return read_inequality(reader, syntax, -1, syntax->op == HOLON_OP_GREATER);
    case HOLON_OP_EQUAL:
        return read_inequality(reader, syntax, 1, false) &&
               read_inequality(reader, syntax, -1, false);
    default:
        return refuse(reader, 0,
                      "a constraint is written as 'p1 + 2*p2 <= 3', with <=, <, >=, > or ==, or "
                      "as 't1 may not fire while p3 is marked'");
    }
}

/* Returns a text with single spaces between its words, and none around them. */
static char *tidy(holon_arena_t *arena, const char *text) {
    char *copy = holon_arena_alloc(arena, strlen(text) + 1, 1);
    size_t length = 0;
    for (text += strspn(text, " \t\n"); *text != '\0';) {
        size_t gap = strspn(text, " \t\n");
        text += gap;
        if (gap == 0) {
            copy[length++] = *text++;
        } else if (*text != '\0') {
            copy[length++] = ' ';
        }
    }
    return copy;
}

static bool cut_ending(char *text, const char *ending) {
    size_t length = strlen(text);
    if (length < strlen(ending) || strcmp(text + length - strlen(ending), ending) != 0) {
        return false;
    }
    text[length - strlen(ending)] = '\0';
    return true;
}

static bool read_sentence(const reader_t *reader, const char *subject, char *rest) {
    static const char link[] = " while ";
    bool marked = cut_ending(rest, " is marked");
    if ((!marked && !cut_ending(rest, " is empty")) || strncmp(rest, link, strlen(link)) != 0) {
        return refuse(reader, 0,
                      "write 'TRANSITION may not fire while PLACE is marked', or '... is empty'");
    }
    int transition = holon_vocabulary_find(reader->words, subject, true);
    int place = holon_vocabulary_find(reader->words, rest + strlen(link), false);
    if (transition < 0 || place < 0) {
        return transition < 0 ? refuse_name(reader, 0, "transition", subject)
                              : refuse_name(reader, 0, "place", rest + strlen(link));
    }
    holon_constraint_t *constraint = add_constraint(reader);
    constraint->transitions[transition] = 1;
    constraint->places[place] = marked ? 1 : -1;
    constraint->bound = marked ? 1 : 0;
    constraint->only_forbids = marked;
    return true;
}

bool holon_constraints_read(holon_arena_t *arena, const holon_vocabulary_t *words,
                            const holon_yaml_t *text, holon_constraints_t *constraints,
                            holon_diagnostics_t *diagnostics) {
    static const char verb[] = " may not fire";
    reader_t reader = {arena, words, text, constraints, constraints->count, diagnostics};
    char *sentence = tidy(arena, text->text);
    char *middle = strstr(sentence, verb);
    bool read = false;
    if (middle != NULL) {
        *middle = '\0';
        read = read_sentence(&reader, sentence, middle + strlen(verb));
    } else {
        const holon_syntax_t *syntax = holon_syntax_parse(arena, text, diagnostics);
        read = syntax != NULL && read_comparisons(&reader, syntax);
    }
    constraints->count = read ? constraints->count : reader.first;
    return read;
}

static void write_term(FILE *file, int64_t factor, const char *name) {
    if (factor == 0) {
        return;
    }
    bool first = ftell(file) == 0;
    (void)fputs(factor < 0 ? (first ? "-" : " - ") : (first ? "" : " + "), file);
    if (llabs(factor) != 1) {
        (void)fprintf(file, "%lld*", llabs(factor));
    }
    (void)fputs(name, file);
}

const char *holon_constraint_text(holon_arena_t *arena, const holon_nets_t *nets, int net,
                                  const holon_constraint_t *constraint) {
    char *sum = NULL;
    size_t size = 0;
    FILE *file = holon_checked(open_memstream(&sum, &size));
    for (int i = 0; i < nets->transition_count; i++) {
        write_term(file, constraint->transitions[i],
                   holon_name_within(&nets->nets[net], nets->transitions[i].name));
    }
    for (int i = 0; i < constraint->place_count; i++) {
        write_term(file, constraint->places[i],
                   holon_name_within(&nets->nets[net], nets->places[i].name));
    }
    (void)fclose(file);
    const char *text =
        holon_arena_format(arena, "%s <= %" PRId64, size > 0 ? sum : "0", constraint->bound);
    free(sum);
    return text;
}
