# expect: pass
# Written from spec.md alone.


class Model:
    def reset(self):
        pass

    def process(self, in_a, in_b):
        return {"out_y": (in_a + in_b) % 256}
