"""The agent's tools and sandbox, for a trainer that brings its own language model."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from bhave._library import BhaveError, File, Job, Option, Report, json_text
from bhave.verdicts import reward_of


class Opening(NamedTuple):
    system: str
    prompt: str
    tools: list[dict[str, Any]]  # each with name, description and parameters


class Step(NamedTuple):
    observation: str
    reward: float  # 0 until the episode is done
    done: bool
    report: Report  # when done: the report of `check`


class Environment:
    """Episodes of one workflow, for one thread at a time. Keywords are the options of `bhave episode`."""

    def __init__(self, task: File | None = None, *, max_turns: int = 60, **options: Option) -> None:
        self._task, self._max_turns, self._options = task, max_turns, options
        self._job: Job | None = None
        self._turns = 0

    def reset(self, task: File | None = None) -> Opening:
        """Begins an episode in an empty workspace, on `task` or else the last one."""
        self.close()
        self._task = self._task if task is None else task
        job = Job("episode", [] if self._task is None else [self._task], self._options)
        opening = job.run()
        self._job, self._turns = job, 0
        return Opening(opening["system"], opening["prompt"], opening["tools"])

    def step(self, action: str | Mapping[str, Any]) -> Step:
        """One turn: a call, {"name": ..., "arguments": ...}, or a reply whose text holds calls as JSON."""
        if isinstance(action, str):
            step = self._send({"text": action})
        else:
            # As text, so that a number which the library cannot read is the call's fault and no exception.
            arguments = action.get("arguments")
            text = arguments if isinstance(arguments, str | None) else json_text(arguments)
            step = self._send({"name": str(action.get("name")), "arguments": text})
        self._turns += 1
        if step.done or self._turns < self._max_turns:
            return step
        return self.finish()._replace(observation=step.observation)

    def finish(self) -> Step:
        """Ends an episode that has not submitted, which scores 0."""
        return self._send({"finish": True})

    def _send(self, action: Mapping[str, Any]) -> Step:
        if not self._job:
            raise BhaveError("no episode is open: call reset")
        report = self._job.step(action)
        observation, done = report.pop("observation"), report.pop("done")
        if done:
            self.close()
        return Step(observation, reward_of(report), done, report)

    def close(self) -> None:
        """Removes the workspace."""
        if self._job:
            self._job.close()
        self._job = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
