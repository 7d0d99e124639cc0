class SaturatingAdder:
    def reset(self) -> None:
        pass

    def process(self, in_a: int, in_b: int) -> dict[str, int]:
        return {"out_sum": max(-128, min(127, in_a + in_b))}
