/* Processes and their statements. */
#include "rtl/lowering.h"

#include <string.h>

static void lower_if(Lowering *lowering, const Node *node)
{
    IrValue condition = lower_condition(lowering, node_child(node, "condp"));
    uint64_t level;
    if (ir_is_const(lowering->b, condition, &level)) {
        lower_statements(lowering, node_find(node, level ? "thensp" : "elsesp"));
        return;
    }
    Join join = flow_if(lowering, condition);
    lower_statements(lowering, node_find(node, "thensp"));
    flow_else(lowering, &join);
    lower_statements(lowering, node_find(node, "elsesp"));
    flow_end(lowering, &join);
}

/* What break, continue, return and disable leave. */
static void lower_jump_block(Lowering *lowering, const Node *node)
{
    Target target = {.outer = lowering->targets, .node = node, .list = ir_block(lowering->b)};
    target.join = flow_fork(lowering);
    lowering->targets = &target;
    lower_statements(lowering, node_find(node, "stmtsp"));
    lowering->targets = target.outer;
    flow_end(lowering, &target.join);
}

static void lower_jump(Lowering *lowering, const Node *node)
{
    Target *target = lowering->targets;
    while (target && (target->node != node_child(node, "blockp") || target->node->kind != NODE_JUMPBLOCK))
        target = target->outer;
    if (!target)
        node_unsupported(node, "a jump out of its process");
    lowering->staleness.is_lost |= lowering->staleness.is_stale;
    flow_arrive(lowering, &target->join);
    ir_exit(lowering->b, target->list);
}

/* A print shows nothing, but a function in it may still do something. */
static bool lower_calls(void *context, const Node *node)
{
    if (node->kind != NODE_FUNCREF)
        return node->has_effects;
    if (node->type->shape != SHAPE_OTHER)
        lower_call(context, node);
    return false;
}

/* A string can only be printed, so a text formatted into one is as good as printed. */
static void lower_format(Lowering *lowering, const Node *node)
{
    const Node *target = node_child(node, "lhsp");
    if (target->kind != NODE_VARREF || target->type->shape != SHAPE_OTHER)
        node_unsupported(node, "text formatted into a vector");
    node_walk(node_child(node, "fmtp"), lower_calls, lowering);
}

/* Verilator makes an assertion a print of "... Assertion failed in %m: TEXT\n" and a stop. */
static const char *failure_message(Lowering *lowering, const Node *print)
{
    static const char marker[] = "Assertion failed in %m: ";
    const char *text =
        print && print->kind == NODE_DISPLAY ? strstr(node_child(print, "fmtp")->name, marker) : NULL;
    if (!text)
        return "$stop was called";
    text += strlen(marker);
    if (starts_with(text, "'assert' failed"))
        return "an assertion failed";
    const char *end =
        starts_with(text, "unique") || starts_with(text, "priority") ? strstr(text, " for '") : NULL;
    if (!end)
        end = text + strlen(text) - (ends_with(text, "\\n") ? 2 : 0);
    return arena_printf(lowering->arena, "an assertion failed: %.*s", (int)(end - text), text);
}

static void lower_statement(Lowering *lowering, const Node *node, const Node *previous)
{
    switch (node->kind) {
    case NODE_ASSIGN:
    case NODE_ASSIGNW:
    case NODE_ASSIGNDLY: lower_assignment(lowering, node); break;
    case NODE_BEGIN:
    case NODE_INITIALAUTOMATICSTMT: lower_statements(lowering, node_find(node, "stmtsp")); break;
    case NODE_IF: lower_if(lowering, node); break;
    case NODE_CASE: lower_case(lowering, node); break;
    case NODE_LOOP: lower_loop(lowering, node); break;
    case NODE_LOOPTEST: lower_loop_test(lowering, node); break;
    case NODE_JUMPBLOCK: lower_jump_block(lowering, node); break;
    case NODE_JUMPGO: lower_jump(lowering, node); break;
    case NODE_COVERINC: goals_mark_cover_point(lowering, node); break;
    case NODE_READMEM: lower_memory_file(lowering, node); break;
    case NODE_DISPLAY: node_walk(node, lower_calls, lowering); break;
    case NODE_SFORMAT: lower_format(lowering, node); break;
    case NODE_STMTEXPR: {
        const Node *call = node_child(node, "exprp");
        if (call->kind != NODE_TASKREF && call->kind != NODE_FUNCREF)
            node_unsupported(call, NULL);
        lower_call(lowering, call);
        break;
    }
    case NODE_STOP:
        if (!lowering->is_muted && !lowering->options.x_is_one)
            goals_fail(lowering, GOAL_ASSERTION, node->at, failure_message(lowering, previous));
        break;
    case NODE_FINISH:            /* screening left only those behind a stop */
    case NODE_INITIALSTATICSTMT: /* a process of its own */
    case NODE_VAR:
    case NODE_TYPEDEF:
    case NODE_PARAMTYPEDTYPE:
    case NODE_COMMENT:
    case NODE_PRAGMA:
    case NODE_MONITOROFF:
    case NODE_TIMEFORMAT:
    case NODE_PRINTTIMESCALE: break;
    default: node_unsupported(node, NULL);
    }
}

void lower_statements(Lowering *lowering, const Node *first)
{
    const Node *previous = NULL;
    for (const Node *node = first; node && ir_reachable(lowering->b); previous = node, node = node->next) {
        lowering_enter(lowering, node);
        bool was_stale = lowering->staleness.is_stale;
        lower_statement(lowering, node, previous);
        lowering->staleness.is_stale = was_stale;
        lowering_leave(lowering);
    }
}

void lower_process(Lowering *lowering, const Process *process)
{
    lowering->process = process;
    lowering->scope = process->scope;
    ir_set_span(lowering->b, process->at);
    if (process->body)
        lower_statements(lowering, process->body);
    else
        lower_connection(lowering, &process->connection);
}
