# expect: pass
# Written from spec.md alone.

INFINITY = 0x7F800000
NAN = 0x7FC00000


def unpack(magnitude):
    """A significand and an exponent e, for the value significand * 2^(e - 150)."""
    e, f = magnitude >> 23, magnitude & 0x7FFFFF
    return (f + 0x800000 if e else f), max(e, 1)


class Fp32Mul:
    def reset(self):
        pass

    def process(self, in_a, in_b):
        sign = (in_a ^ in_b) & 0x80000000
        a, b = in_a & 0x7FFFFFFF, in_b & 0x7FFFFFFF
        if max(a, b) > INFINITY:
            return {"out_p": NAN}
        if max(a, b) == INFINITY:
            return {"out_p": NAN if min(a, b) == 0 else sign | INFINITY}
        if min(a, b) == 0:
            return {"out_p": sign}
        significand_a, exponent_a = unpack(a)
        significand_b, exponent_b = unpack(b)
        product, exponent = significand_a * significand_b, exponent_a + exponent_b - 150
        # Keep 24 bits, or fewer for a subnormal result.
        shift = max(product.bit_length() - 24, 1 - exponent, 0)
        divisor = 1 << min(shift, 50)
        kept, rest = divmod(product, divisor)
        if 2 * rest > divisor or (2 * rest == divisor and kept % 2 == 1):
            kept += 1
        # The leading bit of `kept` carries into the exponent field.
        return {"out_p": sign | min(((exponent + shift - 1) << 23) + kept, INFINITY)}
