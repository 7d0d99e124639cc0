TAPS = (1, 3, 6, 10, 12, 12, 10, 6, 3, 1)


class CicDecimator:
    def __init__(self):
        self.reset()

    def reset(self):
        self.history = [0] * len(TAPS)
        self.phase = 0

    def process(self, in_x):
        self.history = [in_x] + self.history[:-1]
        self.phase = (self.phase + 1) % 4
        if self.phase:
            return None
        return {"out_y": sum(tap * sample for tap, sample in zip(TAPS, self.history))}
