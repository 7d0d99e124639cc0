#include "command/llm_options.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { USUAL_WINDOW = 131072, USUAL_REPLY = 32768, USUAL_RETRIES = 6, MOST = 100000000 };

const Option llm_options[] = {
    {"endpoint", "URL", "the API's base, such as http://127.0.0.1:8000/v1", false},
    {"llm", "NAME", "the language model", false},
    {"api", "openai|anthropic", "the key is read from OPENAI_API_KEY or ANTHROPIC_API_KEY (default openai)",
     false},
    {"max-turns", "N", "replies in one conversation (default 60)", false},
    {"window", "TOKENS", "the context window (default 131072)", false},
    {"max-tokens", "TOKENS", "the length of one reply (default 32768, or a quarter of a smaller window)",
     false},
    {"retries", "N", "further attempts at a request that fails in passing (default 6)", false},
    {"price", "IN,OUT[,READ[,WRITE]]", "prices of a million tokens: input, output, cache read, cache write",
     false},
    {"request", "JSON", "keys to add to every request, such as {\"temperature\": 0.6}", false},
    {0}};

unsigned max_turns_from(const Call *call, unsigned otherwise)
{
    return call_count_within(call, "max-turns", 1, MOST, otherwise);
}

static void read_prices(const char *list, Llm *llm)
{
    double *prices[] = {&llm->input_price, &llm->output_price, &llm->cache_read_price,
                        &llm->cache_write_price};
    const char *at = list;
    for (size_t i = 0; i < COUNT_OF(prices); i++) {
        char *end = (char *)at;
        bool is_given = i < 2 || *at;
        *prices[i] = is_given ? strtod(at, &end) : llm->input_price;
        if ((is_given && end == at) || !isfinite(*prices[i]) || *prices[i] < 0 ||
            (*end && (*end != ',' || i == 3)))
            bail(DIAG_BAD_CALL, NO_SPAN,
                 "--price needs two to four numbers with commas between them, not '%s'", list);
        at = end + (*end == ',');
    }
    llm->has_prices = true;
}

static const char *key_for(Arena *arena, Api api)
{
    const char *variable = api == API_ANTHROPIC ? "ANTHROPIC_API_KEY" : "OPENAI_API_KEY",
               *key = getenv(variable);
    size_t length = key ? strcspn(key, "\r\n") : 0;
    if (length && key[length + strspn(key + length, "\r\n")])
        bail(DIAG_BAD_CALL, NO_SPAN, "%s holds several lines", variable);
    return length ? arena_strndup(arena, key, length) : NULL;
}

const Llm *llm_from_options(const Call *call)
{
    Arena *arena = call->arena;
    const char *endpoint = call_value(call, "endpoint"), *request = call_value(call, "request");
    Llm *llm = NEW(arena, Llm);
    llm->name = call_value(call, "llm");
    if (!endpoint || !llm->name)
        bail(DIAG_BAD_CALL, NO_SPAN, "%s needs --endpoint URL and --llm NAME", call->command->name);
    if (!starts_with(endpoint, "http://") && !starts_with(endpoint, "https://"))
        bail(DIAG_BAD_CALL, NO_SPAN, "--endpoint needs a URL that starts with http:// or https://, not '%s'",
             endpoint);
    llm->endpoint = arena_strndup(arena, endpoint, strlen(endpoint) - ends_with(endpoint, "/"));
    llm->api = call_choice(call, "api", (const char *const[]){"openai", "anthropic", NULL}, API_OPENAI);
    llm->key = key_for(arena, llm->api);
    llm->window = call_count_within(call, "window", 64, MOST, USUAL_WINDOW);
    llm->reply_tokens =
        call_count_within(call, "max-tokens", 1, MOST, (unsigned)MIN(USUAL_REPLY, llm->window / 4));
    llm->retries = call_count_within(call, "retries", 0, MOST, USUAL_RETRIES);
    if (llm->reply_tokens >= llm->window)
        bail(DIAG_BAD_CALL, NO_SPAN, "--max-tokens must be less than --window");
    if (call_flag(call, "price"))
        read_prices(call_value(call, "price"), llm);
    if (request)
        llm->extra = json_parse_source(arena, source_from_text(arena, "--request", request), DIAG_BAD_CALL);
    if (request && !json_is_object(llm->extra))
        bail(DIAG_BAD_CALL, NO_SPAN, "--request needs a JSON object");
    return llm;
}
