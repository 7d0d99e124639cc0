"""What the agent loop itself costs, against a server on loopback that answers at once.

The time of a turn is shown beside that of the official `openai` client, which sends the same requests and
runs no command.
"""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

import openai

ROOT = Path(__file__).resolve().parent.parent
BHAVE = Path(os.environ.get("BHAVE", ROOT / "build/bhave")).resolve()
TASK = ROOT / "tasks/div32"
TURNS, SIDE_BY_SIDE = 60, 32


def next_call(turn: int) -> tuple[str, dict[str, object]]:
    """Each command prints 9 KB, so the window is full before the last turn."""
    if turn < TURNS - 2:
        return "run_command", {"command": "seq 2000"}
    if turn == TURNS - 2:
        files = {"design.sv": TASK / "rtl.sv", "model.py": TASK / "behavior.py"}
        writes = [f"cat > {name} <<'END_'\n{path.read_text()}\nEND_\n" for name, path in files.items()]
        return "run_command", {"command": "".join(writes)}
    return "submit", {"rtl": ["design.sv"], "model": ["model.py"]}


class Instant(BaseHTTPRequestHandler):
    """One connection is one rollout."""

    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    turn = 0
    server: "Server"

    def do_POST(self) -> None:
        request = self.rfile.read(int(self.headers["Content-Length"]))
        if len(self.server.first_requests) < TURNS:
            self.server.first_requests.append(request)
        if self.turn == TURNS - 1:
            self.server.all_at_the_end.wait()
        name, arguments = next_call(self.turn)
        self.turn += 1
        call = {
            "id": f"c{self.turn}",
            "type": "function",
            "function": {"name": name, "arguments": json.dumps(arguments)},
        }
        body = json.dumps({"choices": [{"message": {"role": "assistant", "tool_calls": [call]}}]}).encode()
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        pass


class Server(ThreadingHTTPServer):
    request_queue_size = 128

    def __init__(self, rollouts: int) -> None:
        super().__init__(("127.0.0.1", 0), Instant)
        self.url = f"http://127.0.0.1:{self.server_port}/v1"
        self.first_requests: list[bytes] = []
        self.all_at_the_end = threading.Barrier(rollouts)  # where they hold the most
        threading.Thread(target=self.serve_forever, daemon=True).start()


def tree_bytes(process: int) -> int:
    """The resident memory of a process and its descendants. Shared pages count once for each."""
    try:
        own = int(Path(f"/proc/{process}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")
        lists = [path.read_text() for path in Path(f"/proc/{process}/task").glob("*/children")]
    except OSError:
        return 0
    return own + sum(tree_bytes(int(child)) for children in lists for child in children.split())


def run(server: Server, *arguments: str) -> tuple[dict[str, Any], float, float]:
    """Returns the report, the processor seconds and the peak megabytes, children included."""
    command = [str(BHAVE), *arguments, str(TASK), "--endpoint", server.url, "--llm", "instant", "--json"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as process,
        ThreadPoolExecutor() as reader,
    ):
        assert process.stdout
        output, peak = reader.submit(process.stdout.read), 0
        while not output.done():
            peak = max(peak, tree_bytes(process.pid))
            time.sleep(0.05)
        usage = os.wait4(process.pid, 0)[2]
    return (
        json.loads(output.result()),
        usage.ru_utime + usage.ru_stime,
        max(peak, usage.ru_maxrss << 10) / 1e6,
    )


def peer_seconds(server: Server) -> float:
    client = openai.OpenAI(base_url=server.url, api_key="none")
    requests = [json.loads(request) for request in server.first_requests]
    began = time.thread_time()
    for request in requests:
        client.chat.completions.create(**request)
    return time.thread_time() - began


def main() -> int:
    os.environ.pop("OPENAI_API_KEY", None)
    os.environ["no_proxy"] = "127.0.0.1"
    server = Server(1)
    report, seconds, _ = run(server, "solve", "--effort", "baseline")
    assert (report["turns"], report["reward"]) == (TURNS, 1), report
    ours, peer = 1000 * seconds / TURNS, 1000 * peer_seconds(server) / TURNS
    print(f"a turn: {ours:.1f} ms of processor time, with the sandboxed command and a share of the scoring")
    print(f"the openai client: {peer:.1f} ms; ours is {ours / peer:.2f} of that")
    count = str(SIDE_BY_SIDE)
    report, seconds, peak = run(
        Server(SIDE_BY_SIDE), "eval", "--samples", count, "--jobs", count, "--threads", "2"
    )
    assert (report["overall"]["rollouts"], report["overall"]["reward"]) == (SIDE_BY_SIDE, 1), report
    print(f"{count} rollouts side by side: {peak:.0f} MB at most, {seconds:.0f} s of processor time")
    return 0


if __name__ == "__main__":
    sys.exit(main())
