# expect: pass
# Written from spec.md alone.

ELEMENTS = [0, 1, 2, 3, 4, 6, 8, 12]  # In halves.
SCALES = [code if code < 8 else (8 + code % 8) << (code // 8 - 1) for code in range(127)]  # In units of 2^-9.


def magnitude(value):
    """In units of 2^-133."""
    e, f = (value >> 7) & 255, value & 127
    return (128 + f) << (e - 1) if e else f


def nearest(table, amount, unit):
    """The index of the entry nearest to amount / unit. A tie goes to the even index."""
    code = 0
    for above in range(1, len(table)):
        bound = (table[above - 1] + table[above]) * unit
        if 2 * amount > bound or (2 * amount == bound and above % 2 == 0):
            code = above
    return code


class Nvfp4Quantizer:
    def reset(self):
        pass

    def process(self, in_x):
        values = [(in_x >> (16 * i)) & 0xFFFF for i in range(16)]
        if any((value >> 7) & 255 == 255 for value in values):
            return {"out_scale": 0x7F, "out_q": 0}
        scale = nearest(SCALES, max(magnitude(value) for value in values), 6 << 124)
        elements = 0
        for i, value in enumerate(values):
            code = nearest(ELEMENTS, magnitude(value), SCALES[scale] << 123) if scale else 0
            elements |= ((value >> 15) * 8 + code) << (4 * i)
        return {"out_scale": scale, "out_q": elements}
