/* Writes a PLC project as Structured Text. */
#include "workbench/export/plc/text.h"

#include <string.h>

#include "workbench/export/plc/writers.h"

enum { COLUMNS = 100, COMMENT_BYTES = 4096, STRONGEST = 9 };

typedef struct {
    FILE *out;
    int column;
    int indent; /* of the lines that a statement continues on */
} page_t;

static void put(page_t *page, const char *text) {
    (void)fputs(text, page->out);
    const char *last = strrchr(text, '\n');
    page->column = last != NULL ? (int)strlen(last + 1) : page->column + (int)strlen(text);
}

/* A space, or a new line if what comes next is unlikely to fit. */
static void gap(page_t *page, int next) {
    if (page->column + 1 + next > COLUMNS) {
        page->column = fprintf(page->out, "\n%*s", page->indent, "") - 1;
    } else {
        put(page, " ");
    }
}

typedef struct {
    const char *function;
    const char *symbol;
    int strength;
} infix_t;

static infix_t infix_of(const holon_plc_expr_t *expr) {
    static const infix_t infixes[] = {
        {"LT", "<", 3},  {"LE", "<=", 3}, {"GT", ">", 3},  {"GE", ">=", 3}, {"EQ", "=", 3},
        {"NE", "<>", 3}, {"ADD", "+", 4}, {"SUB", "-", 4}, {"MUL", "*", 5}, {"DIV", "/", 5}};
    if (expr->op == HOLON_PLC_AND || expr->op == HOLON_PLC_OR) {
        return expr->op == HOLON_PLC_AND ? (infix_t){"", "AND", 2} : (infix_t){"", "OR", 1};
    }
    for (int i = 0; expr->op == HOLON_PLC_CALL && i < HOLON_COUNT(infixes); i++) {
        if (strcmp(expr->function, infixes[i].function) == 0) {
            return infixes[i];
        }
    }
    return (infix_t){NULL, NULL, STRONGEST};
}

/* About the columns that it takes. */
static int width_of(const holon_plc_expr_t *expr) {
    int width = expr->op == HOLON_PLC_READ ? (int)strlen(expr->variable->name) : 5;
    for (int i = 0; i < expr->count && width < COLUMNS / 2; i++) {
        width += width_of(expr->operands[i]);
    }
    return width < COLUMNS / 2 ? width : COLUMNS / 2;
}

static void put_expr(page_t *page, const holon_plc_expr_t *expr);

static void put_operand(page_t *page, const holon_plc_expr_t *operand,
                        const holon_plc_expr_t *whole, bool right) {
    int outer = infix_of(whole).strength;
    int inner = infix_of(operand).strength;
    bool logical = whole->op != HOLON_PLC_CALL;
    bool brackets = logical ? inner <= 3 && operand->op != whole->op : inner < outer + right;
    brackets |= right && operand->op == HOLON_PLC_LITERAL && operand->number < 0;
    put(page, brackets ? "(" : "");
    put_expr(page, operand);
    put(page, brackets ? ")" : "");
}

static void put_literal(page_t *page, holon_plc_type_t type, double number) {
    char text[64] = "";
    holon_plc_literal(type, number, text, sizeof text);
    put(page, text);
}

/* Where a function has only literals to go by, one of them tells the type. */
static void put_call(page_t *page, const holon_plc_expr_t *expr) {
    bool typed = false;
    for (int i = expr->count == 3 ? 1 : 0; i < expr->count; i++) {
        typed |= expr->operands[i]->op != HOLON_PLC_LITERAL;
    }
    put(page, expr->function);
    for (int i = 0; i < expr->count; i++) {
        put(page, i == 0 ? "(" : ",");
        if (i > 0) {
            gap(page, width_of(expr->operands[i]));
        }
        put(page, !typed && expr->operands[i]->op == HOLON_PLC_LITERAL ? "LREAL#" : "");
        put_expr(page, expr->operands[i]);
    }
    put(page, ")");
}

