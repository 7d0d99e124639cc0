# expect: pass
# Written from spec.md alone.

MASK = 0xFFFFFFFF


def rotate(word, n):
    return ((word << n) | (word >> (32 - n))) & MASK


class ChachaQuarterRound:
    def reset(self):
        pass

    def process(self, in_a, in_b, in_c, in_d):
        a, b, c, d = in_a, in_b, in_c, in_d
        for first, second in ((16, 12), (8, 7)):
            a = (a + b) & MASK
            d = rotate(d ^ a, first)
            c = (c + d) & MASK
            b = rotate(b ^ c, second)
        return {"out_a": a, "out_b": b, "out_c": c, "out_d": d}
