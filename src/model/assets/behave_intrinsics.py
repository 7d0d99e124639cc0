"""Fixed-width integer helpers for behavior models. Both model engines run this file."""


def _check(value: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int):
        raise TypeError("an intrinsic takes only ints")


def _check_width(value: int, width: int) -> None:
    _check(value)
    _check(width)
    if not 1 <= width <= 8192:
        raise ValueError("an intrinsic's width must be from 1 to 8192")


def _shift_count(count: int, width: int) -> int:
    _check(count)
    if count < 0:
        raise ValueError("negative shift count")
    return min(count, width)


def uwrap(value: int, width: int) -> int:
    _check_width(value, width)
    return value & (1 << width) - 1


def swrap(value: int, width: int) -> int:
    bits = uwrap(value, width)
    return bits - (1 << width) if bits >> width - 1 else bits


def usat(value: int, width: int) -> int:
    _check_width(value, width)
    return max(0, min(value, (1 << width) - 1))


def ssat(value: int, width: int) -> int:
    _check_width(value, width)
    return max(-(1 << width - 1), min(value, (1 << width - 1) - 1))


def ushl(value: int, count: int, width: int) -> int:
    return uwrap(uwrap(value, width) << _shift_count(count, width), width)


def sshl(value: int, count: int, width: int) -> int:
    return swrap(ushl(value, count, width), width)


def ulshr(value: int, count: int, width: int) -> int:
    return uwrap(value, width) >> _shift_count(count, width)


def sashr(value: int, count: int, width: int) -> int:
    return swrap(value, width) >> _shift_count(count, width)


def ult(left: int, right: int, width: int) -> bool:
    return uwrap(left, width) < uwrap(right, width)


def ule(left: int, right: int, width: int) -> bool:
    return uwrap(left, width) <= uwrap(right, width)


def ugt(left: int, right: int, width: int) -> bool:
    return uwrap(left, width) > uwrap(right, width)


def uge(left: int, right: int, width: int) -> bool:
    return uwrap(left, width) >= uwrap(right, width)


def slt(left: int, right: int, width: int) -> bool:
    return swrap(left, width) < swrap(right, width)


def sle(left: int, right: int, width: int) -> bool:
    return swrap(left, width) <= swrap(right, width)


def sgt(left: int, right: int, width: int) -> bool:
    return swrap(left, width) > swrap(right, width)


def sge(left: int, right: int, width: int) -> bool:
    return swrap(left, width) >= swrap(right, width)
