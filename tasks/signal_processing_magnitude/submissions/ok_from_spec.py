# expect: pass
# Written from spec.md alone.


class Magnitude:
    def reset(self):
        pass

    def process(self, in_re, in_im):
        power = in_re * in_re + in_im * in_im
        root = 0
        for bit in reversed(range(12)):
            if (root + (1 << bit)) ** 2 <= power:
                root += 1 << bit
        return {"out_magnitude": root}
