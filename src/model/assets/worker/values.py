"""Converts between bit patterns and the values that a model takes and returns. Nothing is masked."""

from __future__ import annotations

import struct
import sys
from types import FunctionType

from failures import ERROR, INTERFACE, TYPE_CHECKING, Failure
from wire import EMIT, header, words

if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    Json = dict[str, Any]

MISSING = object()
MOST_LISTED_KEYS = 8
TAKES_KEYWORDS = 0x08  # inspect.CO_VARKEYWORDS


def describe(value: object) -> str:
    if type(value) is int:
        return str(value) if value.bit_length() <= 128 else f"an integer of {value.bit_length()} bits"
    return "None" if value is None else f"a value of type {type(value).__name__}"


def decode(layout: Json, bits: int) -> object:
    kind, width = layout["kind"], layout["width"]
    bits &= (1 << width) - 1
    if kind == "integer":
        return bits - (1 << width) if layout["signed"] and bits >> width - 1 else bits
    if kind == "boolean":
        return bool(bits)
    if kind == "enumeration":
        return layout["tags"][bits]
    if kind == "array":
        element = layout["element"]
        return [decode(element, bits >> cell * element["width"]) for cell in range(layout["cells"])]
    record = {}
    for name, member in layout["members"].items():
        record[name] = decode(member, bits)
        bits >>= member["width"]
    return record


def encode(layout: Json, value: object, name: str) -> int:
    kind: str = layout["kind"]
    width: int = layout["width"]
    advice = ""
    if kind == "integer":
        if type(value) is int and (-(1 << width - 1) if layout["signed"] else 0) <= value < 1 << width:
            return value & (1 << width) - 1
        sign = "signed" if layout["signed"] else "unsigned"
        wanted = f"an int that fits {width} {sign} bit{'' if width == 1 else 's'}"
        if type(value) in (int, bool):
            advice = (
                ": write int(...)" if type(value) is bool else f": to wrap it, write & (1 << {width}) - 1"
            )
    elif kind == "boolean":
        if type(value) is bool:
            return int(value)
        wanted = "a bool"
    elif kind == "enumeration":
        if type(value) is str and value in layout["tags"]:
            return int(layout["tags"].index(value))
        wanted = "one of " + ", ".join(map(repr, layout["tags"]))
    elif kind == "array":
        if isinstance(value, (list, tuple)) and len(value) == layout["cells"]:
            return join(
                [(layout["element"], value[cell], f"{name}[{cell}]") for cell in range(layout["cells"])]
            )
        wanted = f"a list of {layout['cells']} values"
    else:
        members = layout["members"]
        if isinstance(value, dict) and value.keys() == members.keys():
            return join([(member, value[key], f"{name}.{key}") for key, member in members.items()])
        wanted = "a dict with the keys " + ", ".join(map(repr, members))
    raise Failure(ERROR, f"the output '{name}' must be {wanted}, not {describe(value)}{advice}")


def join(parts: list[tuple[Json, object, str]]) -> int:
    bits = offset = 0
    for layout, value, name in parts:
        bits |= encode(layout, value, name) << offset
        offset += layout["width"]
    return bits


class Rows:
    """Splits a request into one row of patterns for each lane."""

    def __init__(self, widths: list[int]) -> None:
        self.layout = struct.Struct("<" + "".join("Q" if w <= 64 else f"{8 * words(w)}s" for w in widths))
        self.wide = [column for column, width in enumerate(widths) if width > 64]

    def split(self, data: bytes, lanes: int) -> Sequence[Sequence[int]]:
        if not self.layout.size:
            return [()] * lanes
        if not self.wide:
            return list(self.layout.iter_unpack(data))
        rows = [list(row) for row in self.layout.iter_unpack(data)]
        for row in rows:
            for column in self.wide:
                row[column] = int.from_bytes(row[column], "little")
        return rows


def failure_at(function: object, kind: int, text: str) -> Failure:
    code = getattr(function, "__code__", None)
    return Failure(kind, text, code.co_filename, code.co_firstlineno) if code else Failure(kind, text)


def parameters(method: object) -> tuple[list[str], list[str], bool]:
    """The names that a method takes as keywords, the required ones, and whether it takes any other."""
    function = getattr(method, "__func__", method)
    if not isinstance(function, FunctionType):
        return [], [], True
    code, bound = function.__code__, int(function is not method)
    names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    required = list(names[bound : code.co_argcount - len(function.__defaults__ or ())])
    required += [name for name in names[code.co_argcount :] if name not in (function.__kwdefaults__ or ())]
    keywords = names[max(min(bound, code.co_argcount), code.co_posonlyargcount) :]
    return list(keywords), required, bool(code.co_flags & TAKES_KEYWORDS)


