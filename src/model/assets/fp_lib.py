"""IEEE 754 binary32 and bfloat16 on bit patterns, rounding to nearest with ties to even.

Both model engines run this file, so it keeps to the Python that the front end lowers, and no
intermediate value passes 64 bits. Only the low 32 bits of a binary32 argument count.
"""

FP32_NAN = 0x7FC00000
FP32_INF_POS = 0x7F800000
FP32_INF_NEG = 0xFF800000
FP32_ONE = 0x3F800000
FP32_EXP_BIAS = 127
FP32_EXP_MASK = 0xFF
FP32_MANT_W = 23
FP32_MANT_MASK = 0x7FFFFF
INT32_MIN = -0x80000000
INT32_MAX = 0x7FFFFFFF

_SIGN = 0x80000000
_MAGNITUDE = 0x7FFFFFFF
_WORD = 0xFFFFFFFF


def _unpack(x: int) -> tuple[int, int]:
    """The exponent and significand of a finite x, whose magnitude is significand * 2**(exponent - 150)."""
    biased = x >> 23 & 0xFF
    return max(biased, 1), x & FP32_MANT_MASK | int(biased != 0) << 23


def _unpack_normalized(x: int) -> tuple[int, int]:
    """The same for a nonzero x, with bit 23 of the significand set."""
    exponent, significand = _unpack(x)
    shift = 24 - significand.bit_length()
    return exponent - shift, significand << shift & 0xFFFFFF


def _pack(sign: int, exponent: int, significand: int) -> int:
    """Rounds significand * 2**(exponent - 150), for a significand of 1 to 52 bits."""
    length = significand.bit_length()
    biased = exponent + length - 24
    aligned = significand << 52 - length & 0xFFFFFFFFFFFFF
    dropped = min(28 + max(1 - biased, 0), 54)
    kept = aligned + (1 << dropped - 1) - 1 + (aligned >> dropped & 1) >> dropped
    # The leading 1 of a normal number carries into the exponent field.
    return sign | min((max(biased - 1, 0) << 23) + kept, FP32_INF_POS)


def fp32_is_zero(x: int) -> bool:
    return x & _MAGNITUDE == 0


def fp32_is_nan(x: int) -> bool:
    return x & _MAGNITUDE > FP32_INF_POS


def fp32_is_inf(x: int) -> bool:
    return x & _MAGNITUDE == FP32_INF_POS


def fp32_abs(x: int) -> int:
    return x & _MAGNITUDE


def fp32_neg(x: int) -> int:
    return x & _WORD ^ _SIGN


def fp32_cmp(x: int, y: int) -> int:
    if fp32_is_nan(x) or fp32_is_nan(y):
        return -2
    left = -fp32_abs(x) if x & _SIGN else fp32_abs(x)
    right = -fp32_abs(y) if y & _SIGN else fp32_abs(y)
    return int(left > right) - int(left < right)


def fp32_add(x: int, y: int) -> int:
    large, small = (y, x) if fp32_abs(x) < fp32_abs(y) else (x, y)
    opposed = (x ^ y) & _SIGN != 0
    if fp32_is_nan(large) or (fp32_is_inf(small) and opposed):
        return FP32_NAN
    if fp32_is_inf(large):
        return large & _WORD
    exponent, upper = _unpack(large)
    small_exponent, lower = _unpack(small)
    # From 26 places down, the small operand is under a quarter of the last place and rounds alike.
    lower <<= 26 - min(exponent - small_exponent & 0xFF, 26)
    total = ((upper << 26) - lower if opposed else (upper << 26) + lower) & 0x7FFFFFFFFFFFF
    if total == 0:
        return x & y & _SIGN
    return _pack(large & _SIGN, exponent - 26, total)


def fp32_sub(x: int, y: int) -> int:
    return fp32_add(x, fp32_neg(y))


def fp32_mul(x: int, y: int) -> int:
    sign = (x ^ y) & _SIGN
    has_zero = fp32_is_zero(x) or fp32_is_zero(y)
    if fp32_is_nan(x) or fp32_is_nan(y):
        return FP32_NAN
    if fp32_is_inf(x) or fp32_is_inf(y):
        return FP32_NAN if has_zero else sign | FP32_INF_POS
    if has_zero:
        return sign
    x_exponent, x_significand = _unpack(x)
    y_exponent, y_significand = _unpack(y)
    return _pack(sign, x_exponent + y_exponent - 150, x_significand * y_significand)


def fp32_div(x: int, y: int) -> int:
    sign = (x ^ y) & _SIGN
    overflows = fp32_is_inf(x) or fp32_is_zero(y)
    vanishes = fp32_is_zero(x) or fp32_is_inf(y)
    if fp32_is_nan(x) or fp32_is_nan(y) or (overflows and vanishes):
        return FP32_NAN
    if overflows:
        return sign | FP32_INF_POS
    if vanishes:
        return sign
    x_exponent, dividend = _unpack_normalized(x)
    y_exponent, divisor = _unpack_normalized(y)
    quotient, rest = divmod(dividend << 26, divisor | 0x800000)
    return _pack(sign, x_exponent - y_exponent + 123, quotient << 1 & 0xFFFFFFF | int(rest != 0))


def fp32_sqrt(x: int) -> int:
    if fp32_is_zero(x) or x & _WORD == FP32_INF_POS:
        return x & _WORD
    if x & _WORD > FP32_INF_POS:
        return FP32_NAN
    exponent, significand = _unpack_normalized(x)
    shift = 26 + (exponent & 1)
    rest = significand << shift
    root = 0
    for place in range(25, -1, -1):
        trial = (root << 2 | 1) << 2 * place
        root <<= 1
        if rest >= trial:
            rest -= trial
            root |= 1
    return _pack(0, (exponent - 150 - shift >> 1) + 149, root << 1 | int(rest != 0))


def fp32_rsqrt(x: int) -> int:
    return fp32_div(FP32_ONE, fp32_sqrt(x))


def bf16_to_fp32(h: int) -> int:
    return (h & 0xFFFF) << 16


def fp32_to_bf16(x: int) -> int:
    if fp32_is_nan(x):
        return x >> 16 & 0x8000 | 0x7FC0
    return x + 0x7FFF + (x >> 16 & 1) >> 16 & 0xFFFF


def fp32_to_int32_sat(x: int) -> int:
    if fp32_is_nan(x):
        return 0
    exponent, significand = _unpack(x)
    if exponent >= 158:
        return INT32_MIN if x & _SIGN else INT32_MAX
    magnitude = significand << 7 >> 157 - exponent
    return -magnitude if x & _SIGN else magnitude


def int32_to_fp32(n: int) -> int:
    clamped = max(INT32_MIN, min(n, INT32_MAX))
    if clamped == 0:
        return 0
    return _pack(_SIGN if clamped < 0 else 0, 150, abs(clamped))
