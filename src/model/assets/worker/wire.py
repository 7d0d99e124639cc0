"""The channel to the parent process. cpython_wire.h describes the messages."""

from __future__ import annotations

import os
import struct

CHANNEL = 3
DESCRIBE, CONSTRUCT, RESET, STEP, ALLOWS, CELLS = range(6)
DONE, EMIT, WRITE, READ, FAIL = range(5)
LAST = 1 << 8
TEXT_BYTES = 496

REQUEST = struct.Struct("<HHIQ")
FAILURE = struct.Struct(f"<QIIII{TEXT_BYTES}s")


def words(width: int) -> int:
    return (width + 63) // 64


def header(kind: int, index: int = 0) -> int:
    return kind | index << 32


class Channel:
    def __init__(self) -> None:
        self.reader = open(CHANNEL, "rb", closefd=False)  # noqa: SIM115 (it lives as long as the process)
        self.pending = bytearray()

    def flush(self) -> None:
        while self.pending:
            del self.pending[: os.write(CHANNEL, self.pending)]

    def receive(self) -> tuple[int, int, int, bytes]:
        """Sends what is pending. Returns the next request's command, strikes, lanes and rows."""
        self.flush()
        head = self.reader.read(REQUEST.size)
        if len(head) < REQUEST.size:
            os._exit(0)
        command, strikes, size, lanes = REQUEST.unpack(head)
        return command, strikes, lanes, self.reader.read(size)

    def fetch_cells(self, memory: int, address: int) -> int:
        self.pending += (header(READ, memory) | address << 64).to_bytes(16, "little")
        return int.from_bytes(self.receive()[3], "little")
