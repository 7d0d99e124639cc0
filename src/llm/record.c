/* What a chat said and cost, as JSON that is the same for both APIs. */
#include "llm/chat.h"

void usage_add(Usage *total, Usage more)
{
    total->requests += more.requests;
    total->input += more.input;
    total->output += more.output;
    total->cache_read += more.cache_read;
    total->cache_write += more.cache_write;
    total->reasoning += more.reasoning;
    total->seconds += more.seconds;
}

json_t *tokens_json(Usage usage)
{
    return json_pack("{sI sI sI sI sI}", "input", (json_int_t)usage.input, "output", (json_int_t)usage.output,
                     "cache_read", (json_int_t)usage.cache_read, "cache_write", (json_int_t)usage.cache_write,
                     "reasoning", (json_int_t)usage.reasoning);
}

json_t *cost_json(const Llm *llm, Usage usage)
{
    if (!llm->has_prices)
        return json_null();
    uint64_t fresh = usage.input - MIN(usage.input, usage.cache_read + usage.cache_write);
    return json_real(((double)fresh * llm->input_price + (double)usage.cache_read * llm->cache_read_price +
                      (double)usage.cache_write * llm->cache_write_price +
                      (double)usage.output * llm->output_price) /
                     1e6);
}

static json_t *turn_json(const Turn *turn)
{
    json_t *calls = json_array();
    VEC_EACH (call, turn->calls)
        json_array_append_new(calls, json_pack("{so sO? so? sb}", "name", json_text(call->name), "arguments",
                                               call->arguments, "result",
                                               call->result ? json_text(call->result) : NULL, "failed",
                                               call->failed));
    return json_pack("{so so so so? sb si so}", "reasoning", json_text(turn->reasoning), "text",
                     json_text(turn->text), "calls", calls, "answer",
                     turn->answer ? json_text(turn->answer) : NULL, "truncated", turn->truncated,
                     "window_start", (int)turn->first_seen, "tokens", tokens_json(turn->usage));
}

json_t *chat_json(const Chat *chat)
{
    json_t *turns = json_array();
    VEC_EACH (turn, chat->turns)
        json_array_append_new(turns, turn_json(*turn));
    return json_pack("{so so so}", "system", json_text(chat->system), "task", json_text(chat->task), "turns",
                     turns);
}
