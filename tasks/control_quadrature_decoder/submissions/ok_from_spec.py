# expect: pass
# Written from spec.md alone.

FORWARD = [0b00, 0b01, 0b11, 0b10]


class QuadratureDecoder:
    def reset(self):
        self.phase = 0
        self.position = 0

    def process(self, in_a, in_b, in_index):
        phase = FORWARD.index(2 * in_a + in_b)
        step = (phase - self.phase) % 4
        self.phase = phase
        if in_index:
            self.position = 0
        elif step == 1:
            self.position = (self.position + 1) % 1024
        elif step == 3:
            self.position = (self.position - 1) % 1024
        return {"out_position": self.position, "out_error": int(step == 2)}
