"""One run of a model: its instance, its memories, and the three ways of calling it."""

from __future__ import annotations

from failures import ERROR, INTERFACE, TYPE_CHECKING, Failure
from memory import Memory, drop_cache, drop_changes, send_changes, stand_in
from merge import clone, merge
from values import Arguments, Outputs, decode, describe, failure_at

if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from loader import Loader
    from wire import Channel

    Json = dict[str, Any]

# As ModelStyle in model.h.
PER_TRANSACTION, PER_SLOT, PER_CLOCK = range(3)


class Task:
    """The interface. A row's columns are the input fields, a flag for each endpoint, then the slot's own."""

    def __init__(self, setup: Json) -> None:
        self.is_golden: bool = setup["is_golden"]
        self.clocks: list[Json] = setup["clocks"]
        self.memories: list[Json] = setup["memories"]
        self.endpoints: list[Json] = setup["endpoints"]
        self.inputs = [endpoint for endpoint in self.endpoints if endpoint["is_input"]]
        self.outputs = [endpoint for endpoint in self.endpoints if not endpoint["is_input"]]
        self.fields = fields_of(self.inputs)
        for column, entry in enumerate(self.fields + self.endpoints):
            entry["column"] = column
        self.field_widths: list[int] = [field["type"]["width"] for field in self.fields]
        self.all_outputs = self.emitter(self.outputs)

    def emitter(self, endpoints: list[Json]) -> Outputs:
        return Outputs(endpoints, ignore_extra=self.is_golden)

    def step_widths(self, style: int) -> list[int]:
        own = {PER_SLOT: [64], PER_CLOCK: [len(self.clocks)] * 2}.get(style)
        return self.field_widths + ([1] * len(self.endpoints) + own if own else [])


def fields_of(endpoints: list[Json]) -> list[Json]:
    return [field for endpoint in endpoints for field in endpoint["fields"]]


class Run:
    """Calls `process`."""

    style = PER_TRANSACTION

    def __init__(self, task: Task, model: object, channel: Channel) -> None:
        self.task = task
        self.model: Any = model
        self.method("reset")
        self.memories = {layout["name"]: Memory(layout, channel) for layout in task.memories}
        if self.memories:
            self.attach_memories()
        self.allows_arguments = None
        if task.is_golden and hasattr(model, "allows"):
            self.allows_arguments = Arguments("allows", self.method("allows"), task.fields, takes_all=False)
        self.bind_handlers()

    def method(self, name: str) -> object:
        method = getattr(self.model, name, None)
        if not callable(method):
            raise Failure(INTERFACE, f"the class {type(self.model).__name__} has no method '{name}'")
        return method

    def bind_handlers(self) -> None:
        self.arguments = Arguments("process", self.method("process"), self.task.fields)

    def attach_memories(self) -> None:
        """Binds the memories, and undoes whatever `reset` does to them, whoever calls it."""
        own_reset = self.model.reset

        def bind(memories: dict[str, Memory]) -> None:
            for name, memory in memories.items():
                object.__setattr__(self.model, name, memory)

        def reset(_model: object, *values: object, **options: object) -> object:
            bind({name: stand_in(memory) for name, memory in self.memories.items()})
            try:
                return own_reset(*values, **options)
            finally:
                bind(self.memories)

        bind(self.memories)
        type(self.model).reset = reset  # The class belongs to this run alone.

    def reset(self) -> None:
        for memory in self.memories.values():
            drop_cache(memory)
        self.model.reset()

    def allows(self, row: Sequence[int]) -> bool:
        assert self.allows_arguments
        allowed = bool(self.model.allows(**self.allows_arguments.bind(row)))
        for memory in self.memories.values():
            drop_changes(memory)
        return allowed

    def emit(self, outputs: Outputs, handler: object, result: object, events: list[bytes]) -> None:
        for memory in self.memories.values():
            send_changes(memory, events)
        try:
            outputs.emit(result, events)
        except Failure as failure:
            raise failure_at(handler, failure.kind, failure.text) from None

    def step(self, row: Sequence[int], events: list[bytes]) -> None:
        process = self.model.process
        self.emit(self.task.all_outputs, process, process(**self.arguments.bind(row)), events)


