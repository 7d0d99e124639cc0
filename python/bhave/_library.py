"""bhave.h through ctypes, which releases the interpreter lock for each call."""

import ctypes
import ctypes.util
import json
import os
import threading
import weakref
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

Report = dict[str, Any]
File = str | os.PathLike[str]
Value = File | bytes | int | float | bool | None
Option = Value | Iterable[Value]

_ERROR_STATUS, _OUTPUT_EVENT = 2, 0
_Listener = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int, ctypes.c_char_p)


class BhaveError(Exception):
    """A bad call, a bad task or a missing tool: there is no verdict."""


class InternalError(BhaveError):
    """A fault of bhave's, which says nothing about the submission."""


@cache
def _library() -> ctypes.CDLL:
    here = Path(__file__).resolve().parent
    built = (path for path in (here / "libbhave.so", here.parents[1] / "build/libbhave.so") if path.exists())
    name = os.environ.get("BHAVE_LIBRARY") or next(built, None) or ctypes.util.find_library("bhave")
    if not name:
        raise BhaveError("libbhave.so is missing: run `make`, or name it in BHAVE_LIBRARY")
    try:
        library = ctypes.CDLL(str(name))
    except OSError as error:
        raise BhaveError(f"cannot load {name}, which needs GMP, Jansson and Nettle: {error}") from error
    job, text = ctypes.c_void_p, ctypes.c_char_p
    signatures: dict[str, tuple[Any, list[Any]]] = {
        "new": (job, [text]),
        "add": (None, [job, text, text]),
        "listen": (None, [job, _Listener, ctypes.c_void_p]),
        "run": (ctypes.c_int, [job]),
        "step": (ctypes.c_int, [job, text]),
        "interrupt": (None, [job]),
        "json": (text, [job]),
        "free": (None, [job]),
    }
    for function, (result, arguments) in signatures.items():
        bound = getattr(library, f"bhave_job_{function}")
        bound.restype, bound.argtypes = result, arguments
    return library


def _encoded(value: Value) -> bytes:
    text = os.fsencode(value if isinstance(value, str | bytes | os.PathLike) else str(value))
    if b"\0" in text:
        raise ValueError(f"{value!r} holds a NUL character")
    return text


def _values(name: str, given: Option) -> Iterable[Value]:
    if isinstance(given, Mapping):
        raise TypeError(f"{name} takes the command line's text, or a list of such, and no mapping")
    if isinstance(given, str | bytes | os.PathLike) or not isinstance(given, Iterable):
        return [given]
    return given


def json_text(value: object) -> str:
    """A language model's text may hold NULs and lone surrogates, which the library's JSON refuses."""
    return json.dumps(_without_nuls(value), ensure_ascii=False).encode(errors="replace").decode()


class Job:
    """One command. A keyword is an option: True is a flag, a list repeats it, None and False leave it out."""

    def __init__(self, command: str, operands: Iterable[File], options: Mapping[str, Option]) -> None:
        self._library = library = _library()
        self._handle = library.bhave_job_new(_encoded(command))
        if not self._handle:
            raise MemoryError
        self.close = weakref.finalize(self, library.bhave_job_free, self._handle)
        for operand in operands:
            library.bhave_job_add(self._handle, None, _encoded(operand))
        for name, given in options.items():
            for value in _values(name, given):
                if value is not None and value is not False:
                    option = _encoded(name.replace("_", "-"))
                    library.bhave_job_add(self._handle, option, None if value is True else _encoded(value))
        lines: list[bytes] = []
        self._listener = _Listener(
            lambda _, event, line: lines.append(line) if event == _OUTPUT_EVENT else None
        )
        self.lines = lines
        library.bhave_job_listen(self._handle, self._listener, None)

    def run(self) -> Report:
        return self._perform(lambda: self._library.bhave_job_run(self._handle))

    def step(self, action: Mapping[str, Any]) -> Report:
        text = json_text(action).encode()
        return self._perform(lambda: self._library.bhave_job_step(self._handle, text))

    def _perform(self, work: Callable[[], int]) -> Report:
        """Works on a thread of its own, so that Ctrl-C reaches this one."""
        if not self.close.alive:
            raise BhaveError("the job is closed")
        status: list[int] = []
        ended = threading.Event()

        def perform() -> None:
            status.append(work())
            ended.set()

        # No daemon, or the interpreter's exit would free the job under it.
        threading.Thread(target=perform, daemon=False).start()
        try:
            ended.wait()
        except BaseException:
            self._library.bhave_job_interrupt(self._handle)
            try:
                ended.wait()
            finally:
                if not ended.is_set():  # a second Ctrl-C: a job that still runs must not be freed
                    self.close.detach()
            raise
        report: Report = json.loads(self._library.bhave_job_json(self._handle))
        if status == [_ERROR_STATUS]:
            raise BhaveError(report["error"])
        return report


def _without_nuls(value: object) -> object:
    if isinstance(value, Mapping):
        return {_without_nuls(key): _without_nuls(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_nuls(item) for item in value]
    return value.replace("\0", "?") if isinstance(value, str) else value