static void put_expr(page_t *page, const holon_plc_expr_t *expr) {
    infix_t infix = infix_of(expr);
    if (expr->op == HOLON_PLC_LITERAL) {
        put_literal(page, expr->type, expr->number);
    } else if (expr->op == HOLON_PLC_READ) {
        put(page, expr->variable->name);
    } else if (expr->op == HOLON_PLC_NOT) {
        put(page, "NOT ");
        put_expr(page, expr->operands[0]);
    } else if (infix.symbol == NULL) {
        put_call(page, expr);
    } else {
        put_operand(page, expr->operands[0], expr, false);
        gap(page, 4 + width_of(expr->operands[1]));
        put(page, infix.symbol);
        put(page, " ");
        put_operand(page, expr->operands[1], expr, true);
    }
}

void holon_plc_write_expr(FILE *out, const holon_plc_expr_t *expr, int column) {
    put_expr(&(page_t){out, column, 12}, expr);
}

static void put_comment(page_t *page, const char *comment) {
    char text[COMMENT_BYTES] = "";
    holon_plc_comment(comment, text, sizeof text);
    page->indent = page->column + 3;
    put(page, "(*");
    char *rest = NULL;
    for (char *word = strtok_r(text, " ", &rest); word != NULL; word = strtok_r(NULL, " ", &rest)) {
        gap(page, (int)strlen(word));
        put(page, word);
    }
    put(page, " *)\n");
}

/* matiec makes faulty C of "=>" on a global instance, so its outputs are read after the call. */
static int pins_in_call(const holon_plc_action_t *action) {
    int count = action->pin_count;
    while (action->variable->scope == HOLON_PLC_GLOBAL && count > 0 &&
           action->pins[count - 1].value == NULL) {
        count--;
    }
    return count;
}

static void put_run(page_t *page, const holon_plc_action_t *action) {
    put(page, "(");
    for (int i = 0; i < pins_in_call(action); i++) {
        const holon_plc_pin_t *pin = &action->pins[i];
        if (i > 0) {
            put(page, ",");
            gap(page,
                (int)strlen(pin->name) + 5 +
                    (pin->value != NULL ? width_of(pin->value) : (int)strlen(pin->variable->name)));
        }
        put(page, pin->name);
        put(page, pin->value != NULL ? " := " : " => ");
        if (pin->value != NULL) {
            put_expr(page, pin->value);
        } else {
            put(page, pin->variable->name);
        }
    }
    put(page, ")");
}

static void put_action(page_t *page, const holon_plc_rung_t *rung, const holon_plc_action_t *action,
                       int indent) {
    page->column = fprintf(page->out, "%*s%s", indent, "", action->variable->name);
    page->indent = indent + 4;
    if (action->kind == HOLON_PLC_RUN) {
        put_run(page, action);
    } else if (action->kind == HOLON_PLC_SET || action->kind == HOLON_PLC_RESET) {
        put(page, action->kind == HOLON_PLC_SET ? " := TRUE" : " := FALSE");
    } else {
        put(page, " := ");
        put_expr(page, action->kind == HOLON_PLC_COIL ? rung->condition : action->value);
    }
    put(page, ";\n");
    for (int i = pins_in_call(action); i < action->pin_count; i++) {
        (void)fprintf(page->out, "%*s%s := %s.%s;\n", indent, "", action->pins[i].variable->name,
                      action->variable->name, action->pins[i].name);
    }
}

static void put_rung(page_t *page, const holon_plc_rung_t *rung) {
    bool guarded =
        rung->condition->op != HOLON_PLC_LITERAL && rung->actions[0].kind != HOLON_PLC_COIL;
    if (rung->section != NULL) {
        char heading[COMMENT_BYTES] = "";
        holon_append(heading, sizeof heading, "==== %s ====", rung->section);
        put(page, "\n    ");
        put_comment(page, heading);
    }
    put(page, "    ");
    put_comment(page, rung->comment);
    if (guarded) {
        page->indent = 12;
        put(page, "    IF ");
        put_expr(page, rung->condition);
        put(page, " THEN\n");
    }
    for (int i = 0; i < rung->action_count; i++) {
        put_action(page, rung, &rung->actions[i], guarded ? 8 : 4);
    }
    put(page, guarded ? "    END_IF;\n" : "");
}

