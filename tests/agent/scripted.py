"""A scripted language model on loopback. It speaks both APIs, and refuses what a real server would."""

import json
import sys
import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Say:
    """One reply. A call is (name, arguments)."""

    text: str = ""
    calls: list = field(default_factory=list)
    reasoning: str = ""
    truncated: bool = False


@dataclass
class Refuse:
    status: int
    message: str = "scripted failure"
    headers: dict = field(default_factory=lambda: {"retry-after-ms": "1"})


DROP = object()  # close the connection without a reply


def call(name, **arguments):
    return Say(calls=[(name, arguments)])


def put(**files):
    """Writes workspace files; `design_sv` stands for design.sv."""
    names = {".".join(key.rsplit("_", 1)): text for key, text in files.items()}
    return call(
        "run_command", command="".join(f"cat > {n} <<'END_'\n{text}\nEND_\n" for n, text in names.items())
    )


@dataclass
class Request:
    """One request, read the same way for both APIs."""

    api: str
    headers: dict
    body: dict
    size: int

    def texts(self, roles=("user", "tool")):
        found = []
        for message in self.body["messages"]:
            content = message["content"] if message["role"] in roles else []
            blocks = [{"text": content}] if isinstance(content, str) else content
            found += [block.get("text", block.get("content", "")) for block in blocks]
        return found

    @property
    def system(self):
        return self.body["system"][0]["text"] if self.api == "anthropic" else self.texts(["system"])[0]

    @property
    def task(self):
        return self.texts()[0]

    @property
    def last(self):
        return self.texts()[-1]

    @property
    def turn(self):
        """The replies that it holds."""
        return sum(message["role"] == "assistant" for message in self.body["messages"])

    @property
    def tools(self):
        return [tool.get("function", tool)["name"] for tool in self.body.get("tools", [])]


def check_openai(body):
    waiting = []
    assert body.get("tools") != []
    for message in body["messages"]:
        if message["role"] == "tool":
            waiting.remove(message["tool_call_id"])
            continue
        assert not waiting, "a tool call has no result"
        assert message["content"] or message.get("tool_calls"), "an empty message"
        for made in message.get("tool_calls", []):
            assert isinstance(json.loads(made["function"]["arguments"]), dict)
            waiting.append(made["id"])
    assert not waiting


def check_anthropic(body):
    assert body["max_tokens"] > 0 and body["messages"][-1]["role"] == "user"
    assert json.dumps(body).count('"cache_control"') <= 4
    waiting = []
    for index, message in enumerate(body["messages"]):
        assert message["role"] == ("user", "assistant")[index % 2] and message["content"]
        assert [block.get("tool_use_id") for block in message["content"][: len(waiting)]] == waiting
        assert all(block["text"].strip() for block in message["content"] if block["type"] == "text")
        assert all(
            block["signature"] == "signed" for block in message["content"] if block["type"] == "thinking"
        )
        waiting = [block["id"] for block in message["content"] if block["type"] == "tool_use"]


def openai_reply(say, request, number):
    message = {"role": "assistant", "content": say.text or None}
    if say.reasoning:
        message["reasoning_content"] = say.reasoning
    for index, (name, arguments) in enumerate(say.calls):
        function = {
            "name": name,
            "arguments": arguments if isinstance(arguments, str) else json.dumps(arguments),
        }
        made = {"id": f"call_{number}_{index}", "type": "function", "function": function}
        message.setdefault("tool_calls", []).append(made)
    finish = "length" if say.truncated else "tool_calls" if say.calls else "stop"
    tokens = request.size // 4
    usage = {"prompt_tokens": tokens, "completion_tokens": 50, "total_tokens": tokens + 50}
    return {
        "id": f"chatcmpl-{number}",
        "object": "chat.completion",
        "created": 0,
        "model": request.body["model"],
        "choices": [{"index": 0, "message": message, "finish_reason": finish}],
        "usage": usage | {"prompt_tokens_details": {"cached_tokens": 10}},
    }


def anthropic_reply(say, request, number):
    blocks = [{"type": "thinking", "thinking": say.reasoning, "signature": "signed"}] if say.reasoning else []
    blocks += [{"type": "text", "text": say.text}] if say.text else []
    for index, (name, arguments) in enumerate(say.calls):
        given = arguments if isinstance(arguments, dict) else {}
        blocks.append({"type": "tool_use", "id": f"toolu_{number}_{index}", "name": name, "input": given})
    return {
        "id": f"msg_{number}",
        "type": "message",
        "role": "assistant",
        "model": request.body["model"],
        "content": blocks,
        "stop_reason": "max_tokens" if say.truncated else "tool_use" if say.calls else "end_turn",
        "stop_sequence": None,
        "usage": {"input_tokens": request.size // 4 - 10, "output_tokens": 50, "cache_read_input_tokens": 10},
    }


APIS = {
    "/v1/chat/completions": ("openai", check_openai, openai_reply),
    "/v1/messages": ("anthropic", check_anthropic, anthropic_reply),
}


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self):
        raw = self.rfile.read(int(self.headers["Content-Length"]))
        api, check, render = APIS[self.path]
        request = Request(
            api, {key.lower(): value for key, value in self.headers.items()}, json.loads(raw), len(raw)
        )
        try:
            check(request.body)
            step, number = self.server.next_step(request)
        except (AssertionError, KeyError, ValueError, IndexError) as error:
            self.server.errors.append(error)
            step = Refuse(400, repr(error))
        if step is DROP:
            self.close_connection = True
        elif isinstance(step, Refuse):
            self.answer(step.status, {"error": {"type": "error", "message": step.message}}, step.headers)
        else:
            self.answer(200, render(step, request, number), {})

    def answer(self, status, reply, headers):
        body = json.dumps(reply).encode()
        self.send_response(status)
        for name, value in (
            headers | {"Content-Type": "application/json", "Content-Length": len(body)}
        ).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class Scripted(ThreadingHTTPServer):
    """`script` is a list of steps, taken in order, or a function from a Request to a step."""

    request_queue_size = 128

    def __init__(self, script, api="openai"):
        super().__init__(("127.0.0.1", 0), Handler)
        self.script, self.api, self.requests, self.errors = script, api, [], []
        self.lock = threading.Lock()
        self.url = f"http://127.0.0.1:{self.server_port}/v1"
        self.options = ("--endpoint", self.url, "--llm", "scripted", "--api", api)

    def next_step(self, request):
        with self.lock:
            number = len(self.requests)
            self.requests.append(request)
        return self.script(request) if callable(self.script) else self.script[number], number

    def handle_error(self, request, client_address):
        if not isinstance(sys.exception(), ConnectionError):  # a client may be killed
            self.errors.append(sys.exception())

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
        assert not self.errors
