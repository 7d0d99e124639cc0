"""Fixtures for tests against a scripted language model."""

import pytest
from agent.adder import TASK
from agent.scripted import Scripted


@pytest.fixture(params=["openai", "anthropic"])
def api(request):
    return request.param


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch):
    """No real key and no proxy takes part in a test."""
    monkeypatch.delenv("OPENAI_API_KEY", raising=False)
    monkeypatch.delenv("ANTHROPIC_API_KEY", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")


@pytest.fixture
def solve(bhave, api):
    """Runs `bhave solve` against a script, and returns the report and the requests."""

    def run(script, *options, task=TASK, **arguments):
        with Scripted(script, api) as server:
            report = bhave.json("solve", task, *server.options, "--effort", "baseline", *options, **arguments)
        return report, server.requests

    return run
