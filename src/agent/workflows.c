/* Every workflow. docs/agent.md describes them. */
#include "agent/workflows.h"

#include "agent/explore.h"

static const Workflow joint_sim = {.name = "joint-sim",
                                   .prompts = {"workspace", "design", "model", "model-rules", "compare"},
                                   .tools = {&run_command_tool, &compare_tool, &submit_tool},
                                   .owes_rtl = true,
                                   .owes_model = true,
                                   .drive = rollout_converse};

static const Workflow joint = {.name = "joint",
                               .prompts = {"workspace", "design", "model", "model-rules", "testbench"},
                               .tools = {&run_command_tool, &submit_tool},
                               .owes_rtl = true,
                               .owes_model = true,
                               .require = testbench_require,
                               .drive = rollout_converse,
                               .measure = testbench_measure};

static const Workflow rtl_only = {.name = "rtl-only",
                                  .prompts = {"workspace", "design", "design-only"},
                                  .tools = {&run_command_tool, &submit_tool},
                                  .owes_rtl = true,
                                  .drive = rollout_converse};

const Workflow *const workflows[] = {&joint_sim,
                                     &joint,
                                     &rtl_only,
                                     &cycle_reference_workflow,
                                     &sample_and_edit_workflow,
                                     &port_workflow,
                                     &ppa_workflow,
                                     &ppa_no_compare_workflow,
                                     NULL};

const Workflow *workflow_named(Arena *arena, const char *name)
{
    Text names = {.arena = arena};
    for (const Workflow *const *workflow = workflows; *workflow; workflow++) {
        if (!name || same_text((*workflow)->name, name))
            return *workflow;
        text_printf(&names, "%s%s", names.size ? ", " : "", (*workflow)->name);
    }
    bail(DIAG_BAD_CALL, NO_SPAN, "there is no workflow '%s'; the workflows are %s", name,
         text_string(&names));
}
