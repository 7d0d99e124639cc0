"""The ways in which a call into a model ends badly, and the watch that ends it."""

from __future__ import annotations

import signal
import sys
import time
from itertools import repeat

TYPE_CHECKING = False  # Importing `typing` would slow the start.
if TYPE_CHECKING:
    from types import FrameType
    from typing import Any, NoReturn

# As in cpython_wire.h.
ERROR, LIMIT, FORBIDDEN, COMPILE, INTERFACE = range(5)

# The builtin that each round of a loop calls. No source text can spell it.
ROUND = "loop round"

WATCH_SECONDS = 0.02
MAX_STRIKES = 2
STRIKE_DIVISOR = 8
OUTSIDE_EVENTS = (
    "open",
    "os.",
    "socket.",
    "subprocess.",
    "ctypes.",
    "shutil.",
    "mmap.",
    "fcntl.",
    "resource.",
)


class Failure(BaseException):
    """Ends a run. `path` and `line` give the place where no traceback does."""

    def __init__(self, kind: int, text: str, path: str = "", line: int = 0, column: int = 0) -> None:
        self.kind, self.text, self.path, self.line, self.column = kind, text, path, line, column


class Watch:
    """Holds each call to its limits, and remembers an offence even if the model catches the exception.

    This gives good messages. Safety comes from the sandbox: nothing here can stop a model that sets out to
    defeat it.
    """

    def __init__(self, setup: dict[str, Any], builtins: dict[str, Any]) -> None:
        self.limits: dict[str, Any] = setup["limits"]
        self.sources = {file["path"]: number for number, file in enumerate(setup["files"], 1)}
        self.builtins = builtins
        # A submission that has reached a limit cannot pass, so each strike shortens the next wait.
        self.strikes, self.max_strikes = 0, 0 if setup["is_golden"] else MAX_STRIKES
        self.rounds = repeat(None, 0)
        self.round_limit = "loop_steps"
        self.offence: Failure | None = None
        self.in_call = False
        self.first_seen = 0.0
        self.library_folders = tuple(sys.path[1:])
        signal.signal(signal.SIGPROF, self.check_time)
        signal.setitimer(signal.ITIMER_PROF, WATCH_SECONDS, WATCH_SECONDS)
        sys.addaudithook(self.audit)

    def begin(self, round_limit: str) -> None:
        self.round_limit = round_limit
        self.rounds = repeat(None, self.limits[round_limit]["value"] // STRIKE_DIVISOR**self.strikes + 1)
        self.builtins[ROUND] = self.rounds.__next__
        self.offence = None
        self.first_seen = 0.0
        self.in_call = True

    def end(self) -> None:
        if self.offence:
            raise self.offence
        if not self.rounds.__length_hint__():
            raise self.limit(self.round_limit)
        self.in_call = False

    def limit(self, name: str) -> Failure:
        return Failure(LIMIT, self.limits[name]["text"])

    def offend(self, failure: Failure) -> NoReturn:
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_code.co_filename not in self.sources:
            frame = frame.f_back
        if frame:
            failure.path, failure.line = frame.f_code.co_filename, frame.f_lineno or 0
        self.offence = self.offence or failure
        raise failure

    def forbid(self, text: str) -> NoReturn:
        self.offend(Failure(FORBIDDEN, text))

    def check_time(self, _signal: int, frame: FrameType | None) -> None:
        if not self.in_call:
            return
        now = time.process_time()
        self.first_seen = self.first_seen or now
        if now - self.first_seen <= self.limits["call_seconds"]["value"] / STRIKE_DIVISOR**self.strikes:
            return
        # Only the model's own code is interrupted: ours may be halfway through a message.
        if frame and frame.f_globals.get("__builtins__") is self.builtins:
            self.offend(self.limit("call_seconds"))

    def audit(self, event: str, arguments: tuple[object, ...]) -> None:
        if not self.in_call or not event.startswith(OUTSIDE_EVENTS):
            return
        path = arguments[0] if event in ("open", "os.listdir") else None
        # The permitted modules import others as they need them.
        if not (type(path) is str and path.startswith(self.library_folders) and ".." not in path):
            self.forbid(f"a model may not reach outside itself ({event})")

    def explain(self, error: BaseException) -> Failure:
        """The failure that an exception from a call stands for, with its place."""
        failure = self.offence or self.classify(error)
        self.in_call = False
        trace = None if self.offence else error.__traceback__
        while trace:
            if trace.tb_frame.f_code.co_filename in self.sources:
                failure.path, failure.line = trace.tb_frame.f_code.co_filename, trace.tb_lineno or 0
            trace = trace.tb_next
        if failure.kind == LIMIT:
            self.strikes = min(self.strikes + 1, self.max_strikes)
        return failure

    def classify(self, error: BaseException) -> Failure:
        if not self.rounds.__length_hint__():
            return self.limit(self.round_limit)
        if type(error) is Failure:
            return error
        if isinstance(error, MemoryError):
            return self.limit("memory_mb")
        try:
            detail = str.__str__(str(error))
        except BaseException:
            detail = ""
        return Failure(ERROR, type(error).__name__ + (": " + detail if detail else ""))
