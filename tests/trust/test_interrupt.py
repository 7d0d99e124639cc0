"""An interrupted check leaves no child process, scratch folder or half-written report."""

import os
import select
import signal
import subprocess
import time
from pathlib import Path

import pytest

PATIENCE_SECONDS = 120
SLOW_MODEL = """\
class Model:
    def reset(self): pass
    def process(self, in_a, in_b): return {"out_y": sum(range(1 << 60))}
"""


def descendants(pid):
    """The number and the name of each process below this one."""
    try:
        lists = [path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children")]
        children = {int(one): Path(f"/proc/{one}/comm").read_text() for text in lists for one in text.split()}
    except OSError:  # One ended meanwhile.
        return {}
    for child in list(children):
        children |= descendants(child)
    return children


def wait_for_descendant(process, name):
    """Returns a descriptor for each descendant, once one has this name."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        found = descendants(process.pid)
        if any(one.startswith(name) for one in found.values()):
            try:
                return [os.pidfd_open(pid) for pid in found]
            except ProcessLookupError:
                continue
        time.sleep(0.05)
    raise AssertionError(f"no {name} was started")


def interrupt(bhave, arguments, name, number, environment=None):
    """Sends the signal while `name` runs. Returns the files left in the scratch folder."""
    scratch = bhave.folder / "scratch"
    scratch.mkdir()
    command = [bhave.path, "check", *arguments, "--engine", "reference", "--json", "--out", "out"]
    environment = os.environ | {"TMPDIR": str(scratch)} | (environment or {})
    with subprocess.Popen(command, cwd=bhave.folder, env=environment, stdout=subprocess.PIPE) as process:
        try:
            children = wait_for_descendant(process, name)
            process.send_signal(number)
            output, _ = process.communicate(timeout=PATIENCE_SECONDS)
        finally:
            process.kill()
    # Only a kill leaves the children for the kernel to end afterwards.
    patience = PATIENCE_SECONDS if number == signal.SIGKILL else 0
    for child in children:
        assert select.select([child], [], [], patience)[0], "a child process is still running"
        os.close(child)
    assert (process.returncode, output) == (-number, b"")
    assert not (bhave.folder / "out").exists()
    return list(scratch.iterdir())


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_while_a_model_runs(bhave, tasks, write, number):
    model = write("model.py", "sum(range(1 << 60))\n" if number == signal.SIGTERM else SLOW_MODEL)
    left = interrupt(
        bhave, [tasks / "adder8", "--model", model, "--limit", "call-seconds=999"], "python", number
    )
    assert not left or number == signal.SIGKILL


def test_while_the_runtime_compiles(bhave, tasks, tmp_path):
    cache = tmp_path / "cache"
    assert not interrupt(bhave, [tasks / "adder8"], "cc1plus", signal.SIGINT, {"XDG_CACHE_HOME": str(cache)})
    assert not list((cache / "bhave").iterdir())
