"""A scoreboard testbench for one input and one output. It runs in the folder that cocotb_peer.py fills."""

import importlib
import json
from collections import deque
from pathlib import Path
from typing import Any

import cocotb
from cocotb.triggers import Timer

RESET_CYCLES, TAIL_CYCLES = 3, 200
Json = dict[str, Any]


class Side:
    """The pins of an endpoint. A control that it lacks is None."""

    def __init__(self, dut: Any, endpoint: Json) -> None:
        adapter = endpoint["adapter"]
        driven, sampled = adapter["environment_controls"], adapter["artifact_controls"]
        self.driven = dut[driven[0]] if driven else None
        self.sampled = dut[sampled[0]] if sampled else None
        self.pins = {field["name"]: dut[field["port"]] for field in endpoint["fields"]}
        self.masks = {field["name"]: (1 << field["type"]["width"]) - 1 for field in endpoint["fields"]}

    def drive(self, level: int) -> None:
        if self.driven is not None:
            self.driven.value = level

    def is_willing(self) -> bool:
        return self.sampled is None or bool(self.sampled.value)

    def bits(self, record: Json) -> dict[str, int]:
        return {name: record[name] & mask for name, mask in self.masks.items()}


class Bench:
    def __init__(self, dut: Any, interface: Json) -> None:
        by_direction = {endpoint["direction"]: endpoint for endpoint in interface["endpoints"]}
        self.source, self.sink = Side(dut, by_direction["in"]), Side(dut, by_direction["out"])
        self.domain = next(iter(interface["clocks"]), None)
        self.dut = dut
        self.half_period = Timer(5, "ns")

    async def cycle(self, row: Json | None, ready: int) -> tuple[bool, dict[str, int] | None]:
        """Whether the row was taken, and the output if there was one."""
        if self.domain:
            self.dut[self.domain["clock"]].value = 0
        self.source.drive(row is not None)
        self.sink.drive(ready)
        for name, pin in self.source.pins.items():
            pin.value = row[name] & self.source.masks[name] if row else 0
        await self.half_period
        is_taken = row is not None and self.source.is_willing()
        has_output = ready and self.sink.is_willing()
        output = {name: int(pin.value) for name, pin in self.sink.pins.items()} if has_output else None
        if self.domain:
            self.dut[self.domain["clock"]].value = 1
            await self.half_period
        return is_taken, output

    async def reset(self) -> None:
        if self.domain:
            pin, is_low = self.dut[self.domain["reset"]], self.domain["reset_active_low"]
            pin.value = int(not is_low)
            for _ in range(RESET_CYCLES):
                await self.cycle(None, 1)
            pin.value = int(is_low)

    async def run(self, model: Any, rows: deque[Json], readies: list[int]) -> None:
        expected: deque[Json] = deque()
        for row in rows:
            answer = model.process(**row) or []
            expected += [answer] if isinstance(answer, dict) else answer
        levels = iter(readies)
        tail = TAIL_CYCLES if self.source.driven is not None else 0
        while rows or expected or tail:
            tail -= not (rows or expected)
            is_taken, output = await self.cycle(rows[0] if rows else None, next(levels, 1))
            if is_taken:
                rows.popleft()
            if output is not None:
                assert output == self.sink.bits(expected.popleft())


def rows_of(witness: Json) -> deque[Json]:
    rows: deque[Json] = deque()
    for entry in witness["inputs"]:
        fields = entry.get("fields", entry)
        row = {name: int(value, 0) if isinstance(value, str) else value for name, value in fields.items()}
        rows += [row] * entry.get("repeat", 1)
    return rows


@cocotb.test()
async def baseline(dut: Any) -> None:
    bench = Bench(dut, json.loads(Path("interface.json").read_text()))
    model = next(
        item for item in vars(importlib.import_module("behavior")).values() if hasattr(item, "process")
    )()
    model.reset()
    transactions = 0
    for witness in json.loads(Path("stimuli.json").read_text()):
        # Without a reset pin the design keeps its state from run to run, so the model must too.
        if bench.domain:
            model.reset()
        await bench.reset()
        rows = rows_of(witness)
        transactions += len(rows)
        await bench.run(model, rows, witness.get("ready", []))
    print(f"transactions={transactions}")
