"""The scripted server speaks both APIs as their official clients expect."""

import json

from agent.scripted import Say, Scripted


def test_the_official_clients_read_the_scripted_replies():
    # Here, because each takes seconds to import, which every worker would pay.
    import anthropic
    import openai

    say = Say("Hello.", [("submit", {"rtl": ["a.sv"]})], "a thought")
    with Scripted(lambda _: say) as server:
        client = openai.OpenAI(base_url=server.url, api_key="none", _strict_response_validation=True)
        completion = client.chat.completions.create(model="m", messages=[{"role": "user", "content": "Hi"}])
        client = anthropic.Anthropic(
            base_url=server.url[:-3], api_key="none", _strict_response_validation=True
        )
        user = {"role": "user", "content": [{"type": "text", "text": "Hi"}]}
        message = client.messages.create(model="m", max_tokens=99, messages=[user])
    assert json.loads(completion.choices[0].message.tool_calls[0].function.arguments) == {"rtl": ["a.sv"]}
    assert [block.type for block in message.content] == ["thinking", "text", "tool_use"]
    assert message.content[2].input == {"rtl": ["a.sv"]}
