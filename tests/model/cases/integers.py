# case floor division and modulo with every sign
def step(a, b, c, d, e, f):
    n = signed(c, 32)
    return out(n // (b or 1), n % (b or 1), b // -1, -e // 7, n % -5, e // (c | 1), divmod(b, 3)[0], b % 8)
# case a zero divisor raises
def step(a, b, c, d, e, f):
    return out(c // f if d else c % f)
# case shifts
def step(a, b, c, d, e, f):
    return out(e << a, e >> a, -e >> a, b >> c, (e << a) & 0xFF, b << f, 1 << (c & 127), c >> b)
# case a shift that only a guard bounds
def step(a, b, c, d, e, f):
    n = signed(c, 32)
    if n < -31 or n > 30:
        return None
    return out(a << n if n > 0 else a >> -n)
# case 8192 bits and more
def step(a, b, c, d, e, f):
    wide = 0
    for i in range(130):
        wide |= ((e >> i % 9) & (1 << 64) - 1) << 64 * i
    square = wide * wide
    return out(square >> 16000, square % (2**255 - 19), wide >> 32 * a, (-wide).bit_length(), wide.bit_count())
# case powers
def step(a, b, c, d, e, f):
    return out(b**f, 2**a, (-1) ** a, pow(c, a, 65537), pow(b, 3, -7), pow(a | 1, -1, 256), 4**f, 0**f)
# case bools are ints but not at the boundary
def step(a, b, c, d, e, f):
    flag = a > 9 and f
    both = (a > 3) & (b < 0)
    return {"x": flag, "y": both + both, "z": +both}
# case bools keep their type through bit operators
def step(a, b, c, d, e, f):
    mixed = (a > 5) | (f if d else b < 0)
    return out(isinstance(mixed, bool), mixed is True, type(mixed) is int, isinstance(max(True, f), bool), ~(a > 1))
# case an output that does not fit
def step(a, b, c, d, e, f):
    return {"x": c + d, "y": b * a * 2, "z": e - f}
# case bytes
def step(a, b, c, d, e, f):
    raw = signed(c, 32).to_bytes(4, "little", signed=True)
    again = int.from_bytes(raw[::-1] + b"\x01\xff", byteorder="big")
    return out(again, *raw, int.from_bytes(bytes([a, f]), "big", signed=True), *(a + f).to_bytes(1, "big"))
# case constant floats and math
import math
from math import gcd, isqrt
BITS = math.ceil(math.log2(100))
SCALE = int(0.75 * 65536) + round(2.5) + int(-7 / 2) + math.floor(-0.5) + int(math.sqrt(1e6))
def step(a, b, c, d, e, f):
    return out(BITS, SCALE, gcd(a, b), isqrt(c), math.prod([a, b, f]))
# case intrinsics
from behave_intrinsics import sashr, sge, slt, sshl, ssat, swrap, ugt, ulshr, usat, ushl, uwrap as wrap
def step(a, b, c, d, e, f):
    shifts = ushl(e, a, 40), sshl(b, f, 9), ulshr(b, a, 12), sashr(c, a, 20)
    return out(wrap(b, 5), swrap(e, 65), usat(b, 4), ssat(b, 3), *shifts, slt(a, c, 8), sge(b, a, 4), ugt(b, e, 70), ushl(1, b, 8))
# case fp_lib
from fp_lib import *
def step(a, b, c, d, e, f):
    x = e & 0xFFFFFFFF
    words = fp32_add(c, x), fp32_sub(c, x), fp32_mul(c, x), fp32_div(c, x), fp32_rsqrt(c), fp32_add(FP32_ONE, FP32_ONE)
    return out(*words, fp32_cmp(c, x), fp32_to_bf16(c), fp32_to_int32_sat(c), int32_to_fp32(e - c), fp32_is_nan(c))