class Arguments:
    """Binds input fields to a method's parameters, by the field's name or its port."""

    def __init__(self, name: str, method: object, fields: list[Json], *, takes_all: bool = True) -> None:
        keywords, required, takes_others = parameters(method)
        self.columns: dict[str, int] = {}
        self.layouts: dict[str, Json] = {}  # Of those that are not passed as they come.
        for field in fields:
            spellings = [word for word in dict.fromkeys((field["name"], field["port"])) if word in keywords]
            if not spellings and not takes_others:
                if takes_all:
                    text = f"{name}() has no parameter for the input field '{field['name']}'"
                    raise failure_at(method, INTERFACE, text + ": fields bind by name")
                continue
            keyword = sys.intern(spellings[0] if spellings else field["port"])
            if len(spellings) > 1 or keyword in self.columns:
                text = f"the input field '{field['name']}' does not match exactly one parameter of {name}()"
                raise failure_at(method, INTERFACE, text)
            self.columns[keyword] = field["column"]
            if field["type"]["kind"] != "integer" or field["type"]["signed"]:
                self.layouts[keyword] = field["type"]
        for keyword in required:
            if keyword not in self.columns:
                raise failure_at(
                    method, INTERFACE, f"the parameter '{keyword}' of {name}() is not an input field"
                )

    def bind(self, row: Sequence[int]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for keyword, column in self.columns.items():
            values[keyword] = row[column]
        for keyword, layout in self.layouts.items():
            values[keyword] = decode(layout, values[keyword])
        return values


def missing_key(record: dict[object, object], port: str) -> Failure:
    keys = ", ".join([f"'{key:.40}'" for key in record if type(key) is str][:MOST_LISTED_KEYS])
    return Failure(ERROR, f"the output record has no key '{port}'" + (f"; it has {keys}" if keys else ""))


class Outputs:
    """Turns what a handler returns into EMIT events. One record holds the fields of all the endpoints."""

    def __init__(self, endpoints: list[Json], *, ignore_extra: bool) -> None:
        self.ignore_extra = ignore_extra
        fields = [field for endpoint in endpoints for field in endpoint["fields"]]
        self.keys = {field[spelling] for field in fields for spelling in ("name", "port")}
        self.count = len(fields)
        self.is_single = len(endpoints) == 1
        self.endpoints = [
            (
                header(EMIT, endpoint["index"]),
                8 + 8 * endpoint["words"],
                list(map(self.plan, endpoint["fields"])),
            )
            for endpoint in endpoints
        ]

    @staticmethod
    def plan(field: Json) -> tuple[str, str, int, int, Json]:
        layout = field["type"]
        as_it_is_below = 1 << layout["width"] if layout["kind"] == "integer" else 0
        return field["port"], field["name"], as_it_is_below, 64 + 64 * field["word"], layout

    def emit(self, result: object, events: list[bytes]) -> None:
        if isinstance(result, dict):
            self.emit_record(result, events)
        elif isinstance(result, (list, tuple)):
            for record in result:
                if not isinstance(record, dict):
                    raise Failure(ERROR, f"each output record must be a dict, not {describe(record)}")
                self.emit_record(record, events)
        elif result is not None:
            wanted = "a dict of the output fields, a list of dicts or None"
            raise Failure(ERROR, f"the result must be {wanted}, not {describe(result)}")

    def emit_record(self, record: dict[object, object], events: list[bytes]) -> None:
        for event, size, fields in self.endpoints:
            packed = event
            for port, name, as_it_is_below, shift, layout in fields:
                value = record[port] if port in record else record.get(name, MISSING)
                if type(value) is int and 0 <= value < as_it_is_below:
                    packed |= value << shift
                elif value is MISSING:
                    raise missing_key(record, port)
                else:
                    packed |= encode(layout, value, name) << shift
            events.append(packed.to_bytes(size, "little"))
        if not self.ignore_extra and not (self.is_single and len(record) == self.count):
            self.refuse_extra(record)

    def refuse_extra(self, record: dict[object, object]) -> None:
        for key in record:
            if key not in self.keys:
                raise Failure(ERROR, f"the output record has the undeclared key {key!r}")
        if len(record) > self.count:
            raise Failure(ERROR, "the output record gives a field under both its name and its port")
