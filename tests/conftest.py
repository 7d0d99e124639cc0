"""Fixtures for tests that drive the command line. BHAVE names the program; it defaults to build/bhave."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
STATUSES = {0: "pass", 1: "fail", 2: "error", 3: "unresolved"}


class Bhave:
    """Runs the program in the test's own folder. A crash or a sanitizer's report fails the test."""

    def __init__(self, folder):
        self.path = ROOT / os.environ.get("BHAVE", "build/bhave")
        self.folder = folder

    def __call__(self, *arguments, status=None, env=None, stdin=None, timeout=300):
        done = subprocess.run(
            [self.path, *map(str, arguments)],
            cwd=self.folder,
            env=os.environ | (env or {}),
            input=stdin or "",
            capture_output=True,
            text=True,
            errors="replace",
            timeout=timeout,
        )
        allowed = STATUSES if status is None else [status]
        assert done.returncode in allowed, f"exit status {done.returncode}\n{done.stdout}\n{done.stderr}"
        return done

    def json(self, *arguments, **options):
        """The report of a run with --json."""
        return json.loads(self(*arguments, "--json", **options).stdout)


@pytest.fixture
def bhave(tmp_path):
    return Bhave(tmp_path)


@pytest.fixture(scope="session")
def tasks():
    """The folder of example tasks."""
    return ROOT / "tasks"


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a file in the folder where `bhave` runs, and returns its path."""

    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file
