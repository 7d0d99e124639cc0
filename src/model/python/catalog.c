#include "model/python/catalog.h"

#include <string.h>

enum { LONGEST_QUOTE = 48 };

/* A statement of a module or a class that binds a name. */
typedef struct Definition {
    Node *node;
    struct Definition *next;
} Definition;

typedef struct {
    Machine *m;
    IrProgram *program;
    Map definitions; /* by name, until the name is reached */
    Map is_queued;   /* by node */
    Nodes queue;
} Catalog;

static void define(Catalog *catalog, const char *name, Node *node)
{
    Definition *definition = MAKE(catalog->m, Definition);
    *definition = (Definition){node, map_get(&catalog->definitions, name)};
    map_put(&catalog->definitions, name, definition);
}

static bool collect_definitions(Node *node, void *context)
{
    Catalog *catalog = context;
    if (node->kind == NODE_DEF || node->kind == NODE_CLASS)
        define(catalog, node->second->text, node);
    if (node->kind == NODE_ASSIGN && node->items.items[0]->kind == NODE_NAME)
        define(catalog, node->items.items[0]->text, node);
    if (node->kind == NODE_ALIAS && node->text != node->first->text)
        define(catalog, node->first->text, node);
    bool has_more = node->kind == NODE_CLASS || node->kind == NODE_IF || node->kind == NODE_IMPORT;
    return has_more && node_any_child(node, collect_definitions, catalog);
}

static void enqueue(Catalog *catalog, Node *node)
{
    uint64_t *is_queued = map_slot(&catalog->is_queued, (const void *)&node, sizeof(Node *));
    if (!*is_queued)
        VEC_PUSH(catalog->m->arena, catalog->queue, node);
    *is_queued = true;
}

static void reach(Catalog *catalog, const char *name)
{
    const Definition *definition = map_get(&catalog->definitions, name);
    if (definition)
        map_put(&catalog->definitions, name, NULL);
    for (; definition; definition = definition->next)
        enqueue(catalog, definition->node);
}

static GoalId add_goal(const Catalog *catalog, GoalKind kind, const Node *node, const char *text)
{
    return ir_add_goal(catalog->program, (Goal){.kind = kind, .at = node->at, .text = text});
}

/* The start of the node's first line. */
static const char *quote(const Catalog *catalog, const Node *node)
{
    size_t size = 0;
    while (size < node->spelling_size && size < LONGEST_QUOTE && node->spelling[size] >= ' ' &&
           node->spelling[size] <= '~')
        size++;
    return arena_printf(catalog->program->arena, "`%.*s%s`", (int)size, node->spelling,
                        size < node->spelling_size ? " ..." : "");
}

static const char *outcome(const Catalog *catalog, const Node *condition, bool holds, const char *suffix)
{
    return arena_printf(catalog->program->arena, "%s is %s%s", quote(catalog, condition),
                        holds ? "true" : "false", suffix);
}

static void add_branch_goals(const Catalog *catalog, Node *node)
{
    node->notes.goal = add_goal(catalog, GOAL_BRANCH, node, outcome(catalog, node->first, true, ""));
    add_goal(catalog, GOAL_BRANCH, node, outcome(catalog, node->first, false, ""));
}

static void add_loop_goals(const Catalog *catalog, Node *node)
{
    node->notes.goal = add_goal(catalog, GOAL_LOOP, node, "the loop has no round");
    add_goal(catalog, GOAL_LOOP, node, "the loop has a round");
}

static void add_expression_goals(const Catalog *catalog, Node *node)
{
    bool deciding = node->kind == NODE_OR;
    node->notes.goal = catalog->program->goals.count;
    VEC_EACH (operand, node->items)
        add_goal(catalog, GOAL_EXPRESSION, *operand,
                 outcome(catalog, *operand, deciding,
                         deciding ? " and decides the `or`" : " and decides the `and`"));
    add_goal(catalog, GOAL_EXPRESSION, node, outcome(catalog, node, !deciding, ""));
}

