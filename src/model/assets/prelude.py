"""The parts of Python's builtins and standard library that the front end lowers from Python.

A name is OWNER_NAME: `builtin_sum` is `sum`, `list_pop` is `list.pop`, `math_gcd` is `math.gcd`, and
a `helper_` is called by the front end itself. `quotient_math_ceil(a, b)` is `math.ceil(a / b)`. A call that
does not fit a signature here goes to CPython.
"""

# These functions define what the simpler forms would call, and `zip` is lowered without `strict`.
# ruff: noqa: B905, C420, SIM110

from typing import TYPE_CHECKING, Any, NoReturn

if TYPE_CHECKING:  # The front end supplies these.

    def _refuse(construct: str) -> NoReturn:
        """Leaves the model to CPython."""

    def _nothing() -> Any:
        """A value that is never looked at, and so merges with any other at no cost."""

    def _is_known(condition: Any) -> bool:
        """Whether the condition does not depend on the inputs."""

    def _most_bits(number: int) -> int:
        """A constant that is at least the number's bit length."""

    def _iterator(items: Any) -> Any:
        """Its argument, which must be an iterator."""

    def _is_immutable(value: Any) -> bool:
        """Whether it is None, a number, a string, a tuple or a member of an enumeration."""

    def _freeze(cls: Any) -> None:
        """Leaves the model to CPython if it assigns to the class or to an instance."""


class _Missing:
    """Stands for an argument that was not given."""


class _Error:
    """A model's exception classes derive from this. Raising one does not construct it."""

    def __init__(self, *values: Any) -> None:
        _refuse("an exception that is not raised at once")


class _ValueError(_Error):
    pass


builtin_Exception, builtin_ValueError = _Error, _ValueError


def object_init() -> None:
    pass


def builtin_sum(items: Any, /, start: Any = 0) -> Any:
    if isinstance(start, (str, bytes)):
        _refuse("sum() of strings")
    for item in items:
        start = start + item
    return start


def builtin_any(items: Any, /) -> bool:
    for item in items:
        if item:
            return True
    return False


def builtin_all(items: Any, /) -> bool:
    for item in items:
        if not item:
            return False
    return True


def builtin_next(items: Any, default: Any = _Missing, /) -> Any:
    for item in _iterator(items):
        return item
    if default is _Missing:
        raise StopIteration
    return default


def builtin_iter(items: Any, /) -> Any:
    return (item for item in items)


def builtin_map(function: Any, *iterables: Any) -> Any:
    if len(iterables) == 1:
        return (function(item) for item in iterables[0])
    if not iterables:
        _refuse("map() of nothing")
    return (function(*items) for items in zip(*iterables))


def builtin_filter(function: Any, items: Any, /) -> Any:
    return (item for item in items if (item if function is None else function(item)))


def helper_enumerate(items: Any, start: int) -> Any:
    count = start - 1

    def number(item: Any) -> Any:
        nonlocal count
        count += 1
        return count, item

    return (number(item) for item in items)


def quotient_builtin_int(dividend: int, divisor: int) -> int:
    magnitude = abs(dividend) // abs(divisor)
    return -magnitude if (dividend < 0) != (divisor < 0) else magnitude


def quotient_math_floor(dividend: int, divisor: int) -> int:
    return dividend // divisor


def quotient_math_ceil(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)


def quotient_builtin_round(dividend: int, divisor: int) -> int:
    nearest, rest = divmod(2 * dividend + divisor, 2 * divisor)
    return nearest if rest else nearest & -2


def builtin_divmod(dividend: int, divisor: int, /) -> tuple[int, int]:
    return dividend // divisor, dividend % divisor


def builtin_pow(base: int, exp: int, mod: int | None = None) -> Any:
    if mod is None:
        return base**exp
    if mod == 0:
        raise ValueError("pow() 3rd argument cannot be 0")
    if exp < 0:
        base, exp = _inverse(base, abs(mod)), -exp
    result = 1 % mod
    base = (base | 0) % (mod | 0)
    while exp > 0:
        if exp & 1:
            result = result * base % mod
        base = base * base % mod
        exp >>= 1
    return result


