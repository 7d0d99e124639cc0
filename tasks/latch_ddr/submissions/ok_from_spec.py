# expect: pass
# Written from spec.md alone.


class LatchDdr:
    def reset(self):
        self.level = self.q_latch = self.q_edge = 0

    def process(self, clk_level, gate, enable, d):
        if gate:
            self.q_latch = d
        if clk_level != self.level and enable:
            self.q_edge = d
        self.level = clk_level
        return {"q_latch": self.q_latch, "q_edge": self.q_edge}
