# expect: pass
# Written from spec.md alone.


def multiply(a, b):
    product = 0
    for i in range(8):
        if (b >> i) & 1:
            product ^= a
        a = (a << 1) ^ (0x11B if a & 128 else 0)
    return product


class AesSbox:
    def reset(self):
        pass

    def process(self, in_byte):
        inverse, square = 1, in_byte
        for _ in range(7):  # The inverse is the 254th power, and 254 = 2 + 4 + ... + 128.
            square = multiply(square, square)
            inverse = multiply(inverse, square)
        result = 0x63
        for n in range(5):
            result ^= ((inverse << n) | (inverse >> (8 - n))) & 255
        return {"out_byte": result}