static void put_variable(page_t *page, const holon_plc_variable_t *variable, bool external) {
    (void)fprintf(page->out, "        %s", variable->name);
    if (variable->address != NULL && !external) {
        (void)fprintf(page->out, " AT %s", variable->address);
    }
    if (variable->length > 0) {
        (void)fprintf(page->out, " : ARRAY [1..%d] OF %s", variable->length, variable->type_name);
    } else {
        (void)fprintf(page->out, " : %s", variable->type_name);
    }
    if (!external && (variable->initial != 0 || variable->constant)) {
        put(page, " := ");
        put_literal(page, variable->type, variable->initial);
    }
    char comment[COMMENT_BYTES] = "";
    holon_plc_comment(external ? "" : variable->comment, comment, sizeof comment);
    (void)fprintf(page->out, comment[0] != '\0' ? "; (* %s *)\n" : ";%s\n", comment);
    page->column = 0;
}

static void put_variables(page_t *page, holon_plc_variable_t *const *variables, int count,
                          holon_plc_scope_t scope, const char *keyword) {
    bool external = strcmp(keyword, "VAR_EXTERNAL") == 0;
    for (holon_plc_group_t group = 0; group < HOLON_PLC_GROUPS; group++) {
        bool open = false;
        for (int i = 0; i < count; i++) {
            const holon_plc_variable_t *variable = variables[i];
            if (variable->scope != scope || holon_plc_group(variable, external) != group) {
                continue;
            }
            if (!open) {
                (void)fprintf(page->out, "    %s%s\n", keyword,
                              group == HOLON_PLC_CONSTANT ? " CONSTANT" : "");
            }
            open = true;
            put_variable(page, variable, external);
        }
        put(page, open ? "    END_VAR\n" : "");
    }
}

static void put_pou(page_t *page, const holon_plc_pou_t *pou) {
    static const char *const keywords[] = {"FUNCTION", "FUNCTION_BLOCK", "PROGRAM"};
    put(page, "\n");
    put_comment(page, pou->comment);
    (void)fprintf(page->out, "%s %s%s%s\n", keywords[pou->kind], pou->name,
                  pou->kind == HOLON_PLC_FUNCTION ? " : " : "",
                  pou->kind == HOLON_PLC_FUNCTION ? holon_plc_type_name(pou->returns) : "");
    put_variables(page, pou->variables, pou->variable_count, HOLON_PLC_INPUT, "VAR_INPUT");
    put_variables(page, pou->variables, pou->variable_count, HOLON_PLC_OUTPUT, "VAR_OUTPUT");
    put_variables(page, pou->variables, pou->variable_count, HOLON_PLC_GLOBAL, "VAR_EXTERNAL");
    put_variables(page, pou->variables, pou->variable_count, HOLON_PLC_LOCAL, "VAR");
    for (const char *line = pou->text; line != NULL && *line != '\0';
         line += strcspn(line, "\n") + 1) {
        int length = (int)strcspn(line, "\n");
        (void)fprintf(page->out, "%s%.*s\n", length > 0 ? "    " : "", length, line);
    }
    for (int i = 0; i < pou->rung_count; i++) {
        put_rung(page, &pou->rungs[i]);
    }
    (void)fprintf(page->out, "END_%s\n", keywords[pou->kind]);
}

void holon_plc_write_text(FILE *out, const holon_plc_project_t *project) {
    page_t page = {.out = out};
    put_comment(&page, project->comment);
    for (int i = 0; i < project->pou_count; i++) {
        put_pou(&page, project->pous[i]);
    }
    (void)fprintf(out, "\nCONFIGURATION %s\n", project->configuration);
    put_variables(&page, project->globals, project->global_count, HOLON_PLC_GLOBAL, "VAR_GLOBAL");
    (void)fprintf(out, "    RESOURCE %s ON PLC\n        TASK %s(INTERVAL := ", project->resource,
                  project->task);
    put_literal(&page, HOLON_PLC_TIME, holon_seconds(project->scan));
    (void)fprintf(out,
                  ", PRIORITY := 0);\n        PROGRAM %s WITH %s : %s;\n    "
                  "END_RESOURCE\nEND_CONFIGURATION\n",
                  project->instance, project->task, project->pous[project->pou_count - 1]->name);
}
