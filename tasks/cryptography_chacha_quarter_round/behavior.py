WORD = (1 << 32) - 1


def rotate(word, count):
    return (word << count | word >> (32 - count)) & WORD


class ChachaQuarterRound:
    def reset(self):
        pass

    def process(self, in_a, in_b, in_c, in_d):
        a, b, c, d = in_a, in_b, in_c, in_d
        for first, second in ((16, 12), (8, 7)):
            a = (a + b) & WORD
            d = rotate(d ^ a, first)
            c = (c + d) & WORD
            b = rotate(b ^ c, second)
        return {"out_a": a, "out_b": b, "out_c": c, "out_d": d}
