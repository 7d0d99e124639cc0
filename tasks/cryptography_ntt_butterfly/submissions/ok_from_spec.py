# expect: pass
# Written from spec.md alone.


class NttButterfly:
    def reset(self):
        pass

    def process(self, in_a, in_b, in_w):
        t = in_w * in_b
        return {"out_sum": (in_a + t) % 3329, "out_difference": (in_a - t) % 3329}
