"""Runs a behavior model for bhave, one instance for each lane. It knows nothing of the verdict."""

from __future__ import annotations

import json
import time

from failures import TYPE_CHECKING, Failure
from loader import Loader
from runs import Run, Task, start_run
from values import Rows
from wire import ALLOWS, DESCRIBE, DONE, FAIL, FAILURE, LAST, RESET, STEP, TEXT_BYTES, Channel, header

if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

# The parent allows each lane its time only once it has heard of the lane before.
FLUSH_SECONDS = 0.1


def done(answer: int) -> bytes:
    return header(DONE | LAST, answer).to_bytes(8, "little")


class Server:
    def __init__(self, setup: dict[str, Any]) -> None:
        self.channel = Channel()
        self.task = Task(setup)
        self.loader = Loader(setup)
        self.watch = self.loader.watch
        self.runs: dict[int, Run] = {}
        self.no_rows = Rows([])
        self.rows = {ALLOWS: Rows(self.task.field_widths)}

    def call(self, command: int, lane: int, row: Sequence[int], events: list[bytes]) -> int:
        """Returns the answer that goes with DONE."""
        if command == STEP:
            self.runs[lane].step(row, events)
        elif command == RESET:
            self.runs[lane].reset()
        elif command == ALLOWS:
            return self.runs[lane].allows(row)
        else:
            self.runs.pop(lane, None)
            run = self.runs[lane] = start_run(self.task, self.loader, self.channel)
            if STEP not in self.rows:
                self.rows[STEP] = Rows(self.task.step_widths(run.style))
            if command == DESCRIBE:
                return run.style << 1 | bool(run.allows_arguments)
        return 0

    def report(self, failure: Failure) -> None:
        source = self.watch.sources.get(failure.path, 0)
        cut = failure.text.replace("\0", " ").encode(errors="replace")[: TEXT_BYTES - 1]
        text = cut.decode(errors="ignore").encode()
        place = max(failure.line, 0), max(failure.column, 0)
        self.channel.pending += FAILURE.pack(FAIL | LAST, failure.kind, source, *place, text)

    def serve_lane(self, command: int, lane: int, row: Sequence[int]) -> None:
        events: list[bytes] = []
        try:
            self.watch.begin("loop_steps" if command >= RESET else "compile_steps")
            answer = self.call(command, lane, row, events)
            self.watch.end()
        except BaseException as error:
            events.clear()
            self.runs.pop(lane, None)
            self.report(self.watch.explain(error))
            return
        pending = self.channel.pending
        if not events:
            pending += done(answer)
            return
        pending += b"".join(events)
        pending[1 - len(events[-1])] = LAST >> 8

    def serve(self) -> None:
        self.channel.pending += b"r"
        mask, lanes = 0, []
        while True:
            command, strikes, new_mask, data = self.channel.receive()
            self.watch.strikes = min(max(self.watch.strikes, strikes), self.watch.max_strikes)
            if new_mask != mask:
                mask, lanes = (
                    new_mask,
                    [lane for lane in range(new_mask.bit_length()) if new_mask >> lane & 1],
                )
            flushed = time.monotonic()
            for position, row in enumerate(self.rows.get(command, self.no_rows).split(data, len(lanes))):
                self.serve_lane(command, lanes[position], row)
                if time.monotonic() - flushed > FLUSH_SECONDS:
                    self.channel.flush()
                    flushed = time.monotonic()


def main() -> None:
    with open("setup.json", encoding="utf-8") as file:
        setup = json.load(file)
    Server(setup).serve()


if __name__ == "__main__":
    main()
