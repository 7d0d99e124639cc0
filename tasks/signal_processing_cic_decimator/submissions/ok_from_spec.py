# expect: pass
# Written from spec.md alone.

TAPS = [1, 3, 6, 10, 12, 12, 10, 6, 3, 1]


class CicDecimator:
    def reset(self):
        self.history = [0] * 10
        self.phase = 0

    def process(self, in_x):
        self.history = [in_x] + self.history[:-1]
        self.phase = (self.phase + 1) % 4
        if self.phase != 0:
            return None
        return {"out_y": sum(tap * x for tap, x in zip(TAPS, self.history))}
