# expect: pass
# Written from spec.md alone.


class BiquadQ15:
    def reset(self):
        self.x1 = self.x2 = self.y1 = self.y2 = 0

    def process(self, in_x):
        acc = 24571 * in_x - 17003 * self.x1 + 9109 * self.x2 + 14747 * self.y1 - 19661 * self.y2
        y = max(-32768, min(32767, (acc + 16384) >> 15))
        self.x1, self.x2 = in_x, self.x1
        self.y1, self.y2 = y, self.y1
        return {"out_y": y}
