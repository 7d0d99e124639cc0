/* Lanes run both arms of an `if`, so both count. */
#include "harness/cost.h"

enum { LOOP_ROUNDS = 8, HOST_COST = 5000, ARRAY_COST = 4, MOST_COST = 1 << 30 };

typedef struct {
    const IrProgram *program;
    uint64_t *func_costs; /* 0 until known */
} Estimate;

static uint64_t list_cost(const Estimate *estimate, IrValue first);

static uint64_t func_cost(const Estimate *estimate, IrFuncId func)
{
    if (func && !estimate->func_costs[func])
        estimate->func_costs[func] = 1 + list_cost(estimate, estimate->program->funcs.items[func].body);
    return estimate->func_costs[func];
}

static uint64_t node_cost(const Estimate *estimate, const IrNode *node)
{
    uint64_t words = MAX(bits_words(node->width), 1);
    if (node->op == IR_IF)
        return 1 + list_cost(estimate, node->body) + list_cost(estimate, node->other);
    if (node->op == IR_BLOCK || node->op == IR_LOOP)
        return list_cost(estimate, node->body) * (node->op == IR_LOOP ? LOOP_ROUNDS : 1);
    if (node->op == IR_CALL)
        return func_cost(estimate, node->ref);
    if (node->op == IR_HOST)
        return HOST_COST;
    if (node->op == IR_READ || node->op == IR_WRITE)
        return words * ARRAY_COST;
    if (node->op >= IR_MUL && node->op <= IR_SREM)
        return words * words;
    return node->op == IR_MARK || node->op == IR_LOAD ? 0 : words;
}

static uint64_t list_cost(const Estimate *estimate, IrValue first)
{
    uint64_t cost = 0;
    IR_EACH (value, estimate->program, first)
        cost += node_cost(estimate, ir_node(estimate->program, value));
    return MIN(cost, MOST_COST);
}

static uint64_t cost_of(const Bench *bench, const IrProgram *program, IrFuncId func)
{
    return func_cost(&(Estimate){program, NEW_ARRAY(bench->arena, uint64_t, program->funcs.count)}, func);
}

uint64_t cost_of_model_step(const Bench *bench, const Party *party)
{
    return cost_of(bench, party->model->program, party->model->step);
}

uint64_t cost_of_design_slot(const Bench *bench)
{
    enum { HARNESS_COST = 40 };
    uint64_t cost = HARNESS_COST;
    const Design *designs[] = {bench->golden.design, bench->golden.twin, bench->submission.design};
    for (size_t i = 0; i < COUNT_OF(designs); i++)
        if (designs[i])
            cost += cost_of(bench, designs[i]->program, designs[i]->settle) +
                    cost_of(bench, designs[i]->program, designs[i]->pulse);
    return cost;
}
