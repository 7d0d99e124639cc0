"""Stands for a trainer: one update with the rewards 0 and 1 for each task. Logs the tasks to `trained`."""

import json
import os
import subprocess
import sys
from pathlib import Path


def pool(*arguments):
    command = [sys.argv[1], "pool", os.environ["BHAVE_POOL"], *arguments, "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


tasks = pool("begin")["start"]
for task in tasks:
    rollouts = [{"reward": reward, "note": f"attempt at {Path(task).name}"} for reward in (0, 1)]
    Path("group.json").write_text(json.dumps({"task": task, "rollouts": rollouts}))
    pool("record", "group.json")
with open("trained", "a") as log:
    names = sorted(Path(task).name for task in tasks)
    print(os.environ["BHAVE_ROUND"], os.environ["BHAVE_UPDATES"], *names, file=log)
