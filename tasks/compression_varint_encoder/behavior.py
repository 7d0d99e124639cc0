class VarintEncoder:
    def reset(self):
        pass

    def process(self, in_value):
        rest = 2 * in_value if in_value >= 0 else -2 * in_value - 1
        records = []
        for _ in range(5):
            records.append({"out_byte": rest & 127 | (128 if rest > 127 else 0)})
            rest >>= 7
            if not rest:
                break
        return records
