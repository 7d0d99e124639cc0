"""`bhave mcp`, driven by the official client and by hand."""

import asyncio
import json
import os
import re

from agent.adder import TASK, WRONG_DESIGN


def test_the_official_client_drives_every_tool(bhave, write, tmp_path):
    from mcp import Client, StdioServerParameters  # slow, and every worker would pay for it

    write("wrong.sv", WRONG_DESIGN)
    wrong = {"task": str(TASK), "rtl": ["wrong.sv"]}

    async def session():
        server = StdioServerParameters(
            command=str(bhave.path), args=["mcp"], cwd=tmp_path, env=dict(os.environ)
        )
        async with Client(server) as client:
            tools = {tool.name: tool.input_schema["properties"] for tool in (await client.list_tools()).tools}
            failed = await client.call_tool(
                "check", wrong | {"effort": "baseline", "seed": 3, "strict": True}
            )
            witness = failed.structured_content["rtl"]["witness"]
            return tools, [
                failed,
                await client.call_tool("replay", wrong | {"witness": witness}),
                await client.call_tool("init", {"design": ["wrong.sv"], "out": "new"}),
                await client.call_tool("prove", {"task": str(TASK), "effort": "baseline", "bound": 2}),
                await client.call_tool("check", {"task": "absent"}),
            ]

    tools, (failed, replayed, begun, proved, mistaken) = asyncio.run(session())
    assert list(tools) == ["check", "init", "prove", "replay"]
    for name, properties in tools.items():
        options = re.findall(r"^  --?([\w-]+)", bhave("help", name).stdout, re.MULTILINE)
        assert list(properties)[1:] == options[: options.index("json")]
    kinds = [tools["check"][key]["type"] for key in ("rtl", "seed", "budget", "strict", "top")]
    assert kinds == ["array", "integer", "number", "boolean", "string"]
    assert tools["check"]["engine"]["enum"] == ["native", "reference"]
    assert not failed.is_error and failed.content[0].text.startswith("FAIL")
    assert replayed.structured_content["rtl"]["reason"] == "mismatch"
    assert begun.structured_content["written"] == ["new/interface.json", "new/behavior.py"]
    assert proved.structured_content["rtl"]["verdict"] == "pass"
    assert mistaken.is_error and "absent is not a task folder" in mistaken.content[0].text


def request(number, method, **params):
    return json.dumps({"jsonrpc": "2.0", "id": number, "method": method, "params": params})


def exchange(bhave, *lines, options=()):
    return [
        json.loads(line)
        for line in bhave("mcp", *options, stdin="\n".join(lines), status=0).stdout.splitlines()
    ]


def test_a_bad_message_gets_an_error_and_the_server_goes_on(bhave):
    *errors, flag, shape, greeting = exchange(
        bhave,
        "{broken",
        "",
        "[1]",
        request(1, "resources/list"),
        request(2, "tools/call", name="solve"),
        request(3, "tools/call", name="check", arguments={"allow-unsandboxed": True}),
        request(4, "tools/call", name="check", arguments={"rtl": [["a.sv"]]}),
        request("five", "initialize", protocolVersion="2024-11-05"),
    )
    codes = [(reply["id"], reply["error"]["code"]) for reply in errors]
    assert codes == [(None, -32700), (None, -32600), (1, -32601), (2, -32602)]
    assert flag["result"]["isError"] and "no argument" in flag["result"]["content"][0]["text"]
    assert "array of string" in shape["result"]["content"][0]["text"]
    assert (greeting["id"], greeting["result"]["protocolVersion"]) == ("five", "2024-11-05")


def test_a_cancelled_call_gets_no_reply_and_the_servers_limits_hold(bhave):
    replies = exchange(
        bhave,
        request(1, "tools/call", name="check", arguments={"task": str(TASK)}),
        json.dumps({"jsonrpc": "2.0", "method": "notifications/cancelled", "params": {"requestId": 1}}),
        request(2, "ping"),
        request(3, "tools/call", name="check", arguments={"task": str(TASK)}),
        options=("--limit", "source-bytes=10"),
    )
    assert [reply["id"] for reply in replies] == [2, 3] and "limit" in json.dumps(replies[1])