class SlotRun(Run):
    """Calls `process_slot`."""

    style = PER_SLOT

    def bind_handlers(self) -> None:
        self.method("process_slot")
        self.emitters = {endpoint["name"]: self.task.emitter([endpoint]) for endpoint in self.task.outputs}

    def slot(self, row: Sequence[int]) -> Json:
        task = self.task
        controls = {clock["reset"]: int(clock["reset_active_low"]) for clock in task.clocks if clock["reset"]}
        controls.update(
            {output["ready"]: row[output["column"]] for output in task.outputs if output["ready"]}
        )
        inputs = {
            one["name"]: {
                field["port"]: decode(field["type"], row[field["column"]]) for field in one["fields"]
            }
            for one in task.inputs
            if row[one["column"]]
        }
        return {"index": row[-1], "ticks": (), "controls": controls, "inputs": inputs}

    def step(self, row: Sequence[int], events: list[bytes]) -> None:
        handler = self.model.process_slot
        result = handler(self.slot(row))
        if result is not None and not isinstance(result, dict):
            raise failure_at(
                handler, ERROR, f"process_slot() must return a dict or None, not {describe(result)}"
            )
        for name in result or ():
            if name not in self.emitters:
                raise failure_at(
                    handler, ERROR, f"process_slot() names {name!r}, which is not an output endpoint"
                )
        for name, outputs in self.emitters.items():
            self.emit(outputs, handler, result.get(name) if result else None, events)


class Domain:
    def __init__(self, run: Run, clock: int) -> None:
        task = run.task
        self.bit = 1 << clock
        name = task.clocks[clock]["name"]
        self.process_name, self.reset_name, self.ready_name = (
            f"process_{name}",
            f"reset_{name}",
            f"{name}_ready",
        )
        self.inputs = [endpoint for endpoint in task.inputs if endpoint["clock"] == clock]
        self.arguments = Arguments(self.process_name, run.method(self.process_name), fields_of(self.inputs))
        self.outputs = task.emitter([endpoint for endpoint in task.outputs if endpoint["clock"] == clock])


class ClockRun(Run):
    """Calls `process_<domain>` and `reset_<domain>`."""

    style = PER_CLOCK

    def bind_handlers(self) -> None:
        self.domains = [Domain(self, clock) for clock in range(len(self.task.clocks))]

    def is_due(self, domain: Domain, row: Sequence[int]) -> bool:
        ticks, resets = row[-2:]
        if not ticks & domain.bit:
            return False
        if resets & domain.bit:
            return hasattr(self.model, domain.reset_name)
        return all(row[endpoint["column"]] for endpoint in domain.inputs)

    def call(self, model: object, domain: Domain, row: Sequence[int], events: list[bytes]) -> None:
        if row[-1] & domain.bit:
            getattr(model, domain.reset_name)()
            return
        if hasattr(model, domain.ready_name):
            method = getattr(model, domain.ready_name)
            ready = method()
            if type(ready) is not bool:
                raise failure_at(
                    method, ERROR, f"{domain.ready_name}() must return a bool, not {describe(ready)}"
                )
            if not ready:
                return
        handler = getattr(model, domain.process_name)
        self.emit(domain.outputs, handler, handler(**domain.arguments.bind(row)), events)

    def step(self, row: Sequence[int], events: list[bytes]) -> None:
        if row[-1] == (1 << len(self.domains)) - 1:
            self.model.reset()
            return
        due = [domain for domain in self.domains if self.is_due(domain, row)]
        if len(due) == 1:
            self.call(self.model, due[0], row, events)
        elif due:
            versions = [clone(self.model, set()) for _ in due]
            for position, domain in enumerate(due):
                self.call(versions[position], domain, row, events)
            self.model = merge(self.model, versions, "self")


def start_run(task: Task, loader: Loader, channel: Channel) -> Run:
    if len(task.clocks) > 1:
        return ClockRun(
            task, loader.load_class([f"process_{clock['name']}" for clock in task.clocks])(), channel
        )
    model = loader.load_class(["process", "process_slot"])()
    per_slot = hasattr(model, "process_slot") and (len(task.endpoints) > 2 or not hasattr(model, "process"))
    return (SlotRun if per_slot else Run)(task, model, channel)
