"""An external memory as a model sees it. The parent holds the cells; this side caches them in blocks."""

from __future__ import annotations

from operator import index

from failures import LIMIT, TYPE_CHECKING, Failure
from wire import WRITE, Channel, header, words

if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any


class Memory:
    def __init__(self, layout: dict[str, Any], channel: Channel) -> None:
        self._layout, self._channel = layout, channel
        self._depth: int = 1 << layout["addr_width"]
        self._mask: int = (1 << layout["data_width"]) - 1
        self._cells: dict[int, int] = {}
        self._written: set[int] = set()
        self._changes: dict[int, int] = {}  # Not yet sent to the parent.

    def _checked(self, address: int) -> int:
        address = index(address)
        if not 0 <= address < self._depth:
            raise IndexError(f"address {address} is outside the memory '{self._layout['name']}'")
        return address

    def _fetch(self, address: int) -> int:
        count = self._layout["block"]
        first = address - address % count
        block = self._channel.fetch_cells(self._layout["index"], first)
        for cell in range(first, first + count):
            self._cells.setdefault(cell, block & self._mask)
            block >>= self._layout["data_width"]
        return self._cells[address]

    def __getitem__(self, address: int | slice) -> int | list[int]:
        if isinstance(address, slice):
            return [self.get(cell) for cell in range(self._depth)[address]]
        return self.get(address)

    def get(self, address: int, _default: object = None) -> int:
        value = self._cells.get(address) if type(address) is int else None
        if value is not None:
            return value
        address = self._checked(address)
        return self._cells[address] if address in self._cells else self._fetch(address)

    def __setitem__(self, address: int | slice, value: Any) -> None:
        if isinstance(address, slice):
            cells, values = range(self._depth)[address], list(value)
            if len(cells) != len(values):
                raise ValueError(f"cannot store {len(values)} values in {len(cells)} cells of a memory")
            for position, cell in enumerate(cells):
                self[cell] = values[position]
            return
        address = self._checked(address)
        self._cells[address] = self._changes[address] = index(value) & self._mask

    def __len__(self) -> int:
        return self._depth

    def __bool__(self) -> bool:
        return True

    def __contains__(self, address: object) -> bool:
        return isinstance(address, int) and 0 <= address < self._depth

    def __iter__(self) -> Iterator[int]:
        return map(self.get, range(self._depth))

    def keys(self) -> list[int]:
        if self._layout["is_preloaded"]:
            raise Failure(
                LIMIT, f"the cells of the preloaded memory '{self._layout['name']}' cannot be listed"
            )
        return sorted(self._written.union(self._changes))

    def values(self) -> list[int]:
        return list(map(self.get, self.keys()))

    def items(self) -> list[tuple[int, int]]:
        return [(address, self.get(address)) for address in self.keys()]

    def clear(self) -> None:
        """Has no effect: the contents survive a reset."""


def stand_in(memory: Memory) -> Memory:
    """The same contents, in a memory whose writes go nowhere."""
    copy = Memory(memory._layout, memory._channel)
    copy._cells, copy._written = dict(memory._changes), memory._written.union(memory._changes)
    return copy


def drop_cache(memory: Memory) -> None:
    memory._cells.clear()


def drop_changes(memory: Memory) -> None:
    for address in memory._changes:
        del memory._cells[address]
    memory._changes.clear()


def send_changes(memory: Memory, events: list[bytes]) -> None:
    event, size = header(WRITE, memory._layout["index"]), 16 + 8 * words(memory._layout["data_width"])
    for address, value in memory._changes.items():
        events.append((event | address << 64 | value << 128).to_bytes(size, "little"))
    memory._written.update(memory._changes)
    memory._changes.clear()
