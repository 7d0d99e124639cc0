class QuadratureDecoder:
    def __init__(self):
        self.reset()

    def reset(self):
        self.phase = 0
        self.position = 0

    def process(self, in_a, in_b, in_index):
        phase = (0, 1, 3, 2)[2 * in_a + in_b]
        turn = (phase - self.phase) % 4
        self.phase = phase
        self.position = 0 if in_index else (self.position + (0, 1, 0, -1)[turn]) % 1024
        return {"out_position": self.position, "out_error": int(turn == 2)}