static bool is_operation(const Node *node, const OperationRule *rule)
{
    return (node->kind == NODE_UNARY || node->kind == NODE_BINARY || node->kind == NODE_AUGMENT) &&
           same_text(python_operators[node->op].rule, rule->operator_name);
}

static bool is_read(const Node *node, const ReadRule *rule)
{
    return (node->kind == NODE_NAME || node->kind == NODE_ATTRIBUTE || node->kind == NODE_SUBSCRIPT) &&
           strlen(rule->symbol) == node->spelling_size && starts_with(node->spelling, rule->symbol);
}

static void add_rule_goal(const Catalog *catalog, Node *node, GoalKind kind, const char *name)
{
    GoalId goal = add_goal(catalog, kind, node, arena_strdup(catalog->program->arena, name));
    node->notes.rule_goal = node->notes.rule_goal ? node->notes.rule_goal : goal;
}

static void add_rule_goals(const Catalog *catalog, Node *node)
{
    const Declared *declared = &catalog->m->python->task->declared;
    VEC_EACH (rule, declared->operations)
        if (is_operation(node, rule))
            add_rule_goal(catalog, node, GOAL_OPERATION, rule->name);
    VEC_EACH (rule, declared->reads)
        if (is_read(node, rule))
            add_rule_goal(catalog, node, GOAL_VALUE, rule->name);
}

static bool is_compound(const Node *node)
{
    return node->kind >= NODE_IF;
}

/* One location for each run of statements that are entered together. */
static void add_locations(const Catalog *catalog, Nodes statements)
{
    GoalId run = 0;
    VEC_EACH (statement, statements) {
        Node *node = *statement;
        if (node->kind == NODE_EXPRESSION && node->first->kind == NODE_STRING)
            continue;
        if (run == 0) {
            run = node->notes.location = add_goal(catalog, GOAL_LOCATION, node, "statement");
            catalog->program->goals.items[run].first_line = node->at.line;
        }
        uint32_t header_end = is_compound(node) && node->first ? node->first->last_line : node->at.line;
        catalog->program->goals.items[run].last_line = is_compound(node) ? header_end : node->last_line;
        run = is_compound(node) || node->kind == NODE_ASSERT ? 0 : run;
    }
}

static bool catalog_node(Node *node, void *context);

/* A target is not read, though what it is a part of may be. */
static bool catalog_target(Node *node, void *catalog)
{
    bool is_pattern = node->kind == NODE_TUPLE || node->kind == NODE_LIST || node->kind == NODE_STAR;
    return node_any_child(node, is_pattern ? catalog_target : catalog_node, catalog);
}

static void catalog_children(Catalog *catalog, Node *node)
{
    Node parts = {.first = node->first,
                  .second = node->second,
                  .third = node->third,
                  .items = node->items,
                  .body = node->body,
                  .orelse = node->orelse};
    if (node->kind == NODE_ASSIGN || node->kind == NODE_DELETE) {
        node_any_child(&(Node){.items = node->items}, catalog_target, catalog);
        parts.items.count = 0;
    } else if (node->kind == NODE_FOR || node->kind == NODE_FOR_CLAUSE || node->kind == NODE_WALRUS ||
               node->kind == NODE_ANNOTATE) {
        catalog_target(node->second, catalog);
        parts.second = parts.third = NULL;
    } else if (node->kind == NODE_MATCHES) {
        parts = (Node){0};
    } else if (node->kind == NODE_DEF || node->kind == NODE_LAMBDA) {
        parts = (Node){.body = node->body};
    } else if (node->kind == NODE_ASSERT || node->kind == NODE_RAISE) {
        parts = (Node){.first = node->kind == NODE_ASSERT ? node->first : NULL};
    }
    add_locations(catalog, parts.body);
    add_locations(catalog, parts.orelse);
    node_any_child(&parts, catalog_node, catalog);
}

