"""Coincident clock edges: each handler works on a copy of the state, and the changes are merged."""

from __future__ import annotations

from collections import deque
from enum import Enum
from types import FunctionType, ModuleType

from failures import ERROR, TYPE_CHECKING, Failure

if TYPE_CHECKING:
    from typing import Any

ABSENT = object()
ATOMS = frozenset((int, bool, float, str, bytes, type(None), range, frozenset, FunctionType, ModuleType))


def is_object(value: object) -> bool:
    return type(value).__module__.startswith("model.") and not isinstance(value, (type, tuple, Enum))


def attributes(value: object) -> dict[str, Any]:
    slots = [name for base in type(value).__mro__ for name in vars(base).get("__slots__", ())]
    found = {
        name: getattr(value, name) for name in slots if not name.startswith("__") and hasattr(value, name)
    }
    return {**getattr(value, "__dict__", {}), **found}


def with_attributes(kind: type, values: dict[str, Any]) -> object:
    made: object = object.__new__(kind)
    for name, value in values.items():
        object.__setattr__(made, name, value)
    return made


def with_items(like: Any, items: Any) -> Any:
    """A container of the same kind, with any `maxlen` or default factory."""
    if type(like) is type(items):
        return items
    if isinstance(like, deque):
        return deque(items, like.maxlen)
    if not isinstance(like, dict):
        return type(like)(items)
    made = like.copy()
    made.clear()
    for key, item in items.items():
        made[key] = item
    return made


def clone(value: Any, seen: set[int]) -> Any:
    kind = type(value)
    if kind is tuple:
        return tuple(clone(item, seen) for item in value)
    if not isinstance(value, (list, deque, dict, set, bytearray)) and not is_object(value):
        return value
    if id(value) in seen:
        raise Failure(
            ERROR, "with several clocks, no mutable object may be reachable by two paths of the state"
        )
    seen.add(id(value))
    if isinstance(value, (set, bytearray)):
        return value.copy()
    if isinstance(value, (list, deque)):
        return with_items(value, [item if type(item) in ATOMS else clone(item, seen) for item in value])
    items = value if isinstance(value, dict) else attributes(value)
    copied = {key: item if type(item) in ATOMS else clone(item, seen) for key, item in items.items()}
    return with_items(value, copied) if isinstance(value, dict) else with_attributes(kind, copied)


def same(old: Any, new: Any) -> bool:
    if old is new:
        return True
    if type(old) is not type(new):
        return False
    if is_object(old):
        return same(attributes(old), attributes(new))
    if isinstance(old, dict):
        return old.keys() == new.keys() and all(same(item, new[key]) for key, item in old.items())
    if isinstance(old, (list, deque, tuple)):
        return len(old) == len(new) and all(map(same, old, new))
    return bool(old == new)


def merge(old: Any, versions: list[Any], path: str) -> Any:
    """`old` with the changes that the versions made."""
    changed = [version for version in versions if not same(old, version)]
    if len(changed) < 2:
        return changed[0] if changed else old
    kind = type(old)
    if all(type(version) is kind for version in changed):
        if is_object(old):
            return with_attributes(
                kind, merge_items(attributes(old), list(map(attributes, changed)), path, ".{}")
            )
        if isinstance(old, dict):
            return with_items(old, merge_items(old, changed, path, "[{!r}]"))
        if isinstance(old, (list, deque, tuple, bytearray)) and all(len(one) == len(old) for one in changed):
            items = [merge(item, [one[i] for one in changed], f"{path}[{i}]") for i, item in enumerate(old)]
            return kind(*items) if hasattr(old, "_fields") else with_items(old, items)
    raise Failure(ERROR, f"two clock domains change {path} on the same edge")


def merge_items(old: dict[Any, Any], versions: list[dict[Any, Any]], path: str, step: str) -> dict[Any, Any]:
    merged = {}
    for key in dict.fromkeys(key for items in (old, *versions) for key in items):
        value = merge(
            old.get(key, ABSENT), [items.get(key, ABSENT) for items in versions], path + step.format(key)
        )
        if value is not ABSENT:
            merged[key] = value
    return merged
