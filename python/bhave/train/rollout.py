"""One attempt at a task, as tokens. Generated tokens are kept as they came, and never encoded again."""

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

from bhave._library import InternalError, Report
from bhave.environment import Environment, Opening, Step
from bhave.train.loss import Segment
from bhave.train.settings import Settings

Action = str | Mapping[str, Any]

CLEARED = (
    "The context window filled, so the conversation so far was cleared. Your files are as you left them."
)


class World(Protocol):
    """What a rollout needs of bhave.Environment."""

    def reset(self, task: str, /) -> Opening: ...
    def step(self, action: Action, /) -> Step: ...
    def finish(self) -> Step: ...
    def close(self) -> None: ...


class Codec(Protocol):
    """Between a conversation and a policy's tokens."""

    def prompt(self, opening: Opening, /) -> list[int]: ...

    def actions(self, opening: Opening, prompt: list[int], reply: list[int], /) -> list[Action]:
        """The reply's tool calls, or else its text alone."""

    def results(self, reply: list[int], results: list[tuple[Action, str]], /) -> list[int]:
        """All that lies between this reply and the next."""


def agent_world(settings: Settings) -> Callable[[], World]:
    """The agent's tools and sandbox. The rollout counts the turns, as a reply may hold several calls."""
    return lambda: Environment(
        max_turns=sys.maxsize, workflow=settings.workflow, effort=settings.effort, threads=1
    )


class Rollout:
    """Until it is `done`: generate up to `reply_tokens` after `context()`, and give them to `advance`."""

    def __init__(self, task: str, world: World, codec: Codec, settings: Settings) -> None:
        self.task, self._world, self._codec, self._settings = task, world, codec, settings
        self.segments: list[Segment] = []
        self.turns: list[list[Report]] = []
        self.done, self.reward = False, 0.0
        self.report: Report = {}
        self.fault: InternalError | None = None  # ours, so the reward means nothing

    def context(self) -> list[int]:
        if not self.segments:
            self._opening = self._world.reset(self.task)
            self._open_window(f"You have {self._settings.max_turns} turns.")
        return self.segments[-1].prompt + self.segments[-1].completion

    def advance(self, reply: Sequence[int]) -> None:
        context, reply = self.context(), list(reply)
        self.segments[-1].extend(reply, generated=True)
        try:
            results = self._act(self._codec.actions(self._opening, context, reply))
        except InternalError as fault:
            self.done, self.fault = True, fault
        if self.done:
            self.close()
            return
        tokens = self._codec.results(reply, results)
        if self._leaves_room(len(context) + len(reply) + len(tokens)):
            self.segments[-1].extend(tokens, generated=False)
        else:
            self._open_window(f"{CLEARED} You have {self._settings.max_turns - len(self.turns)} turns left.")

    def record(self) -> Report:
        """What the pool keeps for the Analysts."""
        return {"reward": self.reward, "report": self.report, "turns": self.turns}

    def close(self) -> None:
        self._world.close()

    def _act(self, actions: list[Action]) -> list[tuple[Action, str]]:
        results = []
        for action in actions:
            step = self._world.step(action)
            results.append((action, step.observation))
            if step.done:
                break
        self.turns.append([{"action": action, "result": result} for action, result in results])
        if not step.done and len(self.turns) == self._settings.max_turns:
            step = self._world.finish()
        self.done, self.reward, self.report = step.done, step.reward, step.report
        return results

    def _leaves_room(self, tokens: int) -> bool:
        return tokens + self._settings.reply_tokens <= self._settings.window

    def _open_window(self, note: str) -> None:
        prompt = self._codec.prompt(self._opening._replace(prompt=f"{self._opening.prompt}\n\n{note}"))
        if not self._leaves_room(len(prompt)):
            raise ValueError(f"the prompt of {self.task} leaves no room for a reply in the window")
        self.segments.append(Segment(prompt))