static bool catalog_node(Node *node, void *context)
{
    Catalog *catalog = context;
    if (node->kind == NODE_NAME || node->kind == NODE_ATTRIBUTE)
        reach(catalog, node->text);
    else if (node->kind == NODE_IF || node->kind == NODE_CONDITIONAL || node->kind == NODE_IF_CLAUSE)
        add_branch_goals(catalog, node);
    else if (node->kind == NODE_FOR || node->kind == NODE_WHILE)
        add_loop_goals(catalog, node);
    else if (node->kind == NODE_AND || node->kind == NODE_OR)
        add_expression_goals(catalog, node);
    add_rule_goals(catalog, node);
    catalog_children(catalog, node);
    return false;
}

/* Of a table, only the functions that it holds run later; those that it calls have run already. */
static bool catalog_table(Node *node, void *catalog)
{
    if (node->kind == NODE_LAMBDA)
        return catalog_node(node, catalog);
    if (node->kind == NODE_NAME || node->kind == NODE_ALIAS)
        reach(catalog, node->text);
    return node_any_child(node->kind == NODE_CALL ? &(Node){.items = node->items} : node, catalog_table,
                          catalog);
}

static void catalog_definition(Catalog *catalog, Node *node)
{
    if (node->kind == NODE_DEF) {
        catalog_node(node, catalog);
    } else if (node->kind == NODE_CLASS) {
        VEC_EACH (member, node->body)
            if ((*member)->kind == NODE_DEF && same_text((*member)->second->text, "__init__"))
                enqueue(catalog, *member);
    } else {
        catalog_table(node, catalog);
    }
}

void catalog_goals(Machine *m, IrProgram *program, Strings entries)
{
    Catalog catalog = {m, program, .definitions = {.arena = m->arena}, .is_queued = {.arena = m->arena}};
    VEC_EACH (module, m->python->modules)
        if (!(*module)->is_library)
            node_any_child(&(Node){.body = (*module)->body}, collect_definitions, &catalog);
    VEC_EACH (entry, entries)
        reach(&catalog, *entry);
    for (uint32_t i = 0; i < catalog.queue.count; i++)
        catalog_definition(&catalog, catalog.queue.items[i]);
}

typedef struct {
    const Condition *condition;
    const bool *is_boolean;
    GoalId goal;
} Rule;

static Value mark_rule(Machine *m, const Call *call)
{
    const Rule *rule = call->detail;
    Test *test = MAKE(m, Test);
    *test = (Test){rule->condition, .count = call->count};
    Num applies = num_of(1);
    for (uint32_t i = 0; i < call->count; i++) {
        if (!value_is_number(call->arguments[i]))
            return value_of(VALUE_NONE);
        Num operand = num_settle(call->arguments[i].num);
        test->operands[i] = (Option){operand, num_range(operand), false};
        applies = num_and(m, applies,
                          num_equal(m, value_boolness(call->arguments[i]), num_of(rule->is_boolean[i])));
    }
    if (m->is_residual && !num_is(applies, 0))
        machine_add_step(m, (Step){STEP_MARK, rule->goal, .value = num_settle(applies), .test = test});
    return value_of(VALUE_NONE);
}

static void apply_rule(Machine *m, Rule rule, const Value *values, uint32_t count)
{
    call_on_options(m, &(Call){.run = mark_rule, .arguments = values, .count = count, .detail = &rule},
                    count);
}

void py_mark_operation(Machine *m, const Node *node, const Value *values, uint32_t count)
{
    GoalId goal = node->notes.rule_goal;
    VEC_EACH (rule, m->python->task->declared.operations)
        if (is_operation(node, rule))
            apply_rule(m, (Rule){rule->condition, rule->is_boolean.items, goal++}, values, count);
}

void py_mark_read(Machine *m, const Node *node, Value value)
{
    GoalId goal = node->notes.rule_goal;
    VEC_EACH (rule, m->python->task->declared.reads)
        if (is_read(node, rule))
            apply_rule(m, (Rule){rule->condition, &rule->is_boolean, goal++}, &value, 1);
}
