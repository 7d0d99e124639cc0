# expect: pass
# Written from spec.md alone.


class Div32:
    def reset(self):
        pass

    def process(self, in_a, in_b):
        if in_b == 0:
            return {"out_q": 0xFFFFFFFF, "out_r": in_a}
        return {"out_q": in_a // in_b, "out_r": in_a % in_b}
