/* Writes a behavior model that has the right methods and answers with zeros. */
#include "infer/infer.h"

/* Endpoints of any clock. */
enum { EVERY_CLOCK = -2 };

static bool is_on(const Endpoint *endpoint, bool is_input, int clock)
{
    return endpoint->is_input == is_input && (clock == EVERY_CLOCK || endpoint->clock == clock);
}

static void write_record_items(Text *out, const Endpoint *endpoint, int indent)
{
    VEC_EACH (field, endpoint->fields)
        text_printf(out, "%*s\"%s\": 0,  # %u bit%s%s\n", indent, "", field->name, field->width,
                    field->width > 1 ? "s" : "", field->is_signed ? ", signed" : "");
}

static const char *guidance(const Task *task)
{
    if (!task->clocks.count)
        return "Called for each change of the inputs. Return the outputs once they have settled.";
    if (task_is_plain(task))
        return "Called at each clock edge. Return the outputs as they are before the edge, then update the "
               "state.";
    return "Called for each accepted input. Return a dict for one output, a list for several, or None.";
}

static void write_process(Text *out, const Task *task, const char *method, int clock)
{
    text_printf(out, "\n    def %s(self", method);
    VEC_EACH (endpoint, task->endpoints)
        if (is_on(endpoint, true, clock))
            VEC_EACH (field, endpoint->fields)
                text_printf(out, ", %s", field->name);
    text_printf(out, "):\n        \"\"\"%s\"\"\"\n", guidance(task));
    bool answers = false;
    VEC_EACH (endpoint, task->endpoints)
        answers = answers || is_on(endpoint, false, clock);
    text_puts(out, answers ? "        return {\n" : "        return None\n");
    VEC_EACH (endpoint, task->endpoints)
        if (is_on(endpoint, false, clock))
            write_record_items(out, endpoint, 12);
    if (answers)
        text_puts(out, "        }\n");
}

/* Each input is answered on the outputs of its own protocol. */
static void write_process_slot(Text *out, const Task *task)
{
    text_puts(out, "\n    def process_slot(self, slot):\n"
                   "        \"\"\"Called in each cycle, with the inputs accepted in it. Return the outputs "
                   "that they cause.\"\"\"\n"
                   "        outputs = {}\n");
    VEC_EACH (input, task->endpoints) {
        if (!input->is_input)
            continue;
        text_printf(out,
                    "        if \"%s\" in slot[\"inputs\"]:\n            fields = slot[\"inputs\"][\"%s\"]",
                    input->name, input->name);
        VEC_EACH (field, input->fields)
            text_printf(out, "%s %s", field == input->fields.items ? "  #" : ",", field->port);
        text_puts(out, "\n");
        VEC_EACH (index, task->instances.items[input->instance].outputs) {
            const Endpoint *output = &task->endpoints.items[*index];
            text_printf(out, "            outputs[\"%s\"] = {\n", output->name);
            write_record_items(out, output, 16);
            text_puts(out, "            }\n");
        }
    }
    text_puts(out, "        return outputs\n");
}

const char *model_skeleton(Arena *arena, const Task *task)
{
    Text out = {.arena = arena};
    text_puts(&out, "\"\"\"What the design should do. Replace the zeros; values must be ints that fit their "
                    "ports.\"\"\"\n\n\n"
                    "class Behavior:\n"
                    "    def __init__(self):\n"
                    "        self.reset()\n\n"
                    "    def reset(self):\n"
                    "        \"\"\"Set the state, as attributes of self.\"\"\"\n");
    if (task->clocks.count > 1) {
        for (uint32_t i = 0; i < task->clocks.count; i++) {
            const char *name = task->clocks.items[i].name;
            text_printf(&out,
                        "\n    def reset_%s(self):\n        \"\"\"Set the state of this clock alone.\"\"\"\n",
                        name);
            write_process(&out, task, arena_printf(arena, "process_%s", name), (int)i);
        }
    } else if (task->endpoints.count > 2) {
        write_process_slot(&out, task);
    } else {
        write_process(&out, task, "process", EVERY_CLOCK);
    }
    return text_string(&out);
}
