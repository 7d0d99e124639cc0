# expect: pass
# Written from spec.md alone.


class SlewLimiter:
    def reset(self):
        self.level = 0

    def process(self, in_target, in_rise, in_fall, in_dead_band):
        distance = in_target - self.level
        if abs(distance) > in_dead_band:
            self.level += max(-in_fall, min(in_rise, distance))
        return {"out_level": self.level, "out_settled": int(abs(in_target - self.level) <= in_dead_band)}
