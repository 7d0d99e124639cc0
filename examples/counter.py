class Counter:
    def reset(self) -> None:
        self.count = 0

    def process(self, step: int) -> dict[str, int]:
        before_the_edge = {"count": self.count, "wraps": int(step == 1 and self.count == 255)}
        self.count = (self.count + step) & 0xFF
        return before_the_edge