def _inverse(number: int, modulus: int) -> int:
    rest, next_rest, factor, next_factor = modulus, number % modulus, 0, 1
    while next_rest:
        quotient = rest // next_rest
        rest, next_rest = next_rest, rest % next_rest
        factor, next_factor = next_factor, (factor - quotient * next_factor) % modulus
    if rest != 1:
        raise ValueError("base is not invertible for the given modulus")
    return factor


def _extreme(arguments: Any, key: Any, default: Any, wants_largest: bool) -> Any:
    if len(arguments) > 1 and default is not _Missing:
        _refuse("a default with several arguments")
    found = False
    best = best_rank = _nothing()
    for item in arguments[0] if len(arguments) == 1 else arguments:
        rank = item if key is None else key(item)
        if not found:
            best, best_rank = item, rank
        elif key is None and type(item) is int and type(best) is int:
            best = best_rank = max(+best, +item) if wants_largest else min(+best, +item)
        elif rank > best_rank if wants_largest else rank < best_rank:
            best, best_rank = item, rank
        found = True
    if found:
        return best
    if default is _Missing:
        raise ValueError("min() or max() of nothing")
    return default


def helper_min(*arguments: Any, key: Any = None, default: Any = _Missing) -> Any:
    return _extreme(arguments, key, default, False)


def helper_max(*arguments: Any, key: Any = None, default: Any = _Missing) -> Any:
    return _extreme(arguments, key, default, True)


def builtin_sorted(items: Any, /, *, key: Any = None, reverse: bool = False) -> list[Any]:
    result = list(items)
    list_sort(result, key=key, reverse=reverse)
    return result


def list_sort(items: list[Any], /, *, key: Any = None, reverse: bool = False) -> None:
    """An insertion sort that goes on where it cannot tell yet, so that its indices stay constants."""
    descends = reverse | 0
    ranks = items if key is None else [key(item) for item in items]
    for end in range(1, len(items)):
        for i in range(end, 0, -1):
            is_misplaced = ranks[i - 1] < ranks[i] if descends else ranks[i] < ranks[i - 1]
            if _is_known(is_misplaced) and not is_misplaced:
                break
            if is_misplaced:
                items[i - 1], items[i] = items[i], items[i - 1]
                if key is not None:
                    ranks[i - 1], ranks[i] = ranks[i], ranks[i - 1]


def list_pop(items: Any, index: int = -1, /) -> Any:
    item = items[index]
    del items[index]
    return item


def list_insert(items: list[Any], index: int, item: Any, /) -> None:
    items[index + 0 : index] = [item]


def list_index(items: Any, wanted: Any, /) -> int:
    for position, item in enumerate(items):
        if item == wanted:
            return position
    raise ValueError("the item is not in the list")


def list_count(items: Any, wanted: Any, /) -> int:
    return int(builtin_sum(item == wanted for item in items))


def list_remove(items: Any, wanted: Any, /) -> None:
    del items[list_index(items, wanted)]


def list_reverse(items: list[Any], /) -> None:
    items[:] = items[::-1]


def list_copy(items: list[Any], /) -> list[Any]:
    return items[:]


tuple_index = deque_index = list_index
tuple_count = deque_count = list_count
deque_remove = list_remove


def deque_pop(items: Any, /) -> Any:
    return list_pop(items)


def deque_popleft(items: Any, /) -> Any:
    return list_pop(items, 0)


def deque_rotate(items: Any, count: int = 1, /) -> None:
    old, shift = list(items), count | 0
    for i in range(len(old)):
        items[i] = old[(i - shift) % len(old)]


def _rise(heap: list[Any], place: int, item: Any) -> None:
    for _ in range(_most_bits(len(heap))):
        if place == 0 or not item < heap[place - 1 >> 1]:
            break
        heap[place] = heap[place - 1 >> 1]
        place = place - 1 >> 1
    heap[place] = item


def heapq_heappush(heap: Any, item: Any, /) -> None:
    if type(heap) is not list:
        _refuse("a heap that is not a list")
    heap.append(item)
    _rise(heap, len(heap) - 1, item)


