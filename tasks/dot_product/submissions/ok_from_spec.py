# expect: pass
# Written from spec.md alone.


class DotProduct:
    def reset(self):
        pass

    def word(self, address):
        bits = self.vec[address % 65536]
        return bits - 65536 if bits >= 32768 else bits

    def process(self, in_a, in_b, in_len):
        if in_len == 0:
            return {"out_sum": 0, "out_mean": 0}
        total = sum(self.word(in_a + i) * self.word(in_b + i) for i in range(in_len))
        mean = abs(total) // in_len
        return {"out_sum": total, "out_mean": -mean if total < 0 else mean}
