"""Running the example in a command's --help, with what it expects of its user."""

import json
import re
import shlex

from agent.adder import GIVE_UP, TASK
from agent.scripted import Scripted, call
from train.samples import write_task

ENDPOINT = "http://127.0.0.1:8000/v1"

TRAINER = """#!/bin/sh
"$BHAVE" pool "$BHAVE_POOL" begin
echo '{"task": "'"$(pwd -P)"'/task", "rollouts": [{"reward": 0}, {"reward": 1}]}' > group.json
"$BHAVE" pool "$BHAVE_POOL" record group.json
"""


def commands(bhave):
    return re.findall(r"^  ([a-z]+)  ", bhave("help", status=0).stdout, re.MULTILINE)


def flags(bhave, command):
    return re.findall(r"^  (--?[\w-]+)", bhave(command, "--help", status=0).stdout, re.MULTILINE)


def example(bhave, command):
    """Its words after `bhave`."""
    page = bhave(command, "--help", status=0).stdout
    return shlex.split(re.search(rf"^example: bhave ({command}\b.*)$", page, re.MULTILINE)[1])


def give_up(request):
    return call("finish", experience="Nothing.") if "finish" in request.tools else GIVE_UP


def furnish(bhave):
    folder = bhave.folder
    (folder / "tasks").symlink_to(TASK.parent)
    (folder / "jobs.jsonl").write_text(json.dumps({"id": 1, "task": str(TASK), "rtl": [f"{TASK}/rtl.sv"]}))
    (folder / "sources").mkdir()
    (folder / "sources/add.c").write_text("int add(int a, int b) { return a + b; }\n")
    (folder / "train.sh").write_text(TRAINER)
    (folder / "train.sh").chmod(0o755)
    bhave("pool", "pool.sqlite", "add", write_task(folder / "task", "in_a"), status=0)


def run_example(bhave, words, status):
    """Returns its JSON. A scripted server stands for the language model, and the effort is the least."""
    furnish(bhave)
    least = ["--effort", "baseline"] if "--effort" in flags(bhave, words[0]) else []
    with Scripted(give_up) as server:
        words = [server.url if word == ENDPOINT else word for word in words]
        assert all(word == server.url for word in words if "://" in word)
        printed = bhave(*words, *least, "--json", status=status, env={"BHAVE": str(bhave.path)}).stdout
    return json.loads(printed or "{}")