def heapq_heappop(heap: Any, /) -> Any:
    """The hole sinks to a leaf and the last item rises from there, which leaves the list as CPython does."""
    if type(heap) is not list:
        _refuse("a heap that is not a list")
    last = heap.pop()
    if not heap:
        return last
    least, hole = heap[0], 0
    for _ in range(_most_bits(len(heap))):
        child = 2 * hole + 1
        if child >= len(heap):
            break
        if child + 1 < len(heap) and not heap[child] < heap[child + 1]:
            child += 1
        heap[hole] = heap[child]
        hole = child
    _rise(heap, hole, last)
    return least


def dict_copy(mapping: Any, /) -> Any:
    return type(mapping)(mapping)


def dict_pop(mapping: Any, key: Any, default: Any = _Missing, /) -> Any:
    if key in mapping:
        return list_pop(mapping, key)
    if default is _Missing:
        raise KeyError("the key is missing")
    return default


def dict_setdefault(mapping: Any, key: Any, default: Any = None, /) -> Any:
    if key not in mapping:
        mapping[key] = default
    return mapping[key]


def set_remove(members: Any, item: Any, /) -> None:
    if item not in members:
        raise KeyError("the item is not in the set")
    members.discard(item)


def builtin_dict_fromkeys(keys: Any, value: Any = None, /) -> Any:
    return {key: value for key in keys}


def memory_get(memory: Any, address: int, default: Any = None) -> Any:
    return memory[address]


def str_join(separator: str, parts: Any, /) -> str:
    text = ""
    for position, part in enumerate(list(parts)):
        text = text + separator + part if position else text + part
    return text


def helper_zfill(text: str, width: int) -> str:
    signs = int(text[:1] in ("+", "-"))
    return text[:signs] + "0" * (width - len(text)) + text[signs:]


def _is_big_endian(byteorder: str) -> bool:
    if byteorder not in ("big", "little"):
        raise ValueError("byteorder must be either 'little' or 'big'")
    return byteorder == "big"


def int_to_bytes(number: int, /, length: int = 1, byteorder: str = "big", *, signed: bool = False) -> bytes:
    if length < 0:
        raise ValueError("length argument must be non-negative")
    if signed and _is_known(length == 0) and length == 0:
        _refuse("a signed int in no bytes")
    if number >> 8 * length - 1 not in (0, -1) if signed else number >> 8 * length:
        raise OverflowError("int too big to convert")
    octets = [number >> 8 * i & 255 for i in range(length)]
    return bytes(octets[::-1] if _is_big_endian(byteorder) else octets)


def builtin_int_from_bytes(data: Any, /, byteorder: str = "big", *, signed: bool = False) -> int:
    octets = helper_octets(list(data))
    number = 0
    for octet in octets if _is_big_endian(byteorder) else octets[::-1]:
        number = number << 8 | octet
    if signed and octets and number >> 8 * len(octets) - 1:
        number -= 1 << 8 * len(octets)
    return number


def helper_octets(source: Any = ()) -> list[int]:
    if isinstance(source, int):
        if source < 0:
            raise ValueError("negative count")
        return [0] * source
    if isinstance(source, str):
        _refuse("bytes() of a string")
    octets = [+item | 0 for item in source]
    for octet in octets:
        if not 0 <= octet <= 255:
            raise ValueError("bytes must be in range(0, 256)")
    return octets


def helper_parse(text: str, base: int = 10) -> int:
    digits = {digit: value for value, digit in enumerate("0123456789abcdef")}
    digits.update({digit: value for value, digit in enumerate("ABCDEF", 10)})
    number = 0
    for digit in text or "?":
        if not 2 <= base <= 16 or digits.get(digit, base) >= base:
            _refuse("int() of this string")
        number = number * base + digits[digit]
    return number


def helper_precedes(left: Any, right: Any, or_equal: bool) -> Any:
    for mine, theirs in zip(left, right):
        if mine != theirs:
            return mine < theirs
    return len(left) < len(right) + or_equal


