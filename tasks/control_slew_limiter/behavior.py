class SlewLimiter:
    def __init__(self):
        self.reset()

    def reset(self):
        self.level = 0

    def process(self, in_target, in_rise, in_fall, in_dead_band):
        if abs(in_target - self.level) > in_dead_band:
            self.level = max(self.level - in_fall, min(self.level + in_rise, in_target))
        return {"out_level": self.level, "out_settled": int(abs(in_target - self.level) <= in_dead_band)}