def helper_contains(items: Any, wanted: Any) -> bool:
    return builtin_any(item == wanted for item in items)


def helper_gather(memory: Any, addresses: range) -> list[int]:
    return [memory[address] for address in addresses]


def helper_substring(text: str, positions: range) -> str:
    return str_join("", helper_gather(tuple(text), positions))


def helper_scatter(container: Any, positions: range, items: list[Any]) -> None:
    if len(positions) != len(items):
        raise ValueError("the slice and the items differ in length")
    for position, item in zip(positions, items):
        container[position] = item


def helper_merge(left: Any, right: Any) -> Any:
    return {**dict_copy(left), **dict_copy(right)}


def helper_add_pairs(mapping: Any, pairs: Any) -> None:
    for key, value in pairs:
        mapping[key] = value


def math_gcd(*numbers: int) -> int:
    result = 0
    for number in numbers:
        rest = abs(number | 0)
        while rest:
            result, rest = rest, result % rest
    return result


def math_isqrt(number: int, /) -> int:
    if number < 0:
        raise ValueError("isqrt() argument must be nonnegative")
    root = 0
    for place in range(_most_bits(number) // 2, -1, -1):
        trial = root | 1 << place
        if trial * trial <= number:
            root = trial
    return root


def math_prod(items: Any, /, *, start: Any = 1) -> Any:
    for item in items:
        start = start * item
    return start


def functools_reduce(function: Any, items: Any, result: Any = _Missing, /) -> Any:
    for item in items:
        result = item if result is _Missing else function(result, item)
    if result is _Missing:
        raise TypeError("reduce() of nothing")
    return result


def operator_add(left: Any, right: Any, /) -> Any:
    return left + right


def operator_mul(left: Any, right: Any, /) -> Any:
    return left * right


def operator_sub(left: Any, right: Any, /) -> Any:
    return left - right


def operator_and_(left: Any, right: Any, /) -> Any:
    return left & right


def operator_or_(left: Any, right: Any, /) -> Any:
    return left | right


def operator_xor(left: Any, right: Any, /) -> Any:
    return left ^ right


def itertools_chain(*iterables: Any) -> Any:
    return (item for items in iterables for item in items)


def itertools_product(*iterables: Any, repeat: int = 1) -> Any:
    if repeat < 1:
        _refuse("this call of product()")
    rows: list[Any] = [()]
    for pool in [tuple(items) for items in iterables] * repeat:
        rows = [(*row, item) for row in rows for item in pool]
    return iter(rows)


def _running(items: Any, function: Any) -> Any:
    total: Any = _Missing

    def advance(item: Any) -> Any:
        nonlocal total
        total = item if total is _Missing else function(total, item)
        return total

    return (advance(item) for item in items)


def itertools_accumulate(items: Any, /, func: Any = None) -> Any:
    return _running(items, operator_add if func is None else func)


def _bisect(items: Any, wanted: Any, passes_equals: bool) -> int:
    """The halving itself, since the items need not be sorted."""
    low, high = 0, len(items)
    for _ in range(_most_bits(high)):
        if low < high:
            middle = (low + high) // 2
            is_after = not wanted < items[middle] if passes_equals else items[middle] < wanted
            low, high = (middle + 1, high) if is_after else (low, middle)
    return low


def bisect_bisect_left(items: Any, wanted: Any, /) -> int:
    return _bisect(items, wanted, False)


def bisect_bisect_right(items: Any, wanted: Any, /) -> int:
    return _bisect(items, wanted, True)


bisect_bisect = bisect_bisect_right


def helper_find_member(enumeration: Any, value: Any) -> Any:
    for member in enumeration:
        if member is value or member.value == value:
            return member
    raise ValueError("the value is not in the enumeration")


def _bind_fields(fields: Any, values: Any, named: Any) -> dict[str, Any]:
    given = dict(zip(fields, values))
    if len(values) > len(fields) or any(name in given or name not in fields for name in named):
        _refuse("these arguments for the fields of a class")
    return {**given, **named}


def _record_as_dict(record: Any, /) -> dict[str, Any]:
    return dict(zip(record._fields, record))


def _record_replace(record: Any, /, **changes: Any) -> Any:
    return type(record)(**{**_record_as_dict(record), **changes})


def helper_name_fields(cls: Any, fields: tuple[str, ...]) -> None:
    if len(set(fields)) < len(fields):
        _refuse("this named tuple")
    cls._fields, cls._field_defaults = fields, {}
    cls._asdict, cls._replace = _record_as_dict, _record_replace


def helper_take_fields(cls: Any) -> tuple[str, ...]:
    hints = getattr(cls, "__annotations__", {})
    if any(hasattr(cls, name) for name in ("__init__", "_fields", "_field_defaults", "_asdict", "_replace")):
        _refuse("this named tuple")
    helper_name_fields(cls, tuple(hints))
    for name, hint in hints.items():
        if (
            name[0] == "_"
            or "Final" in hint
            or "Var" in hint
            or (cls._field_defaults and not hasattr(cls, name))
        ):
            _refuse("this field of a named tuple")
        if hasattr(cls, name):
            cls._field_defaults[name] = getattr(cls, name)
    return tuple(hints)


def helper_fill_fields(cls: Any, /, *values: Any, **named: Any) -> list[Any]:
    given = {**cls._field_defaults, **_bind_fields(cls._fields, values, named)}
    if len(given) < len(cls._fields):
        _refuse("these arguments for the fields of a class")
    return [given[name] for name in cls._fields]


class _Field:
    def __init__(self, *, default: Any = _Missing, default_factory: Any = None) -> None:
        if default is not _Missing and default_factory is not None:
            _refuse("a field with two defaults")
        self.default, self.default_factory = default, default_factory

    def is_required(self) -> bool:
        return self.default is _Missing and self.default_factory is None


dataclasses_field = _Field


def _take_fields(cls: Any) -> dict[str, _Field]:
    fields = {}
    has_defaults = False
    for name, hint in getattr(cls, "__annotations__", {}).items():
        given = getattr(cls, name, _Missing)
        field = fields[name] = given if isinstance(given, _Field) else _Field(default=given)
        is_plain = field.default is _Missing or _is_immutable(field.default)
        if not is_plain or (has_defaults and field.is_required()) or "Var" in hint or "KW_ONLY" in hint:
            _refuse("this field of a dataclass")
        has_defaults = not field.is_required()
        if field.default is not _Missing:
            setattr(cls, name, field.default)
    return fields


def dataclasses_dataclass(cls: Any = None, /, *, frozen: bool = False, order: bool = False) -> Any:
    """`order` changes nothing here: comparing instances is refused."""
    if cls is None:
        return lambda later: dataclasses_dataclass(later, frozen=frozen)
    if frozen:
        _freeze(cls)
    if hasattr(cls, "__init__"):
        _refuse("a dataclass that has a constructor")
    fields = _take_fields(cls)

    def initialize(self: Any, /, *values: Any, **named: Any) -> None:
        given = _bind_fields(fields, values, named)
        for name, field in fields.items():
            if name in given:
                setattr(self, name, given[name])
            elif field.is_required():
                _refuse("these arguments for the fields of a class")
            else:
                setattr(
                    self, name, field.default if field.default_factory is None else field.default_factory()
                )
        if hasattr(cls, "__post_init__"):
            self.__post_init__()

    cls.__init__, cls.__dataclass_fields__ = initialize, fields
    return cls


def _values_of_fields(instance: Any) -> dict[str, Any]:
    if not hasattr(type(instance), "__dataclass_fields__"):
        _refuse("this use of what is not a dataclass")
    return {name: getattr(instance, name) for name in instance.__dataclass_fields__}


def dataclasses_replace(instance: Any, /, **changes: Any) -> Any:
    return type(instance)(**{**_values_of_fields(instance), **changes})


def dataclasses_asdict(instance: Any, /) -> dict[str, Any]:
    values = _values_of_fields(instance)
    for value in values.values():
        if value is not None and not isinstance(value, (int, str)):
            _refuse("asdict() of nested data")
    return values
